name: notion
label: Notion
description: Pages, blocks, data sources, comments and users of a Notion workspace.
base_url: https://api.notion.com/v1
missing_list: error
fields:
  api_key:
    label: Integration secret
    secret: true
    help_text: Create an internal integration at notion.so/profile/integrations, then share the pages that it may read with it.
  webhook_secret:
    label: Webhook verification token
    secret: true
    required: false
    help_text: Only for webhooks. Notion sends it when the subscription is made.
headers:
  notion-version: "2025-09-03"
auth:
  - {type: bearer, label: Internal integration, token: "{{api_key}}"}
  - type: oauth2
    label: Sign in with Notion
    authorize_url: https://api.notion.com/v1/oauth/authorize
    authorize_params: {owner: user}
    token_url: https://api.notion.com/v1/oauth/token
    revoke_url: https://api.notion.com/v1/oauth/revoke
    revoke_body_format: json
    revoke_by: access_token
    client_auth: basic_raw
    body_format: json
    pkce: false
    keep: [workspace_id, workspace_name]
pagination:
  type: cursor
  cursor_param: start_cursor
  cursor_path: next_cursor
  has_more_path: has_more
  limit_param: page_size
  max_limit: 100
  id_path: id
rate_limit:
  quota: {requests: 3, per: 1s}
health: {path: /users/me}

resources:
  search:
    tags: [content]
    list:
      method: POST
      path: /search
      body:
        query: "{{query.query?:}}"
        filter: "{{query.filter:json?:}}"
        sort: "{{query.sort:json?:}}"
      response_path: results
      pagination: {in: body}
      error: &cut_search >-
        body.request_status.type = "incomplete" and body.has_more = false
          ? {"status": 422, "message": "Notion cut this search off; narrow it by a title"}
      description: Search the titles of the pages and data sources that are shared with the integration.
      query_schema:
        type: object
        properties:
          query: &title {type: string, description: Text that the title holds.}
          filter: {type: object, description: 'Such as {"property": "object", "value": "data_source"}.'}
          sort: {type: object, description: 'Such as {"timestamp": "last_edited_time", "direction": "descending"}.'}

  pages:
    tags: [content]
    list:
      method: POST
      path: /search
      body:
        query: "{{query.query?:}}"
        filter: {property: object, value: page}
      response_path: results
      pagination: {in: body}
      error: *cut_search
      description: List the pages that are shared with the integration.
      query_schema: &by_title {type: object, properties: {query: *title}}
    get:
      path: /pages/{{id}}
      description: Get a page's properties. Its content is in block_children.
    create:
      method: POST
      path: /pages
      description: Create a page under another page, or as a row of a data source.
      body_schema:
        type: object
        required: [parent]
        properties:
          parent: {type: object, description: 'Either {"page_id": …} or {"data_source_id": …}.'}
          properties: &properties {type: object, description: Property values by name.}
          children: &blocks {type: array, items: {type: object}, maxItems: 100, description: Blocks of content.}
    update:
      method: PATCH
      path: /pages/{{id}}
      description: Change a page's properties, or move it to the trash.
      body_schema:
        type: object
        properties: {properties: *properties, in_trash: {type: boolean}}

  page_properties:
    tags: [content]
    list:
      path: /pages/{{query.page_id}}/properties/{{query.property_id}}
      response_path: results
      # The items of one property all have its id.
      pagination: {id_path: null}
      description: List all of a relation, a list of people or a text, of which a page holds only the first 25 references.
      query_schema:
        type: object
        required: [page_id, property_id]
        properties: {page_id: {type: string}, property_id: {type: string, description: The property's id after URL decoding.}}

  blocks:
    tags: [content]
    get: {path: "/blocks/{{id}}", description: Get a block.}
    update:
      method: PATCH
      path: /blocks/{{id}}
      description: Change a block's content, which goes under the key of its type.
      body_schema:
        type: object
        additionalProperties: true
        properties: {paragraph: {type: object}, to_do: {type: object}, in_trash: {type: boolean}}
    delete: {method: DELETE, path: "/blocks/{{id}}", description: Move a block to the trash.}

  block_children:
    tags: [content]
    list:
      path: /blocks/{{query.block_id}}/children
      response_path: results
      description: List the blocks directly inside a page or block. One with has_children holds more.
      query_schema: &of_block
        type: object
        required: [block_id]
        properties:
          block_id: {type: string, description: The id of a page or block.}
    create:
      method: PATCH
      path: /blocks/{{query.block_id}}/children
      description: Append blocks to a page or block.
      query_schema: *of_block
      body_schema: {type: object, required: [children], properties: {children: *blocks}}

  databases:
    tags: [databases]
    get: {path: "/databases/{{id}}", description: "Get a database, with the ids of its data sources."}

  data_sources:
    tags: [databases]
    list:
      method: POST
      path: /search
      body:
        query: "{{query.query?:}}"
        filter: {property: object, value: data_source}
      response_path: results
      pagination: {in: body}
      error: *cut_search
      description: List the data sources (tables) that are shared with the integration.
      query_schema: *by_title
    get: {path: "/data_sources/{{id}}", description: Get a data source and its columns.}

  rows:
    tags: [databases]
    list:
      method: POST
      path: /data_sources/{{query.data_source_id}}/query
      body:
        filter: "{{query.filter:json?:}}"
        sorts: "{{query.sorts:json?:}}"
      response_path: results
      pagination: {in: body}
      # Notion cuts a query off with `has_more: false`, which would pass for the end of the list.
      error: >-
        body.request_status.type = "incomplete" and body.has_more = false
          ? {"status": 422, "message": "Notion ends a query at 10,000 rows; narrow it with `filter`"}
      description: List the rows of a data source. Each is a page.
      query_schema:
        type: object
        required: [data_source_id]
        properties:
          data_source_id: {type: string}
          filter: {type: object, description: A Notion filter.}
          sorts: {type: array, items: {type: object}}

  comments:
    tags: [content]
    list:
      path: /comments
      query: {block_id: "{{query.block_id}}"}
      response_path: results
      description: List the open comments on a page or block.
      query_schema: *of_block
    create:
      method: POST
      path: /comments
      description: Comment on a page, or reply in a discussion.
      body_schema:
        type: object
        required: [rich_text]
        properties:
          parent: {type: object, description: 'Such as {"page_id": …}.'}
          discussion_id: {type: string}
          rich_text: {type: array, items: {type: object}}

  users:
    tags: [directory]
    list: {path: /users, response_path: results, description: List the workspace's members and bots.}
    get: {path: "/users/{{id}}", description: Get a user.}

unified:
  knowledge-base:
    pages:
      list:
        query_mapping: {query: query.search}
        query_schema: {type: object, properties: {search: *title, updated_at: {type: object, properties: {gte: {type: string, format: date-time}}}}}
        # Notion rounds the time down to its minute.
        filter: |
          $not($exists($query.updated_at) and last_edited_time)
            or $toMillis($convertDate(last_edited_time)) + 60000 > $toMillis($convertDate($query.updated_at.gte))
        response_mapping: &page
          id: id
          title: $join([properties.*[type = "title"].title.plain_text[$type($) = "string"]])
          url: url
          # A page at the top of the workspace has no parent.
          parent_id:
            from: '[parent.page_id, parent.block_id, parent.database_id, parent.data_source_id][0]'
            default: null
          archived: in_trash = true or archived = true
          created_at: created_time
          updated_at: last_edited_time
          custom_fields:
            from: 'properties ? $sift(properties, function($value) { $value.type != "title" })'
            default: {}
      get:
        response_mapping: *page
      create:
        request_body_mapping:
          parent.page_id: {from: body.parent_id, required: true}
          properties: &written >-
            $merge([{}, body.custom_fields ? body.custom_fields,
              body.title ? {"title": {"title": [{"text": {"content": body.title}}]}}])
        response_mapping: *page
      update:
        request_body_mapping: {properties: *written, in_trash: body.archived}
        response_mapping: *page
webhook:
  verify: {type: hmac, secret: "{{webhook_secret}}", header: x-notion-signature, prefix: sha256=}
  handshake: body.verification_token
  events: 'body[type].{"id": id, "event": "notion:" & type, "data": $}'
  account: {value: body.workspace_id, field: workspace_id}

# Saves the customer's choice as `pages`, for a batch's `loop_on` or for your own code to read.
form:
  type: form
  config:
    title: Choose Notion pages
    fields:
      - name: pages
        type: multi_select
        label: Pages to use
        help_text: Only pages that are shared with the integration are listed.
        data_source:
          type: unified
          resource: knowledge-base/pages
          query: {limit: 100, search: "{{search?:}}"}
        options: {value: id, label: title, parent: parent_id}
