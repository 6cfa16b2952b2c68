//! Bytes: what passes through is unchanged, and a value stays in its place.

use std::io::Write;

use bytes::Bytes;
use flate2::write::GzEncoder;

use crate::support::client::exchange_bytes;
use crate::support::*;

const ITEMS: &str = "
resources:
  items:
    list: {path: /items, pagination: {type: cursor, cursor_param: after, last_record_field: id}}
    get: {path: '/items/{{id}}'}
    create: {method: POST, path: /items}
    update: {method: PUT, path: '/items/{{id}}'}
    delete: {method: DELETE, path: '/items/{{id}}'}
unified: {crm: {items: {list: {response_mapping: '{\"id\": id, \"name\": name}'}}}}";

pub fn gzip(plain: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(plain).unwrap();
    encoder.finish().unwrap()
}

fn brotli(plain: &[u8]) -> Vec<u8> {
    let mut encoder = brotli::CompressorWriter::new(Vec::new(), 4096, 4, 20);
    encoder.write_all(plain).unwrap();
    encoder.into_inner()
}

#[tokio::test]
async fn a_raw_path_and_query_keep_their_spelling() {
    let provider = Provider::answering(json!({}));
    let (_culvert, account) = connect(&provider, "").await;
    for target in
        ["/files/x%2Fy?f[0]=a&t=1&t=2", "/a//b/%7e/?x&&y=%2f+%20&limit=5&next_cursor=", "/"]
    {
        account.get(&format!("/raw{target}")).await.expect(200);
        assert_eq!(provider.last().target, format!("/v1{target}"));
    }
    account
        .get(&format!(
            "//raw/a?t=1&integrated_account_id={}&culvert_ignore_limit=1&truto_x[0]=1&t=2",
            account.id
        ))
        .await
        .expect(200);
    assert_eq!(provider.last().target, "/v1/a?t=1&t=2");
}

#[tokio::test]
async fn the_callers_token_and_cookies_stay_here_and_other_headers_go_on() {
    let provider = Provider::start(|_| {
        Mock::json(1)
            .header("set-cookie", "session=1")
            .header("x-request-id", "theirs")
            .header("etag", "\"7\"")
    });
    let (_culvert, account) =
        connect(&provider, "headers: {accept: application/json, x-version: '1'}").await;
    let headers = [
        ("cookie", "a=b"),
        ("x-api-key", ADMIN_TOKEN),
        ("connection", "x-hop"),
        ("x-hop", "1"),
        ("x-forwarded-for", "192.0.2.1"),
    ];
    let call =
        headers.iter().fold(account.get("/raw/a"), |call, (name, value)| call.header(name, value));
    let reply = call
        .header("accept", "*/*")
        .header("x-version", "2")
        .header("x-http-method-override", "DELETE")
        .await;

    let seen = provider.last();
    let mut names: Vec<&str> = seen.headers.keys().map(|name| name.as_str()).collect();
    names.sort_unstable();
    assert_eq!(names, ["accept", "authorization", "host", "user-agent", "x-version"]);
    assert_eq!(
        [seen.header("accept"), seen.header("x-version")],
        [Some("application/json"), Some("2")]
    );
    assert_eq!(seen.header("authorization"), Some(&*format!("Bearer {API_KEY}")));
    assert_eq!(
        ["set-cookie", "x-upstream-request-id", "etag"].map(|name| reply.header(name)),
        [None, Some("theirs"), Some("\"7\"")]
    );
}

#[tokio::test]
async fn a_files_header_sees_no_secret_inside_the_context() {
    let provider = Provider::answering(json!([]));
    let file = acme(&provider, &format!("headers: {{x-site: '{{{{site:json}}}}'}}{ITEMS}"));
    let culvert = Culvert::builder().integration(file).start();
    let context = json!({"api_key": API_KEY, "site": {"name": "north", "password": "hidden"}});
    let account = culvert.account("acme", context).await;
    for path in ["/raw/items", "/proxy/items"] {
        account.get(path).await.expect(200);
        assert_eq!(provider.last().header("x-site"), Some(r#"{"name":"north"}"#), "{path}");
    }
}

#[tokio::test]
async fn an_id_or_a_raw_path_cannot_leave_its_place() {
    let provider = Provider::answering(json!({}));
    let (_culvert, account) = connect(&provider, ITEMS).await;
    for path in
        ["..", "%2e%2e", ".%2E", "..%2Fadmin", "a%2F..%2F..", "..%5Cadmin", "%252e%252e", "..;x"]
    {
        account.get(&format!("/proxy/items/{path}")).await.expect_error(400, "invalid_request");
        account.get(&format!("/raw/{path}/admin")).await.expect_error(400, "invalid_request");
    }
    assert!(provider.seen().is_empty());
    account.get("/proxy/items/a%3Fb=1%23c%2Fd").await.expect(200);
    assert_eq!(provider.last().target, "/v1/items/a%3Fb%3D1%23c%2Fd");
    let head = format!(
        "authorization: Bearer {ADMIN_TOKEN}\r\nx-integrated-account-id: {}\r\nhost: x\r\nconnection: close",
        account.id
    );
    exchange_bytes(
        &account.url,
        format!("GET /raw/a#/../../admin HTTP/1.1\r\n{head}\r\n\r\n").as_bytes(),
    )
    .await;
    assert!(provider.seen().iter().all(|seen| !seen.target.contains("admin")));
}

#[tokio::test]
async fn a_compressed_reply_passes_whole_or_is_decoded_with_true_headers() {
    let plain = json!(records(0..3)).to_string();
    for (coding, packed) in [("gzip", gzip(plain.as_bytes())), ("br", brotli(plain.as_bytes()))] {
        let sent = packed.clone();
        let provider = Provider::start(move |_| {
            Mock::bytes("application/json", sent.clone()).header("content-encoding", coding)
        });
        let (_culvert, account) = connect(&provider, ITEMS).await;

        let raw = account.get("/raw/items").header("accept-encoding", "zstd, gzip, br").await;
        assert_eq!((&raw.body[..], raw.header("content-encoding")), (&packed[..], Some(coding)));
        assert_eq!(raw.header("content-length"), Some(&*packed.len().to_string()));
        assert_eq!(provider.last().header("accept-encoding"), Some("gzip, br"));
        for path in ["/proxy/items", "/custom/items"] {
            let reply = account.get(path).await;
            assert_eq!(
                (&reply.expect(200)["result"], reply.header("content-encoding")),
                (&json!(records(0..3)), None)
            );
        }
    }
}

#[tokio::test]
async fn downloads_and_uploads_keep_every_byte() {
    let provider = Provider::start(|seen| {
        Mock::bytes(seen.header("content-type").unwrap(), seen.body.clone())
    });
    let (_culvert, account) = connect(&provider, "").await;
    for repeats in [1, 20_000] {
        let file: Vec<u8> = (0..=255).cycle().take(256 * repeats).collect();
        let upload = Bytes::from(
            [
                b"--b\r\nContent-Disposition: form-data; name=\"f\"; filename=\"f\"\r\n\r\n",
                &file[..],
                b"\r\n--b--\r\n",
            ]
            .concat(),
        );
        for path in ["/raw/files", "/custom/files"] {
            let call =
                account.call("POST", path).body("multipart/form-data; boundary=b", upload.clone());
            for reply in [call.clone().await, call.http2().await] {
                assert!(reply.body == upload && provider.last().body == upload);
                assert_eq!(reply.header("content-type"), Some("multipart/form-data; boundary=b"));
            }
        }
    }
}

#[tokio::test]
async fn no_content_is_a_success_whatever_its_content_type() {
    let provider = Provider::writing(
        "HTTP/1.1 204 No Content\r\ncontent-type: application/json\r\nconnection: close\r\n\r\n",
    );
    let (_culvert, account) = connect(&provider, ITEMS).await;
    for path in ["/raw/items/7", "/custom/items/7"] {
        let reply = account.call("DELETE", path).await;
        assert_eq!((reply.status, reply.body.len()), (204, 0));
    }
    assert_eq!(account.call("DELETE", "/proxy/items/7").await.expect(200), json!({"id": "7"}));
    assert_eq!(
        account.call("PATCH", "/proxy/items/7").json(&json!({"a": 1})).await.expect(200),
        json!({"id": "7"})
    );
    assert_eq!(account.list_all("/proxy/items", None).await, records(0..0));
}

#[tokio::test]
async fn a_long_number_keeps_its_digits_as_a_record_a_cursor_and_a_mapped_field() {
    let provider = Provider::start(|seen| match seen.param("after") {
        None => Mock::bytes(
            "application/json",
            r#"[{"id": 9007199254740993, "price": 0.10000000000000000555}]"#,
        ),
        Some(_) => Mock::json(json!([])),
    });
    let (_culvert, account) = connect(&provider, ITEMS).await;
    let record = r#"{"id": 9007199254740993, "price": 0.10000000000000000555}"#;
    assert!(
        account.get("/proxy/items").await.text().starts_with(&format!(r#"{{"result":[{record}]"#))
    );
    let mapped = account.get("/unified/crm/items").await;
    assert!(
        mapped.text().starts_with(&format!(
            r#"{{"result":[{{"id":"9007199254740993","remote_data":{record}}}]"#
        )),
        "{}",
        mapped.text()
    );
    account.page("/unified/crm/items", None, &mapped.expect(200)["next_cursor"]).await.expect(200);
    assert_eq!(provider.last().target, "/v1/items?after=9007199254740993");

    account.call("POST", "/proxy/items").body("text/plain", record).await.expect(200);
    assert_eq!(
        (provider.last().text().as_str(), provider.last().header("content-type")),
        (record, Some("application/json"))
    );
}

#[tokio::test]
async fn marks_and_declared_charsets_give_the_same_records() {
    const TEXT: &str = r#"[{"id":1,"name":"Zoë"}]"#;
    let provider = Provider::start(|seen| match seen.param("as").unwrap().as_str() {
        "bom" => Mock::bytes("application/json", format!("\u{feff}{TEXT}")),
        "latin1" => Mock::bytes(
            "application/json; charset=ISO-8859-1",
            TEXT.chars().map(|c| c as u8).collect::<Vec<_>>(),
        ),
        _ => Mock::bytes(
            "application/json; charset=utf-16",
            format!("\u{feff}{TEXT}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
        ),
    });
    let (_culvert, account) = connect(&provider, ITEMS).await;
    for path in ["/proxy/items", "/custom/items"] {
        for form in ["bom", "latin1", "utf16"] {
            assert_eq!(
                account.get(&format!("{path}?as={form}")).await.expect(200)["result"].to_string(),
                TEXT,
                "{path} {form}"
            );
        }
    }
}

#[tokio::test]
async fn nothing_follows_a_redirect_to_another_host() {
    let elsewhere = Provider::answering(json!({}));
    let target = format!("{}/landing", elsewhere.url);
    let provider = Provider::start(move |seen| match seen.path() {
        "/v1/items/moved" => Mock::json(()).status(301).header("location", "/v1/items/7"),
        "/v1/items/7" => Mock::json(json!({"id": 7})),
        _ => Mock::json(())
            .status(302)
            .header("location", format!("{target}?{}", seen.target.split_once('?').unwrap().1)),
    });
    let auth =
        "auth: {type: query, params: {odd_name: '{{api_key}}'}, headers: {x-odd: '{{api_key}}'}}";
    let (_culvert, account) =
        connect(&provider, &format!("{auth}\nallowed_hosts: [127.0.0.1]{ITEMS}")).await;

    let raw = account.get("/raw/items/1").await;
    assert_eq!(
        (raw.status, raw.header("location")),
        (302, Some(&*format!("{}/landing?odd_name=[redacted]", elsewhere.url)))
    );
    account.get("/proxy/items/1").await.expect_error(403, "upstream_not_allowed");
    assert!(elsewhere.seen().is_empty());
    assert_eq!(account.get("/proxy/items/moved").await.expect(200), json!({"id": 7}));
    assert_eq!(provider.last().param("odd_name").as_deref(), Some(API_KEY));
}

#[tokio::test]
async fn a_subdomain_that_could_change_the_host_is_refused_when_it_is_saved() {
    let culvert = Culvert::builder()
        .integration(
            "{name: acme, base_url: 'https://{{subdomain}}.acme.example', auth: {type: none}}",
        )
        .start();
    let account = culvert.account("acme", json!({"subdomain": "eu-1"})).await;
    for subdomain in ["other.example/", "user@other.example", "other.example:1", "a#", "a?", "a b"]
    {
        let context = json!({"subdomain": subdomain});
        let created = culvert
            .post("/integrated-account", json!({"integration_name": "acme", "context": context}))
            .await;
        assert!(created.expect_error(400, "invalid_request").contains("`subdomain`"));
        account
            .manage("PATCH", "")
            .json(&json!({"context": context}))
            .await
            .expect_error(400, "invalid_request");
    }
}

#[tokio::test]
async fn a_quote_stays_a_value_in_soql_graphql_and_xml() {
    let provider = Provider::answering(json!([]));
    let file = r#"
resources:
  soql: {list: {path: /query}}
  graphql: {list: {graphql: {query: 'query($name: String) { people(name: $name) { id } }', variables: {name: '{{query.name}}'}}}}
  xml: {list: {method: POST, path: /soap, body_format: xml, body: '<Find name="{{query.name}}">{{query.name}}</Find>'}}
unified: {crm: {soql: {list: {query_mapping: {q: '"SELECT Id FROM Contact WHERE Name = " & $quoteSql(query.name)'}}}}}"#;
    let (_culvert, account) = connect(&provider, file).await;
    let name = "name=O%27Neil%5C%22%3C%26%7D";

    account.get(&format!("/unified/crm/soql?{name}")).await.expect(200);
    assert!(
        provider
            .last()
            .param("q")
            .unwrap()
            .starts_with(r"SELECT Id FROM Contact WHERE Name = 'O\'Neil\\")
    );
    account.get(&format!("/proxy/graphql?{name}")).await.expect(200);
    assert_eq!(
        (provider.last().target.as_str(), &provider.last().json()["variables"]),
        ("/v1", &json!({"name": "O'Neil\\\"<&}"}))
    );
    account.get(&format!("/proxy/xml?{name}")).await.expect(200);
    assert_eq!(
        provider.last().text(),
        r#"<Find name="O&apos;Neil\&quot;&lt;&amp;}">O&apos;Neil\&quot;&lt;&amp;}</Find>"#
    );
}

#[tokio::test]
async fn custom_wraps_json_and_failures_and_raw_does_neither() {
    let provider = Provider::start(|seen| {
        Mock::bytes("application/json", r#"{"a": 1.0}"#)
            .status(seen.number("status").unwrap() as u16)
    });
    let (_culvert, account) = connect(&provider, "").await;
    assert_eq!(account.get("/custom/a?status=201").await.text(), r#"{"result":{"a": 1.0}}"#);
    let raw = account.get("/raw/a?status=418").await;
    assert_eq!((raw.status, raw.text().as_str()), (418, r#"{"a": 1.0}"#));
    let error = account.get("/custom/a?status=418").await.expect(418);
    assert_eq!(
        (&error["code"], error["raw_response"].to_string().as_str()),
        (&json!("upstream_error"), r#"{"a":1.0}"#)
    );
    assert_eq!(error["truto_is_remote_error"], true);
}
