name: personio
label: Personio
description: Employees, time off and attendance of a Personio company.
base_url: https://api.personio.de
missing_list: error
fields:
  client_id:
    label: Client ID
    help_text: In Personio's settings, create a custom integration, and choose the attributes that it may read.
  client_secret: {label: Client secret, help_text: "Personio shows it once, beside the client ID.", secret: true}
headers: {accept: application/json}
auth:
  - type: token_exchange
    label: API credentials
    request:
      method: POST
      path: https://api.personio.de/v1/auth
      body: {client_id: "{{client_id}}", client_secret: "{{client_secret}}"}
    token_path: data.token
    expires_in_path: data.expires_in
  # Unconfirmed: whether the token of one version is good for the other's endpoints.
  - type: oauth2_client_credentials
    label: API credentials for version 2
    token_url: https://api.personio.de/v2/auth/token
    revoke_url: https://api.personio.de/v2/auth/revoke
pagination: {type: offset, limit_param: limit, max_limit: 200, default_limit: 200, total_path: metadata.total_elements}
# This is the published limit of the employee list.
rate_limit:
  quota: {requests: 300, per: 1m}
# Version 1 says whether a call worked in `success`, whatever the status.
error: |
  body.success = false ? (
    $code := body.error.code;
    {"status": status >= 400 ? status : $type($code) = "number" and $code >= 400 and $code < 600 ? $code : 502, "message": body.error.message}
  )
health: [{path: /v1/company/employees, query: {limit: 1}}, {path: /v2/persons, query: {limit: 1}}]

resources:
  employees:
    description: Present and former employees. Each value is at `attributes.NAME.value`.
    tags: [hr]
    list:
      path: /v1/company/employees
      response_path: data
      pagination: {max_limit: 100, default_limit: 100, id_path: attributes.id.value}
      description: List employees. Filter by email or by time of change.
      query_schema:
        type: object
        properties: {email: &text {type: string}, updated_since: &time {type: string, format: date-time}}
    get: {path: "/v1/company/employees/{{id}}", response_path: data, description: Get an employee.}
    create:
      method: POST
      path: /v1/company/employees
      response_path: data
      description: Create an employee. It needs email, first_name and last_name.
      body_schema: &employee
        type: object
        required: [employee]
        properties:
          employee:
            type: object
            properties:
              email: {type: string, description: It cannot be changed later.}
              first_name: *text
              last_name: *text
              position: *text
              department: *text
              office: *text
              hire_date: &date {type: string, format: date}
              supervisor_id: {type: integer}
              custom_attributes: {type: object, description: Values by names such as dynamic_123.}
    update:
      method: PATCH
      path: /v1/company/employees/{{id}}
      response_path: data
      description: Change an employee.
      body_schema: *employee
  attributes:
    description: The fields that an employee can have.
    tags: [metadata]
    list:
      path: /v1/company/employees/attributes
      response_path: data
      pagination: none
      description: List the employee attributes that the credential may read, custom ones among them.
  time_offs:
    description: Absences that are counted in days.
    tags: [hr, time_off]
    list:
      path: /v1/company/time-offs
      response_path: data
      # Here `offset` counts pages, and 0 means 1.
      pagination: &numbered
        type: page
        page_param: offset
        limit_param: limit
        max_limit: 200
        default_limit: 200
        total_pages_path: metadata.total_pages
        id_path: attributes.id
      description: List absences that are counted in days.
      query_schema:
        type: object
        properties: &period
          {start_date: *date, end_date: *date, updated_from: *date, "employees[]": {type: array, items: {type: integer}}}
    get: {path: "/v1/company/time-offs/{{id}}", response_path: data, description: Get an absence.}
    create:
      method: POST
      path: /v1/company/time-offs
      body_format: form
      response_path: data
      description: Record an absence that is counted in days.
      body_schema:
        type: object
        required: [employee_id, time_off_type_id, start_date, end_date, half_day_start, half_day_end]
        properties:
          employee_id: {type: integer}
          time_off_type_id: {type: integer}
          start_date: *date
          end_date: *date
          half_day_start: {type: boolean}
          half_day_end: {type: boolean}
          comment: *text
          skip_approval: {type: boolean}
    delete: {method: DELETE, path: "/v1/company/time-offs/{{id}}", description: Delete an absence.}
  absence_periods:
    description: Absences that are counted in hours.
    tags: [hr, time_off]
    list:
      path: /v1/company/absence-periods
      response_path: data
      # Unconfirmed: that the first page is 1, as it is for absences in days.
      pagination: *numbered
      description: List absences that are counted in hours.
      query_schema: {type: object, properties: {<<: *period, updated_from: *time}}
    get:
      path: /v1/company/absence-periods
      query: {"absence_periods[]": "{{id}}"}
      response_path: data.0
      description: Get an absence that is counted in hours.
    create:
      method: POST
      path: /v1/company/absence-periods
      body_format: form
      response_path: data
      description: Record an absence that is counted in hours.
      body_schema:
        type: object
        required: [employee_id, time_off_type_id, start_date, end_date]
        properties:
          employee_id: {type: integer}
          time_off_type_id: {type: integer}
          start_date: *date
          end_date: *date
          start_time: &clock {type: string, description: "Such as 09:00."}
          end_time: *clock
          comment: *text
          skip_approval: {type: boolean}
    delete: {method: DELETE, path: "/v1/company/absence-periods/{{id}}", description: Delete an absence that is counted in hours.}
  # The two lists above as one: every page of days, and then every page of hours.
  absences:
    list:
      path: /v1/company/time-offs
      query: {offset: 1}
      response_path: data
      pagination:
        type: dynamic
        fixed_size: true
        limit_param: limit
        max_limit: 200
        default_limit: 200
        id_path: attributes.id
        next: |
          (
            $page := previous.query.offset ?? 1;
            $pages := body.metadata.total_pages ?? (count = 0 ? 0 : $error("Personio did not say how many pages there are"));
            $hours := $merge([query, {"updated_from": query.updated_from ? query.updated_from & "T00:00:00Z"}]);
            $page < $pages ? {"path": previous.path, "query": $merge([previous.path ? $hours : query, {"offset": $page + 1}])}
              : $not($exists(previous.path)) ? {"path": "/v1/company/absence-periods", "query": $merge([$hours, {"offset": 1}])}
          )
  time_off_balances:
    description: What employees have left of each kind of leave.
    tags: [time_off]
    list:
      path: /v1/company/employees/{{query.employee_id}}/absences/balance
      response_path: data
      pagination: none
      description: List an employee's balances.
      query_schema: {type: object, required: [employee_id], properties: {employee_id: *text}}
  time_off_types:
    description: Kinds of leave.
    tags: [time_off]
    list: {path: /v1/company/time-off-types, response_path: data, pagination: none, description: List the kinds of time off.}
  attendances:
    description: Hours worked, in version 1 of the API. Personio set its end for 30 August 2026; use attendance_periods.
    tags: [hr]
    list:
      path: /v1/company/attendances
      response_path: data
      description: "Deprecated: use attendance_periods. List periods of attendance between two days."
      query_schema: {type: object, required: [start_date, end_date], properties: *period}
  persons:
    description: People, in version 2 of the API.
    tags: [hr]
    list:
      <<: &version_2
        response_path: _data
        # Unconfirmed: the largest page.
        pagination: {type: next_url, url_path: _meta.links.next.href, limit_param: limit, max_limit: 50, default_limit: 50, id_path: id}
      path: /v2/persons
      description: List persons.
  employments:
    description: A person's contracts, in version 2 of the API.
    tags: [hr]
    list:
      <<: *version_2
      path: /v2/persons/{{query.person_id}}/employments
      description: List a person's employments.
      query_schema: {type: object, required: [person_id], properties: {person_id: *text}}
  attendance_periods:
    description: Hours worked, in version 2 of the API.
    tags: [hr]
    list:
      <<: *version_2
      path: /v2/attendance-periods
      description: List periods of work and breaks. Write times without a zone, as in 2027-01-31T09:00:00.
      query_schema:
        type: object
        properties: {person.id: *text, start.date_time.gte: *text, start.date_time.lte: *text, updated_at.gte: *text}

unified:
  hris:
    employees:
      list:
        query_schema:
          type: object
          properties:
            work_email: *text
            employment_status: {type: string, enum: [active, pending, on_leave, inactive]}
            updated_at: {type: object, properties: {gte: *time}}
        query_mapping:
          # Unconfirmed: with `updated_since`, Personio ignores `email`.
          email: 'query.work_email and query.updated_at ? $error("Filter by work_email or by updated_at, not both") : query.work_email'
          updated_since: {from: query.updated_at.gte, format: datetime}
        filter: >-
          $not($exists($query.employment_status))
          or attributes.status.value = $mapValues($query.employment_status, {"pending": "onboarding", "on_leave": "leave"})
        response_mapping: &read_employee
          id: &employee_id {from: attributes.id.value, format: string}
          first_name: attributes.first_name.value
          last_name: attributes.last_name.value
          preferred_name: "attributes.preferred_name.value ? attributes.preferred_name.value : null"
          name: &whole_name >-
            attributes.first_name.value and attributes.last_name.value
              ? attributes.first_name.value & " " & attributes.last_name.value
              : $firstNonEmpty(attributes.first_name.value, attributes.last_name.value)
          work_email: attributes.email.value
          job_title: attributes.position.value
          employment_status:
            from: attributes.status.value
            translate: [[BLANK, null], [active, active], [onboarding, pending], [leave, on_leave], [inactive, inactive], [ANY, other]]
          <<: &job
            # `internal` does not say whether the job is full time.
            employment_type: {from: attributes.employment_type.value, translate: [[external, contractor]]}
            manager.id: {from: attributes.supervisor.value.attributes.id.value, format: string}
            manager.name: attributes.supervisor.value.attributes[first_name.value or last_name.value].$join($removeEmptyItems([first_name.value, last_name.value]), " ")
            department.id: {from: attributes.department.value.attributes.id, format: string}
            department.name: attributes.department.value.attributes.name
            work_location.id: {from: attributes.office.value.attributes.id, format: string}
            work_location.name: attributes.office.value.attributes.name
          cost_center.id: {from: "attributes.cost_centers.value[0].attributes.id", format: string}
          cost_center.name: attributes.cost_centers.value[0].attributes.name
          company.id: {from: attributes.subcompany.value.attributes.id, format: string}
          company.name: attributes.subcompany.value.attributes.name
          start_date: {from: attributes.hire_date.value, format: date}
          termination_date: {from: attributes.termination_date.value, format: date}
          created_at: {from: attributes.created_at.value, format: datetime}
          updated_at: &modified {from: attributes.last_modified_at.value, format: datetime}
          # These are custom attributes that Personio knows by a universal id. They stay in `custom_fields` too.
          # Unconfirmed: the ids.
          birth_date: {from: 'attributes.*[universal_id = "date_of_birth"][0].value', format: date, sensitive: true}
          national_id: {from: 'attributes.*[universal_id = "social_security_number"][0].value', format: string, sensitive: true}
          bank_account.iban: {from: 'attributes.*[universal_id = "iban"][0].value', sensitive: true}
          bank_account.bic: {from: 'attributes.*[universal_id = "bic"][0].value', sensitive: true}
          custom_fields:
            from: |
              attributes ? $merge([$each(attributes, function($field, $name) { $contains($name, "dynamic_") ? {$name: $field.value} })])
            default: {}
      get: {response_mapping: *read_employee}
      # A write answers with an id, so the record is read back.
      create: &write_employee
        request_body_mapping: |
          (
            $keys(body)[$ in ["name", "employee_number", "personal_email", "work_phone", "mobile_phone", "employment_type", "termination_date"]]
              .$error("`" & $ & "` cannot be set here");
            $assert(
              $not($exists(steps.current)) or $lowercase(body.work_email & "") = $lowercase(steps.current.attributes.email.value & ""),
              "`work_email` cannot be changed here; change it in Personio"
            );
            {"employee": body.$merge([{
              "email": work_email, "first_name": first_name, "last_name": last_name, "position": job_title,
              "preferred_name": preferred_name, "subcompany": company.name,
              "department": department.name, "office": work_location.name, "hire_date": start_date,
              "supervisor_id": manager.id, "custom_attributes": custom_fields,
              "status": $mapValues(employment_status, {"pending": "onboarding", "on_leave": "leave"})
            }, remote_data])}
          )
        after: [{name: response, request: {resource: employees, id: "id ?? response.id"}}]
        response_mapping: *read_employee
      # Personio takes a change of email and does nothing.
      update:
        <<: *write_employee
        before: [{name: current, run_if: $exists(body.work_email), request: {resource: employees, id: id}}]
    # Version 1 gives only the job that an employee holds now, or held last.
    employments:
      list:
        resource: employees
        query_schema: {type: object, properties: {updated_at: &since {type: object, properties: {gte: *time}}}}
        query_mapping: {updated_since: {from: query.updated_at.gte, format: datetime}}
        response_mapping: &read_job
          <<: *job
          id: *employee_id
          employee.id: *employee_id
          employee.name: *whole_name
          job_title: attributes.position.value
          end_date: {from: attributes.termination_date.value, format: date}
          updated_at: *modified
          pay:
            from: |
              [
                attributes[$boolean(fix_salary.value)].{"rate": fix_salary.value, "currency": fix_salary.currency, "period": fix_salary_interval.value},
                attributes[$boolean(hourly_salary.value)].{"rate": hourly_salary.value, "currency": hourly_salary.currency, "period": "hourly"}
              ]
            fields:
              rate: {from: rate, format: string}
              currency: currency
              period: {from: period, translate: [[BLANK, null], [hourly, hour], [monthly, month], [yearly, year], [ANY, other]]}
            sensitive: [attributes.fix_salary, attributes.hourly_salary]
          custom_fields: &none {default: {}}
      get: {resource: employees, response_mapping: *read_job}
    time_off_types:
      list:
        response_mapping:
          id: {from: attributes.id, format: string}
          name: attributes.name
          unit: {from: attributes.unit, translate: [[null, null], [day, days], [hour, hours], [ANY, other]]}
          custom_fields: *none
    time_off_balances:
      list:
        query_schema: {type: object, required: [employee_id], properties: {employee_id: *text}}
        query_mapping: {employee_id: {from: query.employee_id, required: true}}
        # Unconfirmed: the unit of a balance whose type is counted in hours. So no balance gives one.
        response_mapping:
          id: $query.employee_id & ":" & id
          employee.id: {from: $query.employee_id, format: string}
          policy.id: {from: id, format: string}
          policy.name: name
          balance: {from: balance, format: number}
          custom_fields: *none
    time_off:
      list:
        resource: absences
        query_schema:
          type: object
          properties:
            from: {<<: *date, description: Leave out absences that end before this day.}
            to: {<<: *date, description: Leave out absences that start after this day.}
            employee_id: *text
            updated_at: *since
        # Absences in days are found by the day of their change, in a time zone that Personio does not name.
        filter: |
          $not($exists($query.updated_at) and attributes.updated_at)
            or $toMillis($convertDate(attributes.updated_at)) >= $toMillis($convertDate($query.updated_at.gte))
        query_mapping:
          updated_from: {from: "$exists(query.updated_at) ? $fromMillis($toMillis($convertDate(query.updated_at.gte)) - 43200000)", format: date}
          start_date: {from: query.from, format: date}
          end_date: {from: query.to, format: date}
          employees[]: query.employee_id
        response_mapping: &read_absence
          id: {from: attributes.id, format: string}
          employee.id: {from: attributes.employee.attributes.id.value, format: string}
          employee.name: attributes.employee.attributes[first_name.value or last_name.value].$join($removeEmptyItems([first_name.value, last_name.value]), " ")
          # Personio's spec has two names for the type of an absence in hours, and shows it with and without `attributes`.
          policy.id:
            from: attributes.(time_off_type.attributes.id ?? (absence_type ?? absence_type_id).(attributes ?? $).time_off_type_id)
            format: string
          policy.name: attributes.(time_off_type ?? absence_type ?? absence_type_id).(attributes ?? $).name
          # Unconfirmed: every status but `approved`.
          status:
            from: attributes.status
            translate: [[null, null], [approved, approved], [pending, requested], [requested, requested], [rejected, declined], [ANY, other]]
          start_date: {from: "attributes.start_date ?? attributes.start", format: date}
          # An absence in hours that ends at midnight does not touch the day that then begins.
          end_date:
            from: |
              attributes.(end_date ?? (
                end and end != start and $substring(end, 11, 8) = "00:00:00"
                  ? $fromMillis($toMillis($substring(end, 0, 10)) - 86400000) : end
              ))
            format: date
          # Its duration is in minutes.
          amount: {from: "attributes.(days_count ?? ($type(effective_duration) = 'number' ? effective_duration / 60))", format: number}
          unit: '$exists(attributes.effective_duration) ? "hours" : "days"'
          note: attributes.comment
          created_at: {from: attributes.created_at, format: datetime}
          updated_at: {from: attributes.updated_at, format: datetime}
          custom_fields: {default: {}}
      # The id of an absence in hours is a UUID.
      get: {resource: {expression: '$contains(id, "-") ? "absence_periods" : "time_offs"'}, response_mapping: *read_absence}
      create:
        resource: {expression: 'body.unit = "hours" ? "absence_periods" : "time_offs"'}
        request_body_mapping:
          employee_id: {from: body.employee.id, required: true}
          time_off_type_id: {from: body.policy.id, required: true}
          start_date: {from: body.start_date, required: true}
          end_date: {from: body.end_date, required: true}
          half_day_start: {from: body.remote_data.half_day_start, default: false}
          half_day_end: {from: body.remote_data.half_day_end, default: false}
          start_time: body.remote_data.start_time
          end_time: body.remote_data.end_time
          comment: body.note
          skip_approval: body.status = "approved"
        response_mapping: *read_absence
