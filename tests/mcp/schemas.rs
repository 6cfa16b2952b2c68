//! How a file's schemas are listed, and how arguments are held to them.

use super::clients::assert_accepted;
use super::*;

const FILE: &str = r##"
resources:
  people:
    list:
      path: /people
      description: List people.
      query_schema:
        properties:
          $filter: {type: string}
          page[size]: {type: integer, maximum: 50}
          employees[]: {type: array, items: {type: integer}}
          $top: {type: integer}
          top: {type: string}
          status: {enum: [active, gone]}
          名前: {type: string}
          a_name_that_runs_on_for_much_longer_than_the_sixty_four_characters_1: {type: string}
          a_name_that_runs_on_for_much_longer_than_the_sixty_four_characters_2: {type: string}
    create:
      method: POST
      path: /people
      description: Add a person.
      body_schema:
        $defs:
          named: {type: object, required: [name], properties: {name: {type: string, minLength: 1}}}
          unit: {type: object, properties: {code: {type: string}, parent: {$ref: "#/$defs/unit"}}}
        allOf: [{$ref: "#/$defs/named"}]
        properties:
          badge: {type: [integer, string, "null"]}
          grade: {enum: [1, 2, 3], description: The pay grade}
          title: {type: string, enum: ["", Dr]}
          pay: {type: number, exclusiveMinimum: 0, multipleOf: 0.01}
          age: {type: integer}
          remote: {type: boolean}
          born: {type: string, format: date}
          zip: {type: string, pattern: "^[0-9]{5}$"}
          tags: {type: array, uniqueItems: true, maxItems: 2}
          unit: {$ref: "#/$defs/unit"}
          lost: {$ref: "https://elsewhere.example/schema.json"}
          anything: true
          nothing: false
          phones:
            type: array
            items:
              type: object
              required: ["@type"]
              properties: {"@type": {const: Phone}, digits: {type: integer}}
              additionalProperties: false
          contact:
            oneOf:
              - {type: object, required: [kind, email], properties: {kind: {const: mail}, email: {type: string}}}
              - {type: object, required: [kind, fax], properties: {kind: {const: fax}, fax: {type: string}}}
              - {type: "null"}
    move:
      method: POST
      path: /teams/{{query.team}}/moves
      description: Move a person.
      query_schema: {type: object, properties: {team: {type: string}}}
      body: {floor: "{{body.to.floor:int}}", note: "{{body.note?:}}"}
"##;

async fn start() -> (Provider, Culvert, Server) {
    let provider = Provider::answering(json!([]));
    let (culvert, account) = connect(&provider, FILE).await;
    (provider, culvert, Server::new(&account, json!({})).await)
}

impl Server {
    async fn tools(&self) -> Value {
        self.list().await.expect(200)["result"]["tools"].take()
    }
}

#[tokio::test]
async fn any_schema_is_listed_in_a_form_that_clients_accept() {
    let (_provider, _culvert, server) = start().await;
    let tools = server.tools().await;
    assert_accepted(&tools);
    assert_eq!(
        tools[0]["inputSchema"]["properties"]["status"],
        json!({"type": "string", "enum": ["active", "gone"]})
    );
    assert_eq!(tools[1]["inputSchema"]["required"], json!(["name"]));
    let listed = &tools[1]["inputSchema"]["properties"];
    let (text, object) = (json!({"type": "string"}), json!({"type": "object", "properties": {}}));
    let kind = json!({"type": "string", "enum": ["mail", "fax"]});
    let contact = json!({"kind": kind, "email": text, "fax": text});
    for (name, schema) in [
        ("badge", json!({"type": "integer"})),
        ("grade", json!({"type": "integer", "description": "The pay grade. One of: 1, 2, 3."})),
        ("born", json!({"type": "string", "description": "A date, as YYYY-MM-DD."})),
        ("unit", json!({"type": "object", "properties": {"code": text, "parent": object}})),
        ("contact", json!({"type": "object", "properties": contact, "required": ["kind"]})),
        ("nothing", Value::Null),
    ] {
        assert_eq!(listed[name], schema, "{name}");
    }
    assert_eq!(listed["phones"]["items"]["required"], json!(["type"]));
    let implied = &tools[2]["inputSchema"]["properties"]["to"]["properties"];
    assert_eq!(*implied, json!({"floor": {"type": "integer"}}));
}

#[tokio::test]
async fn an_argument_goes_by_its_listed_name_or_by_the_files() {
    let (provider, _culvert, server) = start().await;
    let tools = server.tools().await;
    let listed: Vec<_> =
        tools[0]["inputSchema"]["properties"].as_object().unwrap().keys().collect();
    assert_eq!(
        [listed[0], listed[1], listed[2], listed[4]],
        ["filter", "page_size", "employees", "top"]
    );
    let long = "a_name_that_runs_on_for_much_longer_than_the_sixty_four_characters_";
    let (first, second) = (format!("{long}1"), format!("{long}2"));
    let own =
        ["$filter", "page[size]", "employees[]", "$top", "top", "status", "名前", &first, &second];
    let values = json!(["a", 2, [3], 4, "e", "gone", "g", "h", "i"]);
    for names in [listed.iter().map(|name| name.as_str()).collect(), own.to_vec()] {
        let arguments = names.into_iter().zip(values.as_array().unwrap().clone()).collect();
        server.result("list_all_acme_people", arguments, false).await;
        let sent = own.map(|name| provider.last().param(name).unwrap());
        assert_eq!(sent, ["a", "2", "3", "4", "e", "gone", "g", "h", "i"]);
        assert_eq!(provider.last().target.split('&').count(), own.len());
    }

    let phones = json!([{"type": "Phone"}, {"@type": "Phone"}]);
    server.result("create_a_acme_person", json!({"name": "Zoë", "phones": phones}), false).await;
    assert_eq!(provider.last().json()["phones"], json!([{"@type": "Phone"}, {"@type": "Phone"}]));
}

#[tokio::test]
async fn an_argument_that_breaks_its_schema_reaches_no_provider() {
    let (provider, _culvert, server) = start().await;
    let (list, create) = ("list_all_acme_people", "create_a_acme_person");
    for (tool, mut arguments, cause) in [
        (list, json!({"status": "away"}), r#"`status` must be one of: "active", "gone""#),
        (list, json!({"page_size": "51"}), "`page_size` must be at most 50"),
        (list, json!({"page[size]": "many"}), "`page[size]` must be of type integer"),
        (list, json!({"employees": [1, 2.5]}), "`employees[1]` must be of type integer"),
        (list, json!({"filter": {"a": 1}}), "`filter` must be of type string"),
        (list, json!({"filter": "a", "$filter": "b"}), "`$filter` was given twice"),
        (list, json!({"limit": true}), "`limit` must be of type integer"),
        (create, json!({"name": ""}), "`name` must have at least 1 character"),
        (create, json!({"name": 7}), "`name` must be of type string"),
        (create, json!({"badge": []}), "`badge` must be of type string or integer or null"),
        (create, json!({"grade": 4}), "`grade` must be one of: 1, 2, 3"),
        (create, json!({"pay": 0}), "`pay` must be above 0"),
        (create, json!({"pay": 0.075}), "`pay` must be a multiple of 0.01"),
        (create, json!({"remote": "yes"}), "`remote` must be of type boolean"),
        (create, json!({"born": "yesterday"}), "`born` must be a date"),
        (create, json!({"zip": "1234"}), "`zip` must match"),
        (create, json!({"tags": [1, 1]}), "`tags` must not repeat an item"),
        (create, json!({"tags": [1, 2, 3]}), "`tags` must have at most 2 items"),
        (create, json!({"unit": {"parent": "x"}}), "`unit.parent` must be of type object"),
        (create, json!({"nothing": 1}), "`nothing` must be left out"),
        (create, json!({"phones": [{}]}), "the argument `phones[0].type` is required"),
        (create, json!({"phones": [{"digit": 1}]}), "there is no argument `phones[0].digit`; did"),
        (create, json!({"contact": {"kind": "mail", "fax": "1"}}), "the argument `contact.email`"),
    ] {
        arguments.as_object_mut().unwrap().entry("name").or_insert("Zoë".into());
        let error = server.result(tool, arguments, true).await;
        assert_eq!(error["code"], "invalid_request");
        assert!(error["message"].as_str().unwrap().starts_with(cause), "{cause}: {error}");
    }
    assert!(provider.seen().is_empty());
}

#[tokio::test]
async fn what_the_file_allows_is_sent_and_a_number_may_come_as_text() {
    let (provider, _culvert, server) = start().await;
    let unchanged = json!({
        "name": "Zoë", "badge": "42", "title": "", "pay": 0.07, "born": "1990-01-31", "zip": null,
        "tags": [{"a": 1}, 2], "lost": [1], "anything": {"b": 2}, "other": 1.10,
        "contact": {"kind": "fax", "fax": "1"}, "unit": {"parent": {"parent": {"code": "c"}}},
    });
    let loose = r#"{"name": "1", "age": 41.0, "grade": "2", "pay": "10.50", "remote": "true",
        "phones": [{"type": "Phone", "digits": "12345678901234567890123"}]}"#;
    let meant = r#"{"name": "1", "age": 41, "grade": 2, "pay": 10.50, "remote": true,
        "phones": [{"@type": "Phone", "digits": 12345678901234567890123}]}"#;
    for (given, sent) in
        [(unchanged.clone(), unchanged), (loose.parse().unwrap(), meant.parse().unwrap())]
    {
        server.result("create_a_acme_person", given, false).await;
        assert_eq!(provider.last().json(), sent);
    }
    server.result("list_all_acme_people", json!({"limit": "2", "page_size": "7"}), false).await;
    assert_eq!(provider.last().number("page[size]"), Some(7));
    server.result("acme_people_move", json!({"team": 9, "to": {"floor": "3"}}), false).await;
    let seen = provider.last();
    assert_eq!((seen.path(), seen.json()), ("/v1/teams/9/moves", json!({"floor": 3})));
}

#[tokio::test]
async fn references_that_multiply_are_followed_only_so_far() {
    let level = |at: usize| {
        let next = json!({"$ref": format!("#/$defs/{}", at + 1)});
        let own = json!({"$ref": format!("#/$defs/{at}")});
        let members = json!({"a": next, "b": next, "c": next, "d": {"anyOf": [own, own, next]}});
        (at.to_string(), json!({"type": "object", "properties": members}))
    };
    let looped = json!({"allOf": [{"$ref": "#"}, {"$ref": "#"}], "oneOf": [{"$ref": "#"}, {}]});
    let nested = json!({"$defs": (0..40).map(level).collect::<Value>(), "$ref": "#/$defs/0"});
    let provider = Provider::answering(json!({}));
    for schema in [looped, nested] {
        let method =
            json!({"method": "POST", "path": "/a", "description": "A.", "body_schema": schema});
        let file = format!("resources: {}", json!({"things": {"create": method}}));
        let (_culvert, account) = connect(&provider, &file).await;
        let server = Server::new(&account, json!({})).await;
        let tools = server.tools().await;
        assert_accepted(&tools);
        assert!(tools.to_string().len() < 100 * file.len());
        server.result("create_a_acme_thing", json!({"a": {"b": {}}}), false).await;
    }
}

#[tokio::test]
async fn a_tool_is_not_listed_by_a_name_that_starts_with_a_digit() {
    let provider = Provider::answering(json!({}));
    let file = acme(&provider, RESOURCES).replace("name: acme", "name: 15five");
    let culvert = Culvert::builder().integration(file).start();
    let account = culvert.account("15five", json!({"api_key": API_KEY})).await;
    let server = Server::new(&account, json!({})).await;
    assert_accepted(&server.tools().await);
    for name in ["_15five_orders_cancel", "15five_orders_cancel"] {
        server.result(name, json!({"id": 7}), false).await;
    }
}

#[tokio::test]
async fn a_check_that_would_take_minutes_is_ended() {
    let alternatives: Value = (0..5000).map(|it| json!({"const": it})).collect();
    let schema = json!({"type": "array", "items": {"anyOf": alternatives}});
    let (provider, _culvert, server) = with_body_schema("/a", schema).await;
    let arguments = json!({"body": vec![4999; 100_000]});
    let error = server.result("create_a_acme_thing", arguments, true).await;
    assert!(error["message"].as_str().unwrap().contains("too long to check"), "{error}");
    assert!(provider.seen().is_empty());
}

/// A server whose one tool, `create_a_acme_thing`, sends a body of `schema` to `path`.
async fn with_body_schema(path: &str, schema: Value) -> (Provider, Culvert, Server) {
    let method =
        json!({"method": "POST", "path": path, "description": "A.", "body_schema": schema});
    let file = format!("resources: {}", json!({"things": {"create": method}}));
    let provider = Provider::answering(json!({}));
    let (culvert, account) = connect(&provider, &file).await;
    (provider, culvert, Server::new(&account, json!({})).await)
}

#[tokio::test]
async fn a_valid_argument_is_neither_changed_nor_refused() {
    let list_of = |kind| json!({"type": "array", "items": {"type": kind}});
    let object_of = |kind| json!({"type": "object", "properties": {"v": {"type": kind}}});
    let properties = json!({
        "codes": {"anyOf": [list_of("integer"), list_of("string")]},
        "version": {"oneOf": [object_of("number"), object_of("string")]},
        "manager": {"type": ["string", "null"]},
        "row": {"type": "array", "prefixItems": [{"type": "integer"}]},
        "tag": {"type": "string", "pattern": r"^\<.+\>$"},
    });
    let schema = json!({"required": ["manager"], "properties": properties,
        "patternProperties": {"^x_": {}}, "additionalProperties": false});
    let (provider, _culvert, server) = with_body_schema("/a", schema).await;
    let given = json!({"codes": ["123"], "version": {"v": "1.0"}, "manager": null,
        "row": [1, "2", {}], "tag": "<b>", "x_own": 1});
    server.result("create_a_acme_thing", given.clone(), false).await;
    assert_eq!(provider.last().json(), given);
}

#[tokio::test]
async fn text_for_a_path_is_not_turned_into_a_number_that_passes() {
    let schema = json!({"properties": {"year": {"type": "string", "pattern": "^[0-9]{4}$"}}});
    let (provider, _culvert, server) = with_body_schema("/a/{{body.year}}", schema).await;
    let error = server.result("create_a_acme_thing", json!({"year": "12.0"}), true).await;
    assert!(error["message"].as_str().unwrap().starts_with("`year` must match"), "{error}");
    assert!(provider.seen().is_empty());
}

#[tokio::test]
async fn a_plain_member_keeps_its_type_after_one_that_spends_the_budget() {
    let reference = |at: usize| json!({"$ref": format!("#/$defs/{at}")});
    let members: Value = (0..6).map(|at| (format!("m{at}"), reference(at))).collect();
    let tangle: Value = (0..6).map(|at| (at.to_string(), json!({"properties": members}))).collect();
    let lone_alternatives = json!({"allOf": vec![json!({"anyOf": [{}]}); 6000]});
    for costly in [reference(0), lone_alternatives] {
        let properties = json!({"costly": costly, "count": {"type": "integer"}});
        let schema = json!({"$defs": tangle, "properties": properties});
        let (_provider, _culvert, server) = with_body_schema("/a", schema).await;
        let listed = &server.tools().await[0]["inputSchema"]["properties"];
        assert_eq!(listed["count"], json!({"type": "integer"}));
        server.result("create_a_acme_thing", json!({"count": "x"}), true).await;
    }
}
