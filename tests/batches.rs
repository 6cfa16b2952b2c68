//! Batches: nodes feed each other, and a result that lacks something says so.

use crate::support::*;

const FILE: &str = "
fields: {api_key: {label: Key, secret: true}}
resources:
  folders:
    list: {path: /folders, response_path: items, pagination: {type: cursor, cursor_param: after, cursor_path: next}}
  files:
    get: {path: '/files/{{id}}'}
    create: {method: POST, path: /files}
unified:
  knowledge-base:
    pages:
      get: {resource: files, response_mapping: {id: id, title: '\"File \" & id'}}
";

/// Folders `a` and `b` at the top, a page each; `a` holds `c`, which holds `a` again. Any file
/// exists, but for `gone` and `limited`.
fn drive() -> Provider {
    Provider::start(|seen| {
        let folder = |id, is_open| json!([{"id": id, "has_children": is_open, "files": [format!("{id}1"), format!("{id}2")]}]);
        let reply = match (seen.path(), seen.param("in").as_deref(), seen.param("after")) {
            ("/v1/folders", None, None) => {
                Mock::json(json!({"items": folder("a", true), "next": "2"}))
            }
            ("/v1/folders", None, Some(_)) => Mock::json(json!({"items": folder("b", false)})),
            ("/v1/folders", Some("a"), _) => Mock::json(json!({"items": folder("c", true)})),
            ("/v1/folders", ..) => Mock::json(json!({"items": folder("a", true)})),
            ("/v1/files", ..) => Mock::bytes("application/json", seen.body.clone()),
            ("/v1/files/gone", ..) => Mock::json(json!({"why": "deleted"})).status(404),
            ("/v1/files/limited", ..) => {
                Mock::json(json!({})).status(429).header("retry-after", 17)
            }
            (path, ..) => Mock::json(json!({"id": path.rsplit('/').next()})),
        };
        reply.header("x-ratelimit-remaining", 41)
    })
}

struct Rig {
    provider: Provider,
    culvert: Culvert,
    account: Account,
}

impl Rig {
    async fn start(provider: Provider, flags: &[&str]) -> Self {
        let setup = Culvert::builder().integration(acme(&provider, FILE)).args(flags);
        let culvert = setup.args(["--max-expression-time", "5m"]).start();
        let account = culvert.account("acme", json!({"api_key": API_KEY, "team": "red"})).await;
        Self { provider, culvert, account }
    }

    fn batch(&self, args: Value, nodes: Value) -> Call {
        let body =
            json!({"integrated_account_id": self.account.id, "args": args, "resources": nodes});
        self.culvert.post("/batch-request", body)
    }
}

fn each_file() -> Value {
    json!({"name": "each", "resource": "files", "loop_on": "{{args.ids}}", "id": "{{args.ids}}"})
}

fn all_folders() -> Value {
    let recurse = json!({"if": "{{resources.folders.has_children:bool}}", "config": {"query": {"in": "{{resources.folders.id}}"}}});
    json!({"name": "tree", "resource": "folders", "query": {"team": "{{team}}"}, "recurse": recurse})
}

fn computed(kind: &str, name: &str, parent: Option<&str>, expression: &str) -> Value {
    json!({"type": kind, "name": name, "depends_on": parent, "persist": kind == "transform", "config": {"expression": expression}})
}

/// One member of each item of `list`, as one text.
fn all(list: &Value, key: &str) -> String {
    let texts = list.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap());
    texts.collect::<Vec<_>>().join(" ")
}

#[tokio::test]
async fn a_request_runs_for_each_record_and_item_above_it() {
    let rig = Rig::start(drive(), &[]).await;
    let list = "{{resources.folders.files}}";
    let nodes = json!([
        {"name": "top", "resource": "folders"},
        {"name": "pages", "resource": "knowledge-base/pages", "depends_on": "top", "loop_on": list, "id": list, "persist": false},
        {"resource": "files", "method": "create", "depends_on": "pages",
         "body": {"name": "{{resources.knowledge-base.pages.title}}/{{resources.folders.id}}"}},
    ]);
    let reply = rig.batch(json!({}), nodes).await;
    let body = reply.expect(200);
    assert_eq!(all(&body["result"]["folders"], "id"), "a b");
    assert_eq!(all(&body["result"]["files"], "name"), "File a1/a File a2/a File b1/b File b2/b");
    assert_eq!((body["result"].as_object().unwrap().len(), &body["errors"]), (2, &json!({})));
    assert_eq!(reply.header("ratelimit-remaining"), Some("41"));
}

#[tokio::test]
async fn recursion_keeps_the_first_query_and_ends_at_a_cycle() {
    let rig = Rig::start(drive(), &[]).await;
    let nodes = json!([
        all_folders(),
        {"name": "all", "type": "spool", "depends_on": "tree"},
        computed("add_context", "total", Some("all"), "$count(resources.folders)"),
        computed("transform", "names", Some("all"), "resources.folders.(id & $total & $args.mark)"),
        {"resource": "files", "id": "n{{total}}"},
    ]);
    let body = rig.batch(json!({"mark": "!"}), nodes).await.expect(200);
    let result = json!({"folders": ["a4!", "b4!", "c4!", "a4!"], "files": [{"id": "n4"}]});
    assert_eq!(body, json!({"result": result, "errors": {}}));
    let targets: Vec<_> = rig.provider.seen().into_iter().map(|seen| seen.target).collect();
    assert_eq!(targets[2..4], ["/v1/folders?team=red&in=a", "/v1/folders?team=red&in=c"]);
}

#[tokio::test]
async fn no_digit_changes() {
    let rig = Rig::start(drive(), &[]).await;
    let numbers = r#"{"big":12345678901234567890123,"fine":0.10000000000000000001,"price":1.50}"#;
    let args: Value = numbers.parse().unwrap();
    let nodes = json!([
        {"name": "made", "resource": "files", "method": "create", "body": "{{args}}"},
        {"resource": "files", "method": "create", "body": args},
        {"resource": "files", "depends_on": "made", "id": "{{resources.files.big}}"},
    ]);
    let reply = rig.batch(args, nodes).await.text();
    assert!(
        reply.contains(&format!(r#"[{numbers},{numbers},{{"id":"12345678901234567890123"}}]"#)),
        "{reply}"
    );
}

#[tokio::test]
async fn a_failed_call_marks_everything_that_is_made_from_it() {
    let rig = Rig::start(drive(), &[]).await;
    let nodes = json!([
        each_file(),
        {"resource": "knowledge-base/pages", "depends_on": "each", "id": "{{resources.files.id}}"},
        {"name": "all", "type": "spool", "depends_on": "each"},
        computed("add_context", "count", Some("each"), "$count(resources.files)"),
        computed("transform", "report", None, "{'files': context.count}"),
        {"resource": "folders"},
    ]);
    let body = rig.batch(json!({"ids": ["x", "gone", "y"]}), nodes).await.expect(200);
    let (result, errors) = (&body["result"], &body["errors"]);
    assert_eq!(all(&result["files"], "id"), "x y");
    assert_eq!(all(&errors["files"], "node"), "each all");
    let first = &errors["files"][0];
    assert_eq!(
        (&first["statusCode"], &first["call"], &first["raw_response"]),
        (&json!(404), &json!({"id": "gone"}), &json!({"why": "deleted"}))
    );
    assert_eq!(all(&result["knowledge-base/pages"], "id"), "x y");
    assert!(all(&errors["knowledge-base/pages"], "message").contains("`each` is incomplete"));
    assert_eq!((&result["report"], all(&errors["report"], "node")), (&json!([]), "report".into()));
    assert_eq!((all(&result["folders"], "id"), errors.get("folders")), ("a b".into(), None));
}

#[tokio::test]
async fn a_limited_call_is_the_last_and_tells_the_wait() {
    let rig = Rig::start(drive(), &[]).await;
    let reply = rig
        .batch(json!({"ids": ["x", "limited", "y"]}), json!([each_file(), {"resource": "folders"}]))
        .await;
    let body = reply.expect(200);
    assert_eq!(rig.provider.seen().len(), 2);
    assert_eq!(body["result"], json!({"files": [{"id": "x"}], "folders": []}));
    for resource in ["files", "folders"] {
        let errors = &body["errors"][resource];
        assert_eq!(
            (all(errors, "code"), &errors[0]["retry_after"]),
            ("rate_limited".into(), &json!(17))
        );
    }
    assert_eq!(
        (reply.header("retry-after"), reply.header("ratelimit-remaining")),
        (Some("17"), Some("0"))
    );
}

#[tokio::test]
async fn each_limit_names_its_flag_and_keeps_what_came_before() {
    for (flag, value, kept) in [
        ("--max-batch-calls", "2", "a b"),
        ("--max-batch-depth", "1", "a b c"),
        ("--max-batch-size", "60", "a"),
    ] {
        let rig = Rig::start(drive(), &[flag, value]).await;
        let body = rig.batch(json!({}), json!([all_folders()])).await.expect(200);
        assert_eq!(all(&body["result"]["folders"], "id"), kept, "{flag}");
        assert_eq!(all(&body["errors"]["folders"], "code"), "too_large");
        assert!(all(&body["errors"]["folders"], "message").contains(flag));
    }
    let silent = Provider::serve(None, |_| std::future::pending());
    let rig = Rig::start(silent, &["--max-batch-time", "100ms"]).await;
    let body = rig.batch(json!({}), json!([all_folders()])).await.expect(200);
    assert!(all(&body["errors"]["folders"], "message").contains("--max-batch-time"));
}

#[tokio::test]
async fn a_template_cannot_multiply_a_value_past_the_size_of_a_body() {
    let rig = Rig::start(drive(), &["--max-body-size", "2KiB"]).await;
    let nodes = json!([{"resource": "files", "method": "create", "body": vec!["{{args.a}}"; 9]}]);
    let body = rig.batch(json!({"a": "x".repeat(500)}), nodes).await.expect(200);
    assert!(all(&body["errors"]["files"], "message").contains("--max-body-size"));
    assert!(rig.provider.seen().is_empty());
}

#[tokio::test]
async fn a_slip_in_the_last_node_is_found_before_the_first_runs() {
    let rig = Rig::start(drive(), &[]).await;
    let first = json!({"name": "made", "resource": "files", "method": "create"});
    for (node, status, cause) in [
        (json!({"resource": "folder"}), 404, "did you mean `folders`?"),
        (json!({"resource": "knowledge-base/pages"}), 404, "no unified method `list`"),
        (json!({"resource": "folders", "dependson": "made"}), 400, "did you mean `depends_on`?"),
        (json!({"resource": "folders", "depends_on": "later"}), 400, "no earlier node"),
        (json!({"resource": "folders", "name": "made"}), 400, "is called `made` too"),
        (json!({"resource": "files", "id": "{{args.id}}"}), 400, "`args.id` is missing"),
        (json!({"resource": "files", "id": "{{api_key}}"}), 400, "`api_key` is missing"),
        (json!({"resource": "files", "id": "{{resources.files.id}}"}), 400, "in no record"),
        (json!({"resource": "folders", "loop_on": "args.ids"}), 400, "`args.ids` is missing"),
        (
            json!({"resource": "folders", "recurse": {"if": "{{resources.folder.open}}", "config": {}}}),
            400,
            "in no record",
        ),
        (
            json!({"resource": "folders", "recurse": {"if": "has_children", "config": {}}}),
            400,
            "expected a template",
        ),
        (json!({"type": "spool"}), 400, "`depends_on` is missing"),
        (computed("add_context", "args", None, "1"), 400, "has a meaning already"),
        (computed("transform", "t", None, "$nope(1)"), 400, "resources.1.config.expression"),
    ] {
        let error = rig.batch(json!({}), json!([first, node])).await.expect(status);
        assert!(error["message"].as_str().unwrap().contains(cause), "{error}");
    }
    rig.batch(json!({}), json!([])).await.expect_error(400, "invalid_request");
    assert!(rig.provider.seen().is_empty());
}

#[tokio::test]
async fn the_token_binds_every_node() {
    let rig = Rig::start(drive(), &[]).await;
    let token = async |body| rig.culvert.token(body).await["token"].as_str().unwrap().to_owned();
    let reader = token(json!({"role": "read", "integrated_account_id": rig.account.id})).await;
    let stranger = token(json!({"role": "write", "tenant_id": "another"})).await;
    let writing = || {
        rig.batch(
            json!({}),
            json!([{"resource": "folders"}, {"resource": "files", "method": "create"}]),
        )
    };
    writing().token(&reader).await.expect_error(403, "forbidden");
    writing().token(&stranger).await.expect_error(404, "not_found");
    writing().anonymous().await.expect_error(401, "unauthorized");
    assert!(rig.provider.seen().is_empty());

    let reading = json!({"resources": [{"resource": "files", "id": 7}]});
    let body = rig.culvert.post("/batch-requests", reading).token(&reader).await.expect(200);
    assert_eq!(body["result"]["files"], json!([{"id": "7"}]));
}

#[tokio::test]
async fn no_secret_is_seen_and_nothing_is_logged() {
    let mut rig = Rig::start(drive(), &[]).await;
    let nodes = json!([
        computed("transform", "everything", None, "[$, $context]"),
        computed("transform", "canary-name", None, "$error(args.ids[0])"),
        each_file(),
    ]);
    let reply = rig.batch(json!({"ids": ["canary-id", "gone"]}), nodes).await;
    assert_eq!(reply.expect(200)["result"]["everything"][1], json!({"team": "red"}));
    assert!(!reply.text().contains(API_KEY));
    rig.culvert.stop().await;
    let log = rig.culvert.log();
    assert!(
        log.contains("/batch-request") && !log.contains("canary") && !log.contains("deleted"),
        "{log}"
    );
}

#[cfg(feature = "pdf")]
#[tokio::test]
async fn a_file_is_whole_or_not_made_and_its_name_stays_text() {
    let rig = Rig::start(drive(), &[]).await;
    let pdf = "$convertMdToPdf($join(resources.files.id, ' '), {'filename': args.name})";
    let ask = |last, expression| {
        let args = json!({"ids": ["x", last, "y"], "name": "../é\"; a=b\r\nx: y"});
        rig.batch(
            args,
            json!([each_file(), computed("transform", "pdf", Some("each"), expression)]),
        )
    };
    let reply = ask("z", pdf).await;
    assert!(reply.body.starts_with(b"%PDF-"), "{}", reply.text());
    assert_eq!(
        (reply.header("content-type"), reply.header("ratelimit-remaining")),
        (Some("application/pdf"), Some("41"))
    );
    assert_eq!(
        reply.header("content-disposition").unwrap(),
        "attachment; filename=\"____ a=b__x: y.pdf\"; filename*=UTF-8''_%C3%A9%22%3B%20a%3Db__x%3A%20y.pdf"
    );

    let message = ask("gone", pdf).await.expect_error(404, "upstream_error");
    assert!(message.starts_with("no file was made, since node `each` failed"), "{message}");
    assert_eq!(rig.provider.last().path(), "/v1/files/gone");
    let limited = ask("limited", pdf).await;
    assert_eq!((limited.status, limited.header("retry-after")), (429, Some("17")));

    ask("z", "resources.files.$convertMdToPdf(id)").await.expect_error(422, "mapping_failed");
    let several = ask("z", "resources.files.{'file': $convertMdToPdf(id)}").await.expect(200);
    assert_eq!(several["result"]["files"][2]["file"]["filename"], "document.pdf");
}

#[cfg(not(feature = "pdf"))]
#[tokio::test]
async fn a_build_without_pdf_says_so() {
    let rig = Rig::start(drive(), &[]).await;
    let reply = rig
        .batch(json!({}), json!([computed("transform", "pdf", None, "$convertMdToPdf('a')")]))
        .await;
    assert!(reply.expect_error(422, "mapping_failed").contains("the cargo feature `pdf`"));
}

#[tokio::test]
async fn a_record_that_looks_like_a_file_stays_a_record() {
    let record = json!({"filename": "a.pdf", "content_type": "application/pdf", "base64": "AAAA"});
    let rig = Rig::start(Provider::answering(record.clone()), &[]).await;
    let nodes =
        json!([each_file(), computed("transform", "same", Some("each"), "resources.files")]);
    assert_eq!(
        rig.batch(json!({"ids": 1}), nodes).await.expect(200)["result"]["files"],
        json!([record])
    );
}
