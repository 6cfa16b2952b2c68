//! The mistakes that authors of a file make, each with the words that name its cause.

use super::*;

const PAGING: &str = "type: cursor, cursor_param: after, cursor_path: meta.next_cursor";

/// The command that must fail, the right text, the wrong text in its place, and what must be said.
#[rustfmt::skip]
const MISTAKES: &[(&str, &str, &str, &[&str])] = &[
    ("check", "response_path: data\n", "respnse_path: data\n", &["acme.yaml:10", "did you mean `response_path`?"]),
    ("check", "type: cursor", "type: cursors", &["did you mean `cursor`?"]),
    ("check", "$string(id)", "$strng(id)", &["Unknown function $strng; did you mean `string`?"]),
    ("check", "{{api_key}}", "{{apikey}}", &["`apikey` is not in `fields`; did you mean `api_key`?"]),
    ("check", "/people/{{id}}", "/people/{id}", &["write `{{id}}`"]),
    ("check", "resource: people", "resource: peple", &["did you mean `people`?"]),

    ("try", "path: /people\n", "path: /persons\n", &["/v1/persons -> 404", "check the method's `path`"]),
    ("try", "path: /people\n", "path: /v1/people\n", &["`base_url`, which both have `/v1`"]),
    ("try", "path: /people\n", "path: /app\n", &["the reply is a web page"]),
    ("try", "response_path: data\n", "response_path: results\n", &["nothing at `results`, the integration's `response_path`, but it has `data`"]),
    ("try", "      response_path: data\n", "", &["other than a list at `response_path`, but it has one at `data`"]),
    ("try", "response_path: data\n", "response_path: results\n      missing_list: empty\n", &["`response_path` finds no list, but the reply has one at `data`"]),
    ("try", PAGING, "type: none", &["ended after 3 records", "`type: cursor` with `cursor_path: meta.next_cursor`"]),
    ("try", PAGING, "type: link_header", &["`type: cursor` with `cursor_path: meta.next_cursor`"]),
    ("try", PAGING, "type: offset", &["seems to ignore `offset`, the `offset_param` of `type: offset`", "may need `type: cursor`"]),
    ("try", PAGING, "type: next_url, url_path: meta.next_cursor", &["that is no URL, so `pagination` may need `type: cursor`"]),
    ("try", "path: /people\n      response_path: data\n", "path: /linked\n", &["may need `type: link_header`"]),
    ("try", "path: /people\n", "path: /numbered\n", &["the reply's `total_pages` is 3; check the `type` of `pagination`"]),
    ("try", "cursor_path: meta.next_cursor", "cursor_path: paging.next", &["`cursor_path`, but it has `meta.next_cursor`"]),
    ("try", "cursor_param: after", "cursor_param: cursor", &["seems to ignore `cursor`, the `cursor_param`"]),
    ("try", "limit_param: per_page", "limit_param: limit, default_limit: 2", &["`limit=2` gave 3 records, so check `limit_param`"]),
    ("try", "limit_param: per_page", "has_more_path: meta.more", &["`has_more_path` finds nothing at `meta.more`"]),
    ("try", "path: /people\n", "path: '/{{context.team}}/people'\n", &["`team` is missing", "check its spelling"]),
    ("try", "type: bearer, token: '{{api_key}}'", "type: header, headers: {x-api-key: '{{api_key}}'}", &["the header `x-api-key: [redacted]`, and the provider asks for `Bearer`; check the file's `auth`"]),
    ("try", "first_name: firstName", "first_name: first_name", &["first_name  0/7", "reads `first_name`, which no record has; did you mean `firstName`?"]),
    ("try", "work_email: contact.email", "work_email: response.email", &["reads `email`, which no record has; did you mean `contact.email`?"]),
    ("try", "first_name: firstName", "first_name: givenName", &["reads `givenName`, which no record has", "`firstName`, `hired`, which no field reads"]),
    ("try", "$string(id)", "$string(uuid)", &["reads `uuid`, which no record has", "no mapped record has an `id`"]),
    ("try", "'/people/{{id}}'", "'/person/{{id}}'", &["/v1/person/1 -> 404", "check the method's `path`"]),
    ("try", "{{id}}', response_path: data}", "{{id}}'}", &["`response_path: data` may be missing"]),
    ("try", "first_name: firstName", "frist_name: firstName", &["the model has no field `frist_name`; did you mean `first_name`?"]),
    ("try", "first_name: firstName", "first_name: $number(firstName)", &["field `first_name`", "the function `$number`"]),
];

#[tokio::test]
async fn check_or_try_names_the_cause_of_each_typical_mistake() {
    let provider = directory();
    let good = directory_file(&provider);
    let attempt = async |command: &str, file: &str| match command {
        "check" => on_file("check", file, "", |check| _ = check.arg("--strict")).await,
        _ => try_file(file, &["--strict"]).await,
    };
    attempt("check", &good).await.unwrap();
    attempt("try", &good).await.unwrap();
    let mut unnamed = Vec::new();
    for (command, right, wrong, causes) in MISTAKES {
        match attempt(command, &good.replacen(right, wrong, 1)).await {
            Err(said) if causes.iter().all(|cause| said.contains(cause)) => {}
            Ok(said) | Err(said) => unnamed.push(format!("{wrong}\n{said}")),
        }
    }
    assert!(unnamed.is_empty(), "{}", unnamed.join("\n"));
}
