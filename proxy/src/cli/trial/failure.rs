//! Traces a failed call back to the keys of the file that are likely to have caused it. No IO.

use super::paging;
use super::report::{Outcome, Trial};
use crate::call::{Exchange, Observed};
use crate::credentials::REDACTED;
use crate::error::{Code, Error};
use crate::warning::quoted;
use crate::wire::query;

/// Adds `error` to `trial`, with its cause and the provider's own words.
pub fn explain(error: &Error, observed: &Observed, trial: &mut Trial) {
    trial.add(Outcome::Failed, format!("{} ({})", error.message(), error.code().name()));
    let last = observed.exchanges.last();
    trial.is_shut_out = error.is_provider_refusal() || last.is_some_and(|it| it.status.is_none());
    if let Some(cause) = last.and_then(|last| cause(error, last, observed)) {
        trial.add(Outcome::Ok, cause);
    } else if error.code() == Code::InvalidRequest && error.message().ends_with("` is missing") {
        trial.add(Outcome::Ok, "a template names that variable; check its spelling, or give it by the context, --query or --id");
    }
    if let Some(words) = error.raw_response().filter(|words| !words.is_null()) {
        trial.add(Outcome::Ok, format!("the provider said: {:.400}", words.to_string()));
    }
}

fn cause(error: &Error, last: &Exchange, observed: &Observed) -> Option<String> {
    let is_later_page = !last.is_step && !observed.pages.is_empty();
    let is_html = last.content_type.as_ref().is_some_and(|kind| kind.contains("html"));
    let whose = if last.is_step { "step's" } else { "method's" };
    let status =
        if error.code() == Code::UpstreamError { error.status().as_u16() } else { last.status? };
    Some(match status {
        _ if error.code() == Code::PaginationLoop => paging::ignored_request(observed)?,
        401 | 403 => refused_credential(last),
        400..429 if is_later_page => paging::refused_request(observed)?,
        404 | 410 => format!(
            "the provider has nothing at that URL; check the {whose} `path` and the file's `base_url`{}",
            doubled_segment(&last.url).unwrap_or_default()
        ),
        405 => {
            format!("that URL does not take {}; check the {whose} `method` and `path`", last.method)
        }
        400 | 406 | 415 | 422 => {
            format!("check the {whose} `query` and `headers`, and the parameters of `pagination`")
        }
        200..300 if is_html => format!(
            "the reply is a web page and not the API's; check the file's `base_url` and the {whose} `path`"
        ),
        _ => return None,
    })
}

fn refused_credential(last: &Exchange) -> String {
    let in_query = query::pairs(last.url.split_once('?').unwrap_or_default().1);
    let in_query: Vec<_> = in_query.filter(|it| it.value == REDACTED).map(|it| it.name).collect();
    let sent = match (&last.credential_headers[..], &in_query[..]) {
        ([], []) => "no header and no parameter".to_owned(),
        ([], names) => format!("the parameter {}", quoted(names)),
        (headers, _) => format!("the header {}", quoted(headers)),
    };
    let wanted =
        last.challenge.as_ref().map(|it| format!(", and the provider asks for `{it:.200}`"));
    let wanted = wanted.unwrap_or_default();
    format!("the credential went in {sent}{wanted}; check the file's `auth`, and then the context")
}

/// A `path` that repeats the end of `base_url` is the usual cause of `/v1/v1`.
fn doubled_segment(url: &str) -> Option<String> {
    let segments: Vec<&str> = url.split('?').next()?.split('/').skip(3).collect();
    let repeated = (1..=segments.len() / 2).find_map(|length| {
        let twice = segments.windows(2 * length).find(|it| it[..length] == it[length..])?;
        Some(twice[..length].join("/"))
    })?;
    Some(format!(", which both have `/{repeated}`"))
}
