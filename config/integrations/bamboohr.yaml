name: bamboohr
label: BambooHR
description: Employees, time off and reports of a BambooHR company.
base_url: https://{{subdomain}}.bamboohr.com/api
missing_list: error
fields:
  subdomain:
    label: Company domain
    help_text: The part before .bamboohr.com in the address at which you sign in.
    placeholder: example
  api_key:
    label: API key
    help_text: In BambooHR, open the menu under your name, then API Keys. The key sees what you see.
    secret: true
  client_id: {label: Client ID, help_text: It is on your application's page in BambooHR's developer portal.}
  client_secret: {label: Client secret, help_text: It is beside the client ID., secret: true}
  scopes:
    label: Scopes
    help_text: The scopes that you gave the application, with spaces between them.
    # Unconfirmed: offline_access, time_off and report, and that the client's secret goes in the body.
    default: >-
      offline_access employee employee:name employee:job employee:contact employee:custom_fields
      employee_directory time_off report field company:info
  custom_field_aliases:
    label: Custom fields
    help_text: The aliases of custom fields to read with each employee, with commas between them.
    placeholder: customShirtSize,customBadge
    required: false
  datasets:
    label: Datasets
    help_text: Enter off if the credential may not read reports. Listed employees then lack their number, last day and custom fields.
    default: "on"
  webhook_secret:
    label: Webhook private key
    secret: true
    required: false
    help_text: Only for webhooks. BambooHR shows it once, when the webhook is made.
headers: {accept: application/json}
auth:
  - {type: basic, label: API key, username: "{{api_key}}", password: x}
  - type: oauth2
    label: Sign in to BambooHR
    authorize_url: https://{{subdomain}}.bamboohr.com/authorize.php?request=authorize
    token_url: https://{{subdomain}}.bamboohr.com/token.php?request=token
    scopes: "{{scopes}}"
    pkce: false
# The reason for a refusal is in a header.
error: 'status >= 400 ? headers.`x-bamboohr-error-message` ?? headers.`x-bamboohr-message`'
health: {path: /v1/employees, query: {"page[limit]": 1}}

resources:
  employees:
    description: Present and former employees.
    tags: [hr]
    # The list and the single record have different names for some fields. Both pass over a name
    # that they lack, and `status` only fills the place of absent aliases.
    # By BambooHR's spec the list lacks employeeNumber, terminationDate and custom fields.
    list:
      path: /v1/employees
      query:
        fields: "workEmail,homeEmail,workPhone,mobilePhone,employeeNumber,hireDate,terminationDate,\
          departmentName,divisionName,locationName,reportsToId,middleName,departmentId,divisionId,locationId,\
          employmentStatusName,reportsToName,{{custom_field_aliases?:status}}"
      response_path: data
      pagination:
        type: cursor
        cursor_param: page[after]
        cursor_path: meta.page.nextCursor
        limit_param: page[limit]
        max_limit: 2500
        id_path: employeeId
      description: List employees, with their contact details, job and manager.
      query_schema:
        type: object
        properties:
          filter: {type: object, properties: {status: {enum: [active, inactive]}}}
          fields: &fields {type: string, description: "The fields to send, with commas between them."}
    get:
      path: /v1/employees/{{id}}
      query:
        fields: "firstName,lastName,jobTitle,workEmail,homeEmail,workPhone,mobilePhone,employeeNumber,hireDate,\
          terminationDate,department,division,location,supervisorEId,status,middleName,preferredName,departmentId,\
          divisionId,locationId,employmentHistoryStatus,reportsToName,lastChanged,{{custom_field_aliases?:status}}{{steps.more_fields?:}}"
      description: Get an employee.
      query_schema: {type: object, properties: {fields: *fields}}
    create:
      method: POST
      path: /v1/employees
      description: Create an employee. It needs firstName and lastName.
      body_schema: &employee
        type: object
        properties:
          firstName: &text {type: string}
          lastName: *text
          workEmail: *text
          jobTitle: *text
          department: *text
          hireDate: &date {type: string, format: date}
    update: {method: POST, path: "/v1/employees/{{id}}", description: Change an employee., body_schema: *employee}
  employee_dataset:
    list:
      method: POST
      path: /v2/datasets/employee/data
      body: {fields: "{{query.fields}}", filter: "{{query.filter?:}}", orderBy: eeid asc}
      empty_on: [403, 404] # A credential that may not read reports still lists employees.
      response_path: data
      pagination:
        {type: page, in: body, limit_param: pageSize, max_limit: 1000, default_limit: 1000, short_page_ends: true,
         total_pages_path: meta.totalPages, total_path: meta.totalItems, id_path: fields.eeid}
  changes:
    description: Which employees have changed.
    tags: [hr]
    list:
      path: /v1/employees/changed
      response_path: employees
      response_shape: values
      description: List the ids of employees whose fields, job or pay changed since a time, deleted ones among them.
      query_schema: {type: object, required: [since], properties: {since: &time {type: string, format: date-time}}}
  tables:
    description: The tables of an employee's file, such as jobInfo and compensation.
    tags: [hr]
    list:
      path: /v1/employees/{{query.employee_id?:all}}/tables/{{query.table}}
      pagination: {type: none, id_path: id}
      description: List the rows of a table, for one employee or for all.
      query_schema: {type: object, required: [table], properties: {table: *text, employee_id: *text}}
  lists:
    description: The choices of list fields, departments and divisions among them.
    tags: [metadata]
    list: {path: /v1/meta/lists, description: List the list fields with their choices.}
  departments:
    description: The choices of an employee's department.
    tags: [hr]
    list:
      <<: &choices {method: POST, path: /v1_2/datasets/employee/field-options, pagination: {type: none, id_path: id}}
      body: {fields: [jobInformationDepartment]}
      response_path: jobInformationDepartment
      description: List departments.
  divisions:
    description: The choices of an employee's division.
    tags: [hr]
    list: {<<: *choices, body: {fields: [jobInformationDivision]}, response_path: jobInformationDivision, description: List divisions.}
  locations:
    description: Places of work.
    tags: [hr]
    list:
      path: /v1/hris/org/locations
      query: {expand: "state,country"}
      response_path: data
      pagination: {type: page, first: 0, limit_param: pageSize, max_limit: 500, default_limit: 500, total_path: meta.totalItems, id_path: id}
      description: List the locations that are in use.
  company:
    description: The company itself.
    tags: [hr]
    list: {path: /v1/company_information, response_shape: single, description: Give the company's names and address.}
  directory:
    description: The staff list that every employee can see.
    tags: [hr]
    list:
      path: /v1/employees/directory
      response_path: employees
      empty_on: [404]
      description: List the company directory, which holds active employees only.
  time_off_requests:
    description: Requests to be away.
    tags: [hr, time_off]
    list:
      path: /v1/time_off/requests
      # BambooHR insists on a period.
      query: {start: "1970-01-01", end: "2099-12-31"}
      description: List requests for time off that touch a period.
      query_schema:
        type: object
        properties:
          start: *date
          end: *date
          employeeId: *text
          status: {type: string, description: "Any of approved, denied, superceded, requested and canceled, with commas between them."}
    get:
      path: /v1/time_off/requests
      query: {id: "{{id}}", start: "1970-01-01", end: "2099-12-31"}
      response_path: "0"
      description: Get a request for time off.
    create:
      method: PUT
      path: /v1/employees/{{body.employeeId}}/time_off/request
      description: Request time off for an employee.
      body_schema:
        type: object
        required: [employeeId, status, start, end, timeOffTypeId]
        properties:
          employeeId: *text
          status: {enum: [requested, approved, denied]}
          start: *date
          end: *date
          timeOffTypeId: {type: integer}
          amount: {type: number}
    set_status:
      method: PUT
      path: /v1/time_off/requests/{{body.id}}/status
      body: {status: "{{body.status}}", note: "{{body.note?:}}"}
      description: Approve, deny or cancel a request for time off.
      body_schema: {type: object, required: [id, status], properties: {id: *text, status: {enum: [approved, denied, canceled]}, note: *text}}
  time_off_balances:
    description: What employees have left of each kind of leave.
    tags: [time_off]
    list:
      path: /v1/employees/{{query.employee_id}}/time_off/calculator
      description: List an employee's balances, today or on the day `end`.
      query_schema: {type: object, required: [employee_id], properties: {employee_id: *text, end: *date}}
  time_off_types:
    description: Kinds of leave.
    tags: [time_off]
    list: {path: /v1/meta/time_off/types, response_path: timeOffTypes, description: List the kinds of time off.}
  fields:
    description: The fields that an employee can have.
    tags: [metadata]
    list: {path: /v1/meta/fields, description: "List employee fields with their aliases, custom ones among them."}
  custom_reports:
    description: Reports that were saved in BambooHR.
    tags: [reports]
    list:
      path: /v1/custom-reports/{{query.report_id}}
      response_path: data
      # A page past the end is the last page again. Unconfirmed: `total_pages`.
      pagination:
        {type: page, limit_param: page_size, max_limit: 1000, total_pages_path: pagination.total_pages, repeats_last_page: true}
      description: List the rows of a saved report.
      query_schema: {type: object, required: [report_id], properties: {report_id: *text}}
  datasets:
    description: Tables that can be queried for any of their fields.
    tags: [reports]
    list:
      method: POST
      path: /v2/datasets/{{query.dataset?:employee}}/data
      body: {fields: "{{query.fields}}", filter: "{{query.filter?:}}", orderBy: "{{query.orderBy?:}}"}
      response_path: data
      pagination: {type: page, in: body, limit_param: pageSize, max_limit: 1000, total_pages_path: meta.totalPages}
      description: List the rows of a dataset, with the fields that you name.
      query_schema:
        type: object
        required: [fields]
        properties:
          dataset: {type: string, default: employee}
          fields: {type: array, items: *text}
          filter: *text
          orderBy: *text

unified:
  hris:
    employees:
      list:
        # What the list lacks is in the dataset, which in turn lacks the ids of departments and locations.
        before:
          - name: aliases
            expression: '[$split($join([context.custom_field_aliases[$type($) = "string"]], ","), ",").$trim($)[$ != ""]]'
          - name: fields
            run_if: $count(steps.aliases) > 0 and context.datasets in ["on", true]
            request: {resource: fields}
          # The dataset calls a custom field by its id.
          - name: custom
            expression: '($aliases := steps.aliases; [steps.fields[alias in $aliases].{"alias": alias, "name": "customField" & id}])'
          # One row tells whether the credential may read reports, so that no page asks in vain.
          - name: sample
            run_if: context.datasets in ["on", true]
            request: {resource: employee_dataset, query: '{"fields": ["eeid"], "limit": 1}'}
          - {name: has_dataset, expression: $exists(steps.sample.fields.eeid)}
        reuse_request: [custom, has_dataset]
        details:
          run_if: steps.has_dataset
          request:
            resource: employee_dataset
            query: |
              {"filter": "eeid in " & $quoteSql([ids.$string()], "doubled"), "fields": [
                "eeid", "employeeNumber", "terminationDate", "lastChanged", steps.custom.name,
                "birth_date" in include ? "dateOfBirth",
                "home_address" in include ? ["addressLineOne", "addressLineTwo", "city", "state", "zipcode", "country"].$,
                "national_id" in include ? ["ssn", "sin", "nin", "nationalId"].$
              ]}
          id_path: employeeId
          response_id_path: fields.eeid
          max_ids: 250
          # The list shows colleagues whose files the credential may not read.
          optional: true
        query_schema:
          type: object
          properties:
            employment_status: {type: string, enum: [active, pending, on_leave, inactive]}
            updated_at: &since {type: object, properties: {gte: *time}}
        # To BambooHR, someone who has yet to start is inactive.
        query_mapping:
          filter.status:
            from: |
              $exists(query.updated_at) and $not(steps.has_dataset)
                ? $error("`updated_at` needs the dataset, which this account has turned off or may not read") : query.employment_status
            translate: {pending: inactive, on_leave: active}
        filter: |
          (
            $not($exists($query.updated_at) and fields.lastChanged)
              or $toMillis($convertDate(fields.lastChanged)) >= $toMillis($convertDate($query.updated_at.gte))
          ) and (
            $not($exists($query.employment_status)) or $query.employment_status = (
              $status := $lowercase(status & "");
              $status = "active"
                ? ($contains((employmentStatusName ?? employmentHistoryStatus) & "", /furlough|leave/i) ? "on_leave" : "active")
                : $status = "inactive"
                  ? (hireDate and hireDate > $substring($now(), 0, 10) ? "pending" : "inactive")
                  : status ? "other"
            )
          )
        response_mapping:
          <<: &read_employee
            id: {from: "$firstNonEmpty(employeeId, id)", format: string}
            employee_number: {from: employeeNumber, format: string}
            first_name: firstName
            middle_name: middleName
            last_name: lastName
            preferred_name: preferredName
            name: 'firstName and lastName ? firstName & " " & lastName : $firstNonEmpty(firstName, lastName)'
            work_email: workEmail
            personal_email: homeEmail
            work_phone: workPhone
            mobile_phone: mobilePhone
            job_title: $firstNonEmpty(jobTitleName, jobTitle)
            employment_status: |
              (
                $status := $lowercase(status & "");
                $status = "active"
                  ? ($contains((employmentStatusName ?? employmentHistoryStatus) & "", /furlough|leave/i) ? "on_leave" : "active")
                  : $status = "inactive"
                    ? (hireDate and hireDate > $substring($now(), 0, 10) ? "pending" : "inactive")
                    : status ? "other"
              )
            # A company can add its own words to BambooHR's.
            employment_type:
              from: $firstNonEmpty(employmentStatusName, employmentHistoryStatus, employmentStatus)
              format: lowercase
              translate:
                - [BLANK, null]
                - [full-time, full_time]
                - [full time, full_time]
                - [part-time, part_time]
                - [part time, part_time]
                - [contractor, contractor]
                - [intern, intern]
                - [temporary, temporary]
                - [seasonal, temporary]
                - [furloughed, null]
                - [terminated, null]
                - [ANY, other]
            manager.id: {from: "$firstNonEmpty(reportsToId, supervisorEId)", format: string}
            manager.name: reportsToName
            department.id: {from: departmentId, format: string}
            department.name: $firstNonEmpty(departmentName, department)
            division.id: {from: divisionId, format: string}
            division.name: $firstNonEmpty(divisionName, division)
            work_location.id: {from: locationId, format: string}
            work_location.name: $firstNonEmpty(locationName, location)
            start_date: {from: hireDate, format: date}
            termination_date: {from: terminationDate, format: date}
            updated_at: {from: lastChanged, format: datetime}
            birth_date: {from: dateOfBirth, format: date, sensitive: true}
            home_address:
              from: |
                {"street": address2 ? $join([address1, address2][$boolean($)], "\n") : address1,
                  "city": city, "state": state, "postal_code": zipcode, "country": country}
              sensitive: true
            national_id: {from: "$removeEmptyItems([ssn, sin, nin, nationalId])[0]", sensitive: true}
            custom_fields: {from: '$sift($, function($value, $name) { $contains($name, "custom") })', default: {}}
          employee_number: {from: 'employeeNumber ?? fields.employeeNumber', format: string}
          termination_date: {from: 'terminationDate ?? fields.terminationDate', format: date}
          updated_at: {from: 'fields.lastChanged', format: datetime}
          birth_date: {from: 'fields.dateOfBirth', format: date, sensitive: true}
          home_address:
            from: |
              fields
                .{"street": addressLineTwo ? $join([addressLineOne, addressLineTwo][$boolean($)], "\n") : addressLineOne,
                  "city": city, "state": state, "postal_code": zipcode, "country": country}
            sensitive: true
          national_id: {from: 'fields.$removeEmptyItems([ssn, sin, nin, nationalId])[0]', sensitive: true}
          custom_fields: |
            (
              $row := fields;
              $merge([{}, $row ? $steps.custom.{alias: $lookup($row, name)}, $sift($, function($value, $name) { $contains($name, "custom") })])
            )
      get:
        before:
          - name: more_fields
            expression: |
              ("birth_date" in include ? ",dateOfBirth")
                & ("home_address" in include ? ",address1,address2,city,state,zipcode,country")
                & ("national_id" in include ? ",ssn,sin,nin,nationalId")
        response_mapping: *read_employee
      # A write may answer with no more than a Location header, so the record is read back.
      create: &write_employee
        request_body_mapping: |
          (
            $keys(body)[$ in ["name", "employment_status", "employment_type", "manager", "termination_date"]]
              .$error("`" & $ & "` cannot be set here");
            body.$merge([{
              "employeeNumber": employee_number, "firstName": first_name, "lastName": last_name,
              "middleName": middle_name, "preferredName": preferred_name, "dateOfBirth": birth_date, "division": division.name,
              "workEmail": work_email, "homeEmail": personal_email, "workPhone": work_phone, "mobilePhone": mobile_phone,
              "jobTitle": job_title, "department": department.name, "location": work_location.name, "hireDate": start_date
            }, custom_fields, remote_data])
          )
        after:
          - name: response
            request: {resource: employees, id: &written_id 'response.id ?? id ?? $split(headers.location, "/")[-1]'}
        response_mapping: *read_employee
      update: *write_employee
    employments:
      list:
        resource: tables
        # Pay has a table of its own. A job ends where the employee's next one starts.
        before:
          - name: jobs
            run_if: &with_pay '"pay" in include'
            request: {resource: tables, query: {table: jobInfo, employee_id: "{{query.employee_id?:all}}"}}
          - name: rates
            run_if: *with_pay
            request: {resource: tables, query: {table: compensation, employee_id: "{{query.employee_id?:all}}"}}
          - {name: jobs, expression: '$groupBy([steps.jobs.{"employeeId": employeeId, "date": date}], "employeeId")'}
          - {name: rates, expression: '$groupBy([steps.rates], "employeeId")'}
          - name: changed
            run_if: $exists(query.updated_at)
            request: {resource: changes, query: '{"since": $convertDate(query.updated_at.gte, {"to": "%Y-%m-%dT%H:%M:%SZ", "to_zone": "UTC"})}'}
          - {name: changed, expression: 'steps.changed[$exists(id)]{$string(id): true}'}
        query_schema:
          type: object
          properties: {employee_id: *text, updated_at: {<<: *since, description: Every job of the employees who changed since then.}}
        filter: $not($exists($query.updated_at)) or $exists($lookup($steps.changed, employeeId & ""))
        query_mapping: {table: {default: jobInfo}, employee_id: query.employee_id}
        response_mapping:
          id: &id {from: id, format: string}
          employee.id: {from: employeeId, format: string}
          job_title: jobTitle
          manager.name: "reportsTo ? reportsTo : null"
          department.name: department
          work_location.name: location
          effective_date: {from: date, format: date}
          pay:
            from: |
              (
                $start := date ? date : "";
                $end := $sort([$lookup($steps.jobs, employeeId & "")[date and date > $start].date, "9999"])[0];
                $rates := [$lookup($steps.rates, employeeId & "")[startDate and startDate < $end]^(startDate)];
                [$rates[startDate <= $start][-1], $rates[startDate > $start]]
              )
            fields:
              rate: 'rate.value ? $string(rate.value)'
              currency: rate.currency
              period:
                from: paidPer
                format: lowercase
                translate:
                  [[BLANK, null], [hour, hour], [day, day], [week, week], [month, month], [quarter, quarter], [year, year],
                   [pay period, paycheck], [payperiod, paycheck], [ANY, other]]
              effective_date: {from: startDate, format: date}
            sensitive: true
          custom_fields: &none {default: {}}
    # Unconfirmed: that these ids are those of an employee's `department` and `division`.
    groups:
      list:
        resource: [{resource: divisions, query_param: type, query_param_value: division}, {resource: departments}]
        query_schema: {type: object, properties: {type: {type: string, enum: [department, division], default: department}}}
        response_mapping: {id: *id, name: value, type: {from: $query.type, default: department}, custom_fields: *none}
    locations:
      list:
        response_mapping:
          id: *id
          name: label
          address.street: 'address.(address2 ? $join([address1, address2][$boolean($)], "\n") : address1)'
          address.city: address.city
          address.state: $firstNonEmpty(address.state.abbreviation, address.state.name)
          address.postal_code: address.zipcode
          address.country: address.country.isoCode
          active: {from: archived, translate: [[true, false], [false, true]]}
          created_at: {from: createdAt, format: datetime}
          custom_fields: *none
    companies:
      list:
        resource: company
        response_mapping:
          id: $context.subdomain
          name: displayName
          legal_name: legalName
          address.street: 'address.(line2 ? $join([line1, line2][$boolean($)], "\n") : line1)'
          address.city: address.city
          address.state: address.state
          address.postal_code: address.zip
          phone: phone
          custom_fields: *none
    time_off_types:
      list:
        response_mapping:
          id: *id
          name: name
          unit: &units {from: units, translate: [[null, null], [days, days], [hours, hours], [ANY, other]]}
          custom_fields: *none
    time_off_balances:
      list:
        query_schema: {type: object, required: [employee_id], properties: {employee_id: *text, date: *date}}
        query_mapping: {employee_id: {from: query.employee_id, required: true}, end: {from: query.date, format: date}}
        response_mapping:
          id: $query.employee_id & ":" & timeOffType
          employee.id: {from: $query.employee_id, format: string}
          policy.id: {from: timeOffType, format: string}
          policy.name: name
          balance: {from: balance, format: number}
          used: {from: usedYearToDate, format: number}
          unit: *units
          date: {from: end, format: date}
          custom_fields: *none
    time_off:
      list:
        resource: time_off_requests
        query_schema:
          type: object
          properties:
            from: {<<: *date, description: Leave out requests that end before this day.}
            to: {<<: *date, description: Leave out requests that start after this day.}
            employee_id: *text
            status: {type: string, enum: [requested, approved, declined, cancelled]}
            updated_at: {<<: *since, description: "BambooHR keeps only the day, in the company's time zone, so up to two more days come."}
        filter: |
          $not($exists($query.updated_at) and status.lastChanged)
            or $toMillis($convertDate(status.lastChanged)) + 129600000 >= $toMillis($convertDate($query.updated_at.gte))
        query_mapping:
          start: {from: query.from, format: date}
          end: {from: query.to, format: date}
          employeeId: query.employee_id
          status: {from: query.status, translate: {declined: denied, cancelled: "canceled,superceded"}}
        response_mapping: &read_request
          id: {from: id, format: string}
          employee.id: {from: employeeId, format: string}
          employee.name: name
          policy.id: {from: type.id, format: string}
          policy.name: type.name
          status:
            from: status.status
            translate:
              - [null, null]
              - [requested, requested]
              - [approved, approved]
              - [denied, declined]
              - [canceled, cancelled]
              - [superceded, cancelled]
              - [ANY, other]
          start_date: {from: start, format: date}
          end_date: {from: end, format: date}
          amount: {from: amount.amount, format: number}
          unit: {from: amount.unit, translate: [[null, null], [days, days], [hours, hours], [ANY, other]]}
          note: notes.employee
          created_at: {from: created, format: datetime}
          updated_at: {from: status.lastChanged, format: datetime}
          custom_fields: {default: {}}
      get: {resource: time_off_requests, response_mapping: *read_request}
      create:
        resource: time_off_requests
        request_body_mapping:
          employeeId: {from: body.employee.id, required: true}
          timeOffTypeId: {from: body.policy.id, format: integer, required: true}
          status: {from: body.status, translate: {declined: denied}, default: requested}
          start: {from: body.start_date, required: true}
          end: {from: body.end_date, required: true}
          amount: body.amount
          notes: 'body.note ? [{"from": "employee", "note": body.note}]'
        after: [{name: response, request: {resource: time_off_requests, id: *written_id}}]
        response_mapping: *read_request
# The signature is from secondary sources. A field-based webhook names no type, and counts as an update.
webhook:
  verify:
    type: hmac
    secret: "{{webhook_secret}}"
    header: x-bamboohr-signature
    timestamp_header: x-bamboohr-timestamp
    signed: "{{raw_body}}{{timestamp}}"
  events: 'body.{"event": "bamboohr:" & $firstNonEmpty(type, "employee.updated"), "data": $}'
