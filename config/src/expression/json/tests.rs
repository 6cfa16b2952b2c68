use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use serde::de::IgnoredAny;
use serde_json::Value;

use super::Json;

#[test]
fn damaged_text_is_read_as_serde_json_reads_it() {
    let sample = r#" {"a": [1, -0.5e+2, true, false, null, {}, []], "a longer key": "plain text here",
        "é\n": "q\"\\\/\b\f\r\t\u00e9\ud83d\ude00\u0001", "a": {"b": 12345678901234567890}} "#;
    let mut random = StdRng::seed_from_u64(1);
    let mut accepted = 0;
    for _ in 0..20_000 {
        let mut text = sample.as_bytes().to_vec();
        for _ in 0..random.gen_range(0..3) {
            let at = random.gen_range(0..text.len());
            let byte = b"\"\\{}[],:-+.0e1u \n\x00\x7f\xff".choose(&mut random).copied();
            text.splice(at..at + random.gen_range(0..2), byte.filter(|_| random.gen_bool(0.7)));
        }
        let is_json =
            str::from_utf8(&text).is_ok_and(|t| serde_json::from_str::<IgnoredAny>(t).is_ok());
        let parsed = Json::parse(&text);
        assert_eq!(parsed.is_ok(), is_json, "{}", text.escape_ascii());

        if let (Ok(parsed), Ok(theirs)) = (parsed, serde_json::from_slice::<Value>(&text)) {
            let expected = Json::from_payload(&theirs).unwrap().to_value().to_string();
            // serde_json respells an exponent, which shows in a number that is kept as a string.
            assert_eq!(written(&parsed).replace("e+", "e"), expected.replace("e+", "e"));
            accepted += 1;
        }
    }
    assert!(accepted > 5000);
}

#[test]
fn a_lone_surrogate_becomes_the_replacement_character() {
    let parsed = Json::parse(br#"{"\udc00": "a\ud83d", "b": "\ud83d\ud83d\ude00\u0041"}"#).unwrap();
    assert_eq!(written(&parsed), "{\"\u{fffd}\":\"a\u{fffd}\",\"b\":\"\u{fffd}😀A\"}");
}

#[test]
fn a_character_is_escaped_at_any_place_in_a_string_of_any_length() {
    for (length, special) in (0..50).flat_map(|n| ['"', '\\', '\0', '\x1f', 'é'].map(|c| (n, c))) {
        for at in 0..=length {
            let mut text = "a".repeat(length);
            text.insert(at, special);
            let value = Value::from(text);
            assert_eq!(written(&Json::from_payload(&value).unwrap()), value.to_string());
        }
    }
}

#[test]
fn a_number_is_written_as_javascript_writes_it() {
    let edge = 2_f64.powi(53);
    for number in [0.0, -0.0, -7.0, 0.5, edge, -edge, edge + 2.0, edge * 1024.0, 1e21, -1e300] {
        assert_eq!(written(&Json::Number(number)), ryu_js::Buffer::new().format(number));
    }
}

#[test]
fn a_short_decimal_is_read_and_written_as_any_other_is() {
    let mut random = StdRng::seed_from_u64(2);
    for _ in 0..50_000 {
        let bound = 10_i64.pow(random.gen_range(1..16));
        let (digits, decimals) = (random.gen_range(1 - bound..bound), random.gen_range(0..5));
        let text = format!("{:.decimals$}", digits as f64 / 10_f64.powi(decimals as i32));
        let (parsed, number) = (Json::parse(text.as_bytes()).unwrap(), text.parse().unwrap());
        assert!(parsed == Json::Number(number), "{text}");
        assert_eq!(written(&parsed), ryu_js::Buffer::new().format(number));
    }
}

#[test]
fn of_two_members_with_one_name_the_later_stands_in_an_object_of_any_width() {
    for width in 1..100 {
        let members = (0..2 * width).map(|at| format!(r#""key {} end":{at}"#, at % width));
        let text = format!("{{{}}}", members.collect::<Vec<_>>().join(","));
        let expected = serde_json::from_str::<Value>(&text).unwrap().to_string();
        assert_eq!(written(&Json::parse(text.as_bytes()).unwrap()), expected);
    }
}

fn written(value: &Json<'_>) -> String {
    let mut out = Vec::new();
    value.write(&mut out, usize::MAX).unwrap();
    String::from_utf8(out).unwrap()
}
