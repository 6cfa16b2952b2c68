# A language model made these replies up, from the shapes in Rippling's OpenAPI file.
samples:
  - &worker
    id: w-7
    number: 21
    status: ACTIVE
    title: Buyer
    work_email: sam@company.example
    start_date: "2024-02-01"
    date_of_birth: "1990-02-03"
    manager_id: w-3
    department_id: d-1
    department: {name: Purchasing}
    employment_type: {type: EMPLOYEE, amount_worked: PART-TIME}
    location: {type: WORK, work_location_id: l-1}
    user:
      display_name: Sam Sample
      name: {given_name: Sam, family_name: Sample}
      phone_numbers: [{type: MOBILE, value: "+1 555 0100"}]
      addresses: [{type: HOME, locality: Sampleton}]
    custom_fields: [{name: Shirt size, value: M}]
    updated_at: "2027-01-05T09:00:00.000000-08:00"
  - &unified_worker
    {id: w-7, employee_number: "21", first_name: Sam, name: Sam Sample, mobile_phone: "+1 555 0100", employment_status: active,
     employment_type: part_time, manager: {id: w-3}, department: {id: d-1, name: Purchasing}, work_location: {id: l-1},
     updated_at: "2027-01-05T17:00:00Z", custom_fields: {Shirt size: M}}
  - &related {expand: "user,legal_entity,employment_type,department,custom_fields"}
  - &department {id: d-1, name: Purchasing, parent_id: d-0}
  - &unified_department {id: d-1, name: Purchasing, type: department, parent_id: d-0}
  - &location {id: l-1, name: Sampleton, address: {street_address: 1 Sample Road, country: US}}
  - &entity {id: c-1, legal_name: Sample Inc., tax_identifier: "00-0000000", physical_address: {locality: Sampleton}}
  - &leave
    {id: r-1, worker_id: w-7, status: REJECTED, start_date: "2027-02-01", end_date: "2027-02-02", number_of_minutes_requested: 750,
     leave_type_id: t-1, leave_type: {name: Vacation}}
  - &unified_leave {id: r-1, employee: {id: w-7}, policy: {id: t-1, name: Vacation}, status: declined, amount: 12.5, unit: hours}
accounts:
  - authentication_method: bearer
    context: {api_key: made-up-key}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - request: GET https://rest.ripplingapis.com/workers/
            query: {limit: 1}
            headers: {authorization: Bearer made-up-key}
            reply: {body: {results: [], next_link: null}}
        result: {valid: true}
      - call: GET /unified/hris/employees?employment_status=active&updated_at[gte]=2027-01-01
        provider:
          - request: GET https://rest.ripplingapis.com/workers/
            query: {<<: *related, limit: 100, filter: "status eq 'ACTIVE' and updated_at ge 2027-01-01T00:00:00"}
            reply: {body: {results: [*worker], next_link: "https://rest.ripplingapis.com/workers/?cursor=c2"}}
        result: {result: [{<<: *unified_worker, birth_date: null, remote_data: {date_of_birth: null, user: {addresses: null}}}], next_cursor: "*"}
      - call: GET /unified/hris/employees?next_cursor={cursor}
        provider:
          - request: GET https://rest.ripplingapis.com/workers/
            query: {cursor: c2}
            reply: {body: {results: [{id: w-8, status: ACTIVE, user: null}], next_link: null}}
        result: {result: [{id: w-8}], next_cursor: null}
      - call: GET /unified/hris/employees?employment_status=pending
        provider:
          - request: GET https://rest.ripplingapis.com/workers/
            query: {<<: *related, limit: 100}
            reply: {body: {results: [*worker, {id: w-9, status: HIRED}, {id: w-10, status: TERMINATED}], next_link: null}}
        result: {result: [{id: w-9, employment_status: pending}]}
      - call: GET /unified/hris/employees/w-7?culvert_include=birth_date,home_address
        provider:
          - request: GET https://rest.ripplingapis.com/workers/w-7/
            query: *related
            reply: {body: *worker}
        result: {<<: *unified_worker, birth_date: "1990-02-03", home_address: {city: Sampleton}}
      - call: GET /unified/hris/employments
        provider:
          - request: GET https://rest.ripplingapis.com/workers/
            query: {limit: 100, expand: "employment_type,department"}
            reply: {body: {results: [*worker], next_link: null}}
        result: {result: [{employee: {id: w-7}, job_title: Buyer, effective_date: "2024-02-01", pay: null, remote_data: {id: w-7, date_of_birth: null}}]}
      - call: GET /unified/hris/employments/w-7?culvert_include=pay
        provider:
          - request: GET https://rest.ripplingapis.com/workers/w-7/
            query: {expand: "employment_type,department,compensation"}
            reply: {body: {id: w-7, compensation: {hourly_wage: null, annual_compensation: {value: 52000.5, currency_type: USD}}}}
        result: {pay: [{rate: "52000.5", period: year, currency: USD}]}
      - call: GET /unified/hris/groups?type=team
        provider:
          - request: GET https://rest.ripplingapis.com/teams/
            query: {limit: 100}
            reply: {body: {results: [{id: t-1, name: Buyers}], next_link: null}}
        result: {result: [{id: t-1, type: team}]}
      - call: GET /unified/hris/groups/d-1
        provider:
          - request: GET https://rest.ripplingapis.com/departments/d-1/
            reply: {body: *department}
        result: *unified_department
      - call: POST /unified/hris/groups
        body: {name: Purchasing}
        provider:
          - request: POST https://rest.ripplingapis.com/departments/
            body: {name: Purchasing}
            reply: {body: *department}
        result: *unified_department
      - call: PATCH /unified/hris/groups/d-1
        body: {parent_id: d-0}
        provider:
          - request: GET https://rest.ripplingapis.com/departments/d-1/
            reply: {body: *department}
          - request: PATCH https://rest.ripplingapis.com/departments/d-1/
            body: {name: Purchasing, parent_id: d-0}
            reply: {body: *department}
        result: *unified_department
      - call: GET /unified/hris/locations
        provider:
          - request: GET https://rest.ripplingapis.com/work-locations/
            query: {limit: 100}
            reply: {body: {results: [*location], next_link: null}}
        result: {result: [{id: l-1, name: Sampleton, address: {street: 1 Sample Road, country: US}}]}
      - call: GET /unified/hris/locations?updated_at[gte]=2027-01-01
        provider:
          - request: GET https://rest.ripplingapis.com/work-locations/
            query: {limit: 100}
            reply: {body: {results: [{id: l-2, updated_at: "2026-12-31T23:59:59Z"}, {id: l-3, updated_at: "2027-01-01T00:00:00Z"}]}}
        result: {result: [{id: l-3}]}
      - call: GET /unified/hris/employments?updated_at[gte]=2027-01-01
        provider:
          - request: GET https://rest.ripplingapis.com/workers/
            query: {limit: 100, expand: "*", filter: "updated_at ge 2027-01-01T00:00:00"}
            reply: {body: {results: [&numbered {id: w-8, country_fields: {us: {ssn: 000-00-0000}}}]}}
        result: {result: [{id: w-8, remote_data: {country_fields: null}}]}
      - call: GET /unified/hris/employees/w-8
        provider: [&read_numbered {request: GET https://rest.ripplingapis.com/workers/w-8/, query: *related, reply: {body: *numbered}}]
        result: {national_id: null, remote_data: {country_fields: null}}
      - {call: "GET /unified/hris/employees/w-8?culvert_include=national_id", provider: [*read_numbered], result: {national_id: 000-00-0000}}
      - call: GET /unified/hris/locations/l-1
        provider:
          - request: GET https://rest.ripplingapis.com/work-locations/l-1/
            reply: {body: *location}
        result: {id: l-1}
      - call: GET /unified/hris/companies
        provider:
          - request: GET https://rest.ripplingapis.com/legal-entities/
            query: {limit: 100}
            reply: {body: {results: [*entity], next_link: null}}
        result: {result: [{id: c-1, legal_name: Sample Inc., tax_number: "00-0000000", address: {city: Sampleton}}]}
      - call: GET /unified/hris/companies/c-1
        provider:
          - request: GET https://rest.ripplingapis.com/legal-entities/c-1/
            reply: {body: *entity}
        result: {id: c-1}
      - call: GET /unified/hris/time_off?employee_id=w-7&status=declined&from=2027-02-01
        provider:
          - request: GET https://rest.ripplingapis.com/leave-requests/
            query: {limit: 100, expand: leave_type, filter: "worker_id eq 'w-7' and status eq 'REJECTED' and end_date ge 2027-02-01"}
            reply: {body: {results: [*leave], next_link: null}}
        result: {result: [*unified_leave]}
      - call: GET /unified/hris/time_off/r-1
        provider:
          - request: GET https://rest.ripplingapis.com/leave-requests/r-1/
            query: {expand: leave_type}
            reply: {body: *leave}
        result: *unified_leave
      - call: POST /unified/hris/time_off
        body: {employee: {id: w-7}, policy: {id: t-1}, start_date: "2027-02-01", end_date: "2027-02-02"}
        provider:
          - request: POST https://rest.ripplingapis.com/leave-requests/
            body: {worker_id: w-7, leave_type_id: t-1, status: PENDING, start_date: "2027-02-01", end_date: "2027-02-02"}
            reply: {body: *leave}
        result: *unified_leave
      - call: GET /unified/hris/time_off_types
        provider:
          - request: GET https://rest.ripplingapis.com/leave-types/
            query: {limit: 100}
            reply: {body: {results: [{id: t-1, name: Vacation}], next_link: null}}
        result: {result: [{id: t-1, name: Vacation}]}
      - call: GET /unified/hris/time_off_balances
        provider:
          - request: GET https://rest.ripplingapis.com/leave-balances/
            query: {limit: 100, expand: leave_type}
            reply: {body: {results: [{id: b-1, worker_id: w-7, leave_type_id: t-1, balance_excluding_future_requests: 480}], next_link: null}}
        result: {result: [{employee: {id: w-7}, policy: {id: t-1}, balance: 480}]}
      - call: GET /proxy/teams/t-1
        provider:
          - request: GET https://rest.ripplingapis.com/teams/t-1/
            reply: {status: 429}
        status: 429
        result: {code: rate_limited}
      - call: GET /proxy/teams/t-1
        provider:
          - request: GET https://rest.ripplingapis.com/teams/t-1/
            reply: {status: 403, body: &refusal {ok: false, error: The token lacks a scope}}
        status: 403
        result: {code: upstream_error, raw_response: *refusal}
