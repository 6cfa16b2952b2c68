#![no_main]

use culvert_proxy::wire::link;
use http::header::LINK;
use http::{HeaderMap, HeaderValue};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if HeaderValue::from_bytes(input).is_err() {
        return;
    }
    let text = String::from_utf8_lossy(input);
    let found = next(&[input]);
    if let Some(target) = &found {
        assert!(!target.is_empty() && !target.contains('>') && text.contains(target));
        assert!(text.to_ascii_lowercase().contains("next"));
    }

    // However broken a line is, the next one is read on its own.
    assert_eq!(next(&[input, b"</b>; rel=next"]), found.or(Some("/b".into())));

    let title = text.replace('\\', r"\\").replace('"', r#"\""#);
    let line = format!(r#"</a>; title="{title}", </b>; title="{title}"; rel=next"#);
    assert_eq!(next(&[line.as_bytes()]).as_deref(), Some("/b"));
});

fn next(lines: &[&[u8]]) -> Option<String> {
    let value = |line| HeaderValue::from_bytes(line).expect("made of a valid value");
    link::next(&lines.iter().map(|&line| (LINK, value(line))).collect::<HeaderMap>())
}
