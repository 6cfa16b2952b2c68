use std::sync::Arc;

use serde_json::{Value, json};

use super::*;
use crate::expression::tests::generous_limits;

#[test]
fn layers_merge_and_remote_data_keeps_every_byte() {
    let rules = layers(&[
        json!(
            "response.{'id': id, 'a': {'x': 1, 'list': [1]}, 'remote_data': 0, 'page': $query.page}"
        ),
        json!("missing"),
        json!({"a.list": "[2]", "a.note": "note"}),
    ]);
    let mapped = concat!(
        r#"{"id":"1234567890123456789","a":{"x":1,"list":[2],"note":"cut �"},"page":2,"#,
        r#""remote_data":RECORD}"#
    );
    assert_eq!(map(rules, true, &[]).unwrap(), mapped.replace("RECORD", RECORD));
}

#[test]
fn with_no_layers_the_record_stands() {
    let mapped = map(RecordRules::default(), false, &["note", "tags.secret", "no.such"]);
    assert_eq!(
        mapped.unwrap(),
        r#"{"id":"1234567890123456789","price":1.1,"tags":[{"response":1}]}"#
    );
}

#[test]
fn an_expression_runs_on_the_record_unless_a_path_starts_at_response() {
    for (source, expected) in [
        ("{'a': price, 'b': query.page}", r#"{"a":1.1}"#),
        ("{'a': response.price, 'b': query.page}", r#"{"a":1.1,"b":2}"#),
        ("{'a': $response.price * 10, 'b': $query.page}", r#"{"a":11,"b":2}"#),
        ("tags.{'a': response}", r#"{"a":1}"#),
    ] {
        assert_eq!(map(layers(&[json!(source)]), false, &[]).unwrap(), expected);
    }
    assert_eq!(layers(&[json!("{'a': query.page}")]).reads("query"), Reads::Nothing);
    assert!(layers(&[json!("{'a': response.a & query.page}")]).reads("query").includes("page"));
}

#[test]
fn the_filter_sees_the_providers_record() {
    for (source, kept) in
        [("price > 1", true), ("response.price > query.page", false), ("x", false)]
    {
        let filter = Some(Expression::compile(source).unwrap());
        let mapper = mapper(RecordRules { filter, ..RecordRules::default() }, true, &[]);
        assert_eq!(mapper.keeps(RECORD.as_bytes(), generous_limits()), Ok(kept));
    }
}

#[test]
fn reshape_replaces_the_record_and_can_move_remote_data() {
    for (reshape, expected) in [
        ("{'cost': response.cost, 'raw': response.remote_data}", r#"{"cost":1.1,"raw":RECORD}"#),
        ("$append([], {'data': remote_data})", r#"[{"data":RECORD}]"#),
        ("cost", "1.1"),
        ("missing", "null"),
    ] {
        let reshape = Some(Mapping::compile(&json!(reshape)).unwrap());
        let rules = RecordRules { reshape, ..layers(&[json!({"cost": "price"})]) };
        assert_eq!(map(rules, true, &[]).unwrap(), expected.replace("RECORD", RECORD));
    }
}

#[test]
fn a_failure_leaves_the_output_as_it_was() {
    let small = Limits { max_bytes: 16, ..generous_limits() };
    for (layer, record, limits, code) in [
        ("[1]", RECORD, generous_limits(), "C1002"),
        ("{}", "{\"cut\": ", generous_limits(), "C1001"),
        ("{'a': note + 1}", RECORD, generous_limits(), "T2001"),
        ("{'a': $}", RECORD, small, "U1001"),
    ] {
        let mut out = b"[".to_vec();
        let mapper = mapper(layers(&[json!(layer)]), true, &[]);
        assert_eq!(mapper.map(record.as_bytes(), &mut out, limits).unwrap_err().code(), code);
        assert_eq!(out, b"[");
    }
}

#[test]
fn a_record_that_is_repeated_is_not_copied_without_bound() {
    let repeats = (0..200).map(|n| format!("'{n}': $")).collect::<Vec<_>>().join(",");
    let repeats = json!(format!("{{'all': {{{repeats}}}}}"));
    let limits = Limits { max_bytes: 1000, ..generous_limits() };
    for (definitions, exclude) in [
        (vec![repeats.clone()], ["all"].as_slice()),
        (vec![repeats.clone(), repeats, json!("{'all': 0}")], &[]),
    ] {
        let mapper = mapper(layers(&definitions), false, exclude);
        let error = mapper.map(RECORD.as_bytes(), &mut Vec::new(), limits).unwrap_err();
        assert_eq!(error.code(), "U1001");
    }
}

#[test]
fn a_table_formats_translates_and_defaults() {
    let table = json!({
        "name.first": {"from": "body.first", "format": ["trim", "capitalize", {"truncate": 3}]},
        "name.last": "body.last",
        "state": {"from": "body.state", "translate": {"a": "active"}},
        "kind": {"from": "[body.none, body.state]", "translate": [["BLANK", "A", "plain"]]},
        "sizes": {"from": "body.sizes", "format": "integer"},
        "born": {"from": "body.born", "format": {"convert_date": {"from": "%m/%d/%Y", "to": "date"}}},
        "paid": {"from": "body.paid", "format": "boolean", "default": false},
        "source": {"default": "api"},
        "lines": {"from": "body.line", "fields": {"sku": "item", "for": "$body.state"}},
    });
    let body = json!({"first": " aDELE", "state": "A", "born": "01/31/1990", "paid": "",
        "sizes": ["007", -2.9, "12345678901234567890.5"], "line": {"item": 1}});
    let mapping = Mapping::compile(&table).unwrap();
    let expected = json!({"name": {"first": "Ade"}, "state": "active", "kind": "plain",
        "sizes": [7, -2, "12345678901234567890"], "born": "1990-01-31", "paid": false,
        "source": "api", "lines": [{"sku": 1, "for": "A"}]});
    let scope = Scope::default().with("body", &body);
    assert_eq!(mapping.evaluate(&scope, generous_limits()), Ok(Some(expected)));
    assert_eq!(mapping.field_names().unwrap()[..2], ["name", "state"]);
    assert!(mapping.reads("body").includes("born") && !mapping.reads("body").includes("item"));
}

#[test]
fn fields_that_lie_inside_each_other_merge_in_their_order() {
    for (table, expected) in [
        (
            json!({"a.x": "price", "b": "id", "a.y.z": "price", "c.d": "none"}),
            r#"{"a":{"x":1.1,"y":{"z":1.1}},"b":"1234567890123456789"}"#,
        ),
        (json!({"a": "tags[0]", "a.secret": "price"}), r#"{"a":{"response":1,"secret":1.1}}"#),
        (json!({"a.secret": "price", "a": "tags[0]"}), r#"{"a":{"secret":"x","response":1}}"#),
        (json!({"a.b": "price", "a.b.c": "price"}), r#"{"a":{"b":{"c":1.1}}}"#),
    ] {
        assert_eq!(map(layers(&[table]), false, &[]).unwrap(), expected);
    }
}

#[test]
fn the_format_date_agrees_with_the_function() {
    let table = Mapping::compile(&json!({"day": {"from": "text", "format": "date"}})).unwrap();
    let function = json!("{'day': $convertDate(text, {'to': 'date'})}");
    let function = Mapping::compile(&function).unwrap();
    let days = ["2024-02-29", "2023-02-29", "1000-01-01", "9999-12-31", "0000-00-00", "20240229"];
    let rests = [
        "",
        " ",
        "x",
        "-08:00",
        "T23:59:60Z",
        "T23:30:00-08:00",
        "T00:30+14:00[UTC]",
        "T24:00",
        " 01:02:03 +0100",
    ];
    let mut read = 0;
    for text in days.iter().flat_map(|day| rests.map(|rest| format!("{day}{rest}"))) {
        let scope = Scope::default().with("text", &json!(text));
        let [one, other] =
            [&table, &function].map(|it| it.evaluate(&scope, generous_limits()).ok());
        assert_eq!(one, other, "{text}");
        read += usize::from(one.is_some());
    }
    assert!(read > 30);
}

#[test]
fn a_failing_field_is_named() {
    let failure = |field| {
        let table = json!({"tags": {"from": "tags", "fields": {"id": field}}});
        map(layers(&[table]), true, &[]).unwrap_err()
    };
    let missing = failure(json!({"from": "uid", "required": true}));
    assert_eq!(missing.raised(), Some("`id` is required, and `uid` has no value"));
    assert_eq!(
        failure(json!({"from": "secret", "format": "number"})).to_string(),
        "field `tags.id`: the value does not fit its `format` (C1004)"
    );
}

#[test]
fn a_fault_in_a_table_has_a_path_and_a_suggestion() {
    for (field, expected) in [
        (json!({"from": "a", "formt": 1}), "x.formt: unknown key `formt`; did you mean `format`?"),
        (
            json!({"from": "a", "format": "lowercse"}),
            "x.format: unknown format `lowercse`; did you",
        ),
        (json!({"from": "a", "format": "truncate"}), "x.format: `truncate` takes a length"),
        (
            json!({"from": "a", "translate": [[1, 2], [1]]}),
            "x.translate: expected a table, or rows",
        ),
        (json!({"from": "a", "fields": {"y": "$nope()"}}), "x.fields.y: Unknown function $nope"),
        (json!({"required": true}), "x: a field needs `from`"),
    ] {
        let error = Mapping::compile(&json!({"x": field})).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn objects_merge_and_all_else_replaces() {
    let (mut base, over) =
        (json!({"a": {"x": 1}, "b": [1], "c": 1}), json!({"a": {"y": 2}, "b": [], "c": null}));
    let both = layers(&[json!(base.to_string()), json!(over.to_string())]).layers;
    deep_merge(&mut base, over);
    assert_eq!(base, json!({"a": {"x": 1, "y": 2}, "b": [], "c": null}));
    assert_eq!(evaluate_layers(&both, &Scope::default(), generous_limits()), Ok(Some(base)));
    assert_eq!(both[0].field_names().unwrap(), ["a", "b", "c"]);
}

#[test]
fn everything_can_move_to_another_thread() {
    fn shareable<T: Clone + Send + Sync + 'static>(value: T) -> T {
        std::thread::spawn(move || value).join().unwrap()
    }
    let mapper = shareable(mapper(layers(&[json!("{'a': note + 1}")]), true, &[]));
    let error = mapper.map(RECORD.as_bytes(), &mut Vec::new(), generous_limits()).unwrap_err();
    assert_eq!(shareable(error).code(), "T2001");
}

fn layers(definitions: &[Value]) -> RecordRules {
    let layers = definitions.iter().map(|layer| Mapping::compile(layer).unwrap()).collect();
    RecordRules { layers, ..RecordRules::default() }
}

fn mapper(rules: RecordRules, remote_data: bool, exclude: &[&str]) -> RecordMapper {
    let exclude_fields = exclude.iter().map(|field| field.to_string()).collect();
    let scope = Scope::default().with("query", &json!({"page": 2}));
    RecordMapper::new(Arc::new(rules), scope, RecordOptions { remote_data, exclude_fields })
}

fn map(rules: RecordRules, remote_data: bool, exclude: &[&str]) -> Result<String, EvalError> {
    let mut out = Vec::new();
    mapper(rules, remote_data, exclude).map(RECORD.as_bytes(), &mut out, generous_limits())?;
    Ok(String::from_utf8(out).unwrap())
}

const RECORD: &str = r#"{"id": 1234567890123456789, "price": 1.10, "note": "cut \ud83d",
    "tags": [{"response": 1, "secret": "x"}]}"#;
