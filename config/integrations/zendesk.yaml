name: zendesk
label: Zendesk
description: Tickets, users, organizations and groups of Zendesk Support.
base_url: https://{{subdomain}}.zendesk.com/api/v2
missing_list: error
fields:
  subdomain:
    label: Subdomain
    placeholder: example
    help_text: The first part of your address, as in example.zendesk.com.
  email: {label: Email address, help_text: Of an administrator or agent.}
  api_key:
    label: API token
    secret: true
    help_text: One that you have already. Zendesk issues no new ones, and ends them all on 30 April 2027.
  client_id: {label: OAuth client identifier, required: false, help_text: "In Admin Center, under Apps and integrations, OAuth clients."}
  client_secret: {label: OAuth client secret, required: false, secret: true}
  webhook_secret:
    label: Webhook signing secret
    secret: true
    required: false
    help_text: Only for webhooks. It is on the page of the webhook in Admin Center.
auth:
  - type: oauth2
    label: Sign in with Zendesk
    authorize_url: https://{{subdomain}}.zendesk.com/oauth/authorizations/new
    token_url: https://{{subdomain}}.zendesk.com/oauth/tokens
    scopes: [read, write]
  - type: oauth2_client_credentials
    label: OAuth client
    token_url: https://{{subdomain}}.zendesk.com/oauth/tokens
    scopes: [read, write]
  - {type: basic, label: API token, username: "{{email}}/token", password: "{{api_key}}"}
pagination:
  type: cursor
  cursor_param: page[after]
  cursor_path: meta.after_cursor
  has_more_path: meta.has_more
  limit_param: page[size]
  max_limit: 100
  default_limit: 100 # Without a size, Zendesk pages by offset and stops at 10,000 records.
  id_path: id
health:
  path: /users/me
  # A credential that Zendesk does not know can pass for an anonymous visitor.
  error: 'body.user.id = null ? {"status": 401, "message": "Zendesk does not know this credential"}'

resources:
  tickets:
    tags: [support]
    list:
      path: /tickets
      response_path: tickets
      description: List tickets, but for archived ones.
      query_schema:
        type: object
        properties:
          sort: {type: string, description: "id, status or updated_at; a minus before it reverses the order."}
    get: {path: "/tickets/{{id}}", response_path: ticket, description: Get a ticket.}
    create:
      method: POST
      path: /tickets
      response_path: ticket
      description: Create a ticket. Its first comment is its description.
      body_schema: &ticket_body
        type: object
        required: [ticket]
        properties:
          ticket:
            type: object
            properties:
              subject: {type: string}
              comment: {type: object, properties: {body: {type: string}, public: {type: boolean}}}
              status: {type: string, enum: [new, open, pending, hold, solved, closed]}
              priority: {type: string, enum: [low, normal, high, urgent]}
              requester_id: {type: integer}
              assignee_id: {type: integer}
              group_id: {type: integer}
              tags: {type: array, items: {type: string}}
    update:
      method: PUT
      path: /tickets/{{id}}
      response_path: ticket
      description: Change a ticket, or comment on it.
      body_schema: *ticket_body
    delete: {method: DELETE, path: "/tickets/{{id}}", description: Delete a ticket.}

  ticket_search:
    tags: [support]
    list:
      path: /search/export
      query: {query: "{{query.query}}", "filter[type]": ticket}
      response_path: results
      description: Search tickets, archived ones too. A change takes some minutes to be found.
      query_schema:
        type: object
        required: [query]
        properties:
          query: {type: string, description: "Such as `status:open priority:high printer`."}

  comments:
    tags: [support]
    list:
      path: /tickets/{{query.ticket_id}}/comments
      response_path: comments
      description: List a ticket's comments.
      query_schema: {type: object, required: [ticket_id], properties: {ticket_id: {type: integer}}}

  ticket_fields:
    tags: [support]
    list: {path: /ticket_fields, response_path: ticket_fields, description: "List the fields of tickets, custom ones too."}

  users:
    tags: [directory]
    list:
      path: /users
      response_path: users
      description: List agents and end users.
      query_schema: {type: object, properties: {role: &role {type: string, enum: [end-user, agent, admin]}}}
    get: {path: "/users/{{id}}", response_path: user, description: Get a user.}
    create:
      method: POST
      path: /users
      response_path: user
      description: Create a user.
      body_schema: &user_body
        type: object
        required: [user]
        properties:
          user: {type: object, properties: {name: {type: string}, email: {type: string}, role: *role}}
    update: {method: PUT, path: "/users/{{id}}", response_path: user, description: Change a user., body_schema: *user_body}

  organizations:
    tags: [directory]
    list: {path: /organizations, response_path: organizations, description: List the organizations that end users belong to.}
    get: {path: "/organizations/{{id}}", response_path: organization, description: Get an organization.}
    create:
      method: POST
      path: /organizations
      response_path: organization
      description: Create an organization.
      body_schema: &organization_body
        type: object
        required: [organization]
        properties:
          organization:
            type: object
            properties: {name: {type: string}, domain_names: {type: array, items: {type: string}}}
    update:
      method: PUT
      path: /organizations/{{id}}
      response_path: organization
      description: Change an organization.
      body_schema: *organization_body

  groups:
    tags: [directory]
    list: {path: /groups, response_path: groups, description: List groups of agents.}
    get: {path: "/groups/{{id}}", response_path: group, description: Get a group.}

  brands:
    tags: [directory]
    list: {path: /brands, response_path: brands, description: List brands.}
    get: {path: "/brands/{{id}}", response_path: brand, description: Get a brand.}

unified:
  ticketing:
    tickets:
      list:
        resource:
          - {resource: ticket_search, query_param: status}
          - {resource: ticket_search, query_param: collection_id}
          - {resource: ticket_search, query_param: workspace_id}
          - {resource: ticket_search, query_param: updated_at}
          - {resource: ticket_search, query_param: include_archived, query_param_value: "true"}
          - {resource: tickets}
        query_schema:
          type: object
          properties:
            status: {type: string, enum: [open, on_hold, closed]}
            collection_id: {type: string, description: A group's id.}
            workspace_id: {type: string, description: A brand's id.}
            include_archived: {type: boolean, description: "Also give tickets that were closed long ago, as any filter does."}
            updated_at:
              type: object
              properties: {gt: &time {type: string, format: date-time}, gte: *time, lt: *time, lte: *time}
        # A search string has no escapes, so only fixed words, digits and times written anew enter it.
        query_mapping: |-
          (
            $digits := function($id) {
              $contains($string($id), /^[0-9]+$/) ? $id : $error("a Zendesk id is a number")
            };
            $signs := {"gt": ">", "gte": ">=", "lt": "<", "lte": "<="};
            $terms := [
              query.status ? $lookup({"open": "status<pending", "on_hold": "status:pending status:hold", "closed": "status>hold"}, query.status),
              $exists(query.collection_id) ? "group:" & $digits(query.collection_id),
              $exists(query.workspace_id) ? "brand:" & $digits(query.workspace_id),
              query.updated_at ? $each(query.updated_at, function($time, $operator) {
                "updated" & $lookup($signs, $operator) & $convertDate($time, {"to": "%Y-%m-%dT%H:%M:%SZ", "to_zone": "UTC"})
              })
            ];
            $terms ? {"query": $join($terms, " ")} : $string(query.include_archived) = "true" ? {"query": "created>1970-01-01"}
          )
        response_mapping: &ticket
          id: &id {from: id, format: string}
          number: *id
          title: subject
          description: description
          status:
            from: status
            translate: [[new, open], [open, open], [pending, on_hold], [hold, on_hold], [solved, closed], [closed, closed], [NOT_BLANK, other]]
          status_name: status
          priority: priority
          type: type
          creator.id: {from: requester_id, format: string}
          assignees: {from: assignee_id, fields: {id: {from: $, format: string}}, default: []}
          collection_id: {from: group_id, format: string}
          workspace_id: {from: brand_id, format: string}
          parent_id: {from: problem_id, format: string}
          tags: tags
          url: 'id ? "https://" & $context.subdomain & ".zendesk.com/agent/tickets/" & id'
          due_date: {from: due_at, format: date}
          created_at: created_at
          updated_at: updated_at
          custom_fields: '$merge([{}, custom_fields[$boolean(id)].{$string(id): value}])'
      get: {response_mapping: *ticket}
      create:
        request_body_mapping:
          <<: &written
            ticket.subject: body.title
            ticket.status: {from: body.status, translate: {in_progress: open, on_hold: pending, closed: solved}}
            ticket.priority: body.priority
            ticket.type: body.type
            ticket.requester_id: body.creator.id
            ticket.assignee_id: >-
              $count(body.assignees) > 1 ? $error("a Zendesk ticket has one assignee")
                : $exists(body.assignees) ? [body.assignees.id, null][0]
            ticket.group_id: body.collection_id
            ticket.brand_id: body.workspace_id
            ticket.problem_id: body.parent_id
            ticket.tags: body.tags
            ticket.due_at: body.due_date
            ticket.custom_fields: >-
              body.custom_fields ? [$each(body.custom_fields, function($value, $id) { {"id": $id, "value": $value} })]
          ticket.comment.body: {from: '$firstNonEmpty(body.description, body.title)', required: true}
        response_mapping: *ticket
      update:
        request_body_mapping:
          <<: *written
          ticket.description: '$exists(body.description) ? $error("the description of a Zendesk ticket cannot change")'
        response_mapping: *ticket

    users:
      list:
        query_schema: {type: object, properties: {role: *role, updated_at: &since {type: object, properties: {gte: {type: string, format: date-time}}}}}
        query_mapping: {role: query.role}
        filter: &changed |
          $not($exists($query.updated_at) and updated_at) or $toMillis($convertDate(updated_at)) >= $toMillis($convertDate($query.updated_at.gte))
        response_mapping: &user
          id: *id
          name: name
          email: email
          role: role
          active: 'suspended ? false : active'
          avatar_url: photo.content_url
          created_at: created_at
          updated_at: updated_at
          custom_fields: {from: user_fields, default: {}}
      get: {response_mapping: *user}
      create: &write_user
        request_body_mapping:
          user.name: body.name
          user.email: body.email
          user.role: body.role
          user.suspended: $not(body.active)
          user.user_fields: body.custom_fields
        response_mapping: *user
      update: *write_user

    workspaces:
      list:
        resource: brands
        query_schema: &by_change {type: object, properties: {updated_at: *since}}
        filter: *changed
        response_mapping: &workspace
          id: *id
          name: name
          url: brand_url
          created_at: created_at
          updated_at: updated_at
          custom_fields: {default: {}}
      get: {resource: brands, response_mapping: *workspace}

    collections:
      list:
        resource: groups
        query_schema: *by_change
        filter: *changed
        response_mapping: &collection
          id: *id
          name: name
          description: description
          type: {default: group}
          created_at: created_at
          updated_at: updated_at
          custom_fields: {default: {}}
      get: {resource: groups, response_mapping: *collection}
# The signature is from secondary sources. What a trigger sends has whatever shape its author chose.
webhook:
  verify:
    type: hmac
    secret: "{{webhook_secret}}"
    header: x-zendesk-webhook-signature
    encoding: base64
    timestamp_header: x-zendesk-webhook-signature-timestamp
    signed: "{{timestamp}}{{raw_body}}"
  events: >
    $substring($string(body.type), 0, 15) = "zen:event-type:"
      ? {"id": body.id, "event": "zendesk:" & $substring(body.type, 15), "data": body}
      : {"event": "zendesk:trigger", "data": body}
