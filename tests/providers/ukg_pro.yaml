# A language model made these replies up, from the shapes in UKG's OpenAPI file.
samples:
  - &employment
    {employeeID: E0007, companyID: C1AAA, companyName: Sample Inc., employeeNumber: "000021", employeeStatusCode: A, employeeTypeCode: REG,
     fullTimeOrPartTimeCode: P, jobTitle: null, jobDescription: Buyer, orgLevel1Code: EAST, orgLevel2Code: "500", primaryWorkLocationCode: SAM,
     workPhoneNumber: "5555550101", supervisorID: E0003, supervisorFirstName: Max, supervisorLastName: Muster, lastHireDate: "2024-02-01T00:00:00",
     dateOfTermination: null, dateTimeCreated: "2024-01-10T09:00:00.12", dateTimeChanged: "2026-01-05T09:00:00"}
  - &unified_employee
    {id: E0007, employee_number: "000021", first_name: Sam, name: Sam Sample, work_email: sam@company.example, mobile_phone: "5555550100",
     job_title: Buyer, employment_status: active, employment_type: part_time, manager: {id: E0003, name: Max Muster},
     department: {id: "2:500", name: Purchasing}, division: {id: "1:EAST", name: East}, cost_center: null, company: {id: C1AAA},
     work_location: {id: SAM, name: Sampleton}, start_date: "2024-02-01"}
  - &leaver {employeeID: E0008, employeeStatusCode: T, dateOfTermination: "2026-12-31T00:00:00", dateTimeChanged: "2026-12-31T21:00:00"}
  - &starter {employeeID: E0009, employeeStatusCode: A, lastHireDate: "2099-01-04T00:00:00", dateTimeChanged: "2026-11-01T09:00:00"}
  - &units
    request: GET https://service5.ultipro.com/configuration/v1/org-levels
    reply:
      body:
        - {level: 1, levelDescription: Division, code: EAST, description: East, isActive: true}
        - {level: 2, levelDescription: Department, code: "500", description: Purchasing, isActive: true}
        - {level: 3, levelDescription: Cost Center, code: "500", description: Stores, isActive: false}
  - &location {locationCode: SAM, description: Sampleton, city: Sampleton, state: NJ, zipOrPostalCode: "00100", countryCode: USA, isActive: true}
  - &locations {request: "GET https://service5.ultipro.com/configuration/v1/locations", reply: {body: [*location]}}
  - &person
    request: GET https://service5.ultipro.com/personnel/v1/employee-demographic-details
    query: {employeeId: E0007, page: 1, per_Page: 1}
    reply:
      body:
        - {employeeId: E0007, firstName: Sam, lastName: Sample, emailAddress: sam@company.example, cellPhoneNumber: "5555550100",
           dateOfBirth: "1990-02-03T00:00:00", ssn: "000000000", addressLine1: 1 Sample Road, addressCity: Sampleton}
  - &one_employment
    request: GET https://service5.ultipro.com/personnel/v1/employment-details
    query: {employeeId: E0007, isHomeCompany: true}
    reply: {body: [*employment]}
  - &job
    {systemId: H1, employeeId: E0007, jobDescription: Buyer, jobEffectiveDate: "2026-07-01T00:00:00", employeeType: TMP, fullTimeOrPartTime: F,
     orgLevel2Code: "500", locationCode: SAM, supervisorId: E0003, salaryOrHourly: H, hourlyPayRate: 25.5, annualSalary: 53040,
     dateTimeCreated: "2026-06-20T09:00:00"}
  - &plan {employeeId: E0007, companyId: C1AAA, ptoPlan: VAC, earned: 40.3, taken: 8.1, earnedThroughDate: "2027-01-05T00:00:00"}
accounts:
  - authentication_method: basic
    context: {host: service5.ultipro.com, customer_api_key: made-up-key, username: made-up-user, password: made-up-password}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - request: GET https://service5.ultipro.com/personnel/v1/employment-details
            query: {per_Page: 1}
            headers: {authorization: Basic bWFkZS11cC11c2VyOm1hZGUtdXAtcGFzc3dvcmQ=, us-customer-api-key: made-up-key}
            reply: {body: []}
        result: {valid: true}
      - call: GET /unified/hris/employees?employment_status=active
        provider:
          - *units
          - *locations
          - request: GET https://service5.ultipro.com/personnel/v1/employment-details
            query: &active {isHomeCompany: true, employeeStatusCode: A, page: 1, per_Page: 100}
            reply: {body: [*employment, *starter]}
          - *person
        result: {result: [{<<: *unified_employee, remote_data: {ssn: null}}], next_cursor: "*"}
      - call: GET /unified/hris/employees?next_cursor={cursor}
        provider:
          - *units
          - *locations
          - request: GET https://service5.ultipro.com/personnel/v1/employment-details
            query: {<<: *active, page: 2}
            reply: {body: []}
        result: {result: [], next_cursor: null}
      # The first has a new name, and the second left late on the day before, which in UTC is the day itself.
      - call: GET /unified/hris/employees?updated_at[gte]=2027-01-01T00:00:00Z
        provider:
          - *units
          - *locations
          - request: GET https://service5.ultipro.com/personnel/v1/person-details
            query: &changed {dateTimeChanged: ">12-31-2026", page: 1, per_Page: 100}
            reply: {body: [{employeeId: E0007}]}
          - request: GET https://service5.ultipro.com/personnel/v1/person-details
            query: {<<: *changed, page: 2}
            reply: {body: []}
          - request: GET https://service5.ultipro.com/personnel/v1/employment-details
            query: {isHomeCompany: true, page: 1, per_Page: 100}
            reply: {body: [*employment, *leaver, *starter]}
          - *person
          - {<<: *person, query: {employeeId: E0008, page: 1, per_Page: 1}, reply: {body: []}}
        result: {result: [{id: E0007}, {id: E0008, employment_status: inactive, termination_date: "2026-12-31"}]}
      - call: GET /unified/hris/employees/E0007?culvert_include=birth_date,national_id,home_address
        provider: [*units, *locations, *one_employment, *person]
        result: {<<: *unified_employee, birth_date: "1990-02-03", national_id: "000000000", home_address: {street: 1 Sample Road, city: Sampleton}}
      - call: GET /unified/hris/employments?employee_id=E0007&updated_at[gte]=2026-06-01
        provider:
          - *units
          - request: GET https://service5.ultipro.com/personnel/v1/employee-job-history-details
            query: {employeeId: E0007, dateTimeCreated: ">05-31-2026", page: 1, per_Page: 100}
            reply: {body: [*job]}
        result:
          result:
            - {id: H1, employee: {id: E0007}, job_title: Buyer, employment_type: temporary, department: {id: "2:500"}, effective_date: "2026-07-01",
               remote_data: {annualSalary: null, hourlyPayRate: null}}
      - call: GET /unified/hris/employments/H1?culvert_include=pay
        provider:
          - *units
          - request: GET https://service5.ultipro.com/personnel/v1/employee-job-history-details/H1
            reply: {body: *job}
        result: {pay: [{rate: "25.5", period: hour, effective_date: "2026-07-01"}]}
      - call: GET /unified/hris/groups
        provider: [*units]
        result: {result: [{id: "1:EAST", type: division}, {id: "2:500", name: Purchasing, type: department}, {id: "3:500", type: cost_center, active: false}]}
      - call: PATCH /proxy/org_levels/500?level=2
        body: &unit {level: 2, code: "500", description: Buying}
        provider:
          - request: PATCH https://service5.ultipro.com/configuration/v1/org-levels/2/500
            body: *unit
            reply: {body: *unit}
        result: *unit
      - call: GET /unified/hris/locations
        provider: [*locations]
        result: {result: [{id: SAM, name: Sampleton, address: {state: NJ, postal_code: "00100"}, active: true}]}
      - call: GET /unified/hris/locations/SAM
        provider:
          - request: GET https://service5.ultipro.com/configuration/v1/locations/SAM
            reply: {body: {<<: *location, state: {code: NJ}}}
        result: {id: SAM, address: {state: NJ}}
      - call: GET /unified/hris/companies
        provider:
          - request: GET https://service5.ultipro.com/configuration/v1/company-details
            query: {page: 1, per_Page: 100}
            reply: {body: [{companyID: C1AAA, companyName: Sample Inc., federalTaxId: "000000000", addressLine1: 1 Sample Road}]}
        result: {result: [{id: C1AAA, legal_name: Sample Inc., tax_number: "000000000", address: {street: 1 Sample Road}}]}
      - call: GET /unified/hris/time_off_balances
        provider:
          - request: GET https://service5.ultipro.com/personnel/v1/pto-plans
            query: {page: 1, per_page: 100}
            reply: {body: [*plan]}
        result: {result: [{id: "C1AAA:E0007:VAC", employee: {id: E0007}, policy: {id: VAC}, balance: 32.2, used: 8.1, unit: hours, date: "2027-01-05"}]}
      - call: GET /unified/hris/time_off_balances?employee_id=E0007
        provider:
          - *one_employment
          - request: GET https://service5.ultipro.com/personnel/v1/companies/C1AAA/employees/E0007/pto-plans
            query: {page: 1, per_page: 100}
            reply: {body: [*plan]}
        result: {result: [{balance: 32.2}]}
      - call: GET /proxy/jobs
        provider:
          - request: GET https://service5.ultipro.com/configuration/v1/jobs
            reply: {status: 429}
        status: 429
        result: {code: rate_limited}
      - call: GET /proxy/jobs
        provider:
          - request: GET https://service5.ultipro.com/configuration/v1/jobs
            reply: {status: 403}
        status: 403
        result: {code: upstream_error}
