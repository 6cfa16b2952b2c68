//! Dates, from the forms in which providers write them to the one that a mapping asks for.

use std::ops::RangeInclusive;

use jiff::fmt::temporal::Pieces;
use jiff::fmt::{rfc2822, strtime};
use jiff::tz::{Offset, TimeZone};
use jiff::{Timestamp, ZonedDateTime};
use serde::Deserialize;
use serde_json::Value;

use super::{Arguments, Failure, Outcome, as_text};

pub(super) fn convert_date(arguments: Arguments<'_>) -> Outcome {
    let conversion = arguments.optional(1, Conversion::from_options)?.unwrap_or_default();
    let Some(date) = arguments.get(0) else { return Ok(None) };
    conversion.apply(date).map(Some).ok_or(Failure::Usage)
}

/// How to read a date, and how to write it.
#[derive(Debug, Default)]
pub(crate) struct Conversion {
    /// With none, a date is ISO 8601, RFC 2822, `/Date(…)/` or an epoch, whichever it looks like.
    from: Option<Format>,
    to: Format,
    /// Where a date that names no offset was written.
    from_zone: Option<TimeZone>,
    to_zone: Option<TimeZone>,
}

impl Conversion {
    pub fn to(to: Format) -> Self {
        Self { to, ..Self::default() }
    }

    pub fn from_options(options: &Value) -> Option<Self> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Options {
            from: Option<String>,
            to: Option<String>,
            from_zone: Option<String>,
            to_zone: Option<String>,
        }

        fn read<T>(name: Option<String>, parse: fn(&str) -> Option<T>) -> Option<Option<T>> {
            name.map_or(Some(None), |name| parse(&name).map(Some))
        }

        let options = Options::deserialize(options.as_object()?).ok()?;
        Some(Self {
            from: read(options.from, Format::named)?,
            to: read(options.to, Format::named)?.unwrap_or_default(),
            from_zone: read(options.from_zone, zone)?,
            to_zone: read(options.to_zone, zone)?,
        })
    }

    /// `None` if `date` cannot be read. The ways in which providers say "no date" give null.
    pub fn apply(&self, date: &Value) -> Option<Value> {
        if date.is_null() {
            return Some(Value::Null);
        }
        let text = as_text(date)?;
        let text = text.trim();
        if text.is_empty() || text.starts_with("0000-00-00") {
            return Some(Value::Null);
        }
        match self.read(text, date.is_number()) {
            Some(date) => self.write(date),
            None => is_end_of_time(text).then_some(Value::Null),
        }
    }

    /// What [`Self::apply`] would give, if that is the day with which an RFC 3339 `text` begins.
    pub fn day_as_written<'t>(&self, text: &'t str) -> Option<&'t str> {
        let Self { from: None, to: Format::Date, from_zone: None, to_zone: None } = self else {
            return None;
        };
        // The year 9999 may mean "no end".
        let is_usual = matches!(text.as_bytes(), [b'1' | b'2', _, _, _, b'-', _, _, b'-', ..]);
        text.get(.."2021-03-01".len()).filter(|_| is_usual && Pieces::parse(text).is_ok())
    }

    fn read(&self, text: &str, is_number: bool) -> Option<ZonedDateTime> {
        // With only `to_zone` given, a date without an offset is already there, and keeps its day.
        let zone = self.from_zone.clone().or_else(|| self.to_zone.clone()).unwrap_or(TimeZone::UTC);
        match &self.from {
            Some(Format::Date | Format::DateTime) => read_calendar(text, zone),
            Some(Format::Seconds) => read_epoch(text.parse::<f64>().ok()? * 1000.0),
            Some(Format::Millis) => read_epoch(text.parse().ok()?),
            Some(Format::Rfc2822) => rfc2822::parse(text).ok(),
            Some(Format::Pattern(pattern)) => {
                let parts = strtime::parse(pattern, text).ok()?;
                parts
                    .to_zoned_datetime()
                    .or_else(|_| parts.to_datetime()?.to_zoned_datetime(zone))
                    .ok()
            }
            // A string of eight digits or fewer is a date such as 20270131, not a moment in 1970.
            None => match text.parse::<f64>().ok().filter(|_| is_number || text.len() > 8) {
                Some(seconds) if seconds.abs() < MAX_EPOCH_SECONDS => read_epoch(seconds * 1000.0),
                Some(millis) => read_epoch(millis),
                None => read_calendar(text, zone).or_else(|| rfc2822::parse(text).ok()),
            },
        }
    }

    fn write(&self, date: ZonedDateTime) -> Option<Value> {
        let date = match &self.to_zone {
            Some(zone) => date.with_time_zone(zone.clone()),
            None => date,
        };
        let moment = date.timestamp();
        Some(match &self.to {
            Format::Date => date.date().to_string().into(),
            Format::DateTime if self.to_zone.is_none() => moment.to_string().into(),
            Format::DateTime => moment.display_with_offset(date.offset()).to_string().into(),
            Format::Seconds => moment.as_second().into(),
            Format::Millis => moment.as_millisecond().into(),
            Format::Rfc2822 => rfc2822::to_string(&date).ok()?.into(),
            Format::Pattern(pattern) => strtime::format(pattern, &date).ok()?.into(),
        })
    }
}

#[derive(Debug, Default)]
pub(crate) enum Format {
    Date,
    #[default]
    DateTime,
    Seconds,
    Millis,
    Rfc2822,
    /// As for `strftime`.
    Pattern(String),
}

impl Format {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "date" => Self::Date,
            "datetime" => Self::DateTime,
            "seconds" => Self::Seconds,
            "millis" => Self::Millis,
            "rfc2822" => Self::Rfc2822,
            _ if name.contains('%') && name.len() <= MAX_PATTERN => Self::Pattern(name.to_owned()),
            _ => return None,
        })
    }
}

/// Reads ISO 8601, or one of the unambiguous forms that providers write in its place.
fn read_calendar(text: &str, zone: TimeZone) -> Option<ZonedDateTime> {
    read_iso(text, zone).or_else(|| read_before_offset(text)).or_else(|| read_odata(text))
}

/// Reads an ISO 8601 date, with or without a time. Without an offset, it is in `zone`.
pub(crate) fn read_iso(text: &str, zone: TimeZone) -> Option<ZonedDateTime> {
    let pieces = Pieces::parse(text).ok()?;
    let zone = pieces.to_numeric_offset().map_or(zone, TimeZone::fixed);
    pieces.date().to_datetime(pieces.time().unwrap_or_default()).to_zoned_datetime(zone).ok()
}

/// Reads a day with an offset (XML Schema Part 2 §3.2.9), such as `2021-03-01-08:00`, or a time
/// with a space before its offset, as Ruby and SQL write it.
fn read_before_offset(text: &str) -> Option<ZonedDateTime> {
    let (local, offset) = match text.rsplit_once(' ') {
        Some(parts) => parts,
        None => text.split_at_checked("2021-03-01".len())?,
    };
    let local = Pieces::parse(local).ok().filter(|local| local.offset().is_none())?;
    let zone = TimeZone::fixed(read_offset(offset)?);
    local.date().to_datetime(local.time().unwrap_or_default()).to_zoned_datetime(zone).ok()
}

/// Reads `/Date(1614556800000)/`, as OData 2 and .NET write it. The milliseconds are since the
/// epoch in UTC, and an offset after them only says where the writer was.
fn read_odata(text: &str) -> Option<ZonedDateTime> {
    let inside = text.trim_matches(['/', '\\']).strip_prefix("Date(")?.strip_suffix(')')?;
    let (millis, offset) = match inside.rfind(['+', '-']).filter(|&at| at > 0) {
        Some(at) => (&inside[..at], Some(read_offset(&inside[at..])?)),
        None => (inside, None),
    };
    let millis: i64 = millis.parse().ok()?;
    let moment = Timestamp::from_millisecond(millis).ok()?;
    Some(moment.to_zoned_datetime(offset.map_or(TimeZone::UTC, TimeZone::fixed)))
}

/// Reads `Z`, `UTC`, `GMT`, `+05`, `+0530` or `+05:30`.
fn read_offset(text: &str) -> Option<Offset> {
    match text {
        "Z" | "UTC" | "GMT" => Some(Offset::UTC),
        _ if text.starts_with(['+', '-']) => zone(text)?.to_fixed_offset().ok(),
        _ => None,
    }
}

fn read_epoch(millis: f64) -> Option<ZonedDateTime> {
    let millis = millis.is_finite().then(|| millis.round() as i64)?;
    Some(Timestamp::from_millisecond(millis).ok()?.to_zoned_datetime(TimeZone::UTC))
}

/// Whether `text` is the last day of 9999, by which SAP and SQL Server mean "no end". It lies past
/// the last moment that can be converted.
fn is_end_of_time(text: &str) -> bool {
    const MILLIS: RangeInclusive<i64> = 253_402_128_000_000..=253_402_387_200_000;
    let millis = text.split(['(', ')', '+', '-']).nth(1).and_then(|millis| millis.parse().ok());
    text.starts_with("9999-12-31")
        || (text.contains("Date(") && millis.is_some_and(|millis| MILLIS.contains(&millis)))
}

/// A zone by its IANA name, or an offset such as `+05:30`.
fn zone(name: &str) -> Option<TimeZone> {
    jiff::fmt::temporal::DateTimeParser::new().parse_time_zone(name).ok()
}

/// As seconds this is in the year 5138, and as milliseconds in 1973.
const MAX_EPOCH_SECONDS: f64 = 1e11;
const MAX_PATTERN: usize = 256;
