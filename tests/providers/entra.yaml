# A language model made these replies up, from the shapes that Microsoft documents.
samples:
  - &user
    id: u-7
    userType: Member
    accountEnabled: true
    displayName: Sam Sample
    givenName: Sam
    surname: Sample
    mail: sam@company.example
    businessPhones: ["+1 555 0100"]
    jobTitle: Buyer
    department: Purchasing
    employeeType: Contractor
    employeeHireDate: "2024-02-01T08:00:00Z"
    employeeOrgData: {division: Europe, costCenter: null}
    manager: {id: u-3, displayName: Pat Sample}
    onPremisesExtensionAttributes: {extensionAttribute1: M, extensionAttribute2: null}
  - &unified_user
    {id: u-7, name: Sam Sample, work_email: sam@company.example, work_phone: "+1 555 0100", employment_status: active, employment_type: contractor,
     manager: {id: u-3, name: Pat Sample}, division: {name: Europe}, start_date: "2024-02-01", custom_fields: {extensionAttribute1: M}}
  - &users GET https://graph.microsoft.com/v1.0/users
  - &properties {$select: "*,accountEnabled,*", $expand: "manager($select=id,displayName)"}
  - &get_user {request: GET https://graph.microsoft.com/v1.0/users/u-7, query: *properties, reply: {body: *user}}
  - &group {id: g-1, displayName: Buyers, resourceProvisioningOptions: [Team]}
  - &client {client_id: made-up-id, client_secret: made-up-secret}
  - &token POST https://login.microsoftonline.com/t-1/oauth2/v2.0/token
accounts:
  - authentication_method: oauth2_client_credentials
    context: {<<: *client, directory_id: t-1}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - request: *token
            body: {<<: *client, grant_type: client_credentials, scope: "https://graph.microsoft.com/.default"}
            reply: {body: {access_token: made-up-access, expires_in: 3599}}
          - {request: *users, query: {$top: 1, $select: id}, headers: {authorization: Bearer made-up-access}, reply: {body: {value: []}}}
        result: {valid: true}
      - call: GET /unified/hris/employees
        provider:
          - request: *users
            query: {<<: *properties, $top: 100}
            reply:
              body:
                "@odata.nextLink": https://graph.microsoft.com/v1.0/users?$skiptoken=p2
                value: [*user, {id: u-8, userType: Guest, accountEnabled: true}]
        result: {result: [*unified_user], next_cursor: "*"}
      - call: GET /unified/hris/employees?next_cursor={cursor}
        provider:
          - request: *users
            query: {$skiptoken: p2}
            reply: &others {body: {value: [{id: u-9, accountEnabled: false}, {id: u-10, accountEnabled: false, employeeHireDate: "2099-01-01T00:00:00Z"}]}}
        result: {result: [{id: u-9, employment_status: inactive}, {id: u-10, employment_status: pending}], next_cursor: null}
      - call: GET /unified/hris/employees?employment_status=inactive&work_email=o'neil@company.example
        provider: [{request: *users, query: {<<: *properties, $top: 100, $filter: "mail eq 'o''neil@company.example'"}, reply: *others}]
        result: {result: [{id: u-9}]}
      - call: GET /unified/hris/employees?employment_status=active
        provider: [{request: *users, query: {<<: *properties, $top: 100}, reply: {body: {value: [*user, {id: u-9, accountEnabled: false}]}}}]
        result: {result: [*unified_user]}
      - {call: GET /unified/hris/employees/u-7, provider: [*get_user], result: *unified_user}
      - call: PATCH /unified/hris/employees/u-7
        body: {job_title: Buyer, work_phone: "+1 555 0100", employment_status: active}
        provider:
          - request: PATCH https://graph.microsoft.com/v1.0/users/u-7
            body: {jobTitle: Buyer, businessPhones: ["+1 555 0100"], accountEnabled: true}
            reply: {status: 204}
          - *get_user
        result: *unified_user
      - call: GET /unified/hris/groups
        provider: [{request: GET https://graph.microsoft.com/v1.0/groups, query: {$top: 999}, reply: {body: {value: [*group]}}}]
        result: {result: [{id: g-1, name: Buyers, type: team}], next_cursor: null}
      - call: GET /unified/hris/groups/g-1
        provider: [{request: &get_group GET https://graph.microsoft.com/v1.0/groups/g-1, reply: {body: *group}}]
        result: {id: g-1}
      - call: GET /unified/hris/companies
        provider:
          - {request: GET https://graph.microsoft.com/v1.0/organization, reply: {body: {value: [{id: t-1, displayName: Sample, countryLetterCode: US}]}}}
        result: {result: [{id: t-1, name: Sample, address: {country: US}}]}
      - call: GET /proxy/user_changes
        provider:
          - request: GET https://graph.microsoft.com/v1.0/users/delta
            query: {$select: "*,accountEnabled,*"}
            reply: {body: {value: [*user], "@odata.deltaLink": "https://graph.microsoft.com/v1.0/users/delta?$deltatoken=d1"}}
        result: {result: [{id: u-7}], next_cursor: null, delta_cursor: "*"}
      - call: GET /proxy/groups/g-1
        provider: [{request: *get_group, reply: {status: 429, headers: {retry-after: 10}}}]
        status: 429
        headers: {retry-after: 10}
        result: {code: rate_limited}
      - call: GET /proxy/groups/g-1
        provider: [{request: *get_group, reply: {status: 403, body: &refusal {error: {code: Authorization_RequestDenied, message: Not allowed.}}}}]
        status: 403
        result: {code: upstream_error, raw_response: *refusal}

  - authentication_method: oauth2
    context:
      <<: *client
      directory_id: t-1
      oauth: {token: {access_token: made-up-old, refresh_token: made-up-refresh, expires_at: "2020-01-01T00:00:00Z"}}
    calls:
      - call: GET /proxy/users/u-7
        provider:
          - request: *token
            body: {<<: *client, grant_type: refresh_token, refresh_token: made-up-refresh}
            reply: {body: {access_token: made-up-new, expires_in: 3599}}
          - *get_user
        result: {id: u-7}
