//! The ways in which a request that looks like a read asks a server to treat it as a write.
//!
//! Frameworks disagree on the spelling: `_method` (Rails, Laravel), `_HttpMethod` (Salesforce),
//! `X-HTTP-Method` (OData), `$httpMethod` (Google), `method` (Meta). PHP and CGI also rewrite
//! punctuation in names. So a name is compared by its letters alone.

use std::collections::BTreeMap;

use percent_encoding::percent_decode;
use serde_json::value::RawValue;

/// Whether a header of this name overrides the method.
pub(crate) fn is_header(name: &str) -> bool {
    could_be_known(name.as_bytes()) && is_known(&letters(name))
}

/// Whether a parameter asks for a write. `method=card` is a filter, and `method=delete` is not.
pub(crate) fn is_parameter(name: &str, value: &str) -> bool {
    let (name, value) = (name.split(['[', '\0']).next().unwrap_or_default(), value.trim());
    let is_one_of = |verbs: &[&str]| verbs.iter().any(|verb| verb.eq_ignore_ascii_case(value));
    let plain = letters(name);
    let has_no_other_use =
        plain.contains("override") || !name.starts_with(|c: char| c.is_ascii_alphanumeric());
    is_known(&plain) && if has_no_other_use { !is_one_of(&READS) } else { is_one_of(&WRITES) }
}

/// Whether a query, a form or a path's `;` parameters ask for a write.
pub(crate) fn is_in_pairs(text: &[u8]) -> bool {
    let decoded = |part: &[u8]| {
        let spaced: Vec<u8> =
            part.iter().map(|&byte| if byte == b'+' { b' ' } else { byte }).collect();
        percent_decode(&spaced).decode_utf8_lossy().into_owned()
    };
    text.split(|byte| b"&;".contains(byte)).any(|pair| {
        let Some(at) = memchr::memchr(b'=', pair) else { return false };
        let (name, value) = (&pair[..at], &pair[at + 1..]);
        could_be_known(name) && is_parameter(&decoded(name), &decoded(value))
    })
}

/// Whether a body asks for a write, as JSON, a form or a multipart form. Its label is not trusted.
pub(crate) fn is_in_body(body: &[u8]) -> bool {
    let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body);
    let members = serde_json::from_slice::<BTreeMap<String, &RawValue>>(body).unwrap_or_default();
    let in_json = members.iter().any(|(name, value)| {
        let text = serde_json::from_str::<String>(value.get());
        is_parameter(name, text.as_deref().unwrap_or(value.get().trim_matches(['[', ']', '"'])))
    });
    in_json || is_in_pairs(body) || is_in_parts(body)
}

fn is_in_parts(body: &[u8]) -> bool {
    let mut lines = body.split(|byte| *byte == b'\n').map(<[u8]>::trim_ascii);
    while let Some(line) = lines.next() {
        if !line.get(..DISPOSITION.len()).is_some_and(|it| it.eq_ignore_ascii_case(DISPOSITION)) {
            continue;
        }
        let value = lines.by_ref().skip_while(|line| !line.is_empty()).nth(1).unwrap_or_default();
        let (line, value) = (String::from_utf8_lossy(line), String::from_utf8_lossy(value));
        let names = line.split(';').filter_map(|parameter| parameter.split_once('='));
        if names
            .into_iter()
            .any(|(_, name)| is_parameter(name.trim_matches(['"', '\'', ' ']), &value))
        {
            return true;
        }
    }
    false
}

/// A test that allocates nothing, since nearly every parameter fails it.
fn could_be_known(name: &[u8]) -> bool {
    // The words `method` and `verb`, of which most names lack even these letters.
    let has = |lower: u8| memchr::memchr3(b'%', lower, lower.to_ascii_uppercase(), name).is_some();
    let holds = |word: &[u8]| name.windows(word.len()).any(|it| it.eq_ignore_ascii_case(word));
    (has(b'm') || has(b'v')) && (name.contains(&b'%') || holds(b"method") || holds(b"verb"))
}

fn letters(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect()
}

fn is_known(letters: &str) -> bool {
    let rest = AFFIXES.iter().fold(letters.to_owned(), |rest, affix| rest.replace(affix, ""));
    matches!(&*rest, "method" | "verb")
}

const AFFIXES: [&str; 8] =
    ["http", "override", "request", "original", "tunnelled", "tunneled", "forwarded", "x"];
const READS: [&str; 4] = ["", "GET", "HEAD", "OPTIONS"];
const WRITES: [&str; 12] = [
    "POST",
    "PUT",
    "PATCH",
    "DELETE",
    "MERGE",
    "PURGE",
    "LINK",
    "UNLINK",
    "COPY",
    "MOVE",
    "MKCOL",
    "PROPPATCH",
];
const DISPOSITION: &[u8] = b"content-disposition";
