#![no_main]

use culvert_config::template::{Place, Template, Values, climbs};
use culvert_proxy::wire::query;
use serde_json::{Map, Value, json};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let input = String::from_utf8_lossy(input);
    let (source, value) = input.split_once('\0').unwrap_or((&input, &input));
    let parsed = serde_json::from_str::<Value>(value).unwrap_or_default();
    let context = Map::from_iter([("a".into(), value.into()), ("b".into(), json!({"c": parsed}))]);
    let values = Values::new(&context, &[]);

    if let Ok(template) = Template::parse(source) {
        for place in [Place::Plain, Place::Header, Place::Json, Place::Xml, Place::Form] {
            let rendered = template.render(values, place);
            assert!(source.contains("{{") || rendered.as_deref() == Ok(source));
        }
        drop((template.value(values), template.render_url(values), template.render_path(values)));
        template.fixes_domain();
    }
    stays_in_its_place(value, values);
});

fn stays_in_its_place(value: &str, values: Values) {
    let template = |source| Template::parse(source).expect("a valid template");

    let json = template(r#"["{{a}}"]"#).render(values, Place::Json).expect("any text fits");
    assert_eq!(serde_json::from_str::<Value>(&json).ok(), Some(json!([value])));

    let form = template("k={{a}}").render(values, Place::Form).expect("any text fits");
    assert!(query::pairs(&form).map(|pair| pair.value).eq([value]));

    if let Ok(xml) = template("{{a}}").render(values, Place::Xml) {
        assert!(!xml.contains(['<', '>', '"', '\'', '\0']));
    }
    if let Ok(header) = template("{{a}}").render(values, Place::Header) {
        assert!(http::HeaderValue::from_bytes(header.as_bytes()).is_ok());
    }
    if let Ok(path) = template("/x/{{a}}/y").render_path(values) {
        assert!(path.matches('/').count() == 3 && !path.contains(['?', '#']) && !climbs(&path));
    }
    if let Ok(url) = template("https://{{a}}.example.com/").render_url(values) {
        let host = &url["https://".len()..url.len() - 1];
        assert!(!host.contains(['/', '\\', '?', '#', '@', ':']));
    }
}
