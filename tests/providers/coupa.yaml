# A language model made these replies up, from the shapes that Coupa documents.
samples:
  - &order
    id: 9007199254740993
    po-number: PO-1001
    status: issued
    total: "12345678901234567.80"
    currency: {code: USD}
    supplier: {id: 12, name: Sample Paper, number: S-12}
    order-lines:
      - {id: 1, description: Paper, quantity: "10.0", price: "4.50", total: "45.00", item: null, account: {id: 3, name: Office}}
    created-at: "2027-01-04T09:30:00-08:00"
    updated-at: "2027-01-05T16:00:00-08:00"
    custom-fields: {project-code: P-7}
  - &unified_order
    id: "9007199254740993"
    number: PO-1001
    status: open
    total: "12345678901234567.80"
    currency: USD
    supplier: {id: "12", name: Sample Paper}
    line_items: [{id: "1", description: Paper, quantity: "10.0", unit_price: "4.50", total: "45.00", account: {id: "3", name: Office}}]
    updated_at: "2027-01-06T00:00:00Z"
    custom_fields: {project-code: P-7}
    remote_data: *order
  - &invoice
    id: 51
    invoice-number: INV-51
    invoice-date: "2027-01-31T23:00:00-08:00"
    net-due-date: "2027-03-02T00:00:00-08:00"
    status: approved
    paid: true
    payment-date: "2027-02-20T00:00:00-08:00"
    gross-total: "49.50"
    tax-amount: "4.50"
    currency: {code: EUR}
    supplier: {id: 12, name: Sample Paper}
    invoice-lines: [{id: 2, description: Paper, quantity: "10.0", price: "4.50", total: "45.00"}]
  - &unified_invoice
    {id: "51", number: INV-51, type: payable, status: paid, issue_date: "2027-01-31", due_date: "2027-03-02",
     paid_date: "2027-02-20", total: "49.50", tax: "4.50", currency: EUR, contact: {id: "12"}, line_items: [{unit_price: "4.50"}]}
  - &supplier
    id: 12
    name: Sample Paper
    number: S-12
    status: active
    tax-id: "00-0000000"
    po-email: orders@paper.example
    primary-contact: {email: sales@paper.example}
    primary-address: {street1: 1 Sample Road, city: Sampleton, postal-code: "00100", country: {code: US}}
  - &unified_supplier
    {id: "12", name: Sample Paper, type: vendor, status: active, email: sales@paper.example, tax_number: "00-0000000",
     address: {street: 1 Sample Road, postal_code: "00100", country: US}}
  - &fields {fields: "*"}
accounts:
  - authentication_method: oauth2_client_credentials
    context: {host: example.coupahost.com, client_id: made-up-id, client_secret: made-up-secret, scopes: core.common.read core.invoice.read}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - request: POST https://example.coupahost.com/oauth2/token
            body: {grant_type: client_credentials, client_id: made-up-id, client_secret: made-up-secret, scope: core.common.read core.invoice.read}
            reply: {body: {access_token: made-up-access, token_type: bearer, expires_in: 86399}}
          - request: GET https://example.coupahost.com/api/currencies
            query: {limit: 1}
            headers: {authorization: Bearer made-up-access, accept: application/json}
            reply: {body: [{id: 1, code: USD}]}
        result: {valid: true}

      - call: GET /unified/accounting/purchase_orders?limit=1&status=open&supplier_id=12&updated_at[gte]=2027-01-01
        provider:
          - request: GET https://example.coupahost.com/api/purchase_orders
            query: &first_page {fields: "*", limit: 1, offset: 0, "status[in]": issued, "supplier[id]": 12, "updated_at[gt_or_eq]": "2027-01-01T00:00:00Z"}
            reply: {body: [*order]}
        headers: {ratelimit-limit: 25}
        result: {result: [*unified_order], next_cursor: "*"}
      - call: GET /unified/accounting/purchase_orders?limit=2&next_cursor={cursor}
        provider:
          - request: GET https://example.coupahost.com/api/purchase_orders
            query: {<<: *first_page, limit: 2, offset: 1}
            reply: {body: [{id: 2, status: expensed}]}
        result: {result: [{id: "2", status: other, custom_fields: {}}], next_cursor: null}
      - call: GET /unified/accounting/purchase_orders?updated_at[ne]=2027-01-01
        status: 400
        result: {code: invalid_request}
      - call: GET /unified/accounting/purchase_orders/9007199254740993
        provider:
          - {request: GET https://example.coupahost.com/api/purchase_orders/9007199254740993, query: *fields, reply: {body: *order}}
        result: *unified_order
      - call: POST /unified/accounting/purchase_orders
        body:
          supplier: {id: "12"}
          currency: USD
          line_items: [{description: Paper, quantity: "10.0", unit_price: "4.50"}]
          remote_data: {ship-to-address: {id: 4}}
        provider:
          - request: POST https://example.coupahost.com/api/purchase_orders
            query: *fields
            body:
              supplier: {id: "12"}
              currency: {code: USD}
              order-lines: [{description: Paper, quantity: "10.0", price: "4.50"}]
              ship-to-address: {id: 4}
            reply: {status: 201, body: *order}
        status: 201
        result: *unified_order
      - call: PATCH /unified/accounting/purchase_orders/7
        body: {custom_fields: {project-code: P-7}}
        provider:
          - request: PUT https://example.coupahost.com/api/purchase_orders/7
            query: *fields
            body: {custom-fields: {project-code: P-7}}
            reply: {body: *order}
        result: *unified_order
      - call: PATCH /unified/accounting/purchase_orders/7
        body: {status: cancelled}
        status: 400
        result: {message: "`status` cannot be set here"}
      - call: POST /proxy/purchase_orders/cancel
        body: {id: "7"}
        provider:
          - {request: PUT https://example.coupahost.com/api/purchase_orders/7/cancel, query: *fields, body: {}, reply: {body: {id: 7, status: cancelled}}}
        result: {id: 7, status: cancelled}

      - call: GET /unified/accounting/invoices?status=paid
        provider:
          - request: GET https://example.coupahost.com/api/invoices
            query: {fields: "*", limit: 50, offset: 0, "status[in]": approved, paid: true}
            reply: {body: [*invoice]}
        result: {result: [*unified_invoice], next_cursor: null}
      - call: GET /unified/accounting/invoices/51
        provider:
          - {request: GET https://example.coupahost.com/api/invoices/51, query: *fields, reply: {body: {<<: *invoice, paid: false}}}
        result: {id: "51", status: open}
      - call: POST /unified/accounting/invoices
        body: {number: INV-51, contact: {id: "12"}, line_items: [{quantity: "10.0", unit_price: "4.50"}, {total: "3.00"}]}
        provider:
          - request: POST https://example.coupahost.com/api/invoices
            query: *fields
            body:
              invoice-number: INV-51
              supplier: {id: "12"}
              invoice-lines: [{type: InvoiceQuantityLine, quantity: "10.0", price: "4.50"}, {type: InvoiceAmountLine, price: "3.00"}]
            reply: {body: *invoice}
        result: *unified_invoice
      - call: PATCH /unified/accounting/invoices/51
        body: {paid_date: "2027-02-20"}
        provider:
          - request: PUT https://example.coupahost.com/api/invoices/51
            query: *fields
            body: {paid: true, payment-date: "2027-02-20"}
            reply: {body: *invoice}
        result: *unified_invoice

      - call: GET /unified/accounting/contacts?status=active
        provider:
          - request: GET https://example.coupahost.com/api/suppliers
            query:
              limit: 50
              offset: 0
              status: active
              fields: >-
                ["id","name","display_name","number","status","tax_id","po_email","po_method","website","on_hold",
                "created_at","updated_at",{"payment_term":["code"]},
                {"primary_contact":["id","email","name_given","name_family"]},
                {"primary_address":["id","street1","street2","city","state","postal_code",{"country":["code"]}]},
                {"custom_fields":{}}]
            reply: {body: [*supplier]}
        result: {result: [*unified_supplier]}
      - call: GET /unified/accounting/contacts/12
        provider:
          - {request: GET https://example.coupahost.com/api/suppliers/12, query: *fields, reply: {body: {<<: *supplier, primary-contact: null}}}
        result: {id: "12", email: orders@paper.example}
      - call: POST /unified/accounting/contacts
        body: {name: Sample Paper, email: sales@paper.example, address: {city: Sampleton, country: US}}
        provider:
          - request: POST https://example.coupahost.com/api/suppliers
            query: *fields
            body: {name: Sample Paper, primary-contact: {email: sales@paper.example}, primary-address: {city: Sampleton, country: {code: US}}}
            reply: {body: *supplier}
        result: *unified_supplier
      - call: PATCH /unified/accounting/contacts/12
        body: {status: active}
        provider:
          - {request: PUT https://example.coupahost.com/api/suppliers/12, query: *fields, body: {status: active}, reply: {body: *supplier}}
        result: *unified_supplier

      - call: GET /proxy/requisitions?status=ordered
        provider:
          - request: GET https://example.coupahost.com/api/requisitions
            query: {fields: "*", limit: 50, offset: 0, status: ordered}
            reply: {body: []}
        result: {result: [], next_cursor: null}
      - call: GET /proxy/users/3
        provider:
          - {request: GET https://example.coupahost.com/api/users/3, reply: {status: 429, text: Too many requests}}
        status: 429
        headers: {retry-after: 1, ratelimit-limit: 25, ratelimit-remaining: 0}
        result: {code: rate_limited}
      - call: POST /proxy/users
        body: {login: sample}
        provider:
          - request: POST https://example.coupahost.com/api/users
            body: {login: sample}
            reply: {status: 400, body: &refusal {errors: {user: [Email can't be blank]}}}
        status: 400
        result: {code: upstream_error, raw_response: *refusal}

  - authentication_method: oauth2
    context:
      host: example.coupacloud.com
      client_id: made-up-id
      client_secret: made-up-secret
      oauth: {token: {access_token: made-up-old, refresh_token: made-up-refresh, expires_at: "2020-01-01T00:00:00Z"}}
    calls:
      - call: GET /proxy/contracts/8
        provider:
          - request: POST https://example.coupacloud.com/oauth2/token
            body: {grant_type: refresh_token, refresh_token: made-up-refresh, client_id: made-up-id, client_secret: made-up-secret}
            reply: {body: {access_token: made-up-new, expires_in: 86399}}
          - request: GET https://example.coupacloud.com/api/contracts/8
            query: *fields
            headers: {authorization: Bearer made-up-new}
            reply: {body: {id: 8, name: Paper for 2027}}
        result: {id: 8}
