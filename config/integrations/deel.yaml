name: deel
label: Deel
description: People, their contracts and their time off, in Deel's REST API.
base_url: https://{{host}}/rest/v2
allowed_hosts: [api.letsdeel.com, api-staging.letsdeel.com, api-sandbox.demo.deel.com, app.deel.com, demo.deel.com]
fields:
  api_key:
    label: API token
    help_text: In Deel, open More, Developer, Access Tokens. Make an organization token that may read people, organizations and time off.
    secret: true
  host: {label: API host, help_text: Use api-sandbox.demo.deel.com for a sandbox., default: api.letsdeel.com}
  client_id: {label: Client ID, help_text: "In Deel, open More, Developer, Apps, and create an organization app."}
  client_secret: {label: Client secret, help_text: Deel shows it once beside the client ID., secret: true}
  sign_in_host: {label: Sign-in host, help_text: Use demo.deel.com for a sandbox., default: app.deel.com}
  scopes:
    label: Scopes
    help_text: Add people:write and time-off:write to change records.
    default: people:read organizations:read accounting:read legal-entity:read contracts:read time-off:read
headers: {accept: application/json}
auth:
  - {type: bearer, label: API token, token: "{{api_key}}"}
  # A refresh token works once, so pause refreshing here while another system still uses it.
  - type: oauth2
    label: Sign in to Deel
    authorize_url: https://{{sign_in_host}}/oauth2/authorize
    token_url: https://{{sign_in_host}}/oauth2/tokens
    client_auth: basic
    pkce: false
    scopes: "{{scopes}}"
    headers: {x-client-id: "{{client_id}}"}
missing_list: error
rate_limit:
  quota: {requests: 5, per: 1s}
health: {path: /people, query: {limit: 1}}

resources:
  people:
    description: Employees and contractors, present and former.
    tags: [hr]
    list:
      path: /people
      query: {sort_by: id}
      response_path: data
      pagination: {type: offset, limit_param: limit, max_limit: 100, default_limit: 100, total_path: page.total_rows, id_path: id}
      description: List people, each with their contracts.
      query_schema: {type: object, properties: {search: {type: string, description: A part of a name.}}}
    get: {path: "/people/{{id}}", query: {include_custom_fields: true}, response_path: data, description: Get a person with their custom fields.}
    create:
      method: POST
      path: /people
      response_path: data
      description: Add an employee of one of your own legal entities.
      body_schema:
        type: object
        required: [data]
        properties: {data: {type: object, required: [client, employee, employment, compensation_details]}}
    update:
      method: PATCH
      path: /people/{{id}}/personal
      description: Change a person's names, emails, phone numbers or birth date.
      body_schema: &data {type: object, required: [data], properties: {data: {type: object}}}
    set_department:
      method: PUT
      path: /people/{{body.id}}/department
      body: {data: {department_id: "{{body.department_id}}"}}
      response_path: data
      description: Move a person to a department.
      body_schema: {type: object, required: [id, department_id], properties: {id: &text {type: string}, department_id: *text}}
    set_location:
      method: PUT
      path: /people/{{body.id}}/working-location
      body: {data: {working_location_id: "{{body.location_id:int}}"}}
      response_path: data
      description: Move a person to a working location.
      body_schema: {type: object, required: [id, location_id], properties: {id: *text, location_id: {type: integer}}}
  personal_details:
    description: Phone numbers, addresses and emergency contacts.
    tags: [hr]
    get: {path: "/people/{{id}}/personal", response_path: data, description: Get a person's personal details.}
  employments:
    description: The contracts of people, each with its `person`.
    tags: [hr]
    list:
      path: /people
      query: {sort_by: id, limit: 100}
      response_transform: |
        body[$type(data) = "array"].{
          "people": $count(data),
          "total": page.total_rows,
          "employments": [data.($person := $pick($, "id", "full_name", "department", "direct_manager", "work_location");
            employments[id].$merge([$, {"person": $person}]))]
        }
      response_path: employments
      pagination:
        type: dynamic
        next: '($offset := (previous.query.offset ?? 0) + body.people; body.people and $offset < (body.total ?? $offset + 1) ? {"query": {"offset": $offset}})'
      description: List the contracts of all people.
  contracts:
    description: Contracts of every type.
    tags: [hr]
    list:
      path: /contracts
      response_path: data
      pagination:
        {type: cursor, cursor_param: after_cursor, cursor_path: page.cursor, limit_param: limit, max_limit: 100, empty_page_ends: true, id_path: id}
      description: List contracts.
    get: {path: "/contracts/{{id}}", response_path: data, description: Get a contract.}
  departments:
    description: The parts of the company.
    tags: [hr]
    list: {path: /departments, response_path: data, description: List departments.}
  teams:
    description: What Deel's pages call groups.
    tags: [hr]
    list: {path: /teams, response_path: data, description: List teams.}
  cost_centers:
    description: The cost centers of a legal entity.
    tags: [hr]
    list:
      path: /legal-entities/{{query.company_id}}/cost-centers
      response_path: data
      description: List a legal entity's cost centers.
      query_schema: {type: object, required: [company_id], properties: {company_id: *text}}
  working_locations:
    description: Places of work.
    tags: [hr]
    list: {path: /working-locations, response_path: data, description: List working locations.}
  legal_entities:
    description: The companies that hire people.
    tags: [hr]
    list:
      path: /legal-entities
      response_path: data
      pagination: {type: cursor, cursor_param: cursor, cursor_path: page.cursor, limit_param: limit, max_limit: 100, empty_page_ends: true, id_path: id}
      description: List legal entities.
  time_offs:
    description: Requests to be away.
    tags: [hr, time_off]
    list: &requests
      path: /time_offs
      # Unconfirmed: the smallest and the largest page. So the size is fixed.
      query: {page_size: 100}
      response_path: data
      pagination: {type: cursor, cursor_param: next, cursor_path: next, has_more_path: has_next_page, id_path: id}
      description: List the requests of all people.
      query_schema: {type: object, properties: {updated_start_date: &time {type: string, format: date-time}}}
    create: {method: POST, path: /time_offs, description: Request time off. Deel may split it into several requests., body_schema: *data}
    update: {method: PATCH, path: "/time_offs/{{id}}", response_path: time_off, description: Change a request., body_schema: *data}
    delete: {method: DELETE, path: "/time_offs/{{id}}", description: Cancel a request.}
    review:
      method: POST
      path: /time_offs/review
      response_path: data
      description: Approve or reject requests. The reply names those that were not reviewed.
      body_schema:
        type: object
        required: [data]
        properties:
          data: {type: array, items: {type: object, required: [id, status], properties: {id: *text, status: {type: string, enum: [APPROVED, REJECTED]}}}}
  person_time_offs:
    description: One person's requests to be away.
    tags: [hr, time_off]
    list:
      <<: *requests
      path: /time_offs/profile/{{query.employee_id}}
      description: List a person's requests.
      query_schema: &of_employee {type: object, required: [employee_id], properties: {employee_id: *text}}
  time_off_types:
    description: The kinds of leave that a person's policies allow.
    tags: [time_off]
    list:
      path: /time_offs/profile/{{query.employee_id}}/policies
      response_transform: |
        body[$type(policies) = "array"].[policies.($policy := $pick($, "id", "name", "policy_allowances");
          time_off_types[id].$merge([$, {"policy": $policy}]))]
      description: List the kinds of leave that a person may take.
      query_schema: *of_employee
  entitlements:
    description: What a person has left under each policy.
    tags: [time_off]
    list:
      path: /time_offs/profile/{{query.employee_id}}/entitlements
      response_path: entitlements
      description: List a person's balances.
      query_schema: *of_employee

unified:
  hris:
    employees:
      list:
        resource: people
        query_schema:
          type: object
          properties:
            employment_status: {type: string, enum: [active, pending, inactive]}
            updated_at: &since {type: object, properties: {gte: *time}}
        filter: |
          ($not($exists($query.employment_status)) or $firstNonEmpty(person_status, hiring_status) in $lookup({
            "active": ["ACTIVE", "OFFBOARDING", "active", "offboarding"],
            "inactive": ["INACTIVE", "inactive"],
            "pending": ["NOT_STARTED", "draft", "in_review", "quote_requires_changes", "pending_invite", "invited",
              "onboarding", "onboarding_at_risk", "onboarding_overdue", "onboarded"]
          }, $query.employment_status))
          and ($not($query.updated_at.gte and updated_at)
            or $convertDate(updated_at, {"to": "millis"}) >= $convertDate($query.updated_at.gte, {"to": "millis"}))
        response_mapping: &read_person
          id: id
          employee_number: {from: worker_id, format: string}
          first_name: first_name
          last_name: last_name
          preferred_name: preferred_first_name
          name: full_name
          work_email: emails[type = "work"][0].value
          personal_email: emails[type = "personal"][0].value
          job_title: job_title
          # `person_status` covers all of a person's contracts. Someone who is offboarding still works.
          employment_status:
            from: $firstNonEmpty(person_status, hiring_status)
            format: lowercase
            translate:
              - [null, null]
              - [active, active]
              - [offboarding, active]
              - [inactive, inactive]
              - [not_started, pending]
              - [draft, pending]
              - [in_review, pending]
              - [quote_requires_changes, pending]
              - [pending_invite, pending]
              - [invited, pending]
              - [onboarding, pending]
              - [onboarding_at_risk, pending]
              - [onboarding_overdue, pending]
              - [onboarded, pending]
              - [ANY, other]
          # Deel does not say here whether an employee works full time.
          employment_type: &employment_type
            from: hiring_type
            translate: [[contractor, contractor], [hris_direct_contractor, contractor], [contractor_outside_deel, contractor], [ANY, null]]
          manager.id: direct_manager.id
          manager.name: direct_manager[first_name or last_name].$join($removeEmptyItems([first_name, last_name]), " ")
          department.id: department.id
          department.name: department.name
          company.id: client_legal_entity.id
          company.name: client_legal_entity.name
          work_location.name: work_location
          start_date: {from: start_date, format: date}
          termination_date: {from: "$firstNonEmpty(direct_employee_termination_last_day, completion_date)", format: date}
          birth_date: {from: birth_date, format: date, sensitive: [birth_date]}
          home_address:
            from: |
              addresses ? addresses[0].{"street": streetAddress, "city": locality, "state": region, "postal_code": postalCode, "country": country}
            sensitive: [addresses]
          created_at: &created_at {from: created_at, format: datetime}
          updated_at: &updated_at {from: updated_at, format: datetime}
          custom_fields: {from: "custom_fields[name]{name: value}", default: {}}
        # Pay belongs to `employments`.
        reshape: &without_pay |
          response.(remote_data.employments
            ? $merge([$, {"remote_data": $merge([remote_data, {"employments": [remote_data.employments.$omit($, "payment")]}])}])
            : $)
      get: {resource: people, response_mapping: *read_person, reshape: *without_pay}
      # An update answers with nothing, so the record is read back.
      update:
        resource: people
        request_body_mapping: |
          {"data": body.$merge([{
            "legal_first_name": first_name, "legal_last_name": last_name, "preferred_name": preferred_name,
            "work_email": work_email, "personal_email": personal_email, "date_of_birth": birth_date
          }, remote_data])}
        after: [{name: response, request: {resource: people, id: id}}]
        response_mapping: *read_person
        reshape: *without_pay
    # Deel keeps a department, a manager and a location for the person, so an ended contract has none.
    employments:
      list:
        response_mapping:
          id: id
          employee.id: person.id
          employee.name: person.full_name
          job_title: job_title
          employment_type: *employment_type
          manager.id: $not(is_ended = true) ? person.direct_manager.id
          department.id: $not(is_ended = true) ? person.department.id
          department.name: $not(is_ended = true) ? person.department.name
          work_location.name: $not(is_ended = true) ? person.work_location
          effective_date: {from: start_date, format: date}
          end_date: {from: "$firstNonEmpty(termination_last_day, completion_date)", format: date}
          pay:
            from: payment[$boolean(rate)]
            fields:
              rate: {from: rate, format: string}
              currency: currency
              period:
                from: scale
                format: lowercase
                translate:
                  - [BLANK, null]
                  - [hourly, hour]
                  - [daily, day]
                  - [weekly, week]
                  - [biweekly, paycheck]
                  - [semimonthly, paycheck]
                  - [monthly, month]
                  - [annual, year]
                  - [annually, year]
                  - [ANY, other]
            sensitive: [payment]
          custom_fields: &none {default: {}}
    groups:
      list:
        resource:
          - {resource: teams, query_param: type, query_param_value: team}
          - {resource: cost_centers, query_param: type, query_param_value: cost_center}
          - {resource: departments}
        query_schema:
          type: object
          properties:
            type: {type: string, enum: [department, team, cost_center], default: department}
            company_id: {type: string, description: The company whose cost centers to list.}
        query_mapping:
          company_id: |
            (query.type = "cost_center") = $exists(query.company_id) ? query.company_id : $error("Send `company_id` with `type=cost_center`, and only then")
        response_mapping:
          id: {from: id, format: string}
          name: $firstNonEmpty(name, cost_center_name)
          type: {from: $query.type, default: department}
          parent_id: parent
          updated_at: *updated_at
          custom_fields: *none
    locations:
      list: {resource: working_locations, response_mapping: {id: {from: id, format: string}, name: name, custom_fields: *none}}
    companies:
      list:
        resource: legal_entities
        response_mapping:
          id: id
          name: name
          legal_name: name
          tax_number: vat_id
          address: 'address ? address.{"street": street, "city": city, "state": state, "postal_code": zip, "country": country}'
          phone: phone
          custom_fields: *none
    time_off:
      list:
        resource: [{resource: person_time_offs, query_param: employee_id}, {resource: time_offs}]
        query_schema:
          type: object
          properties:
            from: {type: string, format: date, description: Leave out requests that end before this day.}
            to: {type: string, format: date, description: Leave out requests that start after this day.}
            employee_id: *text
            status: {type: string, enum: [requested, approved, declined, cancelled]}
            updated_at: *since
        query_mapping:
          employee_id: query.employee_id
          updated_start_date: {from: query.updated_at.gte, format: datetime}
        # Deel does not say whether its own filter by days keeps a request that only overlaps them.
        filter: |
          ($not($query.from and end_date) or $convertDate(end_date, {"to": "date"}) >= $convertDate($query.from, {"to": "date"}))
          and ($not($query.to and start_date) or $convertDate(start_date, {"to": "date"}) <= $convertDate($query.to, {"to": "date"}))
          and ($not($exists($query.status)) or status in $lookup(
            {"requested": "REQUESTED", "approved": ["APPROVED", "USED"], "declined": "REJECTED", "cancelled": "CANCELED"}, $query.status))
        response_mapping: &read_request
          # By Deel's spec, the reply to a create has the id only in the days of the request.
          id: $firstNonEmpty(id, time_off_dailies[0].time_off_id)
          employee.id: recipient_profile.hris_profile_id
          policy.id: time_off_type_id
          policy.name: time_off_type.name
          status:
            from: status
            translate:
              [[null, null], [REQUESTED, requested], [APPROVED, approved], [USED, approved], [REJECTED, declined], [CANCELED, cancelled], [ANY, other]]
          start_date: {from: start_date, format: date}
          end_date: {from: end_date, format: date}
          amount: {from: amount, format: number}
          unit: {from: entitlement_unit, translate: &units [[null, null], [HOUR, hours], [BUSINESS_DAY, days], [CALENDAR_DAY, days], [ANY, other]]}
          note: $firstNonEmpty(description, reason)
          created_at: *created_at
          updated_at: *updated_at
          custom_fields: *none
      create:
        resource: time_offs
        request_body_mapping:
          data.recipient_profile_id: {from: body.employee.id, required: true}
          data.time_off_type_id: {from: body.policy.id, required: true}
          data.start_date: {from: body.start_date, required: true}
          data.end_date: {from: body.end_date, required: true}
          data.description: body.note
          data.status: |
            $lookup({"requested": "REQUESTED", "approved": "APPROVED"}, body.status ?: "requested")
              ?? $error("`status` can be set only to requested or approved")
        after: [{name: response, expression: "response.time_offs[0]"}]
        response_mapping: *read_request
      delete: {resource: time_offs}
    time_off_types:
      list:
        query_schema: *of_employee
        query_mapping: &employee {employee_id: {from: query.employee_id, required: true}}
        response_mapping:
          id: id
          name: name
          unit: {from: "policy.policy_allowances[0].entitlement_unit", translate: *units}
          custom_fields: *none
    # A balance is a policy's, and is given for the policy's first kind of leave. An unlimited one is null.
    time_off_balances:
      list:
        resource: entitlements
        query_schema: {type: object, required: [employee_id], properties: {employee_id: *text, date: {type: string, format: date}}}
        query_mapping: {<<: *employee, tracking_period_date: {from: query.date, format: date}}
        response_mapping:
          id: '$query.employee_id & ":" & $firstNonEmpty(id, policy.id)'
          employee.id: $query.employee_id
          policy.id: policy.time_off_types[0].id
          policy.name: policy.name
          balance: {from: "$not(is_allowance_unlimited = true) ? available", format: number}
          used: {from: used, format: number}
          unit: {from: accrual_unit, translate: *units}
          custom_fields: *none
webhook:
  verify: {type: hmac, secret: "{{webhook_secret}}", header: x-deel-signature, signed: "POST{{raw_body}}"}
  events: 'body[data.meta.event_type].{"event": "deel:" & data.meta.event_type, "data": $}'
