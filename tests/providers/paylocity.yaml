# A language model made these replies up. WebLink's shapes are from Paylocity's OpenAPI file, and the API Hub's from other people's clients.
samples:
  - &hub_employee
    id: "21"
    status: Active
    statusType: A
    currentStatus: {statusType: A, effectiveDate: "2024-02-01T00:00:00"}
    info:
      {firstName: Sam, lastName: Sample, preferredName: Sammy, personalEmail: sam@home.example, mobilePhone: 555-555-0100, ssn: 000-00-0000,
       dateOfBirth: "1990-02-03T00:00:00", hireDate: "2024-02-01T00:00:00", jobTitle: Buyer, supervisor: "3",
       address: {address1: 1 Sample Road, city: Sampleton}, workLocation: {email: sam@company.example}}
    position: {effectiveDate: "2026-07-01T00:00:00", costCenter1: "500", costCenter2: "20", employeeType: RPT}
  - &weblink_employee
    employeeId: "21"
    firstName: Sam
    lastName: Sample
    preferredName: Sammy
    birthDate: "1990-02-03T00:00:00"
    ssn: 000-00-0000
    companyName: Sample Inc.
    currency: USD
    status: {employeeStatus: A, hireDate: "2020-01-06T00:00:00", reHireDate: "2024-02-01T00:00:00"}
    homeAddress: {address1: 1 Sample Road, city: Sampleton, emailAddress: sam@home.example, mobilePhone: 555-555-0100}
    workAddress: {emailAddress: sam@company.example, location: Sampleton}
    departmentPosition: {effectiveDate: "2026-07-01T00:00:00", jobTitle: Buyer, supervisorEmployeeId: "3", costCenter1: "500", costCenter2: "20", employeeType: RPT}
    primaryPayRate: {payType: Salary, annualSalary: 52000.5, baseRate: 25, effectiveDate: "2026-07-01T00:00:00"}
    customTextFields: [{category: PayrollAndHR, label: Shirt size, value: M}]
  - &unified_employee
    {id: "21", name: Sam Sample, preferred_name: Sammy, work_email: sam@company.example, personal_email: sam@home.example, mobile_phone: 555-555-0100,
     job_title: Buyer, employment_status: active, employment_type: part_time, manager: {id: "3"}, department: {id: "1:500"}, cost_center: {id: "2:20"},
     company: {id: B123}, start_date: "2024-02-01", termination_date: null}
  - &sensitive {birth_date: "1990-02-03", national_id: 000-00-0000, home_address: {street: 1 Sample Road, city: Sampleton}}
  - &hub_leaver {id: "22", status: Retired, statusType: T, currentStatus: {statusType: T, effectiveDate: "2026-06-30T00:00:00"}}
  - &parts {include: "info,position,status"}
  - &weblink_ids
    request: GET https://api.paylocity.com/api/v2/companies/B123/employees
    query: {pagenumber: 0, pagesize: 25}
    reply:
      headers: {x-pcty-total-count: 2}
      body: [{employeeId: "21", statusCode: A, statusTypeCode: A}, {employeeId: "22", statusCode: R, statusTypeCode: T}]
  - &one_employee {request: "GET https://api.paylocity.com/api/v2/companies/B123/employees/21", reply: {body: *weblink_employee}}
  - &one_leaver
    request: GET https://api.paylocity.com/api/v2/companies/B123/employees/22
    reply: {body: [{employeeId: "22", status: {employeeStatus: R, effectiveDate: "2026-06-30T00:00:00"}}]}
accounts:
  - authentication_method: api_hub
    context: {company_id: B123, client_id: made-up-id, client_secret: made-up-secret}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - request: POST https://dc1prodgwext.paylocity.com/public/security/v1/token
            body: {grant_type: client_credentials, client_id: made-up-id, client_secret: made-up-secret}
            reply: &token {body: {access_token: made-up-token, expires_in: 3600}}
          - request: GET https://dc1prodgwext.paylocity.com/coreHr/v1/companies/B123/employees
            query: {limit: 1}
            headers: {authorization: Bearer made-up-token}
            reply: {body: {totalCount: 0, employees: []}}
        result: {valid: true}
      - call: GET /unified/hris/employees?employment_status=active
        provider:
          - request: GET https://dc1prodgwext.paylocity.com/coreHr/v1/companies/B123/employees
            query: *parts
            reply:
              headers: {x-pcty-next-token: t2}
              body: {totalCount: 4, employees: [*hub_employee, *hub_leaver, {id: "23", statusType: A, info: {hireDate: "2099-01-04T00:00:00"}}]}
        result: {result: [{<<: *unified_employee, remote_data: {info: {ssn: null, dateOfBirth: null, address: null}}}], next_cursor: "*"}
      - call: GET /unified/hris/employees?next_cursor={cursor}
        provider:
          - request: GET https://dc1prodgwext.paylocity.com/coreHr/v1/companies/B123/employees
            query: {<<: *parts, nextToken: t2}
            reply: {body: {totalCount: 4, employees: [{id: "24", statusType: A}]}}
        result: {result: [{id: "24"}], next_cursor: null}
      - call: GET /unified/hris/employees?employment_status=inactive
        provider:
          - request: GET https://dc1prodgwext.paylocity.com/coreHr/v1/companies/B123/employees
            query: *parts
            reply: {body: {totalCount: 3, employees: [*hub_employee, *hub_leaver], nextToken: t2}}
        result: {result: [{id: "22", employment_status: inactive, termination_date: "2026-06-30"}], next_cursor: "*"}
      - call: GET /unified/hris/employees/21?culvert_include=birth_date,national_id,home_address
        provider:
          - request: GET https://dc1prodgwext.paylocity.com/coreHr/v1/companies/B123/employees/21
            query: *parts
            reply: {body: *hub_employee}
        result: {<<: [*unified_employee, *sensitive]}
      - call: PATCH /unified/hris/employees/21
        body: {job_title: Buyer}
        status: 400
        result: {message: "*WebLink*"}
      - call: GET /unified/hris/employments/21?culvert_include=pay
        provider:
          - request: GET https://dc1prodgwext.paylocity.com/coreHr/v1/companies/B123/employees/21
            query: {include: "info,position,status,payrate,futurePayrates"}
            reply:
              body:
                <<: *hub_employee
                currentPayRate: {payType: Hourly, baseRate: 25.5, ratePer: Hour, effectiveDate: "2026-07-01T00:00:00"}
                futurePayRates: [{payType: Salary, annualSalary: 60000, effectiveDate: "2099-01-01T00:00:00"}]
        result:
          {employee: {id: "21", name: Sam Sample}, effective_date: "2026-07-01", remote_data: {info: null},
           pay: [{rate: "25.5", period: hour, effective_date: "2026-07-01"}, {rate: "60000", period: year}]}
      - call: GET /unified/hris/groups?type=cost_center
        provider:
          - request: GET https://dc1prodgwext.paylocity.com/apiHub/corehr/v1/companies/B123/costCentersAndLevels
            reply:
              body:
                - {level: 1, description: Department, costCenters: [{id: 1, code: "500", name: Purchasing, isActive: true}]}
                - {level: 2, description: Branch, costCenters: [{id: 2, code: "20", name: Stores, isActive: true}]}
        result: {result: [{id: "2:20", name: Stores, type: cost_center, active: true}]}
      - call: GET /unified/hris/companies
        provider:
          - request: GET https://dc1prodgwext.paylocity.com/apiHub/corehr/v1/companies/B123
            reply: {body: {companyId: B123, dba: Sample, name: Sample Inc., ein: 00-0000000, address: {line1: 1 Sample Road, locality: Sampleton}}}
        result: {result: [{id: B123, name: Sample, legal_name: Sample Inc., tax_number: 00-0000000, address: {city: Sampleton}}]}
      - call: GET /proxy/work_locations
        provider:
          - request: GET https://dc1prodgwext.paylocity.com/apiHub/corehr/v1/companies/B123/workLocations
            reply: {status: 429}
        status: 429
        result: {code: rate_limited}
  - authentication_method: weblink
    context: {company_id: B123, client_id: made-up-id, client_secret: made-up-secret}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - request: POST https://api.paylocity.com/IdentityServer/connect/token
            headers: {authorization: Basic bWFkZS11cC1pZDptYWRlLXVwLXNlY3JldA==}
            body: {grant_type: client_credentials, scope: WebLinkAPI}
            reply: *token
          - request: GET https://api.paylocity.com/coreHr/v1/companies/B123/employees
            query: {limit: 1}
            reply: {status: 404}
          - {<<: *weblink_ids, query: {pagesize: 1}}
        result: {valid: true}
      - call: GET /unified/hris/employees?employment_status=active
        provider: [*weblink_ids, *one_employee, *one_leaver]
        result:
          result:
            - {<<: *unified_employee, work_location: {name: Sampleton}, custom_fields: {Shirt size: M}, remote_data: {ssn: null, primaryPayRate: null}}
          next_cursor: null
      - call: GET /unified/hris/employees/21?culvert_include=birth_date,national_id,home_address
        provider: [{<<: *one_employee, reply: {body: [*weblink_employee]}}]
        result: {<<: [*unified_employee, *sensitive]}
      - call: POST /unified/hris/employees
        body: {first_name: Sam, last_name: Sample, work_email: sam@company.example, start_date: "2024-02-01"}
        provider:
          - request: POST https://api.paylocity.com/api/v2/companies/B123/employees
            body: {firstName: Sam, lastName: Sample, workAddress: {emailAddress: sam@company.example}, status: {hireDate: "2024-02-01"}}
            reply: {status: 201, body: {employeeId: "21"}}
          - *one_employee
        status: 201
        result: *unified_employee
      - call: PATCH /unified/hris/employees/21
        body: {job_title: Buyer, manager: {id: "3"}}
        provider:
          - request: PATCH https://api.paylocity.com/api/v2/companies/B123/employees/21
            body: {departmentPosition: {jobTitle: Buyer, supervisorEmployeeId: "3"}}
            reply: {status: 200}
          - *one_employee
        result: *unified_employee
      - call: PATCH /unified/hris/employees/21
        body: {start_date: "2024-03-01"}
        status: 400
        result: {message: "*start_date*"}
      - call: GET /unified/hris/employments?culvert_include=pay
        provider: [*weblink_ids, *one_employee, *one_leaver]
        result:
          result:
            - {job_title: Buyer, pay: [{rate: "52000.5", period: year, currency: USD}], remote_data: {ssn: null, birthDate: null}}
            - {end_date: "2026-06-30"}
      - call: GET /unified/hris/groups
        provider:
          - request: GET https://api.paylocity.com/api/v2/companies/B123/codes/costcenter1
            reply: {body: [{code: "500", description: Purchasing}]}
        result: {result: [{id: "1:500", name: Purchasing, type: department}]}
      - call: GET /proxy/weblink_employees/99
        provider:
          - request: GET https://api.paylocity.com/api/v2/companies/B123/employees/99
            reply: {status: 404, body: [{message: The employee does not exist}]}
        status: 404
        result: {raw_response: [{message: The employee does not exist}]}
