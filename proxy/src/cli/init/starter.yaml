
# Every path starts here. Credentials go only to this host.
# It may read a field, as in https://{{subdomain}}.provider.example/v1.
base_url: https://api.provider.example/v1

# What each account gives. Templates read a field as {{name}}.
fields:
  api_key: {label: API key, secret: true}

# How the credential is sent. Other types are header, basic, query and oauth2.
auth: {type: bearer, token: "{{api_key}}"}

# How the provider splits a list. Other types are offset, cursor, next_url, link_header and none.
pagination:
  type: page
  page_param: page
  limit_param: per_page
  max_limit: 100

# A reply with nothing at response_path is an error, and not an empty list.
missing_list: error

# A cheap request that shows whether a credential works.
health: {path: /me}

resources:
  # Served at /proxy/items.
  items:
    list:
      path: /items
      # Where the reply has the records. Leave it out if the reply is an array.
      response_path: data
      # A method with a description is also an MCP tool.
      description: List items.
    get: {path: "/items/{{id}}"}
    create: {method: POST, path: /items}
    update: {method: PATCH, path: "/items/{{id}}"}
    delete: {method: DELETE, path: "/items/{{id}}"}

# To serve the records in a common model too, map their fields:
#
# unified:
#   crm:
#     contacts:
#       list:
#         resource: items
#         response_mapping:
#           id: $string(id)
#           name: full_name
