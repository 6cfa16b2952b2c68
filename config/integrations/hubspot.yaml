name: hubspot
label: HubSpot
description: Contacts, companies, deals, tickets and any custom object of a HubSpot account.
base_url: https://api.hubapi.com
missing_list: error
fields:
  api_key:
    label: Access token
    help_text: In HubSpot's settings, open your private app, then Auth, and copy its access token.
    secret: true
  client_id: {label: Client ID, help_text: It is on the Auth tab of your HubSpot app.}
  client_secret: {label: Client secret, help_text: It is beside the client ID., secret: true}
  scopes:
    label: Scopes
    help_text: The scopes that your HubSpot app requires, with spaces between them.
    default: >-
      oauth tickets crm.objects.owners.read crm.objects.contacts.read crm.objects.contacts.write
      crm.objects.companies.read crm.objects.companies.write crm.objects.deals.read crm.objects.deals.write
  portal_id:
    label: Hub ID
    required: false
    help_text: Only for the webhooks of a private app. It is in the account menu. Signing in supplies it.
  webhook_secret:
    label: Webhook secret
    secret: true
    required: false
    help_text: Only for the webhooks of a private app. It is the client secret of that app.
auth:
  - type: oauth2
    label: Sign in to HubSpot
    authorize_url: https://app.hubspot.com/oauth/authorize
    token_url: https://api.hubapi.com/oauth/2026-03/token
    revoke_url: https://api.hubapi.com/oauth/2026-03/token/revoke
    scopes: "{{scopes}}"
    pkce: false
    keep: {portal_id: hub_id}
  - {type: bearer, label: Private app, token: "{{api_key}}"}
pagination:
  {type: cursor, cursor_param: after, cursor_path: paging.next.after, limit_param: limit, max_limit: 100, default_limit: 100, id_path: id}
# There is a short rolling window and, for a private app, a daily one that ends at the account's own
# midnight. The `secondly` headers tell of a limit that is no longer enforced. A search's reply tells
# of no window, and its own is a second.
rate_limit:
  windows:
    - limit: headers.`x-hubspot-ratelimit-max`
      remaining: headers.`x-hubspot-ratelimit-remaining`
      reset: status = 429 ? $number(headers.`x-hubspot-ratelimit-interval-milliseconds` ?? 1000) / 1000
    - limit: headers.`x-hubspot-ratelimit-daily`
      remaining: headers.`x-hubspot-ratelimit-daily-remaining`
health: {path: /crm/v3/objects/contacts, query: {limit: 1}}

resources:
  contacts:
    description: People.
    tags: [crm]
    list:
      <<: &list
        response_path: results
        query_schema: &reading
          type: object
          properties:
            properties: {type: string, description: "The properties to send, with commas between them."}
            associations: {type: string, description: "Kinds of record whose linked ids to send, such as companies."}
            archived: {type: boolean, description: Read deleted records in place of live ones.}
      path: /crm/v3/objects/contacts
      description: List contacts.
    get: {path: "/crm/v3/objects/contacts/{{id}}", description: Get a contact., query_schema: *reading}
    create:
      method: POST
      path: /crm/v3/objects/contacts
      description: Create a contact, with properties such as email, firstname and lastname.
      body_schema: &writing
        type: object
        required: [properties]
        properties: {properties: {type: object, description: Values by the internal names of their properties.}}
    update: {method: PATCH, path: "/crm/v3/objects/contacts/{{id}}", description: Change a contact., body_schema: *writing}
    delete: {method: DELETE, path: "/crm/v3/objects/contacts/{{id}}", description: Move a contact to the recycling bin.}
    search:
      <<: &search
        method: POST
        response_path: results
        pagination: &search_pages {in: body, max_limit: 200}
        # Unconfirmed: whether HubSpot refuses the page after 10,000 results, or does not point to it.
        error: &cut_search >-
          body.total > 10000 and $not($exists(body.paging.next.after))
            ? {"status": 422, "message": "HubSpot ends a search at 10,000 results; narrow its filters"}
        body_schema:
          type: object
          properties:
            query: {type: string, description: Text to find in the main properties.}
            properties: {type: array, items: {type: string}}
            sorts: {type: array, items: {type: object}}
            filterGroups:
              type: array
              description: A record matches if it passes every filter of one group.
              items:
                type: object
                properties:
                  filters:
                    type: array
                    items:
                      type: object
                      required: [propertyName, operator]
                      properties:
                        propertyName: {type: string}
                        operator: {enum: [EQ, NEQ, LT, LTE, GT, GTE, IN, NOT_IN, HAS_PROPERTY, NOT_HAS_PROPERTY, CONTAINS_TOKEN]}
                        value: {type: string}
                        values: {type: array, items: {type: string}}
      path: /crm/v3/objects/contacts/search
      description: Find contacts by text or by their properties.
  companies:
    description: Companies.
    tags: [crm]
    list: {<<: *list, path: /crm/v3/objects/companies, description: List companies.}
    get: {path: "/crm/v3/objects/companies/{{id}}", description: Get a company., query_schema: *reading}
    create:
      method: POST
      path: /crm/v3/objects/companies
      description: Create a company, with properties such as name and domain.
      body_schema: *writing
    update: {method: PATCH, path: "/crm/v3/objects/companies/{{id}}", description: Change a company., body_schema: *writing}
    delete: {method: DELETE, path: "/crm/v3/objects/companies/{{id}}", description: Move a company to the recycling bin.}
    search: {<<: *search, path: /crm/v3/objects/companies/search, description: Find companies by text or by their properties.}
  deals:
    description: Possible sales.
    tags: [crm]
    list: {<<: *list, path: /crm/v3/objects/deals, description: List deals.}
    get: {path: "/crm/v3/objects/deals/{{id}}", description: Get a deal., query_schema: *reading}
    create:
      method: POST
      path: /crm/v3/objects/deals
      description: Create a deal, with properties such as dealname, dealstage and amount.
      body_schema: *writing
    update: {method: PATCH, path: "/crm/v3/objects/deals/{{id}}", description: Change a deal., body_schema: *writing}
    delete: {method: DELETE, path: "/crm/v3/objects/deals/{{id}}", description: Move a deal to the recycling bin.}
    search: {<<: *search, path: /crm/v3/objects/deals/search, description: Find deals by text or by their properties.}
  tickets:
    description: Requests for support.
    tags: [support]
    list: {<<: *list, path: /crm/v3/objects/tickets, description: List tickets.}
    get: {path: "/crm/v3/objects/tickets/{{id}}", description: Get a ticket., query_schema: *reading}
    create:
      method: POST
      path: /crm/v3/objects/tickets
      description: Create a ticket, with properties such as subject, content and hs_pipeline_stage.
      body_schema: *writing
    update: {method: PATCH, path: "/crm/v3/objects/tickets/{{id}}", description: Change a ticket., body_schema: *writing}
    delete: {method: DELETE, path: "/crm/v3/objects/tickets/{{id}}", description: Move a ticket to the recycling bin.}
    search: {<<: *search, path: /crm/v3/objects/tickets/search, description: Find tickets by text or by their properties.}
  "*":
    description: Any object by its name or type id, such as notes or 2-1234567.
    list: {<<: *list, path: "/crm/v3/objects/{{resource}}"}
    get: {path: "/crm/v3/objects/{{resource}}/{{id}}"}
    create: {method: POST, path: "/crm/v3/objects/{{resource}}"}
    update: {method: PATCH, path: "/crm/v3/objects/{{resource}}/{{id}}"}
    delete: {method: DELETE, path: "/crm/v3/objects/{{resource}}/{{id}}"}
    search: {<<: *search, path: "/crm/v3/objects/{{resource}}/search"}
  search:
    description: A search as a `list`, for a unified method that chooses between the two.
    list:
      method: POST
      path: /crm/v3/objects/{{query.object}}/search
      response_path: results
      error: *cut_search
      # A search's `after` is an offset, which ends at 10,000. The key needs one of a group's six filters.
      pagination:
        <<: *search_pages
        keyset:
          field: id
          request: |
            (
              $filters := request.body.filterGroups.filters;
              $after := {"propertyName": "hs_object_id", "operator": "GT", "value": key};
              $count(request.body.filterGroups) < 2 and $count($filters) < 6 and $not($exists(request.body.sorts)) ? {"body": $merge([
                request.body,
                {"sorts": [{"propertyName": "hs_object_id", "direction": "ASCENDING"}]},
                $exists(key) ? {"filterGroups": [{"filters": [$filters, $after]}]}
              ])}
            )
  batch_read:
    description: Records by their ids, for a unified list that names more properties than its own request can.
    get: &batch_read {method: POST, path: "/crm/v3/objects/{{query.object}}/batch/read"}
  batch_record:
    description: The same for one record.
    get: {<<: *batch_read, body: {inputs: [{id: "{{id}}"}], properties: "{{body.properties:json}}"}, response_path: results.0}
  properties:
    description: The fields of an object.
    tags: [metadata]
    list:
      path: /crm/v3/properties/{{query.object}}
      response_path: results
      pagination: none
      description: List an object's properties with their types and options, custom ones among them.
      query_schema: &of_object
        type: object
        required: [object]
        properties: {object: {type: string, description: "Such as contacts, deals or tickets."}}
  pipelines:
    description: The stages that deals and tickets go through.
    tags: [metadata]
    list:
      path: /crm/v3/pipelines/{{query.object}}
      response_path: results
      pagination: none
      description: List the pipelines of deals or tickets, with the ids and labels of their stages.
      query_schema: *of_object
  owners:
    description: Users to whom records can be assigned.
    tags: [crm, users]
    list:
      path: /crm/v3/owners
      response_path: results
      description: List owners who are active, or with `archived` those who were deactivated.
      query_schema: {type: object, properties: {email: {type: string}, archived: {type: boolean}}}
    get: {path: "/crm/v3/owners/{{id}}", description: Get an owner.}

# HubSpot sends only the properties that a call names. So each method first lists the object's
# properties, and names the custom ones beside those that the model needs. Where they are too many
# for a URL, or for the 3,000 characters of a search, the records are read again by a batch call.
unified:
  crm:
    contacts:
      list:
        # A list cannot filter, and a search has a tighter rate limit, so only a filter makes a search.
        # Each property is also a filter under its own name.
        <<: &list_or_search
          reuse_request: [object, custom, wanted, too_many]
          details:
            run_if: '$keys(query) ? steps.too_many.for_search : steps.too_many.for_url'
            request:
              resource: batch_read
              method: get
              query: &object {object: "{{steps.object.name}}"}
              body: '{"inputs": [ids.{"id": $}], "properties": steps.wanted}'
            response_path: results
            deleted: response.errors[category = "OBJECT_NOT_FOUND"].context.ids
          query_mapping: >-
            $keys(query) ? {"object": steps.object.name} : {"properties": steps.too_many.for_url ? "hs_object_id" : $join(steps.wanted, ",")}
          request_body_mapping: |
            (
              $operators := {"eq": "EQ", "ne": "NEQ", "gt": "GT", "gte": "GTE", "lt": "LT", "lte": "LTE", "in": "IN", "nin": "NOT_IN"};
              $names := $merge([
                {"id": "hs_object_id", "owner_id": "hubspot_owner_id", "created_at": "createdate", "updated_at": "hs_lastmodifieddate"},
                steps.object.filters
              ]);
              $types := steps.properties{name: type};
              $filters := $each($omit(query, "search"), function($given, $filter) {(
                $name := $lookup($names, $filter) ?? $filter;
                $kind := $lookup($types, $name) ?? $error("There is no filter or property `" & $filter & "`");
                $tests := $type($given) = "object" ? $given : {$type($given) = "array" ? "in" : "eq": $given};
                $each($tests, function($operand, $operator) {(
                  $many := $operator in ["in", "nin"];
                  $values := $operand.($kind in ["date", "datetime"] ? $string($convertDate($, {"to": "millis"}))
                    : $many and $kind = "string" ? $lowercase($) : $);
                  {
                    "propertyName": $name,
                    "operator": $lookup($operators, $operator) ?? $error("There is no operator `" & $operator & "`"),
                    $many ? "values" : "value": $many ? [$values] : $values
                  }
                )})
              )});
              {
                "properties": steps.too_many.for_search ? ["hs_object_id"] : steps.wanted,
                "query": query.search,
                "filterGroups": $filters ? [{"filters": $flatten($filters)}]
              }
            )
        resource: {expression: '$keys(query) ? "search" : "contacts"'}
        before: &contact_steps
          - name: object
            expression: |
              {
                "name": "contacts",
                "properties": ["firstname", "lastname", "jobtitle", "email", "phone", "mobilephone", "company",
                  "associatedcompanyid", "address", "city", "state", "zip", "country"],
                "filters": {"first_name": "firstname", "last_name": "lastname", "account_id": "associatedcompanyid",
                  "updated_at": "lastmodifieddate"}
              }
          - &properties {name: properties, request: {resource: properties, query: *object}}
          - &custom {name: custom, expression: "[steps.properties[$not(hubspotDefined = true)].name]"}
          - &wanted {name: wanted, expression: '[steps.object.properties, "hubspot_owner_id", steps.custom]'}
          - &too_many
            name: too_many
            expression: '$length($join(steps.wanted, "%2C")).{"for_url": $ > 7000, "for_search": $ > 2000}'
        query_schema:
          type: object
          properties:
            <<: &filters
              search: &text {type: string}
              id: &match
                type: [string, array, object]
                properties: {eq: *text, ne: *text, in: &texts {type: [string, array], items: *text}, nin: *texts}
              owner_id: *match
              created_at: &range
                type: object
                properties: {gt: &time {type: string, format: date-time}, gte: *time, lt: *time, lte: *time}
              updated_at: *range
            first_name: *match
            last_name: *match
            email: *match
            account_id: *match
        response_mapping: &read_contact
          <<: &common
            id: {from: id, format: string}
            created_at: {from: createdAt, format: datetime}
            updated_at: {from: updatedAt, format: datetime}
            custom_fields: {from: "properties ? $pick(properties, [$steps.custom])", default: {}}
          first_name: properties.firstname
          last_name: properties.lastname
          name: >-
            properties.firstname and properties.lastname ? properties.firstname & " " & properties.lastname
              : $firstNonEmpty(properties.firstname, properties.lastname)
          title: properties.jobtitle
          email: properties.email
          phone: properties.phone
          mobile_phone: properties.mobilephone
          account.id: properties.associatedcompanyid
          account.name: properties.company
          owner.id: properties.hubspot_owner_id
          address.street: properties.address
          address.city: properties.city
          address.state: properties.state
          address.postal_code: properties.zip
          address.country: properties.country
      get:
        before: *contact_steps
        <<: &get
          query_mapping: '{"properties": steps.too_many.for_url ? "hs_object_id" : $join(steps.wanted, ",")}'
          after:
            - &read_wide
              name: response
              run_if: steps.too_many.for_url
              request: {resource: batch_record, id: response.id, query: *object, body: '{"properties": steps.wanted}'}
        response_mapping: *read_contact
      # The reply to a write holds only some properties, so the record is read back. Empty text clears a property.
      create: &write_contact
        before: *contact_steps
        request_body_mapping: |
          (
            $keys(body)[$ in ["name"]].$error("`" & $ & "` cannot be set here; set first_name and last_name");
            $blank := function($all) { $merge([{}, $each($all, function($value, $name) { {$name: $value = null ? "" : $value} })]) };
            body.$merge([{"properties": $merge([{
              "firstname": first_name, "lastname": last_name, "jobtitle": title,
              "email": email, "phone": phone, "mobilephone": mobile_phone,
              "associatedcompanyid": account.id, "company": account.name, "hubspot_owner_id": owner = null ? null : owner.id,
              "address": address.street, "city": address.city, "state": address.state,
              "zip": address.postal_code, "country": address.country
            }, custom_fields, remote_data.properties]) ~> $blank}, $pick(remote_data, "associations")])
          )
        after:
          - *read_wide
          - name: response
            run_if: &is_narrow $not(steps.too_many.for_url = true)
            request: {resource: contacts, id: response.id, query: &name_properties '{"properties": $join(steps.wanted, ",")}'}
        response_mapping: *read_contact
      update: *write_contact

    accounts:
      list:
        <<: *list_or_search
        resource: {expression: '$keys(query) ? "search" : "companies"'}
        before: &company_steps
          - name: object
            expression: |
              {
                "name": "companies",
                "properties": ["name", "description", "website", "domain", "industry", "phone", "numberofemployees",
                  "annualrevenue", "address", "city", "state", "zip", "country"]
              }
          - *properties
          - *custom
          - *wanted
          - *too_many
        query_schema: {type: object, properties: {<<: *filters, name: *match, website: *match, industry: *match}}
        response_mapping: &read_company
          <<: *common
          name: properties.name
          description: properties.description
          website: "properties.website ? properties.website : properties.domain"
          industry: properties.industry
          phone: properties.phone
          employee_count: {from: properties.numberofemployees, format: integer}
          annual_revenue: 'properties.annualrevenue = "" ? null : properties.annualrevenue'
          owner.id: properties.hubspot_owner_id
          address.street: properties.address
          address.city: properties.city
          address.state: properties.state
          address.postal_code: properties.zip
          address.country: properties.country
      get: {<<: *get, resource: companies, before: *company_steps, response_mapping: *read_company}
      create: &write_company
        resource: companies
        before: *company_steps
        request_body_mapping: |
          (
            $blank := function($all) { $merge([{}, $each($all, function($value, $name) { {$name: $value = null ? "" : $value} })]) };
            body.$merge([{"properties": $merge([{
              "name": name, "description": description, "website": website, "industry": industry, "phone": phone,
              "numberofemployees": employee_count, "annualrevenue": annual_revenue, "hubspot_owner_id": owner = null ? null : owner.id,
              "address": address.street, "city": address.city, "state": address.state,
              "zip": address.postal_code, "country": address.country
            }, custom_fields, remote_data.properties]) ~> $blank}, $pick(remote_data, "associations")])
          )
        after:
          - *read_wide
          - {name: response, run_if: *is_narrow, request: {resource: companies, id: response.id, query: *name_properties}}
        response_mapping: *read_company
      update: *write_company

    opportunities:
      list:
        <<: *list_or_search
        resource: {expression: '$keys(query) ? "search" : "deals"'}
        before: &deal_steps
          - name: object
            expression: |
              {
                "name": "deals",
                "properties": ["dealname", "description", "amount", "deal_currency_code", "dealstage", "pipeline",
                  "hs_is_closed", "hs_is_closed_won", "hs_deal_stage_probability", "closedate"],
                "filters": {"name": "dealname", "stage": "dealstage", "close_date": "closedate"}
              }
          - *properties
          - *custom
          - *wanted
          - *too_many
        query_schema: {type: object, properties: {<<: *filters, name: *match, stage: *match, close_date: *range}}
        response_mapping: &read_deal
          <<: *common
          name: properties.dealname
          description: properties.description
          amount: 'properties.amount = "" ? null : properties.amount'
          currency: properties.deal_currency_code
          stage: properties.dealstage
          status:
            from: "[properties.hs_is_closed, properties.hs_is_closed_won]"
            translate: [[ANY, "true", won], ["true", ANY, lost], ["false", ANY, open]]
          probability: "properties.hs_deal_stage_probability ? $round($number(properties.hs_deal_stage_probability) * 100, 2) : null"
          close_date: {from: properties.closedate, format: date}
          owner.id: properties.hubspot_owner_id
      get: {<<: *get, resource: deals, before: *deal_steps, response_mapping: *read_deal}
      create: &write_deal
        resource: deals
        before: *deal_steps
        request_body_mapping: |
          (
            $keys(body)[$ in ["status", "probability", "account"]].$error("`" & $ & "` cannot be set here");
            $blank := function($all) { $merge([{}, $each($all, function($value, $name) { {$name: $value = null ? "" : $value} })]) };
            body.$merge([{"properties": $merge([{
              "dealname": name, "description": description, "amount": amount, "deal_currency_code": currency,
              "dealstage": stage, "closedate": $convertDate(close_date), "hubspot_owner_id": owner = null ? null : owner.id
            }, custom_fields, remote_data.properties]) ~> $blank}, $pick(remote_data, "associations")])
          )
        after:
          - *read_wide
          - {name: response, run_if: *is_narrow, request: {resource: deals, id: response.id, query: *name_properties}}
        response_mapping: *read_deal
      update: *write_deal

  ticketing:
    tickets:
      list:
        <<: *list_or_search
        resource: {expression: '$keys(query) ? "search" : "tickets"'}
        before: &ticket_steps
          - name: object
            expression: |
              {
                "name": "tickets",
                "properties": ["subject", "content", "hs_pipeline", "hs_pipeline_stage", "hs_ticket_priority",
                  "hs_ticket_category", "closed_date"],
                "filters": {"title": "subject", "collection_id": "hs_pipeline", "status_name": "hs_pipeline_stage"}
              }
          - *properties
          - *custom
          - *wanted
          - *too_many
        query_schema: {type: object, properties: {<<: *filters, title: *match, collection_id: *match, status_name: *match}}
        response_mapping: &read_ticket
          <<: *common
          title: properties.subject
          description: properties.content
          status: 'properties.closed_date ? "closed" : "open"'
          status_name: properties.hs_pipeline_stage
          priority:
            from: properties.hs_ticket_priority
            translate: [[BLANK, null], [LOW, low], [MEDIUM, normal], [HIGH, high], [URGENT, urgent], [ANY, other]]
          type: properties.hs_ticket_category
          assignees: 'properties.hubspot_owner_id ? [{"id": properties.hubspot_owner_id}] : []'
          collection_id: properties.hs_pipeline
          closed_at: {from: properties.closed_date, format: datetime}
      get: {<<: *get, before: *ticket_steps, response_mapping: *read_ticket}
      create: &write_ticket
        before: *ticket_steps
        request_body_mapping: |
          (
            $count(body.assignees) > 1 ? $error("a HubSpot ticket has one assignee");
            $keys(body)[$ in ["status", "tags", "due_date", "parent_id"]].$error("`" & $ & "` cannot be set here");
            $blank := function($all) { $merge([{}, $each($all, function($value, $name) { {$name: $value = null ? "" : $value} })]) };
            body.$merge([{"properties": $merge([{
              "subject": title, "content": description, "hs_pipeline": collection_id, "hs_pipeline_stage": status_name,
              "hs_ticket_priority": $mapValues(priority, {"low": "LOW", "normal": "MEDIUM", "high": "HIGH", "urgent": "URGENT"}),
              "hs_ticket_category": type, "hubspot_owner_id": $exists(assignees) ? [assignees.id, null][0]
            }, custom_fields, remote_data.properties]) ~> $blank}, $pick(remote_data, "associations")])
          )
        after:
          - *read_wide
          - {name: response, run_if: *is_narrow, request: {resource: tickets, id: response.id, query: *name_properties}}
        response_mapping: *read_ticket
      update: *write_ticket
# The header names are from secondary sources. HubSpot's eventId is not unique, so it is not the id alone.
webhook:
  verify:
    type: hmac
    secret: ["{{webhook_secret}}", "{{client_secret}}"]
    header: x-hubspot-signature-v3
    encoding: base64
    timestamp_header: x-hubspot-request-timestamp
    signed: "{{method}}{{url}}{{raw_body}}{{timestamp}}"
  events: >
    body[subscriptionType].{
      "id": eventId & "-" & subscriptionId & "-" & objectId & "-" & occurredAt,
      "event": "hubspot:" & subscriptionType,
      "data": $}
  account: {value: event.data.portalId, field: portal_id}
