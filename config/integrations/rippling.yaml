name: rippling
label: Rippling
description: Workers, their organization and their leave, in Rippling's REST API.
base_url: https://rest.ripplingapis.com
fields:
  api_key:
    label: API token
    help_text: In Rippling, open Tools, Developer, API Tokens. The token sees what its scopes and its owner both may see.
    secret: true
headers: {accept: application/json}
auth: {type: bearer, token: "{{api_key}}"}
missing_list: error
# Unconfirmed: the largest page, and the quota.
pagination: {type: next_url, url_path: next_link, limit_param: limit, max_limit: 100, default_limit: 100, id_path: id}
rate_limit:
  quota: {requests: 300, per: 10s}
health: {path: /workers/, query: {limit: 1}}

resources:
  workers:
    description: Employees and contractors. A field that the token may not see is null, and named in `__meta`.
    tags: [hr]
    list:
      path: /workers/
      response_path: results
      description: List workers. Filter by status, work_email, user_id, created_at or updated_at.
      query_schema: &search
        type: object
        properties:
          filter: {type: string, description: "A condition such as status eq 'ACTIVE'."}
          expand: &expand {type: string, description: "The related records to send too, with commas between them."}
    get: {path: "/workers/{{id}}/", description: Get a worker., query_schema: {type: object, properties: {expand: *expand}}}
  departments:
    description: The parts of the company.
    tags: [hr]
    list: {path: /departments/, response_path: results, description: List departments.}
    get: {path: "/departments/{{id}}/", description: Get a department.}
    create:
      method: POST
      path: /departments/
      description: Create a department.
      body_schema: &department {type: object, required: [name], properties: {name: &text {type: string}, parent_id: *text}}
    update: {method: PATCH, path: "/departments/{{id}}/", description: Change a department., body_schema: *department}
  teams:
    description: Groups of workers across departments.
    tags: [hr]
    list: {path: /teams/, response_path: results, description: List teams.}
    get: {path: "/teams/{{id}}/", description: Get a team.}
  work_locations:
    description: Places of work.
    tags: [hr]
    list: {path: /work-locations/, response_path: results, description: List work locations.}
    get: {path: "/work-locations/{{id}}/", description: Get a work location.}
  legal_entities:
    description: The companies that employ workers.
    tags: [hr]
    list: {path: /legal-entities/, response_path: results, description: List legal entities.}
    get: {path: "/legal-entities/{{id}}/", description: Get a legal entity.}
  leave_requests:
    description: Requests to be away.
    tags: [hr, time_off]
    list:
      path: /leave-requests/
      response_path: results
      description: List leave requests. Filter by worker_id, status, leave_type_id, start_date or end_date.
      query_schema: *search
    get: {path: "/leave-requests/{{id}}/", description: Get a leave request.}
    create:
      method: POST
      path: /leave-requests/
      description: Request leave for a worker.
      body_schema:
        type: object
        required: [worker_id, status, start_date, end_date]
        properties:
          worker_id: *text
          status: {enum: [PENDING, APPROVED, REJECTED, CANCELED]}
          start_date: &date {type: string, format: date}
          end_date: *date
          leave_type_id: *text
          reason_for_leave: *text
  leave_types:
    description: Kinds of leave.
    tags: [time_off]
    list: {path: /leave-types/, response_path: results, description: List the kinds of leave.}
  leave_balances:
    description: What workers have left of each kind of leave.
    tags: [time_off]
    list: {path: /leave-balances/, response_path: results, description: List balances. Filter by worker_id., query_schema: *search}

unified:
  hris:
    employees:
      list:
        resource: workers
        query_schema:
          type: object
          properties:
            work_email: *text
            employment_status: {type: string, enum: [active, pending, inactive]}
            updated_at: &since {type: object, properties: {gte: {type: string, format: date-time}}}
        # Unconfirmed: how a filter writes a time, and a quote inside a text.
        query_mapping:
          expand: &related {default: "user,legal_entity,employment_type,department,custom_fields"}
          filter: |
            (
              $status := $translate([query.employment_status], [["active", "ACTIVE"], ["inactive", "TERMINATED"]]);
              $terms := [
                $status ? "status eq '" & $status & "'",
                query.work_email ? "work_email eq " & $quoteSql(query.work_email, "doubled"),
                query.updated_at.gte ? "updated_at ge " & $convertDate(query.updated_at.gte, {"to": "%Y-%m-%dT%H:%M:%S", "to_zone": "UTC"})
              ];
              $terms ? $join($terms, " and ")
            )
        filter: $not($query.employment_status = "pending") or status in ["INIT", "HIRED", "ACCEPTED"]
        response_mapping: &read_worker
          <<: &common
            id: id
            created_at: {from: created_at, format: datetime}
            updated_at: &updated_at {from: updated_at, format: datetime}
            custom_fields: &none {default: {}}
          employee_number: {from: number, format: string}
          first_name: user.name.given_name
          middle_name: user.name.middle_name
          last_name: user.name.family_name
          preferred_name: user.name.preferred_given_name
          name: $firstNonEmpty(user.display_name, user.name.formatted)
          work_email: work_email
          personal_email: personal_email
          work_phone: user.phone_numbers[type = "WORK"][0].value
          mobile_phone: user.phone_numbers[type = "MOBILE"][0].value
          job_title: title
          employment_status:
            from: status
            translate: [[null, null], [INIT, pending], [HIRED, pending], [ACCEPTED, pending], [ACTIVE, active], [TERMINATED, inactive], [ANY, other]]
          employment_type: &employment_type
            from: "[employment_type.type, employment_type.amount_worked]"
            translate:
              - [null, null, null]
              - [CONTRACTOR, ANY, contractor]
              - [ANY, FULL-TIME, full_time]
              - [ANY, PART-TIME, part_time]
              - [ANY, TEMPORARY, temporary]
              - [ANY, ANY, other]
          manager.id: manager_id
          department.id: department_id
          department.name: department.name
          company.id: legal_entity_id
          company.name: legal_entity.legal_name
          work_location.id: location.work_location_id
          start_date: {from: start_date, format: date}
          termination_date: {from: end_date, format: date}
          birth_date: {from: date_of_birth, format: date, sensitive: [date_of_birth]}
          home_address:
            from: |
              user.addresses[type = "HOME"][0]
                .{"street": street_address, "city": locality, "state": region, "postal_code": postal_code, "country": country}
            sensitive: [user.addresses]
          national_id: {from: "$firstNonEmpty(country_fields.us.ssn, country_fields.ca.sin)", sensitive: [country_fields]}
          # Unconfirmed: that a custom field has `name` and `value`.
          custom_fields: {from: "custom_fields[name]{name: value}", default: {}}
      get: {resource: workers, query_mapping: {expand: *related}, response_mapping: *read_worker}
    # Rippling gives the job that a worker holds now, or held last.
    employments:
      list:
        resource: workers
        query_schema: &by_change {type: object, properties: {updated_at: *since}}
        query_mapping:
          expand: &with_pay '"employment_type,department" & ("pay" in include ? ",compensation")'
          filter: 'query.updated_at.gte ? "updated_at ge " & $convertDate(query.updated_at.gte, {"to": "%Y-%m-%dT%H:%M:%S", "to_zone": "UTC"})'
        response_mapping: &read_job
          id: id
          employee.id: id
          job_title: title
          employment_type: *employment_type
          manager.id: manager_id
          department.id: department_id
          department.name: department.name
          work_location.id: location.work_location_id
          effective_date: {from: "$firstNonEmpty(title_effective_date, start_date)", format: date}
          end_date: {from: end_date, format: date}
          updated_at: *updated_at
          pay:
            from: |
              compensation ? compensation.(
                $day := salary_effective_date;
                (hourly_wage.value ? {"amount": hourly_wage, "period": "hour"} : {"amount": annual_compensation, "period": "year"})
                  [$boolean(amount.value)].{"rate": amount.value, "currency": amount.currency_type, "period": period, "day": $day}
              )
            fields: {rate: {from: rate, format: string}, currency: currency, period: period, effective_date: {from: day, format: date}}
            sensitive: true
          custom_fields: *none
        # The person's own data belongs to `employees`.
        reshape: &impersonal '$merge([response, {"remote_data": $omit(response.remote_data, "date_of_birth", "country_fields")}])'
      get: {resource: workers, query_mapping: {expand: *with_pay}, response_mapping: *read_job, reshape: *impersonal}
    groups:
      list:
        resource: &of_type [{resource: teams, query_param: type, query_param_value: team}, {resource: departments}]
        query_schema: {type: object, properties: {type: &group_type {type: string, enum: [department, team], default: department}, updated_at: *since}}
        # Rippling filters only workers by time.
        filter: &changed |
          $not($exists($query.updated_at) and updated_at) or $toMillis($convertDate(updated_at)) >= $toMillis($convertDate($query.updated_at.gte))
        response_mapping: &group
          id: id
          name: name
          type: {from: $query.type, default: department}
          parent_id: parent_id
          updated_at: *updated_at
          custom_fields: *none
      get: {resource: *of_type, query_schema: {type: object, properties: {type: *group_type}}, response_mapping: *group}
      create:
        resource: departments
        request_body_mapping: {name: {from: body.name, required: true}, parent_id: body.parent_id}
        response_mapping: *group
      # Rippling wants the name with every change.
      update:
        resource: departments
        before: [{name: current, run_if: $not($exists(body.name)), request: {resource: departments, id: id}}]
        request_body_mapping: {name: "body.name ?? steps.current.name", parent_id: body.parent_id}
        response_mapping: *group
    locations:
      list:
        resource: work_locations
        query_schema: *by_change
        filter: *changed
        response_mapping: &read_location
          <<: *common
          name: name
          address: |
            address ? address.{"street": street_address, "city": locality, "state": region, "postal_code": postal_code, "country": country}
      get: {resource: work_locations, response_mapping: *read_location}
    companies:
      list: &read_company
        resource: legal_entities
        response_mapping:
          id: id
          name: legal_name
          legal_name: legal_name
          tax_number: tax_identifier
          address: |
            physical_address
              ? physical_address.{"street": street_address, "city": locality, "state": region, "postal_code": postal_code, "country": country}
          custom_fields: *none
      get: *read_company
    time_off:
      list:
        resource: leave_requests
        query_schema:
          type: object
          properties:
            from: {<<: *date, description: Leave out requests that end before this day.}
            to: {<<: *date, description: Leave out requests that start after this day.}
            employee_id: *text
            status: {type: string, enum: [requested, approved, declined, cancelled]}
            updated_at: *since
        filter: *changed
        query_mapping:
          expand: &with_type {default: leave_type}
          filter: |
            (
              $terms := [
                query.employee_id ? "worker_id eq " & $quoteSql(query.employee_id, "doubled"),
                query.status ? "status eq '"
                  & $mapValues(query.status, {"requested": "PENDING", "approved": "APPROVED", "declined": "REJECTED", "cancelled": "CANCELED"}) & "'",
                query.from ? "end_date ge " & $convertDate(query.from, {"to": "date"}),
                query.to ? "start_date le " & $convertDate(query.to, {"to": "date"})
              ];
              $terms ? $join($terms, " and ")
            )
        response_mapping: &read_leave
          <<: *common
          employee.id: worker_id
          policy.id: leave_type_id
          policy.name: leave_type.name
          status:
            from: status
            translate: [[null, null], [PENDING, requested], [APPROVED, approved], [REJECTED, declined], [CANCELED, cancelled], [ANY, other]]
          start_date: {from: start_date, format: date}
          end_date: {from: end_date, format: date}
          amount: '$type(number_of_minutes_requested) = "number" ? number_of_minutes_requested / 60'
          unit: {default: hours}
          note: reason_for_leave
      get: {resource: leave_requests, query_mapping: {expand: *with_type}, response_mapping: *read_leave}
      create:
        resource: leave_requests
        request_body_mapping:
          worker_id: {from: body.employee.id, required: true}
          leave_type_id: body.policy.id
          status: {from: body.status, translate: {requested: PENDING, approved: APPROVED, declined: REJECTED, cancelled: CANCELED}, default: PENDING}
          start_date: {from: body.start_date, required: true}
          end_date: {from: body.end_date, required: true}
          reason_for_leave: body.note
        response_mapping: *read_leave
    time_off_types:
      list: {resource: leave_types, response_mapping: {id: id, name: name, custom_fields: *none}}
    time_off_balances:
      list:
        resource: leave_balances
        query_schema: {type: object, properties: {employee_id: *text}}
        query_mapping:
          expand: *with_type
          filter: 'query.employee_id ? "worker_id eq " & $quoteSql(query.employee_id, "doubled")'
        # Rippling's spec does not name the unit of a balance. An unlimited one is null.
        response_mapping:
          id: id
          employee.id: worker_id
          policy.id: leave_type_id
          policy.name: leave_type.name
          balance: balance_excluding_future_requests
          custom_fields: *none
