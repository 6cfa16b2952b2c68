# A language model made these replies up, from the shapes that Linear documents.
samples:
  - &graphql POST https://api.linear.app/graphql
  - &issue
    id: i1
    identifier: ENG-1
    title: It crashes
    priority: 2
    dueDate: "2027-02-01"
    createdAt: "2027-01-04T09:30:00.000Z"
    canceledAt: null
    state: {id: s2, name: In Review, type: started}
    team: {id: t1, key: ENG}
    creator: {id: u1, name: Ann Sample}
    assignee: {id: u2, name: Bo Sample}
    labels: {nodes: [{id: l1, name: Bug}]}
  - &ticket {id: i1, number: ENG-1, status: in_progress, status_name: In Review, priority: high, assignees: [{id: u2}], tags: [Bug], collection_id: t1}
  - &end {hasNextPage: false, endCursor: z}
  - &filter {team: {id: {eq: 't"1'}}, updatedAt: {gt: "2027-01-01"}, state: {type: {in: [started]}}}
  - &user {id: u1, name: Ann Sample, displayName: ann, admin: true, active: true}
  - &team {id: t1, key: ENG, name: Engineering, parent: {id: t0}}
accounts:
  - authentication_method: header
    context: {api_key: made-up-key}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider: [{request: *graphql, headers: {authorization: made-up-key}, body: {query: "*", variables: {}}, reply: {body: {data: {viewer: {id: u1}}}}}]
        result: {valid: true}
      - call: GET /unified/ticketing/tickets?limit=1&status=in_progress&collection_id=t%221&updated_at[gt]=2027-01-01
        provider:
          - request: *graphql
            body: {query: "*", variables: {first: 1, filter: *filter}}
            reply: {body: {data: {issues: {nodes: [*issue], pageInfo: {hasNextPage: true, endCursor: c2}}}}}
        result: {result: [*ticket], next_cursor: "*"}
      - call: GET /unified/ticketing/tickets?next_cursor={cursor}
        provider:
          - request: *graphql
            body: {query: "*", variables: {after: c2, filter: *filter}}
            reply: {body: {data: {issues: {nodes: [{id: i2, priority: 0, assignee: null}], pageInfo: *end}}}}
        result: {result: [{id: i2, priority: null, assignees: []}], next_cursor: null}
      - call: GET /unified/ticketing/tickets/ENG-1
        provider: [&read {request: *graphql, body: {query: "*", variables: {id: ENG-1}}, reply: {body: {data: {issue: *issue}}}}]
        result: *ticket
      - call: POST /unified/ticketing/tickets
        body: {collection_id: t1, title: It crashes, priority: high, tags: [Bug]}
        provider:
          - request: *graphql
            body: {query: "*", variables: {}}
            reply: {body: {data: {issueLabels: {nodes: [{id: l0, name: Bug, team: {id: t0}}, {id: l1, name: Bug, team: null}], pageInfo: *end}}}}
          - request: *graphql
            body: {query: "*", variables: {input: {teamId: t1, title: It crashes, priority: 2, labelIds: [l1]}}}
            reply: {body: {data: {issueCreate: {issue: *issue}}}}
        result: *ticket
      - call: PATCH /unified/ticketing/tickets/ENG-1
        body: {status: in_progress}
        provider:
          - request: *graphql
            body: {query: "*", variables: {}}
            reply:
              body:
                data:
                  workflowStates:
                    pageInfo: *end
                    nodes:
                      - {id: s0, type: started, position: 0, team: {id: t0}}
                      - {id: s2, type: started, position: 2, team: {id: t1}}
                      - {id: s1, type: started, position: 1, team: {id: t1}}
          - *read
          - {request: *graphql, body: {query: "*", variables: {id: ENG-1, input: {stateId: s1}}}, reply: {body: {data: {issueUpdate: {issue: *issue}}}}}
        result: *ticket
      - call: GET /unified/ticketing/users
        provider: [{request: *graphql, body: "*", reply: {body: {data: {users: {nodes: [*user], pageInfo: *end}}}}}]
        result: {result: [{id: u1, username: ann, role: admin}]}
      - call: GET /unified/ticketing/users?updated_at[gte]=2027-01-01
        provider:
          - request: *graphql
            body: "*"
            reply: {body: {data: {users: {nodes: [{id: u4, updatedAt: "2026-12-31T23:59:59Z"}, {id: u5, updatedAt: "2027-01-01T00:00:00Z"}], pageInfo: *end}}}}
        result: {result: [{id: u5}]}
      - call: GET /unified/ticketing/users/u1
        provider: [{request: *graphql, body: "*", reply: {body: {data: {user: *user}}}}]
        result: {id: u1}
      - call: GET /unified/ticketing/collections/t1
        provider: [{request: *graphql, body: "*", reply: {body: {data: {team: *team}}}}]
        result: {key: ENG, type: team, parent_id: t0}
      - call: GET /proxy/issues/none
        provider: [{request: *graphql, body: "*", reply: {body: {data: null, errors: [{message: "Entity not found: Issue"}]}}}]
        status: 404
        result: {message: "Entity not found: Issue"}
      - call: GET /proxy/projects
        provider:
          - request: *graphql
            body: "*"
            reply:
              status: 400
              headers: {x-ratelimit-requests-limit: 2500, x-ratelimit-requests-remaining: 0}
              body: {errors: [{message: Too many, extensions: {code: RATELIMITED}}]}
        status: 429
        headers: {ratelimit-limit: 2500}
        result: {code: rate_limited}
      # Suspended users and archived issues are listed, and issues in the trash are not.
      - call: GET /unified/ticketing/users
        provider:
          - request: *graphql
            body: {query: "*includeDisabled: true*", variables: {}}
            reply: {body: {data: {users: {nodes: [{id: u3, active: false}], pageInfo: *end}}}}
        result: {result: [{id: u3, active: false}]}
      - call: GET /unified/ticketing/tickets?include_archived=true
        provider:
          - request: *graphql
            body: {query: "*includeArchived: $archived*", variables: {archived: true}}
            reply: {body: {data: {issues: {nodes: [{id: i3, archivedAt: "2026-01-01T00:00:00Z", trashed: null}, {id: i4, trashed: true}], pageInfo: *end}}}}
        result: {result: [{id: i3}]}
      - call: DELETE /proxy/issues/i1
        provider: [{request: *graphql, body: "*", reply: {body: {data: {issueDelete: {success: false}}}}}]
        status: 422
        result: {message: Linear did not make the change}
      # Linear's own failures are not the caller's.
      - call: GET /proxy/issues/i1
        provider: [{request: *graphql, body: "*", reply: {body: {errors: [{message: Internal server error, extensions: {type: internal error, code: INTERNAL_SERVER_ERROR}}]}}}]
        status: 502
        result: {message: Internal server error}
      - call: GET /proxy/issues/i1
        provider: [{request: *graphql, body: "*", reply: {body: {errors: [{message: Bad title, extensions: {type: invalid input, code: INTERNAL_SERVER_ERROR, userError: true}}]}}}]
        status: 400
        result: {message: Bad title}
      - call: GET /proxy/issues/i1
        provider: [{request: *graphql, body: "*", reply: {body: {errors: [{message: Busy, extensions: {type: lock timeout}}]}}}]
        status: 503
        result: {message: Busy}
      - call: GET /proxy/issues/i1
        provider: [{request: *graphql, body: "*", reply: {body: {errors: [{message: Not yours, extensions: {type: forbidden}}]}}}]
        status: 403
        result: {message: Not yours}
  - authentication_method: oauth2
    context: {client_id: id, client_secret: made-up, oauth: {token: {access_token: old, refresh_token: made-up-refresh, expires_at: "2020-01-01T00:00:00Z"}}}
    calls:
      - call: GET /unified/ticketing/collections
        provider:
          - request: POST https://api.linear.app/oauth/token
            body: {grant_type: refresh_token, refresh_token: made-up-refresh, client_id: id, client_secret: made-up}
            reply: {body: {access_token: made-up-access, expires_in: 86399}}
          - {request: *graphql, headers: {authorization: Bearer made-up-access}, body: "*", reply: {body: {data: {teams: {nodes: [*team], pageInfo: *end}}}}}
        result: {result: [{id: t1}], next_cursor: null}
