name: workday
label: Workday
description: Workers, organizations, locations and time off of Workday's SOAP and REST APIs, and custom reports.
base_url: https://{{host}}/ccx
missing_list: error
allowed_hosts: ["*.workday.com", "*.myworkday.com"]
fields:
  host:
    label: API host
    help_text: In Workday, run View API Clients and copy the host of the REST API endpoint.
    placeholder: wd2-impl-services1.workday.com
  tenant: {label: Tenant, help_text: The last part of the REST API endpoint., placeholder: example}
  sign_in_host:
    label: Sign-in host
    help_text: The host of the authorization endpoint in View API Clients. Only signing in needs it.
    placeholder: impl.workday.com
    required: false
  client_id: {label: Client ID, help_text: Workday shows it when you run Register API Client for Integrations.}
  client_secret: {label: Client secret, help_text: "Workday shows it once, beside the client ID.", secret: true}
  refresh_token:
    label: Refresh token
    help_text: On the API client, run Manage Refresh Tokens for Integrations. Choose tokens that do not expire.
    secret: true
  username: {label: User name, help_text: "An integration system user, without @ and the tenant. It needs Get access to worker data."}
  password: {label: Password, help_text: That user's password., secret: true}
  soap_version: {label: SOAP version, help_text: The version of Human_Resources to call., placeholder: v42.0, required: false}
  worker_api:
    label: API for workers
    help_text: Enter rest if the API client may not use Human_Resources. Employees then have no status or dates.
    # An account that was saved without this field keeps the REST API, which its client is known to reach.
    default: soap
headers: {accept: application/json}
# Unconfirmed: a token lasts an hour, and its reply may not say so.
auth:
  - name: integration_client
    type: oauth2_client_credentials
    label: API client for integrations
    token_url: &token_url https://{{host}}/ccx/oauth2/{{tenant}}/token
    token_params: {grant_type: refresh_token, refresh_token: "{{refresh_token}}"}
    client_auth: basic
    default_lifetime: 1h
  - type: oauth2
    label: Sign in to Workday
    authorize_url: https://{{sign_in_host}}/{{tenant}}/authorize
    token_url: *token_url
    client_auth: basic
    default_lifetime: 1h
    pkce: false
  # A password reaches reports and SOAP, and not the REST resources.
  - type: basic
    label: User name and password
    username: "{{username}}"
    password: "{{password}}"
    ws_security: {username: "{{username}}@{{tenant}}", password: "{{password}}"}
pagination: {type: offset, limit_param: limit, max_limit: 100, default_limit: 100, total_path: total, id_path: id}
health:
  - {path: "/api/staffing/v6/{{tenant}}/workers", query: {limit: 1}}
  - <<: &soap
      method: POST
      path: /service/{{tenant}}/Human_Resources/{{soap_version?:v42.0}}
      headers: {accept: text/xml, content-type: text/xml; charset=utf-8, soapaction: '""'}
      body_format: xml
      response_format: xml
      # Every fault comes as a 500, whoever is to blame. Unconfirmed: the words of a fault.
      error: |
        (
          $fault := body.Envelope.Body.Fault;
          $said := $lowercase($fault.faultcode & " " & $fault.faultstring);
          $exists($fault) ? {
            "message": $fault.faultstring,
            "status": $contains($said, "authenticationerror") ? 401
              : $contains($said, "not authorized") ? 403
              : $contains($said, "not a valid id value for type = 'wid'") ? 404
              : $contains($said, "validationerror") ? 400
              : status < 400 ? 502 : status
          } : status < 300 and $not($exists(body.Envelope.Body.*.Response_Results) or $exists(body.Envelope.Body.*.Response_Data))
            ? {"status": 502, "message": "Workday's reply has neither results nor a fault"}
        )
    body:
      env:Envelope:
        <<: &namespaces {"@xmlns:env": "http://schemas.xmlsoap.org/soap/envelope/", "@xmlns:wd": "urn:com.workday/bsvc"}
        env:Body:
          wd:Get_Workers_Request:
            "@wd:version": &version "{{soap_version?:v42.0}}"
            wd:Response_Filter: {wd:Page: 1, wd:Count: 1}
            wd:Response_Group: {wd:Include_Reference: true}

resources:
  workers:
    description: Employees and contingent workers.
    tags: [hr]
    list:
      path: /api/staffing/v6/{{tenant}}/workers
      response_path: data
      description: List workers with their primary job.
      query_schema:
        type: object
        properties:
          search: &search {type: string, description: The start of a name or of a worker's id.}
          includeTerminatedWorkers: {type: boolean}
    get: {path: "/api/staffing/v6/{{tenant}}/workers/{{id}}", description: Get a worker.}
  jobs:
    description: The positions that workers hold.
    tags: [hr]
    list: {path: "/api/staffing/v6/{{tenant}}/jobs", response_path: data, description: List jobs.}
    get: {path: "/api/staffing/v6/{{tenant}}/jobs/{{id}}", description: Get a job.}
  job_profiles:
    description: Kinds of job.
    tags: [hr]
    list: {path: "/api/staffing/v6/{{tenant}}/jobProfiles", response_path: data, description: List job profiles.}
    get: {path: "/api/staffing/v6/{{tenant}}/jobProfiles/{{id}}", description: Get a job profile.}
  supervisory_organizations:
    description: Groups of workers under one manager.
    tags: [hr]
    list:
      path: /api/staffing/v6/{{tenant}}/supervisoryOrganizations
      response_path: data
      description: List supervisory organizations.
    get: {path: "/api/staffing/v6/{{tenant}}/supervisoryOrganizations/{{id}}", description: Get a supervisory organization.}
  # The API client needs the scope Time Off and Leave.
  time_off_entries:
    description: The days that a worker takes off, one entry for each.
    tags: [hr, time_off]
    list:
      path: /api/absenceManagement/v4/{{tenant}}/workers/{{query.worker_id}}/timeOffDetails
      response_path: data
      pagination: {id_path: timeOffEntryId}
      description: List a worker's days off. Denied and cancelled ones are left out.
      query_schema: &in_period
        type: object
        required: [worker_id]
        properties: {worker_id: &text {type: string}, fromDate: &date {type: string, format: date}, toDate: *date}
    create:
      method: POST
      path: /api/absenceManagement/v4/{{tenant}}/workers/{{body.worker_id}}/requestTimeOff
      # This is the id of the action Submit, in every tenant.
      body: {days: "{{body.days}}", businessProcessParameters: {action: {id: d9e4223e446c11de98360015c5e6daf6}}}
      description: Request days off for a worker, and submit the request for approval.
      body_schema:
        type: object
        required: [worker_id, days]
        properties:
          worker_id: *text
          days:
            type: array
            items:
              type: object
              properties: {date: *date, dailyQuantity: {type: number}, timeOffType: {type: object, properties: {id: *text}}, comment: *text}
  leaves_of_absence:
    description: Long absences, such as parental leave.
    tags: [hr, time_off]
    list:
      path: /api/absenceManagement/v4/{{tenant}}/workers/{{query.worker_id}}/leavesOfAbsence
      response_path: data
      description: List a worker's leaves of absence.
      query_schema: *in_period
  absence_types:
    description: The kinds of time off and leave that a worker may request.
    tags: [time_off]
    list:
      path: /api/absenceManagement/v4/{{tenant}}/workers/{{query.worker_id}}/eligibleAbsenceTypes
      response_path: data
      description: List the kinds of absence that a worker is eligible for.
      query_schema: {type: object, required: [worker_id], properties: {worker_id: *text}}
  absence_balances:
    description: What workers have left in each plan.
    tags: [time_off]
    list:
      path: /api/absenceManagement/v4/{{tenant}}/balances
      response_path: data
      description: List a worker's balances, today or on the day `effective`.
      query_schema: {type: object, required: [worker], properties: {worker: *text, effective: *date}}
  # Workday holds a request's elements to the order of its schema.
  soap_workers:
    description: Employees and contingent workers, with their names, status, dates and organizations.
    tags: [hr]
    list:
      <<: *soap
      body:
        env:Envelope:
          <<: *namespaces
          env:Body:
            wd:Get_Workers_Request:
              "@wd:version": *version
              wd:Request_Criteria:
                wd:Transaction_Log_Criteria_Data:
                  wd:Transaction_Date_Range_Data:
                    wd:Updated_From: "{{query.updated_from?:}}"
                    wd:Updated_Through: "{{query.updated_through?:}}"
                    wd:Effective_From: "{{query.effective_from?:}}"
                    wd:Effective_Through: "{{query.effective_through?:}}"
                wd:Exclude_Inactive_Workers: "{{query.exclude_inactive:bool?:true}}"
              wd:Response_Filter: &page {wd:As_Of_Entry_DateTime: "{{body.as_of_entry?:}}", wd:Page: 1, wd:Count: 100}
              wd:Response_Group: &worker_parts
                wd:Include_Reference: true
                wd:Include_Personal_Information: "{{query.personal:bool?:true}}"
                wd:Include_Employment_Information: true
                wd:Include_Compensation: "{{query.compensation:bool?:false}}"
                wd:Include_Organizations: true
                wd:Exclude_Organization_Support_Role_Data: true
                wd:Include_Management_Chain_Data: true
      # A reply without records has no Response_Data.
      missing_list: empty
      response_path: Envelope.Body.Get_Workers_Response.Response_Data.Worker
      pagination:
        type: page
        in: body
        page_param: env:Envelope.env:Body.wd:Get_Workers_Request.wd:Response_Filter.wd:Page
        limit_param: env:Envelope.env:Body.wd:Get_Workers_Request.wd:Response_Filter.wd:Count
        max_limit: 999
        default_limit: 100
        total_path: Envelope.Body.Get_Workers_Response.Response_Results.Total_Results
        total_pages_path: Envelope.Body.Get_Workers_Response.Response_Results.Total_Pages
        id_path: Worker_Reference.ID
      description: List workers by Get_Workers. A range of times needs both of its ends.
      query_schema:
        type: object
        properties:
          exclude_inactive: {type: boolean, default: true}
          personal: &personal {type: boolean, default: true, description: Give names and contact details.}
          compensation: &compensation {type: boolean, description: Also give each worker's pay.}
          updated_from: &time {type: string, format: date-time}
          updated_through: *time
          effective_from: *time
          effective_through: *time
    get:
      <<: *soap
      body:
        env:Envelope:
          <<: *namespaces
          env:Body:
            wd:Get_Workers_Request:
              "@wd:version": *version
              wd:Request_References: {wd:Worker_Reference: &by_id {wd:ID: {"@wd:type": WID, "#text": "{{id}}"}}}
              wd:Response_Group: *worker_parts
      response_path: Envelope.Body.Get_Workers_Response.Response_Data.Worker
      description: Get a worker by Workday ID.
      query_schema: {type: object, properties: {personal: *personal, compensation: *compensation}}
  organizations:
    description: Supervisory organizations, companies, cost centers and the other kinds.
    tags: [hr]
    list:
      <<: *soap
      body:
        env:Envelope:
          <<: *namespaces
          env:Body:
            wd:Get_Organizations_Request:
              "@wd:version": *version
              wd:Response_Filter: *page
              wd:Response_Group: &organization_parts {wd:Include_Hierarchy_Data: true}
      missing_list: empty
      response_path: Envelope.Body.Get_Organizations_Response.Response_Data.Organization
      pagination:
        type: page
        in: body
        page_param: env:Envelope.env:Body.wd:Get_Organizations_Request.wd:Response_Filter.wd:Page
        limit_param: env:Envelope.env:Body.wd:Get_Organizations_Request.wd:Response_Filter.wd:Count
        max_limit: 999
        default_limit: 100
        total_path: Envelope.Body.Get_Organizations_Response.Response_Results.Total_Results
        total_pages_path: Envelope.Body.Get_Organizations_Response.Response_Results.Total_Pages
        id_path: Organization_Reference.ID
      description: List active organizations by Get_Organizations.
    get:
      <<: *soap
      body:
        env:Envelope:
          <<: *namespaces
          env:Body:
            wd:Get_Organizations_Request:
              "@wd:version": *version
              wd:Request_References: {wd:Organization_Reference: *by_id}
              wd:Response_Group: *organization_parts
      response_path: Envelope.Body.Get_Organizations_Response.Response_Data.Organization
      description: Get an organization by Workday ID.
  locations:
    description: Business sites and work spaces.
    tags: [hr]
    list:
      <<: *soap
      body:
        env:Envelope:
          <<: *namespaces
          env:Body:
            wd:Get_Locations_Request:
              "@wd:version": *version
              wd:Response_Filter: *page
      missing_list: empty
      response_path: Envelope.Body.Get_Locations_Response.Response_Data.Location
      pagination:
        type: page
        in: body
        page_param: env:Envelope.env:Body.wd:Get_Locations_Request.wd:Response_Filter.wd:Page
        limit_param: env:Envelope.env:Body.wd:Get_Locations_Request.wd:Response_Filter.wd:Count
        max_limit: 999
        default_limit: 100
        total_path: Envelope.Body.Get_Locations_Response.Response_Results.Total_Results
        total_pages_path: Envelope.Body.Get_Locations_Response.Response_Results.Total_Pages
        id_path: Location_Reference.ID
      description: List locations by Get_Locations.
    get:
      <<: *soap
      body:
        env:Envelope:
          <<: *namespaces
          env:Body:
            wd:Get_Locations_Request:
              "@wd:version": *version
              wd:Request_References: {wd:Location_Reference: *by_id}
      response_path: Envelope.Body.Get_Locations_Response.Response_Data.Location
      description: Get a location by Workday ID.
  reports:
    description: Custom reports that are enabled as web services.
    tags: [reports]
    list:
      path: /service/customreport2/{{tenant}}/{{query.owner}}/{{query.report}}
      query: {format: json}
      # Unconfirmed: the name of the rows.
      response_path: Report_Entry
      pagination: none
      description: List the rows of a custom report. Other parameters answer its prompts.
      query_schema:
        type: object
        required: [owner, report]
        properties:
          owner: {type: string, description: The user name of the report's owner.}
          report: {type: string, description: "The report's name, as in its web service URL."}

# A mapping here reads a record of either API, whose ids are the same. A worker of the REST API has no
# separate first and last name, dates or status.
unified:
  hris:
    employees:
      list:
        resource: {expression: '$exists(query.search) or $not(context.worker_api = "soap") ? "workers" : "soap_workers"'}
        query_schema:
          type: object
          properties:
            search: *search
            include_terminated: {type: boolean, description: Also list those who have left. A filter by time always does.}
            employment_status: {type: string, enum: [active, pending, on_leave, inactive]}
            updated_at: &since {type: object, properties: {gte: *time}, description: Changes that were entered since then.}
            effective_at: {<<: *since, description: "Changes that took effect since then, whenever they were entered."}
        query_mapping: |
          (
            $terminated := $exists(query.include_terminated) ? $lowercase($string(query.include_terminated)) in ["true", "1"];
            $by_time := $exists(query.updated_at) or $exists(query.effective_at);
            $exists(query.search) or $not(context.worker_api = "soap") ? (
              $assert(
                $not($by_time or $exists(query.employment_status)),
                "The REST API, which `search` and worker_api=rest use, cannot filter by status or time"
              );
              {"search": query.search, "includeTerminatedWorkers": $terminated}
            ) : {
              "exclude_inactive": $terminated or $by_time or (query.employment_status ?? "active") != "active" ? false,
              "updated_from": $convertDate(query.updated_at.gte),
              "updated_through": $exists(query.updated_at) ? $now(),
              "effective_from": $convertDate(query.effective_at.gte),
              "effective_through": $exists(query.effective_at) ? $now()
            }
          )
        # Every page shows the data as it was at the first, so that a change does not shift the pages.
        <<: &one_moment {request_body_mapping: {as_of_entry: $now()}, reuse_request: true}
        filter: |
          $not($exists($query.employment_status)) or $query.employment_status =
            Worker_Data.Employment_Data.Worker_Status_Data[$exists(Active)].(
              $yes := ["1", "true"];
              $exists(Leave_Status_Data[On_Leave in $yes]) and $not(Terminated in $yes) ? "on_leave"
                : Active in $yes ? "active"
                : $not(Terminated in $yes) and $substring(Hire_Date & "", 0, 10) > $substring($now(), 0, 10) and Hire_Date ? "pending"
                : "inactive"
            )
        response_mapping: &read_worker
          id: Worker_Reference.ID[`@type` = "WID"].`#text` ?? id
          employee_number: Worker_Data.Worker_ID ?? workerId
          first_name: Worker_Data.Personal_Data.Name_Data.Legal_Name_Data.Name_Detail_Data.First_Name
          middle_name: Worker_Data.Personal_Data.Name_Data.Legal_Name_Data.Name_Detail_Data.Middle_Name
          last_name: Worker_Data.Personal_Data.Name_Data.Legal_Name_Data.Name_Detail_Data.Last_Name
          preferred_name: Worker_Data.Personal_Data.Name_Data.Preferred_Name_Data.Name_Detail_Data.First_Name
          name: &worker_name |
            $firstNonEmpty(
              Worker_Data.Personal_Data.Name_Data.Preferred_Name_Data.Name_Detail_Data.`@Formatted_Name`,
              Worker_Data.Personal_Data.Name_Data.Legal_Name_Data.Name_Detail_Data.`@Formatted_Name`,
              Worker_Descriptor, descriptor
            )
          work_email: |
            (
              $all := Worker_Data.Personal_Data.Contact_Data.Email_Address_Data["WORK" in Usage_Data.Type_Data.Type_Reference.ID.`#text`];
              ($all[Usage_Data.Type_Data[`@Primary` in ["1", "true"]]][0] ?? $all[0]).Email_Address ?? person.email
            )
          personal_email: |
            (
              $all := Worker_Data.Personal_Data.Contact_Data.Email_Address_Data["HOME" in Usage_Data.Type_Data.Type_Reference.ID.`#text`];
              ($all[Usage_Data.Type_Data[`@Primary` in ["1", "true"]]][0] ?? $all[0]).Email_Address
            )
          work_phone: |
            (
              $all := Worker_Data.Personal_Data.Contact_Data.Phone_Data["WORK" in Usage_Data.Type_Data.Type_Reference.ID.`#text`];
              ($all[Usage_Data.Type_Data[`@Primary` in ["1", "true"]]][0] ?? $all[0]).$firstNonEmpty(`@International_Formatted_Phone`, `@Formatted_Phone`, Phone_Number)
                ?? person.phone
            )
          mobile_phone: |
            (
              $all := Worker_Data.Personal_Data.Contact_Data.Phone_Data["Mobile" in Phone_Device_Type_Reference.ID.`#text`];
              ($all[Usage_Data.Type_Data[`@Primary` in ["1", "true"]]][0] ?? $all[0]).$firstNonEmpty(`@International_Formatted_Phone`, `@Formatted_Phone`, Phone_Number)
            )
          job_title: &job_title |
            Worker_Data.Employment_Data.Worker_Job_Data[`@Primary_Job` in ["1", "true"]][0].Position_Data.Business_Title
              ?? primaryJob.businessTitle
          employment_status: |
            Worker_Data.Employment_Data.Worker_Status_Data[$exists(Active)].(
              $yes := ["1", "true"];
              $exists(Leave_Status_Data[On_Leave in $yes]) and $not(Terminated in $yes) ? "on_leave"
                : Active in $yes ? "active"
                : $not(Terminated in $yes) and $substring(Hire_Date & "", 0, 10) > $substring($now(), 0, 10) and Hire_Date ? "pending"
                : "inactive"
            )
          # A tenant names its own types of employee.
          employment_type: &employment_type |
            (
              $job := Worker_Data.Employment_Data.Worker_Job_Data[`@Primary_Job` in ["1", "true"]][0].Position_Data;
              $kind := $lowercase($join([$job.Worker_Type_Reference.ID[`@type` = "Employee_Type_ID"].`#text`[$boolean($)]]));
              $time := $lowercase($join([$job.Position_Time_Type_Reference.ID[`@type` = "Position_Time_Type_ID"].`#text`[$boolean($)]]));
              "Contingent_Worker_ID" in Worker_Reference.ID.`@type` ? "contractor"
                : $contains($kind, /(^|[^a-z])intern(ship)?([^a-z]|$)/) ? "intern"
                : $contains($kind, /temporary|seasonal|fixed.?term/) ? "temporary"
                : $time in ["full_time", "part_time"] ? $time
                : $time ? "other"
            )
          # The chain runs from the top of the company down to the worker's own organization.
          manager: &manager |
            Worker_Data.Management_Chain_Data.Worker_Supervisory_Management_Chain_Data.Management_Chain_Data[-1][Manager_Reference].{
              "id": Manager_Reference[0].ID[`@type` = "WID"].`#text`,
              "name": $firstNonEmpty(Manager[0].Worker_Descriptor, Manager_Reference[0].`@Descriptor`)
            }
          department: &department |
            Worker_Data.Organization_Data.Worker_Organization_Data[
              "SUPERVISORY" in Organization_Data.Organization_Type_Reference.ID.`#text`.$uppercase($string($))
            ][0].{"id": Organization_Reference.ID[`@type` = "WID"].`#text`, "name": Organization_Data.Organization_Name}
              ?? primaryJob.supervisoryOrganization[id].{"id": id, "name": descriptor}
          cost_center: |
            Worker_Data.Organization_Data.Worker_Organization_Data[
              "COST_CENTER" in Organization_Data.Organization_Type_Reference.ID.`#text`.$uppercase($string($))
            ][0].{"id": Organization_Reference.ID[`@type` = "WID"].`#text`, "name": Organization_Data.Organization_Name}
          company: |
            Worker_Data.Organization_Data.Worker_Organization_Data[
              "COMPANY" in Organization_Data.Organization_Type_Reference.ID.`#text`.$uppercase($string($))
            ][0].{"id": Organization_Reference.ID[`@type` = "WID"].`#text`, "name": Organization_Data.Organization_Name}
          work_location: &work_location |
            Worker_Data.Employment_Data.Worker_Job_Data[`@Primary_Job` in ["1", "true"]][0].Position_Data
              .Business_Site_Summary_Data[Location_Reference].{"id": Location_Reference.ID[`@type` = "WID"].`#text`, "name": Name}
              ?? primaryJob.location[id].{"id": id, "name": descriptor}
          start_date: {from: Worker_Data.Employment_Data.Worker_Status_Data.Hire_Date, format: date}
          # Someone who was hired again can still have the date on which they left before.
          termination_date: &last_day
            from: |
              Worker_Data.Employment_Data.Worker_Status_Data
                [Termination_Date and (Hire_Date ? Termination_Date >= Hire_Date : true)].Termination_Date
            format: date
          birth_date: {from: Worker_Data.Personal_Data.Birth_Date, format: date, sensitive: [Worker_Data.Personal_Data.Birth_Date]}
          home_address:
            from: |
              (
                $all := Worker_Data.Personal_Data.Contact_Data.Address_Data["HOME" in Usage_Data.Type_Data.Type_Reference.ID.`#text`];
                ($all[Usage_Data.Type_Data[`@Primary` in ["1", "true"]]][0] ?? $all[0]).{
                  "street": $join(Address_Line_Data[`@Type` in ["ADDRESS_LINE_1", "ADDRESS_LINE_2", "ADDRESS_LINE_3"]].`#text`[$boolean($)], "\n"),
                  "city": Municipality,
                  "state": $firstNonEmpty(Country_Region_Descriptor, Country_Region_Reference.`@Descriptor`),
                  "postal_code": Postal_Code,
                  "country": Country_Reference.ID[`@type` = "ISO_3166-1_Alpha-2_Code"].`#text`
                }
              )
            sensitive: [Worker_Data.Personal_Data.Contact_Data.Address_Data]
          national_id:
            from: (Worker_Data.Personal_Data.Identification_Data.National_ID.National_ID_Data.ID)[0]
            sensitive: [Worker_Data.Personal_Data.Identification_Data]
          custom_fields: &none {default: {}}
      get:
        resource: {expression: '$not(context.worker_api = "soap") ? "workers" : "soap_workers"'}
        response_mapping: *read_worker
    # Get_Workers gives the job that a worker holds now, or held last.
    employments:
      list:
        <<: *one_moment
        resource: soap_workers
        query_schema: {type: object, properties: {updated_at: *since}}
        query_mapping:
          exclude_inactive: &no {default: false}
          personal: *no
          compensation: &with_pay '"pay" in include'
          updated_from: {from: query.updated_at.gte, format: datetime}
          updated_through: "$exists(query.updated_at) ? $now()"
        response_mapping: &read_job
          id: &worker_id Worker_Reference.ID[`@type` = "WID"].`#text`
          employee.id: *worker_id
          employee.name: *worker_name
          job_title: *job_title
          employment_type: *employment_type
          manager: *manager
          department: *department
          work_location: *work_location
          effective_date:
            from: Worker_Data.Employment_Data.Worker_Job_Data[`@Primary_Job` in ["1", "true"]][0].Position_Data.(`@Effective_Date` ?? Start_Date)
            format: date
          end_date: *last_day
          pay:
            from: Worker_Data.Compensation_Data.Salary_and_Hourly_Data
            fields:
              rate: Amount
              currency: Currency_Reference.ID[`@type` = "Currency_ID"].`#text`
              period:
                from: Frequency_Reference.ID[`@type` = "Frequency_ID"].`#text`
                format: lowercase
                translate:
                  [[null, null], [hourly, hour], [daily, day], [weekly, week], [monthly, month], [quarterly, quarter], [annual, year], [ANY, other]]
              effective_date: {from: Assignment_Effective_Date, format: date}
            sensitive: [Worker_Data.Compensation_Data]
          custom_fields: *none
      get: {resource: soap_workers, query_mapping: {personal: *no, compensation: *with_pay}, response_mapping: *read_job}
    # Without `type`, these are the supervisory organizations. Only SOAP gives a group's parent.
    groups:
      list:
        resource: &either_api
          expression: '$exists(query.type) or $exists(query.updated_at) or $exists(context.username) ? "organizations" : "supervisory_organizations"'
        query_schema:
          type: object
          properties: {type: {type: string, enum: [department, cost_center, team]}, updated_at: {type: object, properties: {gte: *time}}}
        filter: |
          $not($exists(Organization_Data)) or (
            $mapValues($query.type ?? "department", {"department": "supervisory"})
              in Organization_Data.Organization_Type_Reference.ID.`#text`.$lowercase($string($))
          ) and (
            $not($exists($query.updated_at) and Organization_Data.Last_Updated_DateTime)
              or $toMillis($convertDate(Organization_Data.Last_Updated_DateTime)) >= $toMillis($convertDate($query.updated_at.gte))
          )
        response_mapping: &read_organization
          id: &organization_id Organization_Reference.ID[`@type` = "WID"].`#text` ?? id
          name: $firstNonEmpty(Organization_Data.Name, name, descriptor)
          type:
            from: Organization_Data.Organization_Type_Reference.ID[`@type` = "Organization_Type_ID"].`#text`
            format: lowercase
            translate: [[null, department], [supervisory, department], [cost_center, cost_center], [team, team], [ANY, other]]
          parent_id: Organization_Data.Hierarchy_Data.Superior_Organization_Reference.ID[`@type` = "WID"].`#text`
          manager.id: Organization_Data.Manager_Reference.ID[`@type` = "WID"].`#text`
          active: 'Organization_Data.Inactive ? Organization_Data.Inactive in ["0", "false"]'
          updated_at: {from: Organization_Data.Last_Updated_DateTime, format: datetime}
          custom_fields: *none
      get: {resource: *either_api, response_mapping: *read_organization}
    companies:
      list: &read_company
        resource: organizations
        filter: '"company" in Organization_Data.Organization_Type_Reference.ID.`#text`.$lowercase($string($))'
        response_mapping: {id: *organization_id, name: Organization_Data.Name, custom_fields: *none}
      get: *read_company
    locations:
      list: &read_location
        response_mapping:
          id: Location_Reference.ID[`@type` = "WID"].`#text`
          name: Location_Data.Location_Name
          address: |
            Location_Data.Contact_Data.Address_Data[0].{
              "street": $join(Address_Line_Data[`@Type` in ["ADDRESS_LINE_1", "ADDRESS_LINE_2", "ADDRESS_LINE_3"]].`#text`[$boolean($)], "\n"),
              "city": Municipality,
              "state": $firstNonEmpty(Country_Region_Descriptor, Country_Region_Reference.`@Descriptor`),
              "postal_code": Postal_Code,
              "country": Country_Reference.ID[`@type` = "ISO_3166-1_Alpha-2_Code"].`#text`
            }
          phone: Location_Data.Contact_Data.Phone_Data[0].$firstNonEmpty(`@International_Formatted_Phone`, `@Formatted_Phone`, Phone_Number)
          active: 'Location_Data.Inactive ? Location_Data.Inactive in ["0", "false"]'
          custom_fields: *none
      get: *read_location
    time_off:
      list:
        resource: [{resource: leaves_of_absence, query_param: kind, query_param_value: leave}, {resource: time_off_entries}]
        query_schema:
          type: object
          required: [employee_id]
          properties:
            employee_id: *text
            from: {<<: *date, description: Leave out requests that end before this day.}
            to: {<<: *date, description: Leave out requests that start after this day.}
            kind: {type: string, enum: [days, leave], default: days, description: "Single days off, or leaves of absence."}
        query_mapping:
          worker_id: &employee_id {from: query.employee_id, required: true}
          fromDate: {from: query.from, format: date}
          toDate: {from: query.to, format: date}
        response_mapping:
          id: timeOffEntryId ?? id ?? ($query.employee_id & ":" & date & ":" & timeOffType.id)
          employee.id: $query.employee_id
          employee.name: worker.descriptor
          policy.id: timeOffType.id ?? leaveType.id
          policy.name: timeOffType.descriptor ?? leaveType.descriptor
          status:
            from: status.descriptor
            format: lowercase
            translate: &absence_statuses
              - [null, null]
              - [approved, approved]
              - [successfully completed, approved]
              - [submitted, requested]
              - [in progress, requested]
              - [sent back, requested]
              - [not submitted, other]
              - [denied, declined]
              - [canceled, cancelled]
              - [rescinded, cancelled]
              - [process terminated, cancelled]
              - [ANY, other]
          start_date: {from: "date ?? firstDayOfLeave", format: date}
          end_date: {from: "$firstNonEmpty(date, actualLastDayOfLeave, estimatedLastDayOfLeave)", format: date}
          amount: {from: quantity, format: number}
          unit: &unit {from: unit.descriptor, format: lowercase, translate: [[null, null], [days, days], [hours, hours], [ANY, other]]}
          note: comment ?? latestLeaveComment
          custom_fields: *none
      # Which days of a period are working days is for the worker's schedule to say, so a period is not spread here.
      create:
        resource: time_off_entries
        request_body_mapping: |
          body.(
            $assert($exists(employee.id) and $exists(policy.id) and $exists(start_date), "`employee.id`, `policy.id` and `start_date` are required");
            $assert((end_date ?? start_date) = start_date, "Workday takes one day at a time; for more, send `days` to /proxy/time_off_entries");
            {"worker_id": employee.id, "days": [{"date": start_date, "dailyQuantity": amount, "timeOffType": {"id": policy.id}, "comment": note}]}
          )
        response_mapping:
          id: days[0].id
          employee.id: $body.employee.id
          policy.id: days[0].timeOffType.id
          policy.name: days[0].timeOffType.descriptor
          status: {from: businessProcessParameters.overallStatus, format: lowercase, translate: *absence_statuses}
          start_date: &day {from: "days[0].date", format: date}
          end_date: *day
          amount: {from: "days[0].dailyQuantity", format: number}
          note: days[0].comment
          custom_fields: *none
    time_off_types:
      list:
        resource: absence_types
        query_schema: {type: object, required: [employee_id], properties: {employee_id: *text}}
        query_mapping: {worker_id: *employee_id}
        response_mapping: {id: id, name: descriptor, unit: {<<: *unit, from: unitOfTime.descriptor}, custom_fields: *none}
    # A balance belongs to a plan, which several kinds of time off can draw on.
    time_off_balances:
      list:
        resource: absence_balances
        query_schema: {type: object, required: [employee_id], properties: {employee_id: *text, date: *date}}
        query_mapping: {worker: *employee_id, effective: {from: query.date, format: date}}
        response_mapping:
          id: '$query.employee_id & ":" & absencePlan.id & (position.id ? ":" & position.id)'
          employee.id: $query.employee_id
          employee.name: worker.descriptor
          policy.id: absencePlan.id
          policy.name: absencePlan.descriptor
          balance: {from: quantity, format: number}
          unit: *unit
          date: {from: effectiveDate, format: date}
          custom_fields: *none
