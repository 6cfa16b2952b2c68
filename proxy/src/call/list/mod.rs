//! A list: reads the provider's records one at a time, maps them, and sends them on.
//!
//! The status is held until 64 KiB are ready, the list ends, or a moment has passed since its first
//! record. After that nothing is read unless the caller takes it, and a failure breaks the stream.

pub(super) mod cursor;
mod page;
mod position;
mod tracker;
mod writer;

use std::sync::Arc;
use std::time::Duration;

use culvert_config::pagination::Pagination;
use futures_util::{FutureExt, stream};
use http::{HeaderMap, HeaderValue, StatusCode, header};
use tokio::time::{Instant, timeout_at};

pub(super) use cursor::ListRequest;
use page::{Page, Step};
use position::{Position, looping};
use writer::Writer;

use super::Connected;
use super::mapper::Mapper;
use super::parameters::ReplyFormat;
use super::plan::Plan;

use crate::body::{Body, HELD_BYTES, JSON, Reply};
use crate::error::{Code, Result};

/// One call's progress through a list.
struct Listing {
    connected: Arc<Connected>,
    plan: Arc<Plan>,
    position: Position,
    /// `None` once the envelope is complete.
    page: Option<(Page, Mapper)>,
    writer: Writer,
    /// The most records to send.
    limit: Option<u64>,
    empty_pages: usize,
    hold: Hold,
}

/// Whether the reply's status has left.
#[derive(Clone, Copy)]
enum Hold {
    NoRecordYet,
    Until(Instant),
    Released,
}

pub(super) async fn reply(connected: Arc<Connected>, plan: Arc<Plan>) -> Result<Reply> {
    let (request, paging) = parts(&plan)?;
    let mut position = request.state.position.clone();
    if plan.options.format == ReplyFormat::Raw {
        position.choose_size(paging, request.limit);
        let answer = connected
            .answer_of(&plan, Page::draft(&connected, &plan, paging, &position).await?)
            .await?;
        return connected.pass_back(answer, Some(&plan.method), false).await;
    }
    let is_ndjson = plan.options.format == ReplyFormat::Stream;
    let (writer, limit) = (
        Writer::new(&request.envelope, is_ndjson),
        request.limit.filter(|_| !plan.options.ignore_limit),
    );
    let mut listing = Box::new(Listing {
        connected,
        plan,
        position,
        page: None,
        writer,
        limit,
        empty_pages: 0,
        hold: Hold::NoRecordYet,
    });
    listing.open_page().await?;
    listing.fill().await?;

    let first = listing.writer.take();
    let body = if listing.page.is_none() {
        Body::Whole(first)
    } else {
        listing.hold = Hold::Released;
        let rest = stream::try_unfold(listing, |mut listing| async {
            listing.fill().await?;
            let chunk = listing.writer.take();
            Ok((!chunk.is_empty()).then_some((chunk, listing)))
        });
        Body::continuing(first, rest, None)
    };
    let content_type =
        if is_ndjson { HeaderValue::from_static("application/x-ndjson") } else { JSON };
    Ok(Reply {
        status: StatusCode::OK,
        headers: HeaderMap::from_iter([(header::CONTENT_TYPE, content_type)]),
        body,
    })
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
                    self.position.resume = page.mark_of_previous();
                    page.abandon(&self.connected, &self.plan).await?;
                    self.end(Some(self.position.clone()))?;
                }
                Step::Record(record) if mapper.is_identity() => {
                    self.writer.begin_record().extend_from_slice(record);
                    self.writer.end_record();
                }
                Step::Record(record) => {
                    if mapper.keeps(&self.connected, &self.plan, record).await? {
                        mapper
                            .map(&self.connected, &self.plan, record, self.writer.begin_record())
                            .await?;
                        self.writer.end_record();
                    }
                    if turn_began.elapsed() > TURN {
                        tokio::task::yield_now().await;
                        turn_began = Instant::now();
                    }
                }
                Step::Nothing => tokio::task::consume_budget().await,
                Step::NeedInput => {
                    if matches!(self.hold, Hold::NoRecordYet) && self.writer.count > 0 {
                        self.hold = Hold::Until(Instant::now() + HOLD_TIME);
                    }
                    let fed = match self.hold {
                        Hold::Until(deadline) => timeout_at(deadline, page.feed()).await.ok(),
                        Hold::Released if self.writer.len() > 0 => page.feed().now_or_never(),
                        Hold::Released | Hold::NoRecordYet => Some(page.feed().await),
                    };
                    let Some(fed) = fed else { break };
                    fed?;
                    // Records that only move from one buffer to another may as well leave together.
                    if page.answer.body.is_done() && mapper.is_identity() {
                        self.writer.batch = 2 * HELD_BYTES;
                    }
                }
                Step::Repeat if parts(&self.plan)?.1.repeats_last_page => self.end(None)?,
                Step::Repeat => return Err(looping()),
                Step::End => Box::pin(self.turn_page()).await?,
            }
        }
        Ok(())
    }

    /// Common clients stop at an empty page, so one that has a successor is passed over.
    async fn turn_page(&mut self) -> Result<()> {
        let Some((page, _)) = self.page.take() else { return Ok(()) };
        match page.finish(&self.connected, &self.plan, parts(&self.plan)?.1, &self.position).await?
        {
            Some(next) if self.writer.count == 0 && self.empty_pages < MAX_EMPTY_PAGES => {
                (self.position, self.empty_pages) = (next, self.empty_pages + 1);
                self.open_page().await
            }
            next => self.end(next),
        }
    }

    async fn open_page(&mut self) -> Result<()> {
        let (request, paging) = parts(&self.plan)?;
        self.position.choose_size(paging, request.limit);
        let Some(page) =
            Page::fetch(&self.connected, &self.plan, paging, &self.position, self.limit.is_some())
                .await?
        else {
            return self.end(None);
        };
        let mapper = Mapper::new(&self.plan, &page.answer);
        self.page = Some((page, mapper));
        Ok(())
    }

    fn end(&mut self, next: Option<Position>) -> Result<()> {
        let (request, _) = parts(&self.plan)?;
        self.page = None;
        let cursor = next.map(|next| request.cursor(&self.connected, next)).transpose()?;
        self.writer.end_list(&request.envelope, cursor);
        self.connected.trace.note(|entry| entry.records = Some(self.writer.count));
        Ok(())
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
const MAX_EMPTY_PAGES: usize = 10;
/// How long one list maps before other calls on its thread get a turn.
const TURN: Duration = Duration::from_millis(2);
