name: successfactors
label: SAP SuccessFactors
description: Employees, jobs, organizations and time off of Employee Central, and any other entity of the OData v2 API.
base_url: https://{{host}}/odata/v2
missing_list: error
allowed_hosts: ["*.successfactors.com", "*.successfactors.eu", "*.sapsf.com", "*.sapsf.eu", "*.sapsf.cn", "*.hr.cloud.sap"]
fields:
  host:
    label: API server
    help_text: SAP's List of SAP SuccessFactors API Servers gives it for your data center. It is not the host at which you sign in.
    placeholder: api4.successfactors.com
  company_id: {label: Company ID, help_text: "In SuccessFactors, open the menu under your picture, then Show version information."}
  client_id:
    label: API key
    help_text: In Admin Center, open Manage OAuth2 Client Applications and register one with your certificate. View then shows its key.
  private_key: {label: Private key, help_text: "The key of that certificate, as unencrypted PEM.", secret: true}
  user_id:
    label: User ID
    help_text: The user whose permissions apply. It needs Employee Central HRIS OData API (read-only) and Employee Central Foundation OData API (read-only).
  username: {label: User name, help_text: "That of an API user, without @ and the company."}
  password: {label: Password, help_text: That user's password., secret: true}
  job_fields:
    label: Custom fields
    help_text: Fields of Job Information to read with each employee and job, with commas between them.
    placeholder: customString1,customDate2
    required: false
  disabled_fields:
    label: Fields that are turned off
    help_text: If a call fails with "Invalid property names", enter those names here, with commas between them.
    placeholder: regularTempNav,middleName
    required: false
  base_pay_components:
    label: Base pay components
    help_text: Only for reading pay. The codes of the recurring pay components that are base pay, with commas between them.
    placeholder: BASESAL_US,HOURLY_US
    required: false
headers: {accept: application/json}
auth:
  - type: saml2_bearer
    label: OAuth 2.0 with a certificate
    token_url: https://{{host}}/oauth/token
    token_params: {company_id: "{{company_id}}"}
    assertion:
      subject: "{{user_id}}"
      issuer: www.successfactors.com
      audience: www.successfactors.com
      attributes: {api_key: "{{client_id}}"}
      encoding: base64
  - {type: basic, label: User name and password, username: "{{username}}@{{company_id}}", password: "{{password}}"}
# Pages of a snapshot do not shift while the data changes, as those of $skip do.
pagination: {type: next_url, url_path: d.__next, limit_param: customPageSize, max_limit: 1000, default_limit: 200, id_path: __metadata.uri}
error: 'status >= 400 ? body.error.message.value'
health: {path: /EmpEmployment, query: {$top: 1, $select: userId}}

resources:
  employments:
    description: Each person's contracts with the company. A global assignment or a second job is one more.
    tags: [hr]
    list:
      <<: &list
        response_path: d.results
        query_schema:
          type: object
          properties:
            $filter: {type: string, description: "An OData condition, such as `lastModifiedDateTime gt datetimeoffset'2027-01-31T00:00:00Z'`."}
            $select: &names {type: string, description: Names with commas between them.}
            $expand: *names
            asOfDate: {<<: &date {type: string, format: date}, description: Give the records in effect on this day. The default is today.}
            fromDate: {<<: *date, description: Give every record in effect since this day.}
            toDate: *date
      path: /EmpEmployment
      query: {paging: snapshot, $orderby: userId}
      description: List employments (EmpEmployment).
    # A key has several parts, of which a caller knows one, so a record is found by a filter.
    get:
      path: /EmpEmployment
      query: {$filter: "userId eq {{id:odata}}"}
      response_path: d.results.0
      description: Get an employment by its userId.
  people:
    description: People, whatever their employments.
    tags: [hr]
    list: {<<: *list, path: /PerPerson, query: {paging: snapshot, $orderby: personIdExternal}, description: List people (PerPerson).}
    get: {path: "/PerPerson({{id:odata}})", response_path: d, description: Get a person by personIdExternal.}
  users:
    description: Accounts, which also exist without Employee Central.
    tags: [hr]
    list:
      <<: *list
      path: /User
      query: {paging: snapshot, $orderby: userId}
      description: List active users. The filter `status in 't','f'` adds the others.
    get: {path: "/User({{id:odata}})", response_path: d, description: Get a user by userId.}
  jobs:
    description: Titles, departments, managers and statuses, each from its effective date.
    tags: [hr]
    list: {<<: *list, path: /EmpJob, query: {paging: snapshot, $orderby: "userId,startDate,seqNumber"}, description: List job records (EmpJob).}
  pay_components:
    description: Recurring pay, each part from its effective date.
    tags: [payroll]
    list:
      <<: *list
      path: /EmpPayCompRecurring
      query: {paging: snapshot, $orderby: "userId,startDate,payComponent"}
      description: List recurring pay components (EmpPayCompRecurring).
  departments:
    description: Departments.
    tags: [hr]
    list: {<<: &by_code {<<: *list, query: {paging: snapshot, $orderby: externalCode}}, path: /FODepartment, description: List departments.}
    get:
      <<: &with_code {query: {$filter: "externalCode eq {{id:odata}}"}, response_path: d.results.0}
      path: /FODepartment
      description: Get a department by its code.
  divisions:
    description: Divisions.
    tags: [hr]
    list: {<<: *by_code, path: /FODivision, description: List divisions.}
    get: {<<: *with_code, path: /FODivision, description: Get a division by its code.}
  cost_centers:
    description: Cost centers.
    tags: [hr]
    list: {<<: *by_code, path: /FOCostCenter, description: List cost centers.}
    get: {<<: *with_code, path: /FOCostCenter, description: Get a cost center by its code.}
  locations:
    description: Places of work.
    tags: [hr]
    list: {<<: *by_code, path: /FOLocation, description: List locations.}
    get: {<<: *with_code, path: /FOLocation, description: Get a location by its code.}
  companies:
    description: Legal entities.
    tags: [hr]
    list: {<<: *by_code, path: /FOCompany, description: List legal entities.}
    get: {<<: *with_code, path: /FOCompany, description: Get a legal entity by its code.}
  employee_times:
    description: Absences and attendances.
    tags: [hr, time_off]
    list: {<<: *by_code, path: /EmployeeTime, description: List absences and attendances (EmployeeTime).}
    get: {path: "/EmployeeTime({{id:odata}})", response_path: d, description: Get an absence or an attendance by its code.}
  time_types:
    description: Kinds of absence and attendance.
    tags: [time_off]
    list: {<<: *by_code, path: /TimeType, description: List time types.}
  time_account_balances:
    description: What employees have left in each time account.
    tags: [time_off]
    list:
      path: /EmpTimeAccountBalance
      query: {$filter: "userId eq {{query.user_id:odata}}"}
      response_path: d.results
      pagination: none
      description: List an employee's balances of today.
      query_schema: {type: object, required: [user_id], properties: {user_id: &text {type: string}}}
  entities:
    description: Any entity of the API, custom objects among them.
    tags: [query]
    list:
      path: /{{query.entity}}
      query: {paging: snapshot}
      response_path: d.results
      description: List the records of an entity. It takes $filter, $select, $expand and $orderby.
      query_schema: {type: object, required: [entity], properties: {entity: {type: string, description: Such as Position or cust_Badge.}}}
    upsert:
      method: POST
      path: /upsert
      # Each record has a result of its own, and a refusal comes with 200.
      error: |
        status >= 400 ? body.error.message.value
          : body.d[status = "ERROR"][0].{"status": httpCode = 403 ? 403 : 422, "message": message}
      description: Create or change a record. Of a list of records, some may be saved though the call fails.
      body_schema:
        type: object
        required: [__metadata]
        additionalProperties: true
        properties:
          __metadata: {type: object, properties: {uri: {type: string, description: "The entity and its key, such as User('7')."}}}

unified:
  hris:
    # The id is the userId of an employment, by which managers, jobs and absences refer to it.
    employees:
      list:
        resource: employments
        before: &employee_fields
          - &custom {name: custom, expression: '[$split($join([context.job_fields[$type($) = "string"]], ","), ",").$trim($)[$ != ""]]'}
          - name: paths
            expression: |
              [
                "userId", "personIdExternal", "startDate", "endDate", "isContingentWorker", "hiringNotCompleted", "assignmentClass",
                "createdDateTime", "lastModifiedDateTime",
                ["firstName", "middleName", "lastName", "preferredName", "lastModifiedDateTime"].("personNav/personalInfoNav/" & $),
                ["emailAddress", "isPrimary", "emailTypeNav/externalCode", "lastModifiedDateTime"].("personNav/emailNav/" & $),
                ["countryCode", "areaCode", "phoneNumber", "isPrimary", "phoneTypeNav/externalCode", "lastModifiedDateTime"].("personNav/phoneNav/" & $),
                [
                  "jobTitle", "isFulltimeEmployee", "regularTempNav/externalCode", "emplStatusNav/externalCode", "managerId",
                  "managerUserNav/firstName", "managerUserNav/lastName", "department", "departmentNav/name", "division", "divisionNav/name",
                  "costCenter", "costCenterNav/name", "company", "companyNav/name", "location", "locationNav/name", "lastModifiedDateTime",
                  steps.custom
                ].("jobInfoNav/" & $),
                "birth_date" in include ? "personNav/dateOfBirth",
                "home_address" in include
                  ? ["addressType", "address1", "address2", "city", "state", "stateNav/externalCode", "zipCode", "country"].("personNav/homeAddressNavDEFLT/" & $),
                "national_id" in include ? ["nationalId", "isPrimary"].("personNav/nationalIdNav/" & $),
                "bank_account" in include
                  ? ["payType", "iban", "businessIdentifierCode"].("paymentInformationNav/toPaymentInformationDetailV3/" & $)
              ]
          # One field that a company has turned off fails the whole request. $expand needs the way to each field.
          - &select
            name: select
            expression: |
              (
                $disabled := $split($join([context.disabled_fields[$type($) = "string"]], ","), ",").$split($trim($), "/")[-1];
                $paths := steps.paths[$not($exists($split($, "/")[$ in $disabled]))];
                {"$select": $join($paths, ","), "$expand": $join($distinct([$paths[$contains($, "/")].$replace($, /\/[^\/]+$/, "")]), ",")}
              )
        query_schema:
          type: object
          properties:
            employment_status: {type: string, enum: [active, pending, on_leave, inactive]}
            updated_at: &since {type: object, properties: {gte: {type: string, format: date-time}}}
        # A change that was entered earlier, and has taken effect since, counts too.
        query_mapping: |
          (
            $since := $convertDate(query.updated_at.gte, {"to": "%Y-%m-%dT%H:%M:%SZ", "to_zone": "UTC"});
            $changes := $since ? [
              ["", "jobInfoNav/", "personNav/", "personNav/personalInfoNav/", "personNav/emailNav/", "personNav/phoneNav/"]
                .($ & "lastModifiedDateTime ge datetimeoffset'" & $since & "'"),
              ["jobInfoNav/", "personNav/personalInfoNav/"].($ & "startDate ge datetime'" & $substring($since, 0, 10) & "T00:00:00'")
            ];
            $conditions := [
              query.employment_status = "active" ? "jobInfoNav/emplStatusNav/externalCode eq 'A'",
              $changes ? "(" & $join($changes, " or ") & ")"
            ];
            $merge([steps.select, {"$filter": $conditions ? $join($conditions, " and ")}])
          )
        filter: |
          $not($exists($query.employment_status)) or $query.employment_status = (
            $code := jobInfoNav.results[0].emplStatusNav.externalCode;
            $code in ["O", "RNS"] ? "inactive"
              : hiringNotCompleted or (startDate and $toMillis($convertDate(startDate)) > $millis()) ? "pending"
              : $code = "A" ? "active"
              : $code in ["U", "P", "F", "S"] ? "on_leave"
              : $code in ["T", "R"] ? "inactive"
              : $code ? "other"
          )
        response_mapping: &read_employee
          id: userId
          employee_number: personIdExternal
          first_name: personNav.personalInfoNav.results[0].firstName
          middle_name: personNav.personalInfoNav.results[0].middleName
          last_name: personNav.personalInfoNav.results[0].lastName
          preferred_name: personNav.personalInfoNav.results[0].preferredName
          name: 'personNav.personalInfoNav.results[0].$join([firstName, lastName][$boolean($)], " ")'
          # The codes of SAP's own picklists: business, personal and cell.
          work_email: personNav.emailNav.results[emailTypeNav.externalCode = "B"][0].emailAddress
          personal_email: personNav.emailNav.results[emailTypeNav.externalCode = "P"][0].emailAddress
          work_phone: |
            personNav.phoneNav.results[phoneTypeNav.externalCode = "B" and phoneNumber][0]
              .$join([countryCode ? "+" & $replace(countryCode, "+", ""), areaCode, phoneNumber][$boolean($)], " ")
          mobile_phone: |
            personNav.phoneNav.results[phoneTypeNav.externalCode = "C" and phoneNumber][0]
              .$join([countryCode ? "+" & $replace(countryCode, "+", ""), areaCode, phoneNumber][$boolean($)], " ")
          job_title: jobInfoNav.results[0].jobTitle
          # O is discarded, and RNS never came to work. U and P are unpaid and paid leave, F furlough, S suspended,
          # T terminated and R retired. D, dormant, is the home employment of someone on a global assignment.
          employment_status: |
            (
              $code := jobInfoNav.results[0].emplStatusNav.externalCode;
              $code in ["O", "RNS"] ? "inactive"
                : hiringNotCompleted or (startDate and $toMillis($convertDate(startDate)) > $millis()) ? "pending"
                : $code = "A" ? "active"
                : $code in ["U", "P", "F", "S"] ? "on_leave"
                : $code in ["T", "R"] ? "inactive"
                : $code ? "other"
            )
          employment_type:
            from: "[isContingentWorker, jobInfoNav.results[0].regularTempNav.externalCode, jobInfoNav.results[0].isFulltimeEmployee]"
            translate: &employment_types [[true, ANY, ANY, contractor], [ANY, T, ANY, temporary], [ANY, ANY, true, full_time], [ANY, ANY, false, part_time]]
          manager: |
            jobInfoNav.results[0][managerId and managerId != "NO_MANAGER"]
              .{"id": managerId, "name": managerUserNav.$join([firstName, lastName][$boolean($)], " ")}
          department: 'jobInfoNav.results[0][department].{"id": department, "name": departmentNav.name}'
          division: 'jobInfoNav.results[0][division].{"id": division, "name": divisionNav.name}'
          cost_center: 'jobInfoNav.results[0][costCenter].{"id": costCenter, "name": costCenterNav.name}'
          company: 'jobInfoNav.results[0][company].{"id": company, "name": companyNav.name}'
          work_location: 'jobInfoNav.results[0][location].{"id": location, "name": locationNav.name}'
          start_date: &start_date {from: startDate, format: date}
          termination_date: &end_date {from: endDate, format: date}
          birth_date: {from: personNav.dateOfBirth, format: date, sensitive: true}
          # Where states are a picklist, `state` is the number of an option.
          home_address:
            from: |
              personNav.homeAddressNavDEFLT.results[addressType = "home"][0].{
                "street": $join([address1, address2][$boolean($)], "\n"), "city": city,
                "state": stateNav.externalCode ?? state, "postal_code": zipCode, "country": country
              }
            sensitive: true
          national_id: {from: "personNav.nationalIdNav.(results[isPrimary][0] ?? results[0]).nationalId", sensitive: true}
          # Unconfirmed: the way from an employment to its bank account.
          bank_account:
            from: |
              (paymentInformationNav.results.toPaymentInformationDetailV3.results[payType = "MAIN"])[0].{"iban": iban, "bic": businessIdentifierCode}
            sensitive: true
          created_at: &created_at {from: createdDateTime, format: datetime}
          updated_at:
            from: |
              $sort([
                [$, jobInfoNav.results, personNav.[personalInfoNav, emailNav, phoneNav].results].lastModifiedDateTime[$boolean($)].$convertDate($)
              ])[-1]
          custom_fields: {from: 'jobInfoNav.results[0][$boolean($)].$sift($, function($value, $name) { $contains($name, /^custom/) })', default: {}}
      get: {resource: employments, before: *employee_fields, query_mapping: steps.select, response_mapping: *read_employee}

    employments:
      list:
        resource: jobs
        before:
          - *custom
          - name: paths
            expression: |
              [
                "userId", "startDate", "endDate", "seqNumber", "jobTitle", "isFulltimeEmployee", "regularTempNav/externalCode",
                "employmentNav/isContingentWorker", "emplStatusNav/externalCode", "managerId", "managerUserNav/firstName", "managerUserNav/lastName",
                "department", "departmentNav/name", "location", "locationNav/name", "lastModifiedDateTime", steps.custom
              ]
          - *select
          - name: components
            run_if: &with_pay '"pay" in include'
            expression: '[$split($join([context.base_pay_components[$type($) = "string"]], ","), ",").$trim($)[$ != ""]]'
        query_schema: {type: object, properties: {employee_id: *text, updated_at: *since}}
        query_mapping: |
          (
            $assert($not("pay" in include) or $count(steps.components) > 0, "`pay` needs base_pay_components in the account's context");
            $conditions := [
              $exists(query.employee_id) ? "userId eq '" & $replace(query.employee_id, "'", "''") & "'",
              $exists(query.updated_at)
                ? "lastModifiedDateTime ge datetimeoffset'" & $convertDate(query.updated_at.gte, {"to": "%Y-%m-%dT%H:%M:%SZ", "to_zone": "UTC"}) & "'"
            ];
            $merge([steps.select, {"fromDate": "1900-01-01", "$filter": $conditions ? $join($conditions, " and ")}])
          )
        # Leaving is a job record too, which lasts for ever.
        filter: $not(emplStatusNav.externalCode in ["T", "R", "O", "RNS"])
        after:
          - name: rates
            run_if: *with_pay
            request:
              resource: pay_components
              query: |
                {
                  "$filter": "userId eq '" & $replace(response.userId, "'", "''") & "' and payComponent in "
                    & $join(steps.components.("'" & $replace($, "'", "''") & "'"), ","),
                  "$expand": "frequencyNav",
                  "fromDate": $convertDate(response.startDate, {"to": "date"}),
                  "toDate": $firstNonEmpty($convertDate(response.endDate, {"to": "date"}), "9999-12-31")
                }
        response_mapping:
          id: 'userId & ":" & $convertDate(startDate, {"to": "date"}) & ":" & seqNumber'
          employee.id: userId
          job_title: jobTitle
          employment_type: {from: "[employmentNav.isContingentWorker, regularTempNav.externalCode, isFulltimeEmployee]", translate: *employment_types}
          manager: 'managerId and managerId != "NO_MANAGER" ? {"id": managerId, "name": managerUserNav.$join([firstName, lastName][$boolean($)], " ")}'
          department: 'department ? {"id": department, "name": departmentNav.name}'
          work_location: 'location ? {"id": location, "name": locationNav.name}'
          effective_date: *start_date
          end_date: *end_date
          pay:
            from: $steps.rates
            fields:
              rate: {from: paycompvalue, format: string}
              currency: currencyCode
              # A company names its own frequencies. The factor says how many of one make a year.
              period: |
                (
                  $times := frequencyNav.annualizationFactor ? $number(frequencyNav.annualizationFactor);
                  $times ? ($times = 1 ? "year" : $times = 4 ? "quarter" : $times >= 12 and $times <= 14 ? "month"
                    : $times in [24, 26] ? "paycheck" : $times = 52 ? "week" : $times >= 1000 ? "hour" : $times >= 200 ? "day" : "other")
                )
              effective_date: *start_date
            sensitive: true
          updated_at: &updated_at {from: lastModifiedDateTime, format: datetime}
          custom_fields: &custom_fields {from: '$sift($, function($value, $name) { $contains($name, /^cust(om|_)/) and $type($value) != "object" })', default: {}}

    # Codes are unique only within a type, so a get needs `type` too.
    groups:
      list:
        resource: &of_type
          - {resource: divisions, query_param: type, query_param_value: division}
          - {resource: cost_centers, query_param: type, query_param_value: cost_center}
          - {resource: departments}
        query_schema:
          type: object
          properties: {type: &group_type {type: string, enum: [department, division, cost_center], default: department}, updated_at: *since}
        query_mapping: &changed_since
          $filter: |
            $exists(query.updated_at)
              ? "lastModifiedDateTime ge datetimeoffset'" & $convertDate(query.updated_at.gte, {"to": "%Y-%m-%dT%H:%M:%SZ", "to_zone": "UTC"}) & "'"
        response_mapping: &read_group
          id: externalCode
          name: name
          type: {from: $query.type, default: department}
          parent_id: parent
          manager.id: headOfUnit ?? costcenterManager
          active: &active {from: status, translate: [[A, true], [I, false]]}
          updated_at: *updated_at
          custom_fields: *custom_fields
      get: {resource: *of_type, query_schema: {type: object, properties: {type: *group_type}}, response_mapping: *read_group}

    locations:
      list:
        query_schema: &by_change {type: object, properties: {updated_at: *since}}
        query_mapping:
          <<: *changed_since
          $expand: &with_address '$contains(context.disabled_fields & "", "stateNav") ? "addressNavDEFLT" : "addressNavDEFLT/stateNav"'
        response_mapping: &read_location
          id: externalCode
          name: name
          address: |
            addressNavDEFLT[$boolean($)].{
              "street": $join([address1, address2][$boolean($)], "\n"), "city": city,
              "state": stateNav.externalCode ?? state, "postal_code": zipCode, "country": country
            }
          active: *active
          created_at: *created_at
          updated_at: *updated_at
          custom_fields: *custom_fields
      get: {query_mapping: {$expand: *with_address}, response_mapping: *read_location}

    companies:
      list:
        query_schema: *by_change
        query_mapping: *changed_since
        response_mapping: &read_company {id: externalCode, name: name, legal_name: name, address.country: country, custom_fields: *custom_fields}
      get: {response_mapping: *read_company}

    time_off:
      list:
        resource: employee_times
        query_schema:
          type: object
          properties:
            from: {<<: *date, description: Leave out requests that end before this day.}
            to: {<<: *date, description: Leave out requests that start after this day.}
            employee_id: *text
            status: {type: string, enum: [requested, approved, declined, cancelled]}
            updated_at: *since
        query_mapping:
          $expand: &with_type {default: timeTypeNav}
          $filter: |
            $join([
              "timeTypeNav/category eq 'ABSENCE'",
              $exists(query.from) ? "endDate ge datetime'" & $convertDate(query.from, {"to": "date"}) & "T00:00:00'",
              $exists(query.to) ? "startDate le datetime'" & $convertDate(query.to, {"to": "date"}) & "T00:00:00'",
              $exists(query.employee_id) ? "userId eq '" & $replace(query.employee_id, "'", "''") & "'",
              $exists(query.status) ? "approvalStatus in " & $lookup(
                {"requested": "'PENDING'", "approved": "'APPROVED','PENDING_CANCELLATION'", "declined": "'REJECTED'", "cancelled": "'CANCELLED'"},
                query.status),
              $exists(query.updated_at)
                ? "lastModifiedDateTime ge datetimeoffset'" & $convertDate(query.updated_at.gte, {"to": "%Y-%m-%dT%H:%M:%SZ", "to_zone": "UTC"}) & "'"
            ], " and ")
        response_mapping: &read_absence
          id: externalCode
          employee.id: userId
          policy.id: timeType
          policy.name: timeTypeNav.externalName_defaultValue
          # An absence stands until its cancellation is approved.
          status:
            from: approvalStatus
            translate:
              [[null, null], [PENDING, requested], [APPROVED, approved], [PENDING_CANCELLATION, approved], [REJECTED, declined],
               [CANCELLED, cancelled], [ANY, other]]
          start_date: *start_date
          end_date: *end_date
          amount: {from: 'timeTypeNav.unit = "HOURS" ? quantityInHours : quantityInDays', format: number}
          unit: 'timeTypeNav.unit = "HOURS" ? "hours" : "days"'
          note: comment
          created_at: *created_at
          updated_at: *updated_at
          custom_fields: *custom_fields
      get: {resource: employee_times, query_mapping: {$expand: *with_type}, response_mapping: *read_absence}
      # The caller of an upsert chooses the code. Without `workflowConfirmed`, an absence would skip its approval.
      create:
        resource: entities
        method: upsert
        before: [{name: code, expression: '$replace($uuid(), "-", "")'}]
        query_mapping: {workflowConfirmed: {default: true}}
        request_body_mapping: |
          (
            $assert(
              $exists(body.employee.id) and $exists(body.policy.id) and $exists(body.start_date) and $exists(body.end_date),
              "`employee.id`, `policy.id`, `start_date` and `end_date` are required"
            );
            $link := function($entity, $key) { {"__metadata": {"uri": $entity & "('" & $replace($string($key), "'", "''") & "')"}} };
            $day := function($date) { "/Date(" & $toMillis($convertDate($date, {"to": "date"})) & ")/" };
            $merge([body.custom_fields, $link("EmployeeTime", steps.code), {
              "externalCode": steps.code, "userIdNav": $link("User", body.employee.id), "timeTypeNav": $link("TimeType", body.policy.id),
              "startDate": $day(body.start_date), "endDate": $day(body.end_date), "comment": body.note
            }])
          )
        after: [{name: response, request: {resource: employee_times, id: steps.code, query: {$expand: timeTypeNav}}}]
        response_mapping: *read_absence

    time_off_types:
      list:
        resource: time_types
        query_mapping: {$filter: {default: "category eq 'ABSENCE'"}}
        response_mapping:
          id: externalCode
          name: externalName_defaultValue
          unit: &unit {from: unit, translate: [[null, null], [DAYS, days], [HOURS, hours], [ANY, other]]}
          custom_fields: *custom_fields

    # A balance belongs to a type of time account, which several kinds of absence can draw on.
    time_off_balances:
      list:
        resource: time_account_balances
        query_schema: {type: object, required: [employee_id], properties: {employee_id: *text}}
        query_mapping: {user_id: {from: query.employee_id, required: true}}
        filter: $not(accountClosed = true)
        response_mapping:
          id: timeAccount
          employee.id: userId
          policy.id: timeAccountType
          balance: {from: balance, format: number}
          unit: {<<: *unit, from: timeUnit}
          custom_fields: {default: {}}
