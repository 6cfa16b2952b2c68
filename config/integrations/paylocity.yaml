name: paylocity
label: Paylocity
description: Employees and cost centers of a Paylocity company, through its API Hub or its older WebLink API.
base_url: https://{{host}}
allowed_hosts: [dc1prodgwext.paylocity.com, dc1demogwext.paylocity.com, api.paylocity.com, apisandbox.paylocity.com]
fields:
  company_id: {label: Company ID, help_text: It is the number with which you sign in to Paylocity.}
  client_id: {label: Client ID, help_text: Paylocity sends it after you request access. Each of its two APIs has its own.}
  client_secret: {label: Client secret, help_text: It comes with the client ID. Paylocity ends it after a year., secret: true}
  host: {label: API Hub host, help_text: Use dc1demogwext.paylocity.com for a sandbox., default: dc1prodgwext.paylocity.com}
  weblink_host: {label: WebLink host, help_text: Use apisandbox.paylocity.com for a sandbox., default: api.paylocity.com}
headers: {accept: application/json}
# Only an account of the second way has `weblink_host`, which is how mappings tell them apart.
auth:
  - type: oauth2_client_credentials
    name: api_hub
    label: API Hub
    token_url: https://{{host}}/public/security/v1/token
  - type: oauth2_client_credentials
    name: weblink
    label: WebLink API
    base_url: https://{{weblink_host}}
    token_url: https://{{weblink_host}}/IdentityServer/connect/token
    client_auth: basic_raw
    scopes: WebLinkAPI
missing_list: error
# Paylocity publishes no quota. It says that a call is limited by 429.
health:
  - {path: "/coreHr/v1/companies/{{company_id}}/employees", query: {limit: 1}}
  - {path: "/api/v2/companies/{{company_id}}/employees", query: {pagesize: 1}}

resources:
  employees:
    description: Present and former employees, in the API Hub.
    tags: [hr]
    list:
      path: /coreHr/v1/companies/{{company_id}}/employees
      query: &parts {include: "info,position,status"}
      response_path: employees
      # Unconfirmed: where the next token is. Other clients read it from both places.
      pagination:
        type: dynamic
        next: '($token := body.nextToken ?: headers.`x-pcty-next-token`; $token ? {"query": {"nextToken": $token}})'
        limit_param: limit
        max_limit: 20
        total_path: totalCount
        id_path: id
      description: List employees.
      query_schema:
        type: object
        properties:
          include: &include {type: string, description: "Any of info, position, status, payrate and futurePayrates, with commas between them."}
          activeOnly: {type: boolean}
    get:
      path: /coreHr/v1/companies/{{company_id}}/employees/{{id}}
      query: *parts
      description: Get an employee.
      query_schema: {type: object, properties: {include: *include}}
  cost_centers:
    description: The units of the three levels that each company names, in the API Hub.
    tags: [hr]
    list:
      path: /apiHub/corehr/v1/companies/{{company_id}}/costCentersAndLevels
      response_transform: |
        $type(body) = "array" ? [body.($level := {"level": level, "levelDescription": description}; costCenters[code].$merge([$, $level]))]
      description: List the cost centers of all levels.
  company:
    description: The company itself, in the API Hub.
    tags: [metadata]
    list: {path: "/apiHub/corehr/v1/companies/{{company_id}}", response_shape: single, description: Give the company's name and address.}
  work_locations:
    description: Places of work, in the API Hub.
    tags: [hr]
    list: {path: "/apiHub/corehr/v1/companies/{{company_id}}/workLocations", description: List work locations.}
  weblink_employees:
    description: Present and former employees, in WebLink. The list has only ids and statuses.
    tags: [hr]
    list:
      path: &employees /api/v2/companies/{{company_id}}/employees
      # Unconfirmed: the largest page.
      pagination:
        type: page
        page_param: pagenumber
        first: 0
        limit_param: pagesize
        max_limit: 100
        default_limit: 25
        total_header: x-pcty-total-count
        id_path: employeeId
      description: List the ids and statuses of employees.
    get: {path: &employee "/api/v2/companies/{{company_id}}/employees/{{id}}", description: Get an employee.}
    # The spec has an employee inside a list, and other clients read one without it.
    read: {path: "/api/v2/companies/{{company_id}}/employees/{{query.id}}", response_shape: single, pagination: none}
    create:
      method: POST
      path: *employees
      description: Add an employee. The company's new hire template can demand more fields.
      body_schema: &employee_body
        type: object
        properties:
          firstName: &text {type: string}
          lastName: *text
          status: &object {type: object}
          departmentPosition: *object
          workAddress: *object
          homeAddress: *object
          primaryPayRate: *object
    update: {method: PATCH, path: *employee, description: Change an employee., body_schema: *employee_body}
  codes:
    description: The company's lists of codes, in WebLink.
    tags: [metadata]
    list:
      path: /api/v2/companies/{{company_id}}/codes/{{query.list}}
      description: List the codes of one list.
      query_schema:
        type: object
        required: [list]
        properties: {list: {type: string, description: "Such as costcenter1, costcenter2, costcenter3, positions, earnings or deductions."}}
  pay_statements:
    description: What an employee was paid, in WebLink.
    tags: [payroll]
    list:
      path: /api/v2/companies/{{company_id}}/employees/{{query.employee_id}}/paystatement/summary/{{query.year}}
      pagination: {type: page, page_param: pagenumber, first: 0, limit_param: pagesize, max_limit: 100, total_header: x-pcty-total-count}
      description: List an employee's pay statements of one year.
      query_schema: {type: object, required: [employee_id, year], properties: {employee_id: *text, year: {type: integer}}}

# Where a field has two sources, the first is the API Hub's and the second WebLink's.
unified:
  hris:
    employees:
      list:
        resource: &either {expression: 'context.weblink_host ? "weblink_employees" : "employees"'}
        query_schema: {type: object, properties: {employment_status: {type: string, enum: [active, pending, on_leave, inactive]}}}
        details: &one_by_one
          run_if: context.weblink_host
          request: {resource: weblink_employees, method: read, query: '{"id": ids[0]}'}
          id_path: employeeId
          max_ids: 1
        filter: |
          $not($exists($query.employment_status)) or $query.employment_status = (
            $type := $firstNonEmpty(currentStatus.statusType, statusType, statusTypeCode, status.statusType, status.employeeStatus);
            $start := $firstNonEmpty(info.hireDate, status.reHireDate, status.hireDate);
            $type = "A" and $start and $start > $now() ? "pending" : $mapValues($type, {"A": "active", "L": "on_leave", "T": "inactive"})
          )
        response_mapping: &read_employee
          id: &id $firstNonEmpty(id, employeeId)
          employee_number: *id
          first_name: $firstNonEmpty(info.firstName, firstName)
          middle_name: $firstNonEmpty(info.middleName, middleName)
          last_name: $firstNonEmpty(info.lastName, lastName)
          preferred_name: $firstNonEmpty(info.preferredName, preferredName)
          name: &name '(info ?: $)[firstName or lastName].$join($removeEmptyItems([firstName, lastName]), " ")'
          work_email: $firstNonEmpty(info.workLocation.email, workAddress.emailAddress)
          personal_email: $firstNonEmpty(info.personalEmail, homeAddress.emailAddress)
          work_phone: $firstNonEmpty(info.workLocation.phone, workAddress.phone)
          mobile_phone: $firstNonEmpty(info.workLocation.mobilePhone, info.mobilePhone, workAddress.mobilePhone, homeAddress.mobilePhone)
          # A company adds statuses of its own, such as Retired, and each has one of these three types.
          employment_status:
            from: |
              (
                $type := $firstNonEmpty(currentStatus.statusType, statusType, statusTypeCode, status.statusType, status.employeeStatus);
                $start := $firstNonEmpty(info.hireDate, status.reHireDate, status.hireDate);
                $type = "A" and $start and $start > $now() ? "pending" : $type
              )
            translate: [[null, null], [pending, pending], [A, active], [L, on_leave], [T, inactive], [ANY, other]]
          <<: &job
            job_title: $firstNonEmpty(info.jobTitle, departmentPosition.jobTitle)
            employment_type:
              from: "(position ?: departmentPosition).employeeType"
              translate: [[BLANK, null], [RFT, full_time], [RPT, part_time], [TFT, temporary], [TPT, temporary], [SNL, temporary], [ANY, other]]
            manager.id: $firstNonEmpty(info.supervisor, departmentPosition.supervisorEmployeeId)
            department.id: '(position ?: departmentPosition)[costCenter1].("1:" & costCenter1)'
            work_location.name: workAddress.location
          cost_center.id: '(position ?: departmentPosition)[costCenter2].("2:" & costCenter2)'
          company.id: $context.company_id
          company.name: companyName
          start_date: {from: "$firstNonEmpty(info.hireDate, status.reHireDate, status.hireDate)", format: date}
          termination_date: &last_day
            from: |
              $firstNonEmpty(currentStatus.statusType, statusType, statusTypeCode, status.statusType, status.employeeStatus) = "T"
                ? $firstNonEmpty(currentStatus.effectiveDate, status.terminationDate, status.effectiveDate)
            format: date
          birth_date: {from: "$firstNonEmpty(info.dateOfBirth, birthDate)", format: date, sensitive: [info.dateOfBirth, birthDate]}
          national_id: {from: "$firstNonEmpty(info.ssn, ssn)", sensitive: [info.ssn, ssn]}
          home_address:
            from: |
              (info.address ?: homeAddress)[address1 or city].{
                "street": address1 ? $join($removeEmptyItems([address1, address2]), "\n"),
                "city": city, "state": state, "postal_code": postalCode, "country": country
              }
            sensitive: [info.address, homeAddress]
          custom_fields:
            from: "[customTextFields, customNumberFields, customDateFields, customBooleanFields, customDropDownFields][label]{label: value}"
            default: {}
        # Pay belongs to `employments`.
        reshape: &without_pay |
          $merge([response, {"remote_data": $omit(response.remote_data,
            "primaryPayRate", "additionalRate", "benefitSetup", "mainDirectDeposit", "additionalDirectDeposit")}])
      get:
        resource: *either
        after: [&unwrapped {name: response, expression: "(steps.written ?? response)[0]"}]
        response_mapping: *read_employee
        reshape: *without_pay
      # Only WebLink writes. It answers with an id at most, so the record is read back.
      create: &write_employee
        resource: weblink_employees
        request_body_mapping: |
          (
            $assert($boolean(context.weblink_host), "Only an account of Paylocity's WebLink API can write employees");
            $assert($not(id and body.start_date), "Paylocity ignores a change of `start_date`");
            $filled := function($members) { $keys($members) ? $members };
            body.$merge([{
              "firstName": first_name, "middleName": middle_name, "lastName": last_name, "preferredName": preferred_name,
              "birthDate": birth_date, "ssn": national_id,
              "workAddress": $filled({"emailAddress": work_email, "phone": work_phone}),
              "homeAddress": $filled({"emailAddress": personal_email, "mobilePhone": mobile_phone}),
              "departmentPosition": $filled({"jobTitle": job_title, "supervisorEmployeeId": manager.id}),
              "status": $filled({"hireDate": start_date})
            }, remote_data])
          )
        after: [{name: written, request: {resource: weblink_employees, id: "id ?? response[0].employeeId"}}, *unwrapped]
        response_mapping: *read_employee
        reshape: *without_pay
      update: *write_employee
    # Paylocity gives the job that an employee holds now, or held last.
    employments:
      list:
        resource: *either
        query_mapping: &with_pay {include: '"pay" in include and $not($exists(context.weblink_host)) ? "info,position,status,payrate,futurePayrates"'}
        details: *one_by_one
        response_mapping: &read_job
          <<: *job
          id: *id
          employee.id: *id
          employee.name: *name
          effective_date: {from: "(position ?: departmentPosition).effectiveDate", format: date}
          end_date: *last_day
          pay:
            from: |
              (
                $currency := currency;
                $rates := [currentPayRate, futurePayRates, primaryPayRate];
                $rates[payType].{
                  "rate": payType = "Hourly" ? baseRate : annualSalary, "per": payType = "Hourly" ? ratePer ?: "Hour" : "Year",
                  "day": effectiveDate, "currency": $currency
                }[$boolean(rate)]
              )
            fields:
              rate: {from: rate, format: string}
              currency: currency
              period: {from: per, format: lowercase, translate: [[hour, hour], [week, week], [year, year], [ANY, other]]}
              effective_date: {from: day, format: date}
            sensitive: [currentPayRate, futurePayRates, primaryPayRate, additionalRate]
          custom_fields: &none {default: {}}
        # The person's own data belongs to `employees`.
        reshape: &job_alone |
          $merge([response, {"remote_data": $pick(response.remote_data, "id", "employeeId", "status", "currentStatus", "position",
            "departmentPosition", "currentPayRate", "futurePayRates", "primaryPayRate", "additionalRate")}])
      get: {resource: *either, query_mapping: *with_pay, after: [*unwrapped], response_mapping: *read_job, reshape: *job_alone}
    # The first level of cost centers serves as departments. A code is unique only within its level, so an id is both.
    groups:
      list:
        resource: {expression: 'context.weblink_host ? "codes" : "cost_centers"'}
        query_schema: {type: object, properties: {type: {type: string, enum: [department, cost_center, other], default: department}}}
        before: [{name: level, expression: '$lookup({"department": 1, "cost_center": 2, "other": 3}, query.type ?? "department")'}]
        query_mapping: {list: 'context.weblink_host ? "costcenter" & steps.level'}
        filter: $not($exists(level)) or level = $steps.level
        response_mapping:
          id: $steps.level & ":" & code
          name: $firstNonEmpty(name, description)
          type: {from: $query.type, default: department}
          active: isActive
          custom_fields: *none
    companies:
      list:
        resource: company
        query_mapping: 'context.weblink_host ? $error("Only an account of the API Hub can read the company") : {}'
        # Unconfirmed: the name of the member that holds the legal name.
        response_mapping:
          id: $context.company_id
          name: $firstNonEmpty(dba, name)
          legal_name: name
          tax_number: ein
          address: |
            address[line1 or locality].{
              "street": line1 ? $join($removeEmptyItems([line1, line2]), "\n"), "city": locality, "state": state, "postal_code": postalCode, "country": country
            }
          phone: phone
          custom_fields: *none
