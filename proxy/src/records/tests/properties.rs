//! Seeded tests over random documents, random damage and random chunks.

use rand::prelude::*;
use serde::de::IgnoredAny;
use serde_json::json;

use super::*;

#[test]
fn the_splitter_agrees_with_serde_json() {
    let mut rng = StdRng::seed_from_u64(1);
    let (mut valid, mut invalid) = (0, 0);
    for _ in 0..6000 {
        let items: Vec<_> = (0..rng.gen_range(0..4)).map(|_| value(&mut rng, 2)).collect();
        let whole = json!({"before": value(&mut rng, 1), "data": [0, {"items": items}], "z": 1});
        let mut body =
            if rng.r#gen() { format!("{whole}") } else { format!("{whole:#}") }.into_bytes();
        for _ in 0..rng.gen_range(0..3) {
            damage(&mut rng, &mut body);
        }

        let reply = Reply::of(Format::Json).at("data.1.items");
        let page = reply.read_in_chunks(&body, || rng.gen_range(1..40));
        let shown = String::from_utf8_lossy(&body);
        // Skipping a value, `serde_json` accepts lone surrogates too, but does not check UTF-8.
        let is_valid =
            str::from_utf8(&body).is_ok() && serde_json::from_slice::<IgnoredAny>(&body).is_ok();
        assert_eq!(page.is_ok(), is_valid, "{shown}");
        assert_eq!(reply.document(&body).is_ok(), is_valid, "{shown}");
        let (Ok(page), Ok(mut expected)) = (page, serde_json::from_slice::<Value>(&body)) else {
            invalid += 1;
            continue;
        };
        valid += 1;

        assert_eq!(to_value(&body).as_ref(), Ok(&expected), "{shown}");
        let list = expected.pointer_mut("/data/1/items");
        assert_eq!(select(&body, &reply.path).map(parse).as_ref(), list.as_deref(), "{shown}");
        let records = list.and_then(Value::as_array_mut).map(std::mem::take);
        assert_eq!(page.shape == Shape::List, records.is_some(), "{shown}");
        let read: Vec<_> = page.records.iter().map(parse).collect();
        assert_eq!((read, page.surround), (records.unwrap_or_default(), Some(expected)), "{shown}");
    }
    assert!(valid > 2000 && invalid > 2000, "{valid} valid, {invalid} invalid");
}

#[test]
fn long_members_are_judged_as_serde_json_does_wherever_the_blocks_fall() {
    let mut rng = StdRng::seed_from_u64(4);
    let mut valid = 0;
    for _ in 0..3000 {
        let member = |_| {
            let padded = |rng: &mut StdRng| "a".repeat(rng.gen_range(0..70));
            let key =
                padded(&mut rng) + &if rng.gen_bool(0.2) { text(&mut rng) } else { String::new() };
            (key, if rng.r#gen() { padded(&mut rng).into() } else { value(&mut rng, 0) })
        };
        let mut body = json!([Value::from_iter((0..8).map(member))]).to_string().into_bytes();
        damage(&mut rng, &mut body);
        let is_valid =
            str::from_utf8(&body).is_ok() && serde_json::from_slice::<IgnoredAny>(&body).is_ok();
        let page = Reply::of(Format::Json).read_in_chunks(&body, || rng.gen_range(1..400));
        assert_eq!(page.is_ok(), is_valid, "{}", body.escape_ascii());
        valid += usize::from(is_valid);
    }
    assert!((500..2500).contains(&valid), "{valid} valid");
}

#[test]
fn every_format_gives_the_same_records_under_any_chunking_and_compression() {
    let mut rng = StdRng::seed_from_u64(2);
    for _ in 0..40 {
        let rows = rows(&mut rng);
        for (format, body) in spellings(&rows) {
            for coding in COMPRESSIONS.into_iter().chain(["identity"]) {
                let reply = Reply::of(format).encoded(coding);
                let body = compress(coding, &body);
                let page = reply.read_in_chunks(&body, || rng.gen_range(1..60)).unwrap();
                let records: Vec<_> = page.records.iter().map(parse).collect();
                assert_eq!(records, rows, "{format:?} in {coding}");
            }
        }
    }
}

#[test]
fn damage_gives_an_error_or_valid_records_whatever_the_chunks() {
    let mut rng = StdRng::seed_from_u64(3);
    for _ in 0..500 {
        for (format, mut body) in spellings(&rows(&mut rng)) {
            damage(&mut rng, &mut body);
            let reply = Reply::of(format);
            let whole = reply.read_in_chunks(&body, || usize::MAX).ok();
            let chunked = reply.read_in_chunks(&body, || rng.gen_range(1..9)).ok();
            assert_eq!(whole, chunked, "{}", body.escape_ascii());
            for record in whole.into_iter().flat_map(|page| page.records) {
                assert!(serde_json::from_str::<IgnoredAny>(&record).is_ok(), "{record}");
            }
        }
    }
}

fn rows(rng: &mut StdRng) -> Vec<Value> {
    (0..rng.gen_range(0..6)).map(|_| json!({"a": text(rng), "b": text(rng)})).collect()
}

fn spellings(rows: &[Value]) -> [(Format, Vec<u8>); 4] {
    let field = |value: &Value| format!("\"{}\"", value.as_str().unwrap().replace('"', "\"\""));
    let lines = |line: &dyn Fn(&Value) -> String| rows.iter().map(line).collect::<String>();
    let csv = lines(&|row| format!("{};{}\r\n", field(&row["a"]), field(&row["b"])));
    [
        (Format::Json, json!(rows).to_string().into()),
        (Format::Ndjson, lines(&|row| format!("{row}\n")).into()),
        (Format::Xml, crate::records::write::xml(&json!({"rows": {"row": rows}})).unwrap()),
        (Format::Csv, format!("a;b\r\n{csv}").into()),
    ]
}

fn value(rng: &mut StdRng, depth: usize) -> Value {
    let length = rng.gen_range(0..4);
    match rng.gen_range(0..if depth == 0 { 2 } else { 4 }) {
        0 => parse(SCALARS.choose(rng).unwrap()),
        1 => text(rng).into(),
        2 => (0..length).map(|_| value(rng, depth - 1)).collect(),
        _ => (0..length).map(|_| (text(rng), value(rng, depth - 1))).collect(),
    }
}

fn text(rng: &mut StdRng) -> String {
    let length = rng.gen_range(0..14);
    (0..length).filter_map(|_| "abcdefg !#[]{}\"\\/,;:<>&\t\r\né€😀".chars().choose(rng)).collect()
}

fn damage(rng: &mut StdRng, body: &mut Vec<u8>) {
    let at = rng.gen_range(0..=body.len());
    let end = (at + rng.gen_range(0..3)).min(body.len());
    body.splice(at..end, DEBRIS.choose(rng).unwrap().iter().copied());
}

const SCALARS: [&str; 8] =
    ["null", "true", "false", "0", "-12", "1.50", "2e-7", "12345678901234567890123"];
const DEBRIS: [&[u8]; 24] = [
    b"", b"\"", b"\\", b",", b":", b"[", b"]", b"{", b"}", b"0", b"-", b".", b"e", b" ", b"\n",
    b"\x1f", b"\xc3", b"\\u00e9", b"\\ud83d", b"null", b"<", b"/>", b"<!--", b"&#",
];
