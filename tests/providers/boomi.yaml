# A language model made these replies up, from the shapes that Boomi documents.
accounts:
  - authentication_method: basic
    context: {account_id: sample-1, email: ann@example.com, api_key: made-up-key}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - request: GET https://api.boomi.com/api/rest/v1/sample-1/Account/sample-1
            headers: {authorization: Basic Qk9PTUlfVE9LRU4uYW5uQGV4YW1wbGUuY29tOm1hZGUtdXAta2V5, accept: application/json}
            reply: {body: {accountId: sample-1}}
        result: {valid: true}
      - call: GET /proxy/users
        provider:
          - request: POST https://api.boomi.com/api/rest/v1/sample-1/AccountUserRole/query
            body: {}
            reply: {body: {numberOfResults: 1, queryToken: "a+b/c==", result: [{id: u1, userId: ann@example.com}]}}
        result: {result: [{id: u1}], next_cursor: "*"}
      - call: GET /proxy/users?next_cursor={cursor}
        provider:
          - request: POST https://api.boomi.com/api/rest/v1/sample-1/AccountUserRole/queryMore
            headers: {content-type: text/plain}
            body: a+b/c==
            reply: {body: {numberOfResults: 1, result: [{id: u2}]}}
        result: {result: [{id: u2}], next_cursor: null}
      - call: GET /proxy/roles?filter[property]=name&filter[operator]=EQUALS&filter[argument][]=Support
        provider:
          - request: POST https://api.boomi.com/api/rest/v1/sample-1/Role/query
            body: {QueryFilter: {expression: {property: name, operator: EQUALS, argument: [Support]}}}
            reply: {body: {numberOfResults: 0}}
        result: {result: [], next_cursor: null}
      - call: GET /proxy/roles/r1
        provider:
          - request: GET https://api.boomi.com/api/rest/v1/sample-1/Role/r1
            reply: {status: 403, headers: {content-type: application/xml}, text: '<UserMessage type="error"><Data>Not allowed.</Data></UserMessage>'}
        status: 403
        result: {message: Not allowed., raw_response: {UserMessage: {Data: Not allowed.}}}
  - authentication_method: basic
    context: {host: api.platform.gb.boomi.com, account_id: sample-2, email: ann@example.com, api_key: made-up-key}
    calls:
      - call: GET /proxy/atoms/a1
        provider: [{request: "GET https://api.platform.gb.boomi.com/api/rest/v1/sample-2/Atom/a1", reply: {status: 503, text: Too many}}]
        status: 429
        headers: {retry-after: 1, ratelimit-limit: 10}
        result: {code: rate_limited}
