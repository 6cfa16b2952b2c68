//! Drawn policies, and drawn calls on every surface. What may come out is worked out here, field by
//! field, with none of Culvert's code.

use std::collections::BTreeSet;

use base64::prelude::*;
use rand::prelude::*;

use super::*;

const MARKED: [&str; 8] = [
    "first_name",
    "employee_number",
    "salary",
    "department.name",
    "department.budget",
    "phones.kind",
    "phones.number",
    "birth_date",
];

/// A `where`, and whom it keeps. Most are true of a record that has lost the field.
type Condition = (&'static str, fn(usize) -> bool);

const CONDITIONS: [Condition; 6] = [
    ("employment_status = 'active'", |id| id % 2 == 1),
    ("$not(employment_status = 'inactive')", |id| id % 2 == 1),
    ("$number(id) > 2", |id| id > 2),
    ("$not(department.budget = 'MARK-3-department.budget-')", |id| id != 3),
    ("$not(birth_date = 'MARK-1-birth_date-')", |id| id != 1),
    ("$count(phones[number = 'MARK-2-phones.number-']) = 0", |id| id != 2),
];

#[derive(Debug)]
struct Rule {
    fields: Option<Vec<&'static str>>,
    hash: Vec<&'static str>,
    condition: Option<Condition>,
}

impl Rule {
    fn draw(random: &mut StdRng) -> Self {
        let names = [&MARKED[..], &["department", "phones", "employment_status"]].concat();
        let mut some = |share| names.iter().copied().filter(|_| random.gen_bool(share)).collect();
        let (fields, hash): (Vec<_>, _) = (some(0.6), some(0.1));
        let fields = random.gen_bool(0.7).then(|| [&["id"], &fields[..]].concat());
        // Every rule limits something, since whole records are no test.
        let has_condition = random.gen_bool(0.5) || (fields.is_none() && hash.is_empty());
        Self { fields, hash, condition: has_condition.then(|| *CONDITIONS.choose(random).unwrap()) }
    }

    fn written(&self, kind: &str, targets: Value) -> Value {
        let condition = self.condition.map(|(source, _)| source);
        let mut rule =
            json!({kind: targets, "fields": self.fields, "hash": self.hash, "where": condition});
        rule.as_object_mut().unwrap().retain(|_, value| !value.is_null());
        rule
    }

    fn shows(&self, id: usize, field: &str) -> bool {
        let covers = |names: &[&str]| {
            names.iter().any(|name| field.split('.').next() == Some(*name) || field == *name)
        };
        self.condition.is_none_or(|(_, keeps)| keeps(id))
            && self.fields.as_deref().is_none_or(covers)
            && !covers(&self.hash)
    }
}

/// The marks that all of `policies` show.
fn visible(policies: &[Vec<Rule>]) -> BTreeSet<String> {
    let places = (1..=PEOPLE).flat_map(|id| MARKED.map(|field| (id, field)));
    places
        .filter(|(id, field)| {
            policies.iter().all(|rules| rules.iter().any(|it| it.shows(*id, field)))
        })
        .map(|(id, field)| mark(id, field))
        .collect()
}

/// The marks in `text`, also inside whatever in it is base64, as a cursor is.
fn marks_in(text: &str) -> BTreeSet<String> {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && !"-_".contains(c));
    let decoded = words.filter_map(|word| BASE64_URL_SAFE_NO_PAD.decode(word).ok());
    let text = decoded.fold(text.to_owned(), |all, bytes| all + &String::from_utf8_lossy(&bytes));
    let all = (1..=PEOPLE).flat_map(|id| MARKED.map(|field| mark(id, field)));
    all.filter(|mark| text.contains(mark)).collect()
}

fn draw_call(caller: &Caller, foreign_cursor: &str, random: &mut StdRng) -> Call {
    let base = ["/proxy/people", "/unified/hris/employees"].choose(random).unwrap();
    let id = ["1", "2", "3", "4", "99", "broken", "limited"].choose(random).unwrap();
    let field = MARKED.choose(random).unwrap();
    let queries = [
        "limit=1".to_owned(),
        "first_name=fail".to_owned(),
        "remote_query[all]=1".to_owned(),
        "culvert_response_format=raw".to_owned(),
        "truto_response_format=stream".to_owned(),
        "culvert_ignore_remote_data=false".to_owned(),
        "culvert_explain=true".to_owned(),
        "culvert_include=birth_date".to_owned(),
        "culvert_exclude_fields=employment_status,department,phones".to_owned(),
        format!("culvert_exclude_fields={field}"),
        format!("next_cursor={foreign_cursor}"),
    ];
    let count = [0, 0, 1, 1, 2].choose(random).unwrap();
    let query = queries.choose_multiple(random, *count).cloned().collect::<Vec<_>>().join("&");
    let (method, path) = match random.gen_range(0..12) {
        0..=2 => ("GET", base.to_string()),
        3 | 4 => ("GET", format!("{base}/{id}")),
        5 => ("POST", base.to_string()),
        6 => ("PATCH", format!("{base}/{id}")),
        7 => ("DELETE", format!("{base}/{id}")),
        8 => (
            "POST",
            format!(
                "/proxy/people/{}",
                ["search", "report", "promote", "misread"].choose(random).unwrap()
            ),
        ),
        9 => (
            "POST",
            format!("/unified/hris/employees/{}", ["raise", "peek"].choose(random).unwrap()),
        ),
        10 => ("POST", "/unified/hris/groups".to_owned()),
        _ => (
            "GET",
            ["/raw/report", "/custom/report", "/proxy/payroll"].choose(random).unwrap().to_string(),
        ),
    };
    let call = caller.call(method, &format!("{path}?{query}"));
    if method == "GET" || random.gen_bool(0.7) {
        call
    } else {
        call.json(&json!({"first_name": "A"}))
    }
}

#[tokio::test]
async fn no_hidden_mark_comes_out_on_any_surface() {
    let world = World::new().await;
    let (culvert, account, subscriber) = (&world.culvert, &world.account, world.subscriber().await);
    let foreign_cursor =
        text(&account.get("/proxy/people?limit=1").await.expect(200)["next_cursor"]);
    let parent = world.token("admin", "parent", "").await;
    for name in ["account", "own"] {
        world.put(name, "allow: []").await.expect(200);
    }
    world.bind_account("account").await;
    let made = async |path: &str, body| culvert.post(path, body).token(&parent).await.expect(201);
    let token = made("/api-token", json!({"name": "n", "role": "admin", "policy": "own"})).await;
    let caller = Caller { account: account.clone(), token: text(&token["token"]) };
    let urls = format!("/integrated-account/{}/mcp", account.id);
    let url = made(&urls, json!({"name": "n", "policy": "own"})).await;
    let link = made("/link-token", json!({"integrated_account_id": account.id})).await;

    let (mut successes, mut shown) = (0, 0);
    for seed in 0..24 {
        let random = &mut StdRng::seed_from_u64(seed);
        let mut policies = Vec::new();
        for name in ["account", "parent", "own"] {
            let rules: Vec<_> = (0..random.gen_range(1..=2)).map(|_| Rule::draw(random)).collect();
            let both = |rule: &Rule| {
                [
                    rule.written("resource", json!(["people", "hris/*"])),
                    rule.written("events", json!("acme:*")),
                ]
            };
            world
                .put(name, json!({"allow": Value::from_iter(rules.iter().flat_map(both))}))
                .await
                .expect(200);
            policies.push(rules);
        }
        let of_caller = visible(&policies);
        let check = |what: &dyn std::fmt::Debug, text: &str, visible: &BTreeSet<String>| {
            let leaked: Vec<_> = marks_in(text).difference(visible).cloned().collect();
            assert!(
                leaked.is_empty(),
                "seed {seed}: {leaked:?} in {what:?} under {policies:?}: {text}"
            );
        };

        // What is allowed does come out, so the checks below have something to miss.
        for path in ["/proxy/people?limit=3", "/unified/hris/employees?culvert_include=birth_date"]
        {
            let listed = json!(caller.list(path).await).to_string();
            assert_eq!(marks_in(&listed), of_caller, "seed {seed}: {path} under {policies:?}");
        }
        shown += of_caller.len();

        let mut calls: Vec<_> =
            (0..20).map(|_| draw_call(&caller, &foreign_cursor, random)).collect();
        let id = ["1", "2", "broken"].choose(random).unwrap();
        let tool = ["list_all_acme_people", "get_single_acme_person_by_id", "create_a_acme_person"];
        let tool = *tool.choose(random).unwrap();
        let arguments = if tool.starts_with("get") { json!({"id": id}) } else { json!({}) };
        let resource = ["people", "hris/employees"].choose(random).unwrap();
        calls.extend([
            world.tools(&url, "tools/call", json!({"name": tool, "arguments": arguments})),
            caller.batch(json!([
                {"name": "all", "resource": resource, "method": "list"},
                {"name": "one", "resource": resource, "method": "get", "id": id},
            ])),
            caller.call("POST", "/mapping-preview").json(
                &json!({"mapping": "$", "integrated_account_id": account.id, "resource": resource, "id": id}),
            ),
            account.manage("POST", "/validate").token(&caller.token),
        ]);
        for call in calls {
            let reply = call.await;
            successes += usize::from(reply.status < 300);
            check(&reply.status, &whole(&reply), &of_caller);
        }
        if seed % 6 == 0 {
            let mut export =
                culvert.command(&["export", "hris/employees", "--account", &account.id]);
            export.env("CULVERT_TOKEN", &caller.token);
            let exported = tokio::task::spawn_blocking(move || run(&mut export, "")).await.unwrap();
            check(&"export", &exported.unwrap(), &of_caller);
        }

        let options = culvert.post("/connect-account/options", json!({"field": "person"}));
        let options = options.token(&text(&link["link_token"])).await.expect(200);
        check(&"options", &options.to_string(), &visible(&policies[..2]));

        let before = subscriber.seen().len();
        world.announce("acme:changed").await.expect(200);
        let delivered: String = subscriber.seen()[before..].iter().map(Seen::text).collect();
        assert_eq!(marks_in(&delivered), visible(&policies[..1]), "seed {seed}: {policies:?}");
    }
    assert!(
        successes > 150 && shown > 100,
        "{successes} calls succeeded, and {shown} marks showed"
    );
    assert_eq!(marks_in(&culvert.log()), BTreeSet::new());
}
