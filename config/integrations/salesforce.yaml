name: salesforce
label: Salesforce
description: Contacts, accounts, opportunities, cases and any custom object of a Salesforce org.
base_url: "{{instance_url}}/services/data/v{{api_version}}"
missing_list: error
allowed_hosts: ["*.salesforce.com"]
fields:
  instance_url:
    label: Instance URL
    help_text: In Setup, open My Domain and copy the current My Domain URL.
    placeholder: https://example.my.salesforce.com
  login_host:
    label: Sign-in host
    help_text: Use test.salesforce.com for a sandbox, or your My Domain host if your org requires it.
    default: login.salesforce.com
  client_id: {label: Consumer key, help_text: "In Setup, open the external client app, then its OAuth settings."}
  client_secret: {label: Consumer secret, help_text: It is beside the consumer key., secret: true}
  api_version: {label: API version, help_text: Change it only if you need a newer object or field., default: "62.0"}
# A token's reply gives no lifetime, so the token is renewed when Salesforce refuses it.
auth:
  - type: oauth2
    label: Sign in to Salesforce
    authorize_url: https://{{login_host}}/services/oauth2/authorize
    token_url: https://{{login_host}}/services/oauth2/token
    revoke_url: https://{{login_host}}/services/oauth2/revoke
    scopes: [api, refresh_token]
    keep: [instance_url]
  - type: oauth2_client_credentials
    label: Client credentials
    token_url: "{{instance_url}}/services/oauth2/token"
    revoke_url: "{{instance_url}}/services/oauth2/revoke"
# A list of one object reads every field, which Salesforce allows for 200 records at a time. So each
# page is a new query that starts after the last id. A caller's own `q` is followed as it is.
pagination:
  type: dynamic
  id_path: Id
  next: |
    $exists(query.q)
      ? (body.nextRecordsUrl ? {"path": "/query" & $substringAfter(body.nextRecordsUrl, "/query")})
      : count >= 200 or body.done = false ? {"query": {"q":
        "SELECT FIELDS(ALL) FROM " & last.attributes.type
        & " WHERE (" & (query.where ?? "Id != null") & ") AND Id > " & $quoteSql(last.Id) & " ORDER BY Id LIMIT 200"
      }}
  # Salesforce sends no fewer than 200 records at a time, unless the query has a LIMIT. So under a
  # caller's `limit`, a plain query in the order of ids asks for just that many after the last id.
  max_limit: 200
  keyset: &by_id
    field: Id
    request: |
      (
        $q := query.q ?? request.query.q;
        $q := $exists(query.q) ? $q : $substring($q, 0, $length($q) - $length(" LIMIT 200"));
        $select := $substringBefore($q, " FROM ");
        $from := $substringAfter($q, " FROM ");
        $parts := $match($from, /^(\w+)(?: WHERE (.+))? ORDER BY Id$/).groups;
        $has_id := $select = "SELECT FIELDS(ALL)" or $contains($select, /^SELECT (.*, ?)?Id(,|$)/);
        $is_plain := $has_id and $exists($parts) and $not($contains($from, /\b(WITH|GROUP BY)\b/i));
        $after := $exists(key) ? "Id > " & $quoteSql(key);
        $where := $parts[1] and $after ? "(" & $parts[1] & ") AND " & $after : $after ?? $parts[1];
        $exists(limit) and $is_plain ? {"query": {"q":
          $select & " FROM " & $parts[0] & ($where ? " WHERE " & $where) & " ORDER BY Id LIMIT " & limit
        }}
      )
rate_limit:
  limited: status = 403 and "REQUEST_LIMIT_EXCEEDED" in body.errorCode
  # The header has `api-usage=used/limit` for the org's last 24 hours, and perhaps the same for the app.
  windows:
    - limit: $match(headers.`sforce-limit-info`, /(^|[ ,;])api-usage=\d+\/(\d+)/).groups[1]
      remaining: $match(headers.`sforce-limit-info`, /(^|[ ,;])api-usage=(\d+)\/(\d+)/).$max([0, $number(groups[2]) - $number(groups[1])])
    - limit: $match(headers.`sforce-limit-info`, /per-app-api-usage=\d+\/(\d+)/).groups[0]
      remaining: $match(headers.`sforce-limit-info`, /per-app-api-usage=(\d+)\/(\d+)/).$max([0, $number(groups[1]) - $number(groups[0])])
# A record that another transaction holds is answered with 400, though the same call can succeed later.
error: >-
  status = 400 and body[0].errorCode in ["UNABLE_TO_LOCK_ROW", "SERVER_UNAVAILABLE"] ? {"status": 503, "message": body[0].message}
health: {path: /query, query: {q: SELECT Id FROM User LIMIT 1}}

resources:
  query:
    description: SOQL queries.
    tags: [crm]
    list: &soql
      path: /query
      query: {q: "{{query.q}}"}
      response_path: records
      pagination: {type: next_url, url_path: nextRecordsUrl, id_path: Id, max_limit: 2000, keyset: *by_id}
      description: Run a SOQL query and list the records that it finds.
      query_schema:
        type: object
        required: [q]
        properties: {q: {type: string, description: "Such as SELECT Id, Name FROM Account WHERE Industry = 'Energy'."}}
  query_all:
    description: SOQL queries that also see deleted and archived records.
    tags: [crm]
    list: {<<: *soql, path: /queryAll, description: Run a SOQL query that also finds deleted and archived records.}
  objects:
    description: The kinds of record in the org.
    tags: [metadata]
    list: {path: /sobjects, response_path: sobjects, pagination: none, description: List the org's standard and custom objects.}
    get: {path: "/sobjects/{{id}}/describe", description: "Describe an object. Its id is its name, such as Contact or Invoice__c."}
  fields:
    description: The fields of an object.
    tags: [metadata]
    list:
      path: /sobjects/{{query.object}}/describe
      response_path: fields
      pagination: none
      description: List an object's fields with their types and picklist values, custom fields among them.
      query_schema:
        type: object
        required: [object]
        properties: {object: {type: string, description: Such as Contact or Invoice__c.}}
  batch_read:
    description: Records by their ids, for a unified list that names more fields than a URL can.
    get: {method: POST, path: "/composite/sobjects/{{query.object}}"}

  contacts:
    description: People at accounts.
    tags: [crm]
    list:
      <<: &records
        path: /query
        response_path: records
        query_schema:
          type: object
          properties: {where: {type: string, description: "A SOQL condition, such as CreatedDate = THIS_YEAR."}}
      query: {q: "SELECT FIELDS(ALL) FROM Contact WHERE ({{query.where?:Id != null}}) ORDER BY Id LIMIT 200"}
      description: List contacts with all their fields.
    get: {path: "/sobjects/Contact/{{id}}", description: Get a contact.}
    create:
      method: POST
      path: /sobjects/Contact
      description: Create a contact. It needs LastName.
      body_schema: &contact
        type: object
        properties:
          FirstName: &text {type: string}
          LastName: *text
          Email: *text
          Phone: *text
          Title: *text
          AccountId: *text
    update: {method: PATCH, path: "/sobjects/Contact/{{id}}", description: Change a contact., body_schema: *contact}
    delete: {method: DELETE, path: "/sobjects/Contact/{{id}}", description: Delete a contact.}
  accounts:
    description: Companies.
    tags: [crm]
    list:
      <<: *records
      query: {q: "SELECT FIELDS(ALL) FROM Account WHERE ({{query.where?:Id != null}}) ORDER BY Id LIMIT 200"}
      description: List accounts with all their fields.
    get: {path: "/sobjects/Account/{{id}}", description: Get an account.}
    create:
      method: POST
      path: /sobjects/Account
      description: Create an account. It needs Name.
      body_schema: &account
        type: object
        properties: {Name: *text, Website: *text, Industry: *text, Phone: *text, Description: *text}
    update: {method: PATCH, path: "/sobjects/Account/{{id}}", description: Change an account., body_schema: *account}
    delete: {method: DELETE, path: "/sobjects/Account/{{id}}", description: Delete an account.}
  opportunities:
    description: Possible sales.
    tags: [crm]
    list:
      <<: *records
      query: {q: "SELECT FIELDS(ALL) FROM Opportunity WHERE ({{query.where?:Id != null}}) ORDER BY Id LIMIT 200"}
      description: List opportunities with all their fields.
    get: {path: "/sobjects/Opportunity/{{id}}", description: Get an opportunity.}
    create:
      method: POST
      path: /sobjects/Opportunity
      description: Create an opportunity. It needs Name, StageName and CloseDate.
      body_schema: &opportunity
        type: object
        properties: {Name: *text, StageName: *text, CloseDate: {type: string, format: date}, Amount: {type: number}, AccountId: *text}
    update: {method: PATCH, path: "/sobjects/Opportunity/{{id}}", description: Change an opportunity., body_schema: *opportunity}
    delete: {method: DELETE, path: "/sobjects/Opportunity/{{id}}", description: Delete an opportunity.}
  cases:
    description: Requests for support.
    tags: [support]
    list:
      <<: *records
      query: {q: "SELECT FIELDS(ALL) FROM Case WHERE ({{query.where?:Id != null}}) ORDER BY Id LIMIT 200"}
      description: List cases with all their fields.
    get: {path: "/sobjects/Case/{{id}}", description: Get a case.}
    create:
      method: POST
      path: /sobjects/Case
      description: Create a case.
      body_schema: &case
        type: object
        properties: {Subject: *text, Description: *text, Status: *text, Priority: *text, ContactId: *text}
    update: {method: PATCH, path: "/sobjects/Case/{{id}}", description: Change a case., body_schema: *case}
    delete: {method: DELETE, path: "/sobjects/Case/{{id}}", description: Delete a case.}
  "*":
    description: Any object by its API name, such as Lead or Invoice__c.
    list:
      <<: *records
      query: {q: "SELECT FIELDS(ALL) FROM {{resource}} WHERE ({{query.where?:Id != null}}) ORDER BY Id LIMIT 200"}
    get: {path: "/sobjects/{{resource}}/{{id}}"}
    create: {method: POST, path: "/sobjects/{{resource}}"}
    update: {method: PATCH, path: "/sobjects/{{resource}}/{{id}}"}
    delete: {method: DELETE, path: "/sobjects/{{resource}}/{{id}}"}

unified:
  crm:
    contacts:
      list:
        # The query names every field that `describe` shows to this user, so an override can map any
        # of them. Each is also a filter under its own name, as in `Sector__c=Energy`. Where they
        # are too many for a URL, the query names only the id, and a second call reads the records.
        <<: &select
          resource: query
          reuse_request: [object, many_fields]
          details:
            run_if: $exists(steps.many_fields)
            request:
              resource: batch_read
              method: get
              query: {object: "{{steps.object.name}}"}
              body: '{"ids": ids, "fields": steps.many_fields}'
            id_path: Id
            # A record that is gone, or that the user may no longer see, is null.
            deleted: null in response ? $difference(ids, response.Id)
          query_mapping: |
            (
              $types := {
                "boolean": "boolean", "date": "date", "datetime": "datetime",
                "int": "number", "long": "number", "double": "number", "currency": "number", "percent": "number"
              };
              $fields := steps.fields[$not(type in ["base64", "address", "location"])];
              $where := $convertQueryToSql(steps.object.query ?? query, $merge([
                {
                  "id": "Id", "owner_id": "OwnerId",
                  "created_at": {"column": "CreatedDate", "type": "datetime"},
                  "updated_at": {"column": "LastModifiedDate", "type": "datetime"}
                },
                steps.object.filters,
                $fields{name: {"type": $lookup($types, type ?? "") ?? "string"}}
              ]));
              {"q": "SELECT " & (steps.many_fields ? "Id" : $join($fields.name, ",")) & " FROM " & steps.object.name
                & ($where ? " WHERE " & $where) & " ORDER BY Id"}
            )
        before:
          - name: object
            expression: |
              {"name": "Contact", "filters": {
                "first_name": "FirstName", "last_name": "LastName", "name": "Name", "email": "Email", "account_id": "AccountId"
              }}
          - &describe {name: fields, request: {resource: fields, query: {object: "{{steps.object.name}}"}}}
          - &many_fields
            name: many_fields
            expression: |
              (
                $names := steps.fields[$not(type in ["base64", "address", "location"])].name;
                $length($join($names, "%2C")) > 12000 ? $names
              )
        query_schema:
          type: object
          properties:
            <<: &filters
              id: &match
                type: [string, array, object]
                properties: {eq: *text, ne: *text, like: *text, in: &texts {type: [string, array], items: *text}, nin: *texts}
              owner_id: *match
              created_at: &range
                type: object
                properties: {gt: &time {type: string, format: date-time}, gte: *time, lt: *time, lte: *time}
              updated_at: *range
            first_name: *match
            last_name: *match
            name: *match
            email: *match
            account_id: *match
        response_mapping: &read_contact
          <<: &common
            id: Id
            created_at: {from: CreatedDate, format: datetime}
            updated_at: {from: LastModifiedDate, format: datetime}
            # Only a custom field has two underscores in its name.
            custom_fields: {from: '$sift($, function($value, $name) { $contains($name, "__") })', default: {}}
          first_name: FirstName
          last_name: LastName
          name: Name
          title: Title
          email: Email
          phone: Phone
          mobile_phone: MobilePhone
          account.id: AccountId
          owner.id: OwnerId
          address.street: MailingStreet
          address.city: MailingCity
          address.state: MailingState
          address.postal_code: MailingPostalCode
          address.country: MailingCountry
      get: {response_mapping: *read_contact}
      # Salesforce answers a write with an id at most, so the record is read back.
      create: &write_contact
        request_body_mapping: |
          (
            $keys(body)[$ in ["name"]].$error("`" & $ & "` cannot be set here; set first_name and last_name");
            body.$merge([{
              "FirstName": first_name, "LastName": last_name, "Title": title,
              "Email": email, "Phone": phone, "MobilePhone": mobile_phone,
              "AccountId": account.id, "OwnerId": owner.id,
              "MailingStreet": address.street, "MailingCity": address.city, "MailingState": address.state,
              "MailingPostalCode": address.postal_code, "MailingCountry": address.country
            }, custom_fields, remote_data])
          )
        after: [{name: response, request: {resource: contacts, id: response.id}}]
        response_mapping: *read_contact
      update: *write_contact

    accounts:
      list:
        <<: *select
        before:
          - name: object
            expression: '{"name": "Account", "filters": {"name": "Name", "website": "Website", "industry": "Industry"}}'
          - *describe
          - *many_fields
        query_schema: {type: object, properties: {<<: *filters, name: *match, website: *match, industry: *match}}
        response_mapping: &read_account
          <<: *common
          name: Name
          description: Description
          website: Website
          industry: Industry
          phone: Phone
          employee_count: NumberOfEmployees
          annual_revenue: {from: AnnualRevenue, format: string}
          owner.id: OwnerId
          address.street: BillingStreet
          address.city: BillingCity
          address.state: BillingState
          address.postal_code: BillingPostalCode
          address.country: BillingCountry
      get: {response_mapping: *read_account}
      create: &write_account
        request_body_mapping: |
          body.$merge([{
            "Name": name, "Description": description, "Website": website, "Industry": industry, "Phone": phone,
            "NumberOfEmployees": employee_count, "AnnualRevenue": annual_revenue, "OwnerId": owner.id,
            "BillingStreet": address.street, "BillingCity": address.city, "BillingState": address.state,
            "BillingPostalCode": address.postal_code, "BillingCountry": address.country
          }, custom_fields, remote_data])
        after: [{name: response, request: {resource: accounts, id: response.id}}]
        response_mapping: *read_account
      update: *write_account

    opportunities:
      list:
        <<: *select
        before:
          - name: object
            expression: |
              {
                "name": "Opportunity",
                "filters": {
                  "name": "Name", "stage": "StageName", "account_id": "AccountId",
                  "close_date": {"column": "CloseDate", "type": "date"}
                },
                "query": $merge([$omit(query, "status"), $lookup({
                  "open": {"IsClosed": false}, "won": {"IsWon": true}, "lost": {"IsClosed": true, "IsWon": false}
                }, query.status ?? "")])
              }
          - *describe
          - *many_fields
        query_schema:
          type: object
          properties:
            <<: *filters
            name: *match
            stage: *match
            account_id: *match
            status: {type: string, enum: [open, won, lost]}
            close_date: {type: object, properties: {gt: &date {type: string, format: date}, gte: *date, lt: *date, lte: *date}}
        response_mapping: &read_opportunity
          <<: *common
          name: Name
          description: Description
          amount: {from: Amount, format: string}
          currency: CurrencyIsoCode
          stage: StageName
          status: {from: "[IsClosed, IsWon]", translate: [[ANY, true, won], [true, ANY, lost], [false, ANY, open]]}
          probability: Probability
          close_date: CloseDate
          account.id: AccountId
          owner.id: OwnerId
      get: {response_mapping: *read_opportunity}
      create: &write_opportunity
        request_body_mapping: |
          (
            $keys(body)[$ in ["status"]].$error("`" & $ & "` cannot be set here; set stage");
            body.$merge([{
              "Name": name, "Description": description, "Amount": amount, "CurrencyIsoCode": currency,
              "StageName": stage, "Probability": probability, "CloseDate": close_date,
              "AccountId": account.id, "OwnerId": owner.id
            }, custom_fields, remote_data])
          )
        after: [{name: response, request: {resource: opportunities, id: response.id}}]
        response_mapping: *read_opportunity
      update: *write_opportunity

  ticketing:
    tickets:
      list:
        <<: *select
        before:
          - name: object
            expression: '{"name": "Case", "filters": {"number": "CaseNumber", "title": "Subject", "status_name": "Status"}}'
          - *describe
          - *many_fields
        query_schema: {type: object, properties: {<<: *filters, number: *match, title: *match, status_name: *match}}
        response_mapping: &read_case
          <<: *common
          number: CaseNumber
          title: Subject
          description: Description
          # An org names its own statuses. These are the ones that a new org has.
          status:
            from: "[IsClosed, Status]"
            translate:
              - [true, ANY, closed]
              - [ANY, Working, in_progress]
              - [ANY, Escalated, in_progress]
              - [ANY, On Hold, on_hold]
              - [false, ANY, open]
          status_name: Status
          priority: {from: Priority, translate: [[null, null], [Low, low], [Medium, normal], [High, high], [ANY, other]]}
          type: Type
          creator.id: CreatedById
          assignees: 'OwnerId ? [{"id": OwnerId}] : []'
          parent_id: ParentId
          closed_at: {from: ClosedDate, format: datetime}
      get: {resource: cases, response_mapping: *read_case}
      create: &write_case
        resource: cases
        request_body_mapping: |
          (
            $count(body.assignees) > 1 ? $error("a Salesforce case has one assignee");
            $keys(body)[$ in ["status", "tags", "due_date", "collection_id"]].$error("`" & $ & "` cannot be set here");
            body.$merge([{
              "Subject": title, "Description": description, "Status": status_name, "Type": type,
              "Priority": $mapValues(priority, {"low": "Low", "normal": "Medium", "high": "High", "urgent": "High"}),
              "OwnerId": assignees[0].id, "ParentId": parent_id
            }, custom_fields, remote_data])
          )
        after: [{name: response, request: {resource: cases, id: response.id}}]
        response_mapping: *read_case
      update: *write_case
