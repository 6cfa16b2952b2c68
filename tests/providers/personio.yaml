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
      supervisor: {value: {type: Employee, attributes: {id: {value: 3}, first_name: {value: Pat}, last_name: {value: Sample}}}}
      department: {value: {type: Department, attributes: {id: 12, name: Purchasing}}}
      office: {value: null}
      hire_date: {value: "2024-02-01T00:00:00+01:00"}
      last_modified_at: {value: "2027-01-05T17:00:00+01:00"}
      fix_salary: {value: 4200.5, currency: EUR}
      fix_salary_interval: {value: monthly}
      hourly_salary: {value: 0}
      dynamic_9: {universal_id: date_of_birth, value: "1990-02-03T00:00:00+01:00"}
      dynamic_123: {label: Shirt size, value: M}
  - &unified_employee
    {id: "7", name: Sam Sample, work_email: sam@company.example, job_title: Buyer, employment_status: on_leave, employment_type: contractor,
     manager: {id: "3", name: Pat Sample}, department: {id: "12", name: Purchasing}, start_date: "2024-02-01", updated_at: "2027-01-05T16:00:00Z",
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
  - &hours
    type: AbsencePeriod
    attributes:
      {id: 61fe-126b, status: pending, start: "2027-02-03T22:30:00", end: "2027-02-04T00:00:00", effective_duration: 90,
       absence_type: {id: 9bba-303f, name: Doctor, time_off_type_id: 2}, employee: {attributes: {id: {value: 7}}}}
  - &unified_hours
    {id: 61fe-126b, policy: {id: "2", name: Doctor}, status: requested, start_date: "2027-02-03", end_date: "2027-02-03", amount: 1.5, unit: hours}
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
      - call: GET /unified/hris/employees?employment_status=active
        provider:
          - request: *employees
            query: {limit: 100, offset: 0}
            reply: {body: {metadata: {total_elements: 2}, data: [*employee, {attributes: {id: {value: 8}, status: {value: active}}}]}}
        result: {result: [{id: "8", employment_status: active}], next_cursor: null}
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
      - call: PATCH /unified/hris/employees/7
        body: {work_email: new@company.example}
        provider:
          - *get_employee
        status: 400
        result: {message: "`work_email` cannot be changed here; change it in Personio"}
      - call: PATCH /unified/hris/employees/7
        body: {work_email: Sam@company.example, job_title: Buyer}
        provider:
          - *get_employee
          - request: PATCH https://api.personio.de/v1/company/employees/7
            body: {employee: {email: Sam@company.example, position: Buyer}}
            reply: *written
          - *get_employee
        result: *unified_employee
      - call: PATCH /unified/hris/employees/7
        body: {job_title: Chief}
        provider:
          - request: PATCH https://api.personio.de/v1/company/employees/7
            body: {employee: {position: Chief}}
            reply: {body: {success: false, error: {code: 422, message: No such position}}}
        status: 422
        result: {message: No such position}
      - call: GET /unified/hris/employees/7
        provider:
          - request: GET https://api.personio.de/v1/company/employees/7
            reply: {body: {success: false, error: {code: 0, message: Something went wrong}}}
        status: 502
        result: {message: Something went wrong}
      - call: GET /unified/hris/employees/7?culvert_include=birth_date
        provider:
          - *get_employee
        result: {birth_date: "1990-02-03"}
      - call: GET /unified/hris/employments
        provider:
          - {request: *employees, query: {limit: 100, offset: 0}, reply: {body: {metadata: {total_elements: 1}, data: [*employee]}}}
        result: {result: [{employee: {id: "7"}, job_title: Buyer, department: {id: "12"}, pay: null, remote_data: {attributes: {fix_salary: null}}}]}
      - call: GET /unified/hris/employments/7?culvert_include=pay
        provider:
          - *get_employee
        result: {pay: [{rate: "4200.5", period: month, currency: EUR}]}
      - call: GET /unified/hris/time_off_types
        provider:
          - request: GET https://api.personio.de/v1/company/time-off-types
            reply: {body: {data: [{attributes: {id: 2, name: Doctor, unit: hour}}]}}
        result: {result: [{id: "2", name: Doctor, unit: hours}]}
      - call: GET /unified/hris/time_off_balances?employee_id=7
        provider:
          - request: GET https://api.personio.de/v1/company/employees/7/absences/balance
            reply: {body: {data: [{id: 1, name: Vacation, balance: 10.5}]}}
        result: {result: [{id: "7:1", policy: {id: "1"}, balance: 10.5}]}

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
        result: {result: [{id: "91"}], next_cursor: "*"}
      - call: GET /unified/hris/time_off?next_cursor={cursor}
        provider:
          - request: GET https://api.personio.de/v1/company/absence-periods
            query: *first_page
            reply: {body: {metadata: {total_pages: 2}, data: [*hours]}}
        result: {result: [*unified_hours], next_cursor: "*"}
      - call: GET /unified/hris/time_off?next_cursor={cursor}
        provider:
          - request: GET https://api.personio.de/v1/company/absence-periods
            query: {<<: *first_page, offset: 2}
            reply: {body: {metadata: {total_pages: 2}, data: [{attributes: {id: 7a-1}}]}}
        result: {result: [{id: 7a-1}], next_cursor: null}
      - call: GET /unified/hris/time_off?updated_at[gte]=2027-01-01
        provider:
          - request: GET https://api.personio.de/v1/company/time-offs
            query: {limit: 200, offset: 1, updated_from: "2026-12-31"}
            reply: {body: {metadata: {total_pages: 1}, data: [{attributes: {id: 5, updated_at: "2026-12-31T23:30:00+01:00"}}]}}
          - request: GET https://api.personio.de/v1/company/absence-periods
            query: {limit: 200, offset: 1, updated_from: "2026-12-31T00:00:00Z"}
            reply: {body: {success: true, data: []}}
        result: {result: [], next_cursor: null}
      - call: GET /unified/hris/time_off/61fe-126b
        provider:
          - request: GET https://api.personio.de/v1/company/absence-periods
            query: {"absence_periods[]": 61fe-126b}
            reply: {body: {data: [*hours]}}
        result: *unified_hours
      - call: POST /unified/hris/time_off
        body:
          {employee: {id: "7"}, policy: {id: "2"}, unit: hours, start_date: "2027-02-03", end_date: "2027-02-03",
           remote_data: {start_time: "22:30", end_time: "23:59"}}
        provider:
          - request: POST https://api.personio.de/v1/company/absence-periods
            body:
              {employee_id: 7, time_off_type_id: 2, start_date: "2027-02-03", end_date: "2027-02-03", start_time: "22:30", end_time: "23:59",
               half_day_start: false, half_day_end: false, skip_approval: false}
            reply: {body: {data: *hours}}
        result: *unified_hours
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
      - call: GET /proxy/attendance_periods?person.id=7
        provider:
          - request: GET https://api.personio.de/v2/attendance-periods
            query: {limit: 50, person.id: 7}
            reply: {body: {_data: [{id: a-1, type: WORK}], _meta: {links: {}}}}
        result: {result: [{id: a-1}], next_cursor: null}
