name: gusto
label: Gusto
description: Employees, contractors, departments and payrolls of a Gusto company.
base_url: https://{{host}}/v1
missing_list: error
allowed_hosts: [api.gusto.com, api.gusto-demo.com]
fields:
  company_id:
    label: Company UUID
    help_text: Signing in fills this in. For tokens that come from elsewhere, Gusto's token_info call shows it.
  host: {label: API host, help_text: Use api.gusto-demo.com for a demo company., default: api.gusto.com}
  client_id: {label: Client ID, help_text: It is on your application's page in Gusto's developer portal.}
  client_secret: {label: Client secret, help_text: It is beside the client ID., secret: true}
headers: {accept: application/json, x-gusto-api-version: "2025-06-15"}
# A refresh token works once, so pause refreshing here while another system still uses it.
auth:
  type: oauth2
  authorize_url: https://{{host}}/oauth/authorize
  token_url: https://{{host}}/oauth/token
  revoke_url: https://{{host}}/oauth/revoke
  revoke_body_format: json
  revoke_by: access_token
  body_format: json
  pkce: false
  keep_from_call: {company_id: {resource: token_info, path: resource.uuid}}
# Unconfirmed: the largest page.
pagination: {type: page, limit_param: per, max_limit: 100, default_limit: 100, total_pages_header: x-total-pages, id_path: uuid}
rate_limit:
  quota: {requests: 200, per: 1m}
health: {path: "/companies/{{company_id}}"}

resources:
  token_info:
    description: What the account's token is for.
    tags: [metadata]
    get: {path: /token_info}
  employees:
    description: Present and former employees.
    tags: [hr]
    list:
      path: /companies/{{company_id}}/employees
      query: &with_custom_fields {include: custom_fields}
      description: List employees, with their jobs and custom fields.
      query_schema:
        type: object
        properties:
          search_term: &search {type: string, description: Text to find in names.}
          onboarded_active: {type: boolean, description: Only those who can work today.}
          terminated_today: {type: boolean, description: Only those who have left.}
    get: {path: "/employees/{{id}}", query: *with_custom_fields, description: Get an employee.}
    create:
      method: POST
      path: /companies/{{company_id}}/employees
      description: Create an employee.
      body_schema:
        type: object
        required: [first_name, last_name]
        properties: &employee
          first_name: &text {type: string}
          last_name: *text
          email: {type: string, description: The personal address.}
          work_email: *text
    update:
      method: PUT
      path: /employees/{{id}}
      description: Change an employee.
      body_schema:
        type: object
        required: [version]
        properties: {<<: *employee, version: &version {type: string, description: The record's version as it was last read.}}
  jobs:
    description: The jobs that an employee holds, with their rates of pay.
    tags: [hr, payroll]
    list:
      path: /employees/{{query.employee_id}}/jobs
      description: List an employee's jobs. Pay needs the scope compensations:read.
      query_schema: {type: object, required: [employee_id], properties: {employee_id: *text, include: {enum: [all_compensations]}}}
  time_off_policies:
    description: The rules by which leave is earned.
    tags: [time_off]
    list:
      path: /companies/{{company_id}}/time_off_policies
      pagination: &whole {type: none, id_path: uuid}
      description: List time off policies, with each member's balance.
  time_off_requests:
    description: Requests to be away.
    tags: [hr, time_off]
    list:
      path: /companies/{{company_id}}/time_off_requests
      pagination: *whole
      description: List requests for time off that lie wholly between two days. It needs the scope time_off_requests:read.
      query_schema: {type: object, properties: {start_date: &date {type: string, format: date}, end_date: *date}}
  time_off_balances:
    list: {path: "/employees/{{query.employee_id}}", response_path: eligible_paid_time_off, missing_list: empty, pagination: none}
  company:
    description: The company itself.
    tags: [hr]
    list: {path: "/companies/{{company_id}}", pagination: none, response_shape: single, description: Give the company.}
  contractors:
    description: People and businesses that are paid outside payroll.
    tags: [hr]
    list:
      path: /companies/{{company_id}}/contractors
      description: List contractors.
      query_schema: {type: object, properties: {search_term: *search}}
    get: {path: "/contractors/{{id}}", description: Get a contractor.}
  departments:
    description: Groups of employees and contractors.
    tags: [hr]
    list: {path: "/companies/{{company_id}}/departments", pagination: *whole, description: List departments.}
    get: {path: "/departments/{{id}}", description: Get a department.}
    create:
      method: POST
      path: /companies/{{company_id}}/departments
      description: Create a department.
      body_schema: {type: object, required: [title], properties: {title: *text}}
    update:
      method: PUT
      path: /departments/{{id}}
      description: Rename a department.
      body_schema: {type: object, required: [version], properties: {title: *text, version: *version}}
  locations:
    description: The company's addresses.
    tags: [hr]
    list: {path: "/companies/{{company_id}}/locations", description: List locations.}
    get: {path: "/locations/{{id}}", description: Get a location.}
  payrolls:
    description: Runs of pay.
    tags: [payroll]
    list:
      path: /companies/{{company_id}}/payrolls
      pagination: {id_path: payroll_uuid}
      description: List payrolls whose pay period lies between two days.
      query_schema:
        type: object
        properties:
          start_date: *date
          end_date: *date
          include: {type: string, description: "Such as totals."}
          payroll_types: {type: string, description: "Any of regular, off_cycle and external. Gusto's default is regular."}
    get:
      path: /companies/{{company_id}}/payrolls/{{id}}
      query: {per: 100}
      # A payroll holds one page of people. A full page that does not say it is the only one may not be.
      error: |
        status < 300 and ($number(headers.`x-total-pages`) ?? ($count(body.employee_compensations) < 100 ? 1 : 2)) > 1
          ? {"status": 502, "message": "Gusto sent only part of this payroll; list payroll_compensations with its payroll_id"}
      description: Get a payroll of up to 100 people, with each one's pay. For more, list payroll_compensations.
  payroll_compensations:
    description: What each employee was paid in one payroll.
    tags: [payroll]
    list:
      path: /companies/{{company_id}}/payrolls/{{query.payroll_id}}
      response_path: employee_compensations
      pagination: {id_path: employee_uuid, short_page_ends: true}
      description: List each employee's pay in a payroll of any size.
      query_schema:
        type: object
        required: [payroll_id]
        properties: {payroll_id: *text, include: {type: string, description: "Any of benefits, deductions and taxes."}}

unified:
  hris:
    employees:
      list:
        query_schema:
          type: object
          properties: {search: *search, employment_status: {type: string, enum: [active, pending, inactive]}}
        query_mapping:
          search_term: query.search
          onboarded_active: query.employment_status = "active" ? true
          terminated_today: query.employment_status = "inactive" ? true
          include: &with_address '"home_address" in include ? "custom_fields,current_home_address"'
        filter: |
          $not($exists($query.employment_status)) or $query.employment_status =
            (
              $start := $firstNonEmpty(hired_at, jobs[primary = true][0].hire_date);
              terminated = true and $not(terminations[-1].active = false) ? "inactive"
                : onboarded = false or ($start and $substring($start, 0, 10) > $substring($now(), 0, 10)) ? "pending"
                : "active"
            )
        response_mapping: &read_employee
          id: uuid
          employee_number: employee_code
          first_name: first_name
          middle_name: middle_initial
          last_name: last_name
          preferred_name: preferred_first_name
          name: 'first_name and last_name ? first_name & " " & last_name : $firstNonEmpty(first_name, last_name)'
          work_email: work_email
          personal_email: email
          mobile_phone: phone
          job_title: jobs[primary = true][0].title ?? title
          # A termination that is not `active` is still to come.
          employment_status: |
            (
              $start := $firstNonEmpty(hired_at, jobs[primary = true][0].hire_date);
              terminated = true and $not(terminations[-1].active = false) ? "inactive"
                : onboarded = false or ($start and $substring($start, 0, 10) > $substring($now(), 0, 10)) ? "pending"
                : "active"
            )
          employment_type:
            from: current_employment_status
            translate:
              - [null, null]
              - [full_time, full_time]
              - [part_time_under_twenty_hours, part_time]
              - [part_time_twenty_plus_hours, part_time]
              - [seasonal, temporary]
              - [variable, other]
              - [ANY, other]
          manager.id: manager_uuid
          department.id: department_uuid
          department.name: department
          company.id: company_uuid
          work_location.id: jobs[primary = true][0].location_uuid
          start_date: {from: "$firstNonEmpty(hired_at, jobs[primary = true][0].hire_date)", format: date}
          # Someone who was hired again keeps their earlier terminations.
          termination_date: {from: "terminated = false and terminations[-1].active = true ? null : terminations[-1].effective_date", format: date}
          birth_date: {from: date_of_birth, format: date, sensitive: true}
          home_address:
            from: |
              current_home_address
                ? current_home_address.{"street": street_2 ? $join([street_1, street_2][$boolean($)], "\n") : street_1,
                  "city": city, "state": state, "postal_code": zip, "country": country}
            sensitive: true
          custom_fields: {from: "custom_fields[name]{name: value}", default: {}}
      get: {query_mapping: {include: *with_address}, response_mapping: *read_employee}
      create:
        request_body_mapping: &write_employee |
          (
            $keys(body)[$ in ["name", "employee_number", "work_phone", "mobile_phone", "job_title", "employment_status",
              "employment_type", "manager", "department", "work_location", "start_date", "termination_date", "custom_fields"]]
              .$error("`" & $ & "` cannot be set here");
            $merge([body.{
              "first_name": first_name, "last_name": last_name, "email": personal_email, "work_email": work_email,
              "preferred_first_name": preferred_name, "date_of_birth": birth_date
            }, {"version": steps.current.version}, body.remote_data])
          )
        response_mapping: *read_employee
      # Gusto takes a change only with the record's present version.
      update:
        before: [{name: current, request: {resource: employees, id: id}}]
        request_body_mapping: *write_employee
        response_mapping: *read_employee
    employments:
      list:
        resource: jobs
        query_schema: &of_employee {type: object, required: [employee_id], properties: {employee_id: *text}}
        query_mapping:
          employee_id: &employee_id {from: query.employee_id, required: true}
          include: '"pay" in include ? "all_compensations"'
        response_mapping:
          id: uuid
          employee.id: employee_uuid
          job_title: title
          work_location.id: location_uuid
          effective_date: {from: hire_date, format: date}
          pay:
            from: compensations
            fields:
              rate: {from: rate, format: string}
              currency: {default: USD}
              period:
                from: payment_unit
                translate: [[null, null], [Hour, hour], [Week, week], [Month, month], [Year, year], [Paycheck, paycheck], [ANY, other]]
              effective_date: {from: effective_date, format: date}
            sensitive: [rate, compensations]
          custom_fields: &none {default: {}}
    # A location has no name, only an address.
    locations:
      list:
        query_schema: {type: object, properties: {updated_at: {type: object, properties: {gte: {type: string, format: date-time}}}}}
        filter: |
          $not($exists($query.updated_at) and updated_at) or $toMillis($convertDate(updated_at)) >= $toMillis($convertDate($query.updated_at.gte))
        response_mapping: &read_location
          id: uuid
          address.street: 'street_2 ? $join([street_1, street_2][$boolean($)], "\n") : street_1'
          address.city: city
          address.state: state
          address.postal_code: zip
          address.country: country
          phone: phone_number
          active: active
          created_at: {from: created_at, format: datetime}
          updated_at: {from: updated_at, format: datetime}
          custom_fields: *none
      get: {response_mapping: *read_location}
    companies:
      list:
        resource: company
        response_mapping: {id: uuid, name: "trade_name ? trade_name : name", legal_name: name, tax_number: ein, custom_fields: *none}
    # Gusto's own filter leaves out a request that reaches over an end of the period.
    time_off:
      list:
        resource: time_off_requests
        query_schema:
          type: object
          properties:
            from: {<<: *date, description: Leave out requests that end before this day.}
            to: {<<: *date, description: Leave out requests that start after this day.}
            employee_id: *text
            status: {type: string, enum: [requested, approved, declined]}
        filter: |
          (
            $days := [$keys(days)];
            ($not($exists($query.from)) or $exists($days[$ >= $substring($query.from, 0, 10)]))
              and ($not($exists($query.to)) or $exists($days[$ <= $substring($query.to, 0, 10)]))
              and ($not($exists($query.employee_id)) or employee.uuid = $query.employee_id)
              and ($not($exists($query.status)) or $query.status = (status = "pending" ? "requested" : status = "consumed" ? "approved" : status))
          )
        response_mapping:
          id: uuid
          employee.id: employee.uuid
          employee.name: employee.full_name
          policy.id: policy_uuid
          policy.name: $firstNonEmpty(policy_type, request_type)
          status:
            from: status
            translate: [[null, null], [pending, requested], [approved, approved], [consumed, approved], [declined, declined], [ANY, other]]
          # `days` has the hours of each day, by its date.
          start_date: $sort($keys(days))[0]
          end_date: $sort($keys(days))[-1]
          amount: $round($sum(days.*[$boolean($)].$number()), 3)
          unit: {default: hours}
          note: employee_note
          custom_fields: *none
    time_off_types:
      list:
        resource: time_off_policies
        response_mapping: {id: uuid, name: name, unit: {default: hours}, custom_fields: *none}
    time_off_balances:
      list:
        query_schema: *of_employee
        query_mapping: {employee_id: *employee_id}
        response_mapping:
          id: '$query.employee_id & ":" & (policy_uuid ? policy_uuid : name)'
          employee.id: $query.employee_id
          policy.id: policy_uuid
          policy.name: $firstNonEmpty(policy_name, name)
          balance: {from: accrual_balance, format: number}
          unit: {default: hours}
          custom_fields: *none
    groups:
      list:
        resource: departments
        response_mapping: &read_department
          id: uuid
          name: title
          type: {default: department}
          custom_fields: {default: {}}
      get: {resource: departments, response_mapping: *read_department}
      create:
        resource: departments
        request_body_mapping: {title: {from: body.name, required: true}}
        response_mapping: *read_department
      update:
        resource: departments
        before: [{name: current, request: {resource: departments, id: id}}]
        request_body_mapping: {title: body.name, version: steps.current.version}
        response_mapping: *read_department
# The signature is from secondary sources. Unconfirmed: that it is hex.
# One token signs for all companies: save it as the OAuth app's webhook_secret.
webhook:
  verify: {type: hmac, secret: "{{webhook_secret}}", header: x-gusto-signature}
  handshake: body.verification_token
  events: 'body[event_type].{"id": uuid, "event": "gusto:" & event_type, "data": $}'
  account: {value: body.resource_uuid, field: company_id}
