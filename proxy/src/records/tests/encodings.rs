//! Compression and charsets.

use serde_json::json;

use super::*;

#[test]
fn gzip_may_have_several_members() {
    let body = [&b"[1,"[..], b"", b"2]"].map(|part| compress("gzip", part)).concat();
    assert_eq!(Reply::of(Format::Json).encoded("identity, X-GZIP").values(body), json!([1, 2]));
}

#[test]
fn a_compressed_body_must_end_exactly() {
    for coding in COMPRESSIONS {
        let reply = Reply::of(Format::Ndjson).encoded(coding);
        let body = compress(coding, b"1\n2\n");
        for cut in 1..body.len() {
            reply.assert_malformed(&[(coding, &body[..cut])]);
        }
        reply.assert_malformed(&[(coding, &[&body[..], b"junk"].concat())]);
        assert_eq!(reply.read("").unwrap().shape, Shape::Absent, "{coding}");
    }
}

#[test]
fn a_wrong_checksum_is_malformed() {
    let mut body = compress("gzip", b"[1]");
    let checksum = body.len() - 8;
    body[checksum] ^= 1;
    Reply::of(Format::Json).encoded("gzip").assert_malformed(&[("checksum", &body)]);
}

#[test]
fn a_bomb_is_inflated_in_steps_and_stopped_at_the_limit() {
    let plain = vec![b'1'; 1 << 20];
    for coding in COMPRESSIONS.into_iter().chain(["identity"]) {
        let body = compress(coding, &plain);
        let mut inflater = Inflater::new(Some(coding)).unwrap();
        inflater.push(body.clone().into());
        let steps: Vec<_> = std::iter::from_fn(|| inflater.next().unwrap()).collect();
        assert!(steps.iter().all(|step| step.len() <= 16 << 10), "{coding}");
        assert!(steps.concat() == plain, "{coding}");

        let reply = Reply::of(Format::Json).encoded(coding).limited(1000, 8);
        assert_eq!(reply.document(&body), Err(ReadError::TooLarge { limit: 1000 }));
    }
}

#[test]
fn other_codings_are_refused() {
    for coding in ["zstd", "gzip, br"] {
        assert_eq!(Inflater::new(Some(coding)).err(), Some(ReadError::UnsupportedEncoding));
    }
}

#[test]
fn marks_and_utf_16_give_the_same_records_as_utf_8() {
    for (format, text) in [
        (Format::Json, r#"[{"a":"é😀"}]"#),
        (Format::Ndjson, r#"{"a":"é😀"}"#),
        (Format::Xml, "<r><i><a>é😀</a></i></r>"),
        (Format::Csv, "a\né😀"),
    ] {
        let marked = format!("\u{feff}{text}");
        let mut bodies = vec![marked.clone().into_bytes()];
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            bodies
                .extend([text, &marked].map(|text| text.encode_utf16().flat_map(order).collect()));
        }
        for body in bodies {
            let mislabelled = Reply::of(format).typed("text/plain; charset=iso-8859-1");
            assert_eq!(mislabelled.values(body), json!([{"a": "é😀"}]), "{format:?}");
        }
    }
}

#[test]
fn a_declared_charset_is_converted() {
    let json = |content_type| Reply::of(Format::Json).typed(content_type);
    assert_eq!(json("a/json; Charset=\"ISO-8859-1\"").values(b"[\"\xe9\"]"), json!(["é"]));
    assert_eq!(json("a/json;charset=shift_jis").document(b"\"\x83\x5c\"").unwrap(), "\"ソ\"");

    let xml = b"<?xml version='1.0' encoding = 'windows-1252'?><a>\x80</a>";
    assert_eq!(Reply::of(Format::Xml).at("a").values(xml), json!(["€"]));

    let csv: Vec<_> = "名\n前".encode_utf16().flat_map(u16::to_be_bytes).collect();
    let reply = Reply::of(Format::Csv).typed("text/csv; charset=utf-16be");
    assert_eq!(reply.values(csv), json!([{"名": "前"}]));
}

#[test]
fn a_label_that_cannot_be_true_is_ignored() {
    let xml = "<?xml version='1.0' encoding='utf-16'?><a>é</a>";
    assert_eq!(Reply::of(Format::Xml).at("a").values(xml), json!(["é"]));
    assert_eq!(
        Reply::of(Format::Json).typed("a/json; charset=none").values("[\"é\"]"),
        json!(["é"])
    );
}

#[test]
fn bad_text_is_malformed() {
    Reply::of(Format::Csv).assert_malformed(&[
        ("utf_8_cut_in_a_character", b"a\n\xc3"),
        ("utf_16_cut_in_a_unit", b"\xff\xfea\0\n"),
        ("utf_16_lone_surrogate", b"\xff\xfea\0\x3d\xd8a\0"),
        ("utf_32", b"\xff\xfe\0\0a\0\0\0"),
    ]);
}
