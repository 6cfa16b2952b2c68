//! Keeps what the provider last said of its limits during one request, and tells the caller.

use std::cmp::Reverse;
use std::time::SystemTime;

use culvert_config::expression::{Expression, Reads, Scope};
use http::{HeaderMap, HeaderName, header};
use serde_json::Value;

use super::AccountSession;
use super::response::ProviderResponse;
use crate::sync::lock;
use crate::wire::rate_limit::{self, RateLimit};

impl AccountSession {
    /// Takes note of what `response` says of limits.
    pub(super) async fn note_rate_limit(&self, response: &ProviderResponse, body: Option<&[u8]>) {
        let (rules, now) = (&self.integration.rate_limit, SystemTime::now());
        let mut told = rate_limit::read(&response.headers, now);
        if rules.each_window().next().is_some()
            && let Some(own) = Box::pin(self.tightest_own_window(response, body, now)).await
        {
            told = own.over(told);
        }
        told.limit = told.limit.or(rules.quota.map(|quota| quota.requests));
        told.reset = told.reset.or(told.retry_after);
        *lock(&self.rate_limit) = told;
    }

    /// Of the windows that the file describes and `response` tells of, the one with the least left.
    /// Among equals it is the one that lasts longest, as one without a reset may.
    async fn tightest_own_window(
        &self,
        response: &ProviderResponse,
        body: Option<&[u8]>,
        now: SystemTime,
    ) -> Option<RateLimit> {
        let rules = &self.integration.rate_limit;
        let scope = response.scope(body, rules.each_window().flatten().flatten());
        let mut windows = Vec::new();
        for [limit, remaining, reset] in rules.each_window() {
            let window = RateLimit {
                limit: rate_limit::count(&self.text_of(limit, &scope).await),
                remaining: rate_limit::count(&self.text_of(remaining, &scope).await),
                reset: rate_limit::reset_seconds(&self.text_of(reset, &scope).await, now),
                retry_after: None,
            };
            windows.extend(Some(window).filter(|window| *window != RateLimit::default()));
        }
        let or_endless = |count: Option<u64>| count.unwrap_or(u64::MAX);
        windows
            .into_iter()
            .min_by_key(|it| (or_endless(it.remaining), Reverse(or_endless(it.reset))))
    }

    /// A header that makes no sense gives nothing, and fails nothing.
    async fn text_of(&self, rule: Option<&Expression>, scope: &Scope) -> String {
        let Some(rule) = rule else { return String::new() };
        match self.evaluator.value(rule, scope).await {
            Ok(Some(Value::String(text))) => text,
            Ok(Some(other)) => other.to_string(),
            Ok(None) | Err(_) => String::new(),
        }
    }

    /// What the provider last said of its limits, in Culvert's one form.
    pub fn rate_limit_headers(&self) -> HeaderMap {
        let RateLimit { limit, remaining, reset, retry_after } = *lock(&self.rate_limit);
        let headers = [
            (LIMIT, limit),
            (REMAINING, remaining),
            (RESET, reset),
            (header::RETRY_AFTER, retry_after),
        ];
        headers.into_iter().filter_map(|(name, value)| Some((name, value?.into()))).collect()
    }

    /// Takes note that the call was limited.
    pub(super) fn note_limited(&self) {
        let quota = self.integration.rate_limit.quota;
        let mut told = lock(&self.rate_limit);
        *told = limited(*told, quota.map(|quota| quota.per.as_secs_f64().ceil() as u64));
    }

    pub(super) fn rate_limit_reads_body(&self) -> bool {
        let mut rules = self.integration.rate_limit.each_window().flatten().flatten();
        rules.any(|rule| rule.reads("body") != Reads::Nothing)
    }
}

/// The limits of a limited call: none left, and a wait of a second or more. A reset belongs to the
/// window that the headers describe, so it is the wait only if that window is the one used up.
fn limited(told: RateLimit, quota_seconds: Option<u64>) -> RateLimit {
    let reset = told.reset.map(|reset| {
        if told.remaining.is_some_and(|left| left > 0) { reset.min(DEFAULT_WAIT) } else { reset }
    });
    let wait = Some(told.retry_after.or(reset).or(quota_seconds).unwrap_or(DEFAULT_WAIT).max(1));
    RateLimit { limit: told.limit, remaining: Some(0), reset: wait, retry_after: wait }
}

const LIMIT: HeaderName = HeaderName::from_static("ratelimit-limit");
const REMAINING: HeaderName = HeaderName::from_static("ratelimit-remaining");
const RESET: HeaderName = HeaderName::from_static("ratelimit-reset");
const DEFAULT_WAIT: u64 = 60;
