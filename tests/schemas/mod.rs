//! `culvert schema`, judged by the validator `boon`.

mod agreement;

use std::fs;

use boon::{Compiler, SchemaIndex, Schemas};
use culvert_config::source;

use crate::support::*;

const TOP: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

struct Schema {
    document: Value,
    compiled: Schemas,
    index: SchemaIndex,
}

impl Schema {
    /// Compiling also checks it against the metaschema.
    fn of(kind: &str) -> Self {
        let document: Value = run(binary().args(["schema", kind]), "").unwrap().parse().unwrap();
        let (mut compiler, mut compiled) = (Compiler::new(), Schemas::new());
        compiler.add_resource("urn:culvert", document.clone()).unwrap();
        let index = compiler.compile("urn:culvert", &mut compiled).unwrap();
        Self { document, compiled, index }
    }

    fn accepts(&self, value: &Value) -> bool {
        self.compiled.validate(value, self.index).is_ok()
    }

    fn expect(&self, name: &str, value: &Value) {
        if let Err(error) = self.compiled.validate(value, self.index) {
            panic!("{name}: {error:#}");
        }
    }
}

fn yaml(text: &str) -> Value {
    source::read("sample", text.as_bytes(), |top| Ok(top.value().clone())).unwrap()
}

/// The name and text of each file in `folder` that ends in `ending`.
fn files(folder: &str, ending: &str) -> Vec<(String, String)> {
    let paths = fs::read_dir(format!("{TOP}/{folder}")).unwrap().map(|file| file.unwrap().path());
    let paths = paths.filter(|path| path.to_string_lossy().ends_with(ending));
    paths.map(|path| (path.display().to_string(), fs::read_to_string(path).unwrap())).collect()
}

/// The least file, with `part` over it.
fn whole_file(part: &Value) -> Value {
    let mut file = yaml("{name: acme, base_url: 'https://acme.example', auth: {type: none}}");
    file.as_object_mut().unwrap().extend(part.as_object().unwrap().clone());
    file
}

/// Calls `visit` with each object in `value`, and its JSON pointer.
fn each_object(value: &Value, pointer: &str, visit: &mut impl FnMut(&str, &Value)) {
    let members: Vec<(String, &Value)> = match value {
        Value::Object(members) => {
            visit(pointer, value);
            members.iter().map(|(key, it)| (key.replace('/', "~1"), it)).collect()
        }
        Value::Array(items) => (0..).map(|at: usize| at.to_string()).zip(items).collect(),
        _ => return,
    };
    members.iter().for_each(|(key, it)| each_object(it, &format!("{pointer}/{key}"), visit));
}

#[test]
fn every_key_has_a_description() {
    for (kind, at_least) in
        [("integration", 500), ("override", 200), ("policy", 20), ("config", 40)]
    {
        let mut count = 0;
        each_object(&Schema::of(kind).document, "", &mut |place, object| {
            for (key, schema) in object["properties"].as_object().into_iter().flatten() {
                let description = schema["description"].as_str().unwrap_or_default();
                assert!(description.len() > 8, "{kind}: {place}/{key}");
                count += 1;
            }
        });
        assert!(count >= at_least, "{kind} has {count} keys");
    }
}

#[test]
fn every_shipped_file_is_valid() {
    let (schema, shipped) = (Schema::of("integration"), files("config/integrations", ".yaml"));
    assert!(shipped.len() > 30);
    let shipped = [shipped, files("proxy/src/cli/demo", ".yaml")].concat();
    shipped.iter().for_each(|(name, text)| schema.expect(name, &yaml(text)));
}

#[test]
fn every_example_of_the_manual_is_valid() {
    let schemas = ["integration", "override", "policy", "config"].map(Schema::of);
    let mut examples = files("docs/examples", ".yaml");
    for (page, text) in files("docs", ".md") {
        let blocks = text.split("```yaml\n").skip(1).filter_map(|rest| rest.split("```").next());
        examples.extend(blocks.map(|block| (format!("{page}:\n{block}"), block.to_owned())));
    }
    let mut counts = [0; 4];
    for (name, text) in examples {
        // A page may show a file that is broken, or only a part from deep within one.
        let Ok(Value::Object(example)) =
            source::read("", text.as_bytes(), |top| Ok(top.value().clone()))
        else {
            continue;
        };
        let knows_keys = |schema: &Schema| {
            example.keys().all(|key| schema.document["properties"].get(key).is_some())
        };
        let Some(kind) = schemas.iter().position(knows_keys) else {
            assert!(!name.ends_with(".yaml"), "{name} is of no known kind");
            continue;
        };
        let example = Value::Object(example);
        schemas[kind].expect(&name, &if kind == 0 { whole_file(&example) } else { example });
        counts[kind] += 1;
    }
    assert!(counts[0] >= 10 && counts.iter().all(|count| *count > 0), "{counts:?}");
}

#[test]
fn other_spellings_that_load_are_valid() {
    let file = whole_file(&yaml(
        r#"
http_version: 1.1
auth: {type: Bearer, token: 12345}
allowed_hosts: acme.example
pagination: link_header
fields: {region: , key: {secret: "Yes", required: no}}
rate_limit: {quota: {requests: "25", per: Minute}}
resources:
  orders:
    tags: buying
    get:
    list: {method: post, path: /orders, response_path: [a.b, 0], empty_on: 404, pagination: {max_limit: 5}}
"#,
    ));
    culvert_config::Integration::from_file("acme.json", file.to_string().as_bytes()).unwrap();
    Schema::of("integration").expect("the file", &file);
}

#[test]
fn mistakes_are_invalid() {
    let schema = Schema::of("integration");
    for mistake in [
        "lable: Acme",
        "auth: {type: baerer, token: x}",
        "auth: {type: bearer}",
        "auth: [{type: basic, username: x, token: y}]",
        "pagination: {type: page, cursor_param: after}",
        "pagination: {type: offset, max_limit: many}",
        "resources: {orders: {list: {path: /orders, respones_path: data}}}",
        "resources: {orders: {cancel: {method: FETCH, path: /orders}}}",
        "resources: {orders: {get: {response_path: data}}}",
        "unified: {crm: {contacts: {list: {response_mapping: {id: {from: id, format: text}}}}}}",
    ] {
        assert!(!schema.accepts(&whole_file(&yaml(mistake))), "{mistake}");
    }
}

#[test]
fn an_override_may_be_partial_but_cannot_touch_credentials() {
    let schema = Schema::of("override");
    let change = |method| yaml(&format!("integration_override: {{resources: {{a: {method}}}}}"));
    schema.expect("partial", &change("{list: {pagination: {max_limit: 5}, job: {wait: 5s}}}"));
    schema.expect("replacing", &change("{list: {replace: true, path: /a}, get: null}"));
    assert!(!schema.accepts(&change("{list: {pth: /a}}")));
    assert!(!schema.accepts(&yaml("integration_override: {base_url: 'https://a.example'}")));
    assert!(!schema.accepts(&yaml("unified: {}")));
}

#[tokio::test]
async fn a_policy_is_valid_if_the_server_saves_it() {
    let (schema, culvert) = (Schema::of("policy"), Culvert::builder().start());
    for (is_valid, policy) in [
        (true, "allow: []"),
        (true, "{mode: Report, allow: {resource: '*', methods: [LIST, search], integration: '*'}}"),
        (true, "allow: [{resource: a, fields: id, hash: [b], where: c = 1, parameters: [d]}]"),
        (
            true,
            "allow: [{path: /a/**, http_methods: [get, OPTIONS]}, {path: /b, http_methods: '*'}]",
        ),
        (true, "allow: [{events: 'a:*', integration: a, fields: [id], hash: b, where: c = 1}]"),
        (false, "mode: enforce"),
        (false, "{mode: audit, allow: []}"),
        (false, "{allow: [], deny: []}"),
        (false, "allow: [{methods: [list]}]"),
        (false, "allow: [{resource: a, path: /a}]"),
        (false, "allow: [{resource: a, feilds: [id]}]"),
        (false, "allow: [{resource: a, fields: null}]"),
        (false, "allow: [{resource: a, fields: {id: true}}]"),
        (false, "allow: [{path: /a, fields: [id]}]"),
        (false, "allow: [{path: /a, http_methods: [list]}]"),
    ] {
        let reply = culvert.call("PUT", "/policy/p").json(&yaml(policy)).await;
        reply.expect(if is_valid { 200 } else { 400 });
        assert_eq!(schema.accepts(&yaml(policy)), is_valid, "{policy}");
    }
    schema.expect("as it is given back", &culvert.get("/policy/p").await.expect(200));
}

#[test]
fn settings_are_valid_if_they_load() {
    let (schema, setup) = (Schema::of("config"), Culvert::builder());
    let path = setup.path("settings.yaml");
    for (is_valid, settings) in [
        (true, "# nothing yet"),
        (true, "{Max-Body-Size: 1 mb, max_url_size: 4096, threads: '2', public_url: null}"),
        (true, "{log_level: DEBUG, access-trail: on, no_access_log: yes, idle_timeout: 2 min}"),
        (true, "{allow_upstream: 10.0.0.0/8, trusted_proxy: [10.0.0.1], caller_timeout: 5}"),
        (false, "lisen: 127.0.0.1:1"),
        (false, "config: other.yaml"),
        (false, "max-body-size: large"),
        (false, "threads: 0"),
        (false, "idle_timeout: soon"),
        (false, "log_level: loud"),
        (false, "no_access_log: sometimes"),
        (false, "allow_upstream: {network: 10.0.0.0/8}"),
    ] {
        fs::write(&path, settings).unwrap();
        let outcome = run(setup.command(&["vault", "status", "--config"]).arg(&path), "");
        let loads = !outcome.is_err_and(|said| said.contains("settings.yaml:"));
        assert_eq!((loads, schema.accepts(&yaml(settings))), (is_valid, is_valid), "{settings}");
    }
    let help = run(binary().args(["serve", "--help"]), "").unwrap();
    let flags = help.lines().filter_map(|line| line.strip_prefix("      --")?.split(' ').next());
    let mut keys: Vec<_> = flags.map(|flag| flag.replace('-', "_")).collect();
    keys.retain(|key| key != "config");
    let properties = schema.document["properties"].as_object().unwrap();
    assert!(keys.len() == properties.len() && keys.iter().all(|it| properties.contains_key(it)));
}
