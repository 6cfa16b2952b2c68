//! `culvert init`. `tests/interop/drafts.test.js` has providers' own documents.

mod calls;
mod documents;

use std::fs;
use std::path::Path;

use culvert_config::source;

use crate::support::*;

/// A drafted file that passed `check --strict`.
struct Draft {
    text: String,
    keys: Value,
}

fn init(dir: &Path, args: &[&str], input: impl AsRef<[u8]>) -> Result<String, String> {
    run(binary().current_dir(dir).arg("init").args(args), input)
}

fn try_draft(spec: impl AsRef<[u8]>, flags: &[&str]) -> Result<Draft, String> {
    let dir = tempfile::tempdir().unwrap();
    let outcome = init(dir.path(), &[&["acme", "--openapi", "-"], flags].concat(), spec);
    assert_eq!(fs::read_dir(&dir).unwrap().count(), usize::from(outcome.is_ok()));
    outcome?;
    let text = fs::read_to_string(dir.path().join("acme.yaml")).unwrap();
    let checked = run(binary().args(["check", "--strict"]).arg(dir.path()), "");
    checked.unwrap_or_else(|said| panic!("{said}\n{text}"));
    let keys = source::read("acme.yaml", text.as_bytes(), |top| Ok(top.value().clone())).unwrap();
    Ok(Draft { text, keys })
}

fn draft(spec: impl AsRef<[u8]>) -> Draft {
    try_draft(spec, &[]).unwrap()
}

/// An OpenAPI document with one list, and `rest` as its other keys.
fn spec_with(rest: &str) -> String {
    format!("openapi: 3.0.3\npaths: {{/items: {{get: {{}}}}}}\n{rest}")
}

#[tokio::test]
async fn the_first_file_passes_the_check_and_serves_its_resource() {
    let dir = tempfile::tempdir().unwrap();
    assert_eq!(init(dir.path(), &["acme", "--dir", "a/b"], "").unwrap(), "a/b/acme.yaml\n");
    let path = dir.path().join("a/b/acme.yaml");
    run(binary().args(["check", "--strict"]).arg(&path), "").unwrap();

    let provider = Provider::start_tls(&["api.provider.example"], |seen| {
        let ids = if seen.number("page") == Some(1) { 0..2 } else { 0..0 };
        Mock::json(json!({"data": records(ids)}))
    });
    // The mapping at its end is meant to be uncommented.
    let text = fs::read_to_string(path).unwrap();
    let (file, mapping) = text.split_once("# unified:").unwrap();
    let setup =
        Culvert::builder().integration(format!("{file}unified:{}", mapping.replace("\n# ", "\n")));
    let culvert = setup.trusting_test_ca().resolve("api.provider.example", &provider).start();
    let account = culvert.account("acme", json!({"api_key": API_KEY})).await;
    assert_eq!(account.list_all("/proxy/items", None).await, records(0..2));
    assert_eq!(account.list_all("/unified/crm/contacts", None).await[1]["id"], "1");
}

#[test]
fn no_file_is_overwritten() {
    let dir = tempfile::tempdir().unwrap();
    let path = |name| dir.path().join(name);
    fs::write(path("acme.yaml"), "mine").unwrap();
    std::os::unix::fs::symlink(path("elsewhere"), path("linked.yaml")).unwrap();
    init(dir.path(), &["other"], "").unwrap();
    fs::rename(path("other.yaml"), path("other.yml")).unwrap();
    for args in
        [&["acme"][..], &["acme.yaml"], &["acme", "--openapi", "-"], &["linked"], &["other"]]
    {
        assert!(init(dir.path(), args, spec_with("")).unwrap_err().contains("exists already"));
    }
    assert_eq!(fs::read_to_string(path("acme.yaml")).unwrap(), "mine");
    assert_eq!(fs::read_dir(&dir).unwrap().count(), 3);
}

#[test]
fn a_name_is_only_a_name() {
    let dir = tempfile::tempdir().unwrap();
    for name in ["a/b", "", ".hidden", "a b", "a\nb: c"] {
        assert!(init(dir.path(), &[name], "").unwrap_err().contains("cannot be a name"), "{name}");
    }
    for name in ["true", "007", "1e3", "null"] {
        init(dir.path(), &[name], "").unwrap();
        let checked = run(binary().current_dir(&dir).args(["check", &format!("{name}.yaml")]), "");
        assert!(checked.unwrap().starts_with(&format!("ok  {name}:")));
    }
}
