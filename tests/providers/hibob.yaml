# A language model made these replies up, from the shapes that HiBob documents.
samples:
  - &person
    id: "3332883884017713238"
    firstName: Sam
    surname: Sample
    displayName: Sam Sample
    email: sam@company.example
    creationDateTime: "2024-01-15T07:47:44.938494"
    work:
      employeeIdInCompany: 21
      title: "101"
      department: "202"
      startDate: "2024-02-01"
      reportsTo: {id: "3332883884017713001", displayName: Pat Sample}
      custom: {field_1: M}
    internal: {status: Active, lifecycleStatus: employed, terminationDate: null}
    payroll: {employment: {contract: Full time}}
    humanReadable: {work: {title: Buyer, department: Purchasing}}
  - &unified_person
    {id: "3332883884017713238", employee_number: "21", last_name: Sample, job_title: Buyer, employment_status: active, employment_type: full_time,
     department: {id: "202", name: Purchasing}, manager: {id: "3332883884017713001"}, start_date: "2024-02-01", custom_fields: {work.custom.field_1: M}}
  - &fields
    request: GET https://api.hibob.com/v1/company/people/fields
    headers: {authorization: Basic U0VSVklDRS0xOm1hZGUtdXAta2V5}
    reply: {body: [{id: root.email}, {id: work.custom.field_1}]}
  - &everyone
    request: POST https://api.hibob.com/v1/people/search
    body:
      showInactive: true
      humanReadable: APPEND
      fields:
        [root.id, root.firstName, root.surname, root.displayName, root.email, root.creationDateTime, home.privateEmail, home.mobilePhone,
         work.employeeIdInCompany, work.workPhone, work.title, work.department, work.site, work.siteId, work.startDate, work.reportsTo,
         internal.status, internal.lifecycleStatus, internal.terminationDate, payroll.employment.contract, work.custom.field_1]
    reply: {body: {employees: [*person, {id: 3332883884017713239, internal: {status: Inactive, lifecycleStatus: hired}}]}}
accounts:
  - authentication_method: basic
    context: {service_user_id: SERVICE-1, api_key: made-up-key}
    calls:
      - {call: "POST /integrated-account/{account}/validate", provider: [*fields], result: {valid: true}}
      - call: GET /unified/hris/employees?limit=1
        provider: [*fields, *everyone]
        result: {result: [*unified_person], next_cursor: "*"}
      - call: GET /unified/hris/employees?limit=1&next_cursor={cursor}
        provider: [*fields, *everyone]
        result: {result: [{id: "3332883884017713239", employment_status: pending}], next_cursor: null}
      - call: GET /unified/hris/employees?work_email=sam@company.example&employment_status=active
        provider:
          - *fields
          - request: POST https://api.hibob.com/v1/people/search
            body: {fields: "*", showInactive: false, humanReadable: APPEND, filters: [{fieldPath: root.email, operator: equals, values: [sam@company.example]}]}
            reply: {body: {employees: [*person]}}
        result: {result: [*unified_person]}
      - call: GET /unified/hris/employees/3332883884017713238
        provider:
          - *fields
          - &get_person {request: POST https://api.hibob.com/v1/people/3332883884017713238, body: {fields: "*", humanReadable: APPEND}, reply: {body: *person}}
        result: *unified_person
      - call: POST /unified/hris/employees
        body:
          {first_name: Sam, last_name: Sample, work_email: sam@company.example, start_date: "2024-02-01", work_location: {name: Sampleton},
           remote_data: {work: {custom: {field_1: M}}}}
        provider:
          - *fields
          - request: POST https://api.hibob.com/v1/people
            body: {firstName: Sam, surname: Sample, email: sam@company.example, work: {startDate: "2024-02-01", site: Sampleton, custom: {field_1: M}}}
            reply: {body: {id: "3332883884017713238"}}
          - *get_person
        result: *unified_person
      - call: PATCH /unified/hris/employees/1
        body: {employment_status: inactive}
        provider: [*fields]
        status: 400
        result: {message: "`employment_status` cannot be set here"}
      - call: PATCH /unified/hris/employees/3332883884017713238
        body: {last_name: Sample}
        provider: [*fields, {request: PUT https://api.hibob.com/v1/people/3332883884017713238, body: {surname: Sample}, reply: {}}, *get_person]
        result: *unified_person

      - call: GET /unified/hris/time_off?from=2027-02-01&to=2027-02-28&employee_id=3332883884017713238
        provider:
          - request: GET https://api.hibob.com/v1/timeoff/whosout
            query: {from: "2027-02-01", to: "2027-02-28", includeHourly: true, includePending: true}
            reply:
              body:
                outs:
                  - {requestId: 90, employeeId: "3332883884017713238", policyTypeDisplayName: Holiday, status: pending, startDate: "2027-02-01", endDate: "2027-02-02"}
                  - {requestId: 91, employeeId: "3332883884017713239", status: approved, date: "2027-02-03"}
        result: {result: [{id: "90", policy: {name: Holiday}, status: requested, end_date: "2027-02-02"}]}
      - call: GET /unified/hris/time_off
        status: 400
        result: {code: invalid_request}
      - call: GET /proxy/work_history
        provider:
          - request: &history GET https://api.hibob.com/v1/bulk/people/work
            reply: {body: {results: [{employeeId: "1", values: []}], response_metadata: {next_cursor: c2}}}
        result: {result: [{employeeId: "1"}], next_cursor: "*"}
      - call: GET /proxy/work_history?next_cursor={cursor}
        provider: [{request: *history, query: {cursor: c2}, reply: {status: 429, headers: {x-ratelimit-limit: 50, x-ratelimit-remaining: 0}}}]
        status: 429
        headers: {ratelimit-limit: 50, retry-after: 60}
        result: {code: rate_limited}
      - call: GET /proxy/named_lists/site
        provider: [{request: GET https://api.hibob.com/v1/company/named-lists/site, reply: {status: 403, body: &refusal {key: forbidden, error: No access}}}]
        status: 403
        result: {code: upstream_error, raw_response: *refusal}
