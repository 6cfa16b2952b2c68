name: procurement
label: Sample Procurement
description: A made-up procurement system that `culvert demo` runs on loopback.
base_url: http://127.0.0.1:{{port}}/api
fields:
  port: {label: Port, help_text: The demo prints it.}
  client_id: {label: Client ID}
  client_secret: {label: Client secret, secret: true}
auth:
  type: oauth2_client_credentials
  token_url: http://127.0.0.1:{{port}}/oauth2/token
pagination: {type: offset, limit_param: limit, max_limit: 5, short_page_ends: true, id_path: id}
health: {path: /purchase_orders/1001}
resources:
  purchase_orders:
    list: {path: /purchase_orders, description: List purchase orders.}
    get: {path: "/purchase_orders/{{id}}", description: Get a purchase order.}
  business_units:
    list: {path: /business_units}
  cost_centers:
    list: {path: /cost_centers}
unified:
  accounting:
    purchase_orders:
      list:
        query_mapping: {status: query.status}
        response_mapping: &purchase_order
          id: $string(response.id)
          number: response.`po-number`
          status: response.status
          supplier.name: response.supplier.name
          total: response.total
          currency: response.currency.code
      get:
        response_mapping: *purchase_order
form:
  type: form
  config:
    title: Choose what to share
    fields:
      - name: business_unit
        type: single_select
        label: Business unit
        required: true
        data_source: {type: proxy, resource: business_units}
        options: {value: id, label: name, subText: city}
      - name: cost_centers
        type: multi_select
        label: Cost centers
        help_text: Selecting one also selects those under it.
        disabled_text: Choose a business unit first.
        data_source: {type: proxy, resource: cost_centers, query: {unit: "{{business_unit}}"}}
        options: {value: id, label: name, parent: parent-id}
      - {name: include_drafts, type: checkbox, label: Include draft orders}
