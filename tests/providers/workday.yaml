# A language model made these replies up, from the shapes in a third party's SDK for Workday.
samples:
  - &worker
    id: 0a1b2c
    descriptor: Sam Sample
    workerId: "00021"
    person: {email: sam@company.example, phone: "+1 555 0100"}
    primaryJob:
      businessTitle: Buyer
      supervisoryOrganization: {id: 3d4e5f, descriptor: Purchasing}
      location: {id: 6a7b8c, descriptor: Sampleton}
  - &unified_worker
    {id: 0a1b2c, employee_number: "00021", name: Sam Sample, work_email: sam@company.example, job_title: Buyer,
     department: {id: 3d4e5f, name: Purchasing}, work_location: {name: Sampleton}}
  - &organization {id: 3d4e5f, descriptor: Purchasing (Pat Sample), name: Purchasing}
  - &unified_organization {id: 3d4e5f, name: Purchasing, type: department}
  - &token
    request: POST https://wd2-impl-services1.workday.com/ccx/oauth2/example/token
    headers: {authorization: Basic bWFkZS11cC1pZDptYWRlLXVwLXNlY3JldA==}
    body: {grant_type: refresh_token, refresh_token: made-up-refresh}
    reply: {body: {access_token: made-up-access, token_type: Bearer, refresh_token: made-up-refresh}}
  - &workers GET https://wd2-impl-services1.workday.com/ccx/api/staffing/v6/example/workers
  - &tenant {host: wd2-impl-services1.workday.com, tenant: example}
accounts:
  - authentication_method: integration_client
    context: {<<: *tenant, client_id: made-up-id, client_secret: made-up-secret, refresh_token: made-up-refresh}
    calls:
      - call: GET /unified/hris/employees?include_terminated=true
        provider:
          - *token
          - request: *workers
            query: {limit: 100, offset: 0, includeTerminatedWorkers: true}
            headers: {authorization: Bearer made-up-access}
            reply: {body: {total: 2, data: [*worker]}}
        result: {result: [*unified_worker], next_cursor: "*"}
      - call: GET /unified/hris/employees?next_cursor={cursor}
        provider:
          - {request: *workers, query: {limit: 100, offset: 1, includeTerminatedWorkers: true}, reply: {body: {total: 2, data: [{id: 9f9f9f}]}}}
        result: {result: [{id: 9f9f9f}], next_cursor: null}
      - call: GET /unified/hris/employees?employment_status=active
        status: 400
        result: {code: invalid_request}
      - call: GET /unified/hris/employees/0a1b2c
        provider: [{request: GET https://wd2-impl-services1.workday.com/ccx/api/staffing/v6/example/workers/0a1b2c, reply: {body: *worker}}]
        result: *unified_worker
      - call: GET /unified/hris/groups
        provider:
          - request: GET https://wd2-impl-services1.workday.com/ccx/api/staffing/v6/example/supervisoryOrganizations
            query: {limit: 100, offset: 0}
            reply: {body: {total: 1, data: [*organization]}}
        result: {result: [*unified_organization], next_cursor: null}
      - call: GET /unified/hris/groups/3d4e5f
        provider:
          - {request: GET https://wd2-impl-services1.workday.com/ccx/api/staffing/v6/example/supervisoryOrganizations/3d4e5f, reply: {body: *organization}}
        result: *unified_organization
      - call: GET /proxy/jobs/1
        provider: [{request: &job GET https://wd2-impl-services1.workday.com/ccx/api/staffing/v6/example/jobs/1, reply: {status: 429}}]
        status: 429
        headers: {retry-after: 60}
        result: {code: rate_limited}
      - call: GET /proxy/jobs/1
        provider: [{request: *job, reply: {status: 404, body: &refusal {error: not found, errors: [{error: "not found: 1", code: S21}]}}}]
        status: 404
        result: {code: upstream_error, raw_response: *refusal}

  - authentication_method: oauth2
    context:
      <<: *tenant
      client_id: made-up-id
      client_secret: made-up-secret
      oauth: {token: {access_token: made-up-old, refresh_token: made-up-refresh, expires_at: "2020-01-01T00:00:00Z"}}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider: [*token, {request: *workers, query: {limit: 1}, reply: {body: {total: 0, data: []}}}]
        result: {valid: true}

  - authentication_method: basic
    context: {<<: *tenant, username: reporter, password: made-up-password}
    calls:
      - call: GET /proxy/reports?owner=reporter&report=All_Staff&Effective_Date=2027-01-01
        provider:
          - request: GET https://wd2-impl-services1.workday.com/ccx/service/customreport2/example/reporter/All_Staff
            query: {format: json, Effective_Date: "2027-01-01"}
            headers: {authorization: Basic cmVwb3J0ZXI6bWFkZS11cC1wYXNzd29yZA==}
            reply: {body: {Report_Entry: [{Employee_ID: "00021"}]}}
        result: {result: [{Employee_ID: "00021"}], next_cursor: null}
