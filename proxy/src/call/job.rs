//! A list that the provider prepares first: submits the job, and polls until its records can be read.
//!
//! Nothing runs between calls. Where a job stands is in the caller's cursor, so any replica can go
//! on with it, and no page submits it again.

use std::time::Duration;

use bytes::Bytes;
use culvert_config::expression::{Expression, Reads, Scope};
use culvert_config::job::{Job, JobRequest};
use culvert_config::template::Values;
use http::{Method, StatusCode, header};
use jiff::Timestamp;
use serde_json::Value;

use super::AccountSession;
use super::paging::cursor::JobState;
use super::plan::Plan;
use super::redirect::{SeeOther, not_followed};
use super::response::ProviderResponse;
use super::send::PREFERS_JSON;
use crate::body::{Reply, header_text};
use crate::error::{Code, Error, Result};
use crate::sync::lock;
use crate::time::{after, between};
use crate::upstream::Target;
use crate::upstream::draft::RequestBuilder;

/// One call's work on a job.
struct Runner<'a> {
    session: &'a AccountSession,
    plan: &'a Plan,
    job: &'a Job,
}

/// What the provider said to the submission, or to a poll.
struct JobReply {
    response: ProviderResponse,
    address: Target,
    /// The target of a 302 or 303.
    see_other: Option<String>,
    json: Bytes,
    scope: Scope,
}

impl AccountSession {
    /// Turns `plan` into the request for the records of its job. If they are not ready in time, it
    /// gives the reply that says so.
    pub(super) async fn await_job(&self, plan: &mut Plan) -> Result<Option<Reply>> {
        let (Some(job), Some(list)) = (plan.method.job(), &plan.list) else { return Ok(None) };
        let runner = Runner { session: self, plan, job };
        let state = runner.run(list.state.job.clone()).await?;
        let request = job.result.as_ref().unwrap_or(&job.poll);
        let url =
            state.result_url.as_ref().or(state.poll_url.as_ref().filter(|_| job.result.is_none()));
        let draft = state.is_ready.then(|| runner.render(request, url, &state)).transpose()?;
        let (is_linked, poll_at) = (state.result_url.is_some(), state.poll_at);
        if let Some(list) = &mut plan.list {
            list.state.job = Some(state);
        }
        let Some(draft) = draft else {
            let wait = between(Timestamp::now(), poll_at).unwrap_or_default();
            return super::list::not_ready(self, plan, wait).map(Some);
        };
        if is_linked && draft.target.origin() != self.base_target()?.origin() {
            plan.download_origin = Some(draft.target.origin().to_owned());
        }
        plan.draft = draft;
        Ok(None)
    }
}

impl Runner<'_> {
    /// Takes the job on from `resumed`, or from the start, for as long as one call may wait.
    async fn run(&self, resumed: Option<JobState>) -> Result<JobState> {
        let Job { wait, interval, timeout, .. } = *self.job;
        let now = Timestamp::now();
        let (mut state, deadline) = match resumed {
            Some(state) => {
                // A caller who comes straight back is held, so that its loop cannot spin.
                let deadline = after(now, wait.max(interval));
                if !state.is_ready {
                    sleep_until(state.poll_at.min(deadline)).await;
                }
                (state, deadline)
            }
            None => (self.submit().await?, after(now, wait)),
        };
        while !state.is_ready && state.poll_at <= deadline {
            sleep_until(state.poll_at).await;
            self.poll(&mut state).await?;
            state.poll_at = after(Timestamp::now(), self.asked_pause().max(interval));
            if !state.is_ready && Timestamp::now() > after(state.submitted_at, timeout) {
                return Err(Code::UpstreamTimeout.error(
                    "the provider's job was not ready within its `timeout`; start the list again",
                ));
            }
        }
        Ok(state)
    }

    async fn submit(&self) -> Result<JobState> {
        let reply = self.ask(&self.plan.draft, true).await?;
        let now = Timestamp::now();
        let poll_at = after(now, self.asked_pause());
        let mut state = JobState { submitted_at: now, poll_at, ..JobState::default() };
        self.absorb(&reply, &mut state).await?;
        state.poll_url = self.url_in(&reply, &self.job.poll, "poll").await?;
        Ok(state)
    }

    async fn poll(&self, state: &mut JobState) -> Result<()> {
        let Job { poll, result, ready, failed, .. } = self.job;
        // Without `result`, the body may be the records, which are read as they stream.
        let unkept = self.job.keep.iter().filter(|(name, _)| !state.values.contains_key(name));
        let mut rules = unkept.map(|(_, rule)| rule).chain(ready).chain(failed);
        let reads_body = result.is_some() || rules.any(|it| it.reads("body") != Reads::Nothing);
        let reply =
            match self.ask(&self.render(poll, state.poll_url.as_ref(), state)?, reads_body).await {
                Ok(reply) => reply,
                // A moment's trouble must not lose a job that may have run for hours.
                Err(error) if error.code() == Code::RateLimited => return Ok(()),
                Err(error) if error.status().is_server_error() && state.failures < MAX_FAILURES => {
                    state.failures += 1;
                    return Ok(());
                }
                Err(error) => return Err(error),
            };
        state.failures = 0;
        self.absorb(&reply, state).await?;
        state.is_ready = match ready {
            _ if reply.see_other.is_some() => true,
            Some(ready) => self.session.evaluator.test(ready, &reply.scope).await?,
            None => reply.response.status != StatusCode::ACCEPTED,
        };
        state.result_url = match (result, &reply.see_other) {
            (Some(result), _) if state.is_ready => self.url_in(&reply, result, "result").await?,
            (None, Some(location)) => Some(reply.resolve(location, "result")?),
            _ => None,
        };
        Ok(())
    }

    /// Sends one of the job's requests, and fails unless the provider accepts it.
    async fn ask(&self, draft: &RequestBuilder, reads_body: bool) -> Result<JobReply> {
        let (session, method) = (self.session, &*self.plan.method);
        let limits = session.engine.limits.records();
        let attempt = || async {
            let mut draft = draft.clone();
            draft.headers.entry(header::ACCEPT).or_insert(PREFERS_JSON);
            let (mut response, address) = session.follow(self.plan, draft, SeeOther::Stop).await?;
            let see_other = header_text(&response.headers, header::LOCATION)
                .filter(|_| matches!(response.status.as_u16(), 302 | 303))
                .map(String::from);
            let mut json = Bytes::from_static(b"null");
            if see_other.is_none() && (reads_body || !response.status.is_success()) {
                let body = response.body.read(limits.record_bytes).await?;
                json = response.json_lossy(&body, limits);
                session.accept(Some(method), &response, &json).await?;
            }
            let scope = response.scope(Some(&json), self.rules().chain(self.url_rules()));
            Ok(JobReply { response, address, see_other, json, scope })
        };
        session.replaying(attempt).await
    }

    /// Fails if `reply` says that the job has, and otherwise takes the values to keep.
    async fn absorb(&self, reply: &JobReply, state: &mut JobState) -> Result<()> {
        let evaluator = &self.session.evaluator;
        if let Some(failed) = &self.job.failed {
            match evaluator.value(failed, &reply.scope).await?.unwrap_or_default() {
                Value::Null | Value::Bool(false) => {}
                Value::String(words) if words.is_empty() => {}
                Value::String(words) => {
                    return Err(reply.error(format!("the provider's job failed: {words}")));
                }
                _ => return Err(reply.error("the provider's job failed; see raw_response".into())),
            }
        }
        for (name, expression) in &self.job.keep {
            if state.values.contains_key(name) {
                continue;
            }
            match evaluator.value(expression, &reply.scope).await?.unwrap_or_default() {
                Value::Null => {}
                // A list of files must not pass for its first, and a cursor holds no record.
                Value::Array(_) | Value::Object(_) => {
                    return Err(reply.error(format!("the job's `keep.{name}` is not one value")));
                }
                value => drop(state.values.insert(name.clone(), value)),
            }
        }
        Ok(())
    }

    /// The address of `request`, if that is one that `reply` gives.
    async fn url_in(
        &self,
        reply: &JobReply,
        request: &JobRequest,
        key: &str,
    ) -> Result<Option<String>> {
        let JobRequest::Url(expression) = request else { return Ok(None) };
        let found =
            self.session.evaluator.value(expression, &reply.scope).await?.unwrap_or_default();
        reply.resolve(found.as_str().unwrap_or_default(), key).map(Some)
    }

    /// The request for `url` if there is one, and else the one that the file writes.
    fn render(
        &self,
        request: &JobRequest,
        url: Option<&String>,
        state: &JobState,
    ) -> Result<RequestBuilder> {
        let (context, plan) = (self.session.public_context(), self.plan);
        let (job, query, id) =
            (state.values.clone().into(), plan.query.clone().into(), plan.id.clone().into());
        let named = [("job", &job), ("query", &query), ("id", &id)];
        let values = Values::new(&context, &named);
        let mut draft = match (url, request) {
            (Some(url), _) => RequestBuilder::new(Method::GET, Target::parse(url)?),
            (None, JobRequest::Template(template)) => {
                let mut kept = template.variables().into_iter().filter(|it| it.root() == "job");
                if let Some(lacking) =
                    kept.find(|it| it.is_required() && values.get(it.path()).is_none())
                {
                    let name = lacking.path().join(".");
                    let cause =
                        format!("the provider's replies gave no `{name}`; check the job's `keep`");
                    return Err(Code::UpstreamMalformed.error(cause));
                }
                RequestBuilder::render(template, self.session.base_target()?, values)?
            }
            (None, JobRequest::Url(_)) => {
                return Err(Code::InvalidCursor.error(
                    "the integration's `job` has changed since this cursor was made; start the list again",
                ));
            }
        };
        draft.headers = self.session.with_file_headers(draft.headers)?;
        Ok(draft)
    }

    /// The `Retry-After` of the last reply.
    fn asked_pause(&self) -> Duration {
        let asked = lock(&self.session.rate_limit).retry_after;
        Duration::from_secs(asked.unwrap_or_default()).min(MAX_PAUSE)
    }

    fn rules(&self) -> impl Iterator<Item = &Expression> + Clone {
        let kept = self.job.keep.iter().map(|(_, expression)| expression);
        kept.chain(&self.job.ready).chain(&self.job.failed)
    }

    fn url_rules(&self) -> impl Iterator<Item = &Expression> + Clone {
        [&self.job.poll].into_iter().chain(&self.job.result).filter_map(|request| match request {
            JobRequest::Url(expression) => Some(expression),
            JobRequest::Template(_) => None,
        })
    }
}

impl JobReply {
    /// The URL that `link` stands for in this reply.
    fn resolve(&self, link: &str, key: &str) -> Result<String> {
        let target = self.address.join(link).ok().filter(|_| !link.is_empty());
        let target = target.ok_or_else(|| {
            self.error(format!("the reply does not give one URL for the job's `{key}`"))
        })?;
        if target.origin() != self.address.origin() && self.response.holds_secret(link) {
            return Err(not_followed());
        }
        Ok(target.to_url())
    }

    fn error(&self, message: String) -> Error {
        Code::UpstreamError
            .error(self.response.blanked_text(&message))
            .with_status(StatusCode::BAD_GATEWAY)
            .with_raw_response(self.response.blanked_json(&self.json))
    }
}

async fn sleep_until(moment: Timestamp) {
    if let Some(wait) = between(Timestamp::now(), moment) {
        tokio::time::sleep(wait).await;
    }
}

/// How many polls in a row may fail.
const MAX_FAILURES: u8 = 2;
const MAX_PAUSE: Duration = Duration::from_secs(300);
