//! Seeing what happens while nothing is stored: explanations, trials, and errors that name a place.

mod errors;
mod explain;
mod mistakes;
mod secrets;
mod trial;

use std::fs;
use std::process::Command;

use crate::support::*;

/// The `request` of the explanation that `call` gets.
async fn explained(call: Call) -> Value {
    call.await.expect(200)["request"].take()
}

/// Runs `culvert COMMAND acme.yaml` on `file`, in a directory that must stay as it was.
async fn on_file(
    command: &str,
    file: &str,
    input: &str,
    prepare: impl FnOnce(&mut Command),
) -> Result<String, String> {
    let dir = tempfile::tempdir().unwrap();
    fs::write(dir.path().join("acme.yaml"), file).unwrap();
    let (mut culvert, input) = (binary(), input.to_owned());
    culvert.args([command, "acme.yaml"]).current_dir(&dir).env("SSL_CERT_FILE", "/dev/null");
    prepare(culvert.env("HOME", dir.path()).env("TMPDIR", dir.path()));
    let outcome = tokio::task::spawn_blocking(move || run(&mut culvert, input)).await.unwrap();
    assert_eq!(fs::read_dir(&dir).unwrap().count(), 1, "{command} left a file");
    let (Ok(said) | Err(said)) = &outcome;
    assert!(!said.contains(API_KEY), "{said}");
    outcome
}

/// `culvert try` on `file`, with [`API_KEY`] on standard input.
async fn try_file(file: &str, args: &[&str]) -> Result<String, String> {
    on_file("try", file, &json!({"api_key": API_KEY}).to_string(), |command| {
        command.args(args).args(["--allow-upstream", "127.0.0.1"]);
    })
    .await
}

/// Seven people, three to a page, behind a bearer key.
fn directory() -> Provider {
    let person = |id: usize| {
        let email = id.is_multiple_of(2).then(|| format!("p{id}@example.com"));
        json!({"id": id, "firstName": format!("Name {id}"), "contact": {"email": email}, "hired": "2020-01-31"})
    };
    Provider::start(move |seen| {
        if seen.header("authorization") != Some(&format!("Bearer {API_KEY}")) {
            let echo = json!({"error": "who?", "got": seen.header("x-api-key")});
            return Mock::json(echo).status(401).header("www-authenticate", "Bearer");
        }
        let start =
            seen.param("after").and_then(|it| it.strip_prefix('c')?.parse().ok()).unwrap_or(0);
        let end = (start + seen.number("per_page").unwrap_or(3)).min(7);
        let people: Vec<_> = (start + 1..=end).map(person).collect();
        let next = (end < 7).then(|| format!("c{end}"));
        match seen.path() {
            "/v1/people" => Mock::json(json!({"data": people, "meta": {"next_cursor": next}})),
            "/v1/people/1" => Mock::json(json!({"data": person(1)})),
            "/v1/linked" if next.is_none() => Mock::json(people),
            "/v1/linked" => {
                Mock::json(people).header("link", format!("<?after=c{end}>; rel=\"next\""))
            }
            "/v1/numbered" => Mock::json(json!({"data": people, "total_pages": 3})),
            "/v1/app" => Mock::bytes("text/html", "<!doctype html><title>Sign in</title>"),
            _ => Mock::json(json!({"error": "no such route"})).status(404),
        }
    })
}

/// A file for [`directory`] that has no mistake.
fn directory_file(provider: &Provider) -> String {
    acme(provider, DIRECTORY)
}

const DIRECTORY: &str = "
fields: {api_key: {label: API key}}
resources:
  people:
    list:
      path: /people
      response_path: data
      pagination: {type: cursor, cursor_param: after, cursor_path: meta.next_cursor, limit_param: per_page}
    get: {path: '/people/{{id}}', response_path: data}
    create: {method: POST, path: /people}
unified:
  hris:
    employees:
      list:
        resource: people
        response_mapping:
          id: $string(id)
          first_name: firstName
          work_email: contact.email";
