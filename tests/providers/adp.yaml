# A language model made these replies up, from the shapes of ADP's published samples.
samples:
  - &position
    itemID: "7_1"
    primaryIndicator: true
    hireDate: "2024-02-01"
    jobTitle: Buyer
    workerTypeCode: {codeValue: P, shortName: Part-time Regular}
    payrollGroupCode: 9AB
    reportsTo: [{associateOID: G3MAX, reportsToWorkerName: {formattedName: "Muster, Max"}}]
    homeOrganizationalUnits:
      - {typeCode: {codeValue: Business Unit}, nameCode: {codeValue: EAST, shortName: East}}
      - {typeCode: {codeValue: Department}, nameCode: {codeValue: "000500", longName: Purchasing and stores}}
      - {typeCode: {codeValue: Cost Number}, nameCode: {codeValue: "001000", shortName: Stores}}
    homeWorkLocation: {nameCode: {codeValue: SAM, shortName: Sampleton}}
    baseRemuneration:
      {hourlyRateAmount: {amountValue: 25.5, currencyCode: USD}, annualRateAmount: {amountValue: 26520, currencyCode: USD}, effectiveDate: "2026-07-01"}
  - &worker
    associateOID: G3SAM
    workerID: {idValue: AB21}
    person:
      birthDate: "0000-02-03"
      governmentIDs: [{idValue: XXX-XX-0000}]
      legalName: {givenName: Sam, familyName1: Sample, nickName: Sammy, formattedName: "Sample, Sam"}
      legalAddress: {lineOne: 1 Sample Road, lineTwo: Floor 2, cityName: Sampleton, countrySubdivisionLevel1: {codeValue: NJ}, countryCode: US}
      communication: {emails: [{emailUri: sam@home.example}], mobiles: [{formattedNumber: (555) 555-0100}]}
      customFieldGroup: {stringFields: [{nameCode: {codeValue: Shirt size}, stringValue: M}], dateFields: [{nameCode: {codeValue: Review}}]}
    businessCommunication: {emails: [{emailUri: sam@company.example}], landlines: [{formattedNumber: (555) 555-0101}]}
    workerDates: {originalHireDate: "2020-01-06", rehireDate: "2024-02-01"}
    workerStatus: {statusCode: {codeValue: Active}}
    workAssignments:
      - {itemID: "7_0", primaryIndicator: false, jobTitle: Clerk, hireDate: "2020-01-06", terminationDate: "2021-06-30",
         workerTypeCode: {shortName: International assignee}}
      - *position
    customFieldGroup: {indicatorFields: [{nameCode: {codeValue: Driver}, indicatorValue: false}]}
  - &unified_worker
    {id: G3SAM, employee_number: AB21, name: Sam Sample, preferred_name: Sammy, work_email: sam@company.example, personal_email: sam@home.example,
     work_phone: (555) 555-0101, mobile_phone: (555) 555-0100, job_title: Buyer, employment_status: active, employment_type: part_time,
     manager: {id: G3MAX}, department: {id: "9AB:000500", name: Purchasing and stores}, division: {id: EAST, name: East},
     cost_center: {id: "9AB:001000"}, company: {id: 9AB}, work_location: {id: SAM, name: Sampleton}, start_date: "2024-02-01",
     custom_fields: {Shirt size: M, Driver: false}}
  - &leaver {associateOID: G3LEE, workerStatus: {statusCode: {codeValue: Terminated}}, workerDates: {terminationDate: "2026-06-30"}}
  - &workers
    request: GET https://api.adp.com/hr/v2/workers
    query: {$top: 100, $skip: 0}
    headers: {accept: application/json;masked=true}
    reply:
      body:
        workers:
          - *worker
          - *leaver
          - {associateOID: G3NEW, workerStatus: {statusCode: {codeValue: Active}}, workerDates: {originalHireDate: "2099-01-04"}}
          - {associateOID: G3OFF, workerStatus: {statusCode: {codeValue: Inactive}}}
  - &vacation {code: "39_1", labelName: Vacation}
  - &entry
    {paidTimeOffID: "88_1", paidTimeOffPolicy: *vacation, entryStatus: {code: approved},
     timePeriod: {startDateTime: "2027-02-01", endDateTime: "2027-02-02"}, totalQuantity: {valueNumber: 16, unitTimeCode: hour}}
accounts:
  - authentication_method: oauth2_client_credentials
    context: {client_id: made-up-id, client_secret: made-up-secret, certificate: "{certificate}", private_key: "{private_key}"}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - request: POST https://accounts.adp.com/auth/oauth/v2/token
            body: {grant_type: client_credentials, client_id: made-up-id, client_secret: made-up-secret}
            reply: {body: {access_token: made-up-token, expires_in: 3600}}
          - request: GET https://api.adp.com/hr/v2/workers
            query: {$top: 1, $select: workers/associateOID}
            headers: {authorization: Bearer made-up-token}
            reply: {body: {workers: [{associateOID: G3SAM}]}}
        result: {valid: true}
      - call: GET /unified/hris/employees?employment_status=active
        provider: [*workers]
        result:
          result:
            - <<: *unified_worker
              remote_data: {person: {birthDate: null, legalAddress: null, governmentIDs: null}, workAssignments: [{}, {jobTitle: Buyer, baseRemuneration: null}]}
          next_cursor: "*"
      - call: GET /unified/hris/employees?next_cursor={cursor}
        provider:
          - request: GET https://api.adp.com/hr/v2/workers
            query: {$top: 100, $skip: 4}
            reply: {status: 204}
        result: {result: [], next_cursor: null}
      - call: GET /unified/hris/employees
        provider: [*workers]
        result:
          result: [{id: G3SAM}, {employment_status: inactive, termination_date: "2026-06-30"}, {employment_status: pending}, {employment_status: on_leave}]
      - call: GET /unified/hris/employees/G3SAM?culvert_include=birth_date,national_id,home_address
        provider:
          - request: GET https://api.adp.com/hr/v2/workers/G3SAM
            headers: {accept: application/json;masked=false}
            reply: {body: {workers: [{associateOID: G3SAM, person: {birthDate: "1990-02-03", governmentIDs: [{idValue: 000-00-0000}]}}]}}
        result: {birth_date: "1990-02-03", national_id: 000-00-0000}
      # A credential may lack the right to see through the mask.
      - call: GET /unified/hris/employees/G3SAM?culvert_include=birth_date,national_id,home_address
        provider:
          - &one_worker
            request: GET https://api.adp.com/hr/v2/workers/G3SAM
            reply: {body: {workers: [*worker]}}
        result: {<<: *unified_worker, birth_date: null, national_id: null, home_address: {street: "1 Sample Road\nFloor 2", state: NJ}}
      - call: PATCH /unified/hris/employees/G3SAM
        body: {work_email: sam@company.example}
        provider:
          - request: POST https://api.adp.com/events/hr/v1/worker.business-communication.email.change
            body:
              events:
                - data:
                    eventContext: {worker: {associateOID: G3SAM}}
                    transform: {worker: {businessCommunication: {email: {emailUri: sam@company.example}}}}
            reply: {body: {events: [{eventStatusCode: {codeValue: complete}}]}}
          - *one_worker
        result: *unified_worker
      - call: GET /unified/hris/employments?culvert_include=pay
        provider:
          - request: GET https://api.adp.com/hr/v2/workers
            query: {$top: 100}
            headers: {accept: application/json;masked=false}
            reply: {body: {workers: [*worker, *leaver]}}
        result:
          result:
            - {id: "7_0", employee: {id: G3SAM}, job_title: Clerk, employment_type: other, end_date: "2021-06-30"}
            - {id: "7_1", department: {id: "9AB:000500"}, effective_date: "2024-02-01",
               pay: [{rate: "25.5", period: hour, currency: USD, effective_date: "2026-07-01"}]}
          next_cursor: "*"
      - call: GET /unified/hris/employments?next_cursor={cursor}&culvert_include=pay
        provider:
          - request: GET https://api.adp.com/hr/v2/workers
            query: {$top: 100, $skip: 2}
            reply: {body: {workers: [{associateOID: G3NEW, workAssignments: [{itemID: "9_1"}]}]}}
        result: {result: [{id: "9_1"}], next_cursor: "*"}
      - call: GET /unified/hris/employments?next_cursor={cursor}&culvert_include=pay
        provider:
          - request: GET https://api.adp.com/hr/v2/workers
            query: {$top: 100, $skip: 3}
            reply: {status: 204}
        result: {result: [], next_cursor: null}
      - call: GET /unified/hris/groups
        provider:
          - request: GET https://api.adp.com/hcm/v1/validation-tables/departments
            query: &first_page {$top: 100, $skip: 0}
            reply:
              body:
                listItems:
                  - {payrollGroupCode: 9AB, nameCode: {code: "000500", name: Purchasing}, inactiveIndicator: false, customTags: [{tagCode: Auxiliary1, tagValue: A}]}
                  - {payrollGroupCode: " ", nameCode: {code: "900", name: Volunteers}, inactiveIndicator: true}
        result: {result: [{id: "9AB:000500", type: department, active: true, custom_fields: {Auxiliary1: A}}, {id: "900", active: false}]}
      - call: GET /unified/hris/groups?type=division
        provider:
          - request: GET https://api.adp.com/hcm/v1/validation-tables/business-units
            query: *first_page
            reply: {body: {listItems: [{nameCode: {code: EAST, name: East}}]}}
        result: {result: [{id: EAST, type: division}]}
      - call: GET /unified/hris/locations
        provider:
          - request: GET https://api.adp.com/hcm/v1/validation-tables/associate-work-locations
            query: *first_page
            reply:
              body:
                listItems:
                  - nameCode: {code: SAM, name: Sampleton}
                    contacts:
                      address: {lineOne: 1 Sample Road, subdivisionCode: {code: NJ}, countryCode: US}
                      communication: {landlines: [{nameCode: {code: Fax}, dialNumber: "5550199"}, {nameCode: {code: LandLine}, areaDialing: "555", dialNumber: "5550102"}]}
        result: {result: [{id: SAM, address: {street: 1 Sample Road, state: NJ}, phone: 555 5550102}]}
      - call: GET /unified/hris/time_off?employee_id=G3SAM&from=2027-02-02&to=2027-03-31
        provider:
          - request: GET https://api.adp.com/time/v2/workers/G3SAM/time-off-details/time-off-requests
            reply:
              body:
                paidTimeOffDetails:
                  paidTimeOffRequests:
                    - paidTimeOffRequestEntries:
                        - requests:
                            - requestID: "87_1"
                              requestorComment: Skiing
                              paidTimeOffEntries: [*entry, {<<: *entry, paidTimeOffID: "88_2", timePeriod: {startDateTime: "2027-04-01", endDateTime: "2027-04-01"}}]
                        - requests: [{requestID: "87_2", requestStatus: {code: pending}, paidTimeOffEntries: [{<<: *entry, paidTimeOffID: "88_3", entryStatus: null}]}]
        result:
          result:
            - {id: "88_1", employee: {id: G3SAM}, policy: {id: "39_1", name: Vacation}, status: approved, end_date: "2027-02-02", amount: 16, unit: hours, note: Skiing}
            - {id: "88_3", status: requested}
      - call: GET /unified/hris/time_off_types?employee_id=G3SAM
        provider:
          - request: GET https://api.adp.com/time/v2/workers/G3SAM/time-off-details/time-off-configurations
            reply:
              body:
                paidTimeOffDetails:
                  paidTimeOffConfiguration:
                    - &policies {paidTimeOffPolicies: [{paidTimeOffPolicy: *vacation, defaultQuantity: {unitTimeCode: hour}}]}
                    - *policies
        result: {result: [{id: "39_1", name: Vacation, unit: hours}]}
      - call: GET /unified/hris/time_off_balances?employee_id=G3SAM
        provider:
          - request: GET https://api.adp.com/time/v2/workers/G3SAM/time-off-details/time-off-balances
            reply:
              body:
                paidTimeOffDetails:
                  paidTimeOffBalances:
                    - positionRef: {positionID: {id: "7_1"}}
                      asOfDate: "2027-01-05"
                      paidTimeOffPolicyBalances:
                        - paidTimeOffPolicy: *vacation
                          policyBalances:
                            - {balanceType: {code: taken}, totalQuantity: {valueNumber: -3, unitTimeCode: day}}
                            - {balanceType: {code: available}, totalQuantity: {valueNumber: 12.5, unitTimeCode: day}}
                    - positionRef: {positionID: {id: "7_2"}}
                      paidTimeOffPolicyBalances: [{paidTimeOffPolicy: *vacation, policyBalances: [{balanceType: {code: unlimited}, totalQuantity: null}]}]
        result: {result: [{id: "7_1:39_1", balance: 12.5, used: 3, unit: days, date: "2027-01-05"}, {id: "7_2:39_1", balance: null}]}
      - call: GET /unified/hris/time_off_balances?employee_id=G3LEE
        provider:
          - request: GET https://api.adp.com/time/v2/workers/G3LEE/time-off-details/time-off-balances
            reply: {status: 204}
        result: {result: [], next_cursor: null}
      - call: GET /proxy/workers/G3SAM
        provider:
          - request: GET https://api.adp.com/hr/v2/workers/G3SAM
            reply: {status: 429}
        status: 429
        result: {code: rate_limited}
      - call: GET /proxy/workers/G3XXX
        provider:
          - request: GET https://api.adp.com/hr/v2/workers/G3XXX
            reply: {status: 403, body: &refusal {confirmMessage: {requestStatusCode: {codeValue: failed}}}}
        status: 403
        result: {code: upstream_error, raw_response: *refusal}
