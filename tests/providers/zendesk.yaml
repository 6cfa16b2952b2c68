# A language model made these replies up, from the shapes that Zendesk documents.
samples:
  - &ticket
    id: 9007199254740991
    subject: Printer on fire
    description: It is.
    status: pending
    priority: high
    type: incident
    requester_id: 11
    assignee_id: 9007199254740993
    group_id: 5
    brand_id: 6
    tags: [printer]
    due_at: "2027-02-01T12:00:00Z"
    created_at: "2027-01-04T09:30:00Z"
    custom_fields: [{id: 9007199254740991, value: gold}]
  - &unified
    {id: "9007199254740991", title: Printer on fire, status: on_hold, status_name: pending, priority: high, creator: {id: "11"},
     assignees: [{id: "9007199254740993"}], collection_id: "5", workspace_id: "6", due_date: "2027-02-01",
     url: "https://sample.zendesk.com/agent/tickets/9007199254740991", custom_fields: {"9007199254740991": gold}}
  - &user {id: 11, name: Ann Sample, email: ann@example.com, role: agent, active: true, suspended: false, user_fields: {tier: 2}}
  - &unified_user {id: "11", name: Ann Sample, role: agent, active: true, custom_fields: {tier: 2}}
  - &size {"page[size]": 100}
  - &issued {body: {access_token: made-up-access, expires_in: 3600}}
  - &ask_groups
    request: GET https://sample.zendesk.com/api/v2/groups
    query: *size
    headers: {authorization: Bearer made-up-access}
    reply: {body: {groups: [{id: 5, name: Printers}], meta: {has_more: false, after_cursor: z}}}
accounts:
  - authentication_method: basic
    context: {subdomain: sample, email: ann@example.com, api_key: made-up-key}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - request: GET https://sample.zendesk.com/api/v2/users/me
            headers: {authorization: Basic YW5uQGV4YW1wbGUuY29tL3Rva2VuOm1hZGUtdXAta2V5}
            reply: {body: {user: *user}}
        result: {valid: true}
      - call: POST /integrated-account/{account}/validate
        provider: [{request: "GET https://sample.zendesk.com/api/v2/users/me", reply: {body: {user: {id: null, name: Anonymous user}}}}]
        result: {valid: false}
      - call: GET /unified/ticketing/tickets
        provider:
          - request: GET https://sample.zendesk.com/api/v2/tickets
            query: *size
            reply: {headers: {x-rate-limit: 700, x-rate-limit-remaining: 699}, body: {tickets: [*ticket], meta: {has_more: true, after_cursor: c2}}}
        headers: {ratelimit-limit: 700, ratelimit-remaining: 699}
        result: {result: [*unified], next_cursor: "*"}
      - call: GET /unified/ticketing/tickets?next_cursor={cursor}
        provider:
          - request: GET https://sample.zendesk.com/api/v2/tickets
            query: {<<: *size, "page[after]": c2}
            reply: {body: {tickets: [{id: 2, status: solved, assignee_id: null}], meta: {has_more: false, after_cursor: c3}}}
        result: {result: [{id: "2", status: closed, assignees: []}], next_cursor: null}
      - call: GET /unified/ticketing/tickets?status=closed&collection_id=5&updated_at[gt]=2027-01-01T01:00:00%2B01:00
        provider:
          - request: GET https://sample.zendesk.com/api/v2/search/export
            query: {<<: *size, query: "status>hold group:5 updated>2027-01-01T00:00:00Z", "filter[type]": ticket}
            reply: {body: {results: [*ticket], meta: {has_more: false}}}
        result: {result: [*unified]}
      - {call: "GET /unified/ticketing/tickets?collection_id=5 status:new", status: 400, result: {message: a Zendesk id is a number}}
      - {call: "GET /unified/ticketing/tickets?collection_id=5%0Astatus:new", status: 400, result: {code: invalid_request}}
      - {call: "GET /unified/ticketing/tickets?updated_at[gt]=", status: 400, result: {code: invalid_request}}
      - {call: "GET /unified/ticketing/tickets?updated_at[gt]=soon", status: 400, result: {code: invalid_request}}
      - {call: "GET /unified/ticketing/tickets?status=in_progress", status: 400, result: {code: invalid_request}}
      - call: GET /unified/ticketing/tickets/2
        provider: [{request: "GET https://sample.zendesk.com/api/v2/tickets/2", reply: {body: {ticket: *ticket}}}]
        result: *unified
      - call: POST /unified/ticketing/tickets
        body: {title: Printer on fire, description: It is., assignees: [{id: "12"}], custom_fields: {"30": gold}}
        provider:
          - request: POST https://sample.zendesk.com/api/v2/tickets
            body: {ticket: {subject: Printer on fire, comment: {body: It is.}, assignee_id: "12", custom_fields: [{id: "30", value: gold}]}}
            reply: {body: {ticket: *ticket}}
        result: *unified
      - call: PATCH /unified/ticketing/tickets/2
        body: {status: closed, assignees: []}
        provider:
          - request: PUT https://sample.zendesk.com/api/v2/tickets/2
            body: {ticket: {status: solved, assignee_id: null}}
            reply: {body: {ticket: *ticket}}
        result: *unified
      - call: GET /unified/ticketing/users?role=agent
        provider: [{request: "GET https://sample.zendesk.com/api/v2/users", query: {<<: *size, role: agent}, reply: {body: {users: [*user]}}}]
        result: {result: [*unified_user]}
      - call: GET /unified/ticketing/users/11
        provider: [{request: "GET https://sample.zendesk.com/api/v2/users/11", reply: {body: {user: *user}}}]
        result: *unified_user
      - call: POST /unified/ticketing/users
        body: {name: Ann Sample}
        provider: [{request: "POST https://sample.zendesk.com/api/v2/users", body: {user: {name: Ann Sample}}, reply: {body: {user: *user}}}]
        result: *unified_user
      - call: PATCH /unified/ticketing/users/11
        body: {active: true}
        provider: [{request: "PUT https://sample.zendesk.com/api/v2/users/11", body: {user: {suspended: false}}, reply: {body: {user: *user}}}]
        result: *unified_user
      - call: GET /unified/ticketing/workspaces
        provider: [{request: "GET https://sample.zendesk.com/api/v2/brands", query: *size, reply: {body: {brands: [{id: 6, name: Sample}]}}}]
        result: {result: [{id: "6", name: Sample}]}
      - call: GET /unified/ticketing/workspaces?updated_at[gte]=2027-01-01
        provider:
          - request: GET https://sample.zendesk.com/api/v2/brands
            query: *size
            reply: {body: {brands: [{id: 6, updated_at: "2026-12-31T23:59:59Z"}, {id: 7, updated_at: "2027-01-01T00:00:00Z"}]}}
        result: {result: [{id: "7"}]}
      - call: GET /unified/ticketing/workspaces/6
        provider: [{request: "GET https://sample.zendesk.com/api/v2/brands/6", reply: {body: {brand: {id: 6, name: Sample}}}}]
        result: {id: "6"}
      - call: GET /unified/ticketing/collections/5
        provider: [{request: "GET https://sample.zendesk.com/api/v2/groups/5", reply: {body: {group: {id: 5, name: Printers}}}}]
        result: {id: "5", type: group}
      - call: GET /proxy/organizations/1
        provider: [{request: "GET https://sample.zendesk.com/api/v2/organizations/1", reply: {status: 404, body: {error: RecordNotFound}}}]
        status: 404
        result: {raw_response: {error: RecordNotFound}}
      - call: GET /proxy/organizations/1
        provider: [{request: "GET https://sample.zendesk.com/api/v2/organizations/1", reply: {status: 429, headers: {retry-after: 42}}}]
        status: 429
        headers: {retry-after: 42}
        result: {code: rate_limited}
      # An endpoint's own window is tighter than the account's.
      - call: GET /proxy/tickets
        provider:
          - request: GET https://sample.zendesk.com/api/v2/tickets
            query: *size
            reply:
              headers: {ratelimit-limit: 700, ratelimit-remaining: 699, ratelimit-reset: 41, zendesk-ratelimit-tickets-index: total=100; remaining=3; resets=12}
              body: {tickets: [], meta: {has_more: false}}
        headers: {ratelimit-limit: 100, ratelimit-remaining: 3, ratelimit-reset: 12}
        result: {result: []}
      - call: GET /unified/ticketing/tickets?include_archived=true
        provider:
          - request: GET https://sample.zendesk.com/api/v2/search/export
            query: {<<: *size, query: created>1970-01-01, "filter[type]": ticket}
            reply: {body: {results: [*ticket], meta: {has_more: false}}}
        result: {result: [*unified]}
      - call: PATCH /unified/ticketing/tickets/2
        body: {parent_id: "9"}
        provider: [{request: "PUT https://sample.zendesk.com/api/v2/tickets/2", body: {ticket: {problem_id: "9"}}, reply: {body: {ticket: {id: 2, problem_id: 9}}}}]
        result: {parent_id: "9"}
  - authentication_method: oauth2
    context: {subdomain: sample, client_id: id, client_secret: made-up, oauth: {token: {access_token: old, refresh_token: made-up-refresh, expires_at: "2020-01-01T00:00:00Z"}}}
    calls:
      - call: GET /unified/ticketing/collections
        provider:
          - request: POST https://sample.zendesk.com/oauth/tokens
            body: {grant_type: refresh_token, refresh_token: made-up-refresh, client_id: id, client_secret: made-up}
            reply: *issued
          - *ask_groups
        result: {result: [{id: "5", name: Printers}], next_cursor: null}
  - authentication_method: oauth2_client_credentials
    context: {subdomain: sample, client_id: id, client_secret: made-up}
    calls:
      - call: GET /proxy/groups
        provider:
          - request: POST https://sample.zendesk.com/oauth/tokens
            body: {grant_type: client_credentials, scope: read write, client_id: id, client_secret: made-up}
            reply: *issued
          - *ask_groups
        result: {result: [{id: 5}]}
