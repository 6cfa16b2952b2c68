name: NAME
label: A provider of `culvert verify`
base_url: ORIGIN/api
auth:
  - {type: bearer, token: "{{api_key}}"}
  - {type: basic, username: "{{username}}", password: "{{password}}"}
  - {type: query, params: {key: "{{api_key}}"}}
  - {type: oauth2, authorize_url: ORIGIN/api/authorize, token_url: ORIGIN/api/token, revoke_url: ORIGIN/api/refusing}
pagination: {type: cursor, cursor_param: after, cursor_path: next}
health: {path: /items/1}
resources:
  items:
    list: {path: /items, response_path: items, description: List items.}
    get: {path: "/items/{{id}}", description: Get an item.}
    create: {method: POST, path: /items, description: Create an item.}
    update: {method: PUT, path: "/items/{{id}}", body_format: form}
    delete: {method: DELETE, path: "/items/{{id}}"}
    archive: {method: POST, path: "/items/{{body.id}}/archive", body_format: multipart}
  xml:
    list: {path: /xml, response_path: r.i, pagination: {type: none}}
  csv:
    list: {path: /csv, pagination: {type: none}}
  ndjson:
    list: {path: /ndjson, pagination: {type: none}}
  disguised:
    list:
      path: /disguised
      response_path: items
      error: 'body.ok = false ? {"status": 400, "message": body.error}'
  leaving:
    list: {path: /leaving, response_path: items, pagination: {type: next_url, url_path: next}}
  "*":
    list: {path: "/{{resource}}", response_path: items}
unified:
  sample:
    items:
      list:
        query_mapping: {q: query.q}
        response_mapping: &item
          id: $string(response.id)
          name: $uppercase(response.name)
          encoded: $base64encode(response.name)
          words: $split(response.name, /x+/)
      get:
        before: [{name: first, request: {resource: items, id: "{{id}}"}}]
        response_mapping: *item
      create:
        request_body_mapping: {title: body.name}
        response_mapping: *item
    costly:
      list:
        resource: items
        response_mapping: '($name := response.name; {"count": $count([1..3000].($name & $))})'
    unmappable:
      list:
        resource: items
        response_mapping: '{"id": $number(response.name)}'
    raising:
      list:
        resource: items
        response_mapping: $error(response.name)
webhook:
  verify: {type: bearer, header: x-proof, token: "{{webhook_secret}}"}
  challenge: query.challenge
  events: 'body.{"id": id, "event": "sample:" & type, "data": $}'
  account: {value: event.data.company, field: company}
form:
  type: form
  config:
    fields:
      - {name: item, type: single_select, data_source: {resource: items, query: {q: "{{search?:}}"}}}
      - {name: note, type: text}
