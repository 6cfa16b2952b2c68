//! The one path to a provider.
//!
//! Every surface (the data routes, steps, and whatever else acts for an account) opens a
//! [`AccountSession`] account and makes a [`Call`] or a [`RawCall`] on it:
//!
//! ```text
//! plan (method, steps, request) → send (credential) → verdict (errors, rate limits)
//!                                                   → single, write or list (records, mapping, cursor)
//! ```

mod access;
mod account_status;
mod csrf;
mod decoder;
mod dry_run;
mod endpoints;
mod evaluate;
mod filters;
mod health;
mod include;
mod inputs;
mod job;
mod lanes;
mod large_body;
mod list;
mod mapper;
mod missing;
mod paging;
mod parameters;
mod payload;
mod plan;
mod policy;
mod prepared;
mod rate_limit;
mod raw;
mod read_only;
mod redirect;
mod reply_body;
mod response;
mod sdk;
mod send;
mod single;
mod steps;
mod unsent;
mod verdict;
mod write;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use bytes::Bytes;
use culvert_config::Integration;
use culvert_config::models::Models;
use http::{HeaderMap, StatusCode};
use serde_json::{Map, Value};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

pub(crate) use dry_run::{Exchange, Observed, ObservedPage, parameter as explain};
pub use evaluate::Evaluator;
pub(crate) use missing::is_set;
pub use paging::cursor::State as CursorState;
pub(crate) use paging::reply::read_count;
pub use parameters::{Query, is_own_parameter};
pub use payload::Payload;
pub(crate) use policy::conceal;
pub use raw::RawCall;

use crate::body::Reply;
use crate::credentials::{Credentials, base_target};
use crate::error::{Code, Error, Result};
use crate::limits::Limits;
use crate::log::RequestLog;
use crate::memory;
use crate::policy::Restriction;
use crate::store::Store;
use crate::store::account::Account;
use crate::store::principal::Role;
use crate::sync::lock;
use crate::trail::Trail;
use crate::upstream::{Target, Upstream};
use crate::wire::rate_limit::RateLimit;

/// What all calls share.
pub struct Engine {
    /// Accounts and configuration.
    pub store: Arc<Store>,
    /// Keeps tokens fresh.
    pub credentials: Arc<Credentials>,
    /// The HTTP client.
    pub upstream: Arc<Upstream>,
    /// The unified models.
    pub models: Models,
    /// The server's limits.
    pub limits: Limits,
    pub(crate) trail: Arc<Trail>,
    calls: Arc<Semaphore>,
    evaluations: evaluate::Evaluations,
    large_calls: lanes::Lanes,
    compiled: endpoints::Compiled,
    compiled_policies: policy::CompiledPolicies,
    refusals: account_status::Refusals,
    csrf_tokens: csrf::CsrfTokens,
}

/// An account that is open for one request. It counts against the limits on calls in flight until
/// it is dropped, which for a streamed reply is when the stream ends.
pub struct AccountSession {
    /// What all calls share.
    pub engine: Arc<Engine>,
    /// The account's integration.
    pub integration: Arc<Integration>,
    /// Runs this account's expressions.
    pub evaluator: Evaluator,
    /// Until a renewal replaces it, that of a prepared account has no context.
    account: Mutex<Arc<Account>>,
    opened: Option<prepared::OpenedAccount>,
    /// What the provider last said of its limits.
    rate_limit: Mutex<RateLimit>,
    /// How the reply was judged that went back as it came, if that was as a failure.
    passed_failure: Mutex<Option<StatusCode>>,
    step_calls: AtomicUsize,
    may_write: AtomicBool,
    is_admin: AtomicBool,
    /// Set if the session must change nothing at the provider.
    dry_run: OnceLock<Box<dry_run::DryRun>>,
    /// The names of the caller's policies, if it has any.
    callers_policies: OnceLock<Vec<String>>,
    /// Where a raw path starts, if not at the base URL.
    raw_root: OnceLock<Target>,
    request_log: RequestLog,
    accesses: access::Accesses,
    _admission: (evaluate::CallInFlight, OwnedSemaphorePermit),
}

/// A call to a method of a resource.
#[derive(Clone, Default)]
pub struct Call {
    /// The unified model, unless the resource is the provider's own.
    pub model: Option<String>,
    /// The resource.
    pub resource: String,
    /// `list`, `get`, `create`, `update`, `delete`, or one that the integration defines.
    pub method: String,
    /// The record's id.
    pub id: Option<String>,
    /// The parameters, `limit`, `next_cursor` and Culvert's own among them.
    pub query: Query,
    /// The body.
    pub payload: Payload,
    /// The caller's headers that go on to the provider.
    pub headers: HeaderMap,
    /// Write a list in the usual envelope whatever the mapping says, for callers that read it here.
    pub plain_envelope: bool,
}

/// One reply, parsed.
pub enum Fetched {
    /// A page of a list, and the cursor of the next.
    Page(Vec<Value>, Option<String>),
    /// One record.
    Record(Value),
}

impl Engine {
    /// An engine with no calls in flight.
    pub fn new(
        store: Arc<Store>,
        credentials: Arc<Credentials>,
        upstream: Arc<Upstream>,
        models: Models,
        limits: Limits,
    ) -> Self {
        let calls = Arc::new(Semaphore::new(limits.max_calls.min(Semaphore::MAX_PERMITS)));
        Self {
            store,
            credentials,
            upstream,
            models,
            limits,
            trail: Arc::default(),
            calls,
            evaluations: Default::default(),
            large_calls: Default::default(),
            compiled: Default::default(),
            compiled_policies: Default::default(),
            refusals: Default::default(),
            csrf_tokens: Default::default(),
        }
    }

    /// Records access in `trail`.
    pub(crate) fn with_trail(self, trail: Arc<Trail>) -> Self {
        Self { trail, ..self }
    }

    /// Opens `account` for calls, if there is room for another. Whoever asks has checked that the
    /// caller may see it.
    pub fn connect(
        self: &Arc<Self>,
        account: Account,
        request_log: &RequestLog,
    ) -> Result<Arc<AccountSession>> {
        self.begin_session(Arc::new(account), None, request_log)
    }

    fn begin_session(
        self: &Arc<Self>,
        account: Arc<Account>,
        opened: Option<prepared::OpenedAccount>,
        request_log: &RequestLog,
    ) -> Result<Arc<AccountSession>> {
        request_log.note(|entry| {
            (entry.account_id, entry.integration) =
                (Some(account.id.clone()), Some(account.integration.clone()))
        });
        let prepared = opened.as_ref().map(|opened| &*opened.prepared);
        memory::reassign(prepared.map_or_else(|| account.payer(), |it| it.payer))?;
        let evaluator =
            prepared.map_or_else(|| self.evaluator(&account.id), |it| it.evaluator.sibling());
        let busy = |cause| Code::Unavailable.error(cause).with_retry_after(1);
        let of_account = evaluator.admit_call(self.limits.max_account_calls).ok_or_else(|| {
            busy("this account has too many calls in flight; try again, or raise --max-account-calls")
        })?;
        let of_all = (self.calls.clone().try_acquire_owned())
            .map_err(|_| busy("too many calls are in flight; try again, or raise --max-calls"))?;
        let integration = match prepared {
            Some(prepared) => prepared.integration.clone(),
            None => self.store.integration(&account.integration)?,
        };
        Ok(Arc::new(AccountSession {
            _admission: (of_account, of_all),
            engine: self.clone(),
            integration,
            evaluator,
            account: Mutex::new(account),
            opened,
            rate_limit: Mutex::default(),
            passed_failure: Mutex::default(),
            step_calls: AtomicUsize::new(0),
            may_write: AtomicBool::new(false),
            is_admin: AtomicBool::new(false),
            dry_run: OnceLock::new(),
            callers_policies: OnceLock::new(),
            raw_root: OnceLock::new(),
            request_log: request_log.clone(),
            accesses: Default::default(),
        }))
    }

    /// How many calls are in flight.
    pub fn calls_in_flight(&self) -> usize {
        self.limits.max_calls.min(Semaphore::MAX_PERMITS) - self.calls.available_permits()
    }
}

impl AccountSession {
    /// Makes `call`. A list's body is a stream, unless it is small.
    pub async fn call(self: &Arc<Self>, call: Call) -> Result<Reply> {
        self.begin_access(&call).await;
        if let asked @ (Ok(true) | Err(_)) = explain::is_asked(call.query.spelled()) {
            return Box::pin(self.explain_call(asked, call)).await;
        }
        let outcome = async {
            self.refuse_override(&call)?;
            let restriction = self.authorize(&call).await?.permit()?;
            self.step_calls.store(0, Ordering::Relaxed);
            self.run(call, restriction).await
        };
        self.conclude(outcome.await).await
    }

    /// Makes `call`, and parses its reply, which may be as large as one record may be.
    pub async fn fetch(self: &Arc<Self>, call: Call) -> Result<Fetched> {
        let (json, is_list) = self.fetch_json(call).await?;
        Fetched::parse(&json, is_list)
    }

    /// The same, but gives the reply's JSON as it is, and whether that is a page.
    pub(crate) async fn fetch_json(self: &Arc<Self>, call: Call) -> Result<(Bytes, bool)> {
        self.begin_access(&call).await;
        let outcome = async {
            self.refuse_override(&call)?;
            let restriction = self.authorize(&call).await?.permit()?;
            self.step_calls.store(0, Ordering::Relaxed);
            self.run_and_read(call, restriction).await
        };
        let outcome = outcome.await;
        self.end_access(outcome.as_ref().map(|_| StatusCode::OK)).await;
        let outcome = outcome.map_err(|error| error.with_headers(self.rate_limit_headers()));
        self.update_account_status(self.judged_status(&outcome)).await;
        outcome
    }

    /// The account's base URL.
    fn base_target(&self) -> Result<Target> {
        if let Some(prepared) = self.prepared() {
            return Ok(prepared.credential.base.clone());
        }
        let account = self.account();
        base_target(&self.integration, account.auth(&self.integration)?, &account.context)
    }

    /// The account's context without its secrets: what templates and mappings see.
    pub fn public_context(&self) -> Map<String, Value> {
        self.integration.secrets.strip(&self.account().context)
    }

    async fn run(
        self: &Arc<Self>,
        call: Call,
        restriction: Option<Box<Restriction>>,
    ) -> Result<Reply> {
        let plan = self.plan(call, restriction).await?;
        self.run_plan(plan).await
    }

    async fn run_plan(self: &Arc<Self>, mut plan: plan::Plan) -> Result<Reply> {
        self.count_access(None);
        if plan.method.job().is_some() {
            let unfinished = Box::pin(self.await_job(&mut plan)).await.transpose();
            if let Some(outcome) = unfinished {
                return plan.concealing(outcome);
            }
        }
        let plan = Arc::new(plan);
        let outcome = self
            .replaying(|| async {
                match &plan.list {
                    Some(_) => list::reply(self.clone(), plan.clone()).await,
                    None if plan.is_write() => write::reply(self, &plan).await,
                    None => single::reply(self, &plan).await,
                }
            })
            .await;
        let reply = plan.concealing(outcome)?;
        if plan.list.is_none() {
            self.count_access(reply.status.is_success().then_some(1));
        }
        Ok(reply)
    }

    /// The reply, and its size in bytes.
    async fn run_and_parse(self: &Arc<Self>, call: Call) -> Result<(Fetched, usize)> {
        let (json, is_list) = self.run_and_read(call, None).await?;
        Ok((Fetched::parse(&json, is_list)?, json.len()))
    }

    /// The reply as JSON, and whether that is a page.
    async fn run_and_read(
        self: &Arc<Self>,
        mut call: Call,
        restriction: Option<Box<Restriction>>,
    ) -> Result<(Bytes, bool)> {
        call.plain_envelope = true;
        let mut plan = self.plan(call, restriction).await?;
        plan.options.format = parameters::ReplyFormat::Envelope;
        let is_list = plan.list.is_some();
        let _step = self.begin_step(&plan)?;
        let json = self
            .run_plan(plan)
            .await?
            .body
            .read(self.engine.limits.max_record_size, "--max-record-size")
            .await
            .map_err(Error::non_retryable)?;
        Ok((json, is_list))
    }

    /// Runs `attempt`, and once more with a new token if the provider refuses the credential.
    async fn replaying<T, F: Future<Output = Result<T>>>(
        &self,
        mut attempt: impl FnMut() -> F,
    ) -> Result<T> {
        let mut outcome = attempt().await;
        let passed_refusal = |_| *lock(&self.passed_failure) == Some(StatusCode::UNAUTHORIZED);
        if outcome.as_ref().map_or_else(Error::is_worth_replay, passed_refusal)
            && Box::pin(self.renew_after_refusal()).await?
        {
            *lock(&self.passed_failure) = None;
            outcome = Box::pin(attempt()).await;
        }
        // If this was a step, the call that it belongs to must not do its own work twice.
        outcome.map_err(Error::non_retryable)
    }

    async fn renew_after_refusal(&self) -> Result<bool> {
        let renewed =
            self.engine.credentials.after_refusal(&self.integration, self.account()).await?;
        Ok(renewed.map(|renewed| *lock(&self.account) = renewed).is_some())
    }

    /// Ends a call: adds what the provider said of its limits, and notes what it showed of the account.
    async fn conclude(self: &Arc<Self>, outcome: Result<Reply>) -> Result<Reply> {
        self.end_access(outcome.as_ref().map(|reply| reply.status)).await;
        let (limits, status) = (self.rate_limit_headers(), self.judged_status(&outcome));
        self.update_account_status(status).await;
        match outcome {
            Ok(mut reply) => {
                if reply.status.is_success() && !status.is_success() {
                    let meant = status.as_u16();
                    self.request_log.warn(format!("by the `error` rule, this reply means {meant}"));
                }
                reply.headers.extend(limits);
                Ok(reply)
            }
            Err(error) => Err(error.with_headers(limits)),
        }
    }

    /// What the provider's reply meant, on any surface. Culvert's own failures are all a 500 here.
    fn judged_status<T>(&self, outcome: &Result<T>) -> StatusCode {
        match outcome {
            Ok(_) => lock(&self.passed_failure).unwrap_or(StatusCode::OK),
            Err(error) if error.code() == Code::UpstreamError => error.status(),
            Err(_) => StatusCode::INTERNAL_SERVER_ERROR,
        }
    }
}

impl Fetched {
    fn parse(json: &[u8], is_list: bool) -> Result<Self> {
        Ok(match crate::records::to_value(json)? {
            mut page if is_list => {
                let records = page["result"].as_array_mut().map(std::mem::take).unwrap_or_default();
                Self::Page(records, page["next_cursor"].as_str().map(String::from))
            }
            record => Self::Record(record),
        })
    }
}

impl Call {
    /// A call to `method` of `resource`, which is the provider's own or else `model/resource`.
    pub fn to(resource: &str, method: &str) -> Self {
        let (model, resource) = resource
            .split_once('/')
            .map_or((None, resource), |(model, resource)| (Some(model.to_owned()), resource));
        Self { model, resource: resource.to_owned(), method: method.to_owned(), ..Self::default() }
    }

    /// The least role that may make this call.
    pub fn role(&self) -> Role {
        if matches!(self.method.as_str(), "list" | "get") { Role::Read } else { Role::Write }
    }
}

#[doc(hidden)]
#[deprecated(note = "renamed to `AccountSession`")]
pub type Connected = AccountSession;
