//! The body of a provider's reply, with the account's secrets blanked. Every surface reads a reply
//! through this, so none can forget to.
//!
//! A compressed success is inflated here, once, and comes out plain. Only a caller of `/raw` gets
//! the compressed bytes, each after all that it inflates to has been searched. A failure passes
//! untouched: it is held whole, and `verdict` and `raw` blank it.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use bytes::Bytes;
use futures_util::Stream;
use http::{HeaderMap, StatusCode, header};
use serde_json::Value;
use tokio::task::consume_budget;
use tokio::time::{Instant, timeout_at};

use super::decoder::Decoder;
use crate::body::{Chunks, HELD_BYTES, read_chunks, stream_chunks};
use crate::error::{Code, Error, Result};
use crate::log::{Entry, Level, RequestLog};
use crate::records::ReadError;
use crate::upstream::ResponseBody;
use crate::wire::redact::{FILLER, Redactor, StreamBlanker};

pub(super) struct ReplyBody {
    source: ResponseBody,
    mode: Mode,
    decoder: Decoder,
    blanker: StreamBlanker,
    redactor: Arc<Redactor>,
    /// Plain bytes that were read ahead, and leave first.
    ready: VecDeque<Bytes>,
    is_searched_to_end: bool,
    request_log: RequestLog,
    is_logged: AtomicBool,
}

enum Mode {
    Untouched,
    /// The plain bytes leave, blanked.
    Plain,
    /// The bytes leave as they came, unless they hold a secret.
    Encoded(Box<Encoded>),
}

#[derive(Default)]
struct Encoded {
    /// Chunks that have not left, each with the count of plain bytes up to its end.
    waiting: VecDeque<(Bytes, u64)>,
    waiting_bytes: usize,
    inflated: u64,
    /// How many plain bytes are known to hold no secret.
    cleared: u64,
}

impl ReplyBody {
    /// It is boxed, since each `async fn` that it is returned through would copy it.
    pub fn new(
        status: StatusCode,
        headers: &HeaderMap,
        source: ResponseBody,
        redactor: Arc<Redactor>,
        request_log: RequestLog,
    ) -> Box<Self> {
        let is_searched = status.is_success() && redactor.searches_successes() && !source.is_done();
        Box::new(Self {
            source,
            mode: if is_searched { Mode::Plain } else { Mode::Untouched },
            decoder: Decoder::new(headers.get_all(header::CONTENT_ENCODING)),
            blanker: StreamBlanker::default(),
            redactor,
            ready: VecDeque::new(),
            is_searched_to_end: false,
            request_log,
            is_logged: AtomicBool::new(false),
        })
    }

    /// The next bytes, or `None` at the end. Cancelling it loses nothing.
    pub async fn chunk(&mut self) -> Result<Option<Bytes>> {
        loop {
            let next = match &mut self.mode {
                Mode::Untouched => return self.source.chunk().await,
                Mode::Plain => self.ready.pop_front(),
                Mode::Encoded(_) if self.blanker.has_found() => return Err(broken_off()),
                Mode::Encoded(encoded) => encoded.take_cleared(),
            };
            if next.is_some() || self.is_searched_to_end {
                return Ok(next);
            }
            let plain = self.search_on().await?;
            if matches!(self.mode, Mode::Plain) && !plain.is_empty() {
                return Ok(Some(plain));
            }
        }
    }

    /// Whether the last byte has been read.
    pub fn is_done(&self) -> bool {
        match &self.mode {
            Mode::Untouched => self.source.is_done(),
            Mode::Plain => self.is_searched_to_end && self.ready.is_empty(),
            Mode::Encoded(encoded) => self.is_searched_to_end && encoded.waiting.is_empty(),
        }
    }

    /// All the bytes, of which there may be at most `limit`.
    pub async fn read(&mut self, limit: usize) -> Result<Bytes> {
        if matches!(self.mode, Mode::Untouched) {
            return self.source.read(limit).await;
        }
        read_chunks(self, limit).await
    }

    pub fn into_stream(self) -> impl Stream<Item = Result<Bytes>> + Send + 'static {
        stream_chunks(self)
    }

    /// Asks for the bytes as they came, before any is read. That is granted unless the start of a
    /// body with a `Content-Encoding` holds a secret: then it can still be sent plain, and blanked.
    pub async fn keep_encoding(&mut self) -> Result<()> {
        if matches!(self.mode, Mode::Plain) && self.decoder.is_labelled() {
            Box::pin(self.search_start()).await?;
        } else {
            self.decoder.stop_at_gzip();
        }
        Ok(())
    }

    /// Whether the bytes come without the `Content-Encoding` that the provider gave them.
    pub fn is_inflated(&self) -> bool {
        matches!(self.mode, Mode::Plain) && self.decoder.is_labelled()
    }

    /// Whether a secret has been blanked so far.
    pub fn is_altered(&self) -> bool {
        self.blanker.has_found()
    }

    /// `value`, which was read from this body, with its secrets back if it had any. This is for the
    /// address of the next page, which only goes to the provider: never for a caller or a mapping.
    pub fn restored(&self, value: &Value) -> Option<Value> {
        let mut value = self.is_altered().then(|| value.clone())?;
        self.restore(&mut value);
        Some(value)
    }

    /// Logs that the provider repeated a secret, once for each reply.
    pub fn log_echo(&self) {
        if !self.is_logged.swap(true, Ordering::Relaxed) {
            let mut entry = Entry::default();
            self.request_log.note(|request| {
                entry.request_id.clone_from(&request.request_id);
                entry.account_id.clone_from(&request.account_id);
                entry.integration.clone_from(&request.integration);
            });
            entry.write(Level::Warn, "credential_blanked");
        }
    }

    fn restore(&self, value: &mut Value) {
        match value {
            Value::String(text) => *text = self.restored_text(text),
            Value::Array(items) => items.iter_mut().for_each(|item| self.restore(item)),
            Value::Object(members) => members.values_mut().for_each(|member| self.restore(member)),
            _ => {}
        }
    }

    fn restored_text(&self, text: &str) -> String {
        let runs = text.as_bytes().chunk_by(|one, next| (*one == FILLER) == (*next == FILLER));
        let runs = runs.map(|run| match self.blanker.original(run.len()) {
            // The blank took the place of the secret's JSON escapes too.
            Some(original) if run[0] == FILLER => {
                serde_json::from_slice(&[b"\"", original, b"\""].concat())
                    .unwrap_or_else(|_| String::from_utf8_lossy(original).into_owned())
            }
            _ => String::from_utf8_lossy(run).into_owned(),
        });
        runs.collect()
    }

    async fn search_start(&mut self) -> Result<()> {
        self.mode = Mode::Encoded(Box::default());
        let (mut start, mut length, mut deadline) = (VecDeque::new(), 0, None);
        while !self.is_searched_to_end && !self.is_altered() && length < SEARCHED_AHEAD_BYTES {
            let plain = match deadline {
                None => self.search_on().await?,
                Some(deadline) => match timeout_at(deadline, self.search_on()).await {
                    Ok(plain) => plain?,
                    Err(_) => break,
                },
            };
            if matches!(self.mode, Mode::Plain) {
                self.ready.extend(Some(plain).filter(|plain| !plain.is_empty()));
                return Ok(());
            }
            deadline.get_or_insert_with(|| Instant::now() + SEARCH_AHEAD_TIME);
            length += plain.len();
            start.extend(Some(plain).filter(|plain| !plain.is_empty()));
        }
        if self.is_altered() {
            (self.mode, self.ready) = (Mode::Plain, start);
        }
        Ok(())
    }

    /// Reads one step further, and gives the plain bytes that this has cleared, if any.
    async fn search_on(&mut self) -> Result<Bytes> {
        if self.decoder.needs_input() {
            let chunk = self.source.chunk().await?.unwrap_or_default();
            if let Mode::Encoded(encoded) = &mut self.mode {
                encoded.hold(&chunk)?;
            }
            self.decoder.push(chunk, self.source.is_done());
            if let Some(start) = self.decoder.take_gzip_start() {
                let mut encoded = Box::<Encoded>::default();
                encoded.hold(&start)?;
                self.mode = Mode::Encoded(encoded);
            }
        } else {
            // One chunk can inflate to gigabytes, and other calls share this thread.
            consume_budget().await;
        }
        let plain = match (self.decoder.next(), &mut self.mode) {
            // Damaged, mislabelled, or only a range: the caller can inflate no more than we could.
            (Err(ReadError::Malformed(_)), Mode::Encoded(encoded)) => {
                let unsent: Vec<Bytes> =
                    encoded.waiting.drain(..).map(|(chunk, _)| chunk).collect();
                (self.mode, self.blanker) = (Mode::Plain, StreamBlanker::default());
                self.decoder = Decoder::identity();
                self.decoder.push(unsent.concat().into(), self.source.is_done());
                self.decoder.next()?
            }
            (plain, _) => plain?,
        };
        self.is_searched_to_end = self.decoder.is_done();
        let length = plain.len() as u64;
        let cleared = self.blanker.push(&self.redactor, plain, self.is_searched_to_end);
        if let Mode::Encoded(encoded) = &mut self.mode {
            encoded.inflated += length;
            encoded.cleared = encoded.inflated - self.blanker.held_bytes() as u64;
            if self.decoder.needs_input() || self.is_searched_to_end {
                encoded.close_chunks();
            }
        }
        if self.is_altered() {
            self.log_echo();
        }
        Ok(cleared)
    }
}

impl Chunks for ReplyBody {
    fn next_chunk(&mut self) -> impl Future<Output = Result<Option<Bytes>>> + Send {
        self.chunk()
    }

    fn has_ended(&self) -> bool {
        self.is_done()
    }
}

impl Encoded {
    fn hold(&mut self, chunk: &Bytes) -> Result<()> {
        if self.waiting_bytes > MAX_WAITING_BYTES {
            return Err(ReadError::Malformed("the compressed body makes no progress").into());
        }
        self.waiting_bytes += chunk.len();
        self.waiting.extend(Some((chunk.clone(), OPEN)).filter(|_| !chunk.is_empty()));
        Ok(())
    }

    /// Notes that all that the chunks so far inflate to has been seen.
    fn close_chunks(&mut self) {
        let open = self.waiting.iter_mut().rev().take_while(|(_, end)| *end == OPEN);
        open.for_each(|(_, end)| *end = self.inflated);
    }

    fn take_cleared(&mut self) -> Option<Bytes> {
        let cleared = self.cleared;
        let (chunk, _) = self.waiting.pop_front_if(|(_, end)| *end <= cleared)?;
        self.waiting_bytes -= chunk.len();
        Some(chunk)
    }
}

fn broken_off() -> Error {
    Code::UpstreamMalformed.error(
        "the provider repeated the credential in compressed bytes that cannot be rewritten; ask without Accept-Encoding",
    )
}

/// The end of a chunk that is still being inflated.
const OPEN: u64 = u64::MAX;
const SEARCHED_AHEAD_BYTES: usize = 4 * HELD_BYTES;
const SEARCH_AHEAD_TIME: Duration = Duration::from_millis(250);
const MAX_WAITING_BYTES: usize = 2 << 20;
