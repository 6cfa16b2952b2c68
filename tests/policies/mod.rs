//! Policies, against a provider of people whose every value is a mark that names its place.

mod bindings;
mod continuations;
mod documents;
mod property;
mod records;
mod surfaces;
mod trail;
mod ways_around;

use crate::support::*;

const FILE: &str = r#"
error: 'status >= 400 ? body.message'
health: {path: /people/broken}
resources:
  people:
    list:
      path: /people
      description: List people.
      response_path: people
      pagination: {type: cursor, cursor_param: after, cursor_path: next}
      query_schema: {type: object, properties: {first_name: {type: string}, salary: {type: string}}}
    get: {path: "/people/{{id}}", description: Get a person.}
    create:
      method: POST
      path: /people
      description: Add a person.
      body_schema: {type: object, properties: {first_name: {type: string}, salary: {type: string}}}
    update: {method: PATCH, path: "/people/{{id}}", description: Change a person.}
    delete: {method: DELETE, path: "/people/{{id}}", description: Remove a person.}
    search: {method: POST, path: /search, response_path: people, pagination: {type: none}}
    report: {path: /report, description: Everyone at once.}
    promote: {method: POST, path: /people/1}
    misread: {path: /keyed, response_path: people, missing_list: error, pagination: {type: none}}
  payroll:
    list: {path: /report, description: List pay.}
unified:
  hris:
    employees:
      list:
        resource: people
        query_mapping: {first_name: query.first_name, salary: query.salary, q: query.search, dept: query.department_id, sort: query.sort}
        response_mapping: &person
          id: response.id
          first_name: response.first_name
          employee_number: response.employee_number
          salary: response.salary
          employment_status: response.employment_status
          department: response.department
          phones: response.phones
          birth_date: {from: response.birth_date, sensitive: [birth_date]}
      get: {resource: people, response_mapping: *person}
      create: {resource: people, response_mapping: *person}
      update: {resource: people, response_mapping: *person}
      delete: {resource: people}
      raise: {resource: people, method: list, response_mapping: $error(response.salary)}
      peek:
        resource: people
        method: list
        before: [{name: first, request: {resource: people, id: "1"}}]
        query_mapping: $error(steps.first.salary)
      move: {resource: people, method: list, reshape: '{"id": id, "phones": remote_data}'}
    groups:
      create: {resource: people, response_mapping: $error(response.salary)}
webhook:
  verify: {type: bearer, header: x-proof, token: "{{webhook_secret}}"}
  events: 'body.{"id": "e" & person.id, "event": type, "data": person}'
form:
  type: form
  config:
    fields:
      - name: person
        type: single_select
        data_source: {resource: people}
        options: {value: id, label: first_name, subText: salary}
"#;

const PEOPLE: usize = 6;

struct World {
    culvert: Culvert,
    provider: Provider,
    account: Account,
}

/// The value of `field` in the record of person `id`.
fn mark(id: usize, field: &str) -> String {
    format!("MARK-{id}-{field}-")
}

/// Those with an odd id are active.
fn person(id: usize) -> Value {
    let mark = |field| mark(id, field);
    json!({
        "id": id.to_string(),
        "first_name": mark("first_name"),
        "employee_number": mark("employee_number"),
        "salary": mark("salary"),
        "employment_status": if id % 2 == 1 { "active" } else { "inactive" },
        "department": {"name": mark("department.name"), "budget": mark("department.budget")},
        "phones": [{"kind": mark("phones.kind"), "number": mark("phones.number")}, {"kind": null}],
        "birth_date": mark("birth_date"),
    })
}

fn answer(seen: &Seen) -> Mock {
    let all = || (1..=PEOPLE).map(person).collect::<Vec<_>>();
    let failure =
        |status| Mock::json(json!({"message": mark(2, "salary"), "all": all()})).status(status);
    let reply = match (&*seen.method, seen.path().strip_prefix("/v1").unwrap_or_default()) {
        (_, "/people") if seen.param("first_name").as_deref() == Some("fail") => failure(400),
        ("GET", "/people") => Mock::json(match seen.param("after") {
            None => json!({"people": all()[..4], "next": mark(4, "salary")}),
            Some(_) => json!({"people": all()[4..], "next": null}),
        }),
        (_, "/people") => Mock::json(person(2)).status(201),
        (_, "/search") => Mock::json(json!({"people": all()})),
        (_, "/report") => Mock::json(all()),
        (_, "/keyed") => Mock::json(json!({mark(2, "salary"): 1})),
        (_, "/people/broken") => failure(500),
        (_, "/people/limited") => failure(429).header("retry-after", 7),
        (_, path) => match path.strip_prefix("/people/").and_then(|id| id.parse().ok()) {
            Some(id @ 1..=PEOPLE) => Mock::json(person(id)),
            _ => failure(404),
        },
    };
    reply.header("x-salary", mark(2, "salary"))
}

impl World {
    async fn new() -> Self {
        let provider = Provider::start(answer);
        let culvert = Culvert::builder().integration(acme(&provider, FILE)).start();
        let account = culvert.account_from(new_account(None)).await;
        Self { culvert, provider, account }
    }

    fn put(&self, name: &str, document: impl ToString) -> Call {
        self.culvert
            .call("PUT", &format!("/policy/{name}"))
            .body("application/yaml", document.to_string())
    }

    /// A token of `role` under the policy `name`, which is saved with `rules`.
    async fn token(&self, role: &str, name: &str, rules: &str) -> String {
        self.put(name, format!("allow: [{rules}]")).await.expect(200);
        text(&self.culvert.token(json!({"role": role, "policy": name})).await["token"])
    }

    /// A caller of the account that may write, under a policy of `rules`.
    async fn caller(&self, rules: &str) -> Caller {
        Caller { account: self.account.clone(), token: self.token("write", "p", rules).await }
    }

    async fn bind_account(&self, policy: impl Into<Value>) {
        self.account.manage("PATCH", "").json(&json!({"policy": policy.into()})).await.expect(200);
    }

    /// The message of a refusal, of which the provider must not hear.
    async fn refused(&self, call: Call) -> String {
        let before = self.provider.seen().len();
        let message = call.await.expect_error(403, "forbidden");
        assert_eq!(self.provider.seen().len(), before, "{message}");
        message
    }

    async fn subscriber(&self) -> Provider {
        let subscriber = Provider::answering(json!("ok"));
        let wanted = json!({"target_url": subscriber.url, "event_types": ["acme:*"]});
        self.culvert.post("/webhook", wanted).await.expect(201);
        subscriber
    }

    /// The provider's webhook, with an event of `kind` for each person.
    fn announce(&self, kind: &str) -> Call {
        let events = (1..=PEOPLE).map(|id| json!({"type": kind, "person": person(id)}));
        Call::new(
            "POST",
            &self.culvert.url,
            &format!("/integrated-account-webhook/{}", self.account.id),
        )
        .header("x-proof", "proof-7c1e55")
        .json(&events.collect())
    }

    fn tools(&self, url: &Value, method: &str, params: Value) -> Call {
        Call::new("POST", &self.culvert.url, &format!("/mcp/{}", text(&url["token"])))
            .json(&json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}))
    }
}

struct Caller {
    account: Account,
    token: String,
}

impl Caller {
    fn call(&self, method: &str, path: &str) -> Call {
        self.account.call(method, path).token(&self.token)
    }

    fn get(&self, path: &str) -> Call {
        self.call("GET", path)
    }

    fn batch(&self, nodes: Value) -> Call {
        let batch = json!({"integrated_account_id": self.account.id, "resources": nodes});
        self.call("POST", "/batch-request").json(&batch)
    }

    /// Every record of the list at `path`, which has a query.
    async fn list(&self, path: &str) -> Vec<Value> {
        let (mut all, mut cursor) = (Vec::new(), String::new());
        loop {
            let page = self.get(&format!("{path}&next_cursor={cursor}")).await.expect(200);
            assert_eq!(page["result_count"], page["result"].as_array().unwrap().len());
            all.extend(page["result"].as_array().unwrap().clone());
            match page["next_cursor"].as_str() {
                Some(next) => cursor = next.to_owned(),
                None => return all,
            }
        }
    }
}

fn new_account(policy: Option<&str>) -> Value {
    let context = json!({"api_key": API_KEY, "webhook_secret": "proof-7c1e55"});
    json!({"integration_name": "acme", "tenant_id": "t1", "context": context, "policy": policy})
}

fn text(value: &Value) -> String {
    value.as_str().unwrap().to_owned()
}

fn each<'a>(records: impl IntoIterator<Item = &'a Value>, field: &str) -> Vec<Value> {
    records.into_iter().map(|record| record[field].clone()).collect()
}

/// All that a caller gets to see of `reply`.
fn whole(reply: &Reply) -> String {
    format!("{:?} {}", reply.headers, reply.text())
}
