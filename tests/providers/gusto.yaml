# A language model made these replies up, from the shapes that Gusto documents.
samples:
  - &employee
    uuid: e-7
    version: v1
    first_name: Sam
    last_name: Sample
    email: sam@home.example
    work_email: sam@company.example
    department: Purchasing
    department_uuid: d-1
    manager_uuid: e-3
    onboarded: true
    terminated: true
    current_employment_status: part_time_twenty_plus_hours
    jobs: [{title: Driver, primary: false, hire_date: "2025-01-01"}, {title: Buyer, primary: true, hire_date: "2024-02-01"}]
    terminations: [{effective_date: "2026-06-30", active: true}]
    custom_fields: [{name: Shirt size, value: M}]
  - &unified_employee
    {id: e-7, name: Sam Sample, personal_email: sam@home.example, job_title: Buyer, employment_status: inactive, employment_type: part_time,
     manager: {id: e-3}, department: {id: d-1, name: Purchasing}, start_date: "2024-02-01", termination_date: "2026-06-30", custom_fields: {Shirt size: M}}
  - &department {uuid: d-1, version: v4, title: Purchasing}
  - &unified_department {id: d-1, name: Purchasing, type: department}
  - &job
    {uuid: j-1, employee_uuid: e-7, title: Buyer, hire_date: "2024-02-01", rate: "22.00",
     compensations: [{rate: "20.00", payment_unit: Hour, effective_date: "2024-02-01"}, {rate: "22.00", payment_unit: Hour, effective_date: "2026-01-01"}]}
  - &location {uuid: l-1, street_1: 1 Sample Road, street_2: Floor 2, zip: "00100", active: true}
  - &unified_location {id: l-1, address: {street: "1 Sample Road\nFloor 2", postal_code: "00100"}, active: true}
accounts:
  - authentication_method: oauth2
    context:
      company_id: c-1
      client_id: made-up-id
      client_secret: made-up-secret
      oauth: {token: {access_token: made-up-old, refresh_token: made-up-refresh, expires_at: "2020-01-01T00:00:00Z"}}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - request: POST https://api.gusto.com/oauth/token
            headers: {content-type: application/json}
            body: {grant_type: refresh_token, refresh_token: made-up-refresh, client_id: made-up-id, client_secret: made-up-secret}
            reply: {body: {access_token: made-up-new, refresh_token: made-up-rotated, expires_in: 7200}}
          - request: GET https://api.gusto.com/v1/companies/c-1
            headers: {authorization: Bearer made-up-new, x-gusto-api-version: "2025-06-15"}
            reply: {body: {uuid: c-1}}
        result: {valid: true}
      - call: GET /unified/hris/employees?search=Sample
        provider:
          - request: &employees GET https://api.gusto.com/v1/companies/c-1/employees
            query: &first_page {include: custom_fields, search_term: Sample, page: 1, per: 100}
            reply: {headers: {x-total-pages: 2, x-ratelimit-limit: 200, x-ratelimit-remaining: 198}, body: [*employee]}
        headers: {ratelimit-limit: 200, ratelimit-remaining: 198}
        result: {result: [*unified_employee], next_cursor: "*"}
      - call: GET /unified/hris/employees?next_cursor={cursor}
        provider:
          - request: *employees
            query: {<<: *first_page, page: 2}
            reply:
              headers: {x-total-pages: 2}
              body: [{uuid: e-8, onboarded: false, jobs: []}, {uuid: e-9, terminated: true, terminations: [{effective_date: "2099-01-31", active: false}]}]
        result: {result: [{id: e-8, employment_status: pending}, {id: e-9, employment_status: active}], next_cursor: null}
      - call: GET /unified/hris/employees?employment_status=active
        provider:
          - request: *employees
            query: {include: custom_fields, onboarded_active: true, page: 1, per: 100}
            reply: {status: 429, headers: {retry-after: 12}}
        status: 429
        headers: {retry-after: 12}
        result: {code: rate_limited}
      - call: GET /unified/hris/employees/e-7
        provider: [&get_employee {request: GET https://api.gusto.com/v1/employees/e-7, query: {include: custom_fields}, reply: {body: *employee}}]
        result: *unified_employee
      - call: POST /unified/hris/employees
        body: {first_name: Sam, last_name: Sample, personal_email: sam@home.example}
        provider:
          - request: POST https://api.gusto.com/v1/companies/c-1/employees
            body: {first_name: Sam, last_name: Sample, email: sam@home.example}
            reply: {status: 201, body: *employee}
        status: 201
        result: *unified_employee
      - call: POST /unified/hris/employees
        body: {first_name: Sam, job_title: Buyer}
        status: 400
        result: {message: "`job_title` cannot be set here"}
      - call: PATCH /unified/hris/employees/e-7
        body: {last_name: Sample}
        provider: [*get_employee, {request: PUT https://api.gusto.com/v1/employees/e-7, body: {last_name: Sample, version: v1}, reply: {body: *employee}}]
        result: *unified_employee

      - call: GET /unified/hris/groups
        provider: [{request: GET https://api.gusto.com/v1/companies/c-1/departments, reply: {body: [*department]}}]
        result: {result: [*unified_department], next_cursor: null}
      - call: GET /unified/hris/groups/d-1
        provider: [&get_department {request: GET https://api.gusto.com/v1/departments/d-1, reply: {body: *department}}]
        result: *unified_department
      - call: POST /unified/hris/groups
        body: {name: Purchasing}
        provider: [{request: POST https://api.gusto.com/v1/companies/c-1/departments, body: {title: Purchasing}, reply: {body: *department}}]
        result: *unified_department
      - call: PATCH /unified/hris/groups/d-1
        body: {name: Purchasing}
        provider: [*get_department, {request: PUT https://api.gusto.com/v1/departments/d-1, body: {title: Purchasing, version: v4}, reply: {body: *department}}]
        result: *unified_department
      - call: POST /proxy/departments
        body: {title: ""}
        provider:
          - request: POST https://api.gusto.com/v1/companies/c-1/departments
            body: {title: ""}
            reply: {status: 422, body: &refusal {errors: [{error_key: title, category: invalid_attribute_value, message: Title is required}]}}
        status: 422
        result: {code: upstream_error, raw_response: *refusal}

      - call: GET /unified/hris/employees?employment_status=active
        provider:
          - request: *employees
            query: {include: custom_fields, onboarded_active: true, page: 1, per: 100}
            reply: {headers: {x-total-pages: 1}, body: [{uuid: e-11, onboarded: true, hired_at: "2024-02-01"}, {uuid: e-10, hired_at: "2099-01-01"}]}
        result: {result: [{id: e-11, employment_status: active}]}
      - call: GET /unified/hris/employees?employment_status=pending
        provider:
          - request: *employees
            query: {include: custom_fields, page: 1, per: 100}
            reply:
              headers: {x-total-pages: 1}
              body: [*employee, {uuid: e-10, onboarded: true, terminated: false, jobs: [{primary: true, hire_date: "2099-01-01"}]}]
        result: {result: [{id: e-10, employment_status: pending}]}
      - call: GET /unified/hris/employees/e-7?culvert_include=birth_date,home_address
        provider:
          - request: GET https://api.gusto.com/v1/employees/e-7
            query: {include: "custom_fields,current_home_address"}
            reply: {body: {<<: *employee, terminated: false, date_of_birth: "1990-02-03", current_home_address: {city: Sampleton}}}
        result: {employment_status: active, termination_date: null, birth_date: "1990-02-03", home_address: {city: Sampleton}}
      - call: GET /unified/hris/employments?employee_id=e-7
        provider:
          - request: GET https://api.gusto.com/v1/employees/e-7/jobs
            query: &page {page: 1, per: 100}
            reply: &one_job {headers: {x-total-pages: 1}, body: [*job]}
        result: {result: [{id: j-1, job_title: Buyer, effective_date: "2024-02-01", pay: null, remote_data: {rate: null, compensations: null}}]}
      - call: GET /unified/hris/employments?employee_id=e-7&culvert_include=pay
        provider:
          - request: GET https://api.gusto.com/v1/employees/e-7/jobs
            query: {<<: *page, include: all_compensations}
            reply: *one_job
        result: {result: [{pay: [{rate: "20.00", period: hour, currency: USD}, {rate: "22.00", effective_date: "2026-01-01"}]}]}
      - call: GET /unified/hris/locations
        provider:
          - request: GET https://api.gusto.com/v1/companies/c-1/locations
            query: *page
            reply: {headers: {x-total-pages: 1}, body: [*location]}
        result: {result: [*unified_location]}
      - call: GET /unified/hris/locations/l-1
        provider:
          - request: GET https://api.gusto.com/v1/locations/l-1
            reply: {body: *location}
        result: *unified_location
      - call: GET /unified/hris/companies
        provider:
          - request: GET https://api.gusto.com/v1/companies/c-1
            reply: {body: {uuid: c-1, name: Sample Inc., trade_name: null, ein: "00-0000000"}}
        result: {result: [{id: c-1, name: Sample Inc., tax_number: "00-0000000"}], next_cursor: null}
      - call: GET /unified/hris/time_off_types
        provider:
          - request: GET https://api.gusto.com/v1/companies/c-1/time_off_policies
            reply: {body: [{uuid: p-1, name: Paid time off}]}
        result: {result: [{id: p-1, name: Paid time off, unit: hours}]}
      - call: GET /unified/hris/time_off_balances?employee_id=e-7
        provider:
          - request: GET https://api.gusto.com/v1/employees/e-7
            reply: {body: {uuid: e-7, eligible_paid_time_off: [{name: Vacation Hours, policy_uuid: p-1, accrual_balance: "27.5"}]}}
        result: {result: [{id: "e-7:p-1", policy: {id: p-1}, balance: 27.5, unit: hours}]}
      - call: GET /proxy/payrolls/r-1
        provider:
          - request: GET https://api.gusto.com/v1/companies/c-1/payrolls/r-1
            query: {per: 100}
            reply: {body: {payroll_uuid: r-1, employee_compensations: [{employee_uuid: e-7}]}}
        result: {payroll_uuid: r-1}
      - call: GET /proxy/payrolls/r-1
        provider:
          - request: GET https://api.gusto.com/v1/companies/c-1/payrolls/r-1
            query: {per: 100}
            reply: &first_of_two {headers: {x-total-pages: 2}, body: {employee_compensations: [{employee_uuid: e-7}]}}
        status: 502
        result: {message: Gusto sent only part of this payroll; list payroll_compensations with its payroll_id}
      - call: GET /proxy/payroll_compensations?payroll_id=r-1
        provider:
          - request: GET https://api.gusto.com/v1/companies/c-1/payrolls/r-1
            query: *page
            reply: *first_of_two
        result: {result: [{employee_uuid: e-7}], next_cursor: "*"}
      - call: GET /proxy/payroll_compensations?next_cursor={cursor}
        provider:
          - request: GET https://api.gusto.com/v1/companies/c-1/payrolls/r-1
            query: {<<: *page, page: 2}
            reply: {headers: {x-total-pages: 2}, body: {employee_compensations: [{employee_uuid: e-8}]}}
        result: {result: [{employee_uuid: e-8}], next_cursor: null}
      # A request that only reaches into the period is listed too.
      - call: GET /unified/hris/time_off?from=2027-02-02&to=2027-02-10&status=approved&employee_id=e-7
        provider:
          - &time_off
            request: GET https://api.gusto.com/v1/companies/c-1/time_off_requests
            reply:
              body:
                - {uuid: t-1, status: consumed, employee_note: Skiing, policy_type: vacation, policy_uuid: p-1,
                   days: {"2027-02-02": "4.100", "2027-02-01": "8.200"}, employee: &away {uuid: e-7, full_name: Sam Sample}}
                - {uuid: t-2, status: approved, days: {"2027-02-01": "8.000"}, employee: *away}
                - {uuid: t-3, status: pending, days: {"2027-02-03": "8.000"}, employee: *away}
                - {uuid: t-4, status: declined, days: {"2027-02-11": "8.000"}, employee: {uuid: e-8}}
        result:
          result:
            - {id: t-1, status: approved, start_date: "2027-02-01", end_date: "2027-02-02", amount: 12.3, unit: hours, note: Skiing,
               policy: {id: p-1, name: vacation}, employee: {id: e-7, name: Sam Sample}}
      - call: GET /unified/hris/time_off
        provider: [*time_off]
        result: {result: [{status: approved}, {status: approved, end_date: "2027-02-01"}, {status: requested}, {status: declined}]}
      - call: GET /unified/hris/locations?updated_at[gte]=2027-01-01
        provider:
          - request: GET https://api.gusto.com/v1/companies/c-1/locations
            query: *page
            reply:
              headers: {x-total-pages: 1}
              body: [{uuid: l-1, updated_at: "2026-12-31T15:59:59.000-08:00"}, {uuid: l-2, updated_at: "2026-12-31T16:00:00.000-08:00"}]
        result: {result: [{id: l-2}]}
