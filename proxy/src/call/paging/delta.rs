//! Where the next sync begins: the link or token at the end of a list of changes. No IO.

use culvert_config::pagination::{Delta, Pagination};
use culvert_config::path::find;
use serde_json::Value;

use super::position::{Pointer, Position};
use super::reply::PageReply;
use crate::error::{Code, Error, Result};

/// The start of the changes that follow `last`, which ended a list.
pub fn next_sync(delta: &Delta, last: &PageReply) -> Result<Position> {
    let value = value_in(delta, last).ok_or_else(missing)?;
    // A try at another page size would start from the first request, and lose the delta.
    let start = Position { keeps_size: true, ..Position::default() };
    Ok(match delta.param {
        Some(_) => Position { since: Some(value.clone()), ..start },
        None => {
            let url = value.as_str().and_then(|link| last.resolve(link, &delta.path));
            Position { pointer: Some(Pointer::Url(url.ok_or_else(missing)?)), ..start }
        }
    })
}

/// Whether `page` has the link or token.
pub fn is_given(paging: &Pagination, page: &PageReply) -> bool {
    paging.delta().and_then(|delta| value_in(delta, page)).is_some()
}

fn value_in<'a>(delta: &Delta, page: &PageReply<'a>) -> Option<&'a Value> {
    find(page.surround, &delta.path)
        .filter(|value| value.is_number() || value.as_str().is_some_and(|text| !text.is_empty()))
}

/// The error of a list of changes that stops without saying where the next begins.
pub fn missing() -> Error {
    Code::UpstreamMalformed.error(
        "the provider's list stopped with neither a next page nor the link or token at `delta_path`",
    )
}

/// The error of a delta that the provider answers with 410.
pub fn expired() -> Error {
    Code::InvalidCursor
        .error("the provider no longer has the changes since this cursor; list again without it")
}
