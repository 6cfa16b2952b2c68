use serde_json::json;

use super::*;

fn with<T>(text: &str, context: Value, render: impl Fn(&Template, Values) -> T) -> T {
    render(&Template::parse(text).unwrap(), Values::new(context.as_object().unwrap(), &[]))
}

#[test]
fn a_value_is_escaped_for_its_part_of_a_url() {
    let context = json!({"sub": "acme", "id": "a/b?c#d", "q": "x&y=z"});
    let url = with("https://{{sub}}.example.com/f/{{id}}?q={{q}}", context, Template::render_url);
    assert_eq!(url.unwrap(), "https://acme.example.com/f/a%2Fb%3Fc%23d?q=x%26y%3Dz");
}

#[test]
fn a_value_cannot_change_the_host_or_climb() {
    for sub in ["a/b", "a@b", "a:1", "", "a b", "a#", "a?", "a\\b", "a..b"] {
        let url = with("https://{{sub}}.example.com/", json!({"sub": sub}), Template::render_url);
        assert!(matches!(url, Err(RenderError::Unfit(..))), "{sub}");
    }
    for id in ["..", ".", "", "../x", "%2e%2E", "a\\..\\b", "..;x", "%252e%252e"] {
        assert!(with("/f/{{id}}", json!({"id": id}), Template::render_path).is_err(), "{id}");
    }
    let path = with("{{id}}", json!({"id": "https://other.example"}), Template::render_path);
    assert_eq!(path.unwrap(), "https%3A%2F%2Fother.example");
}

#[test]
fn a_whole_host_may_bring_a_port_and_a_whole_url_loses_its_slash() {
    let url = with("https://{{host}}/api", json!({"host": "a.example:8443"}), Template::render_url);
    assert_eq!(url.unwrap(), "https://a.example:8443/api");
    let url = with("{{url}}/v1", json!({"url": "https://a.example/"}), Template::render_url);
    assert_eq!(url.unwrap(), "https://a.example/v1");
    assert!(
        with("{{url}}/v1", json!({"url": "https://a.example@b.example"}), Template::render_url)
            .is_err()
    );
}

#[test]
fn only_a_written_domain_is_fixed() {
    let fixes = |text| Template::parse(text).unwrap().fixes_domain();
    assert!(fixes("https://{{sub}}.example.com/{{id}}") && fixes("http://localhost:{{port}}"));
    assert!(
        !fixes("https://{{host}}/a.b.c") && !fixes("{{url}}/v1") && !fixes("https://{{name}}.com")
    );
}

#[test]
fn text_stays_text_in_headers_json_xml_and_sql() {
    let context = json!({"a": "\"<'&\\\n"});
    let render = |text, place| {
        with(text, context.clone(), |template, values| template.render(values, place))
    };
    assert!(render("{{a}}", Place::Header).is_err());
    assert_eq!(render(r#"{"a":"{{a}}"}"#, Place::Json).unwrap(), context.to_string());
    assert_eq!(render("<a>{{a}}</a>", Place::Xml).unwrap(), "<a>&quot;&lt;&apos;&amp;\\&#10;</a>");
    for unspeakable in ["\u{1}", "\u{ffff}"] {
        let context = json!({"a": unspeakable});
        assert!(with("{{a}}", context, |text, values| text.render(values, Place::Xml)).is_err());
    }
    assert_eq!(render("a = {{a:sql}}", Place::Plain).unwrap(), "a = '\"<\\'&\\\\\n'");
}

#[test]
fn types_defaults_and_chosen_options() {
    let template = json!({
        "n": "{{n:int}}", "s": "{{big}}", "b": "{{b:bool}}", "j": "{{j:json}}", "d": "{{none:int?:7}}",
        "gone": {"too": "{{none?:}}"}, "option": "{{option}}", "options": "{{options}}",
    });
    let option = json!({"value": "w1", "label": "One"});
    let context = json!({"n": "9007199254740993", "big": 12, "b": "TRUE", "j": "[1]", "option": option, "options": [option]});
    let rendered = JsonTemplate::parse(&template)
        .unwrap()
        .render(Values::new(context.as_object().unwrap(), &[]));
    let expected = json!({"n": 9007199254740993u64, "s": "12", "b": true, "j": [1], "d": 7, "option": "w1", "options": ["w1"]});
    assert_eq!(rendered.unwrap(), Some(expected));
}

#[test]
fn errors_name_the_variable_and_not_its_value() {
    assert_eq!(
        with("{{a.b}}", json!({}), Template::value).unwrap_err().to_string(),
        "`a.b` is missing"
    );
    let error = with("{{a:int}}", json!({"a": "1.5"}), Template::value).unwrap_err();
    assert_eq!(error.to_string(), "`a` must be a whole number");
    for bad in ["{{a", "{{}}", "{{a b}}", "{{a:float}}", "{{a..b}}"] {
        assert!(Template::parse(bad).is_err(), "{bad}");
    }
}
