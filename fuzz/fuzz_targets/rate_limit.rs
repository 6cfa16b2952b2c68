//! Each line is a header: its first byte chooses the name, and the rest is the value.

#![no_main]

use std::time::{Duration, UNIX_EPOCH};

use culvert_proxy::wire::rate_limit::{MAX_SECONDS, RateLimit, read, reset_seconds};
use http::{HeaderMap, HeaderName, HeaderValue};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let now = UNIX_EPOCH + Duration::from_millis(1_800_000_000_250);
    let headers: HeaderMap = input.split(|&byte| byte == b'\n').filter_map(header).collect();
    let found = read(&headers, now);
    let RateLimit { limit, remaining, reset, retry_after } = found;
    assert!(reset.max(retry_after) <= Some(MAX_SECONDS));

    // One Culvert behind another reports the same.
    let values = NAMES.into_iter().zip([limit, remaining, reset, retry_after]);
    let ours = values.filter_map(|(name, n)| Some((HeaderName::from_static(name), n?.into())));
    assert_eq!(read(&ours.collect(), now), found);

    for text in headers.values().filter_map(|value| value.to_str().ok()) {
        let wait = reset_seconds(text, now);
        let a_second_later = reset_seconds(text, now + Duration::from_secs(1));
        assert!(a_second_later == wait || a_second_later.map(|wait| wait + 1) == wait);
    }
});

fn header(line: &[u8]) -> Option<(HeaderName, HeaderValue)> {
    let (&choice, value) = line.split_first()?;
    let name = NAMES[usize::from(choice) % NAMES.len()];
    Some((HeaderName::from_static(name), HeaderValue::from_bytes(value).ok()?))
}

const NAMES: [&str; 13] = [
    "ratelimit-limit",
    "ratelimit-remaining",
    "ratelimit-reset",
    "retry-after",
    "ratelimit",
    "ratelimit-policy",
    "x-rate-limit",
    "x-rate-limit-used",
    "x-rate-limit-reset",
    "x-ratelimit-daily",
    "x-ratelimit-daily-remaining",
    "x-ratelimit-reset-daily",
    "x-api-call-limit",
];
