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
    departmentName: Purchasing
    departmentId: "12"
    locationId: "14"
    employmentStatusName: Part-Time
    reportsToId: "3"
    reportsToName: Pat Sample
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
  - &fields
    request: GET https://example.bamboohr.com/api/v1/meta/fields
    reply: {body: [{id: 1, alias: firstName}, {id: 4378, alias: customShirtSize}, {id: 4379}]}
  - &dataset
    request: POST https://example.bamboohr.com/api/v2/datasets/employee/data
    body: &dataset_page
      {fields: [eeid, employeeNumber, terminationDate, lastChanged, customField4378], filter: "*", orderBy: eeid asc, page: 1, pageSize: 1000}
    reply:
      body:
        meta: {totalPages: 1, totalItems: 2}
        data:
          - fields: {eeid: "7", employeeNumber: "21", terminationDate: null, lastChanged: "2027-01-05T09:00:00+00:00", customField4378: M}
          - fields: {eeid: "9", employeeNumber: "23", terminationDate: "2026-06-30", lastChanged: "2026-06-30T09:00:00+00:00"}
  - &sample
    request: POST https://example.bamboohr.com/api/v2/datasets/employee/data
    body: {fields: [eeid], orderBy: eeid asc, page: 1, pageSize: 1}
    reply: {body: {meta: {totalPages: 4, totalItems: 4}, data: [{fields: {eeid: "7"}}]}}
  - &staff
    request: GET https://example.bamboohr.com/api/v1/employees
    reply:
      body:
        meta: {total: 4, page: {nextCursor: null}}
        data:
          - *listed
          - {employeeId: "9", status: Inactive, hireDate: "2020-01-01", employmentStatusName: Terminated}
          - {employeeId: "10", status: Inactive, hireDate: "2099-01-01"}
          - {employeeId: "11", status: Active, employmentStatusName: Furloughed}
  - &jobs
    request: GET https://example.bamboohr.com/api/v1/employees/all/tables/jobInfo
    reply:
      body:
        - {id: "1", employeeId: "7", date: "2024-02-01", jobTitle: Clerk, department: Purchasing, reportsTo: ""}
        - {id: "2", employeeId: "7", date: "2026-01-01", jobTitle: Buyer, location: Sampleton, reportsTo: Pat Sample}
accounts:
  - authentication_method: basic
    context: {subdomain: example, api_key: made-up-key, custom_field_aliases: customShirtSize}
    calls:
      - call: GET /unified/hris/employees?employment_status=active&limit=1
        provider:
          - *fields
          - *sample
          - request: GET https://example.bamboohr.com/api/v1/employees
            query: &first_page
              filter[status]: active
              page[limit]: 1
              fields: "*,departmentId,divisionId,locationId,employmentStatusName,reportsToName,*"
            headers: {authorization: Basic bWFkZS11cC1rZXk6eA==, accept: application/json}
            reply: {body: {data: [*listed], meta: {total: 2, page: {nextCursor: c2}}}}
          - {<<: *dataset, body: {<<: *dataset_page, filter: eeid in ('7')}}
        result:
          result:
            - {<<: *unified_employee, employee_number: "21", employment_type: part_time, department: {id: "12"}, work_location: {id: "14"},
               manager: {id: "3", name: Pat Sample}, updated_at: "2027-01-05T09:00:00Z"}
          next_cursor: "*"
      # A page reads the dataset for its own employees alone, and stands without it.
      - call: GET /unified/hris/employees?limit=1&next_cursor={cursor}
        provider:
          - request: GET https://example.bamboohr.com/api/v1/employees
            query: {<<: *first_page, "page[after]": c2}
            reply: {body: {data: [{employeeId: "8", status: Active, firstName: null, _restrictedFields: [firstName]}], meta: {page: {nextCursor: null}}}}
          - {<<: *dataset, body: {<<: *dataset_page, filter: eeid in ('8')}, reply: {status: 403}}
        result: {result: [{id: "8", name: null}], next_cursor: null}
      - call: GET /unified/hris/employees?employment_status=retired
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
            body: {employeeId: "7", timeOffTypeId: 1, status: requested, start: "2027-02-01", end: "2027-02-02", notes: [{from: employee, note: Skiing}]}
            reply: {status: 201, body: {id: "90"}}
          - *get_request
        status: 201
        result: *unified_request

      - call: GET /unified/hris/employees
        provider:
          - *fields
          - *sample
          - {<<: *staff, query: {fields: "*"}}
          - *dataset
        result:
          result:
            - {id: "7", employment_status: active}
            - {id: "9", employment_status: inactive, employment_type: null, employee_number: "23", termination_date: "2026-06-30"}
            - {id: "10", employment_status: pending}
            - {id: "11", employment_status: on_leave}
      - call: GET /unified/hris/employees?employment_status=pending
        provider:
          - *fields
          - *sample
          - {<<: *staff, query: {fields: "*", "filter[status]": inactive}}
          - *dataset
        result: {result: [{id: "10"}]}
      # Those whom the dataset lacks may be new, so they stay.
      - call: GET /unified/hris/employees?updated_at[gte]=2027-01-01
        provider:
          - *fields
          - *sample
          - {<<: *staff, query: {fields: "*"}}
          - *dataset
        result: {result: [{id: "7"}, {id: "10"}, {id: "11"}]}
      - call: GET /unified/hris/employees?culvert_include=birth_date,home_address,national_id&limit=1
        provider:
          - *fields
          - *sample
          - {<<: *staff, query: {fields: "*", "page[limit]": 1}}
          - <<: *dataset
            body:
              <<: *dataset_page
              fields:
                [eeid, employeeNumber, terminationDate, lastChanged, customField4378, dateOfBirth, addressLineOne, addressLineTwo, city,
                 state, zipcode, country, ssn, sin, nin, nationalId]
            reply: {body: {data: [{fields: {eeid: "7", dateOfBirth: "1990-02-03", city: Sampleton, ssn: "", nin: QQ000000A}}]}}
        result: {result: [{birth_date: "1990-02-03", home_address: {city: Sampleton}, national_id: QQ000000A}]}
      - call: GET /unified/hris/employees
        provider: [*fields, &refused {<<: *sample, reply: {status: 403}}, {<<: *staff, query: {fields: "*"}}]
        result: {result: [{id: "7", employee_number: null}, {id: "9"}, {id: "10"}, {id: "11"}]}
      - call: GET /unified/hris/employees?updated_at[gte]=2027-01-01
        provider: [*fields, *refused]
        status: 400
        result: {message: "*needs the dataset*"}
      - call: GET /unified/hris/employees/7?culvert_include=birth_date
        provider:
          - request: GET https://example.bamboohr.com/api/v1/employees/7
            query: {fields: "*,customShirtSize,dateOfBirth*"}
            reply: {body: {<<: *single, dateOfBirth: "1990-02-03"}}
        result: {birth_date: "1990-02-03", home_address: null}
      - call: GET /unified/hris/employees/7
        provider:
          - request: GET https://example.bamboohr.com/api/v1/employees/7
            query: {fields: "*"}
            reply: {status: 403, headers: {x-bamboohr-error-message: The key is disabled}}
        status: 403
        result: {message: The key is disabled}
      - call: GET /unified/hris/employments
        provider:
          - *jobs
        result: {result: [{id: "1", employee: {id: "7"}, job_title: Clerk, effective_date: "2024-02-01", pay: null}, {manager: {name: Pat Sample}}]}
      - call: GET /unified/hris/employments?culvert_include=pay
        provider:
          - *jobs
          - request: GET https://example.bamboohr.com/api/v1/employees/all/tables/compensation
            reply:
              body:
                - {id: "5", employeeId: "7", startDate: "2025-01-01", rate: {value: "21.50", currency: USD}, paidPer: Hour}
                - {id: "4", employeeId: "7", startDate: "2024-02-01", rate: {value: "20.00", currency: USD}, paidPer: Hour}
                - {id: "6", employeeId: "7", startDate: "2026-06-01", rate: {value: "52000.00", currency: USD}, paidPer: Year}
          - *jobs
        result:
          result:
            - pay: [{rate: "20.00", period: hour, currency: USD, effective_date: "2024-02-01"}, {rate: "21.50"}]
            - pay: [{rate: "21.50"}, {rate: "52000.00", period: year}]
      - call: GET /unified/hris/employments?updated_at[gte]=2027-01-01T01:00:00%2B01:00
        provider:
          - request: GET https://example.bamboohr.com/api/v1/employees/changed
            query: {since: "2027-01-01T00:00:00Z"}
            reply: {body: {latest: "2027-01-05T09:00:00+00:00", employees: {"9": {id: "9", action: Updated}}}}
          - {<<: *jobs, reply: {body: [{id: "1", employeeId: "7"}, {id: "3", employeeId: "9"}]}}
        result: {result: [{id: "3"}]}
      - call: GET /unified/hris/time_off?updated_at[gte]=2027-01-11T20:00:00Z
        provider:
          - request: GET https://example.bamboohr.com/api/v1/time_off/requests
            query: {start: "1970-01-01", end: "2099-12-31"}
            reply: {body: [*request, {id: "91", status: {lastChanged: "2027-01-09"}}]}
        result: {result: [{id: "90"}]}
      - call: GET /unified/hris/groups?type=division
        provider:
          - request: POST https://example.bamboohr.com/api/v1_2/datasets/employee/field-options
            body: {fields: [jobInformationDivision]}
            reply: {body: {jobInformationDivision: [{id: 13, value: Europe}]}}
        result: {result: [{id: "13", name: Europe, type: division}]}
      - call: GET /unified/hris/locations
        provider:
          - request: GET https://example.bamboohr.com/api/v1/hris/org/locations
            query: {expand: "state,country", page: 0, pageSize: 500}
            reply: {body: {meta: {totalItems: 1}, data: [{id: "14", label: Sampleton, archived: false, address: {address1: 1 Sample Road, country: {isoCode: US}}}]}}
        result: {result: [{id: "14", name: Sampleton, active: true, address: {street: 1 Sample Road, country: US}}], next_cursor: null}
      - call: GET /unified/hris/companies
        provider:
          - request: GET https://example.bamboohr.com/api/v1/company_information
            reply: {body: {legalName: Sample Inc., displayName: Sample, address: {line1: 1 Sample Road, zip: "00100"}}}
        result: {result: [{id: example, name: Sample, legal_name: Sample Inc., address: {postal_code: "00100"}}]}
      - call: GET /unified/hris/time_off_types
        provider:
          - request: GET https://example.bamboohr.com/api/v1/meta/time_off/types
            reply: {body: {timeOffTypes: [{id: "1", name: Vacation, units: hours}]}}
        result: {result: [{id: "1", name: Vacation, unit: hours}]}
      - call: GET /unified/hris/time_off_balances?employee_id=7
        provider:
          - request: GET https://example.bamboohr.com/api/v1/employees/7/time_off/calculator
            reply: {body: [{timeOffType: "1", name: Vacation, units: hours, balance: "-2.50", usedYearToDate: "16.00", end: "2027-01-31"}]}
        result: {result: [{id: "7:1", employee: {id: "7"}, policy: {id: "1"}, balance: -2.5, used: 16, unit: hours, date: "2027-01-31"}]}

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
