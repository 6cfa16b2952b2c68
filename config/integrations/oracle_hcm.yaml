name: oracle_hcm
label: Oracle Fusion Cloud HCM
description: Workers, their assignments, salaries and absences, in Oracle Fusion Cloud HCM.
base_url: https://{{host}}/hcmRestApi/resources/11.13.18.05
allowed_hosts: ["*.oraclecloud.com", "*.oraclecloud.eu"]
fields:
  host:
    label: Host
    help_text: It is in your browser's address bar when you are signed in to Oracle HCM.
    placeholder: abcd.fa.us2.oraclecloud.com
  username:
    label: User name
    help_text: Make an integration user in the Security Console. Its role needs the Use REST Service privileges, and a security profile.
  password: {label: Password, help_text: The password of that user., secret: true}
  identity_host:
    label: Identity domain's host
    help_text: In the Oracle Cloud console, open the identity domain of this environment. It is the host of the Domain URL.
    placeholder: idcs-0123abcd.identity.oraclecloud.com
  client_id: {label: Client ID, help_text: "Of a confidential application in that domain. Oracle HCM needs a user of the same name."}
  client_secret: {label: Client secret, help_text: It is beside the client ID., secret: true}
  scopes: {label: Scope, help_text: "It is among the application's resources, and ends in urn:opc:resource:consumer::all."}
  directory:
    label: Read public workers
    help_text: Managers and the names of jobs and locations come from there. Write off if the user lacks that privilege.
    default: "on"
# From this version on, a child is a page like its parent, and `q` takes `and` and `in`.
headers: {accept: application/json, rest-framework-version: "4"}
auth:
  - {type: basic, label: User name and password, username: "{{username}}", password: "{{password}}"}
  - type: oauth2_client_credentials
    label: Client credentials
    token_url: https://{{identity_host}}/oauth2/v1/token
    client_auth: basic
    scopes: "{{scopes}}"
missing_list: error
# Oracle publishes no quota for all environments. It says that a call is limited by 429.
pagination: {type: offset, limit_param: limit, max_limit: 500, default_limit: 100, has_more_path: hasMore}
health: {path: /workers, query: {limit: 1, fields: PersonId, onlyData: true}}

resources:
  workers:
    description: Present and former employees, contingent workers, pending workers and nonworkers.
    tags: [hr]
    list:
      path: /workers
      # Oracle's pages can overlap unless they are sorted by a unique field.
      query: {onlyData: true, orderBy: PersonId}
      response_path: items
      pagination: {max_limit: 100, id_path: PersonId}
      description: List workers.
      query_schema: &search
        type: object
        properties:
          q: {type: string, description: "A condition such as PersonNumber = '7'."}
          expand: &expand {type: string, description: "The children to send too, with commas between them."}
          effectiveDate: {type: string, format: date, description: The day for which to give records. The default is today.}
    # A worker's own address has a key that only Oracle can make.
    get:
      path: /workers
      query: {onlyData: true, q: "PersonId={{id:int}}"}
      response_path: items.0
      description: Get a worker by PersonId.
      query_schema: {type: object, properties: {expand: *expand}}
    create:
      method: POST
      path: /workers
      description: Hire a worker.
      body_schema:
        type: object
        required: [names, workRelationships]
        properties: {names: &objects {type: array, items: {type: object}}, workRelationships: *objects, emails: *objects}
  assignments:
    description: The jobs of workers, each with its `workRelationship`.
    tags: [hr]
    list:
      path: /workers
      query: {onlyData: true, orderBy: PersonId, expand: workRelationships.assignments, limit: 100}
      response_transform: |
        body[$type(items) = "array"].{
          "hasMore": hasMore,
          "offset": offset + $count(items),
          "items": [items.($person := PersonId; workRelationships.items.($relationship := $omit($, "assignments");
            assignments.items[$boolean(AssignmentId)].$merge([$, {"PersonId": $person, "workRelationship": $relationship}])))]
        }
      response_path: items
      pagination: {type: dynamic, next: 'body.hasMore ? {"query": {"offset": body.offset}}'}
      description: List the assignments of all workers.
      query_schema: *search
  public_workers:
    description: What every colleague may see of present workers.
    tags: [hr]
    list:
      path: /publicWorkers
      query: {onlyData: true, orderBy: PersonId}
      response_path: items
      description: List public workers.
      query_schema: *search
    # A leaver is not among them, and gets an entry without assignments.
    read_many:
      path: /publicWorkers
      query: {onlyData: true, q: "PersonId in ({{query.ids}})", expand: assignments.managers, limit: 100}
      response_transform: |
        body[$type(items) = "array"].(
          $workers := items;
          [$split($$.query.ids, ",").($id := $; {"PersonId": $id, "publicAssignments": [$workers[$string(PersonId) = $id].assignments.items]})]
        )
      pagination: none
  salaries:
    description: The pay of assignments, with its dates.
    tags: [hr, payroll]
    list:
      path: /salaries
      query: {onlyData: true, orderBy: SalaryId}
      response_path: items
      description: List salaries. Filter by AssignmentId.
      query_schema: *search
  departments:
    description: The parts of the company.
    tags: [hr]
    list: {path: /departmentsLov, query: &by_organization {onlyData: true, orderBy: OrganizationId}, response_path: items, description: List departments.}
  business_units:
    description: Business units.
    tags: [hr]
    list: {path: /hcmBusinessUnitsLOV, query: {onlyData: true, orderBy: BusinessUnitId}, response_path: items, description: List business units.}
  legal_employers:
    description: The companies that employ workers.
    tags: [hr]
    list: {path: /legalEmployersLov, query: *by_organization, response_path: items, description: List legal employers.}
  locations:
    description: Places of work.
    tags: [hr]
    list: {path: /locations, query: {onlyData: true, orderBy: LocationId}, response_path: items, description: List locations., query_schema: *search}
    get: {path: /locations, query: {onlyData: true, q: "LocationId={{id:int}}"}, response_path: items.0, description: Get a location.}
  jobs:
    description: Jobs.
    tags: [hr]
    list: {path: /jobs, query: {onlyData: true, orderBy: JobId}, response_path: items, description: List jobs., query_schema: *search}
  absences:
    description: Requests to be away.
    tags: [hr, time_off]
    list:
      path: /absences
      query: {onlyData: true, orderBy: personAbsenceEntryId}
      response_path: items
      pagination: {id_path: personAbsenceEntryId}
      description: List absences. Their fields start in lower case, as in personId = 7.
      query_schema: *search
    get: {path: /absences, query: {onlyData: true, q: "personAbsenceEntryId={{id:int}}"}, response_path: items.0, description: Get an absence.}
    create:
      method: POST
      path: /absences
      description: Record an absence.
      body_schema:
        type: object
        required: [startDate]
        properties:
          personNumber: &text {type: string}
          employer: *text
          absenceType: *text
          startDate: &date {type: string, format: date}
          endDate: *date
          comments: *text
  absence_types:
    description: Kinds of leave.
    tags: [time_off]
    list: {path: /absenceTypesLovV2, query: {onlyData: true, orderBy: AbsenceTypeId}, response_path: items, description: List absence types.}
  plan_balances:
    description: What workers have left under each absence plan.
    tags: [time_off]
    list: {path: /planBalances, query: {onlyData: true}, response_path: items, description: List balances. Filter by personId., query_schema: *search}

unified:
  hris:
    employees:
      list:
        resource: workers
        query_schema:
          type: object
          properties:
            employment_status: {type: string, enum: [active, pending, on_leave, inactive]}
            updated_at: &since {type: object, properties: {gte: {type: string, format: date-time}}}
        query_mapping: &children
          expand: |
            "names,emails,phones,workersDFF,workRelationships.assignments"
              & ("home_address" in include ? ",addresses") & ("national_id" in include ? ",nationalIdentifiers")
        details: &directory
          run_if: $not(context.directory = "off")
          request: {resource: public_workers, method: read_many, query: '{"ids": $join($distinct(ids.$string()), ",")}'}
          id_path: PersonId
        # A worker's `LastUpdateDate` does not move when a name or a job changes, nor when a dated change takes effect.
        filter: |
          ($not($exists($query.employment_status)) or $query.employment_status = (
            $all := (workRelationships.items[PrimaryFlag and StartDate]^(>StartDate));
            ($all[assignments.items] ?? $all)[0].$translate(
              [StartDate > $now() ? "P" : WorkerType, assignments.items[PrimaryAssignmentFlag][0].AssignmentStatusType],
              [["ANY", "INACTIVE", "inactive"], ["P", "ANY", "pending"], ["N", "ANY", "other"], ["ANY", "ACTIVE", "active"], ["ANY", "SUSPENDED", "on_leave"]]
            )
          ))
          and ($not($exists($query.updated_at.gte)) or (
            $parts := [$, [names, emails, phones, addresses, workRelationships, workRelationships.items.assignments].items];
            $max($parts[LastUpdateDate].$convertDate(LastUpdateDate, {"to": "millis"})) >= $convertDate($query.updated_at.gte, {"to": "millis"})
              or $exists($parts[EffectiveStartDate and EffectiveStartDate >= $convertDate($query.updated_at.gte, {"to": "date"})])
          ))
        after:
          # The latest work relationship serves. One that has not begun has no assignment yet, and serves only if it is alone.
          - &job
            name: job
            expression: |
              (
                $all := (response.workRelationships.items[PrimaryFlag and StartDate]^(>StartDate));
                $relationship := ($all[assignments.items] ?? $all)[0];
                $assignment := $relationship.assignments.items[PrimaryAssignmentFlag][0];
                {
                  "relationship": $omit($relationship, "assignments"),
                  "assignment": $assignment,
                  "public": (steps.directory ?? response).publicAssignments[$string(AssignmentId) = $string($assignment.AssignmentId)][0]
                }
              )
        response_mapping: &read_worker
          id: {from: PersonId, format: string}
          employee_number: PersonNumber
          first_name: names.items[0].FirstName
          middle_name: names.items[0].MiddleNames
          last_name: names.items[0].LastName
          preferred_name: names.items[0].KnownAs
          name: names.items[0].DisplayName
          work_email: emails.items[EmailType = "W1"][0].EmailAddress
          personal_email: emails.items[EmailType = "H1"][0].EmailAddress
          work_phone: |
            phones.items[PhoneType in ["W1", "W2", "W3"] and PhoneNumber][0]
              .$join($removeEmptyItems([CountryCodeNumber ? "+" & CountryCodeNumber, AreaCode, PhoneNumber]), " ")
          mobile_phone: |
            phones.items[PhoneType in ["WM", "HM"] and PhoneNumber]^(>PhoneType)[0]
              .$join($removeEmptyItems([CountryCodeNumber ? "+" & CountryCodeNumber, AreaCode, PhoneNumber]), " ")
          job_title: $steps.job.$firstNonEmpty(public.JobName, assignment.AssignmentName)
          # The types of worker are employee, contingent, pending and nonworker.
          employment_status:
            from: '[$steps.job.relationship.(StartDate > $now() ? "P" : WorkerType), $steps.job.assignment.AssignmentStatusType]'
            translate:
              [[ANY, INACTIVE, inactive], [P, ANY, pending], ["N", ANY, other], [ANY, ACTIVE, active], [ANY, SUSPENDED, on_leave], [ANY, null, null], [ANY, ANY, other]]
          employment_type:
            from: "[$steps.job.relationship.WorkerType, $steps.job.assignment.AssignmentCategory, $steps.job.assignment.FullPartTime]"
            translate: &employment_types
              - [C, ANY, ANY, contractor]
              - [ANY, FT, ANY, temporary]
              - [ANY, PT, ANY, temporary]
              - [ANY, ANY, FULL_TIME, full_time]
              - [ANY, ANY, PART_TIME, part_time]
              - [ANY, FR, ANY, full_time]
              - [ANY, PR, ANY, part_time]
              - [ANY, null, null, null]
              - [ANY, ANY, ANY, other]
          # Unconfirmed: the names of a public manager's fields.
          manager.id: {from: '$steps.job.public.managers.items[ManagerType = "LINE_MANAGER"][0].ManagerPersonId', format: string}
          manager.name: $steps.job.public.managers.items[ManagerType = "LINE_MANAGER"][0].DisplayName
          department.id: {from: $steps.job.assignment.DepartmentId, format: string}
          department.name: $steps.job.assignment.DepartmentName
          division.id: {from: $steps.job.assignment.BusinessUnitId, format: string}
          division.name: $steps.job.assignment.BusinessUnitName
          company.id: {from: $steps.job.relationship.LegalEntityId, format: string}
          company.name: $steps.job.relationship.LegalEmployerName
          work_location.id: {from: $steps.job.assignment.LocationId, format: string}
          work_location.name: $steps.job.public.LocationName
          start_date: {from: "$steps.job.$firstNonEmpty(relationship.WorkerType = 'P' ? assignment.ProjectedStartDate, relationship.StartDate)", format: date}
          termination_date: {from: $steps.job.relationship.TerminationDate, format: date}
          birth_date: {from: DateOfBirth, format: date, sensitive: [DateOfBirth]}
          national_id: {from: "nationalIdentifiers.items[PrimaryFlag][0].NationalIdentifierNumber", sensitive: [nationalIdentifiers]}
          # `Region1` is the province, except where `Region2` holds a state.
          home_address:
            from: |
              addresses.items[AddressType = "HOME"][0].{
                "street": AddressLine1 ? $join($removeEmptyItems([AddressLine1, AddressLine2, AddressLine3]), "\n"), "city": TownOrCity,
                "state": $firstNonEmpty(Region2, Region1), "postal_code": PostalCode, "country": Country
              }
            sensitive: [addresses]
          created_at: &created_at {from: CreationDate, format: datetime}
          updated_at:
            from: |
              (
                $parts := [$, [names, emails, phones, addresses, workRelationships, workRelationships.items.assignments].items];
                $max($parts[LastUpdateDate].$convertDate(LastUpdateDate, {"to": "millis"}))
              )
            format: {convert_date: {from: millis}}
          custom_fields:
            from: |
              workersDFF.items[0][$boolean($)].$sift(function($value, $name) {
                $value != null and $not($name in ["PersonId", "EffectiveStartDate", "EffectiveEndDate"] or $contains($name, "__FLEX"))
              })
            default: {}
      get:
        resource: workers
        query_mapping: *children
        after:
          - {name: directory, run_if: $not(context.directory = "off"), request: {resource: public_workers, method: read_many, query: '{"ids": $string(response.PersonId)}'}}
          - *job
        response_mapping: *read_worker
    # Oracle gives each assignment as it is today, or on `date`.
    employments:
      list:
        resource: assignments
        query_schema: {type: object, properties: {employee_id: *text, date: *date, updated_at: *since}}
        query_mapping:
          q: 'query.employee_id ? "PersonId = " & $quoteSql(query.employee_id, "doubled")'
          effectiveDate: {from: query.date, format: date}
        # The directory has only today's managers.
        details: {<<: *directory, run_if: $not(context.directory = "off" or $exists(query.date))}
        filter: |
          $not($query.updated_at.gte and LastUpdateDate)
            or $convertDate(LastUpdateDate, {"to": "millis"}) >= $convertDate($query.updated_at.gte, {"to": "millis"})
            or EffectiveStartDate and EffectiveStartDate >= $convertDate($query.updated_at.gte, {"to": "date"})
        after:
          - {name: public, expression: "response.publicAssignments[$string(AssignmentId) = $string($$.response.AssignmentId)][0]"}
          - {name: salaries, run_if: '"pay" in include', request: {resource: salaries, query: {q: "AssignmentId={{response.AssignmentId:int}}"}}}
        response_mapping:
          id: {from: AssignmentId, format: string}
          employee.id: {from: PersonId, format: string}
          job_title: $firstNonEmpty($steps.public.JobName, AssignmentName)
          employment_type: {from: "[workRelationship.WorkerType, AssignmentCategory, FullPartTime]", translate: *employment_types}
          manager.id: {from: '$steps.public.managers.items[ManagerType = "LINE_MANAGER"][0].ManagerPersonId', format: string}
          manager.name: $steps.public.managers.items[ManagerType = "LINE_MANAGER"][0].DisplayName
          department.id: {from: DepartmentId, format: string}
          department.name: DepartmentName
          work_location.id: {from: LocationId, format: string}
          work_location.name: $steps.public.LocationName
          # An inactive row begins on the day after the job ended. Oracle writes "no end" as the year 4712.
          effective_date: {from: 'AssignmentStatusType = "INACTIVE" ? workRelationship.StartDate : EffectiveStartDate', format: date}
          end_date: {from: '$firstNonEmpty(workRelationship.TerminationDate, EffectiveEndDate[$ != "4712-12-31"])', format: date}
          pay:
            from: $steps.salaries[$boolean(SalaryAmount)]
            fields:
              rate: {from: SalaryAmount, format: string}
              currency: CurrencyCode
              period:
                from: SalaryFrequencyCode
                translate: [[null, null], [HOURLY, hour], [MONTHLY, month], [ANNUAL, year], [PERIOD, paycheck], [ANY, other]]
              effective_date: {from: DateFrom, format: date}
            sensitive: true
          updated_at: &updated_at {from: LastUpdateDate, format: datetime}
          custom_fields: &none {default: {}}
    groups:
      list:
        resource: [{resource: business_units, query_param: type, query_param_value: division}, {resource: departments}]
        query_schema: {type: object, properties: {type: {type: string, enum: [department, division], default: department}}}
        response_mapping:
          id: {from: "$firstNonEmpty(OrganizationId, BusinessUnitId)", format: string}
          name: Name
          type: {from: $query.type, default: department}
          active: {from: Status, translate: &active [[A, true], [I, false]]}
          custom_fields: *none
    locations:
      list: &read_location
        response_mapping:
          id: {from: LocationId, format: string}
          name: LocationName
          address.street: 'AddressLine1 ? $join($removeEmptyItems([AddressLine1, AddressLine2, AddressLine3]), "\n")'
          address.city: TownOrCity
          address.state: $firstNonEmpty(Region2, Region1)
          address.postal_code: PostalCode
          address.country: Country
          phone: TelephoneNumber1
          active: {from: ActiveStatus, translate: *active}
          created_at: *created_at
          updated_at: *updated_at
          custom_fields: *none
      get: *read_location
    companies:
      list:
        resource: legal_employers
        response_mapping: {id: {from: OrganizationId, format: string}, name: Name, legal_name: Name, custom_fields: *none}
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
        # Unconfirmed: how `q` writes a time.
        query_mapping:
          q: |
            (
              $terms := [
                query.employee_id ? "personId = " & $quoteSql(query.employee_id, "doubled"),
                query.from ? "(endDate >= '" & $convertDate(query.from, {"to": "date"}) & "' or endDate is null)",
                query.to ? "startDate <= '" & $convertDate(query.to, {"to": "date"}) & "'",
                query.updated_at.gte ? "lastUpdateDate >= '" & $convertDate(query.updated_at.gte) & "'"
              ];
              $terms ? $join($terms, " and ")
            )
        response_mapping: &read_absence
          id: {from: personAbsenceEntryId, format: string}
          employee.id: {from: personId, format: string}
          policy.id: {from: absenceTypeId, format: string}
          policy.name: absenceType
          # A saved absence is a draft that nobody has been asked about.
          status:
            from: "[absenceStatusCd, approvalStatusCd]"
            translate:
              - [ORA_WITHDRAWN, ANY, cancelled]
              - [SAVED, ANY, other]
              - [ANY, APPROVED, approved]
              - [ANY, DENIED, declined]
              - [ANY, AWAITING, requested]
              - [SUBMITTED, null, requested]
              - [null, null, null]
              - [ANY, ANY, other]
          start_date: {from: startDate, format: date}
          end_date: {from: endDate, format: date}
          amount: {from: duration, format: number}
          unit: {from: unitOfMeasure, translate: &units [[null, null], [H, hours], [D, days], [C, days], [ANY, other]]}
          note: comments
          created_at: {from: creationDate, format: datetime}
          updated_at: {from: lastUpdateDate, format: datetime}
          custom_fields: *none
      get: {resource: absences, response_mapping: *read_absence}
      # Oracle wants the employer, which the worker's record has.
      create:
        resource: absences
        before:
          - {name: worker, run_if: body.employee.id, request: {resource: workers, id: body.employee.id, query: {expand: workRelationships}}}
        request_body_mapping:
          personId: {from: body.employee.id, required: true}
          legalEntityId: steps.worker.workRelationships.items[PrimaryFlag and StartDate]^(>StartDate)[0].LegalEntityId
          absenceTypeId: {from: body.policy.id, required: true}
          startDate: {from: body.start_date, required: true}
          endDate: {from: body.end_date, required: true}
          comments: body.note
          absenceStatusCd: {default: SUBMITTED}
        response_mapping: *read_absence
    time_off_types:
      list: {resource: absence_types, response_mapping: {id: {from: AbsenceTypeId, format: string}, name: Name, custom_fields: *none}}
    # A balance is a plan's, and a plan can serve several types. So its `policy` has a name and no id.
    time_off_balances:
      list:
        resource: plan_balances
        query_schema: {type: object, properties: {employee_id: *text}}
        query_mapping: {q: 'query.employee_id ? "personId = " & $quoteSql(query.employee_id, "doubled")'}
        response_mapping:
          id: '$join($removeEmptyItems([personId, planId, assignmentId]).$string(), ":")'
          employee.id: {from: personId, format: string}
          policy.name: planName
          balance: {from: balanceAsOfBalanceCalculationDate, format: number}
          unit: {from: planUnitOfMeasure, translate: *units}
          date: {from: balanceCalculationDate, format: date}
          custom_fields: *none
