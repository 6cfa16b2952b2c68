# A language model made these replies up, from the shapes that SAP documents.
samples:
  - &job
    jobTitle: Buyer
    isFulltimeEmployee: false
    regularTempNav: {externalCode: R}
    emplStatusNav: {externalCode: A}
    managerId: pat
    managerUserNav: {firstName: Pat, lastName: Sample}
    department: D1
    departmentNav: {name: Purchasing}
    division: V1
    costCenter: C1
    company: "1000"
    companyNav: {name: Sample Inc.}
    location: L1
    locationNav: {name: Sampleton}
    customString1: Blue
    lastModifiedDateTime: /Date(1799139600000+0000)/
  - &person
    personalInfoNav: {results: [{firstName: Sam, lastName: Sample, lastModifiedDateTime: /Date(1706745600000+0000)/}]}
    emailNav:
      results:
        - {emailAddress: sam@home.example, emailTypeNav: {externalCode: P}}
        - {emailAddress: sam@company.example, emailTypeNav: {externalCode: B}}
    phoneNav: {results: [{countryCode: "1", areaCode: "555", phoneNumber: "0100", phoneTypeNav: {externalCode: C}}]}
  - &employee
    userId: o'neil
    personIdExternal: "21"
    startDate: /Date(1706745600000)/
    endDate: null
    isContingentWorker: false
    lastModifiedDateTime: /Date(1706745600000+0000)/
    personNav: *person
    jobInfoNav: {results: [*job]}
  - &unified_employee
    {id: o'neil, employee_number: "21", name: Sam Sample, work_email: sam@company.example, personal_email: sam@home.example,
     mobile_phone: +1 555 0100, work_phone: null, job_title: Buyer, employment_status: active, employment_type: part_time,
     manager: {id: pat, name: Pat Sample}, department: {id: D1, name: Purchasing}, company: {name: Sample Inc.}, start_date: "2024-02-01",
     termination_date: null, updated_at: "2027-01-05T09:00:00Z", custom_fields: {customString1: Blue}}
  - &employments GET https://api4.successfactors.com/odata/v2/EmpEmployment
  - &snapshot {paging: snapshot, customPageSize: 200}
  - &by_code {<<: *snapshot, $orderby: externalCode}
  - &fields {$select: "*,jobInfoNav/customString1*", $expand: "*jobInfoNav/emplStatusNav,*"}
  - &staff
    request: *employments
    query: {<<: [*snapshot, *fields], $orderby: userId}
    reply:
      body:
        d:
          results:
            - {userId: "1", jobInfoNav: {results: [{emplStatusNav: {externalCode: U}, managerId: NO_MANAGER}]}}
            - {userId: "2", endDate: /Date(1782777600000)/, jobInfoNav: {results: [{emplStatusNav: {externalCode: T}}]}}
            - {userId: "3", startDate: /Date(4070908800000)/, isContingentWorker: true, jobInfoNav: {results: []}}
            - {userId: "4", jobInfoNav: {results: [{emplStatusNav: {externalCode: D}}]}}
            - {userId: "5", startDate: /Date(4070908800000)/, jobInfoNav: {results: [{emplStatusNav: {externalCode: RNS}}]}}
  - &changed "lastModifiedDateTime ge datetimeoffset'2027-01-01T00:00:00Z'"
  - &location
    {externalCode: L1, name: Sampleton, status: I, startDate: /Date(-2208988800000)/,
     addressNavDEFLT: {address1: 1 Sample Road, state: "5661", stateNav: {externalCode: PA}, country: USA}}
  - &absence
    {externalCode: a1, userId: o'neil, timeType: VAC, timeTypeNav: {externalName_defaultValue: Vacation, unit: HOURS}, approvalStatus: PENDING,
     startDate: /Date(1801440000000)/, endDate: /Date(1801526400000)/, quantityInDays: "2", quantityInHours: "15.5", comment: Skiing}
  - &unified_absence
    {id: a1, employee: {id: o'neil}, policy: {id: VAC, name: Vacation}, status: requested, start_date: "2027-02-01", amount: 15.5, unit: hours}
accounts:
  - authentication_method: basic
    context:
      {host: api4.successfactors.com, company_id: example, username: api, password: made-up-password, job_fields: customString1,
       base_pay_components: "BASE, HOURLY"}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - request: *employments
            query: {$top: 1, $select: userId}
            headers: {authorization: Basic YXBpQGV4YW1wbGU6bWFkZS11cC1wYXNzd29yZA==, accept: application/json}
            reply: {body: {d: {results: []}}}
        result: {valid: true}
      - call: GET /unified/hris/employees?employment_status=active
        provider:
          - request: *employments
            query: {<<: [*snapshot, *fields], $orderby: userId, $filter: jobInfoNav/emplStatusNav/externalCode eq 'A'}
            reply: {body: {d: {results: [*employee], __next: "https://api4.successfactors.com:443/odata/v2/EmpEmployment?$skiptoken=s2"}}}
        result: {result: [*unified_employee], next_cursor: "*"}
      - call: GET /unified/hris/employees?next_cursor={cursor}
        provider:
          - request: *employments
            query: {$skiptoken: s2}
            reply: {body: {d: {results: [{userId: "6", hiringNotCompleted: true, jobInfoNav: {results: [*job]}}]}}}
        result: {result: [], next_cursor: null}
      - call: GET /unified/hris/employees
        provider: [*staff]
        result:
          result:
            - {employment_status: on_leave, manager: null}
            - {employment_status: inactive, termination_date: "2026-06-30"}
            - {employment_status: pending, employment_type: contractor}
            - {employment_status: other}
            - {employment_status: inactive}
      - {call: "GET /unified/hris/employees?employment_status=pending", provider: [*staff], result: {result: [{id: "3"}]}}
      - call: GET /unified/hris/employees?updated_at[gte]=2027-01-01T01:00:00%2B01:00
        provider:
          - request: *employments
            query:
              <<: [*snapshot, *fields]
              $orderby: userId
              $filter: "*emailNav/lastModifiedDateTime ge datetimeoffset'2027-01-01T00:00:00Z' or *"
            reply: {body: {d: {results: []}}}
        result: {result: []}
      - call: GET /unified/hris/employees/o'neil?culvert_include=birth_date,home_address,national_id,bank_account
        provider:
          - request: *employments
            query: {$filter: userId eq 'o''neil', $select: "*,personNav/dateOfBirth,*", $expand: "*,personNav/nationalIdNav,*"}
            reply:
              body:
                d:
                  results:
                    - <<: *employee
                      personNav:
                        dateOfBirth: /Date(-309312000000)/
                        homeAddressNavDEFLT: {results: [{addressType: host, city: Paris}, {addressType: home, city: Sampleton, state: Kent}]}
                        nationalIdNav: {results: [{nationalId: X1, isPrimary: false}, {nationalId: QQ000000A, isPrimary: true}]}
                      paymentInformationNav: {results: [{toPaymentInformationDetailV3: {results: [{payType: MAIN, iban: XX00SAMPLE}]}}]}
        result: {birth_date: "1960-03-14", home_address: {city: Sampleton, state: Kent}, national_id: QQ000000A, bank_account: {iban: XX00SAMPLE}}
      - call: GET /unified/hris/employees/nobody
        provider: [{request: *employments, query: {<<: *fields, $filter: userId eq 'nobody'}, reply: {body: {d: {results: []}}}}]
        status: 404
        result: {code: not_found}

      - call: GET /unified/hris/employments?employee_id=o'neil&culvert_include=pay
        provider:
          - request: GET https://api4.successfactors.com/odata/v2/EmpJob
            query: {<<: *snapshot, $orderby: "userId,startDate,seqNumber", fromDate: "1900-01-01", $filter: userId eq 'o''neil', $select: "*", $expand: "*"}
            reply:
              body:
                d:
                  results:
                    - {<<: *job, userId: o'neil, seqNumber: "1", startDate: /Date(1706745600000)/, endDate: /Date(253402214400000)/}
                    - {userId: o'neil, seqNumber: "1", startDate: /Date(1600000000000)/, emplStatusNav: {externalCode: T}}
          - request: GET https://api4.successfactors.com/odata/v2/EmpPayCompRecurring
            query:
              {<<: *snapshot, $orderby: "userId,startDate,payComponent", $expand: frequencyNav, fromDate: "2024-02-01", toDate: "9999-12-31",
               $filter: "userId eq 'o''neil' and payComponent in 'BASE','HOURLY'"}
            reply:
              body: {d: {results: [{paycompvalue: "4300.50", currencyCode: EUR, frequencyNav: {annualizationFactor: "12"}, startDate: /Date(1706745600000)/}]}}
        result:
          result:
            - {id: "o'neil:2024-02-01:1", job_title: Buyer, effective_date: "2024-02-01", end_date: null, custom_fields: {customString1: Blue},
               pay: [{rate: "4300.50", currency: EUR, period: month, effective_date: "2024-02-01"}]}

      - call: GET /unified/hris/groups?updated_at[gte]=2027-01-01
        provider:
          - request: GET https://api4.successfactors.com/odata/v2/FODepartment
            query: {<<: *by_code, $filter: *changed}
            reply: {body: {d: {results: [{externalCode: D1, name: Purchasing, parent: D0, headOfUnit: pat, status: A, cust_toDivision: {__deferred: {}}}]}}}
        result: {result: [{id: D1, type: department, parent_id: D0, manager: {id: pat}, active: true, custom_fields: {cust_toDivision: null}}]}
      - call: GET /unified/hris/groups/C1?type=cost_center
        provider:
          - request: GET https://api4.successfactors.com/odata/v2/FOCostCenter
            query: {$filter: externalCode eq 'C1'}
            reply: {body: {d: {results: [{externalCode: C1, costcenterManager: pat}]}}}
        result: {id: C1, type: cost_center, manager: {id: pat}}
      - call: GET /unified/hris/locations
        provider:
          - request: &locations GET https://api4.successfactors.com/odata/v2/FOLocation
            query: {<<: *by_code, $expand: addressNavDEFLT/stateNav}
            reply: {body: {d: {results: [*location]}}}
        result: {result: [&unified_location {id: L1, active: false, address: {street: 1 Sample Road, state: PA, country: USA}}]}
      - call: GET /unified/hris/locations/L1
        provider: [{request: *locations, query: {$filter: externalCode eq 'L1', $expand: addressNavDEFLT/stateNav}, reply: {body: {d: {results: [*location]}}}}]
        result: *unified_location
      - call: GET /unified/hris/companies
        provider:
          - request: &companies GET https://api4.successfactors.com/odata/v2/FOCompany
            query: *by_code
            reply: &company {body: {d: {results: [{externalCode: "1000", name: Sample Inc., country: USA}]}}}
        result: {result: [{id: "1000", legal_name: Sample Inc.}]}
      - {call: GET /unified/hris/companies/1000, provider: [{request: *companies, query: {$filter: externalCode eq '1000'}, reply: *company}], result: {id: "1000"}}

      - call: GET /unified/hris/time_off?from=2027-02-01&to=2027-02-28&status=approved&employee_id=o'neil
        provider:
          - request: GET https://api4.successfactors.com/odata/v2/EmployeeTime
            query:
              <<: *by_code
              $expand: timeTypeNav
              $filter: >-
                timeTypeNav/category eq 'ABSENCE' and endDate ge datetime'2027-02-01T00:00:00' and startDate le datetime'2027-02-28T00:00:00'
                and userId eq 'o''neil' and approvalStatus in 'APPROVED','PENDING_CANCELLATION'
            reply: {body: {d: {results: [{<<: *absence, approvalStatus: PENDING_CANCELLATION}]}}}
        result: {result: [{<<: *unified_absence, status: approved}]}
      - call: GET /unified/hris/time_off/a1
        provider: [{request: "GET https://api4.successfactors.com/odata/v2/EmployeeTime('a1')", query: {$expand: timeTypeNav}, reply: {body: {d: *absence}}}]
        result: *unified_absence
      - call: POST /unified/hris/time_off
        body: &request {employee: {id: o'neil}, policy: {id: VAC}, start_date: "2027-02-01", end_date: "2027-02-02", note: Skiing}
        provider:
          - &upsert
            request: POST https://api4.successfactors.com/odata/v2/upsert
            query: {workflowConfirmed: true}
            body:
              __metadata: {uri: "*EmployeeTime('*"}
              externalCode: "*"
              userIdNav: {__metadata: {uri: User('o''neil')}}
              timeTypeNav: {__metadata: {uri: TimeType('VAC')}}
              startDate: /Date(1801440000000)/
              endDate: /Date(1801526400000)/
              comment: Skiing
            reply: {body: {d: [{status: OK, editStatus: UPSERTED, httpCode: 200}]}}
          - {request: "*GET https://api4.successfactors.com/odata/v2/EmployeeTime('*", query: {$expand: timeTypeNav}, reply: {body: {d: *absence}}}
        result: *unified_absence
      - call: POST /unified/hris/time_off
        body: *request
        provider: [{<<: *upsert, reply: {body: {d: [{status: ERROR, message: The balance is too low., httpCode: 500}]}}}]
        status: 422
        result: {message: The balance is too low.}
      - call: GET /unified/hris/time_off_types
        provider:
          - request: GET https://api4.successfactors.com/odata/v2/TimeType
            query: {<<: *by_code, $filter: category eq 'ABSENCE'}
            reply: {body: {d: {results: [{externalCode: VAC, externalName_defaultValue: Vacation, unit: DAYS}]}}}
        result: {result: [{id: VAC, name: Vacation, unit: days}]}
      - call: GET /unified/hris/time_off_balances?employee_id=o'neil
        provider:
          - request: GET https://api4.successfactors.com/odata/v2/EmpTimeAccountBalance
            query: {$filter: userId eq 'o''neil'}
            reply:
              body:
                d:
                  results:
                    - {timeAccount: t1, userId: o'neil, timeAccountType: VAC_ACC, balance: "12.5", timeUnit: DAYS, accountClosed: false}
                    - {timeAccount: t0, accountClosed: true}
        result: {result: [{id: t1, policy: {id: VAC_ACC}, balance: 12.5, unit: days}]}

      - call: GET /proxy/entities?entity=cust_Badge&$select=nope
        provider:
          - request: GET https://api4.successfactors.com/odata/v2/cust_Badge
            query: {<<: *snapshot, $select: nope}
            reply: {status: 400, body: {error: {code: COE_PROPERTY_NOT_FOUND, message: {lang: en-US, value: "Invalid property names: cust_Badge/nope."}}}}
        status: 400
        result: {message: "Invalid property names: cust_Badge/nope."}
      - call: GET /proxy/users/o'neil
        provider: [{request: "GET https://api4.successfactors.com/odata/v2/User('o''neil')", reply: {status: 429, headers: {retry-after: 300}}}]
        status: 429
        headers: {retry-after: 300}
        result: {code: rate_limited}

  - authentication_method: basic
    context: {host: api4.successfactors.com, company_id: example, username: api, password: made-up-password, disabled_fields: "EmpJob/regularTempNav, jobTitle"}
    calls:
      - call: GET /unified/hris/employments
        provider:
          - request: GET https://api4.successfactors.com/odata/v2/EmpJob
            query:
              <<: *snapshot
              $orderby: userId,startDate,seqNumber
              fromDate: "1900-01-01"
              $select: "*,seqNumber,isFulltimeEmployee,employmentNav/isContingentWorker,*"
              $expand: employmentNav,emplStatusNav,managerUserNav,departmentNav,locationNav
            reply: {body: {d: {results: []}}}
        result: {result: []}
      - {call: "GET /unified/hris/employments?culvert_include=pay", status: 400, result: {message: "*base_pay_components*"}}
