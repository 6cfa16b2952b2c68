//! Sessions that must change nothing at the provider: that of [an explanation](explain), and that
//! of [`culvert try`](trial).
//!
//! Both run the ordinary call path, so what they show is what a call does. Each request is
//! intercepted before it gets its credential. An explanation holds it there unless it is the read
//! of a step, and `transmit` refuses whatever else should come that far.

mod explain;
pub(crate) mod parameter;
mod trial;
mod view;

use std::mem;
use std::sync::Mutex;

use culvert_config::request::Body as MethodBody;
use http::{Method, header};
use serde::Serialize;

pub(super) use self::explain::NO_ADDRESS;
pub(crate) use self::trial::{Observed, ObservedPage};
use self::view::RequestView;
use super::AccountSession;
use super::plan::Plan;
use super::response::ProviderResponse;
use crate::body::{Body, header_text};
use crate::error::{Code, Error, Result};
use crate::sync::lock;
use crate::upstream::Request;

/// What such a session is for, and what it has seen. None of it outlives the session.
pub(super) struct DryRun {
    purpose: Purpose,
    state: Mutex<State>,
}

#[derive(Clone, Copy)]
enum Purpose {
    /// Under a policy, what a step reads must reach the caller only through a finished record.
    Explanation { may_show_steps: bool },
    /// It reads at most so many pages of a list.
    Trial { max_pages: usize },
}

#[derive(Default)]
struct State {
    is_in_step: bool,
    held: Option<RequestView>,
    notes: Vec<String>,
    observed: Observed,
}

/// A request that was sent, without its secrets and its body, and the head of its reply.
#[derive(Serialize)]
pub(crate) struct Exchange {
    pub method: String,
    pub url: String,
    pub status: Option<u16>,
    #[serde(skip)]
    pub is_step: bool,
    /// Each header that carried the credential, as `name: value`.
    #[serde(skip)]
    pub credential_headers: Vec<String>,
    #[serde(skip)]
    pub content_type: Option<String>,
    /// The reply's `WWW-Authenticate`.
    #[serde(skip)]
    pub challenge: Option<String>,
}

/// Whether a request gets the account's credential.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Credential {
    Attached,
    Withheld,
}

/// The read of a step may be sent until this is dropped.
pub(super) struct StepRead<'a>(&'a DryRun);

impl AccountSession {
    pub(super) fn is_dry_run(&self) -> bool {
        self.dry_run.get().is_some()
    }

    /// Whether nothing may be sent now, not even the request for a token.
    pub(super) fn holds_requests(&self) -> bool {
        self.dry_run.get().is_some_and(|dry_run| dry_run.holds_requests())
    }

    /// Notes `request`, and fails if it must not be sent.
    pub(super) async fn intercept(
        &self,
        request: &mut Request,
        credential: Credential,
    ) -> Result<()> {
        let Some(dry_run) = self.dry_run.get() else { return Ok(()) };
        if dry_run.holds_requests() {
            let body = mem::replace(&mut request.body, Body::empty());
            let view = self.view(Request { body, ..without_body(request) }, credential).await?;
            lock(&dry_run.state).held = Some(view);
            return Err(held());
        }
        let view = self.view(without_body(request), credential).await?;
        let State { is_in_step, observed, .. } = &mut *lock(&dry_run.state);
        // A list passes over empty pages within one call, so its caller cannot count them.
        if matches!(dry_run.purpose, Purpose::Trial { max_pages } if observed.pages.len() >= max_pages)
            && !*is_in_step
        {
            observed.is_cut = true;
            return Err(held());
        }
        observed.exchanges.push(Exchange {
            credential_headers: view.credential_headers(),
            method: view.method,
            url: view.url,
            status: None,
            is_step: *is_in_step,
            content_type: None,
            challenge: None,
        });
        Ok(())
    }

    /// Notes the reply to the request that was intercepted last.
    pub(super) fn observe_reply(&self, response: &ProviderResponse) {
        let Some(dry_run) = self.dry_run.get() else { return };
        let headers = response.public_headers();
        let text = |name| header_text(&headers, name).map(String::from);
        if let Some(exchange) = lock(&dry_run.state).observed.exchanges.last_mut() {
            exchange.status = Some(response.status.as_u16());
            exchange.content_type = text(header::CONTENT_TYPE);
            exchange.challenge = text(header::WWW_AUTHENTICATE);
        }
    }

    /// Lets the step that `plan` is for be sent, if it only reads. An explanation goes on to hold
    /// one that writes, since that is the next request.
    pub(super) fn begin_step(&self, plan: &Plan) -> Result<Option<StepRead<'_>>> {
        let Some(dry_run) = self.dry_run.get() else { return Ok(None) };
        let state = &mut *lock(&dry_run.state);
        match (dry_run.purpose, may_change(plan) || plan.method.job().is_some()) {
            (Purpose::Explanation { may_show_steps: false }, _) => Err(Code::Forbidden.error(
                "under a policy, a call whose `before` steps call the provider cannot be explained",
            )),
            (Purpose::Explanation { .. }, true) => {
                state.notes.push(STEP_WRITES.to_owned());
                Ok(None)
            }
            (Purpose::Trial { .. }, true) => {
                state.observed.needs_write = true;
                Err(Code::Forbidden.error("a step of this method may change something"))
            }
            (_, false) => {
                state.is_in_step = true;
                Ok(Some(StepRead(dry_run)))
            }
        }
    }

    fn begin_dry_run(&self, purpose: Purpose) -> &DryRun {
        self.dry_run.get_or_init(|| Box::new(DryRun { purpose, state: Mutex::default() }))
    }
}

impl DryRun {
    fn holds_requests(&self) -> bool {
        matches!(self.purpose, Purpose::Explanation { .. }) && !lock(&self.state).is_in_step
    }
}

impl Drop for StepRead<'_> {
    fn drop(&mut self) {
        lock(&self.0.state).is_in_step = false;
    }
}

/// Ends a call whose request was not sent. No part of the call path tries again after a 403.
pub(super) fn held() -> Error {
    Code::Forbidden.error("this is a dry run, so the request was not sent")
}

fn without_body(request: &Request) -> Request {
    let headers = request.headers.clone();
    Request { headers, ..Request::new(request.method.clone(), request.target.clone()) }
}

/// Whether `plan` is a write, by its name or by its request. Many providers read by POST.
fn may_change(plan: &Plan) -> bool {
    let is_mutation = matches!(
        &plan.method.request.body,
        MethodBody::Graphql { query, .. } if query.trim_start().starts_with("mutation")
    );
    let method = &plan.draft.method;
    plan.is_write() || is_mutation || !(method.is_safe() || method == Method::POST)
}

const STEP_WRITES: &str = "this is the request of a `before` step that may change something; the call's own request would follow it";
