name: ukg_pro
label: UKG Pro
description: People, their jobs and their time off balances, in UKG Pro (formerly UltiPro).
base_url: https://{{host}}
allowed_hosts: ["*.ultipro.com", "*.ultipro.ca"]
fields:
  host:
    label: Service host
    help_text: In UKG Pro, open System Configuration, Security, Web Services. It is the host of the service endpoints.
    placeholder: service5.ultipro.com
  customer_api_key: {label: Customer API key, help_text: It is on the same page., secret: true}
  username:
    label: Service account's user name
    help_text: >-
      Under Service Account Administration, let it view Personnel Integration, Employee Person Details, Employee Job History Details,
      Company Configuration Integration and PTO Plan Integration.
  password: {label: Service account's password, help_text: UKG Pro shows it once when the account is saved., secret: true}
headers: {accept: application/json}
auth:
  type: basic
  username: "{{username}}"
  password: "{{password}}"
  headers: {us-customer-api-key: "{{customer_api_key}}"}
missing_list: error
# UKG publishes no quota. It says that a call is limited by 429. Unconfirmed: the largest page.
pagination: {type: page, limit_param: per_Page, max_limit: 200, default_limit: 100}
health: {path: /personnel/v1/employment-details, query: {per_Page: 1}}

resources:
  employment_details:
    description: A person's status and job, once for each company that employs or employed them.
    tags: [hr]
    list:
      path: /personnel/v1/employment-details
      description: List employment records.
      query_schema:
        type: object
        properties:
          employeeId: &text {type: string}
          employeeStatusCode: *text
          isHomeCompany: {type: boolean}
          dateTimeChanged: &day {type: string, description: "A day as MM-DD-YYYY, perhaps after > or <."}
    get:
      path: /personnel/v1/employment-details
      query: {employeeId: "{{id}}", isHomeCompany: true}
      response_path: "0"
      description: Get a person's record in their home company.
  demographic_details:
    description: Names, contacts and other personal data.
    tags: [hr]
    list:
      path: /personnel/v1/employee-demographic-details
      description: List people's personal data.
      query_schema: {type: object, properties: {employeeId: *text, emailAddress: *text}}
  person_details:
    description: Personal data, with the time of its last change.
    tags: [hr]
    list:
      path: /personnel/v1/person-details
      description: List people's personal data.
      query_schema: {type: object, properties: {employeeId: *text, dateTimeChanged: *day}}
  employee_changes:
    description: A summary of each employee who changed within a time.
    tags: [hr]
    list:
      path: /personnel/v1/employee-changes
      pagination: {limit_param: per_page}
      description: List the employees who changed.
      # Without these, UKG answers with what changed since anyone last asked.
      query_schema: {type: object, required: [startDate, endDate], properties: {startDate: &time {type: string, format: date-time}, endDate: *time}}
  job_history:
    description: Every change of job, status or pay.
    tags: [hr]
    list:
      path: /personnel/v1/employee-job-history-details
      pagination: {id_path: systemId}
      description: List job history.
      query_schema: {type: object, properties: {employeeId: *text, dateTimeCreated: *day}}
    get: {path: "/personnel/v1/employee-job-history-details/{{id}}", description: Get a row of job history.}
  compensation_details:
    description: Present pay.
    tags: [hr, payroll]
    list: {path: /personnel/v1/compensation-details, description: List pay rates., query_schema: {type: object, properties: {employeeId: *text}}}
  org_levels:
    description: The units of the four levels that each customer names, such as divisions and departments.
    tags: [hr]
    list: {path: /configuration/v1/org-levels, pagination: none, description: List the units of all levels.}
    get:
      path: &unit /configuration/v1/org-levels/{{query.level}}/{{id}}
      description: Get a unit by its code.
      query_schema: &level {type: object, required: [level], properties: {level: {type: integer}}}
    update:
      method: PATCH
      path: *unit
      description: Change a unit.
      query_schema: *level
      body_schema:
        type: object
        required: [level, code, description]
        properties: {level: {type: integer}, code: *text, description: *text, isActive: {type: boolean}}
  locations:
    description: Places of work.
    tags: [hr]
    list: {path: /configuration/v1/locations, pagination: none, description: List locations.}
    get: {path: "/configuration/v1/locations/{{id}}", description: Get a location by its code.}
  jobs:
    description: Job codes.
    tags: [hr]
    list: {path: /configuration/v1/jobs, pagination: none, description: List jobs.}
  companies:
    description: The master company and its component companies.
    tags: [hr]
    list: {path: /configuration/v1/company-details, description: List companies.}
  pto_plans:
    description: What people have earned and taken under each plan, in hours.
    tags: [time_off]
    list: {path: /personnel/v1/pto-plans, pagination: {limit_param: per_page}, description: List the balances of all people.}
  employee_pto_plans:
    description: One person's plans in one company.
    tags: [time_off]
    list:
      path: /personnel/v1/companies/{{query.company_id}}/employees/{{query.employee_id}}/pto-plans
      pagination: {limit_param: per_page}
      description: List a person's balances.
      query_schema: {type: object, required: [company_id, employee_id], properties: {company_id: *text, employee_id: *text}}

unified:
  hris:
    # A person has a record in each of their companies. That of the home company serves, so that each comes once.
    employees:
      list:
        resource: employment_details
        query_schema:
          type: object
          properties:
            employment_status: {type: string, enum: [active, pending, on_leave, inactive]}
            updated_at: &since {type: object, description: It also gives what changed up to two days earlier., properties: {gte: *time}}
        before:
          - &units {name: units, request: {resource: org_levels}}
          - &locations {name: locations, request: {resource: locations}}
          # UKG filters by whole days, and its times have no zone. So a day more is asked for.
          - &day_before
            name: since
            run_if: query.updated_at.gte
            expression: '$convertDate($convertDate(query.updated_at.gte, {"to": "millis"}) - 86400000, {"from": "millis", "to": "date"})'
          - name: people
            run_if: steps.since
            request: {resource: person_details, query: '{"dateTimeChanged": ">" & $convertDate(steps.since, {"to": "%m-%d-%Y"})}'}
          - {name: people, run_if: steps.since, expression: "[steps.people.employeeId]"}
        query_mapping:
          isHomeCompany: {default: true}
          employeeStatusCode: 'query.employment_status in ["active", "pending"] ? "A"'
        filter: |
          ($not($exists($query.employment_status)) or $query.employment_status = (
            employeeStatusCode = "A" and lastHireDate and lastHireDate > $now() ? "pending"
              : $mapValues(employeeStatusCode, {"A": "active", "L": "on_leave", "O": "on_leave", "S": "on_leave", "R": "inactive", "T": "inactive"})
          ))
          and ($not($steps.since and dateTimeChanged) or dateTimeChanged >= $steps.since or employeeID in $steps.people)
        after: &person
          - {name: people_found, request: {resource: demographic_details, query: {employeeId: "{{response.employeeID}}", limit: 1}}}
          - {name: person, expression: "steps.people_found[employeeId = $$.response.employeeID]"}
          - &own_units
            name: own_units
            expression: |
              steps.units[levelDescription and code = $lookup($$.response, "orgLevel" & level & "Code")]
                .{"id": level & ":" & code, "name": description, "kind": $lowercase(levelDescription)}
        response_mapping: &read_employee
          id: employeeID
          employee_number: {from: employeeNumber, format: string}
          first_name: $steps.person.firstName
          middle_name: $steps.person.middleName
          last_name: $steps.person.lastName
          preferred_name: $steps.person.preferredName
          name: $steps.person[firstName or lastName].$join($removeEmptyItems([firstName, lastName]), " ")
          work_email: $steps.person.emailAddress
          personal_email: $steps.person.emailAddressAlternate
          work_phone: workPhoneNumber
          mobile_phone: $steps.person.cellPhoneNumber
          job_title: &job_title "jobTitle ? jobTitle : jobDescription"
          # Active, on leave, on strike, suspended, laid off and terminated.
          employment_status:
            from: 'employeeStatusCode = "A" and lastHireDate and lastHireDate > $now() ? "pending" : employeeStatusCode'
            translate: [[null, null], [pending, pending], [A, active], [L, on_leave], [O, on_leave], [S, on_leave], [R, inactive], [T, inactive], [ANY, other]]
          # Unconfirmed: the codes of the employee types, to which each customer can add.
          employment_type:
            from: "[employeeTypeCode, fullTimeOrPartTimeCode]"
            translate: &employment_types
              [[CON, ANY, contractor], [INT, ANY, intern], [TMP, ANY, temporary], [ANY, F, full_time], [ANY, P, part_time], [ANY, null, null], [ANY, ANY, other]]
          manager.id: supervisorID
          manager.name: '(supervisorFirstName or supervisorLastName) ? $join($removeEmptyItems([supervisorFirstName, supervisorLastName]), " ")'
          # The customer's name for a level tells which it is.
          department: &department '$steps.own_units[$contains(kind, /department|dept/)][0].{"id": id, "name": name}'
          division: '$steps.own_units[$contains(kind, /division|business unit/)][0].{"id": id, "name": name}'
          cost_center: '$steps.own_units[$contains(kind, /cost cent/)][0].{"id": id, "name": name}'
          company.id: companyID
          company.name: companyName
          work_location.id: primaryWorkLocationCode
          work_location.name: ($code := primaryWorkLocationCode; $steps.locations[locationCode = $code][0].description)
          start_date: {from: lastHireDate, format: date}
          termination_date: {from: dateOfTermination, format: date}
          birth_date: {from: $steps.person.dateOfBirth, format: date, sensitive: true}
          national_id: {from: $steps.person.ssn, sensitive: true}
          home_address:
            from: |
              $steps.person[addressLine1 or addressCity].{
                "street": addressLine1 ? $join($removeEmptyItems([addressLine1, addressLine2, addressLine3, addressLine4]), "\n"),
                "city": addressCity, "state": addressState, "postal_code": addressZipCode, "country": addressCountry
              }
            sensitive: true
          created_at: {from: dateTimeCreated, format: datetime}
          updated_at: {from: dateTimeChanged, format: datetime}
          custom_fields: &none {default: {}}
      get: {resource: employment_details, before: [*units, *locations], after: *person, response_mapping: *read_employee}
    # A row holds until the person's next one, and names no currency.
    employments:
      list:
        resource: job_history
        query_schema: {type: object, properties: {employee_id: *text, updated_at: *since}}
        before: [*units, *day_before]
        query_mapping:
          employeeId: query.employee_id
          dateTimeCreated: 'steps.since ? ">" & $convertDate(steps.since, {"to": "%m-%d-%Y"})'
        after: [*own_units]
        response_mapping: &read_job
          id: systemId
          employee.id: employeeId
          job_title: *job_title
          employment_type: {from: "[employeeType, fullTimeOrPartTime]", translate: *employment_types}
          manager.id: supervisorId
          manager.name: '(supervisorNameFirst or supervisorNameLast) ? $join($removeEmptyItems([supervisorNameFirst, supervisorNameLast]), " ")'
          department: *department
          work_location.id: locationCode
          effective_date: {from: jobEffectiveDate, format: date}
          pay:
            from: |
              (salaryOrHourly = "H" ? {"rate": hourlyPayRate, "period": "hour", "day": jobEffectiveDate}
                : {"rate": annualSalary, "period": "year", "day": jobEffectiveDate})[$boolean(rate)]
            fields: {rate: {from: rate, format: string}, period: period, effective_date: {from: day, format: date}}
            sensitive:
              [annualSalary, hourlyPayRate, weeklyPayRate, periodPayRate, piecePayRate, otherRate1, otherRate2, otherRate3, otherRate4, percentChange]
          updated_at: {from: dateTimeCreated, format: datetime}
          custom_fields: *none
      get: {resource: job_history, before: [*units], after: [*own_units], response_mapping: *read_job}
    # A code is unique only within its level, so an id is both.
    groups:
      list:
        resource: org_levels
        response_mapping: &read_unit
          id: level & ":" & code
          name: description
          type: |
            (
              $kind := $lowercase(levelDescription & "");
              $contains($kind, /department|dept/) ? "department"
                : $contains($kind, /division|business unit/) ? "division"
                : $contains($kind, /cost cent/) ? "cost_center"
                : $contains($kind, "team") ? "team"
                : "other"
            )
          active: isActive
          custom_fields: *none
    locations:
      list: &read_location
        response_mapping:
          id: locationCode
          name: description
          address.street: 'addressLine1 ? $join($removeEmptyItems([addressLine1, addressLine2]), "\n")'
          address.city: city
          address.state: '$type(state) = "object" ? state.code : state'
          address.postal_code: zipOrPostalCode
          address.country: countryCode
          active: isActive
          custom_fields: *none
      get: *read_location
    companies:
      list:
        response_mapping:
          id: $firstNonEmpty(companyID, companyId)
          name: companyName
          legal_name: companyName
          tax_number: federalTaxId
          address.street: 'addressLine1 ? $join($removeEmptyItems([addressLine1, addressLine2]), "\n")'
          address.city: addressCity
          address.state: addressState
          address.postal_code: addressZipCode
          address.country: addressCountry
          phone: phoneNumber
          custom_fields: *none
    time_off_balances:
      list:
        resource: [{resource: employee_pto_plans, query_param: employee_id}, {resource: pto_plans}]
        query_schema: {type: object, properties: {employee_id: *text}}
        before: [{name: employee, run_if: query.employee_id, request: {resource: employment_details, id: query.employee_id}}]
        query_mapping: {employee_id: query.employee_id, company_id: steps.employee.companyID}
        response_mapping:
          id: companyId & ":" & employeeId & ":" & ptoPlan
          employee.id: employeeId
          policy.id: ptoPlan
          balance: '$type(earned) = "number" ? $round(earned - (taken ?: 0), 6)'
          used: taken
          unit: {default: hours}
          date: {from: earnedThroughDate, format: date}
          custom_fields: *none
