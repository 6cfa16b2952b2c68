//! `proxy`, `unified`, `export` and `diff`.

use std::fs;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::support::*;

const FILE: &str = "
resources:
  people:
    list: {path: /people, pagination: {type: offset}}
    get: {path: '/people/{{id}}'}
    update: {method: PUT, path: '/people/{{id}}'}
    promote: {method: POST, path: /promotions}
unified:
  hris:
    people:
      list: {response_mapping: {id: $string(id), name: name, pay.amount: pay, tags: tags}, envelope: {result: rows, next_cursor: more}}";

/// Three people in pages of two. The second page is limited the first time that it is asked for.
fn people() -> Provider {
    let was_limited = AtomicBool::new(false);
    let people = [
        json!({"id": 9007199254740993u64, "name": "=HYPERLINK(\"x\")", "pay": "-12.50"}),
        json!({"id": 2, "name": "Zoë;\n@b", "pay": "-1+2"}),
        json!({"id": 3, "name": "+15550100", "tags": ["a", "b"]}),
    ];
    Provider::start(move |seen| match seen.number("offset") {
        Some(2) if !was_limited.swap(true, Ordering::SeqCst) => {
            Mock::json(()).status(429).header("retry-after", 1)
        }
        Some(offset) => Mock::json(people.iter().skip(offset).take(2).collect::<Vec<_>>()),
        None => {
            Mock::json(json!({"asked": format!("{} {} {}", seen.method, seen.target, seen.text())}))
        }
    })
}

#[tokio::test(flavor = "multi_thread")]
async fn one_call_of_each_kind() {
    let provider = people();
    let (culvert, account) = connect(&provider, FILE).await;
    let call = |args: &[&str]| run(culvert.command(args).args(["-a", &account.id]), "{\"b\": 2}");
    let asked = |args| call(args).unwrap().parse::<Value>().unwrap()["asked"].take();

    assert_eq!(
        asked(&["proxy", "people", "a/b", "-q", "x[y]=1&z"]),
        "GET /v1/people/a%2Fb?x%5By%5D=1%26z "
    );
    assert_eq!(
        asked(&["proxy", "people", "7", "-m", "update", "-b", "{\"a\": 1}"]),
        "PUT /v1/people/7 {\"a\":1}"
    );
    assert_eq!(
        asked(&["proxy", "people", "-m", "promote", "-b", "-"]),
        "POST /v1/promotions {\"b\":2}"
    );
    assert!(
        call(&["unified", "hris/people", "-q", "limit=1"])
            .unwrap()
            .starts_with(r#"{"rows":[{"id":"9007199254740993""#)
    );
    assert!(call(&["proxy", "peple"]).unwrap_err().contains("did you mean `people`"));
    assert!(
        call(&["proxy", "people", "-m", "delete"]).unwrap_err().contains("needs the record's id")
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn export_waits_out_a_limit_and_keeps_text_from_becoming_formulas() {
    let provider = people();
    let (culvert, account) = connect(&provider, FILE).await;
    let export = |args: &[&str]| {
        run(culvert.command(&["export", "-a", &account.id]).args(args), "").unwrap()
    };

    let lines: Vec<Value> =
        export(&["hris/people"]).lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(
        lines.iter().map(|record| record["remote_data"]["id"].to_string()).collect::<Vec<_>>(),
        ["9007199254740993", "2", "3"]
    );
    assert_eq!(export(&["hris/people", "-o", "json"]).parse::<Value>().unwrap(), json!(lines));
    let rows = [
        "id,name,pay.amount,tags",
        r#"9007199254740993,"'=HYPERLINK(""x"")",-12.50,"#,
        "2,\"Zoë;\n@b\",'-1+2,",
        r#"3,'+15550100,,"[""a"",""b""]""#,
    ];
    assert_eq!(export(&["hris/people", "-o", "csv"]), rows.join("\r\n") + "\r\n");
    assert_eq!(
        export(&["people", "-o", "csv", "--columns", "pay"]),
        "pay\r\n-12.50\r\n'-1+2\r\n\"\"\r\n"
    );
    let mut as_json = culvert.command(&["export", "people", "-a", &account.id, "--columns", "pay"]);
    assert!(run(&mut as_json, "").unwrap_err().contains("--columns needs --output csv"));
}

#[tokio::test(flavor = "multi_thread")]
async fn diff_names_each_field_that_differs() {
    let provider = people();
    let (culvert, account) = connect(&provider, FILE).await;
    let file = culvert.setup.path("theirs");
    let diff = |content: String, args: &[&str]| {
        fs::write(&file, content).unwrap();
        run(culvert.command(&["diff", "hris/people", "-a", &account.id]).arg(&file).args(args), "")
    };
    for format in ["csv", "json", "ndjson"] {
        let own = run(
            &mut culvert.command(&["export", "hris/people", "-a", &account.id, "-o", format]),
            "",
        )
        .unwrap();
        assert_eq!(
            diff(format!("\u{feff}{own}"), &[]).unwrap(),
            "3 records compared, 3 identical\n",
            "{format}"
        );
    }

    let theirs = json!({"next": null, "results": [
        {"id": "their-1", "remote_id": 2, "name": "Zoe", "pay": null, "modified_at": "2027"},
        {"id": "their-2", "remote_id": "3", "tags": ["a", "b"], "title": null},
        {"id": "their-3", "remote_id": "4"},
    ]});
    let expected = [
        "2 records compared, 1 identical",
        r#"1 only live: ["9007199254740993"]"#,
        r#"1 only in the file: ["4"]"#,
        "name differs in 1:",
        r#"  "2": live "Zoë;\n@b", file "Zoe""#,
        "pay differs in 1:",
        r#"  "2": live {"amount":"-1+2"}, file null"#,
        "culvert: the records differ",
    ];
    assert_eq!(
        diff(theirs.to_string(), &["--ignore", "modified_at"])
            .unwrap_err()
            .lines()
            .collect::<Vec<_>>(),
        expected
    );
    assert!(diff("name\nZoë".to_owned(), &[]).unwrap_err().contains("--their-key"));
}
