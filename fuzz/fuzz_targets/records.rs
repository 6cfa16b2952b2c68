//! The first three bytes choose how the rest is read.

#![no_main]

use bytes::Bytes;
use culvert_proxy::records::{
    Format, Limits, Next, ReadError, RecordReader, Shape, Source, document, select, to_value,
};
use serde::de::IgnoredAny;
use serde_json::Value;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&[kind, place, chunk], body)) = input.split_first_chunk() else { return };
    let source = Source {
        format: pick(&FORMATS, kind),
        content_type: pick(&CONTENT_TYPES, kind >> 2),
        content_encoding: pick(&CODINGS, kind >> 5),
    };
    let path: Vec<_> = pick(&PATHS, place).iter().map(|key| key.to_string()).collect();

    let page = read(body, source, &path, usize::MAX);
    let chunked = read(body, source, &path, usize::from(chunk) + 1);
    // Of two faults in one body, the chunks may decide which is met first.
    assert_eq!(page.as_ref().ok(), chunked.as_ref().ok());
    for record in page.iter().flat_map(|page| &page.records) {
        assert!(is_json(record) && record.len() <= LIMITS.record_bytes);
    }
    if let Ok(json) = document(Bytes::copy_from_slice(body), source, LIMITS) {
        assert!(is_json(&json) && to_value(&json).is_ok());
    }
    if let Source { format: Format::Json, content_type: None, content_encoding: None } = source {
        compare_with_serde_json(body, &path, page);
    }
});

#[derive(Debug, PartialEq)]
struct Page {
    records: Vec<Vec<u8>>,
    surround: Option<Value>,
    shape: Shape,
}

fn read(body: &[u8], source: Source, path: &[String], chunk: usize) -> Result<Page, ReadError> {
    let mut chunks = body.chunks(chunk);
    let mut reader = RecordReader::new(source, path, LIMITS)?;
    let mut records = Vec::new();
    loop {
        match reader.next()? {
            // A compressed body can hold more records than the fuzzer has memory for.
            Next::Record(_) if records.len() == MAX_RECORDS => {
                return Err(ReadError::TooLarge { limit: MAX_RECORDS });
            }
            Next::Record(record) => records.push(record.to_vec()),
            Next::NeedInput => match chunks.next() {
                Some(chunk) => reader.push(Bytes::copy_from_slice(chunk)),
                None => reader.finish(),
            },
            Next::End => {
                return Ok(Page { records, surround: reader.surround()?, shape: reader.shape() });
            }
        }
    }
}

fn compare_with_serde_json(body: &[u8], path: &[String], page: Result<Page, ReadError>) {
    // Marks and zero bytes select a charset, which `serde_json` knows nothing of.
    if body.contains(&0) || !body.first().is_some_and(u8::is_ascii) {
        return;
    }
    let page = match page {
        Ok(page) => page,
        Err(ReadError::Malformed(cause)) => {
            return assert!(!is_json(body) || cause.contains("repeated"));
        }
        Err(_) => return,
    };
    assert!(is_json(body) || body.trim_ascii().is_empty());

    let Ok(mut expected) = serde_json::from_slice::<Value>(body) else { return };
    if String::from_utf8_lossy(body).contains("serde_json::private") {
        return;
    }
    assert_eq!(to_value(body).as_ref(), Ok(&expected));
    let pointer: String = path.iter().flat_map(|key| ["/", key]).collect();
    let list = expected.pointer_mut(&pointer);
    assert_eq!(select(body, path).map(parse).as_ref(), list.as_deref());
    let records = list.and_then(Value::as_array_mut).map(std::mem::take);
    assert_eq!(page.shape == Shape::List, records.is_some());
    assert!(page.records.iter().map(|record| parse(record)).eq(records.unwrap_or_default()));
    assert_eq!(page.surround, Some(expected));
}

fn is_json(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_ok_and(|text| serde_json::from_str::<IgnoredAny>(text).is_ok())
}

fn parse(json: &[u8]) -> Value {
    serde_json::from_slice(json).expect("a part of valid JSON is valid")
}

fn pick<T: Copy>(choices: &[T], byte: u8) -> T {
    choices[usize::from(byte) % choices.len()]
}

const FORMATS: [Format; 4] = [Format::Json, Format::Ndjson, Format::Xml, Format::Csv];
const CONTENT_TYPES: [Option<&str>; 4] =
    [None, Some("a/b;charset=latin1"), Some("a/b;charset=utf-16"), Some("a/b;charset=sjis")];
const CODINGS: [Option<&str>; 4] = [None, Some("gzip"), Some("deflate"), Some("br")];
const PATHS: [&[&str]; 4] = [&[], &["a"], &["a", "b"], &["a", "1", "b"]];
const LIMITS: Limits = Limits { record_bytes: 2048, depth: 16 };
const MAX_RECORDS: usize = 10_000;
