//! The fast path gives up where it cannot keep to its quota. No clock is needed for that.

use std::time::Duration;

use serde_json::{Value, json};

use super::{fast, fast_within};
use crate::expression::engine::Program;
use crate::expression::json::Json;
use crate::expression::tests::generous_limits;
use crate::expression::{Budget, Limits};

#[test]
fn what_would_grow_without_bound_is_left_to_the_engine() {
    let record = json!({"text": "a".repeat(1000), "list": Vec::from_iter(0..50)});
    // Each works for a small N, so it is the quota that stops it for a large one.
    for form in [
        "$count([1..$power(N, 4)])",
        "$length($pad('', $power(N, 4)))",
        "$count([1..N].$$.list.$$.list)",
        "$count([1..N][$$.list[$$.list[false]]])",
        "$length($reduce([1..N], function($all, $n) { $all & $all }, text))",
        "$length($reduce([1..N], function($all, $n) { $replace($all, 'a', 'aa') }, text))",
        "$length($reduce([1..N], function($all, $n) { $replace($all, /^a+/, '$0$0') }, text))",
        "$length($reduce([1..N], function($all, $n) { $string([$all]) }, '\"'))",
        "$length($reduce([1..N], function($all, $n) { $join(['', '', ''], $all) }, text))",
        "$length($reduce([1..N], function($all, $n) { $quoteSql($all) }, \"'\"))",
        "$count($reduce([1..N], function($all, $n) { $append($all, $all) }, list))",
        "$exists($reduce([1..N], function($all, $n) { {'a': $all, 'b': $all} }, 1))",
        "$exists($reduce([1..N], function($all, $n) { [[$all], [$all]] }, 1))",
        "$exists($reduce([1..N], function($all, $n) { {'k': $all[[0, 0]]} }, {}))",
        "$exists($reduce([1..N], function($all, $n) { $zip([$all], [$all]) }, {}))",
        "$exists($reduce([1..N], function($all, $n) { ['a', 'b']{$: $all} }, {}))",
        "$exists($reduce([1..N], function($all, $n) { $mapValues([1, 1], {'1': $all}) }, 1))",
        "$exists($reduce([1..N * 9], function($all, $n) { {'k': $all} }, 1))",
        "$exists($reduce([1..N], function($all, $n) { $groupBy($merge([$all, {'k': 1}]), 'k') }, {}))",
        "$count($distinct([1..N * 9].{'k': $}))",
    ] {
        assert!(fast(&form.replace('N', "2"), &record).is_some(), "{form}");
        assert_eq!(fast(&form.replace('N', "99"), &record), None, "{form}");
    }
}

#[test]
fn functions_that_call_each_other_are_bounded_and_none_can_call_itself() {
    let doubling = |count: usize| {
        let define = |n| format!("$f{} := function() {{ $f{n}() + $f{n}() }};", n + 1);
        let functions: String = (0..count).map(define).collect();
        format!("($f0 := function() {{ 1 }}; {functions} $f{count}())")
    };
    assert_eq!(fast(&doubling(10), &json!({})), Some(json!(1024)));
    assert_eq!(fast(&doubling(40), &json!({})), None);
    for source in [
        "($f := function($n) { $n ? $f($n - 1) : 0 }; $f(1))",
        "($f := function() { 1 }; ($f := function() { $f() }; $f()))",
        "($f := function($g) { $g($g) }; $f($f))",
    ] {
        assert!(Program::compile(source).unwrap().fast_path.is_none(), "{source}");
    }
}

#[test]
fn the_deepest_expression_on_the_deepest_value_fits_a_small_stack() {
    let chain = |count: usize| {
        let define = |n| {
            format!("$f{} := function($v) {{ $sort([1, 2], function() {{ $f{n}($v) }}) }};", n + 1)
        };
        let functions: String = (0..count).map(define).collect();
        format!("($f0 := function($v) {{ $string($v) }}; {functions} $f{count}(deep))")
    };
    let deep = (0..250).fold(json!(1), |inner, _| json!({"k": inner}));
    let record = json!({"deep": deep, "to raise the quota": "a".repeat(100_000)});
    let root = Json::from_payload(&record).unwrap();
    for (count, is_answered) in [(48, true), (500, false)] {
        let fast_path = Program::compile(&chain(count)).unwrap().fast_path.unwrap();
        let run = || fast_path.run(&root, &root, &Budget::start(generous_limits())).is_ok();
        let thread = std::thread::Builder::new().stack_size(512 << 10);
        let answered = std::thread::scope(|scope| thread.spawn_scoped(scope, run).unwrap().join());
        assert_eq!(answered.unwrap(), is_answered);
    }
}

#[test]
fn the_quota_grows_with_the_input_and_no_faster() {
    let lines = (0..20_000).map(|n| json!({"sku": format!("item-{n}"), "quantity": 2, "price": n}));
    let record = json!({"lines": lines.collect::<Value>()});
    let linear = "$count(lines[quantity > 0]^(>price).{'id': sku, 'total': quantity * price})";
    assert_eq!(fast(linear, &record), Some(json!(20_000)));
    assert_eq!(fast("lines[price = $max($$.lines.price)]", &record), None);

    assert_eq!(
        fast_within(linear, &record, Limits { max_bytes: 1 << 20, ..generous_limits() }),
        None
    );
    assert_eq!(
        fast_within(linear, &record, Limits { time: Duration::ZERO, ..generous_limits() }),
        None
    );
}

#[test]
fn one_step_that_cannot_be_interrupted_stays_short() {
    let record = |length| json!({"text": "a".repeat(length)});
    for source in ["$contains(text, /(a|b)*c/)", "$capitalize(text)"] {
        assert!(fast(source, &record(1000)).is_some(), "{source}");
        assert_eq!(fast(source, &record(2 << 20)), None, "{source}");
    }
    assert_eq!(fast("$convertNotionToMarkdown([])", &json!({})), None);
}

#[test]
fn the_shared_budget_pays_for_a_result_and_not_for_giving_up() {
    let root = Json::from_payload(&json!({})).unwrap();
    let budget = Budget::start(Limits { max_bytes: 64 << 10, ..generous_limits() });
    let answers = |source| {
        let fast_path = Program::compile(source).unwrap().fast_path.unwrap();
        (0..100).filter(|_| fast_path.run(&root, &root, &budget).is_ok()).count()
    };
    assert_eq!(answers("[1..1000] + 1"), 0);
    assert_eq!(answers("$count([1..1000])"), 100);
    assert_eq!(answers("[1..1000]"), 5);
}
