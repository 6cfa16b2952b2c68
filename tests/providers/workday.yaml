# A language model made these replies up, from the shapes in a third party's SDK for Workday's REST API
# and in the schema of Human_Resources.
samples:
  - &worker
    id: 0a1b2c
    descriptor: Sam Sample
    workerId: "00021"
    person: {email: sam@company.example, phone: "+1 555 0100"}
    primaryJob:
      businessTitle: Buyer
      supervisoryOrganization: {id: 3d4e5f, descriptor: Purchasing}
      location: {id: 6a7b8c, descriptor: Sampleton}
  - &unified_worker
    {id: 0a1b2c, employee_number: "00021", name: Sam Sample, work_email: sam@company.example, job_title: Buyer,
     department: {id: 3d4e5f, name: Purchasing}, work_location: {name: Sampleton}}
  - &organization {id: 3d4e5f, descriptor: Purchasing (Pat Sample), name: Purchasing}
  - &unified_organization {id: 3d4e5f, name: Purchasing, type: department}
  - &token
    request: POST https://wd2-impl-services1.workday.com/ccx/oauth2/example/token
    headers: {authorization: Basic bWFkZS11cC1pZDptYWRlLXVwLXNlY3JldA==}
    body: {grant_type: refresh_token, refresh_token: made-up-refresh}
    reply: {body: {access_token: made-up-access, token_type: Bearer, refresh_token: made-up-refresh}}
  - &workers GET https://wd2-impl-services1.workday.com/ccx/api/staffing/v6/example/workers
  - &tenant {host: wd2-impl-services1.workday.com, tenant: example}
  - &soap POST https://wd2-impl-services1.workday.com/ccx/service/example/Human_Resources/v42.0
  - &whole_worker
    {id: 0a1b2c, employee_number: "00021", first_name: Sam, last_name: Sample, name: Sam Sample, work_email: sam@company.example,
     work_phone: "+1 555 0100", mobile_phone: "+1 555 0100", job_title: Buyer, employment_status: active, employment_type: part_time,
     manager: {id: 7d8e9f, name: Pat Sample}, department: {id: 3d4e5f, name: Purchasing}, cost_center: {id: cc1}, company: null,
     work_location: {id: 6a7b8c, name: Sampleton}, start_date: "2024-02-01", termination_date: null}
  - &address {street: 1 Sample Road, city: Sampleton, country: US}
  - &sam
    headers: {content-type: text/xml}
    text: |
      <env:Envelope xmlns:env="http://schemas.xmlsoap.org/soap/envelope/"><env:Body><wd:Get_Workers_Response xmlns:wd="urn:com.workday/bsvc">
      <wd:Response_Results><wd:Total_Results>1</wd:Total_Results><wd:Total_Pages>1</wd:Total_Pages></wd:Response_Results>
      <wd:Response_Data>
      <wd:Worker><wd:Worker_Reference><wd:ID wd:type="WID">0a1b2c</wd:ID><wd:ID wd:type="Employee_ID">00021</wd:ID></wd:Worker_Reference>
      <wd:Worker_Data><wd:Worker_ID>00021</wd:Worker_ID><wd:Personal_Data>
      <wd:Name_Data><wd:Legal_Name_Data><wd:Name_Detail_Data wd:Formatted_Name="Sam Sample">
        <wd:First_Name>Sam</wd:First_Name><wd:Last_Name>Sample</wd:Last_Name></wd:Name_Detail_Data></wd:Legal_Name_Data></wd:Name_Data>
      <wd:Birth_Date>1990-02-03-08:00</wd:Birth_Date>
      <wd:Identification_Data><wd:National_ID><wd:National_ID_Data><wd:ID>000000000</wd:ID></wd:National_ID_Data></wd:National_ID></wd:Identification_Data>
      <wd:Contact_Data><wd:Address_Data><wd:Address_Line_Data wd:Type="ADDRESS_LINE_1">1 Sample Road</wd:Address_Line_Data><wd:Municipality>Sampleton</wd:Municipality>
        <wd:Country_Reference><wd:ID wd:type="ISO_3166-1_Alpha-2_Code">US</wd:ID></wd:Country_Reference>
        <wd:Usage_Data><wd:Type_Data wd:Primary="1"><wd:Type_Reference><wd:ID wd:type="Communication_Usage_Type_ID">HOME</wd:ID></wd:Type_Reference></wd:Type_Data></wd:Usage_Data></wd:Address_Data>
      <wd:Phone_Data wd:International_Formatted_Phone="+1 555 0100"><wd:Phone_Device_Type_Reference><wd:ID wd:type="Phone_Device_Type_ID">Mobile</wd:ID></wd:Phone_Device_Type_Reference>
        <wd:Usage_Data><wd:Type_Data wd:Primary="1"><wd:Type_Reference><wd:ID wd:type="Communication_Usage_Type_ID">WORK</wd:ID></wd:Type_Reference></wd:Type_Data></wd:Usage_Data></wd:Phone_Data>
      <wd:Email_Address_Data><wd:Email_Address>old@company.example</wd:Email_Address>
        <wd:Usage_Data><wd:Type_Data wd:Primary="0"><wd:Type_Reference><wd:ID wd:type="Communication_Usage_Type_ID">WORK</wd:ID></wd:Type_Reference></wd:Type_Data></wd:Usage_Data></wd:Email_Address_Data>
      <wd:Email_Address_Data><wd:Email_Address>sam@company.example</wd:Email_Address>
        <wd:Usage_Data><wd:Type_Data wd:Primary="1"><wd:Type_Reference><wd:ID wd:type="Communication_Usage_Type_ID">WORK</wd:ID></wd:Type_Reference></wd:Type_Data></wd:Usage_Data></wd:Email_Address_Data>
      </wd:Contact_Data></wd:Personal_Data>
      <wd:Employment_Data><wd:Worker_Job_Data wd:Primary_Job="1"><wd:Position_Data wd:Effective_Date="2025-04-01-07:00">
        <wd:Business_Title>Buyer</wd:Business_Title><wd:Worker_Type_Reference><wd:ID wd:type="Employee_Type_ID">International_Assignee</wd:ID></wd:Worker_Type_Reference>
        <wd:Position_Time_Type_Reference><wd:ID wd:type="Position_Time_Type_ID">Part_time</wd:ID></wd:Position_Time_Type_Reference>
        <wd:Business_Site_Summary_Data><wd:Location_Reference><wd:ID wd:type="WID">6a7b8c</wd:ID></wd:Location_Reference><wd:Name>Sampleton</wd:Name></wd:Business_Site_Summary_Data>
      </wd:Position_Data></wd:Worker_Job_Data>
      <wd:Worker_Status_Data><wd:Active>1</wd:Active><wd:Hire_Date>2024-02-01-08:00</wd:Hire_Date>
        <wd:Termination_Date>2020-01-31-08:00</wd:Termination_Date></wd:Worker_Status_Data></wd:Employment_Data>
      <wd:Compensation_Data><wd:Salary_and_Hourly_Data><wd:Amount>52000.50</wd:Amount><wd:Currency_Reference><wd:ID wd:type="Currency_ID">USD</wd:ID></wd:Currency_Reference>
        <wd:Frequency_Reference><wd:ID wd:type="Frequency_ID">Annual</wd:ID></wd:Frequency_Reference></wd:Salary_and_Hourly_Data></wd:Compensation_Data>
      <wd:Organization_Data><wd:Worker_Organization_Data><wd:Organization_Reference><wd:ID wd:type="WID">3d4e5f</wd:ID></wd:Organization_Reference>
        <wd:Organization_Data><wd:Organization_Name>Purchasing</wd:Organization_Name>
        <wd:Organization_Type_Reference><wd:ID wd:type="Organization_Type_ID">SUPERVISORY</wd:ID></wd:Organization_Type_Reference></wd:Organization_Data></wd:Worker_Organization_Data>
      <wd:Worker_Organization_Data><wd:Organization_Reference><wd:ID wd:type="WID">cc1</wd:ID></wd:Organization_Reference>
        <wd:Organization_Data><wd:Organization_Name>Operations</wd:Organization_Name>
        <wd:Organization_Type_Reference><wd:ID wd:type="Organization_Type_ID">Cost_Center</wd:ID></wd:Organization_Type_Reference></wd:Organization_Data></wd:Worker_Organization_Data></wd:Organization_Data>
      <wd:Management_Chain_Data><wd:Worker_Supervisory_Management_Chain_Data>
        <wd:Management_Chain_Data><wd:Manager_Reference><wd:ID wd:type="WID">chief</wd:ID></wd:Manager_Reference></wd:Management_Chain_Data>
        <wd:Management_Chain_Data><wd:Manager_Reference><wd:ID wd:type="WID">7d8e9f</wd:ID></wd:Manager_Reference>
        <wd:Manager><wd:Worker_Descriptor>Pat Sample</wd:Worker_Descriptor></wd:Manager></wd:Management_Chain_Data>
      </wd:Worker_Supervisory_Management_Chain_Data></wd:Management_Chain_Data></wd:Worker_Data></wd:Worker>
      </wd:Response_Data>
      </wd:Get_Workers_Response></env:Body></env:Envelope>
  - &others
    headers: {content-type: text/xml}
    text: |
      <env:Envelope xmlns:env="http://schemas.xmlsoap.org/soap/envelope/"><env:Body><wd:Get_Workers_Response xmlns:wd="urn:com.workday/bsvc">
      <wd:Response_Results><wd:Total_Results>3</wd:Total_Results><wd:Total_Pages>1</wd:Total_Pages></wd:Response_Results>
      <wd:Response_Data>
      <wd:Worker><wd:Worker_Reference><wd:ID wd:type="WID">left</wd:ID><wd:ID wd:type="Employee_ID">1</wd:ID></wd:Worker_Reference>
        <wd:Worker_Data><wd:Employment_Data><wd:Worker_Status_Data><wd:Active>0</wd:Active><wd:Terminated>1</wd:Terminated><wd:Termination_Date>2026-06-30-07:00</wd:Termination_Date>
        </wd:Worker_Status_Data></wd:Employment_Data></wd:Worker_Data></wd:Worker>
      <wd:Worker><wd:Worker_Reference><wd:ID wd:type="WID">away</wd:ID><wd:ID wd:type="Employee_ID">1</wd:ID></wd:Worker_Reference>
        <wd:Worker_Data><wd:Employment_Data><wd:Worker_Status_Data><wd:Active>1</wd:Active><wd:Leave_Status_Data><wd:On_Leave>1</wd:On_Leave></wd:Leave_Status_Data>
        </wd:Worker_Status_Data></wd:Employment_Data></wd:Worker_Data></wd:Worker>
      <wd:Worker><wd:Worker_Reference><wd:ID wd:type="WID">soon</wd:ID><wd:ID wd:type="Contingent_Worker_ID">1</wd:ID></wd:Worker_Reference>
        <wd:Worker_Data><wd:Employment_Data><wd:Worker_Status_Data><wd:Active>0</wd:Active><wd:Hire_Date>2099-01-01-08:00</wd:Hire_Date>
        </wd:Worker_Status_Data></wd:Employment_Data></wd:Worker_Data></wd:Worker>
      </wd:Response_Data>
      </wd:Get_Workers_Response></env:Body></env:Envelope>
  - &first_of_two
    headers: {content-type: text/xml}
    text: |
      <env:Envelope xmlns:env="http://schemas.xmlsoap.org/soap/envelope/"><env:Body><wd:Get_Workers_Response xmlns:wd="urn:com.workday/bsvc">
      <wd:Response_Results><wd:Total_Results>2</wd:Total_Results><wd:Total_Pages>2</wd:Total_Pages></wd:Response_Results>
      <wd:Response_Data>
      <wd:Worker><wd:Worker_Reference><wd:ID wd:type="WID">one</wd:ID><wd:ID wd:type="Employee_ID">1</wd:ID></wd:Worker_Reference>
        <wd:Worker_Data><wd:Employment_Data><wd:Worker_Status_Data><wd:Active>1</wd:Active>
        </wd:Worker_Status_Data></wd:Employment_Data></wd:Worker_Data></wd:Worker>
      </wd:Response_Data>
      </wd:Get_Workers_Response></env:Body></env:Envelope>
  - &second_of_two
    headers: {content-type: text/xml}
    text: |
      <env:Envelope xmlns:env="http://schemas.xmlsoap.org/soap/envelope/"><env:Body><wd:Get_Workers_Response xmlns:wd="urn:com.workday/bsvc">
      <wd:Response_Results><wd:Total_Results>2</wd:Total_Results><wd:Total_Pages>2</wd:Total_Pages></wd:Response_Results>
      <wd:Response_Data>
      <wd:Worker><wd:Worker_Reference><wd:ID wd:type="WID">two</wd:ID><wd:ID wd:type="Employee_ID">1</wd:ID></wd:Worker_Reference>
        <wd:Worker_Data><wd:Employment_Data><wd:Worker_Status_Data><wd:Active>1</wd:Active>
        </wd:Worker_Status_Data></wd:Employment_Data></wd:Worker_Data></wd:Worker>
      </wd:Response_Data>
      </wd:Get_Workers_Response></env:Body></env:Envelope>
  - &nobody
    headers: {content-type: text/xml}
    text: |
      <env:Envelope xmlns:env="http://schemas.xmlsoap.org/soap/envelope/"><env:Body><wd:Get_Workers_Response xmlns:wd="urn:com.workday/bsvc">
      <wd:Response_Results><wd:Total_Results>0</wd:Total_Results><wd:Total_Pages>0</wd:Total_Pages></wd:Response_Results>
      </wd:Get_Workers_Response></env:Body></env:Envelope>
  - &organizations
    headers: {content-type: text/xml}
    text: |
      <env:Envelope xmlns:env="http://schemas.xmlsoap.org/soap/envelope/"><env:Body><wd:Get_Organizations_Response xmlns:wd="urn:com.workday/bsvc">
      <wd:Response_Results><wd:Total_Results>3</wd:Total_Results><wd:Total_Pages>1</wd:Total_Pages></wd:Response_Results>
      <wd:Response_Data>
      <wd:Organization><wd:Organization_Reference><wd:ID wd:type="WID">3d4e5f</wd:ID></wd:Organization_Reference><wd:Organization_Data><wd:Name>Purchasing</wd:Name>
        <wd:Organization_Type_Reference><wd:ID wd:type="Organization_Type_ID">SUPERVISORY</wd:ID></wd:Organization_Type_Reference><wd:Inactive>0</wd:Inactive>
        <wd:Hierarchy_Data><wd:Superior_Organization_Reference><wd:ID wd:type="WID">top</wd:ID></wd:Superior_Organization_Reference></wd:Hierarchy_Data></wd:Organization_Data></wd:Organization>
      <wd:Organization><wd:Organization_Reference><wd:ID wd:type="WID">co1</wd:ID></wd:Organization_Reference><wd:Organization_Data><wd:Name>Sample Inc.</wd:Name>
        <wd:Organization_Type_Reference><wd:ID wd:type="Organization_Type_ID">COMPANY</wd:ID></wd:Organization_Type_Reference></wd:Organization_Data></wd:Organization>
      <wd:Organization><wd:Organization_Reference><wd:ID wd:type="WID">cc1</wd:ID></wd:Organization_Reference><wd:Organization_Data><wd:Name>Operations</wd:Name>
        <wd:Organization_Type_Reference><wd:ID wd:type="Organization_Type_ID">COST_CENTER</wd:ID></wd:Organization_Type_Reference></wd:Organization_Data></wd:Organization>
      </wd:Response_Data>
      </wd:Get_Organizations_Response></env:Body></env:Envelope>
  - &company
    headers: {content-type: text/xml}
    text: |
      <env:Envelope xmlns:env="http://schemas.xmlsoap.org/soap/envelope/"><env:Body><wd:Get_Organizations_Response xmlns:wd="urn:com.workday/bsvc">
      <wd:Response_Results><wd:Total_Results>1</wd:Total_Results><wd:Total_Pages>1</wd:Total_Pages></wd:Response_Results>
      <wd:Response_Data>
      <wd:Organization><wd:Organization_Reference><wd:ID wd:type="WID">co1</wd:ID></wd:Organization_Reference><wd:Organization_Data><wd:Name>Sample Inc.</wd:Name>
        <wd:Organization_Type_Reference><wd:ID wd:type="Organization_Type_ID">COMPANY</wd:ID></wd:Organization_Type_Reference></wd:Organization_Data></wd:Organization>
      </wd:Response_Data>
      </wd:Get_Organizations_Response></env:Body></env:Envelope>
  - &locations
    headers: {content-type: text/xml}
    text: |
      <env:Envelope xmlns:env="http://schemas.xmlsoap.org/soap/envelope/"><env:Body><wd:Get_Locations_Response xmlns:wd="urn:com.workday/bsvc">
      <wd:Response_Results><wd:Total_Results>1</wd:Total_Results><wd:Total_Pages>1</wd:Total_Pages></wd:Response_Results>
      <wd:Response_Data>
      <wd:Location><wd:Location_Reference><wd:ID wd:type="WID">6a7b8c</wd:ID></wd:Location_Reference><wd:Location_Data>
        <wd:Location_Name>Sampleton</wd:Location_Name><wd:Inactive>0</wd:Inactive><wd:Contact_Data><wd:Address_Data>
        <wd:Address_Line_Data wd:Type="ADDRESS_LINE_1">1 Sample Road</wd:Address_Line_Data><wd:Municipality>Sampleton</wd:Municipality>
        <wd:Country_Reference><wd:ID wd:type="ISO_3166-1_Alpha-2_Code">US</wd:ID></wd:Country_Reference>
      </wd:Address_Data></wd:Contact_Data></wd:Location_Data></wd:Location>
      </wd:Response_Data>
      </wd:Get_Locations_Response></env:Body></env:Envelope>
  - &bad_password
    status: 500
    headers: {content-type: text/xml}
    text: |
      <Envelope><Body><Fault><faultcode>SOAP-ENV:Client.authenticationError</faultcode>
      <faultstring>invalid username or password</faultstring></Fault></Body></Envelope>
  - &bad_id
    status: 500
    headers: {content-type: text/xml}
    text: |
      <Envelope><Body><Fault><faultcode>SOAP-ENV:Client.validationError</faultcode>
      <faultstring>Invalid ID value. '1' is not a valid ID value for type = 'WID'</faultstring></Fault></Body></Envelope>
  - &not_allowed
    status: 500
    headers: {content-type: text/xml}
    text: |
      <Envelope><Body><Fault><faultcode>SOAP-ENV:Server.processingError</faultcode>
      <faultstring>The task submitted is not authorized.</faultstring></Fault></Body></Envelope>
  - &outage
    status: 500
    headers: {content-type: text/xml}
    text: |
      <Envelope><Body><Fault><faultcode>SOAP-ENV:Server.processingError</faultcode>
      <faultstring>Try later.</faultstring></Fault></Body></Envelope>
accounts:
  - authentication_method: integration_client
    context: {<<: *tenant, client_id: made-up-id, client_secret: made-up-secret, refresh_token: made-up-refresh, worker_api: rest}
    calls:
      - call: GET /unified/hris/employees?include_terminated=true
        provider:
          - *token
          - request: *workers
            query: {limit: 100, offset: 0, includeTerminatedWorkers: true}
            headers: {authorization: Bearer made-up-access}
            reply: {body: {total: 2, data: [*worker]}}
        result: {result: [*unified_worker], next_cursor: "*"}
      - call: GET /unified/hris/employees?next_cursor={cursor}
        provider:
          - {request: *workers, query: {limit: 100, offset: 1, includeTerminatedWorkers: true}, reply: {body: {total: 2, data: [{id: 9f9f9f}]}}}
        result: {result: [{id: 9f9f9f}], next_cursor: null}
      - call: GET /unified/hris/employees?employment_status=active
        status: 400
        result: {code: invalid_request}
      - call: GET /unified/hris/employees/0a1b2c
        provider: [{request: GET https://wd2-impl-services1.workday.com/ccx/api/staffing/v6/example/workers/0a1b2c, reply: {body: *worker}}]
        result: *unified_worker
      - call: GET /unified/hris/groups
        provider:
          - request: GET https://wd2-impl-services1.workday.com/ccx/api/staffing/v6/example/supervisoryOrganizations
            query: {limit: 100, offset: 0}
            reply: {body: {total: 1, data: [*organization]}}
        result: {result: [*unified_organization], next_cursor: null}
      - call: GET /unified/hris/groups/3d4e5f
        provider:
          - {request: GET https://wd2-impl-services1.workday.com/ccx/api/staffing/v6/example/supervisoryOrganizations/3d4e5f, reply: {body: *organization}}
        result: *unified_organization
      - call: GET /unified/hris/time_off?employee_id=0a1b2c&from=2027-02-01&to=2027-02-28
        provider:
          - request: GET https://wd2-impl-services1.workday.com/ccx/api/absenceManagement/v4/example/workers/0a1b2c/timeOffDetails
            query: {limit: 100, offset: 0, fromDate: "2027-02-01", toDate: "2027-02-28"}
            reply:
              body:
                total: 2
                data:
                  - {timeOffEntryId: 7a7a, date: "2027-02-01", quantity: "7.5", unit: &hours {descriptor: Hours}, status: {descriptor: Approved},
                     timeOffType: &vacation {id: 5e5e, descriptor: Vacation}, worker: {id: 0a1b2c, descriptor: Sam Sample}, comment: Skiing}
                  - {date: "2027-02-02", status: {descriptor: Sent Back}, timeOffType: *vacation}
        result:
          result:
            - {id: 7a7a, start_date: "2027-02-01", end_date: "2027-02-01", amount: 7.5, unit: hours, status: approved, policy: {name: Vacation}, note: Skiing}
            - {id: "0a1b2c:2027-02-02:5e5e", status: requested}
      - call: GET /unified/hris/time_off?employee_id=0a1b2c&kind=leave
        provider:
          - request: GET https://wd2-impl-services1.workday.com/ccx/api/absenceManagement/v4/example/workers/0a1b2c/leavesOfAbsence
            query: {limit: 100, offset: 0}
            reply:
              body:
                total: 1
                data:
                  - {id: 8b8b, firstDayOfLeave: "2027-03-01", estimatedLastDayOfLeave: "2027-08-31", status: {descriptor: Rescinded},
                     leaveType: {id: 6f6f, descriptor: Parental}}
        result: {result: [{id: 8b8b, start_date: "2027-03-01", end_date: "2027-08-31", status: cancelled, policy: {id: 6f6f}}]}
      - {call: GET /unified/hris/time_off, status: 400, result: {code: invalid_request}}
      - call: POST /unified/hris/time_off
        body: &day_off {employee: {id: 0a1b2c}, policy: {id: 5e5e}, start_date: "2027-02-01", end_date: "2027-02-01", amount: 8}
        provider:
          - request: POST https://wd2-impl-services1.workday.com/ccx/api/absenceManagement/v4/example/workers/0a1b2c/requestTimeOff
            body:
              days: [{date: "2027-02-01", dailyQuantity: 8, timeOffType: {id: 5e5e}}]
              businessProcessParameters: {action: {id: d9e4223e446c11de98360015c5e6daf6}}
            reply:
              status: 201
              body: {days: [{id: 7a7a, date: "2027-02-01", dailyQuantity: 8, timeOffType: *vacation}], businessProcessParameters: {overallStatus: In Progress}}
        status: 201
        result: {<<: *day_off, id: 7a7a, status: requested}
      - call: POST /unified/hris/time_off
        body: {<<: *day_off, end_date: "2027-02-05"}
        status: 400
        result: {message: "*one day at a time*"}
      - call: GET /unified/hris/time_off_types?employee_id=0a1b2c
        provider:
          - request: GET https://wd2-impl-services1.workday.com/ccx/api/absenceManagement/v4/example/workers/0a1b2c/eligibleAbsenceTypes
            query: {limit: 100, offset: 0}
            reply: {body: {total: 1, data: [{<<: *vacation, unitOfTime: *hours}]}}
        result: {result: [{id: 5e5e, name: Vacation, unit: hours}]}
      - call: GET /unified/hris/time_off_balances?employee_id=0a1b2c&date=2027-02-01
        provider:
          - request: GET https://wd2-impl-services1.workday.com/ccx/api/absenceManagement/v4/example/balances
            query: {limit: 100, offset: 0, worker: 0a1b2c, effective: "2027-02-01"}
            reply: {body: {total: 1, data: [{absencePlan: {id: 4d4d, descriptor: Paid}, quantity: "96", unit: *hours, effectiveDate: "2027-02-01"}]}}
        result: {result: [{id: "0a1b2c:4d4d", policy: {name: Paid}, balance: 96, unit: hours, date: "2027-02-01"}]}
      - call: GET /proxy/jobs/1
        provider: [{request: &job GET https://wd2-impl-services1.workday.com/ccx/api/staffing/v6/example/jobs/1, reply: {status: 429}}]
        status: 429
        headers: {retry-after: 60}
        result: {code: rate_limited}
      - call: GET /proxy/jobs/1
        provider: [{request: *job, reply: {status: 404, body: &refusal {error: not found, errors: [{error: "not found: 1", code: S21}]}}}]
        status: 404
        result: {code: upstream_error, raw_response: *refusal}

  - authentication_method: oauth2
    context:
      <<: *tenant
      client_id: made-up-id
      client_secret: made-up-secret
      oauth: {token: {access_token: made-up-old, refresh_token: made-up-refresh, expires_at: "2020-01-01T00:00:00Z"}}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider: [*token, {request: *workers, query: {limit: 1}, reply: {body: {total: 0, data: []}}}]
        result: {valid: true}

  - authentication_method: basic
    context: {<<: *tenant, username: reporter, password: made-up-password}
    calls:
      - call: GET /proxy/reports?owner=reporter&report=All_Staff&Effective_Date=2027-01-01
        provider:
          - request: GET https://wd2-impl-services1.workday.com/ccx/service/customreport2/example/reporter/All_Staff
            query: {format: json, Effective_Date: "2027-01-01"}
            headers: {authorization: Basic cmVwb3J0ZXI6bWFkZS11cC1wYXNzd29yZA==}
            reply: {body: {Report_Entry: [{Employee_ID: "00021"}]}}
        result: {result: [{Employee_ID: "00021"}], next_cursor: null}
      - call: POST /integrated-account/{account}/validate
        provider:
          - {request: *workers, query: {limit: 1}, reply: {status: 401}}
          - request: *soap
            headers: {authorization: null}
            body: '*<wsse:Username>reporter@example</wsse:Username>*'
            reply: *nobody
        result: {valid: true}
      - call: GET /unified/hris/groups
        provider:
          - request: *soap
            body: '*<wd:Get_Organizations_Request *'
            reply: *organizations
        result: {result: [{<<: *unified_organization, parent_id: top, active: true}]}
      - call: GET /unified/hris/employees
        provider:
          - request: *soap
            body: '*>made-up-password</wsse:Password>*'
            reply: *bad_password
        status: 401
        result: {message: invalid username or password}

  - authentication_method: integration_client
    context: {<<: *tenant, client_id: made-up-id, client_secret: made-up-secret, refresh_token: made-up-refresh}
    calls:
      - call: GET /unified/hris/employees?employment_status=active
        provider:
          - *token
          - request: *soap
            headers: {authorization: Bearer made-up-access, content-type: text/xml; charset=utf-8}
            body: '*<wd:Exclude_Inactive_Workers>true<*'
            reply: *sam
        result:
          result:
            - <<: *whole_worker
              birth_date: null
              remote_data: {Worker_Data: {Personal_Data: {Birth_Date: null, Identification_Data: null, Contact_Data: {Address_Data: null}}}}
          next_cursor: null
      - call: GET /unified/hris/employees/0a1b2c?culvert_include=birth_date,home_address,national_id
        provider:
          - request: *soap
            body: '*<wd:ID wd:type="WID">0a1b2c</wd:ID>*'
            reply: *sam
        result: {<<: *whole_worker, birth_date: "1990-02-03", home_address: *address, national_id: "000000000"}
      - call: GET /unified/hris/employees?include_terminated=true
        provider:
          - request: *soap
            body: '*<wd:Exclude_Inactive_Workers>false<*'
            reply: *others
        result:
          result:
            - {id: left, employment_status: inactive, termination_date: "2026-06-30"}
            - {id: away, employment_status: on_leave}
            - {id: soon, employment_status: pending, employment_type: contractor}
      - call: GET /unified/hris/employees?employment_status=inactive&updated_at[gte]=2026-06-01
        provider:
          - request: *soap
            body: '*<wd:Updated_From>2026-06-01T00:00:00Z</wd:Updated_From><wd:Updated_Through>*'
            reply: *others
        result: {result: [{id: left}]}
      - call: GET /unified/hris/employees?effective_at[gte]=2026-06-01
        provider:
          - request: *soap
            body: '*<wd:Effective_From>2026-06-01T00:00:00Z</wd:Effective_From><wd:Effective_Through>*'
            reply: *nobody
        result: {result: [], next_cursor: null}
      - call: GET /unified/hris/employees?limit=1
        provider:
          - request: *soap
            body: '*<wd:Page>1</wd:Page><wd:Count>1</wd:Count>*'
            reply: *first_of_two
        result: {result: [{id: one}], next_cursor: "*"}
      - call: GET /unified/hris/employees?limit=1&next_cursor={cursor}
        provider:
          - request: *soap
            body: '*<wd:Page>2</wd:Page><wd:Count>1</wd:Count>*'
            reply: *second_of_two
        result: {result: [{id: two}], next_cursor: null}
      - call: GET /unified/hris/employees?search=Sam
        provider: [{request: *workers, query: {limit: 100, offset: 0, search: Sam}, reply: {body: {total: 1, data: [*worker]}}}]
        result: {result: [*unified_worker]}
      - call: GET /unified/hris/employments
        provider:
          - request: *soap
            body: '*>false</wd:Include_Personal_Information><wd:Include_Employment_Information>true</wd:Include_Employment_Information><wd:Include_Compensation>false<*'
            reply: *sam
        result:
          result:
            - {employee: {id: 0a1b2c}, job_title: Buyer, effective_date: "2025-04-01", pay: null,
               remote_data: {Worker_Data: {Worker_ID: "00021", Compensation_Data: null}}}
      - call: GET /unified/hris/employments/0a1b2c?culvert_include=pay
        provider:
          - request: *soap
            body: '*<wd:Include_Compensation>true<*'
            reply: *sam
        result: {pay: [{rate: "52000.50", period: year, currency: USD}]}
      - call: GET /unified/hris/groups?type=cost_center
        provider:
          - request: *soap
            body: '*<wd:Get_Organizations_Request *'
            reply: *organizations
        result: {result: [{id: cc1, type: cost_center}]}
      - call: GET /unified/hris/companies
        provider:
          - request: *soap
            body: '*<wd:Get_Organizations_Request *'
            reply: *organizations
        result: {result: [{id: co1, name: Sample Inc.}]}
      - call: GET /unified/hris/companies/co1
        provider:
          - request: *soap
            body: '*>co1</wd:ID></wd:Organization_Reference>*'
            reply: *company
        result: {id: co1}
      - call: GET /unified/hris/locations
        provider:
          - request: *soap
            body: '*<wd:Get_Locations_Request *'
            reply: *locations
        result: {result: [{id: 6a7b8c, name: Sampleton, active: true, address: *address}]}
      - call: GET /unified/hris/locations/6a7b8c
        provider:
          - request: *soap
            body: '*>6a7b8c</wd:ID></wd:Location_Reference>*'
            reply: *locations
        result: {id: 6a7b8c}
      - {call: GET /unified/hris/employees/1, provider: [{request: *soap, body: "*", reply: *bad_id}], status: 404, result: {code: "*"}}
      - {call: GET /unified/hris/employees, provider: [{request: *soap, body: "*", reply: *not_allowed}], status: 403, result: {code: "*"}}
      - {call: GET /unified/hris/employees, provider: [{request: *soap, body: "*", reply: *outage}], status: 500, result: {code: "*"}}
      - {call: GET /unified/hris/employees, provider: [{request: *soap, body: "*", reply: {<<: *outage, status: 200}}], status: 502, result: {code: "*"}}
      - {call: GET /unified/hris/employees, provider: [{request: *soap, body: "*", reply: {headers: {content-type: text/xml}, text: <Envelope><Body/></Envelope>}}], status: 502, result: {code: "*"}}
