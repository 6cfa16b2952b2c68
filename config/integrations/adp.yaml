name: adp
label: ADP Workforce Now
description: Workers, their organization and their time off, in ADP Workforce Now.
base_url: https://{{host}}
allowed_hosts: [api.adp.com, iat-api.adp.com, uat-api.adp.com, accounts.adp.com, iat-accounts.adp.com, uat-accounts.adp.com]
fields:
  client_id: {label: Client ID, help_text: "In ADP API Central, open your project, then Credentials."}
  client_secret: {label: Client secret, help_text: It is beside the client ID., secret: true}
  certificate:
    label: Client certificate
    help_text: In API Central, open Certificate, and download the one that ADP signed. Paste it as PEM.
  private_key: {label: Private key, help_text: "The key of that certificate, as PEM without a password.", secret: true}
  host: {label: API host, help_text: Use iat-api.adp.com for a test system., default: api.adp.com}
  sign_in_host: {label: Token host, help_text: Use iat-accounts.adp.com for a test system., default: accounts.adp.com}
headers: {accept: application/json}
auth:
  type: oauth2_client_credentials
  token_url: https://{{sign_in_host}}/auth/oauth/v2/token
  client_certificate: {cert: "{{certificate}}", key: "{{private_key}}"}
# ADP answers 204 where a list is empty, and past its end.
missing_list: error
pagination: {type: offset, offset_param: $skip, limit_param: $top, max_limit: 100, default_limit: 100}
# Unconfirmed: the quota, which depends on the contract.
rate_limit:
  quota: {requests: 300, per: 1m}
health: {path: /hr/v2/workers, query: {$top: 1, $select: workers/associateOID}}

resources:
  workers:
    description: Present and former workers. Birth dates, tax ids and pay are masked, unless `masked` is false.
    tags: [hr]
    list:
      path: /hr/v2/workers
      headers: &masking {accept: "application/json;masked={{query.masked?:true}}"}
      response_path: workers
      pagination: {id_path: associateOID}
      description: List workers.
      query_schema:
        type: object
        properties:
          $filter: {type: string, description: "One condition, such as workers/person/legalName/familyName1 eq 'Sample'."}
          masked: &masked {type: boolean}
    get:
      path: /hr/v2/workers/{{id}}
      headers: *masking
      response_path: workers.0
      description: Get a worker by associate OID.
      query_schema: &maskable {type: object, properties: {masked: *masked}}
    set_work_email:
      method: POST
      path: /events/hr/v1/worker.business-communication.email.change
      body:
        events:
          - data:
              eventContext: {worker: {associateOID: "{{body.id}}"}}
              transform: {worker: {businessCommunication: {email: {emailUri: "{{body.email}}"}}}}
      description: Change a worker's work email.
      body_schema: {type: object, required: [id, email], properties: {id: &text {type: string}, email: *text}}
  work_assignments:
    description: The positions of workers, each with its `worker`.
    tags: [hr]
    list:
      path: /hr/v2/workers
      headers: *masking
      query: {$top: 100}
      response_transform: |
        body[$type(workers) = "array"].{
          "workers": $count(workers),
          "assignments": [workers.($worker := {"associateOID": associateOID, "formattedName": person.legalName.formattedName};
            workAssignments[itemID].$merge([$, {"worker": $worker}]))]
        }
      response_path: assignments
      pagination: {type: dynamic, next: 'body.workers ? {"query": {"$skip": (previous.query.`$skip` ?? 0) + body.workers}}'}
      description: List the positions of all workers.
      query_schema: *maskable
  worker_events:
    description: Every change to a worker is an event, such as `worker.hire` or `worker.legal-name.change`.
    tags: [hr]
    get: {path: "/events/hr/v1/{{id}}/meta", description: Get the fields and codes that an event takes. The id is the event's name.}
    create:
      method: POST
      path: /events/hr/v1/{{query.event}}
      description: Send an event.
      query_schema: {type: object, required: [event], properties: {event: *text}}
      body_schema: {type: object, required: [events], properties: {events: {type: array, items: {type: object}}}}
  departments:
    description: Departments. A code is unique only within its company code.
    tags: [hr]
    list: &table
      path: /hcm/v1/validation-tables/departments
      response_path: listItems
      # Unconfirmed: that every such table is paged. One that is not comes twice.
      pagination: {repeats_last_page: true}
      description: List departments.
  business_units:
    description: Business units.
    tags: [hr]
    list: {<<: *table, path: /hcm/v1/validation-tables/business-units, description: List business units.}
  cost_centers:
    description: What Workforce Now calls cost numbers.
    tags: [hr]
    list: {<<: *table, path: /hcm/v1/validation-tables/cost-centers, description: List cost centers.}
  locations:
    description: Places of work.
    tags: [hr]
    list: {<<: *table, path: /hcm/v1/validation-tables/associate-work-locations, description: List work locations.}
  jobs:
    description: Job titles.
    tags: [hr]
    list: {<<: *table, path: /hcm/v1/validation-tables/jobs, description: List job titles.}
  time_off_entries:
    description: The days and periods of a worker's requests to be away, each with its `request`.
    tags: [hr, time_off]
    list:
      path: /time/v2/workers/{{query.employee_id}}/time-off-details/time-off-requests
      response_transform: |
        body.paidTimeOffDetails.[paidTimeOffRequests.paidTimeOffRequestEntries.requests.(
          $request := $pick($, "requestID", "requestStatus", "requestorComment");
          paidTimeOffEntries[paidTimeOffID].$merge([$, {"request": $request}])
        )]
      pagination: none
      description: List a worker's time off.
      query_schema: &of_employee {type: object, required: [employee_id], properties: {employee_id: *text}}
  time_off_policies:
    description: The kinds of leave that a worker may take.
    tags: [time_off]
    list:
      path: /time/v2/workers/{{query.employee_id}}/time-off-details/time-off-configurations
      response_transform: |
        body.paidTimeOffDetails.(
          $policies := paidTimeOffConfiguration.paidTimeOffPolicies;
          [$distinct($policies.paidTimeOffPolicy.code).($code := $; $policies[paidTimeOffPolicy.code = $code][0])]
        )
      pagination: none
      description: List the time off policies of a worker's positions.
      query_schema: *of_employee
  time_off_balances:
    description: What a worker has left under each policy, in each position.
    tags: [time_off]
    list:
      path: /time/v2/workers/{{query.employee_id}}/time-off-details/time-off-balances
      response_transform: |
        body.paidTimeOffDetails.[paidTimeOffBalances.(
          $position := $pick($, "positionRef", "asOfDate");
          paidTimeOffPolicyBalances[paidTimeOffPolicy].$merge([$, $position])
        )]
      pagination: none
      description: List a worker's balances.
      query_schema: *of_employee

unified:
  hris:
    employees:
      list:
        resource: workers
        query_schema: {type: object, properties: {employment_status: {type: string, enum: [active, pending, on_leave, inactive]}}}
        query_mapping: &unmask {masked: '"birth_date" in include or "national_id" in include ? false'}
        filter: |
          $not($exists($query.employment_status)) or $query.employment_status = (
            $start := workerDates.$firstNonEmpty(rehireDate, originalHireDate);
            $translate([workerStatus.statusCode.codeValue, $boolean($start and $start > $now())],
              [["Active", true, "pending"], ["Active", "ANY", "active"], ["Inactive", "ANY", "on_leave"], ["Terminated", "ANY", "inactive"]])
          )
        response_mapping: &read_worker
          id: associateOID
          employee_number: workerID.idValue
          first_name: person.legalName.givenName
          middle_name: person.legalName.middleName
          last_name: person.legalName.familyName1
          preferred_name: $firstNonEmpty(person.preferredName.givenName, person.legalName.nickName)
          # ADP's own `formattedName` has the last name first.
          name: person.legalName[givenName or familyName1].$join($removeEmptyItems([givenName, familyName1]), " ")
          work_email: businessCommunication.emails[0].emailUri
          personal_email: person.communication.emails[0].emailUri
          work_phone: businessCommunication.landlines[0].formattedNumber
          mobile_phone: $firstNonEmpty(businessCommunication.mobiles[0].formattedNumber, person.communication.mobiles[0].formattedNumber)
          job_title: workAssignments[primaryIndicator][0].jobTitle
          # ADP calls a worker on leave `Inactive`, and one who has retired or died `Terminated`.
          employment_status: |
            (
              $start := workerDates.$firstNonEmpty(rehireDate, originalHireDate);
              $translate([workerStatus.statusCode.codeValue, $boolean($start and $start > $now())], [
                [null, "ANY", null], ["Active", true, "pending"], ["Active", "ANY", "active"], ["Inactive", "ANY", "on_leave"],
                ["Terminated", "ANY", "inactive"], ["ANY", "ANY", "other"]
              ])
            )
          # Each company names its own worker categories.
          employment_type: &category |
            (workAssignments ? workAssignments[primaryIndicator][0] : $).workerTypeCode[shortName or longName].(
              $name := $lowercase($firstNonEmpty(longName, shortName));
              $contains($name, /contractor|consultant|1099/) ? "contractor"
                : $contains($name, /intern($|[^a])/) ? "intern"
                : $contains($name, /temporary|seasonal/) ? "temporary"
                : $contains($name, /part.?time/) ? "part_time"
                : $contains($name, /full.?time/) ? "full_time"
                : "other"
            )
          manager.id: workAssignments[primaryIndicator][0].reportsTo[0].associateOID
          manager.name: workAssignments[primaryIndicator][0].reportsTo[0].reportsToWorkerName.formattedName
          department: &department |
            (workAssignments ? workAssignments[primaryIndicator][0] : $).(
              $company := payrollGroupCode ? payrollGroupCode & ":";
              homeOrganizationalUnits[typeCode.codeValue = "Department"][0].nameCode[codeValue]
                .{"id": $company & codeValue, "name": $firstNonEmpty(longName, shortName)}
            )
          division: |
            workAssignments[primaryIndicator][0].homeOrganizationalUnits[typeCode.codeValue = "Business Unit"][0].nameCode[codeValue]
              .{"id": codeValue, "name": $firstNonEmpty(longName, shortName)}
          cost_center: |
            workAssignments[primaryIndicator][0].(
              $company := payrollGroupCode ? payrollGroupCode & ":";
              homeOrganizationalUnits[typeCode.codeValue = "Cost Number"][0].nameCode[codeValue]
                .{"id": $company & codeValue, "name": $firstNonEmpty(longName, shortName)}
            )
          company.id: workAssignments[primaryIndicator][0].payrollGroupCode
          work_location: |
            workAssignments[primaryIndicator][0].homeWorkLocation.nameCode[codeValue].{"id": codeValue, "name": $firstNonEmpty(longName, shortName)}
          start_date: {from: "workerDates.$firstNonEmpty(rehireDate, originalHireDate)", format: date}
          termination_date: {from: workerDates.terminationDate, format: date}
          # A value that is still masked is left out.
          birth_date: {from: 'person[birthDate and $substring(birthDate, 0, 4) != "0000"].birthDate', format: date, sensitive: [person.birthDate]}
          national_id: {from: 'person.governmentIDs[idValue and $not($contains(idValue, "XXX"))][0].idValue', sensitive: [person.governmentIDs]}
          home_address:
            from: |
              person.legalAddress[$boolean($)].{
                "street": lineOne ? $join($removeEmptyItems([lineOne, lineTwo, lineThree]), "\n"), "city": cityName,
                "state": countrySubdivisionLevel1.codeValue, "postal_code": postalCode, "country": countryCode
              }
            sensitive: [person.legalAddress, person.otherPersonalAddresses]
          custom_fields: &custom_fields |
            $merge([[person.customFieldGroup, customFieldGroup].*[nameCode.codeValue].{
              nameCode.codeValue: $firstNonEmpty(stringValue, numberValue, amountValue, percentValue, dateValue, indicatorValue, longName, shortName)
            }])
        # Pay belongs to `employments`.
        reshape: &without_pay |
          response.(remote_data.workAssignments
            ? $merge([$, {"remote_data": $merge([remote_data, {
                "workAssignments": [remote_data.workAssignments.$omit($, "baseRemuneration", "additionalRemunerations")]
              }])}])
            : $)
      get: {resource: workers, query_mapping: *unmask, response_mapping: *read_worker, reshape: *without_pay}
      # Each other field has an event of its own: see `worker_events`.
      update:
        resource: workers
        method: set_work_email
        request_body_mapping: {id: id, email: {from: body.work_email, required: true}}
        after: [{name: response, request: {resource: workers, id: id}}]
        response_mapping: *read_worker
        reshape: *without_pay
    # ADP gives each position as it is now, or was last.
    employments:
      list:
        resource: work_assignments
        query_mapping: {masked: '"pay" in include ? false'}
        response_mapping:
          id: itemID
          employee.id: worker.associateOID
          employee.name: worker.formattedName
          job_title: jobTitle
          employment_type: *category
          manager.id: reportsTo[0].associateOID
          manager.name: reportsTo[0].reportsToWorkerName.formattedName
          department: *department
          work_location: 'homeWorkLocation.nameCode[codeValue].{"id": codeValue, "name": $firstNonEmpty(longName, shortName)}'
          effective_date: {from: "$firstNonEmpty(actualStartDate, hireDate)", format: date}
          end_date: {from: terminationDate, format: date}
          pay:
            from: |
              baseRemuneration.(
                $day := effectiveDate;
                $rates := [
                  {"amount": hourlyRateAmount, "period": "hour"}, {"amount": dailyRateAmount, "period": "day"},
                  {"amount": annualRateAmount, "period": "year"}, {"amount": payPeriodRateAmount, "period": "paycheck"}
                ];
                $rates[$boolean(amount.amountValue)][0].{"rate": amount.amountValue, "currency": amount.currencyCode, "period": period, "day": $day}
              )
            fields: {rate: {from: rate, format: string}, currency: currency, period: period, effective_date: {from: day, format: date}}
            sensitive: [baseRemuneration, additionalRemunerations]
          custom_fields: *custom_fields
    groups:
      list:
        resource:
          - {resource: business_units, query_param: type, query_param_value: division}
          - {resource: cost_centers, query_param: type, query_param_value: cost_center}
          - {resource: departments}
        query_schema: {type: object, properties: {type: {type: string, enum: [department, division, cost_center], default: department}}}
        response_mapping:
          <<: &read_code
            id: '(payrollGroupCode and $trim(payrollGroupCode) ? payrollGroupCode & ":") & nameCode.code'
            name: nameCode.name
            active: {from: inactiveIndicator, translate: [[true, false], [false, true]]}
            custom_fields: {from: "customTags[tagCode]{tagCode: tagValue}", default: {}}
          type: {from: $query.type, default: department}
    locations:
      list:
        response_mapping:
          <<: *read_code
          address: |
            contacts.address[$boolean($)].{
              "street": lineOne ? $join($removeEmptyItems([lineOne, lineTwo, lineThree]), "\n"), "city": cityName,
              "state": subdivisionCode.code, "postal_code": postalCode, "country": countryCode
            }
          phone: |
            contacts.communication.landlines[nameCode.code = "LandLine" and dialNumber][0].$join($removeEmptyItems([areaDialing, dialNumber]), " ")
    # One request can cover days that lie apart, so each of its entries is a record.
    time_off:
      list:
        resource: time_off_entries
        query_schema:
          type: object
          required: [employee_id]
          properties:
            employee_id: *text
            from: {type: string, format: date, description: Leave out entries that end before this day.}
            to: {type: string, format: date, description: Leave out entries that start after this day.}
        query_mapping: &employee {employee_id: {from: query.employee_id, required: true}}
        filter: |
          ($not($query.from and timePeriod.endDateTime) or $substring(timePeriod.endDateTime, 0, 10) >= $convertDate($query.from, {"to": "date"}))
          and ($not($query.to and timePeriod.startDateTime) or $substring(timePeriod.startDateTime, 0, 10) <= $convertDate($query.to, {"to": "date"}))
        response_mapping:
          id: paidTimeOffID
          employee.id: $query.employee_id
          policy.id: paidTimeOffPolicy.code
          policy.name: paidTimeOffPolicy.labelName
          # ADP's samples have words, and its events have letters.
          status:
            from: $firstNonEmpty(entryStatus.code, request.requestStatus.code)
            format: lowercase
            translate:
              - [null, null]
              - [approved, approved]
              - [a, approved]
              - [pending, requested]
              - [p, requested]
              - [inprogress, requested]
              - [i, requested]
              - [denied, declined]
              - [d, declined]
              - [canceled, cancelled]
              - [cancelled, cancelled]
              - [c, cancelled]
              - [ANY, other]
          start_date: {from: timePeriod.startDateTime, format: date}
          end_date: {from: timePeriod.endDateTime, format: date}
          amount: {from: totalQuantity.valueNumber, format: number}
          unit: {from: totalQuantity.unitTimeCode, translate: &units [[null, null], [hour, hours], [day, days], [ANY, other]]}
          note: request.requestorComment[$type($) = "string"]
          custom_fields: &none {default: {}}
    time_off_types:
      list:
        resource: time_off_policies
        query_schema: *of_employee
        query_mapping: *employee
        response_mapping:
          id: paidTimeOffPolicy.code
          name: paidTimeOffPolicy.labelName
          unit: {from: defaultQuantity.unitTimeCode, translate: *units}
          custom_fields: *none
    # ADP counts what was taken below zero. An unlimited balance is null.
    time_off_balances:
      list:
        query_schema: *of_employee
        query_mapping: *employee
        response_mapping:
          id: 'positionRef.positionID.id & ":" & paidTimeOffPolicy.code'
          employee.id: $query.employee_id
          policy.id: paidTimeOffPolicy.code
          policy.name: paidTimeOffPolicy.labelName
          balance: policyBalances[balanceType.code = "available"][0].totalQuantity.valueNumber
          used: policyBalances[balanceType.code = "taken"][0].totalQuantity[$type(valueNumber) = "number"].$abs(valueNumber)
          unit: {from: "policyBalances[totalQuantity.unitTimeCode][0].totalQuantity.unitTimeCode", translate: *units}
          date: {from: asOfDate, format: date}
          custom_fields: *none
