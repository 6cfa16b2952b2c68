//! The counts and times in rate-limit headers. None names its unit, so its shape has to tell.

use std::time::{SystemTime, UNIX_EPOCH};

use jiff::fmt::rfc2822::DateTimeParser;
use jiff::fmt::strtime;
use jiff::{SignedDuration, Timestamp};

/// The longest wait that is ever reported: a year, since some quotas are annual.
pub const MAX_SECONDS: u64 = 366 * 24 * 60 * 60;

/// The first number of `100`, `99.5` or `100, 100;w=60`, rounded down.
pub fn count(text: &str) -> Option<u64> {
    let first = text.split([',', ';']).next()?;
    let count = u64::try_from(billionths(first.trim())? / BILLION).ok()?;
    (count <= MAX_COUNT).then_some(count)
}

/// Whole seconds from `now` until a reset, rounded up, from 0 to [`MAX_SECONDS`].
///
/// `text` is a delay in seconds or with units (`6m30s`), a Unix time in seconds or a finer unit,
/// an HTTP date, or an ISO 8601 time.
pub fn reset_seconds(text: &str, now: SystemTime) -> Option<u64> {
    let text = text.trim();
    let now = i128::try_from(now.duration_since(UNIX_EPOCH).ok()?.as_nanos()).ok()?;
    let nanoseconds = match billionths(text) {
        Some(number) => match (number / BILLION).max(1).ilog10() + 1 {
            // With ten digits a delay would be over 31 years, and a Unix time is past 2001.
            ..=9 => number,
            10..=12 => number - now,
            13..=15 => number / 1_000 - now,
            16..=18 => number / 1_000_000 - now,
            _ => number / BILLION - now,
        },
        None => delay_with_units(text).or_else(|| Some(date(text)?.as_nanosecond() - now))?,
    };
    let seconds = nanoseconds.max(0).unsigned_abs().div_ceil(BILLION.unsigned_abs());
    seconds.min(MAX_SECONDS.into()).try_into().ok()
}

/// The two numbers of `32/40` or of `usage=32/40`; of a list, the first entry.
pub(super) fn used_of_total(text: &str) -> Option<(u64, u64)> {
    let (used, total) = text.split([',', ';']).next()?.rsplit('=').next()?.split_once('/')?;
    Some((count(used)?, count(total)?))
}

/// A plain decimal number, exactly: a float would round a Unix time the wrong way.
fn billionths(text: &str) -> Option<i128> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    if !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let digits = fraction.bytes().chain(std::iter::repeat(b'0')).take(9);
    let fraction = digits.fold(0, |sum, digit| sum * 10 + i128::from(digit - b'0'));
    Some(i128::from(whole.parse::<u64>().ok()?) * BILLION + fraction)
}

fn delay_with_units(text: &str) -> Option<i128> {
    text.parse::<SignedDuration>().ok().map(|delay| delay.as_nanos()).filter(|&delay| delay >= 0)
}

fn date(text: &str) -> Option<Timestamp> {
    let with_offset = |format| strtime::parse(format, text).ok()?.to_timestamp().ok();
    let in_utc = |format: &&str| {
        let parsed = strtime::parse(format!("{format} %z"), format!("{text} +0000"));
        parsed.ok()?.to_timestamp().ok()
    };
    (text.parse().ok())
        .or_else(|| DateTimeParser::new().relaxed_weekday(true).parse_timestamp(text).ok())
        .or_else(|| ["%F %T %z", "%F %T %:z"].into_iter().find_map(with_offset))
        .or_else(|| format!("{}Z", text.trim_end_matches(" UTC")).parse().ok())
        .or_else(|| OBSOLETE_HTTP_DATES.iter().find_map(in_utc))
}

const BILLION: i128 = 1_000_000_000;
/// Larger counts stand for "no limit", and would not survive a client that reads them as doubles.
const MAX_COUNT: u64 = 1 << 53;
const OBSOLETE_HTTP_DATES: [&str; 2] = ["%A, %d-%b-%y %T GMT", "%a %b %e %T %Y"];
