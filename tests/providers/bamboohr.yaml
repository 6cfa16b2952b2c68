# A language model made these replies up, from the shapes that BambooHR documents.
samples:
  - &listed
    employeeId: "7"
    firstName: Sam
    lastName: Sample
    jobTitleName: Buyer
    status: Active
    workEmail: sam@company.example
    hireDate: "2024-02-01"
    terminationDate: "0000-00-00"
    departmentName: Purchasing
    reportsToId: "3"
    customShirtSize: M
  - &single
    {id: "7", firstName: Sam, lastName: Sample, jobTitle: Buyer, status: Active, workEmail: sam@company.example,
     hireDate: "2024-02-01", terminationDate: "0000-00-00", department: Purchasing, supervisorEId: "3", customShirtSize: M}
  - &unified_employee
    {id: "7", name: Sam Sample, job_title: Buyer, employment_status: active, work_email: sam@company.example,
     start_date: "2024-02-01", termination_date: null, department: {name: Purchasing}, manager: {id: "3"}, custom_fields: {customShirtSize: M}}
  - &request
    id: "90"
    employeeId: "7"
    name: Sam Sample
    start: "2027-02-01"
    end: "2027-02-02"
    created: "2027-01-10"
    status: {status: denied, lastChanged: "2027-01-11"}
    type: {id: "1", name: Vacation}
    amount: {unit: hours, amount: "12.5"}
    notes: {employee: Skiing}
  - &unified_request
    {id: "90", employee: {id: "7"}, policy: {id: "1", name: Vacation}, status: declined, start_date: "2027-02-01", amount: 12.5, unit: hours, note: Skiing}
accounts:
  - authentication_method: basic
    context: {subdomain: example, api_key: made-up-key, custom_field_aliases: customShirtSize}
    calls:
      - call: GET /unified/hris/employees?employment_status=active&limit=1
        provider:
          - request: GET https://example.bamboohr.com/api/v1/employees
            query: &first_page
              filter[status]: active
              page[limit]: 1
              fields: workEmail,homeEmail,workPhone,mobilePhone,employeeNumber,hireDate,terminationDate,departmentName,divisionName,locationName,reportsToId,customShirtSize
            headers: {authorization: Basic bWFkZS11cC1rZXk6eA==, accept: application/json}
            reply: {body: {data: [*listed], meta: {total: 2, page: {nextCursor: c2}}}}
        result: {result: [*unified_employee], next_cursor: "*"}
      - call: GET /unified/hris/employees?limit=1&next_cursor={cursor}
        provider:
          - request: GET https://example.bamboohr.com/api/v1/employees
            query: {<<: *first_page, "page[after]": c2}
            reply: {body: {data: [{employeeId: "8", firstName: null, _restrictedFields: [firstName]}], meta: {page: {nextCursor: null}}}}
        result: {result: [{id: "8", name: null}], next_cursor: null}
      - call: GET /unified/hris/employees?employment_status=on_leave
        status: 400
        result: {code: invalid_request}
      - call: GET /unified/hris/employees/7
        provider: [&get_employee {request: GET https://example.bamboohr.com/api/v1/employees/7, query: {fields: "*"}, reply: {body: *single}}]
        result: *unified_employee
      - call: POST /unified/hris/employees
        body: {first_name: Sam, last_name: Sample, custom_fields: {customShirtSize: M}}
        provider:
          - request: POST https://example.bamboohr.com/api/v1/employees
            body: {firstName: Sam, lastName: Sample, customShirtSize: M}
            reply: {status: 201, headers: {location: "https://example.bamboohr.com/api/v1/employees/7"}}
          - *get_employee
        status: 201
        result: *unified_employee
      - call: PATCH /unified/hris/employees/7
        body: {job_title: Buyer}
        provider: [{request: POST https://example.bamboohr.com/api/v1/employees/7, body: {jobTitle: Buyer}, reply: {}}, *get_employee]
        result: *unified_employee
      - call: PATCH /proxy/employees/7
        body: {workEmail: taken@company.example}
        provider:
          - request: POST https://example.bamboohr.com/api/v1/employees/7
            body: {workEmail: taken@company.example}
            reply: {status: 409, headers: {x-bamboohr-error-message: Duplicate email}}
        status: 409
        result: {code: upstream_error, message: Duplicate email}

      - call: GET /unified/hris/time_off?from=2027-02-01&status=declined&employee_id=7
        provider:
          - request: GET https://example.bamboohr.com/api/v1/time_off/requests
            query: {start: "2027-02-01", end: "2099-12-31", status: denied, employeeId: 7}
            reply: {body: [*request]}
        result: {result: [*unified_request], next_cursor: null}
      - call: GET /unified/hris/time_off/90
        provider:
          - &get_request
            request: GET https://example.bamboohr.com/api/v1/time_off/requests
            query: {id: 90, start: "1970-01-01", end: "2099-12-31"}
            reply: {body: [*request]}
        result: *unified_request
      - call: POST /unified/hris/time_off
        body: {employee: {id: "7"}, policy: {id: "1"}, start_date: "2027-02-01", end_date: "2027-02-02", note: Skiing}
        provider:
          - request: PUT https://example.bamboohr.com/api/v1/employees/7/time_off/request
            body: {employeeId: "7", timeOffTypeId: "1", status: requested, start: "2027-02-01", end: "2027-02-02", notes: [{from: employee, note: Skiing}]}
            reply: {status: 201, body: {id: "90"}}
          - *get_request
        status: 201
        result: *unified_request

      - call: GET /proxy/directory
        provider: [{request: GET https://example.bamboohr.com/api/v1/employees/directory, reply: {status: 404}}]
        result: {result: [], next_cursor: null}
      - call: GET /proxy/datasets?fields[]=firstName
        provider:
          - request: POST https://example.bamboohr.com/api/v2/datasets/employee/data
            body: {fields: [firstName], page: 1}
            reply: {body: {data: [{fields: {firstName: Sam}}], meta: {totalPages: 1}}}
        result: {result: [{fields: {firstName: Sam}}], next_cursor: null}
      - call: GET /proxy/custom_reports?report_id=5
        provider:
          - request: GET https://example.bamboohr.com/api/v1/custom-reports/5
            query: {page: 1}
            reply: {status: 429, headers: {retry-after: 30}}
        status: 429
        headers: {retry-after: 30}
        result: {code: rate_limited}

  - authentication_method: oauth2
    context:
      subdomain: example
      client_id: made-up-id
      client_secret: made-up-secret
      oauth: {token: {access_token: made-up-old, refresh_token: made-up-refresh, expires_at: "2020-01-01T00:00:00Z"}}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - request: POST https://example.bamboohr.com/token.php
            query: {request: token}
            body: {grant_type: refresh_token, refresh_token: made-up-refresh, client_id: made-up-id, client_secret: made-up-secret}
            reply: {body: {access_token: made-up-new, expires_in: 3600}}
          - request: GET https://example.bamboohr.com/api/v1/employees
            query: {"page[limit]": 1}
            headers: {authorization: Bearer made-up-new}
            reply: {body: {data: []}}
        result: {valid: true}
