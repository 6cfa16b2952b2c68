use std::time::Duration;

use serde_json::{Value, json};

use super::{EvalError, Expression, Limits, Reads, Scope};

#[test]
fn a_named_value_is_a_member_and_a_variable() {
    let scope = Scope::default().with("query", &json!({"a": 1, "b": 2}));
    assert_eq!(run("query.a + $query.b", &scope).unwrap(), Some(json!(3)));
    assert_eq!(run("query.c", &scope).unwrap(), None);
    assert!(!Expression::compile("query.c").unwrap().is_true(&scope, generous_limits()).unwrap());
}

#[test]
fn no_digit_changes() {
    let text = br#"[1234567890123456789, 0.1234567890123456789, 1e999, 1e-999,
        9007199254740991, 0.30000000000000004, 1.50, 1E3, -0.0]"#;
    let expected = concat!(
        r#"["1234567890123456789","0.1234567890123456789","1e999","1e-999","#,
        "9007199254740991,0.30000000000000004,1.5,1000,0]"
    );
    let scope = Scope::default().with_json("all", text).unwrap();
    assert_eq!(run("all", &scope).unwrap().unwrap().to_string(), expected);
    assert_eq!(run("$append(all, [])", &scope).unwrap().unwrap().to_string(), expected);

    let scope = Scope::default().with("id", &json!(1234567890123456789_u64));
    assert_eq!(run("id", &scope).unwrap(), Some(json!("1234567890123456789")));
}

#[test]
fn a_source_that_cannot_run_does_not_compile() {
    let cause = |source: &str| Expression::compile(source).unwrap_err().to_string();
    assert_eq!(
        cause("a & $lowercse(b)"),
        "Unknown function $lowercse; did you mean `lowercase`? (at position 4)"
    );
    assert!(cause("a ~> $sortnodes").contains("did you mean `sortNodes`?"));
    assert!(cause("a[").contains("before end of expression"));
    assert!(cause("$map(a, $eval)").contains("$eval is not available"));
    assert!(cause("$__maxBytes := 1").contains("reserved"));
    assert!(cause("$match(a, /a**/)").contains("Invalid regular expression"));
    assert!(Expression::compile("($twice := function($n) { 2 * $n }; $twice(1))").is_ok());
}

#[test]
fn a_deep_source_is_refused_or_runs_on_an_ordinary_stack() {
    for depth in [99, 190, 450, 999, 20_000] {
        let nested =
            |open: &str, close: &str| format!("{}a{}", open.repeat(depth), close.repeat(depth));
        let pattern = |open, close| format!("$contains('a', /{}/)", nested(open, close));
        let forms =
            [("(", ")"), ("[", "]"), ("{'k':", "}"), ("a&", ""), ("a?a:", ""), ("$not(", ")")];
        for source in forms.map(|(open, close)| nested(open, close)) {
            let outcome = Expression::compile(&source).map(|_| run(&source, &Scope::default()));
            assert_eq!(matches!(outcome, Ok(Ok(_))), depth < 200, "{source}");
        }
        for source in [pattern("(", ")"), pattern("b|", "")] {
            if Expression::compile(&source).is_ok() {
                assert_eq!(value(&source), json!(true));
            }
        }
    }
}

#[test]
fn deep_values_are_refused() {
    let text = "[".repeat(100_000);
    assert_eq!(Scope::default().with_json("a", text.as_bytes()).unwrap_err().code(), "U1001");
    let deep = (0..300).fold(json!(1), |inner, _| Value::Array(vec![inner]));
    assert_eq!(run("1", &Scope::default().with("a", &deep)).unwrap_err().code(), "U1001");
    for depth in [900, 5000] {
        let built = format!("$reduce([1..{depth}], function($inner, $n) {{ {{'k': $inner}} }})");
        assert_eq!(error(&built).code(), "U1001");
        assert_eq!(error(&format!("$count($flatten({built}))")).code(), "U1001");
    }
    assert_eq!(error("($f := function($n) { 1 + $f($n) }; $f(0))").code(), "D1011");
}

#[test]
fn an_error_shows_where_but_never_what() {
    let scope = Scope::default().with("a", &json!("s3cret"));
    for (source, code, position) in [
        ("1 + $number(a)", "D3030", 4),
        ("{'é': 1, 'n': a * 2}", "T2001", 14),
        ("[[1..2], $pad(a, a)]", "T0410", 9),
        ("[1..a]", "T2004", 1),
        ("$convertDate(a)", "T0410", 0),
        ("$error(a)", "D3137", 0),
    ] {
        let error = run(source, &scope).unwrap_err();
        assert_eq!((error.code(), error.position()), (code, Some(position)), "{source}");
        assert!(!format!("{error} {error:?} {scope:?}").contains("s3cret"));
        assert_eq!(error.raised(), (code == "D3137").then_some("s3cret"));
    }
}

#[test]
fn what_would_grow_past_the_size_limit_is_stopped() {
    let limits = Limits { max_bytes: 64 << 10, ..generous_limits() };
    let scope = Scope::default().with("text", &json!("a".repeat(60_000)));
    for source in [
        "$count([1..9999999])",
        "$length($pad('', 9999999))",
        "$count($split(text, ''))",
        "$length($replace(text, 'a', text))",
        "$length($replace(text, /a/, text))",
        "$length($replace(text, /.+/, $pad('', 9000, '$0')))",
        "$length($reduce([1..99], function($all, $n) { $all & $all }, 'a'))",
        "$count([1..999].($text & $))",
        "$count([1..999].[1..999])",
        "$count({'n': [1..60]}.n@$a.n@$b.$a)",
        "($parts := [1..9].$pad('', 999); $count($map([1..999], function($n) { $join($parts) })))",
        "{'a': text, 'b': text}",
        "$reduce([1..40], function($all, $n) { {'a': $all, 'b': $all} }, 1) + 1",
        "$boolean($reduce([1..60], function($all, $n) { [[$all], [$all], [$all]] }, 1))",
    ] {
        let error = Expression::compile(source).unwrap().evaluate(&scope, limits).unwrap_err();
        assert_eq!(error.code(), "U1001", "{source}");
    }
}

#[test]
fn a_value_that_repeats_a_part_is_stopped_however_it_is_made() {
    let limits = Limits { max_bytes: 16 << 10, ..generous_limits() };
    for twice in [
        "{'w': 0, 'x': 0, 'y': 0, 'a': $a, 'b': $a}",
        "[0, 0, 0, [$a], [$a]]",
        "{'k': $append($a, $a)}",
        "{'k': $zip($a, $a)}",
        "{'k': [1, 2].$a}",
        "{'k': [1, 2].$a^(1)}",
        "{'k': $a[[0, 0]]}",
        "{'k': $a.**}",
        "{'k': $a@$x.[1, 2]{'k': $x}}",
        "{'k': {'a': $a, 'n': [1, 2]}.n@$n.a}",
        "['x', 'y']{$: $a}",
        "{'k': [1, 2] ~> $map(function($x) { $lookup({'a': $a}, 'a') })}",
        "{'k': $map(['a', 'a'], $lookup({'a': $a}, ?))}",
        "$map([1, 2], function($x) { $a })",
        "$each({'x': 1, 'y': 2}, function($x) { $a })",
        "($f := $append; $f({'k': $a}, {'k': $a}))",
        "($f := $map; $f([1, 2], function($x) { $a }))",
        "$match('', function($s) { {'start': 0, 'match': $a,
            'next': function() { {'start': 0, 'match': $a, 'next': function() { () }} }} })",
        "{'x': {}, 'y': {}} ~> |*|{'k': $a}|",
    ] {
        let source =
            format!("$exists($reduce([1..24], function($a, $n) {{ {twice} }}, {{'k': 1}}))");
        let outcome = Expression::compile(&source).unwrap().evaluate(&Scope::default(), limits);
        assert_eq!(
            outcome.map_err(|error| error.code().to_owned()),
            Err("U1001".into()),
            "{twice}"
        );
    }
    assert!(error("($f := $zip; $f([1], [2]))").raised().unwrap().contains("by its name"));
    assert_eq!(value("($zip := '10115'; $zip)"), json!("10115"));
}

#[test]
fn nothing_runs_on_a_value_that_was_refused() {
    let limits = Limits { max_bytes: 16 << 10, ..generous_limits() };
    let source = "($list := [1..900]; 1 + $error($type($map([1..90], function($n) { $list }))))";
    let error = Expression::compile(source).unwrap().evaluate(&Scope::default(), limits);
    assert_eq!(
        error.unwrap_err().to_string(),
        "a value is larger than the size limit (U1001 at position 37)"
    );
}

#[test]
fn a_table_that_is_read_for_each_item_is_not_counted_each_time() {
    let limits = Limits { max_bytes: 64 << 10, ..generous_limits() };
    let table: Value = (0..1000).map(|n| (n.to_string(), json!({"n": n}))).collect();
    let scope = Scope::default().with("table", &table);
    for source in [
        "$map([0..299], function($n) { $lookup($table, $string($n)) })",
        "[0..299].$lookup($$.table, $string())",
        "[0..299].$$.table.`7`",
        "$reduce([0..299], function($all, $n) { $append($all, $lookup($table, $string($n))) }, [])",
    ] {
        let count = Expression::compile(&format!("$count({source})")).unwrap();
        assert_eq!(count.evaluate(&scope, limits), Ok(Some(json!(300))), "{source}");
    }
}

#[test]
fn a_repeated_group_takes_only_a_text_that_it_has_room_for() {
    let scope = Scope::default().with("long", &json!("a".repeat(500_000)));
    for source in [
        "$contains(long, /(a|b)*/)",
        "long ~> /(a|b)*/",
        "$split(long, /(?:a|b)+/)",
        "$match('', /(){9999999}/)",
    ] {
        assert_eq!(run(source, &scope).unwrap_err().code(), "U1001", "{source}");
    }
    assert_eq!(run("$contains(long, /^[ab]*(c|d)?$/)", &scope), Ok(Some(json!(true))));
    assert_eq!(value("$replace('abba c', /(a|b)+/, '$1')"), json!("a c"));
}

#[test]
fn what_is_dropped_does_not_count_against_the_size_limit() {
    let limits = Limits { max_bytes: 64 << 10, ..generous_limits() };
    for source in [
        "$count($reduce([1..1000], function($all, $n) { $append($all, $n) }, []))",
        "$length($reduce([1..1000], function($all, $n) { $all & '0123456789' }, '')) / 10",
        "$count([1..1000][$length($pad('', 5000)) > 0])",
    ] {
        let count = Expression::compile(source).unwrap().evaluate(&Scope::default(), limits);
        assert_eq!(count, Ok(Some(json!(1000))), "{source}");
    }
}

#[test]
fn what_would_never_end_runs_out_of_time() {
    for source in [
        "($f := function($n) { $f($n + 1) }; $f(0))",
        "$contains($pad('', 64, 'a') & '!', /^(a+)+\\1$/)",
    ] {
        let quick = Limits { max_steps: u64::MAX, ..Limits::default() }.quick();
        let outcome = Expression::compile(source).unwrap().evaluate(&Scope::default(), quick);
        assert!(outcome.unwrap_err().is_out_of_time(), "{source}");
    }
}

#[test]
fn guarded_functions_work_on_large_values() {
    assert_eq!(value("$count($distinct([1..50000, 1..50000]))"), json!(50000));
    let wide: Value = (0..50_000).map(|n| (n.to_string(), n)).collect();
    let scope = Scope::default().with("wide", &wide).with("long", &json!("x".repeat(9000)));
    assert_eq!(run("$count($keys(wide))", &scope).unwrap(), Some(json!(50000)));
    let source = "($text := $join([long, long, long], '-');
        [$count($split($text, /-/)), $match($text, /-/).index, $length($replace($text, /-/, '$0$0'))]
    )";
    assert_eq!(run(source, &scope).unwrap(), Some(json!([3, 9000, 18001, 27004])));
}

#[test]
fn reads_names_the_members_that_may_be_read() {
    let reads = |source| Expression::compile(source).unwrap().reads("query");
    let members = |names: &[&str]| Reads::Members(names.iter().map(|n| n.to_string()).collect());
    assert_eq!(reads("{'x': $quoteSql(query.a.gt), 'y': $query.b}"), members(&["a", "b"]));
    assert_eq!(reads("query.{'x': $replace(a, 'b', 'c')}"), members(&["a"]));
    assert_eq!(reads("{'x': $capitalize(body.query)}"), Reads::Nothing);
    assert_eq!(reads("$omit(query, 'a')"), Reads::Everything);
    assert_eq!(reads("**.a"), Reads::Everything);
}

/// Limits that no test reaches by being slow.
pub(crate) fn generous_limits() -> Limits {
    Limits { time: Duration::from_secs(3600), ..Limits::default() }
}

pub(super) fn run(source: &str, scope: &Scope) -> Result<Option<Value>, EvalError> {
    Expression::compile(source).unwrap().evaluate(scope, generous_limits())
}

pub(super) fn value(source: &str) -> Value {
    run(source, &Scope::default()).unwrap().unwrap_or_else(|| json!("(nothing)"))
}

pub(super) fn error(source: &str) -> EvalError {
    run(source, &Scope::default()).unwrap_err()
}
