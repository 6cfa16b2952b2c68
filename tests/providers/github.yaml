# A language model made these replies up, from the shapes that GitHub documents.
samples:
  - &issue
    id: 4001
    number: 7
    title: It crashes
    body: On start.
    state: open
    type: {name: Bug}
    user: {login: ann}
    assignees: [{login: bo}]
    labels: [{name: crash}]
    repository_url: https://api.github.com/repos/sample/site
    html_url: https://github.com/sample/site/issues/7
    created_at: "2027-01-04T09:30:00Z"
  - &ticket
    {id: "7", title: It crashes, description: On start., status: open, type: Bug, creator: {id: ann}, assignees: [{id: bo}],
     tags: [crash], collection_id: sample/site, workspace_id: sample}
  - &repo {id: 9, name: site, full_name: sample/site, owner: {login: sample}, description: null}
  - &collection {id: sample/site, name: site, type: repository, workspace_id: sample}
accounts:
  - authentication_method: bearer
    context: {api_key: made-up-key}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider: [{request: "GET https://api.github.com/user", headers: {authorization: Bearer made-up-key, user-agent: "*"}, reply: {body: {id: 1}}}]
        result: {valid: true}
      - call: GET /unified/ticketing/tickets?collection_id=sample/site&updated_at[gte]=2027-01-01&limit=2
        provider:
          - request: GET https://api.github.com/repos/sample/site/issues
            query: {state: all, since: "2027-01-01T00:00:00Z", per_page: 2}
            reply:
              headers: {link: '<https://api.github.com/repositories/9/issues?page=2>; rel="next"'}
              body: [*issue, {id: 4002, number: 8, pull_request: {url: "https://api.github.com/repos/sample/site/pulls/8"}}]
        result: {result: [*ticket], next_cursor: "*"}
      - call: GET /unified/ticketing/tickets?next_cursor={cursor}
        provider: [{request: "GET https://api.github.com/repositories/9/issues", query: {page: 2}, reply: {body: [{id: 4003, number: 9, state: closed}]}}]
        result: {result: [{id: "9", status: closed, assignees: [], tags: []}], next_cursor: null}
      - {call: GET /unified/ticketing/tickets, status: 400, result: {message: "give `collection_id`: the repository, as owner/name"}}
      - {call: "GET /unified/ticketing/tickets?collection_id=sample/..", status: 400, result: {code: invalid_request}}
      - call: GET /unified/ticketing/tickets/7?collection_id=sample/site
        provider: [{request: "GET https://api.github.com/repos/sample/site/issues/7", reply: {body: *issue}}]
        result: *ticket
      - call: POST /unified/ticketing/tickets
        body: {collection_id: sample/site, title: It crashes, description: On start., assignees: [{id: bo}], tags: [crash]}
        provider:
          - request: POST https://api.github.com/repos/sample/site/issues
            body: {title: It crashes, body: On start., assignees: [bo], labels: [crash]}
            reply: {body: *issue}
        result: *ticket
      - call: PATCH /unified/ticketing/tickets/7?collection_id=sample/site
        body: {status: closed, assignees: []}
        provider: [{request: "PATCH https://api.github.com/repos/sample/site/issues/7", body: {state: closed, assignees: []}, reply: {body: *issue}}]
        result: {id: "7"}
      - call: GET /unified/ticketing/users?workspace_id=sample
        provider: [{request: "GET https://api.github.com/orgs/sample/members", reply: {body: [{id: 1, login: ann}]}}]
        result: {result: [{id: ann, username: ann}]}
      - call: GET /unified/ticketing/users/ann
        provider: [{request: "GET https://api.github.com/users/ann", reply: {body: {id: 1, login: ann, name: Ann Sample}}}]
        result: {id: ann, name: Ann Sample}
      - call: GET /unified/ticketing/workspaces
        provider: [{request: "GET https://api.github.com/user/orgs", reply: {body: [{id: 2, login: sample}]}}]
        result: {result: [{id: sample, name: sample}]}
      - call: GET /unified/ticketing/workspaces/sample
        provider: [{request: "GET https://api.github.com/orgs/sample", reply: {body: {id: 2, login: sample, name: Sample}}}]
        result: {name: Sample, url: "https://github.com/sample"}
      - call: GET /unified/ticketing/collections?workspace_id=sample
        provider: [{request: "GET https://api.github.com/orgs/sample/repos", reply: {body: [*repo]}}]
        result: {result: [*collection]}
      - call: GET /unified/ticketing/collections?workspace_id=sample&updated_at[gte]=2027-01-01
        provider:
          - request: GET https://api.github.com/orgs/sample/repos
            reply: {body: [{full_name: sample/old, updated_at: "2026-12-31T23:59:59Z"}, {full_name: sample/new, updated_at: "2027-01-01T00:00:00Z"}]}
        result: {result: [{id: sample/new}]}
      - call: GET /unified/ticketing/collections/sample%2Fsite
        provider: [{request: "GET https://api.github.com/repos/sample/site", reply: {body: *repo}}]
        result: *collection
      - call: GET /proxy/issues?owner=sample&repo=site
        provider:
          - request: GET https://api.github.com/repos/sample/site/issues
            reply: {status: 403, headers: {x-ratelimit-remaining: 4000}, body: {message: You passed a secondary rate limit.}}
        status: 429
        headers: {retry-after: 60}
        result: {code: rate_limited}
      - call: GET /proxy/repos
        provider: [{request: "GET https://api.github.com/user/repos", reply: {status: 403, body: {message: Not for this token.}}}]
        status: 403
        result: {code: upstream_error}
      # A search that GitHub cut off does not pass for a whole one.
      - call: GET /proxy/issue_search?q=crash
        provider:
          - request: GET https://api.github.com/search/issues
            query: {q: crash}
            reply:
              headers: {link: '<https://api.github.com/search/issues?q=crash&page=10>; rel="next"'}
              body: {total_count: 1001, incomplete_results: false, items: [{id: 1}]}
        result: {result: [{id: 1}], next_cursor: "*"}
      - call: GET /proxy/issue_search?next_cursor={cursor}
        provider: [{request: "GET https://api.github.com/search/issues", query: {q: crash, page: 10}, reply: {body: {total_count: 1001, items: [{id: 2}]}}}]
        status: 422
        result: {message: "GitHub ends a search at 1,000 results; narrow `q`"}
      - call: GET /proxy/issue_search?q=crash
        provider: [{request: "GET https://api.github.com/search/issues", query: {q: crash}, reply: {body: {total_count: 1, incomplete_results: true, items: [{id: 1}]}}}]
        status: 504
        result: {code: upstream_error}
      - call: PATCH /unified/ticketing/tickets/7?collection_id=sample/site
        body: {type: Bug}
        provider: [{request: "PATCH https://api.github.com/repos/sample/site/issues/7", body: {type: Bug}, reply: {body: *issue}}]
        result: {type: Bug}
  - authentication_method: oauth2
    context: {client_id: id, client_secret: made-up, oauth: {token: {access_token: old, refresh_token: made-up-refresh, expires_at: "2020-01-01T00:00:00Z"}}}
    calls:
      - call: GET /unified/ticketing/collections
        provider:
          - request: POST https://github.com/login/oauth/access_token
            headers: {accept: application/json}
            body: {grant_type: refresh_token, refresh_token: made-up-refresh, client_id: id, client_secret: made-up}
            reply: {body: {access_token: made-up-access, expires_in: 28800}}
          - {request: "GET https://api.github.com/user/repos", headers: {authorization: Bearer made-up-access}, reply: {body: [*repo]}}
        result: {result: [*collection]}
