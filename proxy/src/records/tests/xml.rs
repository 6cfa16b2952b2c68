use serde_json::json;

use super::*;

fn reply(dotted: &str) -> Reply {
    Reply::of(Format::Xml).at(dotted)
}

fn converted(xml: &str) -> Value {
    parse(reply("").document(xml).unwrap())
}

#[test]
fn attributes_text_and_repeats_have_their_places() {
    let xml = r#"<?xml version="1.0"?><!-- a > b -->
        <order id="7" note='a > "b"'>
          <line>1</line><total currency="EUR">9.50</total><line> 2 </line><memo/>
          <p>Ask <b>Ann</b> first</p>
        </order >"#;
    let order = json!({
        "@id": "7", "@note": "a > \"b\"", "line": ["1", " 2 "],
        "total": {"@currency": "EUR", "#text": "9.50"}, "memo": "",
        "p": {"b": "Ann", "#text": "Ask  first"},
    });
    assert_eq!(converted(xml), json!({"order": order}));
}

#[test]
fn references_and_cdata_become_text() {
    let xml = "<a b='&lt;&#10;\n'>&amp;&#233;&#x1F600;<![CDATA[<&amp;]]]]><!-->-->\r\n</a>";
    assert_eq!(converted(xml), json!({"a": {"@b": "<\n ", "#text": "&é😀<&amp;]]\n"}}));
}

#[test]
fn prefixes_are_dropped_and_names_that_then_clash_form_an_array() {
    let xml = r#"<s:a xmlns="u" xmlns:s="v" s:id="1" t:id="2"><s:b>3</s:b><b>4</b></s:a>"#;
    assert_eq!(converted(xml), json!({"a": {"@id": ["1", "2"], "b": ["3", "4"]}}));
    assert_eq!(reply("env:a.b").values(xml), json!(["3", "4"]));
}

#[test]
fn nil_is_null() {
    let xml = r#"<a><b xsi:nil="true"/><c i:nil="1"></c><d xsi:nil="false"/></a>"#;
    assert_eq!(converted(xml), json!({"a": {"b": null, "c": null, "d": ""}}));
}

#[test]
fn one_element_and_many_give_the_same_shape() {
    for count in [1, 3] {
        let items = "<item><item>x</item></item>\n".repeat(count);
        let xml = format!(r#"<r total="3"><items>{items}</items><next>c2</next></r>"#);
        let page = reply("r.items.item").read(xml).unwrap();
        let surround = json!({"r": {"@total": "3", "items": {"item": []}, "next": "c2"}});
        assert_eq!(page.records, vec![r#"{"item":"x"}"#; count]);
        assert_eq!((page.shape, page.surround), (Shape::List, Some(surround)));
    }
}

#[test]
fn a_path_may_be_empty_name_the_root_or_pick_by_number() {
    let xml = "<r><g><i>1</i></g><g><i>2</i></g></r>";
    assert_eq!(reply("").values(xml), json!([{"i": "1"}, {"i": "2"}]));
    assert_eq!(reply("r").values(xml), json!([{"g": [{"i": "1"}, {"i": "2"}]}]));
    assert_eq!(reply("r.g.i").values(xml), json!(["1", "2"]));
    assert_eq!(reply("r.g.1.i").values(xml), json!(["2"]));
}

#[test]
fn a_missing_list_is_told_from_another_document() {
    for (xml, shape) in [
        ("<r/>", Shape::Absent),
        ("<r><items>\n</items></r>", Shape::Absent),
        ("<r><items>denied</items></r>", Shape::NotAList),
        ("<error><code>7</code></error>", Shape::NotAList),
    ] {
        let page = Page { records: vec![], surround: Some(converted(xml)), shape };
        assert_eq!(reply("r.items.item").read(xml), Ok(page), "{xml}");
    }
    assert_eq!(reply("r.i").read("<r><i x:nil='true'/></r>").unwrap().shape, Shape::Absent);
    assert_eq!(reply("r.i").read("").unwrap().surround, None);
}

#[test]
fn a_record_and_the_members_before_it_are_known_before_the_end() {
    let mut reader = reply("r.i").reader();
    reader.push("<r ok='no'><total>2</total><i>1</i><i>2".into());
    assert_eq!(reader.next(), Ok(Next::Record(b"\"1\"")));
    assert_eq!(reader.next(), Ok(Next::NeedInput));
    assert_eq!(
        reader.surround().unwrap(),
        Some(json!({"r": {"@ok": "no", "total": "2", "i": []}}))
    );
}

#[test]
fn a_doctype_is_stepped_over() {
    for doctype in [
        r#"<!DOCTYPE a SYSTEM "http://dtd.example/a[1].dtd">"#,
        r#"<!DOCTYPE a [ <!ELEMENT html ANY> <!-- ]> --> <!ENTITY e "]>"> %p; ]>"#,
    ] {
        assert_eq!(reply("a").values(format!("{doctype}<a>1</a>")), json!(["1"]), "{doctype}");
    }
}

#[test]
fn bad_xml_is_malformed() {
    reply("a.b").assert_malformed(&[
        ("login_page", LOGIN_PAGE),
        ("page_without_a_doctype", b"<HTML><body/></HTML>"),
        ("json", b"{\"a\": 1}"),
        ("declared_entity", b"<!DOCTYPE a [<!ENTITY e 'x'>]><a>&e;</a>"),
        ("external_entity", b"<!DOCTYPE a [<!ENTITY e SYSTEM 'e.txt'>]><a b='&e;'/>"),
        ("bare_ampersand", b"<a>x & y</a>"),
        ("cut_after_a_record", b"<a><b>1</b>"),
        ("cut_in_a_tag", b"<a><b>1</b></a"),
        ("cut_after_the_declaration", b"<?xml version='1.0'?>"),
        ("crossed_tags", b"<a><b></a></b>"),
        ("stray_end_tag", b"<a/></a>"),
        ("two_roots", b"<a/><a/>"),
        ("trailing_garbage", b"<a/>x"),
        ("unquoted_attribute", b"<a b=1/>"),
        ("nameless_tag", b"<a><></></a>"),
        ("name_that_imitates_an_attribute", b"<a><x:@id/></a>"),
    ]);
}

#[test]
fn limits_bound_a_record_and_the_surround_but_not_the_list() {
    let reply = reply("a.b").limited(64, 3);
    let inside = |tags: &str| reply.read(format!("<a>{tags}</a>"));
    let too_large = Err(ReadError::TooLarge { limit: 64 });
    assert_eq!(inside(&"\n  <b><c>1</c></b>".repeat(99)).unwrap().records.len(), 99);
    assert_eq!(inside(&format!("<b>{}</b>", "<c/>".repeat(99))), too_large);
    assert_eq!(inside(&"<c/>".repeat(99)), too_large);
    assert_eq!(inside("<b><c><d/></c></b>"), Err(ReadError::TooDeep { limit: 3 }));
}
