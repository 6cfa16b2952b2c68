# A language model made these replies up, from the shapes that Okta documents.
samples:
  - &user
    id: 00u1
    status: LOCKED_OUT
    created: "2027-01-04T09:30:00.000Z"
    profile: {login: ann@example.com, email: ann@example.com, firstName: Ann, lastName: Sample, department: Sales, managerId: 00u0, shoeSize: 38}
  - &employee
    {id: 00u1, name: Ann Sample, work_email: ann@example.com, employment_status: active, department: {name: Sales},
     manager: {id: 00u0}, custom_fields: {shoeSize: 38, login: null}}
  - &group {id: 00g1, type: OKTA_GROUP, profile: {name: Sales}}
accounts:
  - authentication_method: header
    context: {host: sample.okta.com, api_key: made-up-key}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider: [{request: "GET https://sample.okta.com/api/v1/users", query: {limit: 1}, headers: {authorization: SSWS made-up-key}, reply: {body: []}}]
        result: {valid: true}
      - call: GET /unified/hris/employees?work_email=a%22 or id pr%5C&updated_at[gte]=2027-01-01
        provider:
          - request: GET https://sample.okta.com/api/v1/users
            query: {search: 'profile.email eq "a\" or id pr\\" and lastUpdated ge "2027-01-01T00:00:00.000Z"'}
            reply: {headers: {link: '<https://sample.okta.com/api/v1/users?after=00u1>; rel="next"'}, body: [*user]}
        result: {result: [*employee], next_cursor: "*"}
      - call: GET /unified/hris/employees?next_cursor={cursor}
        provider: [{request: "GET https://sample.okta.com/api/v1/users", query: {after: 00u1}, reply: {body: [{id: 00u2, status: DEPROVISIONED}]}}]
        result: {result: [{id: 00u2, employment_status: inactive}], next_cursor: null}
      - call: GET /unified/hris/employees?employment_status=active
        provider:
          - {request: "GET https://sample.okta.com/api/v1/users", query: {search: "*"}, reply: {body: [*user, {id: 00u2, status: SUSPENDED}]}}
        result: {result: [*employee]}
      - call: GET /unified/hris/employees/00u1
        provider: [{request: "GET https://sample.okta.com/api/v1/users/00u1", reply: {body: *user}}]
        result: *employee
      - call: POST /unified/hris/employees
        body: {work_email: ann@example.com, first_name: Ann, custom_fields: {shoeSize: 38}}
        provider:
          - request: POST https://sample.okta.com/api/v1/users
            body: {profile: {login: ann@example.com, email: ann@example.com, firstName: Ann, shoeSize: 38}}
            reply: {body: *user}
        result: *employee
      - call: PATCH /unified/hris/employees/00u1
        body: {department: {name: Sales}}
        provider: [{request: "POST https://sample.okta.com/api/v1/users/00u1", body: {profile: {department: Sales}}, reply: {body: *user}}]
        result: *employee
      - call: GET /proxy/logs
        provider: [{request: "GET https://sample.okta.com/api/v1/logs", reply: {headers: {link: '<https://sample.okta.com/api/v1/logs?after=1>; rel="next"'}, body: []}}]
        result: {result: [], next_cursor: null}
      - call: GET /proxy/apps/none
        provider: [{request: "GET https://sample.okta.com/api/v1/apps/none", reply: {status: 404, body: {errorCode: E0000007}}}]
        status: 404
        result: {raw_response: {errorCode: E0000007}}
      - call: GET /proxy/apps
        provider: [{request: "GET https://sample.okta.com/api/v1/apps", reply: {status: 429, headers: {x-rate-limit-limit: 100, x-rate-limit-remaining: 0}}}]
        status: 429
        headers: {ratelimit-limit: 100}
        result: {code: rate_limited}
      - call: PATCH /unified/hris/employees/00u1
        body: {manager: {id: 00u0, name: Bo Sample}}
        provider: [{request: "POST https://sample.okta.com/api/v1/users/00u1", body: {profile: {managerId: 00u0, manager: Bo Sample}}, reply: {body: *user}}]
        result: *employee
  - authentication_method: oauth2
    context: {host: sample.okta.com, client_id: id, client_secret: made-up, oauth: {token: {access_token: old, refresh_token: made-up-refresh, expires_at: "2020-01-01T00:00:00Z"}}}
    calls:
      - call: GET /unified/hris/groups
        provider:
          - request: POST https://sample.okta.com/oauth2/v1/token
            headers: {authorization: Basic aWQ6bWFkZS11cA==}
            body: {grant_type: refresh_token, refresh_token: made-up-refresh}
            reply: {body: {access_token: made-up-access, expires_in: 3600}}
          - {request: "GET https://sample.okta.com/api/v1/groups", headers: {authorization: Bearer made-up-access}, reply: {body: [*group]}}
        result: {result: [{id: 00g1, name: Sales}]}
      - call: GET /unified/hris/groups?updated_at[gte]=2027-01-01
        provider:
          - request: GET https://sample.okta.com/api/v1/groups
            reply: {body: [{id: 00g2, lastUpdated: "2026-12-31T23:59:59Z"}, {id: 00g3, lastUpdated: "2027-01-01T00:00:00Z"}]}
        result: {result: [{id: 00g3}]}
      - call: PATCH /unified/hris/employees/00u1
        body: &placed {middle_name: May, preferred_name: Annie, division: {name: Europe}, cost_center: {name: "4200"}, company: {name: Sample Inc.}}
        provider:
          - request: POST https://sample.okta.com/api/v1/users/00u1
            body: {profile: &profile {middleName: May, nickName: Annie, division: Europe, costCenter: "4200", organization: Sample Inc.}}
            reply: {body: {id: 00u1, profile: *profile}}
        result: *placed
      - call: GET /unified/hris/groups/00g1
        provider: [{request: "GET https://sample.okta.com/api/v1/groups/00g1", headers: {authorization: Bearer made-up-access}, reply: {body: *group}}]
        result: {name: Sales}
