//! Reads `culvert_explain`. No IO.
//!
//! Whoever misspells it still believes that nothing will be sent. So all that resembles it is an
//! error, and never a real call.

use crate::error::{Error, Result};
use crate::records::plain_name;
use crate::wire::query::{Pair, cut, spelled_pairs};

pub(crate) const NAME: &str = "culvert_explain";

/// Whether the URL's `query` asks for an explanation.
pub(crate) fn is_asked(query: Option<&str>) -> Result<bool> {
    let pairs = query.into_iter().flat_map(spelled_pairs);
    let mut asked = None;
    for pair in pairs.filter(|raw| may_resemble(raw)).filter_map(Pair::parse) {
        let wish = match (&*pair.name, &*pair.value.to_ascii_lowercase()) {
            (NAME, "true" | "1") => true,
            (NAME, "false" | "0") => false,
            (NAME, _) => return Err(Error::invalid(NO_FLAG)),
            (name, _) if resembles(name) => return Err(Error::invalid(MISSPELLED)),
            _ => continue,
        };
        if asked.replace(wish).is_some_and(|earlier| earlier != wish) {
            return Err(Error::invalid(NO_FLAG));
        }
    }
    Ok(asked == Some(true))
}

/// Refuses a `query` that asks for an explanation, on a route that has none to give.
pub(crate) fn refuse(query: Option<&str>) -> Result<()> {
    if is_asked(query)? { Err(misplaced()) } else { Ok(()) }
}

pub(crate) fn misplaced() -> Error {
    Error::invalid(MISPLACED)
}

/// A quick test that nearly every other parameter fails, `integrated_account_id` too.
fn may_resemble(raw: &str) -> bool {
    let (name, _) = cut(raw, b'=');
    name.len() >= 12 && name.bytes().any(|byte| matches!(byte, b'v' | b'V' | b'x' | b'X' | b'%'))
}

fn resembles(name: &str) -> bool {
    const PLAIN: &str = "culvertexplain";
    let plain = plain_name(name);
    plain.contains(PLAIN)
        || plain == "trutoexplain"
        || (plain.len().abs_diff(PLAIN.len()) <= 2 && strsim::osa_distance(&plain, PLAIN) <= 2)
}

const NO_FLAG: &str = "`culvert_explain` must be either true or false; nothing was sent";
const MISSPELLED: &str =
    "a parameter looks like `culvert_explain`, but is not spelled so; nothing was sent";
pub(crate) const MISPLACED: &str = "`culvert_explain` works only in the URL of one call to /raw, /custom, /origin, /proxy or /unified";
