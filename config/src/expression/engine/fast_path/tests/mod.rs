mod agreement;
mod bounds;
mod untyped;

use serde_json::{Value, json};

use super::GaveUp;
use crate::expression::engine::Program;
use crate::expression::json::Json;
use crate::expression::tests::generous_limits;
use crate::expression::{Budget, Limits};

#[test]
fn a_mapping_of_renames_and_custom_fields_needs_no_engine() {
    let source = r#"response.{
        "id": $string(Id), "name": FirstName & " " & LastName, "owner": {"id": Owner.Id},
        "emails": [{"email": $lowercase(Email)}], "active": Deleted = false ? "yes" : "no",
        "custom": $sift($, function($v, $k) { $k ~> /__c$/i }) }"#;
    let record = json!({"response": {"Id": 1, "Email": "A@b", "Deleted": false, "Tier__C": 2}});
    let expected = json!({"id": "1", "name": " ", "owner": {}, "emails": [{"email": "a@b"}],
        "active": "yes", "custom": {"Tier__C": 2}});
    assert_eq!(fast(source, &record), Some(expected));
}

#[test]
fn a_mapping_of_an_order_with_lines_needs_no_engine() {
    let source = r#"(
        $money := function($amount) { $string($round($amount, 2)) };
        {
            "buyer": $substringBefore(Email, "@"),
            "lines": Lines[Kind != "note"]^(>Price).{"sku": Sku, "total": $money(Qty * Price)},
            "total": $sum(Lines.(Qty * Price)),
            "accounts": $distinct(Lines.Account)[],
            "by_kind": Lines{Kind: $count(Sku)},
            "note": $filter(Lines, function($line) { $line.Kind = "note" })[-1].Text ~> $capitalize
        })"#;
    let record = json!({"Email": "kim@example.com", "Lines": [
        {"Kind": "item", "Sku": "A", "Qty": 3, "Price": 0.1, "Account": "7"},
        {"Kind": "note", "Text": "by FRIDAY"},
        {"Kind": "item", "Sku": "B", "Qty": 2, "Price": 4.5, "Account": "7"}]});
    let expected = json!({"buyer": "kim", "total": 9.3, "accounts": ["7"], "note": "By friday",
        "lines": [{"sku": "B", "total": "9"}, {"sku": "A", "total": "0.3"}],
        "by_kind": {"item": 2, "note": 0}});
    assert_eq!(fast(source, &record), Some(expected));
}

#[test]
fn a_missing_value_keeps_its_place_in_a_call_of_translate() {
    let source = "$translate([end, status], [['ANY', 'B', 1], ['BLANK', 'A', 2]])";
    assert_eq!(fast(source, &json!({"status": "A"})), Some(json!(2)));
}

#[test]
fn the_time_is_the_same_throughout_an_evaluation() {
    let before = jiff::Timestamp::now().as_millisecond();
    let times = fast("$distinct([[1..500].$millis(), $toMillis($now())])", &json!({})).unwrap();
    let [time] = times.as_array().unwrap().as_slice() else { panic!("{times}") };
    assert!(time.as_i64().unwrap() >= before);
}

#[test]
fn a_long_list_is_written_early_only_where_nothing_looks_into_it() {
    let items: Vec<_> = (0..600).map(|n| json!({"a": n, "b": [{"c": n}]})).collect();
    let root = Json::from_payload(&json!({"items": items})).unwrap();
    for (source, is_written_early) in [
        ("{'rows': items.{'x': a}}", true),
        ("{'rows': [items[a > 3].{'x': a, 'y': b.{'z': c}}]}", true),
        ("($n := 1; {'rows': $n ? $map(items, function($it) { {'x': $it.a} })})", true),
        ("{'rows': items.(a % 2 ? {'x': a} : a)}", true),
        ("{'rows': items}", false),
        ("{'rows': items.b}", false),
        ("{'rows': items.{'x': a}.x}", false),
        ("{'rows': (items.{'x': a})[x > 1]}", false),
        ("{'rows': items.{'x': a}^(>x)}", false),
        ("{'rows': items.{'x': a}{'sum': $sum(x)}}", false),
        ("{'rows': $reverse(items.{'x': a})}", false),
        ("($all := items.{'x': a}; {'rows': $all, 'sum': $sum($all.x)})", false),
        ("{'rows': $map(items, function($it) { {'x': $it.a} })[x < 5]}", false),
        ("{'rows': $map(items, function($it) { {'x': $it.a} }) ~> $reverse}", false),
    ] {
        let program = Program::compile(source).unwrap();
        let run = |budget| program.fast_path.as_ref()?.run(&root, &root, &budget).ok()?;
        let [plain, early] = [Budget::start, Budget::start_for_text]
            .map(|start| run(start(generous_limits())).unwrap_or_else(|| panic!("{source}")));
        assert_eq!(plain != early, is_written_early, "{source}");
        let [plain, early] = [plain, early].map(|result| {
            let mut text = Vec::new();
            result.write(&mut text, usize::MAX).map(|()| text).unwrap()
        });
        assert!(plain == early, "{source}");
    }
}

/// What the fast path alone gives, or `None` if it leaves the expression to the engine.
fn fast(source: &str, record: &Value) -> Option<Value> {
    fast_within(source, record, generous_limits())
}

fn fast_within(source: &str, record: &Value, limits: Limits) -> Option<Value> {
    let (program, root) = (Program::compile(source).unwrap(), Json::from_payload(record).unwrap());
    match program.fast_path.as_ref()?.run(&root, &root, &Budget::start(limits)) {
        Ok(value) => Some(value.map_or(json!("(nothing)"), |value| value.to_value())),
        Err(GaveUp) => None,
    }
}
