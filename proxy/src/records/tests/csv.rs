use serde_json::json;

use super::*;

fn rows(body: &str) -> Value {
    Reply::of(Format::Csv).values(body)
}

#[test]
fn rows_are_objects_of_strings() {
    let body = "\r\nid,note\r\n007,\"a, \"\"b\"\"\r\nc\"\r\n\r\n  \r\n1e5,";
    let expected = json!([{"id": "007", "note": "a, \"b\"\r\nc"}, {"id": "1e5", "note": ""}]);
    assert_eq!(rows(body), expected);
    assert_eq!(parse(Reply::of(Format::Csv).document(body).unwrap()), expected);
}

#[test]
fn the_header_row_tells_the_delimiter() {
    assert_eq!(rows(" \na;b\n1,5;2,5\n"), json!([{"a": "1,5", "b": "2,5"}]));
    assert_eq!(rows("\"a,,\"\",\"\tb\n1\t2\n"), json!([{"a,,\",": "1", "b": "2"}]));
    assert_eq!(rows("5\" disk;b\n1,2,3;4\n"), json!([{"5\" disk": "1,2,3", "b": "4"}]));
    assert_eq!(rows("a\n1;2\n\"\"\n"), json!([{"a": "1;2"}, {"a": ""}]));
}

#[test]
fn a_sep_line_names_the_delimiter() {
    for line in ["sep=|", "\u{feff}\"sep=|\""] {
        assert_eq!(rows(&format!("{line}\r\na,b|c\r\n1|2\r\n")), json!([{"a,b": "1", "c": "2"}]));
    }
}

#[test]
fn no_column_hides_another() {
    let long = json!({"a": "1", "a_3": "2", "a_3_3": "3", "column_4": "4", "column_5": "5"});
    assert_eq!(rows("a,a_3,a,\n1,2,3,4,5\n6\n"), json!([long, {"a": "6"}]));
}

#[test]
fn a_header_alone_is_an_empty_list() {
    let shape = |body| Reply::of(Format::Csv).read(body).map(|page| (page.records, page.shape));
    assert_eq!(shape("a,b"), Ok((vec![], Shape::List)));
    assert_eq!(shape("\n"), Ok((vec![], Shape::Absent)));
}

#[test]
fn bad_csv_is_malformed() {
    Reply::of(Format::Csv).assert_malformed(&[
        ("login_page", LOGIN_PAGE),
        ("cut_inside_quotes", b"a,b\n1,\"unfinished"),
        ("cut_at_an_opening_quote", b"a,b\n1,\""),
        ("undeclared_latin_1", b"a\ncaf\xe9\n"),
    ]);
}

#[test]
fn limits_bound_a_row_as_json() {
    let reply = Reply::of(Format::Csv).limited(32, 1);
    assert_eq!(reply.read("a,b\n".repeat(99)).unwrap().records.len(), 98);
    for body in [",".repeat(20), format!("a\n{}", ",".repeat(20)), format!("a\n{}", "x".repeat(30))]
    {
        assert_eq!(reply.read(body), Err(ReadError::TooLarge { limit: 32 }));
    }
}
