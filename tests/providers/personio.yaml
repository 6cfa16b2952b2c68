# A language model made these replies up, from the shapes that Personio documents.
samples:
  - &employee
    type: Employee
    attributes:
      id: {value: 7}
      first_name: {value: Sam}
      last_name: {value: Sample}
      email: {value: sam@company.example}
      status: {value: leave}
      position: {value: Buyer}
      employment_type: {value: external}
      supervisor: {value: {type: Employee, attributes: {id: {value: 3}}}}
      department: {value: {type: Department, attributes: {id: 12, name: Purchasing}}}
      office: {value: null}
      hire_date: {value: "2024-02-01T00:00:00+01:00"}
      last_modified_at: {value: "2027-01-05T17:00:00+01:00"}
      dynamic_123: {label: Shirt size, value: M}
  - &unified_employee
    {id: "7", name: Sam Sample, work_email: sam@company.example, job_title: Buyer, employment_status: on_leave, employment_type: contractor,
     manager: {id: "3"}, department: {id: "12", name: Purchasing}, start_date: "2024-02-01", updated_at: "2027-01-05T16:00:00Z",
     custom_fields: {dynamic_123: M, email: null}}
  - &absence
    type: TimeOffPeriod
    attributes:
      id: 90
      status: approved
      start_date: "2027-02-01T00:00:00+0100"
      end_date: "2027-02-02T00:00:00+0100"
      days_count: 1.5
      time_off_type: {attributes: {id: 1, name: Vacation}}
      employee: {attributes: {id: {value: 7}}}
  - &unified_absence {id: "90", employee: {id: "7"}, policy: {name: Vacation}, status: approved, start_date: "2027-02-01", amount: 1.5, unit: days}
  - &employees GET https://api.personio.de/v1/company/employees
  - &client {client_id: made-up-id, client_secret: made-up-secret}
accounts:
  - authentication_method: token_exchange
    context: *client
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - {request: POST https://api.personio.de/v1/auth, body: *client, reply: {body: {success: true, data: {token: made-up-access, expires_in: 86400}}}}
          - {request: *employees, query: {limit: 1}, headers: {authorization: Bearer made-up-access}, reply: {body: {success: true, data: []}}}
        result: {valid: true}
      - call: GET /unified/hris/employees?employment_status=on_leave&updated_at[gte]=2027-01-01
        provider:
          - request: *employees
            query: {limit: 100, offset: 0, updated_since: "2027-01-01T00:00:00Z"}
            reply: {body: {metadata: {total_elements: 3}, data: [*employee, {attributes: {id: {value: 8}, status: {value: active}}}]}}
        result: {result: [*unified_employee], next_cursor: "*"}
      - call: GET /unified/hris/employees?next_cursor={cursor}
        provider:
          - request: *employees
            query: {limit: 100, offset: 2, updated_since: "2027-01-01T00:00:00Z"}
            reply: {body: {metadata: {total_elements: 3}, data: [{attributes: {id: {value: 9}, status: {value: leave}, department: {value: []}}}]}}
        result: {result: [{id: "9", custom_fields: {}}], next_cursor: null}
      - call: GET /unified/hris/employees?work_email=sam@company.example&updated_at[gte]=2027-01-01
        status: 400
        result: {code: invalid_request}
      - call: GET /unified/hris/employees/7
        provider: [&get_employee {request: GET https://api.personio.de/v1/company/employees/7, reply: {body: {success: true, data: *employee}}}]
        result: *unified_employee
      - call: POST /unified/hris/employees
        body: {first_name: Sam, last_name: Sample, work_email: sam@company.example, custom_fields: {dynamic_123: M}}
        provider:
          - request: POST https://api.personio.de/v1/company/employees
            body: {employee: {first_name: Sam, last_name: Sample, email: sam@company.example, custom_attributes: {dynamic_123: M}}}
            reply: &written {body: {success: true, data: {id: 7, message: success}}}
          - *get_employee
        result: *unified_employee
      - call: PATCH /unified/hris/employees/7
        body: {employment_status: on_leave}
        provider: [{request: PATCH https://api.personio.de/v1/company/employees/7, body: {employee: {status: leave}}, reply: *written}, *get_employee]
        result: *unified_employee

      - call: GET /unified/hris/time_off?employee_id=7&to=2027-03-01
        provider:
          - request: GET https://api.personio.de/v1/company/time-offs
            query: &first_page {limit: 200, offset: 1, "employees[]": 7, end_date: "2027-03-01"}
            reply: {body: {metadata: {total_pages: 2}, data: [*absence]}}
        result: {result: [*unified_absence], next_cursor: "*"}
      - call: GET /unified/hris/time_off?next_cursor={cursor}
        provider:
          - request: GET https://api.personio.de/v1/company/time-offs
            query: {<<: *first_page, offset: 2}
            reply: {body: {metadata: {total_pages: 2}, data: [{attributes: {id: 91}}]}}
        result: {result: [{id: "91"}], next_cursor: null}
      - call: GET /unified/hris/time_off/90
        provider: [{request: &get_absence GET https://api.personio.de/v1/company/time-offs/90, reply: {body: {data: *absence}}}]
        result: *unified_absence
      - call: POST /unified/hris/time_off
        body: {employee: {id: "7"}, policy: {id: "1"}, start_date: "2027-02-01", end_date: "2027-02-02", remote_data: {half_day_end: true}}
        provider:
          - request: POST https://api.personio.de/v1/company/time-offs
            body: {employee_id: 7, time_off_type_id: 1, start_date: "2027-02-01", end_date: "2027-02-02", half_day_start: false, half_day_end: true, skip_approval: false}
            reply: {body: {data: *absence}}
        result: *unified_absence
      - call: GET /proxy/time_offs/90
        provider: [{request: *get_absence, reply: {status: 429, headers: {retry-after: 1}}}]
        status: 429
        headers: {retry-after: 1, ratelimit-limit: 300}
        result: {code: rate_limited}
      - call: GET /proxy/time_offs/90
        provider: [{request: *get_absence, reply: {status: 404, body: &refusal {success: false, error: {code: 404, message: No such absence}}}}]
        status: 404
        result: {code: upstream_error, raw_response: *refusal}

  - authentication_method: oauth2_client_credentials
    context: *client
    calls:
      - call: GET /proxy/persons
        provider:
          - request: POST https://api.personio.de/v2/auth/token
            body: {<<: *client, grant_type: client_credentials}
            reply: {body: {access_token: made-up-second, expires_in: 86400}}
          - request: GET https://api.personio.de/v2/persons
            query: {limit: 50}
            headers: {authorization: Bearer made-up-second}
            reply: {body: {_data: [{id: "7"}], _meta: {links: {next: {href: "https://api.personio.de/v2/persons?cursor=c2"}}}}}
        result: {result: [{id: "7"}], next_cursor: "*"}
      - call: GET /proxy/persons?next_cursor={cursor}
        provider: [{request: GET https://api.personio.de/v2/persons, query: {cursor: c2}, reply: {body: {_data: [{id: "8"}], _meta: {links: {}}}}}]
        result: {result: [{id: "8"}], next_cursor: null}
