use serde_json::json;

use super::*;

fn reply(dotted: &str) -> Reply {
    Reply::of(Format::Json).at(dotted)
}

#[test]
fn records_keep_their_bytes() {
    let records =
        [r#"{"id": 9007199254740993,  "p":1.10}"#, r#""\u00e9é\ud83d""#, "-1E+400", "null"];
    assert_eq!(reply("").read(format!("[ {} ]", records.join(" ,\n"))).unwrap().records, records);
}

#[test]
fn the_surround_is_the_document_with_its_list_emptied() {
    let body = r#"{"a": [0], "data": {"items": [1, 2], "next": "c2"}, "items": [3]}"#;
    let page = reply("data.items").read(body).unwrap();
    let surround = json!({"a": [0], "data": {"items": [], "next": "c2"}, "items": [3]});
    assert_eq!(page.records, ["1", "2"]);
    assert_eq!((page.shape, page.surround), (Shape::List, Some(surround)));
}

#[test]
fn a_record_and_the_members_before_it_are_known_before_the_end() {
    let mut reader = reply("data.items").reader();
    reader.push(r#"{"ok": false, "data": {"total": 2, "items": [{"id": 1}"#.into());
    assert_eq!(reader.next(), Ok(Next::Record(br#"{"id": 1}"#)));
    reader.push(r#"], "next": "c"#.into());
    assert_eq!(reader.next(), Ok(Next::NeedInput));
    assert_eq!(
        reader.surround().unwrap(),
        Some(json!({"ok": false, "data": {"total": 2, "items": []}}))
    );
}

#[test]
fn a_path_matches_escaped_keys_and_indexes_arrays() {
    assert_eq!(reply("it/ems").values(r#"{"\u0069t\/ems": [1]}"#), json!([1]));
    assert_eq!(reply("a.1.b").values(r#"{"a": [{"b": [1]}, {"b": [2]}, 3]}"#), json!([2]));
    assert_eq!(reply("7").values(r#"{"7": [1]}"#), json!([1]));
}

#[test]
fn a_missing_list_is_told_from_something_else_in_its_place() {
    for (body, shape) in [
        ("{}", Shape::Absent),
        ("null", Shape::Absent),
        (r#"{"data": null}"#, Shape::Absent),
        (r#"{"data": {"items": null}}"#, Shape::Absent),
        (r#"{"data": {"items": []}}"#, Shape::List),
        (r#"{"data": {"items": {"id": 1}}}"#, Shape::NotAList),
        (r#"{"data": [{"items": [1]}]}"#, Shape::NotAList),
        (r#"{"data": "denied"}"#, Shape::NotAList),
        ("12", Shape::NotAList),
    ] {
        let page = Page { records: vec![], surround: Some(parse(body)), shape };
        assert_eq!(reply("data.items").read(body), Ok(page), "{body}");
    }
    let empty = Page { records: vec![], surround: None, shape: Shape::Absent };
    assert_eq!(reply("data").read(" \n"), Ok(empty));
}

#[test]
fn bad_json_is_malformed() {
    reply("").assert_malformed(&[
        ("login_page", LOGIN_PAGE),
        ("cut_after_a_record", b"[1, 2"),
        ("cut_after_a_comma", b"[1,"),
        ("cut_in_a_string", br#"["a"#),
        ("cut_in_a_literal", b"[tru"),
        ("trailing_garbage", b"[1] x"),
        ("two_documents", b"[1][2]"),
        ("trailing_comma", b"[1,]"),
        ("trailing_comma_in_a_record", br#"[{"a":1,}]"#),
        ("leading_comma", b"[,1]"),
        ("missing_comma", b"[1 2]"),
        ("missing_colon", br#"[{"a" 1}]"#),
        ("bare_key", b"[{a:1}]"),
        ("crossed_brackets", b"[[1}]"),
        ("leading_zero", b"[01]"),
        ("bare_fraction", b"[1.]"),
        ("empty_exponent", b"[1e+]"),
        ("not_a_number", b"[NaN]"),
        ("unknown_escape", br#"["\x41"]"#),
        ("short_unicode_escape", br#"["\u12zz"]"#),
        ("line_break_in_a_string", b"[\"a long line\nand another\"]"),
        ("form_feed_as_space", b"[1,\x0c2]"),
        ("invalid_utf8", b"[\"caf\xe9\"]"),
        ("encoded_surrogate", b"[\"\xed\xa0\x80\"]"),
    ]);
}

#[test]
fn a_repeated_key_on_the_path_is_malformed() {
    for body in [r#"{"a": {"b": [1], "\u0062": [2]}}"#, r#"{"a": null, "a": {"b": [2]}}"#] {
        assert!(matches!(reply("a.b").read(body), Err(ReadError::Malformed(_))), "{body}");
    }
}

#[test]
fn an_error_is_final() {
    let mut reader = reply("").reader();
    reader.push("[1 x, 2]".into());
    assert_eq!(reader.next(), Ok(Next::Record(b"1")));
    let error = reader.next().unwrap_err();
    assert_eq!(reader.next(), Err(error));
}

#[test]
fn limits_bound_a_record_and_the_surround_but_not_the_list() {
    let reply = reply("a").limited(16, 4);
    let too_large = Err(ReadError::TooLarge { limit: 16 });
    let list = format!(r#"{{"a": [{}]}}"#, [r#""fourteen bytes""#; 50].join(","));
    assert_eq!(reply.read(list).unwrap().records.len(), 50);
    assert_eq!(reply.read(r#"{"a": ["fifteen bytes.."]}"#), too_large);
    assert_eq!(reply.read(r#"{"a": [], "b": 1, "c": 2, "d": 3}"#), too_large);
    assert_eq!(reply.values(r#"{"a": [[[]]]}"#), json!([[[]]]));
    assert_eq!(reply.read(r#"{"a": [[[[]]]]}"#), Err(ReadError::TooDeep { limit: 4 }));
}

#[test]
fn an_endless_record_is_refused_before_it_ends() {
    let mut reader = reply("").limited(16, 4).reader();
    reader.push(format!("[{}", "1".repeat(17)).into());
    assert_eq!(reader.next(), Err(ReadError::TooLarge { limit: 16 }));
}

#[test]
fn a_document_is_not_copied() {
    let body = Bytes::from(String::from(" {\"a\": 1.0}\n"));
    let json = document(body.clone(), reply("").source, Limits::default()).unwrap();
    assert_eq!(json.as_ptr_range(), body.as_ptr_range());
    assert_eq!(reply("").document("").unwrap(), "null");
}

#[test]
fn select_gives_exact_bytes() {
    let json = br#" {"\ud83d": 0, "a": [{"id": 1}, {"id" : 1.50 }], "b": 1, "b": "x\"", "c": {}} "#;
    let found = |dotted| select(json, &path(dotted)).map(|bytes| str::from_utf8(bytes).unwrap());
    assert_eq!(found("a.1.id"), Some("1.50"));
    assert_eq!(found("b"), Some(r#""x\"""#));
    assert_eq!(found("").map(str::len), Some(json.len() - 2));
    for missing in ["a.2", "a.id", "b.0", "c.d", "id"] {
        assert_eq!(found(missing), None, "{missing}");
    }
}

#[test]
fn values_keep_digits_and_mend_lone_surrogates() {
    let json =
        r#"["\ud83d", "\ude00\ud83d\ude00", "\ud83d\u0041\\ud83d", 12345678901234567890123.10]"#;
    let mended = r#"["�","�😀","�A\\ud83d",12345678901234567890123.10]"#;
    assert_eq!(to_value(json.as_bytes()).unwrap().to_string(), mended);
}

#[test]
fn no_key_has_a_meaning_of_its_own() {
    let json = r#"{"$serde_json::private::Number":"x"}"#;
    assert_eq!(to_value(json.as_bytes()).unwrap().to_string(), json);
}

#[test]
fn values_nest_as_deeply_as_any_limit_allows_and_no_more() {
    let nested = |depth| "[".repeat(depth) + &"]".repeat(depth);
    assert!(to_value(nested(2 * Limits::MAX_DEPTH).as_bytes()).is_ok());
    assert!(matches!(to_value(nested(100_000).as_bytes()), Err(ReadError::TooDeep { .. })));
    let unlimited = reply("").limited(usize::MAX, usize::MAX);
    assert_eq!(unlimited.read(nested(300)), Err(ReadError::TooDeep { limit: Limits::MAX_DEPTH }));
}

#[test]
fn one_line_drops_only_line_breaks() {
    let mut out = Vec::new();
    one_line(b"{\r\n \"a\": \"b\\n c\"\n}", &mut out);
    assert_eq!(out, br#"{ "a": "b\n c"}"#);
}
