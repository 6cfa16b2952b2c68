name: okta
label: Okta
description: Users, groups, applications and the System Log of an Okta organization.
base_url: https://{{host}}/api/v1
missing_list: error
allowed_hosts: ["*.okta.com", "*.oktapreview.com", "*.okta-emea.com", "*.okta-gov.com"]
fields:
  host:
    label: Okta domain
    placeholder: example.okta.com
    help_text: The address that Okta gave you, without -admin. A custom domain does not work.
  api_key: {label: API token, secret: true, help_text: "In the Admin Console, under Security, API, Tokens."}
  client_id: {label: Client ID, required: false, help_text: "Of an API Services app, with DPoP turned off."}
  private_key: {label: Private key, secret: true, help_text: "The app's RSA key, as unencrypted PEM."}
  key_id: {label: Key ID, required: false, help_text: Needed if the app has several keys.}
  scopes:
    label: Scopes
    default: okta.users.read okta.groups.read okta.apps.read okta.logs.read
    help_text: Those granted to the app, with spaces between them. Writing needs okta.users.manage or okta.groups.manage.
  webhook_secret:
    label: Event hook secret
    secret: true
    required: false
    help_text: Only for event hooks. The value that you gave the Authorization header of the hook.
headers: {accept: application/json}
auth:
  - {type: header, label: API token, headers: {authorization: "SSWS {{api_key}}"}}
  - type: oauth2
    label: Sign in with Okta
    authorize_url: https://{{host}}/oauth2/v1/authorize
    token_url: &token_url https://{{host}}/oauth2/v1/token
    revoke_url: &revoke_url https://{{host}}/oauth2/v1/revoke
    client_auth: basic
    scopes: [okta.users.manage, okta.groups.manage, okta.apps.read, okta.logs.read, offline_access]
  - type: oauth2_client_credentials
    label: Service app
    token_url: *token_url
    revoke_url: *revoke_url
    client_auth: private_key_jwt
    key_id: "{{key_id?:}}"
    scopes: "{{scopes}}"
pagination: {type: link_header, limit_param: limit, max_limit: 200, id_path: id}
health: {path: /users, query: {limit: 1}}

resources:
  users:
    tags: [directory, governance]
    list:
      path: /users
      description: List users. Deactivated ones come only with `search`.
      query_schema:
        type: object
        properties:
          search: {type: string, description: 'Such as `profile.department eq "Sales"`.'}
    get: {path: "/users/{{id}}", description: Get a user by id or login.}
    create:
      method: POST
      path: /users
      description: Create a user, and unless `activate` is false send them an invitation.
      query_schema: {type: object, properties: {activate: {type: boolean}}}
      body_schema: &user
        type: object
        required: [profile]
        properties:
          profile:
            type: object
            properties: {login: {type: string}, email: {type: string}, firstName: {type: string}, lastName: {type: string}}
    update: {method: POST, path: "/users/{{id}}", description: Change the given members of a user's profile., body_schema: *user}
    activate:
      <<: &action
        method: POST
        body: {}
        body_schema: {type: object, required: [id], properties: {id: {type: string}}}
      path: /users/{{body.id}}/lifecycle/activate
      description: Activate a staged or deactivated user.
    deactivate: {<<: *action, path: "/users/{{body.id}}/lifecycle/deactivate", description: Deactivate a user and take away their applications.}
    suspend: {<<: *action, path: "/users/{{body.id}}/lifecycle/suspend", description: Stop a user from signing in.}
    unsuspend: {<<: *action, path: "/users/{{body.id}}/lifecycle/unsuspend", description: Let a suspended user sign in again.}

  groups:
    tags: [directory, governance]
    list:
      path: /groups
      description: List groups.
      query_schema:
        type: object
        properties:
          search: {type: string, description: 'Such as `profile.name sw "Eng"`.'}
    get: {path: "/groups/{{id}}", description: Get a group.}
    create:
      method: POST
      path: /groups
      description: Create a group.
      body_schema: &group
        type: object
        required: [profile]
        properties:
          profile: {type: object, required: [name], properties: {name: {type: string}, description: {type: string}}}
    update: {method: PUT, path: "/groups/{{id}}", description: Replace a group's profile., body_schema: *group}
    delete: {method: DELETE, path: "/groups/{{id}}", description: Delete a group.}

  group_members:
    tags: [directory, governance]
    list:
      path: /groups/{{query.group_id}}/users
      description: List a group's users.
      query_schema: &of_group {type: object, required: [group_id], properties: {group_id: {type: string}}}
    create:
      <<: *action
      method: PUT
      path: /groups/{{query.group_id}}/users/{{body.id}}
      description: Add the user with this id to a group.
      query_schema: *of_group
    delete:
      method: DELETE
      path: /groups/{{query.group_id}}/users/{{id}}
      description: Remove a user from a group.
      query_schema: *of_group

  apps:
    tags: [governance]
    list: {path: /apps, description: List applications.}
    get: {path: "/apps/{{id}}", description: Get an application.}

  app_users:
    tags: [governance]
    list:
      path: /apps/{{query.app_id}}/users
      description: List the users who are assigned to an application.
      query_schema: {type: object, required: [app_id], properties: {app_id: {type: string}}}

  logs:
    tags: [audit]
    list:
      path: /logs
      # Without `until`, every page links to a next one, for polling.
      pagination: {max_limit: 1000, id_path: uuid, empty_page_ends: true}
      description: List events of the System Log, by default those of the last seven days.
      query_schema:
        type: object
        properties:
          since: &time {type: string, format: date-time}
          until: *time
          filter: {type: string, description: 'Such as `eventType eq "user.session.start"`.'}

unified:
  hris:
    employees:
      list:
        resource: users
        query_schema:
          type: object
          properties:
            work_email: {type: string}
            employment_status: {type: string, enum: [active, pending, inactive]}
            updated_at: {type: object, properties: {gt: *time, gte: *time, lt: *time, lte: *time}}
        # A value in a search is a JSON string. Only a search finds deactivated users, so there always is one.
        query_mapping: |-
          (
            $signs := {"gt": "gt", "gte": "ge", "lt": "lt", "lte": "le"};
            $terms := [
              $exists(query.work_email) ? "profile.email eq " & $replace($string([query.work_email]), /^\[|\]$/, ""),
              query.updated_at ? $each(query.updated_at, function($time, $operator) {
                "lastUpdated " & $lookup($signs, $operator) & ' "'
                  & $convertDate($time, {"to": "%Y-%m-%dT%H:%M:%S%.3fZ", "to_zone": "UTC"}) & '"'
              })
            ];
            {"search": $terms ? $join($terms, " and ") : 'lastUpdated gt "1970-01-01T00:00:00.000Z"'}
          )
        filter: |
          $not($exists($query.employment_status)) or status in $lookup({
            "active": ["ACTIVE", "RECOVERY", "LOCKED_OUT", "PASSWORD_EXPIRED"], "pending": ["STAGED", "PROVISIONED"], "inactive": ["DEPROVISIONED"]
          }, $query.employment_status)
        response_mapping: &employee
          id: id
          employee_number: profile.employeeNumber
          first_name: profile.firstName
          middle_name: profile.middleName
          last_name: profile.lastName
          preferred_name: profile.nickName
          name: 'profile.displayName ? profile.displayName : $join([profile.firstName, profile.lastName][$boolean($)], " ")'
          work_email: profile.email
          personal_email: profile.secondEmail
          work_phone: profile.primaryPhone
          mobile_phone: profile.mobilePhone
          job_title: profile.title
          employment_status:
            from: status
            translate:
              [[STAGED, pending], [PROVISIONED, pending], [ACTIVE, active], [RECOVERY, active], [LOCKED_OUT, active],
               [PASSWORD_EXPIRED, active], [DEPROVISIONED, inactive], [SUSPENDED, other], [NOT_BLANK, other]]
          manager.id: profile.managerId
          manager.name: profile.manager
          department.name: profile.department
          division.name: profile.division
          cost_center.name: profile.costCenter
          company.name: profile.organization
          created_at: created
          updated_at: lastUpdated
          custom_fields:
            from: >-
              profile ? $omit(profile, "login", "email", "secondEmail", "firstName", "lastName", "displayName", "title",
                "employeeNumber", "primaryPhone", "mobilePhone", "managerId", "manager", "department")
            default: {}
      get: {resource: users, response_mapping: *employee}
      create:
        resource: users
        request_body_mapping:
          <<: &written
            profile: body.custom_fields
            profile.email: body.work_email
            profile.secondEmail: body.personal_email
            profile.firstName: body.first_name
            profile.lastName: body.last_name
            profile.displayName: body.name
            profile.title: body.job_title
            profile.employeeNumber: body.employee_number
            profile.primaryPhone: body.work_phone
            profile.mobilePhone: body.mobile_phone
            profile.managerId: body.manager.id
            profile.manager: body.manager.name
            profile.department: body.department.name
            profile.middleName: body.middle_name
            profile.nickName: body.preferred_name
            profile.division: body.division.name
            profile.costCenter: body.cost_center.name
            profile.organization: body.company.name
          profile.login: {from: body.work_email, required: true}
        response_mapping: *employee
      update: {resource: users, request_body_mapping: *written, response_mapping: *employee}

    groups:
      list:
        query_schema: {type: object, properties: {updated_at: {type: object, properties: {gte: *time}}}}
        filter: |
          $not($exists($query.updated_at) and lastUpdated) or $toMillis($convertDate(lastUpdated)) >= $toMillis($convertDate($query.updated_at.gte))
        response_mapping: &read_group
          id: id
          name: profile.name
          type: {default: other}
          updated_at: lastUpdated
          custom_fields: {default: {}}
      get: {response_mapping: *read_group}
# Unconfirmed: all of this. An event hook shows a fixed header, and signs nothing.
webhook:
  verify: {type: bearer, header: authorization, token: "{{webhook_secret}}"}
  challenge: 'headers.`x-okta-verification-challenge`.{"verification": $}'
  events: 'body.data.events.{"id": uuid, "event": "okta:" & eventType, "data": $}'
