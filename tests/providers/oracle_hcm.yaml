# A language model made these replies up, from the shapes in Oracle's reference pages and in other people's clients.
samples:
  - &assignment
    {AssignmentId: 300000000000071, AssignmentName: E21, PrimaryAssignmentFlag: true, AssignmentStatusType: ACTIVE, AssignmentCategory: PR,
     FullPartTime: null, DepartmentId: 300000000000501, DepartmentName: Purchasing, BusinessUnitId: 300000000000601, BusinessUnitName: East,
     LocationId: 300000000000701, EffectiveStartDate: "2026-07-01", EffectiveEndDate: "4712-12-31", LastUpdateDate: "2027-01-05T09:00:00.250+00:00"}
  - &relationships
    items:
      - WorkerType: C
        PrimaryFlag: true
        StartDate: "2020-01-06"
        TerminationDate: "2021-06-30"
        LegalEntityId: 300000000000800
        assignments:
          items: [{AssignmentId: 300000000000070, PrimaryAssignmentFlag: true, AssignmentStatusType: INACTIVE, EffectiveStartDate: "2021-07-01"}]
      - WorkerType: E
        PrimaryFlag: true
        StartDate: "2024-02-01"
        TerminationDate: null
        LegalEntityId: 300000000000801
        LegalEmployerName: Sample Inc.
        assignments: {items: [*assignment]}
  - &worker
    PersonId: 300000000000007
    PersonNumber: "21"
    DateOfBirth: "1990-02-03"
    CreationDate: "2020-01-02T09:00:00+00:00"
    LastUpdateDate: "2020-01-02T09:00:00+00:00"
    names: {items: [{FirstName: Sam, LastName: Sample, KnownAs: Sammy, DisplayName: Sam Sample}]}
    emails: {items: [{EmailType: H1, EmailAddress: sam@home.example}, {EmailType: W1, EmailAddress: sam@company.example}]}
    phones:
      items: [{PhoneType: HM, PhoneNumber: "5550102"}, {PhoneType: WM, CountryCodeNumber: "1", AreaCode: "555", PhoneNumber: "5550100"}]
    workersDFF: {items: [{PersonId: 300000000000007, __FLEX_Context: null, shirtSize: M}]}
    workRelationships: *relationships
  - &unified_worker
    {id: "300000000000007", employee_number: "21", name: Sam Sample, preferred_name: Sammy, work_email: sam@company.example,
     mobile_phone: "+1 555 5550100", job_title: Buyer, employment_status: active, employment_type: part_time,
     manager: {id: "300000000000003", name: Max Muster}, department: {id: "300000000000501", name: Purchasing}, division: {name: East},
     company: {id: "300000000000801", name: Sample Inc.}, work_location: {id: "300000000000701", name: Sampleton}, start_date: "2024-02-01",
     termination_date: null, updated_at: "2027-01-05T09:00:00.25Z", custom_fields: {shirtSize: M, PersonId: null}}
  - &leaver
    PersonId: 300000000000008
    LastUpdateDate: "2020-01-02T09:00:00+00:00"
    workRelationships:
      items:
        - {WorkerType: E, PrimaryFlag: true, StartDate: "2020-01-06", TerminationDate: "2026-06-30",
           assignments: {items: [{AssignmentId: 300000000000081, PrimaryAssignmentFlag: true, AssignmentStatusType: INACTIVE, EffectiveStartDate: "2026-07-01"}]}}
  - &starter
    PersonId: 300000000000009
    workRelationships:
      items:
        - {WorkerType: P, PrimaryFlag: true, StartDate: "2026-12-01",
           assignments: {items: [{AssignmentId: 300000000000091, PrimaryAssignmentFlag: true, AssignmentStatusType: ACTIVE, ProjectedStartDate: "2099-01-04"}]}}
  - &future_hire {PersonId: 300000000000010, workRelationships: {items: [{WorkerType: E, PrimaryFlag: true, StartDate: "2099-02-01", assignments: {items: []}}]}}
  - &children "names,emails,phones,workersDFF,workRelationships.assignments"
  - &workers
    request: GET https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/workers
    query: &first_workers {onlyData: true, orderBy: PersonId, expand: *children, limit: 100, offset: 0}
    headers: {rest-framework-version: 4}
    reply: {body: {items: [*worker, *leaver, *starter, *future_hire], count: 4, hasMore: false, offset: 0}}
  - &directory
    request: GET https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/publicWorkers
    query: &of_people {onlyData: true, expand: assignments.managers, limit: 100, q: "PersonId in (300000000000007,300000000000008,300000000000009,300000000000010)"}
    reply:
      body:
        items:
          - PersonId: "300000000000007"
            assignments:
              items:
                - AssignmentId: "300000000000071"
                  JobName: Buyer
                  LocationName: Sampleton
                  managers:
                    items:
                      - {ManagerType: PROJECT_MANAGER, ManagerPersonId: "300000000000004"}
                      - {ManagerType: LINE_MANAGER, ManagerPersonId: "300000000000003", DisplayName: Max Muster}
  - &location {LocationId: 300000000000701, LocationName: Sampleton, AddressLine1: 1 Sample Road, Region1: Sample County, Region2: NJ, ActiveStatus: A}
  - &absence
    {personAbsenceEntryId: 300000000000901, personId: 300000000000007, absenceTypeId: 300000000000911, absenceType: Vacation,
     absenceStatusCd: SUBMITTED, approvalStatusCd: AWAITING, startDate: "2027-02-01", endDate: "2027-02-02", duration: 2, unitOfMeasure: D}
  - &unified_absence
    {id: "300000000000901", employee: {id: "300000000000007"}, policy: {id: "300000000000911", name: Vacation}, status: requested, amount: 2, unit: days}
accounts:
  # A replay uses the first account, and recordings of workers come without public workers.
  - authentication_method: oauth2_client_credentials
    context:
      {host: abcd.fa.us2.oraclecloud.com, identity_host: idcs-0.identity.oraclecloud.com, client_id: made-up-id, client_secret: made-up-secret,
       scopes: "urn:opc:resource:consumer::all", directory: "off"}
    calls:
      - call: GET /unified/hris/employees?employment_status=active
        provider:
          - request: POST https://idcs-0.identity.oraclecloud.com/oauth2/v1/token
            headers: {authorization: Basic bWFkZS11cC1pZDptYWRlLXVwLXNlY3JldA==}
            body: {grant_type: client_credentials, scope: "urn:opc:resource:consumer::all"}
            reply: {body: {access_token: made-up-token, expires_in: 3600}}
          - {<<: *workers, headers: {authorization: Bearer made-up-token}}
        result: {result: [{id: "300000000000007", job_title: E21, manager: null}]}
  - authentication_method: basic
    context: {host: abcd.fa.us2.oraclecloud.com, username: made-up-user, password: made-up-password}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - &health
            request: GET https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/workers
            query: {limit: 1, fields: PersonId, onlyData: true}
            headers: {authorization: Basic bWFkZS11cC11c2VyOm1hZGUtdXAtcGFzc3dvcmQ=}
            reply: {body: {items: [], hasMore: false}}
        result: {valid: true}
      - call: GET /unified/hris/employees?employment_status=active
        provider: [*workers, *directory]
        result: {result: [{<<: *unified_worker, remote_data: {DateOfBirth: null}}], next_cursor: null}
      - call: GET /unified/hris/employees?employment_status=pending
        provider: [*workers, *directory]
        result: {result: [{id: "300000000000009", employment_status: pending, start_date: "2099-01-04"}, {employment_status: pending, start_date: "2099-02-01"}]}
      # Only an assignment of the first has changed since, and the second's last day has passed.
      - call: GET /unified/hris/employees?updated_at[gte]=2026-07-01T00:00:00Z
        provider: [*workers, *directory]
        result: {result: [{id: "300000000000007"}, {id: "300000000000008", employment_status: inactive, termination_date: "2026-06-30", manager: null}]}
      - call: GET /unified/hris/employees/300000000000007?culvert_include=birth_date,home_address,national_id
        provider:
          - request: GET https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/workers
            query: {onlyData: true, q: PersonId=300000000000007, expand: "names,emails,phones,workersDFF,workRelationships.assignments,addresses,nationalIdentifiers"}
            reply:
              body:
                items:
                  - <<: *worker
                    addresses: {items: [{AddressType: MAIL}, {AddressType: HOME, AddressLine1: 1 Sample Road, Region1: "ON", Region2: null, Country: CA}]}
                    nationalIdentifiers: {items: [{PrimaryFlag: true, NationalIdentifierNumber: 000-00-0000}]}
          - &own_entry {<<: *directory, query: {<<: *of_people, q: PersonId in (300000000000007)}}
        result: {<<: *unified_worker, birth_date: "1990-02-03", national_id: 000-00-0000, home_address: {street: 1 Sample Road, state: "ON"}}
      - call: GET /unified/hris/employees/7%20or%201=1
        status: 400
        result: {code: invalid_request}
      - call: GET /unified/hris/employments?employee_id=300000000000007&culvert_include=pay
        provider:
          - request: GET https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/workers
            query: {onlyData: true, orderBy: PersonId, expand: workRelationships.assignments, limit: 100, q: PersonId = '300000000000007'}
            reply: {body: {items: [*worker], hasMore: false, offset: 0}}
          - *own_entry
          - request: &salaries GET https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/salaries
            query: &of_assignment {onlyData: true, orderBy: SalaryId, q: AssignmentId=300000000000070, limit: 100, offset: 0}
            reply: {body: {items: [], hasMore: false}}
          - request: *salaries
            query: {<<: *of_assignment, q: AssignmentId=300000000000071}
            reply: {body: {items: [{SalaryAmount: 52000.5, CurrencyCode: USD, SalaryFrequencyCode: ANNUAL, DateFrom: "2026-07-01"}], hasMore: false}}
        result:
          result:
            - {id: "300000000000070", employment_type: contractor, effective_date: "2020-01-06", end_date: "2021-06-30"}
            - {id: "300000000000071", employee: {id: "300000000000007"}, job_title: Buyer, manager: {id: "300000000000003"}, effective_date: "2026-07-01",
               end_date: null, pay: [{rate: "52000.5", period: year, currency: USD, effective_date: "2026-07-01"}]}
      - call: GET /unified/hris/employments?date=2026-08-01&updated_at[gte]=2026-01-01
        provider:
          - request: GET https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/workers
            query: &on_a_day {onlyData: true, orderBy: PersonId, expand: workRelationships.assignments, limit: 100, effectiveDate: "2026-08-01"}
            reply: {body: {items: [*worker], hasMore: true, offset: 0}}
        result: {result: [{id: "300000000000070"}, {id: "300000000000071", job_title: E21}], next_cursor: "*"}
      - call: GET /unified/hris/employments?next_cursor={cursor}
        provider:
          - request: GET https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/workers
            query: {<<: *on_a_day, offset: 1}
            reply: {body: {items: [*leaver], hasMore: false, offset: 1}}
        result: {result: [{id: "300000000000081"}], next_cursor: null}
      - call: GET /unified/hris/groups
        provider:
          - request: GET https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/departmentsLov
            query: &organizations {onlyData: true, orderBy: OrganizationId, limit: 100, offset: 0}
            reply: {body: {items: [{OrganizationId: 300000000000501, Name: Purchasing, Status: A}], hasMore: false}}
        result: {result: [{id: "300000000000501", name: Purchasing, type: department, active: true}]}
      - call: GET /unified/hris/groups?type=division
        provider:
          - request: GET https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/hcmBusinessUnitsLOV
            query: {<<: *organizations, orderBy: BusinessUnitId}
            reply: {body: {items: [{BusinessUnitId: 300000000000601, Name: East, Status: I}], hasMore: false}}
        result: {result: [{id: "300000000000601", type: division, active: false}]}
      - call: GET /unified/hris/locations
        provider:
          - request: GET https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/locations
            query: {<<: *organizations, orderBy: LocationId}
            reply: {body: {items: [*location], hasMore: false}}
        result: {result: [{id: "300000000000701", address: {street: 1 Sample Road, state: NJ}, active: true}]}
      - call: GET /unified/hris/locations/300000000000701
        provider:
          - request: GET https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/locations
            query: {onlyData: true, q: LocationId=300000000000701}
            reply: {body: {items: [*location]}}
        result: {name: Sampleton}
      - call: GET /unified/hris/locations/1
        provider:
          - request: GET https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/locations
            query: {onlyData: true, q: LocationId=1}
            reply: {body: {items: []}}
        status: 404
        result: {code: not_found}
      - call: GET /unified/hris/companies
        provider:
          - request: GET https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/legalEmployersLov
            query: *organizations
            reply: {body: {items: [{OrganizationId: 300000000000801, Name: Sample Inc.}], hasMore: false}}
        result: {result: [{id: "300000000000801", legal_name: Sample Inc.}]}
      - call: GET /unified/hris/time_off?employee_id=7'&from=2027-02-01&to=2027-02-28&updated_at[gte]=2027-01-01
        provider:
          - request: GET https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/absences
            query:
              <<: *organizations
              orderBy: personAbsenceEntryId
              q: >-
                personId = '7''' and (endDate >= '2027-02-01' or endDate is null) and startDate <= '2027-02-28'
                and lastUpdateDate >= '2027-01-01T00:00:00Z'
            reply: {body: {items: [*absence, {personAbsenceEntryId: 2, absenceStatusCd: ORA_WITHDRAWN, approvalStatusCd: APPROVED}], hasMore: false}}
        result: {result: [*unified_absence, {status: cancelled}]}
      - call: GET /unified/hris/time_off/300000000000901
        provider:
          - request: GET https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/absences
            query: {onlyData: true, q: personAbsenceEntryId=300000000000901}
            reply: {body: {items: [*absence]}}
        result: *unified_absence
      - call: POST /unified/hris/time_off
        body: {employee: {id: "300000000000007"}, policy: {id: "300000000000911"}, start_date: "2027-02-01", end_date: "2027-02-02"}
        provider:
          - request: GET https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/workers
            query: {onlyData: true, q: PersonId=300000000000007, expand: workRelationships}
            reply: {body: {items: [*worker]}}
          - request: POST https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/absences
            body:
              {personId: "300000000000007", legalEntityId: 300000000000801, absenceTypeId: "300000000000911", startDate: "2027-02-01",
               endDate: "2027-02-02", absenceStatusCd: SUBMITTED}
            reply: {status: 201, body: *absence}
        status: 201
        result: *unified_absence
      - call: GET /unified/hris/time_off_types
        provider:
          - request: GET https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/absenceTypesLovV2
            query: {<<: *organizations, orderBy: AbsenceTypeId}
            reply: {body: {items: [{AbsenceTypeId: 300000000000911, Name: Vacation}], hasMore: false}}
        result: {result: [{id: "300000000000911", name: Vacation}]}
      - call: GET /unified/hris/time_off_balances?employee_id=7
        provider:
          - request: GET https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/planBalances
            query: {onlyData: true, limit: 100, offset: 0, q: personId = '7'}
            reply:
              body:
                items:
                  - {personId: 7, planId: 5, planName: Vacation, balanceAsOfBalanceCalculationDate: 12.5, planUnitOfMeasure: H, balanceCalculationDate: "2027-01-05"}
                hasMore: false
        result: {result: [{id: "7:5", policy: {name: Vacation}, balance: 12.5, unit: hours, date: "2027-01-05"}]}
      - call: GET /proxy/locations/1
        provider:
          - request: GET https://abcd.fa.us2.oraclecloud.com/hcmRestApi/resources/11.13.18.05/locations
            query: {onlyData: true, q: LocationId=1}
            reply: {status: 429}
        status: 429
        result: {code: rate_limited}
