# A language model made these replies up, from the shapes that Notion documents.
samples:
  - &page
    object: page
    id: p2
    url: https://www.notion.so/Plans-p2
    parent: {type: page_id, page_id: p1}
    in_trash: false
    created_time: "2027-01-04T09:30:00.000Z"
    last_edited_time: "2027-01-05T09:30:00.000Z"
    properties:
      Name: {id: title, type: title, title: [{plain_text: "Plans for "}, {plain_text: spring}]}
      Cost: {id: c, type: number, number: 9007199254740993}
  - &unified {id: p2, title: Plans for spring, parent_id: p1, archived: false, custom_fields: {Name: null, Cost: {number: "9007199254740993"}}}
  - &pages {property: object, value: page}
  - &title {title: {title: [{text: {content: Plans}}]}}
accounts:
  - authentication_method: bearer
    context: {api_key: made-up-key}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - request: GET https://api.notion.com/v1/users/me
            headers: {authorization: Bearer made-up-key, notion-version: "2025-09-03"}
            reply: {body: {object: user, id: u1}}
        result: {valid: true}
      - call: GET /unified/knowledge-base/pages?limit=1&search=plans
        provider:
          - request: POST https://api.notion.com/v1/search
            body: {query: plans, filter: *pages, page_size: 1}
            reply: {body: {results: [*page], next_cursor: c2, has_more: true}}
        result: {result: [*unified], next_cursor: "*"}
      - call: GET /unified/knowledge-base/pages?limit=1&next_cursor={cursor}
        provider:
          - request: POST https://api.notion.com/v1/search
            body: {query: plans, filter: *pages, page_size: 1, start_cursor: c2}
            reply: {body: {results: [{id: p1, parent: {type: workspace, workspace: true}, properties: {title: {type: title, title: []}}}], next_cursor: null, has_more: false}}
        result: {result: [{id: p1, title: "", parent_id: null}], next_cursor: null}
      - call: GET /unified/knowledge-base/pages/p2
        provider: [{request: "GET https://api.notion.com/v1/pages/p2", reply: {body: *page}}]
        result: *unified
      - call: POST /unified/knowledge-base/pages
        body: {title: Plans, parent_id: p1}
        provider: [{request: "POST https://api.notion.com/v1/pages", body: {parent: {page_id: p1}, properties: *title}, reply: {body: *page}}]
        result: *unified
      - call: PATCH /unified/knowledge-base/pages/p2
        body: {title: Plans, archived: false}
        provider: [{request: "PATCH https://api.notion.com/v1/pages/p2", body: {properties: *title, in_trash: false}, reply: {body: *page}}]
        result: *unified
      - call: GET /proxy/block_children?block_id=p2&limit=500
        provider:
          - request: GET https://api.notion.com/v1/blocks/p2/children
            query: {page_size: 100}
            reply: {body: {results: [{id: b1, type: divider, has_children: false}], next_cursor: null, has_more: false}}
        result: {result: [{id: b1}], next_cursor: null}
      - call: GET /proxy/rows?data_source_id=d1
        provider:
          - request: POST https://api.notion.com/v1/data_sources/d1/query
            body: {}
            reply: {body: {results: [*page], next_cursor: null, has_more: false, request_status: {type: incomplete}}}
        status: 422
        result: {message: "Notion ends a query at 10,000 rows; narrow it with `filter`"}
      - call: GET /proxy/users
        provider: [{request: "GET https://api.notion.com/v1/users", reply: {status: 429, headers: {retry-after: 2}, body: {code: rate_limited}}}]
        status: 429
        headers: {retry-after: 2, ratelimit-limit: 3}
        result: {code: rate_limited}
      - call: GET /unified/knowledge-base/pages?updated_at[gte]=2027-01-01T00:00:30Z
        provider:
          - request: POST https://api.notion.com/v1/search
            body: {filter: *pages}
            reply: {body: {results: [{id: p3, last_edited_time: "2026-12-31T23:59:00Z"}, {id: p4, last_edited_time: "2027-01-01T00:00:00Z"}], has_more: false}}
        result: {result: [{id: p4}]}
      - call: GET /unified/knowledge-base/pages
        provider:
          - request: POST https://api.notion.com/v1/search
            body: {filter: *pages}
            reply: {body: {results: [*page], next_cursor: null, has_more: false, request_status: {type: incomplete}}}
        status: 422
        result: {message: Notion cut this search off; narrow it by a title}
      - call: GET /proxy/page_properties?page_id=p2&property_id=r
        provider:
          - request: GET https://api.notion.com/v1/pages/p2/properties/r
            reply: {body: {results: [{id: r, relation: {id: p3}}], next_cursor: c2, has_more: true}}
        result: {result: [{relation: {id: p3}}], next_cursor: "*"}
      - call: GET /proxy/page_properties?next_cursor={cursor}
        provider:
          - request: GET https://api.notion.com/v1/pages/p2/properties/r
            query: {start_cursor: c2}
            reply: {body: {results: [{id: r, relation: {id: p4}}], next_cursor: null, has_more: false}}
        result: {result: [{relation: {id: p4}}], next_cursor: null}
  - authentication_method: oauth2
    context: {client_id: id, client_secret: made-up, oauth: {token: {access_token: old, refresh_token: made-up-refresh, expires_at: "2020-01-01T00:00:00Z"}}}
    calls:
      - call: GET /proxy/users/u1
        provider:
          - request: POST https://api.notion.com/v1/oauth/token
            headers: {authorization: Basic aWQ6bWFkZS11cA==, content-type: application/json}
            body: {grant_type: refresh_token, refresh_token: made-up-refresh}
            reply: {body: {access_token: made-up-access}}
          - {request: "GET https://api.notion.com/v1/users/u1", headers: {authorization: Bearer made-up-access}, reply: {body: {id: u1}}}
        result: {id: u1}
