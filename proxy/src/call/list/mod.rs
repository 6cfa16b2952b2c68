//! A list: reads the provider's records one at a time, maps them, and sends them on.
//!
//! The status is held until 64 KiB are ready, the list ends, or a moment has passed since its first
//! record. After that nothing is read unless the caller takes it, and a failure breaks the stream.

mod details;
mod page;
mod request;
mod transform;
mod writer;

use std::sync::Arc;
use std::time::Duration;

use culvert_config::pagination::Pagination;
use futures_util::{FutureExt, stream};
use http::{HeaderMap, HeaderValue, StatusCode, header};
use tokio::time::{Instant, timeout_at};

use details::DetailReader;
use page::{Page, Step};
use writer::Writer;

use super::AccountSession;
use super::mapper::Mapper;
use super::paging::cursor::ListRequest;
use super::paging::end::{self, Next};
use super::paging::position::Position;
use super::paging::{delta, loops};
use super::parameters::ReplyFormat;
use super::plan::Plan;

use crate::body::{Body, HELD_BYTES, JSON, Reply};
use crate::error::{Code, Result};
use crate::sync::lock;

/// One call's progress through a list.
struct Listing {
    session: Arc<AccountSession>,
    plan: Arc<Plan>,
    position: Position,
    /// Where to go back to, while `position` is a try at another page size.
    fallback: Option<Position>,
    /// `None` once the envelope is complete.
    page: Option<(Page, Mapper)>,
    /// Where the records of `page` must be read again in full.
    details: Option<Box<DetailReader>>,
    writer: Writer,
    /// The last record that a restriction was applied to, as it was before.
    unrestricted: Vec<u8>,
    /// The most records to send.
    limit: Option<u64>,
    empty_pages: usize,
    began: Instant,
    hold: StatusLine,
}

/// Whether the reply's status has left.
#[derive(Clone, Copy)]
enum StatusLine {
    NoRecordYet,
    Until(Instant),
    Released,
}

pub(super) async fn reply(session: Arc<AccountSession>, plan: Arc<Plan>) -> Result<Reply> {
    let (request, paging) = parts(&plan)?;
    if paging.delta().is_some() {
        request.refuse_foreign_delta()?;
    }
    let mut position = request.state.position.clone();
    if plan.options.format == ReplyFormat::Raw {
        position.choose_size(paging, request.limit);
        let draft = request::draft(&session, &plan, paging, &mut position).await?;
        let response = session.response_to(&plan, draft).await?;
        return session.pass_back(response, Some(&plan.method), false).await;
    }
    let is_ndjson = plan.options.format == ReplyFormat::Stream;
    let (writer, limit) = (
        Writer::new(&request.envelope, is_ndjson),
        request.limit.filter(|_| !plan.options.ignore_limit),
    );
    // A method with a name of its own may not be safe to repeat.
    let resized =
        limit.filter(|_| plan.verb == "list").and_then(|limit| position.resized(paging, limit));
    let fallback = resized.map(|resized| std::mem::replace(&mut position, resized));
    let mut listing = Box::new(Listing {
        session,
        plan,
        position,
        fallback,
        page: None,
        details: None,
        writer,
        unrestricted: Vec::new(),
        limit,
        empty_pages: 0,
        began: Instant::now(),
        hold: StatusLine::NoRecordYet,
    });
    listing.open_page().await?;
    listing.fill().await?;

    let first = listing.writer.take();
    let body = if listing.page.is_none() {
        Body::Whole(first)
    } else {
        listing.hold = StatusLine::Released;
        let rest = stream::try_unfold(listing, |mut listing| async {
            listing.fill().await?;
            let chunk = listing.writer.take();
            Ok((!chunk.is_empty()).then_some((chunk, listing)))
        });
        Body::continuing(first, rest, None)
    };
    Ok(Reply { status: StatusCode::OK, headers: headers(is_ndjson), body })
}

/// The empty page of a list whose job is not ready, and may be after `wait`.
pub(super) fn not_ready(session: &AccountSession, plan: &Plan, wait: Duration) -> Result<Reply> {
    let (request, _) = parts(plan)?;
    let is_ndjson = plan.options.format == ReplyFormat::Stream;
    let mut writer = Writer::new(&request.envelope, is_ndjson);
    let cursor = request.cursor(session, request.state.position.clone())?;
    writer.end_list(&request.envelope, Some(cursor), None);
    let mut headers = headers(is_ndjson);
    headers.insert(header::RETRY_AFTER, (wait.as_secs() + 1).into());
    Ok(Reply { status: StatusCode::ACCEPTED, headers, body: Body::Whole(writer.take()) })
}

fn headers(is_ndjson: bool) -> HeaderMap {
    let content_type =
        if is_ndjson { HeaderValue::from_static("application/x-ndjson") } else { JSON };
    HeaderMap::from_iter([(header::CONTENT_TYPE, content_type)])
}

impl Listing {
    /// Writes records until there are enough to send, the list ends, or the provider keeps us waiting.
    async fn fill(&mut self) -> Result<()> {
        let mut turn_began = Instant::now();
        while self.writer.len() < self.writer.batch
            && let Some((page, mapper)) = &mut self.page
        {
            match page.step()? {
                Step::Record(_) if Some(self.writer.count) == self.limit => {
                    let leaving = page.leave(&self.session, &self.plan, &self.position);
                    let next = Box::pin(leaving).await?;
                    self.end(Some(next))?;
                }
                Step::Record(record) if mapper.is_identity() && self.plan.restriction.is_none() => {
                    self.writer.begin_record().extend_from_slice(record);
                    self.writer.end_record();
                }
                Step::Record(mut record) => {
                    if let Some(details) = &mut self.details {
                        let wanted = self.limit.map(|limit| limit - self.writer.count);
                        match Box::pin(details.whole(&self.session, record, wanted)).await? {
                            Some(whole) => record = whole,
                            None => continue,
                        }
                    }
                    if mapper.keeps(&self.session, &self.plan, record).await? {
                        let (session, plan, out) =
                            (&self.session, &self.plan, self.writer.begin_record());
                        let is_shown = match &plan.restriction {
                            None => mapper.map(session, plan, record, out).await.map(|()| true)?,
                            Some(restriction) => {
                                self.unrestricted.clear();
                                mapper.map(session, plan, record, &mut self.unrestricted).await?;
                                session
                                    .evaluator
                                    .restrict(restriction, &self.unrestricted, out)
                                    .await?
                            }
                        };
                        if is_shown {
                            self.writer.end_record()
                        } else {
                            self.writer.cancel_record()
                        }
                    }
                    if turn_began.elapsed() > TURN {
                        tokio::task::yield_now().await;
                        turn_began = Instant::now();
                    }
                }
                Step::Nothing => tokio::task::consume_budget().await,
                Step::NeedInput => {
                    if matches!(self.hold, StatusLine::NoRecordYet) && self.writer.count > 0 {
                        self.hold = StatusLine::Until(Instant::now() + HOLD_TIME);
                    }
                    let fed = match self.hold {
                        StatusLine::Until(deadline) => timeout_at(deadline, page.feed()).await.ok(),
                        StatusLine::Released if self.writer.len() > 0 => page.feed().now_or_never(),
                        StatusLine::Released | StatusLine::NoRecordYet => Some(page.feed().await),
                    };
                    let Some(fed) = fed else { break };
                    fed?;
                    // Records that only move from one buffer to another may as well leave together.
                    if page.response.body.is_done() && mapper.is_identity() {
                        self.writer.batch = 2 * HELD_BYTES;
                    }
                }
                Step::Repeat => {
                    loops::end_by_repeat(parts(&self.plan)?.1, &self.position)?;
                    self.end(None)?;
                }
                Step::Lost => {
                    if !self.fall_back() {
                        return Err(end::lost());
                    }
                    Box::pin(self.open_page()).await?;
                }
                Step::End => Box::pin(self.turn_page()).await?,
            }
        }
        Ok(())
    }

    async fn turn_page(&mut self) -> Result<()> {
        let Some((page, _)) = self.page.take() else { return Ok(()) };
        let paging = parts(&self.plan)?.1;
        let next = match page.finish(&self.session, &self.plan, paging, &self.position).await {
            Err(error) if error.code() == Code::InvalidCursor && self.fall_back() => {
                return self.open_page().await;
            }
            next => next?,
        };
        self.fallback = None;
        match next {
            // Common clients stop at an empty page, so one that has a successor is passed over.
            Next::Page(next) if self.writer.count == 0 && self.may_pass_over() => {
                (self.position, self.empty_pages) = (*next, self.empty_pages + 1);
                self.open_page().await
            }
            Next::Page(next) => self.end(Some(*next)),
            Next::End => self.end(None),
            Next::Delta(start) => self.end_with(None, Some(*start)),
            Next::EndBelowTotal(missing) => {
                self.session.request_log.warn(format!(
                    "the provider's total counts {missing} more than it sent, which the credential may not be allowed to see"
                ));
                self.end(None)
            }
        }
    }

    fn may_pass_over(&self) -> bool {
        self.empty_pages < FEW_EMPTY_PAGES
            || (self.empty_pages < MAX_EMPTY_PAGES && self.began.elapsed() < MAX_EMPTY_TIME)
    }

    /// Whether the empty pages that were passed over are many, or all that the provider's limit allows.
    fn has_spent_quota(&self) -> bool {
        let limit = lock(&self.session.rate_limit).limit;
        self.empty_pages > FEW_EMPTY_PAGES
            || limit.is_some_and(|limit| self.empty_pages as u64 >= limit.max(1))
    }

    async fn open_page(&mut self) -> Result<()> {
        let (session, plan) = (self.session.clone(), self.plan.clone());
        let (request, paging) = parts(&plan)?;
        loop {
            self.position.choose_size(paging, request.limit);
            let may_be_cut = self.limit.is_some();
            match Page::fetch(&session, &plan, paging, &mut self.position, may_be_cut).await {
                Ok(Some(mut page)) => {
                    self.details =
                        DetailReader::new(&session, &plan, &mut page).await?.map(Box::new);
                    let mapper = Mapper::new(&plan, &page.response);
                    self.page = Some((page, mapper));
                    return Ok(());
                }
                Ok(None) => return self.end(None),
                // The provider may refuse the new page size.
                Err(error)
                    if matches!(error.status().as_u16(), 400 | 413 | 422) && self.fall_back() => {}
                // With an error, the next call would spend its quota on the same empty pages.
                Err(error) if error.code() == Code::RateLimited && self.has_spent_quota() => {
                    return self.end(Some(self.position.clone()));
                }
                Err(error) => return Err(error),
            }
        }
    }

    /// Gives up a new page size for the rest of the walk, if one is being tried.
    fn fall_back(&mut self) -> bool {
        let fallback = self.fallback.take().filter(|_| self.writer.count == 0);
        fallback.map(|old| self.position = Position { keeps_size: true, ..old }).is_some()
    }

    fn end(&mut self, next: Option<Position>) -> Result<()> {
        match (&next, parts(&self.plan)?.1.delta()) {
            (None, Some(_)) => Err(delta::missing()),
            _ => self.end_with(next, None),
        }
    }

    /// Completes the envelope, with the cursors of the next page and of the next sync.
    fn end_with(&mut self, next: Option<Position>, delta: Option<Position>) -> Result<()> {
        let (request, _) = parts(&self.plan)?;
        self.page = None;
        let seal =
            |at: Option<Position>| at.map(|at| request.cursor(&self.session, at)).transpose();
        self.writer.end_list(&request.envelope, seal(next)?, seal(delta)?);
        self.session.request_log.note(|entry| entry.records = Some(self.writer.count));
        Ok(())
    }
}

/// A list that breaks off has passed records on too.
impl Drop for Listing {
    fn drop(&mut self) {
        self.session.count_access(Some(self.writer.count));
    }
}

/// A unified `list` may call a method of the provider's that has no pagination.
fn parts(plan: &Plan) -> Result<(&ListRequest, &Pagination)> {
    static UNPAGED: std::sync::LazyLock<Pagination> = std::sync::LazyLock::new(Pagination::default);
    let request = plan
        .list
        .as_ref()
        .ok_or_else(|| Code::Internal.error("a call that is no list was read as one"))?;
    Ok((request, plan.method.pagination.as_ref().unwrap_or(&UNPAGED)))
}

/// How long the status is held back after the first record.
const HOLD_TIME: Duration = Duration::from_millis(50);
/// One call passes over this many empty pages however long that takes, and more while it is quick.
const FEW_EMPTY_PAGES: usize = 10;
const MAX_EMPTY_PAGES: usize = 500;
const MAX_EMPTY_TIME: Duration = Duration::from_secs(10);
/// How long one list maps before other calls on its thread get a turn.
const TURN: Duration = Duration::from_millis(2);
