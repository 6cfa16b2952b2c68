use serde_json::json;

use super::*;
use crate::records::write::{WriteError, form, multipart, xml};

#[test]
fn xml_reads_back_as_it_was_written() {
    let value = json!({"order": {
        "@note": "\"><x a=\"\n", "line": ["1", {"@n": "2", "#text": "</line>&]]>\r"}],
        "memo": null, "empty": "",
    }});
    assert_eq!(parse(Reply::of(Format::Xml).document(xml(&value).unwrap()).unwrap()), value);
}

#[test]
fn xml_keeps_prefixes_order_and_digits() {
    let value = parse(r#"{"s:a": {"z": 1.50, "@xmlns:s": "u", "@gone": null, "b": true}}"#);
    let expected = r#"<s:a xmlns:s="u"><z>1.50</z><b>true</b></s:a>"#;
    assert!(xml(&value).unwrap().ends_with(expected.as_bytes()));
}

#[test]
fn xml_refuses_what_it_cannot_spell() {
    for key in ["", "a b", "a><b", "1a", "!--", "@", "@a=\"\" b"] {
        assert_eq!(xml(&json!({"r": {key: "x"}})), Err(WriteError::InvalidName), "{key}");
    }
    assert_eq!(xml(&json!({"r": "\u{0}"})), Err(WriteError::InvalidCharacter));
    for value in [
        json!("text"),
        json!({"a": 1, "b": 2}),
        json!({"r": [1, 2]}),
        json!({"r": {"a": [[1]]}}),
        json!({"r": {"@a": {}}}),
    ] {
        assert!(matches!(xml(&value), Err(WriteError::Shape(_))), "{value}");
    }
}

#[test]
fn a_form_nests_in_brackets() {
    let value = json!({"a&b": "c=d é", "m": {"k": true, "gone": null}, "l": [{"n": 1}, "x"]});
    let expected = "a%26b=c%3Dd+%C3%A9&m%5Bk%5D=true&l%5B0%5D%5Bn%5D=1&l%5B1%5D=x";
    assert_eq!(form(&value).unwrap(), expected.as_bytes());
    assert!(matches!(form(&json!([1])), Err(WriteError::Shape(_))));
}

#[test]
fn multipart_writes_fields_and_files_and_keeps_names_in_their_headers() {
    let (content_type, body) = multipart(&json!({
        "tag\"\r\nX: y": ["a", 1], "gone": null, "meta": {"filename": "f"},
        "file": {"filename": "a\\\".txt", "content_type": "text/plain", "content_base64": "aG\nk="},
    }))
    .unwrap();
    let boundary = content_type.strip_prefix("multipart/form-data; boundary=").unwrap();
    let expected = "\
        --B\nContent-Disposition: form-data; name=\"tag%22%0D%0AX: y\"\n\na\n\
        --B\nContent-Disposition: form-data; name=\"tag%22%0D%0AX: y\"\n\n1\n\
        --B\nContent-Disposition: form-data; name=\"meta\"\n\
        Content-Type: application/json\n\n{\"filename\":\"f\"}\n\
        --B\nContent-Disposition: form-data; name=\"file\"; filename=\"a%5C%22.txt\"\n\
        Content-Type: text/plain\n\nhi\n\
        --B--\n";
    let body = String::from_utf8(body).unwrap();
    assert_eq!(body.replace(boundary, "B"), expected.replace('\n', "\r\n"));
}

#[test]
fn multipart_refuses_a_file_that_is_described_wrongly() {
    for file in [
        json!({"filename": "a", "content": "x", "content_type": "a/b\r\nX: y"}),
        json!({"filename": "a", "content_base64": "not base64!"}),
        json!({"filename": "a", "content": "x", "content_base64": "eA=="}),
        json!({"filename": 1, "content": "x"}),
    ] {
        assert!(matches!(multipart(&json!({"f": file})), Err(WriteError::InvalidFile(_))));
    }
}
