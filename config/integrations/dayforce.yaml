name: dayforce
label: Dayforce
description: Employees, their organization and their time away, in Dayforce (formerly Ceridian).
base_url: https://{{host}}/api/{{namespace}}/V1
allowed_hosts: ["*.dayforcehcm.com"]
fields:
  host:
    label: Service host
    help_text: Open https://www.dayforcehcm.com/api/NAMESPACE/V1/ClientMetadata. It is the host of ServiceUri.
    placeholder: us252-services.dayforcehcm.com
  namespace: {label: Client namespace, help_text: It is what you type as Company when you sign in to Dayforce.}
  username:
    label: User name
    help_text: Make a user whose primary role has Web Services under HCM Anywhere, with the bulk export and the fields that you need.
  password: {label: Password, help_text: The password of that user., secret: true}
  sign_in_host: {label: Token host, help_text: Use dfidtst.np.dayforcehcm.com for a test system., default: dfid.dayforcehcm.com}
headers: {accept: application/json}
auth:
  - type: token_exchange
    label: Access token
    request:
      method: POST
      path: https://{{sign_in_host}}/connect/token
      body_format: form
      body:
        {grant_type: password, client_id: Dayforce.HCMAnywhere.Client, companyId: "{{namespace}}", username: "{{username}}", password: "{{password}}"}
  - {type: basic, label: Password on every call, username: "{{username}}", password: "{{password}}"}
missing_list: error
error: |
  ($errors := body.ProcessResults[Level = "ERROR"]; $errors ? $errors[0].(Code ?: true))
rate_limit:
  quota: {requests: 100, per: 1m}
health: {path: /EmploymentStatuses}

resources:
  employees:
    description: Present and former employees. The list has only their reference codes.
    tags: [hr]
    list:
      path: /Employees
      response_path: Data
      description: List the reference codes of employees.
      query_schema:
        type: object
        properties: {employeeNumber: &text {type: string}, displayName: *text, employmentStatusXRefCode: *text, departmentXRefCode: *text}
    get:
      path: /Employees/{{id}}
      response_path: Data
      description: Get an employee by reference code.
      query_schema: {type: object, properties: {expand: &expand {type: string, description: "The collections to send too, with commas between them."}}}
    create:
      method: POST
      path: /Employees
      description: Hire an employee.
      query_schema: &dry_run {type: object, properties: {isValidateOnly: {type: boolean}}}
      body_schema: &employee {type: object, properties: {XRefCode: *text, FirstName: *text, LastName: *text, HireDate: *text}}
    update: {method: PATCH, path: "/Employees/{{id}}", description: Change an employee., query_schema: *dry_run, body_schema: *employee}
  employee_export:
    description: Whole employees, from a job that Dayforce runs.
    tags: [hr]
    list:
      method: POST
      path: /EmployeeExportJobs
      body:
        PageSize: 100
        ContextDateOption: Current
        Expand: "{{query.expand?:}}"
        DeltaOption: "{{query.delta_option?:}}"
        DeltaDate: "{{query.delta_date?:}}"
        ExportAllEmployeeDetailOnDelta: true
      job:
        poll: {url: body.Data.JobStatus}
        ready: body.Data.Status = "Succeeded"
        # Unconfirmed: the words for a job that did not succeed.
        failed: body.Data.Status in ["Failed", "Error", "Cancelled", "Canceled"]
        result: {url: body.Data.Results}
        interval: 5s
      response_path: Data
      pagination: {type: next_url, url_path: Paging.Next, id_path: XRefCode}
      description: Export employees.
      query_schema:
        type: object
        properties:
          expand: *expand
          delta_option: {type: string, enum: [MODIFIED_SINCE_DELTA_DATE, EFFECTIVE_SINCE_DELTA_DATE, MODIFIED_OR_EFFECTIVE_SINCE_DELTA_DATE]}
          delta_date: &time {type: string, format: date-time}
  work_assignments:
    description: The jobs that an employee holds, held and will hold.
    tags: [hr]
    list:
      path: /Employees/{{query.employee_id}}/WorkAssignments
      query: &always {contextDateRangeFrom: "1900-01-01T00:00:00", contextDateRangeTo: "2999-12-31T00:00:00"}
      response_path: Data
      description: List an employee's work assignments.
      query_schema: &of_employee {type: object, required: [employee_id], properties: {employee_id: *text}}
  employment_statuses:
    description: An employee's statuses over time, each with its pay.
    tags: [hr, payroll]
    list:
      path: /Employees/{{query.employee_id}}/EmploymentStatuses
      query: *always
      response_path: Data
      description: List an employee's statuses and pay.
      query_schema: *of_employee
  departments:
    description: The parts of the company.
    tags: [hr]
    list: {path: /Departments, response_path: Data, description: List departments.}
    get: {path: "/Departments/{{id}}", response_path: Data, description: Get a department.}
    create:
      method: POST
      path: /Departments
      description: Create a department.
      body_schema: &department {type: object, properties: {XRefCode: *text, ShortName: *text, LongName: *text}}
    update: {method: PATCH, path: "/Departments/{{id}}", description: Change a department., body_schema: *department}
  org_units:
    description: The regions, sites and on-site departments at which people work. The list has only their reference codes.
    tags: [hr]
    list: {path: /OrgUnits, response_path: Data, description: List the reference codes of org units.}
    get: {path: "/OrgUnits/{{id}}", response_path: Data, description: Get an org unit.}
  time_away:
    description: Requests to be away.
    tags: [hr, time_off]
    list:
      path: /Employees/{{query.employee_id}}/TimeAwayFromWork
      response_path: Data
      description: List an employee's requests of one status.
      query_schema:
        type: object
        required: [employee_id, filterTAFWStartDate, filterTAFWEndDate, status]
        properties:
          employee_id: *text
          filterTAFWStartDate: *time
          filterTAFWEndDate: *time
          status: {type: string, enum: [APPROVED, PENDING, CANCELED, DENIED, CANCELPENDING]}
    create:
      method: POST
      path: /TimeOff
      response_path: Data
      description: Request time away.
      body_schema: &request
        type: object
        properties:
          {EmployeeXRefCode: *text, PayAdjustmentCodeXRefCode: *text, StatusXRefCode: *text, TimeStart: *time, TimeEnd: *time, AllDay: {type: boolean}}
    update: {method: PATCH, path: "/TimeOff/{{id}}", description: Change a request., body_schema: *request}
  balances:
    description: What an employee has left of each kind of leave.
    tags: [time_off]
    list:
      path: /EmployeeBalancePeriods
      response_path: Data
      description: List an employee's balances.
      query_schema: {type: object, required: [employeeXRefCode], properties: {employeeXRefCode: *text, asOfDate: *time}}
  reports:
    description: The rows of a report that has a reference code.
    tags: [reports]
    list:
      path: /Reports/{{query.report}}
      response_path: Data.Rows
      pagination: {type: next_url, url_path: Paging.Next, limit_param: pageSize, max_limit: 1000, default_limit: 1000}
      description: Run a report.
      query_schema: {type: object, required: [report], properties: {report: *text}}

unified:
  hris:
    # One call for each employee would meet the quota after a hundred, so a list is an export.
    employees:
      list:
        resource: employee_export
        query_schema:
          type: object
          properties:
            employment_status: {type: string, enum: [active, pending, on_leave, inactive]}
            updated_at: {type: object, properties: {gte: *time}}
        query_mapping:
          expand: &collections |
            "EmploymentStatuses,WorkAssignments,Contacts,EmployeeManagers,EmployeeProperties" & ("home_address" in include ? ",Addresses")
          delta_option: 'query.updated_at.gte ? "MODIFIED_OR_EFFECTIVE_SINCE_DELTA_DATE"'
          delta_date: {from: query.updated_at.gte, format: datetime}
        filter: |
          $not($exists($query.employment_status)) or $query.employment_status = (
            $status := EmploymentStatuses.Items[0];
            $group := $firstNonEmpty($status.EmploymentStatusGroup.XRefCode, $status.EmploymentStatus.XRefCode);
            $status.EmploymentStatus.XRefCode = "PRESTART" or HireDate and HireDate > $now() ? "pending"
              : $mapValues($group, {"ACTIVE": "active", "INACTIVE": "on_leave", "TERMINATED": "inactive"})
          )
        response_mapping: &read_employee
          id: XRefCode
          employee_number: EmployeeNumber
          first_name: FirstName
          middle_name: MiddleName
          last_name: LastName
          preferred_name: CommonName
          name: DisplayName
          work_email: Contacts.Items[ContactInformationType.XRefCode = "BusinessEmail"][0].ElectronicAddress
          personal_email: Contacts.Items[ContactInformationType.XRefCode = "PersonalEmail"][0].ElectronicAddress
          work_phone: Contacts.Items[ContactInformationType.XRefCode = "BusinessPhone"][0].ContactNumber
          mobile_phone: Contacts.Items[ContactInformationType.XRefCode in ["BusinessMobile", "Mobile"]][0].ContactNumber
          job_title: WorkAssignments.Items[IsPrimary][0].$firstNonEmpty(BusinessTitle, Position.Job.ShortName)
          # A customer adds statuses of its own, each in one of three groups. An inactive employee is still employed.
          employment_status:
            from: |
              (
                $status := EmploymentStatuses.Items[0];
                $status.EmploymentStatus.XRefCode = "PRESTART" or HireDate and HireDate > $now() ? "PRESTART"
                  : $firstNonEmpty($status.EmploymentStatusGroup.XRefCode, $status.EmploymentStatus.XRefCode)
              )
            format: uppercase
            translate: [[null, null], [PRESTART, pending], [ACTIVE, active], [INACTIVE, on_leave], [TERMINATED, inactive], [ANY, other]]
          # A customer can add pay classes too.
          employment_type:
            from: EmploymentStatuses.Items[0].PayClass.XRefCode
            translate: &pay_classes [[null, null], [FT, full_time], [PT, part_time], [ANY, other]]
          manager.id: EmployeeManagers.Items[0].ManagerXRefCode
          manager.name: EmployeeManagers.Items[0][ManagerFirstName or ManagerLastName].$join($removeEmptyItems([ManagerFirstName, ManagerLastName]), " ")
          department.id: WorkAssignments.Items[IsPrimary][0].Position.Department.XRefCode
          department.name: WorkAssignments.Items[IsPrimary][0].Position.Department.ShortName
          company.id: WorkAssignments.Items[IsPrimary][0].Location.LegalEntity.XRefCode
          company.name: WorkAssignments.Items[IsPrimary][0].Location.LegalEntity.ShortName
          work_location.id: $firstNonEmpty(WorkAssignments.Items[IsPrimary][0].Location.XRefCode, HomeOrganization.XRefCode)
          work_location.name: $firstNonEmpty(WorkAssignments.Items[IsPrimary][0].Location.ShortName, HomeOrganization.ShortName)
          start_date: {from: HireDate, format: date}
          # Someone who was hired again can keep the earlier date.
          termination_date: {from: "TerminationDate and $not(HireDate and HireDate > TerminationDate) ? TerminationDate", format: date}
          birth_date: {from: BirthDate, format: date, sensitive: [BirthDate]}
          national_id: {from: SocialSecurityNumber, sensitive: [SocialSecurityNumber, TaxpayerId]}
          home_address:
            from: |
              Addresses.Items[ContactInformationType.XRefCode = "PrimaryResidence"][0].{
                "street": Address1 ? $join($removeEmptyItems([Address1, Address2, Address3]), "\n"),
                "city": City, "state": State.XRefCode, "postal_code": PostalCode, "country": Country.XRefCode
              }
            sensitive: [Addresses]
          updated_at: {from: "$firstNonEmpty(EmployeeLatestUpdatedTimestamp, LastModifiedTimestamp)", format: datetime}
          custom_fields:
            from: |
              EmployeeProperties.Items[EmployeeProperty.XRefCode]
                .{"name": EmployeeProperty.XRefCode, "value": $firstNonEmpty(OptionValue.ShortName, StringValue, NumberValue, DateTimeValue, BitValue)}
                {name: value}
            default: {}
        # A status holds pay, which belongs to `employments`. The PIN opens time clocks.
        reshape: &without_pay |
          (
            $record := response.remote_data;
            $statuses := $record.EmploymentStatuses.Items.$sift(function($value, $name) { $not($contains($name, /Rate$|Salary$|Bonus$/)) });
            $jobs := $record.WorkAssignments.Items.$omit($, "JobRate", "FlatAmount");
            $merge([response, {"remote_data": $record ? $merge([$omit($record, "EmployeePin"), {
              "EmploymentStatuses": $statuses ? {"Items": [$statuses]}, "WorkAssignments": $jobs ? {"Items": [$jobs]}
            }])}])
          )
      get: {resource: employees, query_mapping: {expand: *collections}, response_mapping: *read_employee, reshape: *without_pay}
      # An update answers with nothing, so the record is read back. A new contact holds from today.
      update:
        resource: employees
        request_body_mapping: |
          body.(
            $today := $substring($now(), 0, 10) & "T00:00:00";
            $contacts := [
              work_email ? {"ContactInformationType": {"XRefCode": "BusinessEmail"}, "ElectronicAddress": work_email, "EffectiveStart": $today},
              personal_email ? {"ContactInformationType": {"XRefCode": "PersonalEmail"}, "ElectronicAddress": personal_email, "EffectiveStart": $today}
            ];
            $merge([{
              "FirstName": first_name, "MiddleName": middle_name, "LastName": last_name, "CommonName": preferred_name,
              "Contacts": $contacts ? {"Items": $contacts}
            }, remote_data])
          )
        after:
          - name: response
            request: {resource: employees, id: id, query: {expand: "EmploymentStatuses,WorkAssignments,Contacts,EmployeeManagers,EmployeeProperties"}}
        response_mapping: *read_employee
        reshape: *without_pay
    # Pay is in the statuses whose days overlap the assignment's. They name no currency.
    employments:
      list:
        resource: work_assignments
        query_schema: *of_employee
        query_mapping: &employee_id {employee_id: {from: query.employee_id, required: true}}
        before: [{name: statuses, run_if: query.employee_id, request: {resource: employment_statuses, query: {employee_id: "{{query.employee_id}}"}}}]
        after:
          - name: overlapping
            expression: |
              steps.statuses[EffectiveStart and EffectiveStart <= ($$.response.EffectiveEnd ?: "9999")
                and (EffectiveEnd ?: "9999") >= ($$.response.EffectiveStart ?: "0")]^(EffectiveStart)
        response_mapping:
          id: '$join($removeEmptyItems([$query.employee_id, Position.XRefCode, Location.XRefCode, EffectiveStart]), ":")'
          employee.id: $query.employee_id
          job_title: $firstNonEmpty(BusinessTitle, Position.Job.ShortName)
          employment_type: {from: "$steps.overlapping[-1].PayClass.XRefCode", translate: *pay_classes}
          department.id: Position.Department.XRefCode
          department.name: Position.Department.ShortName
          work_location.id: Location.XRefCode
          work_location.name: Location.ShortName
          effective_date: {from: EffectiveStart, format: date}
          end_date: {from: EffectiveEnd, format: date}
          pay:
            from: |
              $steps.overlapping.(PayTypeGroup.XRefCode = "Hourly"
                ? {"rate": BaseRate, "period": "hour", "day": EffectiveStart}
                : {"rate": BaseSalary, "period": "year", "day": EffectiveStart})[$boolean(rate)]
            fields: {rate: {from: rate, format: string}, period: period, effective_date: {from: day, format: date}}
            sensitive: [JobRate, FlatAmount]
          updated_at: {from: LastModifiedTimeStamp, format: datetime}
          custom_fields: &none {default: {}}
    groups:
      list:
        resource: departments
        # The spec has names in this list, but Dayforce's other lists have only codes.
        after: [{name: response, run_if: $not($exists(response.ShortName)), request: {resource: departments, id: response.XRefCode}}]
        response_mapping: &read_department
          id: XRefCode
          name: ShortName
          type: {default: department}
          updated_at: &updated_at {from: LastModifiedTimestamp, format: datetime}
          custom_fields: *none
      get: {resource: departments, response_mapping: *read_department}
      update:
        resource: departments
        request_body_mapping: {XRefCode: id, ShortName: {from: body.name, required: true}}
        after: [{name: response, request: {resource: departments, id: id}}]
        response_mapping: *read_department
    locations:
      list:
        resource: org_units
        after: [{name: response, request: {resource: org_units, id: response.XRefCode}}]
        response_mapping: &read_unit
          id: XRefCode
          name: ShortName
          address: |
            Address ? {
              "street": $join($removeEmptyItems([Address, Address2]), "\n"),
              "city": GeoCity.ShortName, "state": StateCode, "postal_code": PostalCode, "country": CountryCode
            }
          phone: BusinessPhone
          active: $not(ClosingDate and ClosingDate < $now())
          updated_at: *updated_at
          custom_fields: *none
      get: {resource: org_units, response_mapping: *read_unit}
    # Dayforce lists the requests of one status, and a request does not name its own.
    time_off:
      list:
        resource: time_away
        query_schema:
          type: object
          required: [employee_id, from, to, status]
          properties:
            employee_id: *text
            from: {type: string, format: date, description: The first day of the period.}
            to: {type: string, format: date, description: The last day of the period.}
            status: {type: string, enum: [requested, approved, declined, cancelled, other], description: "`other` is approved, and waits to be cancelled."}
        query_mapping:
          <<: *employee_id
          filterTAFWStartDate: {from: query.from, format: {convert_date: {to: "%Y-%m-%dT00:00:00"}}, required: true}
          filterTAFWEndDate: {from: query.to, format: {convert_date: {to: "%Y-%m-%dT23:59:59"}}, required: true}
          status:
            from: query.status
            translate: {requested: PENDING, approved: APPROVED, declined: DENIED, cancelled: CANCELED, other: CANCELPENDING}
            required: true
        response_mapping:
          id: 'TAFWXRefCode ?: $join($removeEmptyItems([$query.employee_id, DateOfRequest, TimeStart]), ":")'
          employee.id: $query.employee_id
          policy.name: ReasonName
          status: $query.status
          start_date: {from: TimeStart, format: date}
          # Whole days end at the midnight after the last.
          end_date:
            from: 'TimeEnd ? $convertDate(TimeEnd, {"to": "millis"}) - (TimeEnd = TimeStart ? 0 : 1)'
            format: {convert_date: {from: millis, to: date}}
          amount: NetHours
          unit: {default: hours}
          note: EmployeeComment
          created_at: {from: DateOfRequest, format: datetime}
          custom_fields: *none
    # Dayforce names no unit. Unconfirmed: that where leave is granted in advance, the granted value is what is left.
    time_off_balances:
      list:
        resource: balances
        query_schema: *of_employee
        query_mapping: {employeeXRefCode: {from: query.employee_id, required: true}}
        response_mapping:
          id: '$query.employee_id & ":" & $firstNonEmpty(BalanceXRefCode, BalanceName)'
          employee.id: $query.employee_id
          policy.id: BalanceXRefCode
          policy.name: BalanceName
          balance: "InitialGrantValue or CurrentGrantValue ? CurrentGrantValue : CurrentAccruedValue"
          custom_fields: *none
