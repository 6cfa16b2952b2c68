//! Numbers on their way into and out of doubles, with no digit changed.

use serde_json::Value;

use super::{Json, Text};

/// Reads a JSON number. One that a double would change becomes a string of its digits.
pub(super) fn read(text: &str) -> Json<'_> {
    // Every integer past 2^53 counts as changed, though a few are not, so that the ids of one
    // provider all have one type.
    let number = if text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-') {
        text.parse::<i64>().ok().filter(|n| n.unsigned_abs() <= 1 << 53).map(|n| n as f64)
    } else {
        text.parse().ok().filter(|number| survives(text, *number))
    };
    number.map_or(Json::String(Text::Borrowed(text)), Json::Number)
}

/// The number with these digits before and after its point, if there are at most 15.
///
/// Both sides of the division are then exact, so it rounds once and correctly (Clinger's fast path).
#[inline(always)]
pub(super) fn from_digits(sign: i64, whole: &str, fraction: &str) -> Option<f64> {
    if whole.len() + fraction.len() > f64::DIGITS as usize {
        return None;
    }
    let append = |number: i64, digit: u8| number * 10 + i64::from(digit - b'0');
    let digits = fraction.bytes().fold(whole.bytes().fold(0, append), append);
    Some((sign * digits) as f64 / 10_i64.pow(fraction.len() as u32) as f64)
}

fn survives(text: &str, number: f64) -> bool {
    let always_fits = text.len() <= f64::DIGITS as usize && number.is_normal();
    always_fits
        || number.is_finite()
            && significant_digits(text) == significant_digits(ryu_js::Buffer::new().format(number))
}

fn significant_digits(number: &str) -> String {
    let mantissa = number.split(['e', 'E']).next().unwrap_or_default();
    mantissa.replace(['-', '.'], "").trim_matches('0').to_owned()
}

/// A double as a `Value` that prints as JavaScript prints it: `2`, not `2.0`.
pub(super) fn to_value(number: f64) -> Value {
    with_digits(number, |digits| digits.parse().map_or(Value::Null, Value::Number))
}

/// Lends `take` a double as JavaScript prints it.
pub(crate) fn with_digits<T>(number: f64, take: impl FnOnce(&str) -> T) -> T {
    match number as i64 {
        // An integer is printed many times faster than a fraction.
        integer if integer as f64 == number && integer.unsigned_abs() <= 1 << 53 => {
            take(itoa::Buffer::new().format(integer))
        }
        _ => match write_amount(number, &mut [0; 17]) {
            Some(digits) => take(digits),
            None => take(ryu_js::Buffer::new().format(number)),
        },
    }
}

/// A fraction with one or two decimals, as prices have. No other text of 15 digits gives the same
/// double, so this is the shortest.
fn write_amount(number: f64, buffer: &mut [u8; 17]) -> Option<&str> {
    let cents = (number.abs() * 100.0 + 0.5) as i64;
    if cents >= 10_i64.pow(f64::DIGITS) || cents as f64 / 100.0 != number.abs() {
        return None;
    }
    let (mut left, mut decimals) = if cents % 10 == 0 { (cents / 10, 1) } else { (cents, 2) };
    let mut at = buffer.len();
    let mut prepend = |byte: u8| {
        at -= 1;
        buffer[at] = byte;
    };
    while left > 0 || decimals >= 0 {
        if decimals == 0 {
            prepend(b'.');
        }
        prepend(b'0' + (left % 10) as u8);
        (left, decimals) = (left / 10, decimals - 1);
    }
    if number < 0.0 {
        prepend(b'-');
    }
    str::from_utf8(&buffer[at..]).ok()
}
