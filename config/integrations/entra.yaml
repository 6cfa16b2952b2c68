name: entra
label: Microsoft Entra ID
description: Users, groups and the organization of a Microsoft Entra tenant, through Microsoft Graph.
base_url: https://graph.microsoft.com/v1.0
fields:
  directory_id:
    label: Directory (tenant) ID
    help_text: In the Entra admin center, open App registrations, and register an application. Its Overview shows this.
  client_id:
    label: Application (client) ID
    help_text: It is on the same page. Under API permissions, grant User.Read.All, GroupMember.Read.All and Organization.Read.All.
  client_secret: {label: Client secret, help_text: "Under Certificates & secrets, add a secret, and copy its value.", secret: true}
  certificate: {label: Certificate, help_text: "Under Certificates & secrets, upload a certificate. Paste it here as PEM, or its thumbprint."}
  private_key: {label: Private key, help_text: "The certificate's RSA key, as unencrypted PEM.", secret: true}
  webhook_secret:
    label: Client state
    help_text: A long random text of your own. Give it as clientState when you create a subscription.
    secret: true
    required: false
headers: {accept: application/json}
auth:
  - type: oauth2_client_credentials
    label: Client credentials
    token_url: &token_url https://login.microsoftonline.com/{{directory_id}}/oauth2/v2.0/token
    scopes: https://graph.microsoft.com/.default
  - type: oauth2_client_credentials
    name: certificate
    label: Certificate
    token_url: *token_url
    scopes: https://graph.microsoft.com/.default
    client_auth: private_key_jwt
    algorithm: PS256
    certificate: "{{certificate}}"
  - type: oauth2
    label: Sign in to Microsoft
    authorize_url: https://login.microsoftonline.com/{{directory_id}}/oauth2/v2.0/authorize
    token_url: *token_url
    scopes: [offline_access, https://graph.microsoft.com/.default]
missing_list: error
# Graph limits each application and tenant by the cost of its calls, and says so by 429 and Retry-After.
pagination: {type: next_url, url_path: ["@odata.nextLink"], limit_param: $top, max_limit: 999, default_limit: 999, id_path: id}
health: {path: /users, query: {$top: 1, $select: id}}
# Graph signs nothing. Each notification repeats the clientState of its subscription.
webhook:
  verify: {type: bearer, token: "{{webhook_secret}}", tokens: 'body.value.(clientState ? clientState : "")'}
  validation: query.validationToken
  events: |
    body.value.{
      "event": "entra:" & (lifecycleEvent
        ? "subscription." & lifecycleEvent
        : $lowercase($split(resourceData.`@odata.type`, ".")[-1]) & "." & changeType),
      "data": $sift($, function($value, $key) { $key != "clientState" })
    }

resources:
  users:
    description: Members and guests of the tenant.
    tags: [users]
    list:
      path: /users
      # Graph sends only a few properties unless a call names more.
      query: &user_properties
        $select: "id,userPrincipalName,userType,accountEnabled,displayName,givenName,surname,mail,otherMails,businessPhones,\
          mobilePhone,jobTitle,department,companyName,officeLocation,employeeId,employeeType,employeeHireDate,employeeOrgData,\
          createdDateTime,onPremisesExtensionAttributes"
        $expand: manager($select=id,displayName)
      response_path: value
      # With $expand, a page has at most 100 users.
      pagination: {max_limit: 100, default_limit: 100}
      description: List users, each with their manager.
      query_schema: &odata
        type: object
        properties:
          $filter: {type: string, description: "An OData condition, such as accountEnabled eq true."}
          $select: {type: string, description: "The properties to send, with commas between them."}
    get: {path: "/users/{{id}}", query: *user_properties, description: Get a user by id or by user principal name.}
    create:
      method: POST
      path: /users
      description: Create a user.
      body_schema:
        type: object
        required: [accountEnabled, displayName, mailNickname, userPrincipalName, passwordProfile]
        properties: &user
          accountEnabled: {type: boolean}
          displayName: &text {type: string}
          givenName: *text
          surname: *text
          jobTitle: *text
          department: *text
          mailNickname: *text
          userPrincipalName: *text
          passwordProfile: {type: object, properties: {password: *text, forceChangePasswordNextSignIn: {type: boolean}}}
    update: {method: PATCH, path: "/users/{{id}}", description: Change a user., body_schema: {type: object, properties: *user}}
    set_manager:
      method: PUT
      path: /users/{{body.id}}/manager/$ref
      body: {"@odata.id": "https://graph.microsoft.com/v1.0/users/{{body.manager_id}}"}
      description: Give a user a manager.
      body_schema: {type: object, required: [id, manager_id], properties: {id: *text, manager_id: *text}}
  user_changes:
    description: Users that were added, changed or removed since the last sync.
    tags: [users]
    list:
      path: /users/delta
      query:
        $select: "id,userPrincipalName,userType,accountEnabled,displayName,givenName,surname,mail,businessPhones,mobilePhone,\
          jobTitle,department,companyName,officeLocation,employeeId,employeeType,manager"
      response_path: value
      # Graph chooses the size of these pages, and may send one record twice.
      pagination: &delta {type: next_url, url_path: ["@odata.nextLink"], delta_path: ["@odata.deltaLink"]}
      description: >-
        List every user, or from a delta_cursor those that changed since. A change may hold only some properties, and a
        removed user has @removed.
  group_changes:
    description: Groups that were added, changed or removed since the last sync.
    tags: [users]
    list:
      path: /groups/delta
      response_path: value
      pagination: *delta
      description: List every group, or from a delta_cursor those that changed since, with changes of members in members@delta.
  subscriptions:
    description: Graph's webhooks. Each ends at its expirationDateTime, unless it is renewed.
    tags: [webhooks]
    list: {path: /subscriptions, response_path: value, pagination: {type: next_url, url_path: ["@odata.nextLink"]}, description: List subscriptions.}
    create:
      method: POST
      path: /subscriptions
      description: Subscribe a URL to changes of users or groups.
      body_schema:
        type: object
        required: [changeType, notificationUrl, resource, expirationDateTime, clientState]
        properties: {changeType: *text, notificationUrl: *text, resource: *text, expirationDateTime: *text, clientState: *text}
    update:
      method: PATCH
      path: /subscriptions/{{id}}
      description: Renew a subscription.
      body_schema: {type: object, required: [expirationDateTime], properties: {expirationDateTime: *text}}
    delete: {method: DELETE, path: "/subscriptions/{{id}}", description: End a subscription.}
  groups:
    description: Security groups, distribution lists and Microsoft 365 groups.
    tags: [users]
    list: {path: /groups, response_path: value, description: List groups., query_schema: *odata}
    get: {path: "/groups/{{id}}", description: Get a group.}
  group_members:
    description: The users, groups and devices in a group.
    tags: [users]
    list:
      path: /groups/{{query.group_id}}/members
      response_path: value
      description: List a group's direct members.
      query_schema: {type: object, required: [group_id], properties: {group_id: *text}}
  organization:
    description: The tenant itself.
    tags: [metadata]
    list: {path: /organization, response_path: value, pagination: none, description: Give the tenant's name and address.}

unified:
  hris:
    # Guests are not employees. A status is that of the user's account: someone on leave is not told apart.
    employees:
      list:
        resource: users
        query_schema:
          type: object
          properties: {work_email: *text, employment_status: {type: string, enum: [active, pending, inactive]}}
        query_mapping:
          $filter: 'query.work_email ? "mail eq " & $quoteSql(query.work_email, "doubled")'
        filter: |
          $not(userType = "Guest") and ($not($exists($query.employment_status)) or $query.employment_status = (
            employeeHireDate and employeeHireDate > $now() ? "pending" : $translate([accountEnabled], [[true, "active"], [false, "inactive"]])
          ))
        response_mapping: &read_user
          id: id
          employee_number: employeeId
          first_name: givenName
          last_name: surname
          name: displayName
          work_email: mail
          work_phone: businessPhones[0]
          mobile_phone: mobilePhone
          job_title: jobTitle
          employment_status: |
            employeeHireDate and employeeHireDate > $now() ? "pending" : $translate([accountEnabled], [[true, "active"], [false, "inactive"]])
          # This is free text, and `Employee` does not say whether the job is full time.
          employment_type:
            from: employeeType
            format: lowercase
            translate: [[BLANK, null], [contractor, contractor], [consultant, contractor], [vendor, contractor], [intern, intern], [ANY, other]]
          manager.id: manager.id
          manager.name: manager.displayName
          department.name: department
          division.name: employeeOrgData.division
          cost_center.name: employeeOrgData.costCenter
          company.name: companyName
          work_location.name: officeLocation
          start_date: {from: employeeHireDate, format: date}
          created_at: {from: createdDateTime, format: datetime}
          custom_fields:
            from: 'onPremisesExtensionAttributes ? $sift(onPremisesExtensionAttributes, function($value) { $value != null })'
            default: {}
      get: {resource: users, response_mapping: *read_user}
      # An update answers with nothing, so the record is read back.
      update:
        resource: users
        request_body_mapping: |
          body.(
            $assert(
              $not($exists(employment_status)) or employment_status in ["active", "inactive"],
              "`employment_status` can be set only to active or inactive"
            );
            $merge([{
              "employeeId": employee_number, "givenName": first_name, "surname": last_name, "displayName": name, "mail": work_email,
              "businessPhones": $exists(work_phone) ? [work_phone[$ != null]], "mobilePhone": mobile_phone, "jobTitle": job_title,
              "department": department.name, "companyName": company.name, "officeLocation": work_location.name,
              "employeeHireDate": $convertDate(start_date), "onPremisesExtensionAttributes": custom_fields,
              "accountEnabled": $exists(employment_status) ? employment_status = "active"
            }, remote_data])
          )
        after: [{name: response, request: {resource: users, id: id}}]
        response_mapping: *read_user
    groups:
      list: &read_group
        response_mapping:
          id: id
          name: displayName
          type: '"Team" in resourceProvisioningOptions ? "team" : "other"'
          custom_fields: &none {default: {}}
      get: *read_group
    companies:
      list:
        resource: organization
        response_mapping:
          id: id
          name: displayName
          address.street: street
          address.city: city
          address.state: state
          address.postal_code: postalCode
          address.country: countryLetterCode
          phone: businessPhones[0]
          custom_fields: *none
