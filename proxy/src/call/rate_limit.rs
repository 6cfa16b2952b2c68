//! Keeps what the provider last said of its limits during one request, and tells the caller.

use std::time::SystemTime;

use culvert_config::expression::Reads;
use http::{HeaderMap, HeaderName, header};

use super::Connected;
use super::answer::Answer;
use crate::sync::lock;
use crate::wire::rate_limit::{self, RateLimit};

impl Connected {
    /// Takes note of what `answer` says of limits.
    pub(super) async fn note_rate_limit(&self, answer: &Answer, body: Option<&[u8]>) {
        let (rules, now) = (&self.integration.rate_limit, SystemTime::now());
        let mut told = rate_limit::read(&answer.headers, now);
        let own = [&rules.limit, &rules.remaining, &rules.reset];
        if own.iter().any(|rule| rule.is_some()) {
            let scope = answer.scope(body, own.into_iter().flatten());
            let mut texts = [const { String::new() }; 3];
            for (text, rule) in
                texts.iter_mut().zip(own).filter_map(|(text, rule)| Some((text, rule.as_ref()?)))
            {
                // A header that makes no sense is left out, and fails nothing.
                if let Ok(Some(value)) = Box::pin(self.evaluator.value(rule, &scope)).await {
                    *text = value.as_str().map_or_else(|| value.to_string(), String::from);
                }
            }
            told.limit = rate_limit::count(&texts[0]).or(told.limit);
            told.remaining = rate_limit::count(&texts[1]).or(told.remaining);
            told.reset = rate_limit::reset_seconds(&texts[2], now).or(told.reset);
        }
        told.limit = told.limit.or(rules.quota.map(|quota| quota.requests));
        told.reset = told.reset.or(told.retry_after);
        *lock(&self.rate_limit) = told;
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
        let rules = &self.integration.rate_limit;
        [&rules.limit, &rules.remaining, &rules.reset]
            .into_iter()
            .flatten()
            .any(|rule| rule.reads("body") != Reads::Nothing)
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
