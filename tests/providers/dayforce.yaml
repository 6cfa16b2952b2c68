# A language model made these replies up, from the shapes in Dayforce's OpenAPI file. An export's status is from other people's clients.
samples:
  - &assignment
    IsPrimary: true
    EffectiveStart: "2024-02-01T00:00:00"
    JobRate: 20
    Position: {XRefCode: BUYER1, Job: {ShortName: Buyer}, Department: {XRefCode: PURCH, ShortName: Purchasing}}
    Location: {XRefCode: SAM, ShortName: Sampleton, LegalEntity: {XRefCode: INC, ShortName: Sample Inc.}}
  - &status
    EffectiveStart: "2026-07-01T00:00:00"
    EmploymentStatus: {XRefCode: PROBATION}
    EmploymentStatusGroup: {XRefCode: ACTIVE}
    PayClass: {XRefCode: PT}
    PayTypeGroup: {XRefCode: Hourly}
    BaseRate: 25.5
    BaseSalary: 26520
  - &employee
    XRefCode: E21
    EmployeeNumber: "21"
    FirstName: Sam
    LastName: Sample
    CommonName: Sammy
    DisplayName: Sam Sample
    BirthDate: "1990-02-03T00:00:00"
    SocialSecurityNumber: "000000000"
    EmployeePin: "0000"
    HireDate: "2024-02-01T00:00:00"
    TerminationDate: "2021-06-30T00:00:00"
    LastModifiedTimestamp: "2027-01-05T09:00:00"
    EmploymentStatuses: {Items: [*status]}
    WorkAssignments: {Items: [{IsPrimary: false, BusinessTitle: Fire warden}, *assignment]}
    Contacts:
      Items:
        - {ContactInformationType: {XRefCode: Mobile}, ContactNumber: 555 555 0100}
        - {ContactInformationType: {XRefCode: BusinessEmail}, ElectronicAddress: sam@company.example}
    EmployeeManagers: {Items: [{ManagerXRefCode: E3, ManagerFirstName: Max, ManagerLastName: Muster}]}
    EmployeeProperties:
      Items:
        - {EmployeeProperty: {XRefCode: SHOE}, NumberValue: 11}
        - {EmployeeProperty: {XRefCode: DIET}, OptionValue: {ShortName: No gluten}}
        - {EmployeeProperty: {XRefCode: DIET}, OptionValue: {ShortName: No nuts}}
  - &unified_employee
    {id: E21, employee_number: "21", name: Sam Sample, preferred_name: Sammy, work_email: sam@company.example, mobile_phone: 555 555 0100,
     job_title: Buyer, employment_status: active, employment_type: part_time, manager: {id: E3, name: Max Muster},
     department: {id: PURCH, name: Purchasing}, company: {id: INC}, work_location: {id: SAM, name: Sampleton}, start_date: "2024-02-01",
     termination_date: null, custom_fields: {SHOE: 11, DIET: [No gluten, No nuts]}}
  - &others
    - {XRefCode: E22, TerminationDate: "2026-06-30T00:00:00", EmploymentStatuses: {Items: [{EmploymentStatusGroup: {XRefCode: TERMINATED}}]}}
    - {XRefCode: E23, EmploymentStatuses: {Items: [{EmploymentStatus: {XRefCode: PRESTART}, EmploymentStatusGroup: {XRefCode: INACTIVE}}]}}
    - {XRefCode: E24, EmploymentStatuses: {Items: [{EmploymentStatus: {XRefCode: LOA}, EmploymentStatusGroup: {XRefCode: INACTIVE}}]}}
  - &collections "EmploymentStatuses,WorkAssignments,Contacts,EmployeeManagers,EmployeeProperties"
  - &submit
    request: POST https://us252-services.dayforcehcm.com/api/sample/V1/EmployeeExportJobs
    body: &export {PageSize: 100, ContextDateOption: Current, Expand: *collections, ExportAllEmployeeDetailOnDelta: true}
    reply: {body: {Data: {JobStatus: "https://us252-services.dayforcehcm.com/api/sample/V1/EmployeeExportJobs/Status/3"}}}
  - &poll
    request: GET https://us252-services.dayforcehcm.com/api/sample/V1/EmployeeExportJobs/Status/3
    reply: {body: {Data: {Status: Succeeded, Results: "https://us252-services.dayforcehcm.com/api/sample/V1/EmployeeExportJobs/Data/j3"}}}
  - &results GET https://us252-services.dayforcehcm.com/api/sample/V1/EmployeeExportJobs/Data/j3
  - &one_employee
    request: GET https://us252-services.dayforcehcm.com/api/sample/V1/Employees/E21
    query: {expand: *collections}
    reply: {body: {Data: *employee}}
  - &always {contextDateRangeFrom: "1900-01-01T00:00:00", contextDateRangeTo: "2999-12-31T00:00:00"}
  - &department
    request: GET https://us252-services.dayforcehcm.com/api/sample/V1/Departments/PURCH
    reply: {body: {Data: {XRefCode: PURCH, ShortName: Purchasing}}}
  - &unit
    request: GET https://us252-services.dayforcehcm.com/api/sample/V1/OrgUnits/SAM
    reply: {body: {Data: {XRefCode: SAM, ShortName: Sampleton, Address: 1 Sample Road, GeoCity: {ShortName: Sampleton}, ClosingDate: "2026-01-31T00:00:00"}}}
accounts:
  - authentication_method: token_exchange
    context: {host: us252-services.dayforcehcm.com, namespace: sample, username: made-up-user, password: made-up-password}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - request: POST https://dfid.dayforcehcm.com/connect/token
            body: {grant_type: password, client_id: Dayforce.HCMAnywhere.Client, companyId: sample, username: made-up-user, password: made-up-password}
            reply: {body: {access_token: made-up-token, expires_in: 3600}}
          - request: GET https://us252-services.dayforcehcm.com/api/sample/V1/EmploymentStatuses
            headers: {authorization: Bearer made-up-token}
            reply: {body: {Data: []}}
        result: {valid: true}
      - call: GET /unified/hris/employees?employment_status=active
        provider:
          - *submit
          - *poll
          - request: *results
            reply:
              body:
                Data: [*employee, {XRefCode: E20, EmploymentStatuses: {Items: [{EmploymentStatusGroup: {XRefCode: TERMINATED}}]}}]
                Paging: {Next: "https://us252-services.dayforcehcm.com/api/sample/V1/EmployeeExportJobs/Data/j3?cursor=c2"}
        result:
          result:
            - <<: *unified_employee
              remote_data:
                {BirthDate: null, SocialSecurityNumber: null, EmployeePin: null, WorkAssignments: {Items: [{}, {JobRate: null}]},
                 EmploymentStatuses: {Items: [{PayClass: {XRefCode: PT}, BaseRate: null, BaseSalary: null}]}}
          next_cursor: "*"
      - call: GET /unified/hris/employees?next_cursor={cursor}
        provider:
          - {request: *results, query: {cursor: c2}, reply: {body: {Data: *others, Paging: {Next: ""}}}}
        result: {result: [], next_cursor: null}
      - call: GET /unified/hris/employees?updated_at[gte]=2027-01-01
        provider:
          - {<<: *submit, body: {<<: *export, DeltaOption: MODIFIED_OR_EFFECTIVE_SINCE_DELTA_DATE, DeltaDate: "2027-01-01T00:00:00Z"}}
          - *poll
          - {request: *results, reply: {body: {Data: *others, Paging: {Next: ""}}}}
        result: {result: [{employment_status: inactive, termination_date: "2026-06-30"}, {employment_status: pending}, {employment_status: on_leave}]}
      - call: GET /unified/hris/employees
        provider: [*submit, {<<: *poll, reply: {body: {Data: {Status: Failed}}}}]
        status: 502
        result: {}
      - call: GET /unified/hris/employees/E21?culvert_include=birth_date,national_id,home_address
        provider:
          - <<: *one_employee
            query: {expand: "EmploymentStatuses,WorkAssignments,Contacts,EmployeeManagers,EmployeeProperties,Addresses"}
            reply:
              body:
                Data:
                  <<: *employee
                  Addresses: {Items: [{ContactInformationType: {XRefCode: PrimaryResidence}, Address1: 1 Sample Road, State: {XRefCode: NJ}}]}
        result: {<<: *unified_employee, birth_date: "1990-02-03", national_id: "000000000", home_address: {street: 1 Sample Road, state: NJ}}
      - call: PATCH /unified/hris/employees/E21
        body: {preferred_name: Sammy, work_email: sam@company.example}
        provider:
          - request: PATCH https://us252-services.dayforcehcm.com/api/sample/V1/Employees/E21
            body:
              CommonName: Sammy
              Contacts: {Items: [{ContactInformationType: {XRefCode: BusinessEmail}, ElectronicAddress: sam@company.example, EffectiveStart: "*T00:00:00*"}]}
            reply: {status: 200}
          - *one_employee
        result: *unified_employee
      - call: GET /unified/hris/employments?employee_id=E21&culvert_include=pay
        provider:
          - request: GET https://us252-services.dayforcehcm.com/api/sample/V1/Employees/E21/EmploymentStatuses
            query: *always
            reply:
              body:
                Data:
                  - *status
                  - {EffectiveStart: "2020-01-06T00:00:00", EffectiveEnd: "2026-06-30T23:59:00", PayClass: {XRefCode: FT}, BaseSalary: 48000}
          - request: GET https://us252-services.dayforcehcm.com/api/sample/V1/Employees/E21/WorkAssignments
            query: *always
            reply: {body: {Data: [{BusinessTitle: Clerk, EffectiveStart: "2020-01-06T00:00:00", EffectiveEnd: "2021-06-30T23:59:00"}, *assignment]}}
        result:
          result:
            - {job_title: Clerk, employment_type: full_time, end_date: "2021-06-30", pay: [{rate: "48000", period: year}]}
            - {id: "E21:BUYER1:SAM:2024-02-01T00:00:00", employee: {id: E21}, employment_type: part_time, department: {id: PURCH},
               pay: [{rate: "48000"}, {rate: "25.5", period: hour, effective_date: "2026-07-01"}]}
      - call: GET /unified/hris/groups
        provider:
          - request: GET https://us252-services.dayforcehcm.com/api/sample/V1/Departments
            reply: {body: {Data: [{XRefCode: PURCH}, {XRefCode: SALES, ShortName: Sales}]}}
          - *department
        result: {result: [{id: PURCH, name: Purchasing, type: department}, {name: Sales}]}
      - call: GET /unified/hris/groups/PURCH
        provider: [*department]
        result: {name: Purchasing}
      - call: PATCH /unified/hris/groups/PURCH
        body: {name: Purchasing}
        provider:
          - request: PATCH https://us252-services.dayforcehcm.com/api/sample/V1/Departments/PURCH
            body: {XRefCode: PURCH, ShortName: Purchasing}
            reply: {status: 200}
          - *department
        result: {name: Purchasing}
      - call: GET /unified/hris/locations
        provider:
          - request: GET https://us252-services.dayforcehcm.com/api/sample/V1/OrgUnits
            reply: {body: {Data: [{XRefCode: SAM}]}}
          - *unit
        result: {result: [{id: SAM, address: {street: 1 Sample Road, city: Sampleton}, active: false}]}
      - call: GET /unified/hris/locations/SAM
        provider: [*unit]
        result: {name: Sampleton}
      - call: GET /unified/hris/time_off?employee_id=E21&from=2027-02-01&to=2027-02-28&status=requested
        provider:
          - request: GET https://us252-services.dayforcehcm.com/api/sample/V1/Employees/E21/TimeAwayFromWork
            query: {filterTAFWStartDate: "2027-02-01T00:00:00", filterTAFWEndDate: "2027-02-28T23:59:59", status: PENDING}
            reply:
              body:
                Data:
                  - {TAFWXRefCode: T1, TimeStart: "2027-02-01T00:00:00", TimeEnd: "2027-02-03T00:00:00", NetHours: 16, ReasonName: Vacation, AllDay: true}
                  - {DateOfRequest: "2027-01-05T09:00:00", TimeStart: "2027-02-08T09:00:00", TimeEnd: "2027-02-08T12:00:00", NetHours: 3}
        result:
          result:
            - {id: T1, policy: {name: Vacation}, status: requested, start_date: "2027-02-01", end_date: "2027-02-02", amount: 16, unit: hours}
            - {id: "E21:2027-01-05T09:00:00:2027-02-08T09:00:00", end_date: "2027-02-08"}
      - call: GET /unified/hris/time_off_balances?employee_id=E21
        provider:
          - request: GET https://us252-services.dayforcehcm.com/api/sample/V1/EmployeeBalancePeriods
            query: {employeeXRefCode: E21}
            reply:
              body:
                Data:
                  - {BalanceXRefCode: VAC, BalanceName: Vacation, InitialGrantValue: 0, CurrentGrantValue: 0, CurrentAccruedValue: 12.5}
                  - {BalanceXRefCode: SICK, InitialGrantValue: 40, CurrentGrantValue: 32, CurrentAccruedValue: 2}
        result: {result: [{id: "E21:VAC", policy: {id: VAC, name: Vacation}, balance: 12.5}, {balance: 32}]}
      - call: GET /proxy/employees/E21
        provider:
          - {<<: *one_employee, query: {}, reply: {status: 429}}
        status: 429
        result: {code: rate_limited}
  - authentication_method: basic
    context: {host: us252-services.dayforcehcm.com, namespace: sample, username: made-up-user, password: made-up-password}
    calls:
      - call: GET /proxy/departments/PURCH
        provider: [{<<: *department, headers: {authorization: Basic bWFkZS11cC11c2VyOm1hZGUtdXAtcGFzc3dvcmQ=}}]
        result: {XRefCode: PURCH}
      - call: GET /proxy/departments/PURCH
        provider: [{<<: *department, reply: {body: {ProcessResults: [{Code: DEPARTMENT_NOT_FOUND, Level: ERROR, Message: Not found}]}}}]
        status: 400
        result: {message: "*DEPARTMENT_NOT_FOUND*"}
