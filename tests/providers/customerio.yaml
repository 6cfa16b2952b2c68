# A language model made these replies up, from the shapes that Customer.io documents.
accounts:
  - authentication_method: bearer
    context: {api_key: made-up-key}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - request: GET https://api.customer.io/v1/activities
            query: {limit: 1}
            headers: {authorization: Bearer made-up-key}
            reply: {body: {activities: []}}
        result: {valid: true}
      - call: GET /proxy/activities?type=event&limit=500
        provider:
          - request: GET https://api.customer.io/v1/activities
            query: {type: event, limit: 100}
            reply: {body: {activities: [{id: a1, timestamp: 1800000000}], next: n2}}
        result: {result: [{id: a1}], next_cursor: "*"}
      - call: GET /proxy/activities?next_cursor={cursor}
        provider:
          - request: GET https://api.customer.io/v1/activities
            query: {type: event, start: n2}
            reply: {body: {activities: [{id: a2}], next: ""}}
        result: {result: [{id: a2}], next_cursor: null}
      - call: GET /proxy/customers/ann@example.com?id_type=email
        provider:
          - request: GET https://api.customer.io/v1/customers/ann%40example.com/attributes
            query: {id_type: email}
            reply: {body: {customer: {id: c1}}}
        result: {id: c1}
      - call: POST /proxy/emails
        body: &email {to: ann@example.com, identifiers: {id: c1}}
        provider: [{request: "POST https://api.customer.io/v1/send/email", body: *email, reply: {status: 400, body: {errors: [{detail: No body}]}}}]
        status: 400
        result: {raw_response: {errors: [{detail: No body}]}}
  - authentication_method: bearer
    context: {host: api-eu.customer.io, api_key: made-up-key}
    calls:
      - call: GET /proxy/campaigns
        provider: [{request: "GET https://api-eu.customer.io/v1/campaigns", reply: {status: 429}}]
        status: 429
        headers: {retry-after: 1, ratelimit-limit: 10}
        result: {code: rate_limited}
