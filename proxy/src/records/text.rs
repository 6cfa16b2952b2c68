//! The stages before a format's own: from the chunks of a body to its UTF-8 text.

use bytes::Bytes;
use culvert_config::reading::Reading;

use super::charset::Transcoder;
use super::inflate::is_gzip;
use super::multipart::RootPart;
use super::{Inflater, ReadError, Source};
use crate::memory::{self, Buffer};

pub(super) struct TextReader {
    /// Undoes `Content-Encoding`.
    inflater: Inflater,
    file: File,
    root: Option<RootPart>,
    transcoder: Transcoder,
    finished: bool,
}

/// What the body is without its `Content-Encoding`.
enum File {
    Unseen,
    Plain,
    Gzip(Box<Inflater>),
}

impl TextReader {
    /// With a `reading`, the body is a provider's, and its bytes count for more than its headers.
    pub(super) fn new(source: Source<'_>, reading: Option<&Reading>) -> Result<Self, ReadError> {
        let inflater = Inflater::new(source.content_encoding)?;
        Ok(Self {
            inflater: if reading.is_some() {
                inflater.tolerate_mislabelled_gzip()
            } else {
                inflater
            },
            file: if reading.is_some() { File::Unseen } else { File::Plain },
            root: reading.and(source.content_type).and_then(RootPart::new),
            transcoder: Transcoder::new(source, reading.and_then(|reading| reading.charset)),
            finished: false,
        })
    }

    pub(super) fn push(&mut self, chunk: Bytes) {
        self.inflater.push(chunk);
    }

    pub(super) fn finish(&mut self) {
        self.inflater.finish();
        self.finished = true;
    }

    /// Some more text, and whether it is the last. `None` asks for a chunk.
    pub(super) fn next(&mut self) -> Result<Option<(Bytes, bool)>, ReadError> {
        let (mut chunk, is_last) = match self.next_plain()? {
            Some(chunk) => (chunk, false),
            None if self.finished => (Bytes::new(), true),
            None => return Ok(None),
        };
        if let Some(root) = &mut self.root {
            chunk = root.take(&chunk, is_last)?;
            root.content_type().inspect(|content_type| self.transcoder.declare(content_type));
        }
        Ok(Some((self.transcoder.decode(chunk, is_last)?, is_last)))
    }

    /// The text of a whole body, of at most `limit` bytes. Plain UTF-8 is not copied.
    pub(super) fn whole(mut self, body: Bytes, limit: usize) -> Result<Bytes, ReadError> {
        let too_large = ReadError::TooLarge { limit };
        if self.inflater.is_plain() && self.root.is_none() && !is_gzip(&body) {
            let received = (body.len() <= limit).then(|| body.as_ptr_range()).ok_or(too_large)?;
            let text = self.transcoder.decode(body, true)?;
            if !received.contains(&text.as_ptr()) {
                memory::cover_now(text.len())?;
            }
            return Ok(text);
        }
        self.push(body);
        self.finish();
        let (mut text, mut steps) = (Buffer::expecting(limit), 0);
        while let Some((more, is_last)) = self.next()? {
            // Attachments give no text, and must not expand without end either.
            steps += usize::from(more.is_empty());
            if text.len() + more.len() > limit || steps > MAX_EMPTY_STEPS {
                return Err(too_large);
            }
            text.push_now(&more)?;
            if is_last {
                break;
            }
        }
        Ok(text.finish())
    }

    fn next_plain(&mut self) -> Result<Option<Bytes>, ReadError> {
        loop {
            if let File::Gzip(file) = &mut self.file
                && let Some(step) = file.next()?
            {
                return Ok(Some(step));
            }
            let step = self.inflater.next()?;
            if let (File::Unseen, Some(first)) = (&self.file, &step) {
                self.file = match is_gzip(first) {
                    true => File::Gzip(Box::new(Inflater::new(Some("gzip"))?)),
                    false => File::Plain,
                };
            }
            let File::Gzip(file) = &mut self.file else { return Ok(step) };
            match step {
                Some(step) => file.push(step),
                None if self.finished => {
                    file.finish();
                    return file.next();
                }
                None => return Ok(None),
            }
        }
    }
}

/// Of 16 KiB each.
const MAX_EMPTY_STEPS: usize = 4096;
