name: hibob
label: HiBob
description: People, their history and their time off in Bob.
base_url: https://{{host}}/v1
missing_list: error
allowed_hosts: [api.hibob.com, api.sandbox.hibob.com]
fields:
  service_user_id:
    label: Service user ID
    help_text: In Bob's settings, create a service user, and put it in a permission group that can see people's data.
    placeholder: SERVICE-12345
  api_key: {label: Service user token, help_text: "Bob shows it once, when the service user is made.", secret: true}
  host: {label: API host, help_text: Use api.sandbox.hibob.com for a sandbox., default: api.hibob.com}
  webhook_secret:
    label: Webhook secret
    secret: true
    required: false
    help_text: Only for webhooks. It is on the page of the webhook in Bob.
headers: {accept: application/json}
auth: {type: basic, username: "{{service_user_id}}", password: "{{api_key}}"}
health: {path: /company/people/fields}

resources:
  people:
    description: Employees. Bob leaves out, without a word, any field that the service user may not see.
    tags: [hr]
    list:
      method: POST
      path: /people/search
      body:
        fields: "{{query.fields?:}}"
        filters: "{{query.filters?:}}"
        showInactive: "{{query.showInactive:bool?:false}}"
        humanReadable: APPEND
      response_path: employees
      pagination: {type: none, id_path: id}
      description: List people. The labels of list fields are under humanReadable.
      query_schema:
        type: object
        properties:
          fields: &fields {type: array, items: &text {type: string}, description: Up to 400 field ids such as work.department.}
          showInactive: {type: boolean, description: Also list those who have left or not yet started.}
          filters:
            type: array
            items:
              type: object
              properties: {fieldPath: {enum: [root.id, root.email]}, operator: {enum: [equals]}, values: {type: array, items: *text}}
    get:
      method: POST
      path: /people/{{id}}
      body: {fields: "{{query.fields?:}}", humanReadable: APPEND}
      description: Get a person by id or by email address.
      query_schema: {type: object, properties: {fields: *fields}}
    create:
      method: POST
      path: /people
      description: Create a person. It needs email, firstName, surname, work.site and work.startDate.
      body_schema: &person
        type: object
        properties:
          email: *text
          firstName: *text
          surname: *text
          work: {type: object, properties: {site: *text, startDate: &date {type: string, format: date}}}
    update: {method: PUT, path: "/people/{{id}}", description: "Change a person's fields. Title, department, site and manager change in work_entries.", body_schema: *person}
  fields:
    description: The fields that a person can have.
    tags: [metadata]
    list: {path: /company/people/fields, description: "List the fields of people, custom ones among them."}
  named_lists:
    description: The choices of list fields.
    tags: [metadata]
    get: {path: "/company/named-lists/{{id}}", description: "Get a list by its name, such as department or site."}
  list_items:
    list: {path: "/company/named-lists/{{query.list}}", response_path: items, pagination: {type: none, id_path: id}}
  work_entries:
    description: One person's titles, departments, sites and managers, each from its effective date.
    tags: [hr]
    list:
      <<: &of_person
        response_path: values
        pagination: {type: none, id_path: id}
        query_schema: {type: object, required: [employee_id], properties: {employee_id: *text}}
      path: /people/{{query.employee_id}}/work
      description: List a person's work entries.
    create:
      method: POST
      path: /people/{{body.employee_id}}/work
      body: "{{body.entry}}"
      description: Add a work entry. It must hold every column, also those that do not change.
      body_schema:
        type: object
        required: [employee_id, entry]
        properties:
          employee_id: *text
          entry:
            type: object
            required: [effectiveDate]
            properties:
              {effectiveDate: *date, title: *text, department: *text, siteId: {type: integer}, reportsTo: {type: object, properties: {id: *text}}}
  salaries:
    description: One person's base pay, each rate from its effective date.
    tags: [payroll]
    list: {<<: *of_person, path: "/people/{{query.employee_id}}/salaries", description: List a person's salaries.}
  work_history:
    description: Changes of title, department, site and manager.
    tags: [hr]
    list:
      <<: &table
        response_path: results
        # Unconfirmed: that people who cannot be read are named in `errors` of a 200.
        error: |
          status < 300 and $boolean(body.errors) ? {"status": 502, "message": "Bob left some people out; see `errors` in raw_response"}
        pagination:
          {type: cursor, cursor_param: cursor, cursor_path: response_metadata.next_cursor, limit_param: limit, max_limit: 200}
        query_schema: {type: object, properties: {employeeIds: {type: string, description: Ids with commas between them.}}}
      path: /bulk/people/work
      description: List each person's work history.
  employment_history:
    description: Changes of contract and working pattern.
    tags: [hr]
    list: {<<: *table, path: /bulk/people/employment, description: List each person's employment history.}
  whos_out:
    description: The time off of active people.
    tags: [hr, time_off]
    list:
      path: /timeoff/whosout
      response_path: outs
      description: List who is away between two days.
      query_schema:
        type: object
        required: [from, to]
        properties: {from: *date, to: *date, includeHourly: {type: boolean}, includePending: {type: boolean}, includePrivate: {type: boolean}}
  time_off_changes:
    description: Requests for time off that were made, changed or cancelled.
    tags: [time_off]
    list:
      path: /timeoff/requests/changes
      response_path: changes
      description: List changes to requests for time off since a moment.
      query_schema: {type: object, required: [since], properties: {since: {type: string, format: date-time}}}
  time_off_types:
    description: Kinds of leave, by name.
    tags: [time_off]
    list: {path: /timeoff/policy-types, response_path: policyTypes, description: List the names of the policy types.}
  time_off_balances:
    description: What people have left of a kind of leave.
    tags: [time_off]
    list:
      path: /timeoff/employees/{{query.employee_id}}/balance
      response_shape: single
      description: Give a person's balance of one policy type on one day.
      query_schema: {type: object, required: [employee_id, policyType, date], properties: {employee_id: *text, policyType: *text, date: *date}}

unified:
  hris:
    employees:
      list:
        resource: people
        # Bob sends only the fields that a call names, and at most 400.
        before: &find_fields
          - {name: fields, request: {resource: fields}}
          - {name: custom, expression: '[steps.fields.id[$contains($, /(^|\.)custom(Columns)?\./)]]'}
          - {name: listed, expression: '($custom := steps.custom; [steps.fields[id in $custom and $contains(type & "", "list")].id])'}
          - name: wanted
            expression: |
              ["root.id", "root.firstName", "root.surname", "root.displayName", "root.email", "root.creationDateTime",
                "home.privateEmail", "home.mobilePhone", "work.employeeIdInCompany", "work.workPhone", "work.title",
                "work.department", "work.site", "work.siteId", "work.startDate", "work.reportsTo", "internal.status",
                "internal.lifecycleStatus", "internal.terminationDate", "payroll.employment.contract", steps.custom,
                "birth_date" in include ? "personal.birthDate",
                "home_address" in include
                  ? ["line1", "line2", "city", "usaState", "postCode", "country"].("address." & $),
                "national_id" in include ? ["ssn", "nin", "identificationNumber"].("financial." & $)]
        query_schema: {type: object, properties: {work_email: *text, employment_status: {type: string, enum: [active, pending, on_leave, inactive]}}}
        query_mapping:
          fields: steps.wanted
          showInactive: $not(query.employment_status = "active")
          filters: 'query.work_email ? [{"fieldPath": "root.email", "operator": "equals", "values": [query.work_email]}]'
        filter: |
          $not($exists($query.employment_status)) or $query.employment_status =
            (
              $stage := $replace($lowercase(internal.lifecycleStatus & ""), /[^a-z]/, "");
              $contains($stage, "leave") ? "on_leave"
                : $stage = "hired" ? "pending"
                : $stage = "terminated" ? "inactive"
                : $lowercase(internal.status & "")[$ in ["active", "inactive"]]
            )
        response_mapping: &read_person
          id: {from: id, format: string}
          employee_number: {from: work.employeeIdInCompany, format: string}
          first_name: firstName
          last_name: surname
          name: displayName
          work_email: email
          personal_email: home.privateEmail
          work_phone: work.workPhone
          mobile_phone: home.mobilePhone
          job_title: $firstNonEmpty(humanReadable.work.title, work.title)
          # `internal.status` says only whether a person can sign in, which someone on leave may or may not.
          # Unconfirmed: the words for a contract.
          employment_status: |
            (
              $stage := $replace($lowercase(internal.lifecycleStatus & ""), /[^a-z]/, "");
              $contains($stage, "leave") ? "on_leave"
                : $stage = "hired" ? "pending"
                : $stage = "terminated" ? "inactive"
                : $lowercase(internal.status & "")[$ in ["active", "inactive"]]
            )
          employment_type:
            from: payroll.employment.contract
            format: lowercase
            translate:
              - [BLANK, null]
              - [full time, full_time]
              - [full-time, full_time]
              - [part time, part_time]
              - [part-time, part_time]
              - [ANY, other]
          manager.id: {from: work.reportsTo.id, format: string}
          manager.name: work.reportsTo.displayName
          department.id: {from: work.department, format: string}
          department.name: humanReadable.work.department
          work_location.id: {from: work.siteId, format: string}
          work_location.name: $firstNonEmpty(humanReadable.work.site, work.site)
          start_date: {from: work.startDate, format: date}
          termination_date: {from: internal.terminationDate, format: date}
          created_at: {from: creationDateTime, format: datetime}
          # Unconfirmed: the ids of the address and of national numbers.
          birth_date: {from: personal.birthDate, format: date, sensitive: true}
          home_address:
            from: |
              address ? address.{"street": line2 ? $join([line1, line2][$boolean($)], "\n") : line1,
                "city": city, "state": usaState, "postal_code": postCode, "country": country}
            sensitive: true
          national_id: {from: "$removeEmptyItems([financial.ssn, financial.nin, financial.identificationNumber])[0]", format: string, sensitive: true}
          # A list field holds the id of its choice, and the label is under humanReadable.
          custom_fields: |
            (
              $person := $;
              $read := function($from, $id) { $reduce($split($id, "."), function($part, $key) { $part ? $lookup($part, $key) }, $from ?? null) };
              $merge([$steps.custom.{$: ($ in $steps.listed ? $read($person.humanReadable, $)) ?? $read($person, $)}])
            )
      get:
        resource: people
        before: *find_fields
        query_mapping: &name_fields '{"fields": steps.wanted}'
        response_mapping: *read_person
      # An update answers with nothing, so the record is read back.
      create: &write_person
        resource: people
        before: *find_fields
        request_body_mapping: |
          body.(
            $keys($)[$ in ["employment_status", "employment_type", "termination_date"]].$error("`" & $ & "` cannot be set here");
            $exists($id) ? $keys($)[$ in ["job_title", "department", "manager", "work_location"]]
              .$error("`" & $ & "` is in Bob's work table; to change it, create an entry of hris/employments");
            $assert($not($exists($id) and $exists(start_date)), "`start_date` cannot be changed here");
            $assert($not($exists(custom_fields)), "Send custom fields in remote_data, nested as Bob has them");
            $work := {"startDate": start_date, "site": work_location.name, "title": job_title, "department": department.id,
              "workPhone": work_phone, "employeeIdInCompany": employee_number, "reportsTo": manager.{"id": id}};
            $home := {"privateEmail": personal_email, "mobilePhone": mobile_phone};
            $work := $merge([$work, remote_data.work]);
            $home := $merge([$home, remote_data.home]);
            $merge([remote_data, {
              "email": work_email, "firstName": first_name, "surname": last_name, "displayName": name,
              "work": $keys($work) ? $work, "home": $keys($home) ? $home
            }])
          )
        after: [{name: response, request: {resource: people, id: "id ?? response.id", query: *name_fields}}]
        response_mapping: *read_person
        # A read can lag a write by 20 seconds, so what was sent outweighs what was read back.
        reshape: |
          $merge([response, $pick($body, "employee_number", "first_name", "last_name", "name", "work_email", "personal_email",
            "work_phone", "mobile_phone", "start_date")])
      update: *write_person
    employments:
      list:
        resource: work_entries
        before:
          - &titles {name: titles, request: {resource: list_items, query: {list: title}}}
          - &departments {name: departments, request: {resource: list_items, query: {list: department}}}
          - {name: rates, run_if: '"pay" in include', request: {resource: salaries, query: {employee_id: "{{query.employee_id}}"}}}
        query_schema: {type: object, required: [employee_id], properties: {employee_id: *text}}
        query_mapping: {employee_id: {from: query.employee_id, required: true}}
        # A person has one entry for each effective date.
        response_mapping: &read_entry
          id: ($query.employee_id ?? $body.employee.id) & ":" & effectiveDate
          employee.id: {from: "$query.employee_id ?? $body.employee.id", format: string}
          job_title: '($id := title; ($id ? $steps.titles[$string(id) = $id][0].name) ?? $id)'
          manager.id: {from: reportsTo.id, format: string}
          manager.name: reportsTo.displayName
          department.id: {from: department, format: string}
          department.name: '($id := department; $id ? $steps.departments[$string(id) = $id][0].name)'
          work_location.id: {from: siteId, format: string}
          work_location.name: site
          effective_date: {from: effectiveDate, format: date}
          end_date: {from: endEffectiveDate, format: date}
          pay:
            from: |
              (
                $start := effectiveDate ? effectiveDate : "";
                $end := endEffectiveDate ? endEffectiveDate : "9999";
                $rates := [$steps.rates[effectiveDate and effectiveDate <= $end]^(effectiveDate)];
                $exists($steps.rates) ? [$rates[effectiveDate <= $start][-1], $rates[effectiveDate > $start]]
              )
            fields:
              rate: {from: base.value, format: string}
              currency: base.currency
              period:
                from: payPeriod
                format: lowercase
                translate:
                  [[BLANK, null], [hourly, hour], [daily, day], [weekly, week], [monthly, month], [quarterly, quarter], [annual, year], [ANY, other]]
              effective_date: {from: effectiveDate, format: date}
            sensitive: true
          custom_fields: &none {default: {}}
      # A new entry must hold every column, so those that do not change are copied from the entry before it.
      create:
        resource: work_entries
        before:
          - *titles
          - *departments
          - {name: entries, request: {resource: work_entries, query: {employee_id: "{{body.employee.id}}"}}}
          - name: entry
            expression: |
              (
                $day := body.effective_date ?? "";
                $earlier := (steps.entries[effectiveDate <= $day]^(effectiveDate))[-1];
                $title := body.job_title;
                $merge([
                  $earlier.{"title": title, "department": department, "reportsTo": reportsTo[$boolean(id)].{"id": id}, "customColumns": customColumns},
                  $exists(body.work_location) ? {} : $earlier.{"siteId": siteId, "site": site},
                  body.{
                    "effectiveDate": effective_date, "title": $string($steps.titles[name = $title][0].id) ?? $title,
                    "department": department.id, "reportsTo": manager ? manager.{"id": id} : manager,
                    "siteId": $number(work_location.id), "site": work_location.name
                  },
                  body.remote_data
                ])
              )
        request_body_mapping:
          employee_id: {from: body.employee.id, required: true}
          entry: steps.entry
          entry.effectiveDate: {from: body.effective_date, required: true}
        # Bob answers with nothing, and a read would lag.
        after: [{name: response, expression: steps.entry}]
        response_mapping: *read_entry
    groups:
      list:
        resource: list_items
        query_mapping: {list: {default: department}}
        response_mapping:
          <<: &read_item
            id: {from: id, format: string}
            name: name
            active: {from: archived, translate: [[true, false], [false, true]]}
            custom_fields: *none
          type: {default: department}
    locations:
      list: {resource: list_items, query_mapping: {list: {default: site}}, response_mapping: *read_item}
    # A policy type has only its name.
    time_off_types:
      list:
        response_mapping: {id: response, name: response, custom_fields: *none}
    time_off_balances:
      list:
        query_schema: {type: object, required: [employee_id, policy_id], properties: {employee_id: *text, policy_id: *text, date: *date}}
        query_mapping:
          employee_id: {from: query.employee_id, required: true}
          policyType: {from: query.policy_id, required: true}
          date: {from: "query.date ?? $now()", format: date}
        response_mapping:
          id: $query.employee_id & ":" & $query.policy_id
          employee.id: {from: $query.employee_id, format: string}
          policy.id: $query.policy_id
          policy.name: policy
          balance: totalBalanceAsOfDate
          used: "$type(totalTaken) = 'number' ? $abs(totalTaken)"
          date: {from: pointInTime, format: date}
          custom_fields: *none
    time_off:
      list:
        resource: [{resource: time_off_changes, query_param: updated_at}, {resource: whos_out}]
        query_schema:
          type: object
          description: Send `from` and `to`, or `updated_at`.
          properties:
            from: {<<: *date, description: Leave out requests that end before this day.}
            to: {<<: *date, description: Leave out requests that start after this day.}
            employee_id: *text
            include_private: {type: boolean, description: "With `from` and `to`, also list private kinds of leave. It needs its own permission."}
            updated_at:
              type: object
              description: One record for each change since then, so a request can come more than once.
              properties: {gte: {type: string, format: date-time}}
        query_mapping: |
          $exists(query.updated_at) ? (
            $assert($not($exists(query.from) or $exists(query.to)), "Filter by `from` and `to` or by `updated_at`, not both");
            {"since": $convertDate(query.updated_at.gte), "includePending": true}
          ) : (
            $assert($exists(query.from) and $exists(query.to), "`from` and `to` are required, unless `updated_at` is given");
            {"from": $convertDate(query.from, {"to": "date"}), "to": $convertDate(query.to, {"to": "date"}), "includeHourly": true, "includePending": true,
              "includePrivate": query.include_private}
          )
        filter: $not($exists($query.employee_id)) or $string(employeeId) = $query.employee_id
        response_mapping:
          id: {from: requestId, format: string}
          employee.id: {from: employeeId, format: string}
          employee.name: employeeDisplayName
          policy.id: policyType
          policy.name: policyTypeDisplayName
          status:
            from: $firstNonEmpty(changeType, status)
            format: lowercase
            translate:
              - [null, null]
              - [approved, approved]
              - [created, approved]
              - [pending, requested]
              - [pending_approval, requested]
              - [declined, declined]
              - [disapproved, declined]
              - [canceled, cancelled]
              - [cancelled, cancelled]
              - [deleted, cancelled]
              - [ANY, other]
          start_date: {from: "$firstNonEmpty(startDate, date)", format: date}
          end_date: {from: "$firstNonEmpty(endDate, date)", format: date}
          amount: {from: "$firstNonEmpty(totalDuration, totalCost)", format: number}
          unit: {from: durationUnit, translate: [[null, null], [days, days], [hours, hours], [ANY, other]]}
          custom_fields: *none
# The signature is from secondary sources. Bob's first ping may come before its secret is known.
webhook:
  verify: {type: hmac, algorithm: sha512, secret: "{{webhook_secret}}", header: bob-signature, encoding: base64}
  handshake: '"ping"'
  events: 'body[type].{"event": "hibob:" & type, "data": $}'
