# A language model made these replies up, from the shapes that Anthropic documents.
accounts:
  - authentication_method: header
    context: {api_key: made-up-key}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - request: GET https://api.anthropic.com/v1/models
            query: {limit: 1}
            reply: {status: 401, body: {type: error, error: {type: authentication_error}}}
          - request: GET https://api.anthropic.com/v1/organizations/users
            query: {limit: 1}
            headers: {x-api-key: made-up-key, anthropic-version: "2026-10-21", authorization: null}
            reply: {body: {data: [], has_more: false}}
        result: {valid: true}
      - call: GET /proxy/workspace_members?workspace_id=w1&limit=1
        provider:
          - request: GET https://api.anthropic.com/v1/organizations/workspaces/w1/members
            query: {limit: 1}
            reply: {body: {data: [{user_id: u1}], has_more: true, last_id: u1}}
        result: {result: [{user_id: u1}], next_cursor: "*"}
      - call: GET /proxy/workspace_members?limit=5&next_cursor={cursor}
        provider:
          - request: GET https://api.anthropic.com/v1/organizations/workspaces/w1/members
            query: {limit: 5, after_id: u1}
            reply: {body: {data: [{user_id: u2}], has_more: false, last_id: u2}}
        result: {result: [{user_id: u2}], next_cursor: null}
      - call: POST /proxy/workspaces/archive
        body: {id: w1}
        provider: [{request: "POST https://api.anthropic.com/v1/organizations/workspaces/w1/archive", body: {}, reply: {body: {id: w1}}}]
        result: {id: w1}
      - call: GET /proxy/usage_reports?starting_at=2027-01-01T00:00:00Z&group_by=model&group_by=workspace_id&limit=100
        provider:
          - request: GET https://api.anthropic.com/v1/organizations/usage_report/messages
            query: &report {starting_at: "2027-01-01T00:00:00Z", "group_by[]": [model, workspace_id], limit: 31}
            reply: {body: {data: [{starting_at: "2027-01-01T00:00:00Z", results: []}], has_more: true, next_page: p2}}
        result: {result_count: 1, next_cursor: "*"}
      - call: GET /proxy/usage_reports?limit=100&next_cursor={cursor}
        provider:
          - request: GET https://api.anthropic.com/v1/organizations/usage_report/messages
            query: {<<: *report, page: p2}
            reply: {body: {data: [], has_more: false, next_page: null}}
        result: {result: [], next_cursor: null}
      - call: GET /proxy/invites/none
        provider:
          - request: GET https://api.anthropic.com/v1/organizations/invites/none
            reply: {status: 404, body: {type: error, error: {type: not_found_error}}}
        status: 404
        result: {raw_response: {error: {type: not_found_error}}}
  - authentication_method: bearer
    context: {api_key: made-up-key}
    calls:
      - call: GET /proxy/files
        provider:
          - request: GET https://api.anthropic.com/v1/files
            headers: {authorization: Bearer made-up-key}
            reply: {body: {data: [{id: f1}], next_page: p2}}
        result: {result: [{id: f1}], next_cursor: "*"}
      - call: GET /proxy/files?next_cursor={cursor}
        provider: [{request: "GET https://api.anthropic.com/v1/files", query: {page: p2}, reply: {body: {data: [{id: f2}], next_page: null}}}]
        result: {result: [{id: f2}], next_cursor: null}
      - call: GET /proxy/batch_results?batch_id=b1
        provider:
          - request: GET https://api.anthropic.com/v1/messages/batches/b1/results
            reply: {headers: {content-type: application/binary}, text: "{\"custom_id\":\"a\"}\n{\"custom_id\":\"b\"}\n"}
        result: {result: [{custom_id: a}, {custom_id: b}], next_cursor: null}
      - call: POST /proxy/messages
        body: &message {model: sample-model, max_tokens: 5, messages: [{role: user, content: Hello}]}
        provider:
          - request: POST https://api.anthropic.com/v1/messages
            body: *message
            reply:
              status: 429
              headers: {retry-after: 7, anthropic-ratelimit-requests-limit: 50, anthropic-ratelimit-requests-remaining: 0}
              body: {type: error, error: {type: rate_limit_error}}
        status: 429
        headers: {retry-after: 7, ratelimit-limit: 50, ratelimit-remaining: 0}
        result: {code: rate_limited}
