//! One page of the provider's: asks for it, reads its records as they arrive, and at its end says
//! where the list goes on.

use std::collections::VecDeque;
use std::time::Duration;

use culvert_config::pagination::{Pagination, Spot, Style};
use http::{StatusCode, header};
use serde_json::Value;
use tokio::time::{Instant, timeout_at};

use super::request;
use super::transform::Transformed;
use crate::body::{header_text, to_json};
use crate::call::AccountSession;
use crate::call::missing::is_failure;
use crate::call::paging::delta;
use crate::call::paging::end::{self, Next};
use crate::call::paging::keys::Keys;
use crate::call::paging::loops::loop_error;
use crate::call::paging::position::{Pointer, Position};
use crate::call::paging::reply::PageReply;
use crate::call::paging::tracker::{Seen, Tracker};
use crate::call::plan::Plan;
use crate::call::response::ProviderResponse;
use crate::error::{Code, Error, Result};
use crate::records::{self, Format, RecordReader};
use crate::upstream::Target;

/// A page that is being read.
pub struct Page {
    pub response: ProviderResponse,
    address: Target,
    transformed: Option<Transformed>,
    reader: RecordReader,
    tracker: Tracker,
    keys: Keys,
    /// Records that wait until they are known to be new, and their size.
    held: (VecDeque<Vec<u8>>, usize),
    is_releasing: bool,
    /// The held record that was handed out last.
    released: Vec<u8>,
    /// A copy of the latest record, where the next page depends on it.
    last_record: Option<Vec<u8>>,
    max_held_bytes: usize,
}

/// What reading on gave.
pub enum Step<'a> {
    Record(&'a [u8]),
    /// Nothing for the caller; read on.
    Nothing,
    NeedInput,
    /// The page is the one before.
    Repeat,
    /// The page has changed, and the place where the last call stopped cannot be found.
    Lost,
    End,
}

impl Page {
    /// Asks for the page. `None` is a status by which the provider means an empty list.
    pub async fn fetch(
        session: &AccountSession,
        plan: &Plan,
        paging: &Pagination,
        position: &mut Position,
        may_be_cut: bool,
    ) -> Result<Option<Self>> {
        let draft = request::draft(session, plan, paging, position).await?;
        let is_read = plan.verb == "list" || draft.method.is_safe();
        let (mut response, address) = session.response_and_address(plan, draft).await?;
        // Where the provider itself pointed here, the status more likely means a cursor that expired.
        let was_promised = !matches!(position.pointer, None | Some(Pointer::Key(_)))
            || position.resume.is_some()
            || position.overlap > 0
            || end::is_owed(position);
        let status = response.status.as_u16();
        let is_past_end = matches!(status, 400 | 404 | 416)
            && position.resume.is_none()
            && end::is_past_total(position);
        if is_past_end || (!was_promised && plan.method.empty_on.contains(&status.into())) {
            return Ok(None);
        } else if status == 410
            && paging.delta().is_some()
            && (was_promised || position.since.is_some())
        {
            return Err(delta::expired());
        } else if !response.status.is_success() {
            response.judge_whole(session, &plan.method).await??;
        } else if response.status == StatusCode::ACCEPTED && is_read {
            let body = response.judge_whole(session, &plan.method).await?;
            return Err(not_ready(&response, &body.unwrap_or_default()));
        }
        let limits = session.engine.limits.records();
        let needs_last = matches!(
            paging.style,
            Style::Cursor { from: Spot::LastRecord(_), .. } | Style::Dynamic { .. }
        );
        let transformed = match &plan.method.reading.transform {
            Some(rule) => {
                Some(Box::pin(Transformed::read(session, plan, rule, &mut response)).await?)
            }
            None => None,
        };
        Ok(Some(Self {
            reader: match &transformed {
                Some(transformed) => transformed.reader(plan, limits)?,
                None => reader(&response, plan, limits)?,
            },
            transformed,
            tracker: Tracker::new(paging, position, may_be_cut),
            keys: Keys::new(paging, position),
            held: Default::default(),
            is_releasing: false,
            released: Vec::new(),
            last_record: needs_last.then(Vec::new),
            max_held_bytes: limits.record_bytes,
            response,
            address,
        }))
    }

    /// Waits for the whole page before any of it is read, and gives a second reader of it.
    pub async fn read_ahead(
        &mut self,
        session: &AccountSession,
        plan: &Plan,
    ) -> Result<RecordReader> {
        let limits = session.engine.limits.records();
        if let Some(transformed) = &self.transformed {
            return transformed.reader(plan, limits);
        }
        let body = self.response.body.read(limits.record_bytes).await?;
        let mut second = reader(&self.response, plan, limits)?;
        for reader in [&mut self.reader, &mut second] {
            reader.push(body.clone());
            reader.finish();
        }
        Ok(second)
    }

    /// Reads on in the bytes that have come.
    pub fn step(&mut self) -> Result<Step<'_>> {
        if self.is_releasing
            && let Some(record) = self.held.0.pop_front()
        {
            self.released = record;
            self.keys.see(&self.released)?;
            return Ok(Step::Record(&self.released));
        }
        let record = match self.reader.next()? {
            records::Next::Record(record) => record,
            records::Next::NeedInput => return Ok(Step::NeedInput),
            records::Next::End => {
                return Ok(match self.tracker.see_end() {
                    Seen::Repeat => Step::Repeat,
                    Seen::Lost => Step::Lost,
                    Seen::Send if !self.held.0.is_empty() => {
                        self.is_releasing = true;
                        Step::Nothing
                    }
                    _ => Step::End,
                });
            }
        };
        if let Some(last) = &mut self.last_record {
            record.clone_into(last);
        }
        let seen = self.tracker.see(record);
        if seen == Seen::SendAlone {
            self.held = Default::default();
        }
        let is_full = self.held.1 > self.max_held_bytes;
        match seen {
            Seen::Skip => Ok(Step::Nothing),
            Seen::Send | Seen::SendAlone if self.held.0.is_empty() => {
                self.keys.see(record)?;
                Ok(Step::Record(record))
            }
            Seen::Lost => Ok(Step::Lost),
            Seen::Repeat => Ok(Step::Repeat),
            Seen::Hold if is_full && self.tracker.is_searching() => Ok(Step::Lost),
            // Too much is alike to hold, which is no evidence that the list has ended.
            Seen::Hold if is_full => Err(loop_error()),
            seen => {
                self.held.0.push_back(record.to_vec());
                self.held.1 += record.len() + size_of::<Vec<u8>>();
                crate::memory::cover_now(self.held.1)?;
                self.is_releasing = seen == Seen::Send;
                Ok(Step::Nothing)
            }
        }
    }

    /// Waits for more bytes. Cancelling it loses nothing.
    pub async fn feed(&mut self) -> Result<()> {
        if let Some(chunk) = self.response.body.chunk().await? {
            self.reader.push(chunk);
        }
        if self.response.body.is_done() {
            self.reader.finish();
        }
        Ok(())
    }

    /// Leaves the page at `position` before the record that `step` gave last, and gives the place
    /// to go on from. If what follows the records could make the page a failure, that is read and
    /// judged first.
    pub async fn leave(
        &mut self,
        session: &AccountSession,
        plan: &Plan,
        position: &Position,
    ) -> Result<Position> {
        let sent = self.tracker.outline().count - self.held.0.len() as u64 - 1;
        let key = self.keys.previous.take();
        let is_whole = key.is_none() && self.peek_remaining().await?;
        if session.judges_successes(Some(&plan.method)) {
            loop {
                match self.reader.next()? {
                    records::Next::Record(_) => tokio::task::consume_budget().await,
                    records::Next::NeedInput => self.feed().await?,
                    records::Next::End => break,
                }
            }
            self.judge(session, plan).await?;
        }
        Ok(match key {
            Some(key) => position.after_key(key, sent),
            None => position.inside(self.tracker.cut(sent, is_whole)),
        })
    }

    /// Notes the records that are left, if they are few and at hand. Tells whether it saw them all.
    async fn peek_remaining(&mut self) -> Result<bool> {
        let (deadline, mut room) = (Instant::now() + GLANCE_TIME, GLANCE_BYTES);
        loop {
            match self.reader.next()? {
                records::Next::Record(record) => {
                    let Some(left) = room.checked_sub(record.len()) else { return Ok(false) };
                    room = left.saturating_sub(size_of::<Vec<u8>>());
                    self.tracker.note(record);
                }
                records::Next::NeedInput => match timeout_at(deadline, self.feed()).await {
                    Ok(fed) => fed?,
                    Err(_) => return Ok(false),
                },
                records::Next::End => return Ok(true),
            }
        }
    }

    /// Judges the page that has ended, and says what follows it.
    pub async fn finish(
        &self,
        session: &AccountSession,
        plan: &Plan,
        paging: &Pagination,
        position: &Position,
    ) -> Result<Next> {
        let surround = self.judge(session, plan).await?;
        let (outline, last_record) =
            (self.tracker.outline(), self.last_record.as_deref().unwrap_or_default());
        let changes = match &paging.style {
            Style::Dynamic { next, .. } => {
                let mut scope = request::scope(plan, position, outline.count)
                    .with("body", &surround)
                    .with("headers", &self.response.header_values());
                if outline.count > 0 {
                    scope = scope.with("last", &records::to_value(last_record)?);
                }
                request::changes(session, next, scope).await?
            }
            _ => None,
        };
        let restored = self.response.body.restored(&surround);
        let page = PageReply {
            method: &plan.method,
            address: &self.address,
            headers: &self.response.headers,
            status: self.response.status,
            is_xml: self.response.source(Some(&plan.method)).format == Format::Xml,
            shape: self.reader.shape(),
            surround: restored.as_ref().unwrap_or(&surround),
            outline,
            last_record,
            key: self.keys.latest.clone(),
            changes,
        };
        session.observe_page(&page, &self.response, position);
        end::after(paging, position, &page).map_err(|error| {
            match outline.count == 0 && is_failure(&surround, &plan.method) {
                true => error.with_raw_response(self.response.blanked_json(&to_json(&surround))),
                false => error,
            }
        })
    }

    async fn judge(&self, session: &AccountSession, plan: &Plan) -> Result<Value> {
        let surround = self.reader.surround()?.unwrap_or_default();
        if session.judges_successes(Some(&plan.method)) {
            session.accept(Some(&plan.method), &self.response, &to_json(&surround)).await?;
        }
        Ok(surround)
    }
}

fn reader(
    response: &ProviderResponse,
    plan: &Plan,
    limits: records::Limits,
) -> Result<RecordReader> {
    let (source, method) = (response.source(Some(&plan.method)), &plan.method);
    Ok(RecordReader::tolerant(source, &method.response_path, limits, &method.reading)?)
}

/// RFC 9110 §15.3.3: a 202 says that the work is not complete, so what it holds is not the list.
fn not_ready(response: &ProviderResponse, body: &[u8]) -> Error {
    let wait =
        header_text(&response.headers, header::RETRY_AFTER).and_then(|wait| wait.parse().ok());
    Code::UpstreamError
        .error("the list is not ready: the provider answered 202 and is still preparing it; try again after Retry-After seconds")
        .with_status(StatusCode::SERVICE_UNAVAILABLE)
        .with_retry_after(wait.unwrap_or(NOT_READY_SECONDS).min(3600))
        .with_raw_response(response.blanked_json(body))
}

const NOT_READY_SECONDS: u64 = 2;
const GLANCE_TIME: Duration = Duration::from_millis(50);
const GLANCE_BYTES: usize = 1 << 20;
