//! Carries out a restriction: on the plan, on each record, and on errors, which can quote records.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use culvert_config::endpoints::Endpoints;
use culvert_config::expression::EvalError;
use futures_util::{StreamExt, TryStreamExt};
use http::StatusCode;

use crate::body::{Body, Reply};
use crate::call::parameters::{Options, ReplyFormat};
use crate::call::plan::Plan;
use crate::call::write::UNCERTAIN;
use crate::call::{AccountSession, Call, Evaluator, Payload};
use crate::error::{Code, Error, Result};
use crate::memory;
use crate::policy::{Effect, REMOTE_DATA, Restriction};
use crate::records::members;

impl AccountSession {
    /// The plan of `call`. A change to a record that `where` hides is not found.
    pub(in crate::call) async fn plan_restricted(
        self: &Arc<Self>,
        call: Call,
        restriction: Box<Restriction>,
    ) -> Result<Plan> {
        let endpoints = self.endpoints().await?;
        if restriction.hides_records()
            && self.engine.effect(&call, &endpoints) == Effect::Change
            && self.engine.configured_name(&call, &endpoints).is_some()
        {
            self.read_before_change(&call, &endpoints, restriction.clone()).await?;
        }
        self.plan_concealing(call, restriction).await
    }

    async fn read_before_change(
        self: &Arc<Self>,
        change: &Call,
        endpoints: &Endpoints,
        restriction: Box<Restriction>,
    ) -> Result<()> {
        let (method, payload, headers) = ("get".to_owned(), Payload::None, Default::default());
        let mut read = Call { method, payload, headers, ..change.clone() };
        // A parameter may say where the record is, or only how to change it.
        if let Some(known) =
            self.engine.unified(&read, endpoints).and_then(|it| it.parameters.as_ref())
        {
            let others = change.query.values().keys().filter(|name| !known.contains(*name));
            others.for_each(|name| drop(read.query.take(name)));
        }
        let mut plan = self.plan_concealing(read, restriction).await?;
        // A `get` with pagination is still asked for one record.
        (plan.list, plan.options.format) = (None, ReplyFormat::Envelope);
        let record = self.run_plan(plan).await?.body.read(usize::MAX, "--max-record-size").await?;
        if record.starts_with(b"{") { Ok(()) } else { Err(no_record()) }
    }

    /// Until a step has called the provider, an error can quote nothing but the caller.
    async fn plan_concealing(
        self: &Arc<Self>,
        call: Call,
        restriction: Box<Restriction>,
    ) -> Result<Plan> {
        let planned = self.plan_within(call, Some(restriction)).await;
        planned.map_err(|error| match self.step_calls.load(Ordering::Relaxed) {
            0 => error,
            _ => conceal(error),
        })
    }
}

impl Plan {
    /// Takes up `restriction`. It also takes over what the caller asked to have left out, since
    /// `where` must see the record before that.
    pub(in crate::call) fn restrict(&mut self, mut restriction: Box<Restriction>) -> Result<()> {
        let Options { exclude_fields, ignore_remote_data, .. } = &mut self.options;
        if exclude_fields.len() > MAX_EXCLUDED {
            return Err(Error::invalid("`culvert_exclude_fields` names too many fields"));
        }
        exclude_fields.drain(..).for_each(|path| restriction.omit(path));
        if let Some((unified, _)) = &self.unified {
            if *ignore_remote_data {
                restriction.omit(REMOTE_DATA.to_owned());
            }
            // A `reshape` can put it under any name.
            let is_needed = match (restriction.may_show(REMOTE_DATA), &unified.records.reshape) {
                (true, Some(_)) => !*ignore_remote_data || restriction.has_conditions(),
                (true, None) => !*ignore_remote_data || restriction.depends_on(REMOTE_DATA),
                (false, Some(_)) => false,
                (false, None) => restriction.depends_on(REMOTE_DATA),
            };
            *ignore_remote_data = !is_needed;
        }
        self.restriction = Some(restriction.into());
        Ok(())
    }

    /// `outcome`, with nothing of the provider's in an error, also in one that breaks a stream.
    pub(in crate::call) fn concealing(&self, outcome: Result<Reply>) -> Result<Reply> {
        let Some(restriction) = &self.restriction else { return outcome };
        match outcome {
            Ok(Reply { status, headers, body: Body::Stream { length, chunks } }) => {
                let body = Body::Stream { length, chunks: chunks.map_err(conceal).boxed() };
                Ok(Reply { status, headers, body })
            }
            // A record that is hidden must look like one that does not exist.
            Err(error)
                if error.status() == StatusCode::NOT_FOUND
                    && self.id.is_some()
                    && restriction.hides_records() =>
            {
                Err(no_record())
            }
            outcome => outcome.map_err(conceal),
        }
    }

    /// What the caller may see of the one `record` that was read.
    pub(in crate::call) async fn show_record(
        &self,
        session: &AccountSession,
        record: Vec<u8>,
    ) -> Result<Vec<u8>> {
        let Some(restriction) = &self.restriction else { return Ok(record) };
        let mut out = Vec::new();
        match session.evaluator.restrict(restriction, &record, &mut out).await? {
            true => Ok(out),
            false => Err(no_record()),
        }
    }

    /// What the caller may see of the `record` that a write left. The write has happened, so this
    /// cannot fail.
    pub(in crate::call) async fn show_written(
        &self,
        session: &AccountSession,
        record: Vec<u8>,
    ) -> Vec<u8> {
        let Some(restriction) = &self.restriction else { return record };
        let mut out = Vec::new();
        let is_bare =
            record.starts_with(b"{") && members(&record).all(|(key, _)| key == br#""id""#);
        if is_bare {
            return restriction.id_of(&record);
        } else if session.evaluator.restrict(restriction, &record, &mut out).await.unwrap_or(false)
        {
            return out;
        }
        session
            .request_log
            .warn("the provider accepted the write, and a policy hides the record that it left");
        restriction.id_of(&record)
    }
}

impl Evaluator {
    /// Appends what `restriction` leaves of `record` to `out`, and tells whether it leaves anything.
    pub(crate) async fn restrict(
        &self,
        restriction: &Arc<Restriction>,
        record: &[u8],
        out: &mut Vec<u8>,
    ) -> Result<bool> {
        if record.len() <= INLINE_BYTES {
            let outcome = match restriction.has_conditions() {
                true => {
                    self.pace().await;
                    self.try_inline(|limits| restriction.apply(record, out, limits))
                }
                false => Some(restriction.apply(record, out, self.limits)),
            };
            if let Some(outcome) = outcome {
                return outcome.map_err(condition_failed);
            }
        }
        Box::pin(async {
            memory::cover(HASHED_GROWTH * record.len()).await?;
            let (restriction, record, mut shown) =
                (restriction.clone(), record.to_vec(), Vec::new());
            let job =
                move |limits| restriction.apply(&record, &mut shown, limits).map(|is| (is, shown));
            let (is_shown, shown) = self.run_blocking(job).await?.map_err(condition_failed)?;
            out.extend(shown);
            Ok(is_shown)
        })
        .await
    }
}

/// `error`, without anything that a provider said. Its status, code and headers stay.
pub(crate) fn conceal(error: Error) -> Error {
    if let Some(constant) = error.constant_message() {
        return error.with_only_message(constant);
    }
    let message = match error.code() {
        _ if error.message().starts_with(UNCERTAIN) => UNCERTAIN,
        Code::RateLimited => {
            "the provider's rate limit is used up; try again after Retry-After seconds"
        }
        Code::UpstreamError => "the provider answered with a failure, whose text a policy hides",
        Code::UpstreamMalformed => {
            "the provider's reply is not as expected, and a policy hides the details"
        }
        Code::MappingFailed => "a mapping failed, and a policy hides the details",
        Code::TooLarge => "the call exceeds a limit on size; ask for less",
        _ => "the call failed, and a policy hides the details",
    };
    error.with_only_message(message)
}

fn condition_failed(error: EvalError) -> Error {
    match error.is_busy() {
        true => error.into(),
        false => Code::MappingFailed.error("a policy's `where` cannot be evaluated on a record"),
    }
}

fn no_record() -> Error {
    Code::NotFound.error("the provider has no such record")
}

/// A larger record is worked on off the serving thread.
const INLINE_BYTES: usize = 64 << 10;
/// A copy, and a result in which `{"a":1},` has become 41 bytes.
const HASHED_GROWTH: usize = 6;
const MAX_EXCLUDED: usize = 1000;
