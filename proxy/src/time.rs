//! Moments and lengths of time, as providers and callers write them.

use std::time::Duration;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};
use serde_json::Value;

/// Reads a moment given as ISO 8601, or as epoch seconds or milliseconds. One with no zone is UTC.
pub fn moment(value: &Value) -> Option<Timestamp> {
    match number(value) {
        Some(epoch) if epoch.abs() < 1e11 => Timestamp::from_second(epoch as i64).ok(),
        Some(epoch) => Timestamp::from_millisecond(epoch as i64).ok(),
        None => {
            let text = value.as_str()?.trim().trim_end_matches(" UTC");
            text.parse().ok().or_else(|| TimeZone::UTC.to_timestamp(text.parse().ok()?).ok())
        }
    }
}

/// Whether `text` is a date of ISO 8601, with or without a time and a zone.
pub(crate) fn is_date_or_time(text: &str) -> bool {
    text.parse::<Timestamp>().is_ok() || text.parse::<Date>().is_ok()
}

/// Reads a number of seconds, given as a number or as text.
pub fn seconds(value: &Value) -> Option<Duration> {
    Duration::try_from_secs_f64(number(value)?.max(0.0)).ok()
}

/// The moment `wait` after `start`.
pub fn after(start: Timestamp, wait: Duration) -> Timestamp {
    start.checked_add(wait).unwrap_or(Timestamp::MAX)
}

/// The time from `start` to `end`, unless that is nothing or less.
pub fn between(start: Timestamp, end: Timestamp) -> Option<Duration> {
    Some(end.duration_since(start))
        .filter(SignedDuration::is_positive)
        .map(|time| time.unsigned_abs())
}

fn number(value: &Value) -> Option<f64> {
    value
        .as_f64()
        .or_else(|| value.as_str()?.trim().parse().ok())
        .filter(|number| number.is_finite())
}
