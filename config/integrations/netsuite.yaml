name: netsuite
label: NetSuite
description: Vendors, customers, purchasing, invoices, payments, accounts and any SuiteQL query of a NetSuite account.
base_url: https://{{subdomain}}.suitetalk.api.netsuite.com/services/rest
missing_list: error
fields:
  subdomain:
    label: Account, as in its address
    placeholder: 1234567-sb1
    help_text: The first part of your address, as in 1234567-sb1.app.netsuite.com.
  realm_id:
    label: Account ID
    placeholder: 1234567_SB1
    help_text: Under Setup, Company, Company Information. A sandbox's has capitals and an underscore.
  consumer_key: {label: Consumer key, secret: true, help_text: Shown once when the integration record is saved.}
  consumer_secret: {label: Consumer secret, secret: true}
  token_id: {label: Token ID, secret: true, help_text: "Under Setup, Users/Roles, Access Tokens."}
  token_secret: {label: Token secret, secret: true}
  client_id: {label: Client ID, required: false, help_text: Shown once when the integration record is saved.}
  certificate_id: {label: Certificate ID, help_text: "Under Setup, Integration, OAuth 2.0 Client Credentials (M2M) Setup."}
  private_key: {label: Private key, secret: true, help_text: "The certificate's RSA key, as unencrypted PEM."}
auth:
  - type: oauth2_client_credentials
    label: OAuth 2.0 with a certificate
    token_url: https://{{subdomain}}.suitetalk.api.netsuite.com/services/rest/auth/oauth2/v1/token
    client_auth: private_key_jwt
    algorithm: PS256
    key_id: "{{certificate_id}}"
    claims: {scope: rest_webservices}
  - type: oauth1
    label: Token-based authentication
    consumer_key: "{{consumer_key}}"
    consumer_secret: "{{consumer_secret}}"
    token: "{{token_id}}"
    token_secret: "{{token_secret}}"
    realm: "{{realm_id}}"
    signature_method: HMAC-SHA256
pagination:
  type: offset
  limit_param: limit
  max_limit: 1000
  default_limit: 1000
  fixed_size: true # An offset must be a multiple of the limit.
  has_more_path: hasMore
health: {method: POST, path: /query/v1/suiteql, headers: {prefer: transient}, body: {q: SELECT 1 AS one FROM dual}}

# The record API lists only ids, so lists are SuiteQL, whose keys are in lower case. An ORDER BY
# without its direction is reported to lose rows.
resources:
  suiteql:
    tags: [query]
    list:
      <<: &suiteql
        method: POST
        path: /query/v1/suiteql
        headers: {prefer: transient}
        response_path: items
        # The 100,000th row comes with `hasMore: false`, which would pass for the end of the list.
        error: >-
          body.hasMore = false and body.offset + body.count = 100000
            ? {"status": 422, "message": "NetSuite ends a query at 100,000 rows; narrow it"}
      body: {q: "{{query.q}}"}
      description: Run a SuiteQL query. End it with `ORDER BY id ASC` or the like, or its pages can overlap.
      query_schema: {type: object, required: [q], properties: {q: {type: string}}}

  # A vendor who is also a customer has one id for both rows, so this list cannot go by key.
  # Unconfirmed: SYS_EXTRACT_UTC, here and below. Without it, times are in the user's own zone and format.
  contacts:
    tags: [sales, purchasing]
    list:
      <<: &rows
        <<: *suiteql
        query_schema:
          type: object
          properties:
            where: {type: string, description: "A SuiteQL condition, such as `id > 100`."}
      body: &contact_rows
        q: >-
          SELECT * FROM (
          SELECT e.*, TO_CHAR(SYS_EXTRACT_UTC(e.datecreated), 'YYYY-MM-DD HH24:MI:SS') AS created_utc,
          TO_CHAR(SYS_EXTRACT_UTC(e.lastmodifieddate), 'YYYY-MM-DD HH24:MI:SS') AS updated_utc FROM (
          SELECT 'vendor' AS kind, id, entityid, companyname, firstname, lastname, email, phone, url, isinactive, datecreated, lastmodifieddate FROM vendor
          UNION ALL
          SELECT 'customer' AS kind, id, entityid, companyname, firstname, lastname, email, phone, url, isinactive, datecreated, lastmodifieddate FROM customer
          ) e) WHERE {{query.where?:1 = 1}} ORDER BY id ASC, kind ASC
      description: List vendors and customers together. `kind` tells them apart.
    first: {<<: *suiteql, body: *contact_rows, response_path: items.0}

  transactions:
    tags: [sales, purchasing]
    list:
      <<: *rows
      pagination: &by_id
        fixed_size: false
        keyset:
          field: id
          request: |
            (
              $order := " ORDER BY id ASC";
              $rows := request.body.q.($substring($, -$length($order)) = $order ? $substring($, 0, $length($) - $length($order)));
              $after := $exists(key) ? $convertQueryToSql({"id": {"gt": key}}, {"id": {"type": "number"}}, "doubled");
              $rows ? {"body": {"q": ($after ? "SELECT * FROM (" & $rows & ") WHERE " & $after : $rows) & $order}}
            )
      body: &transaction_rows
        q: >-
          SELECT * FROM (
          SELECT t.*, BUILTIN.DF(t.entity) AS entity_name, c.symbol AS currency_code, ABS(t.foreigntotal) AS amount_total,
          TO_CHAR(t.trandate, 'YYYY-MM-DD') AS issued_on, TO_CHAR(t.duedate, 'YYYY-MM-DD') AS due_on,
          TO_CHAR(SYS_EXTRACT_UTC(t.createddate), 'YYYY-MM-DD HH24:MI:SS') AS created_utc,
          TO_CHAR(SYS_EXTRACT_UTC(t.lastmodifieddate), 'YYYY-MM-DD HH24:MI:SS') AS updated_utc
          FROM transaction t LEFT JOIN currency c ON c.id = t.currency
          ) WHERE {{query.where?:1 = 1}} ORDER BY id ASC
      description: List transactions of every type, with ISO dates and currency codes.
    first: {<<: *suiteql, body: *transaction_rows, response_path: items.0}

  vendors:
    tags: [purchasing]
    list:
      <<: *rows
      pagination: *by_id
      body: {q: "SELECT * FROM vendor WHERE {{query.where?:1 = 1}} ORDER BY id ASC"}
      description: List vendors.
    get: {path: "/record/v1/vendor/{{id}}", query: &expanded {expandSubResources: true}, description: Get a vendor.}
    create:
      method: POST
      path: /record/v1/vendor
      description: Create a vendor.
      body_schema: &party
        type: object
        additionalProperties: true
        properties:
          companyName: {type: string}
          email: {type: string}
          phone: {type: string}
          subsidiary: &reference {type: object, properties: {id: {type: string}}}
    update: {method: PATCH, path: "/record/v1/vendor/{{id}}", description: Change a vendor., body_schema: *party}

  customers:
    tags: [sales]
    list:
      <<: *rows
      pagination: *by_id
      body: {q: "SELECT * FROM customer WHERE {{query.where?:1 = 1}} ORDER BY id ASC"}
      description: List customers.
    get: {path: "/record/v1/customer/{{id}}", query: *expanded, description: Get a customer.}
    create:
      method: POST
      path: /record/v1/customer
      description: Create a customer.
      body_schema: *party
    update: {method: PATCH, path: "/record/v1/customer/{{id}}", description: Change a customer., body_schema: *party}

  purchase_orders:
    tags: [purchasing]
    list:
      <<: *rows
      pagination: *by_id
      body: {q: "SELECT * FROM transaction WHERE type = 'PurchOrd' AND ({{query.where?:1 = 1}}) ORDER BY id ASC"}
      description: List purchase orders.
    get: {path: "/record/v1/purchaseOrder/{{id}}", query: *expanded, description: Get a purchase order.}
    create:
      method: POST
      path: /record/v1/purchaseOrder
      description: Create a purchase order.
      body_schema: &transaction
        type: object
        additionalProperties: true
        properties:
          entity: *reference
          tranDate: {type: string, format: date}
          memo: {type: string}
          item: {type: object, description: 'The lines, as {"items": [{"item": {"id": "7"}, "quantity": 2}]}.'}
    update: {method: PATCH, path: "/record/v1/purchaseOrder/{{id}}", description: Change a purchase order., body_schema: *transaction}

  vendor_bills:
    tags: [purchasing]
    list:
      <<: *rows
      pagination: *by_id
      body: {q: "SELECT * FROM transaction WHERE type = 'VendBill' AND ({{query.where?:1 = 1}}) ORDER BY id ASC"}
      description: List bills from vendors.
    get: {path: "/record/v1/vendorBill/{{id}}", query: *expanded, description: Get a bill.}
    create:
      method: POST
      path: /record/v1/vendorBill
      description: Create a bill.
      body_schema: *transaction
    update: {method: PATCH, path: "/record/v1/vendorBill/{{id}}", description: Change a bill., body_schema: *transaction}

  invoices:
    tags: [sales]
    list:
      <<: *rows
      pagination: *by_id
      body: {q: "SELECT * FROM transaction WHERE type = 'CustInvc' AND ({{query.where?:1 = 1}}) ORDER BY id ASC"}
      description: List invoices to customers.
    get: {path: "/record/v1/invoice/{{id}}", query: *expanded, description: Get an invoice.}
    create:
      method: POST
      path: /record/v1/invoice
      description: Create an invoice.
      body_schema: *transaction
    update: {method: PATCH, path: "/record/v1/invoice/{{id}}", description: Change an invoice., body_schema: *transaction}

  requisitions:
    tags: [purchasing]
    get: {path: "/record/v1/purchaseRequisition/{{id}}", query: *expanded, description: Get a requisition.}

  expense_reports:
    tags: [purchasing]
    get: {path: "/record/v1/expenseReport/{{id}}", query: *expanded, description: Get an expense report.}

  vendor_payments:
    tags: [purchasing]
    get: {path: "/record/v1/vendorPayment/{{id}}", query: *expanded, description: Get a payment to a vendor or an employee.}

  customer_payments:
    tags: [sales]
    get: {path: "/record/v1/customerPayment/{{id}}", query: *expanded, description: Get a payment from a customer.}

  # The link to an order's line leaves out a receipt's lines of accounting, and receipts of transfers and returns.
  receipt_lines:
    tags: [purchasing]
    list:
      <<: *rows
      pagination: *by_id
      body: &receipt_rows
        q: >-
          SELECT * FROM (
          SELECT l.uniquekey AS id, t.id AS receipt_id, t.tranid, k.previousdoc AS order_id, k.previousline AS order_line,
          o.tranid AS order_number, l.item, BUILTIN.DF(l.item) AS item_name, l.quantity, l.rate,
          ABS(l.foreignamount) AS amount_total, c.symbol AS currency_code, TO_CHAR(t.trandate, 'YYYY-MM-DD') AS issued_on,
          TO_CHAR(SYS_EXTRACT_UTC(t.createddate), 'YYYY-MM-DD HH24:MI:SS') AS created_utc,
          TO_CHAR(SYS_EXTRACT_UTC(t.lastmodifieddate), 'YYYY-MM-DD HH24:MI:SS') AS updated_utc
          FROM transaction t JOIN transactionline l ON l.transaction = t.id
          JOIN previoustransactionlinelink k ON k.nextdoc = t.id AND k.nextline = l.id AND k.linktype = 'ShipRcpt'
          JOIN transaction o ON o.id = k.previousdoc LEFT JOIN currency c ON c.id = t.currency
          WHERE t.type = 'ItemRcpt' AND o.type = 'PurchOrd'
          ) WHERE {{query.where?:1 = 1}} ORDER BY id ASC
      description: List the lines of item receipts, each with the line of the purchase order that it receives.
    first: {<<: *suiteql, body: *receipt_rows, response_path: items.0}

  accounts:
    tags: [ledger]
    list:
      <<: *rows
      pagination: *by_id
      body: &account_rows
        q: >-
          SELECT * FROM (
          SELECT a.*, c.symbol AS currency_code, TO_CHAR(SYS_EXTRACT_UTC(a.lastmodifieddate), 'YYYY-MM-DD HH24:MI:SS') AS updated_utc
          FROM account a LEFT JOIN currency c ON c.id = a.currency
          ) WHERE {{query.where?:1 = 1}} ORDER BY id ASC
      description: List the accounts of the ledger.
    first: {<<: *suiteql, body: *account_rows, response_path: items.0}

unified:
  accounting:
    contacts:
      list:
        query_schema:
          type: object
          properties:
            type: &contact_type {type: string, enum: [vendor, customer]}
            status: {type: string, enum: [active, inactive]}
            email: {type: string}
            updated_at: &times
              type: object
              properties: {gt: &time {type: string, format: date-time}, gte: *time, lt: *time, lte: *time}
        # Times are compared as text, in the form that the statement gives them.
        before: &in_utc
          - name: updated
            run_if: query.updated_at
            expression: >-
              $merge($each(query.updated_at, function($time, $operator) {
                {$operator: $convertDate($time, {"to": "%Y-%m-%d %H:%M:%S", "to_zone": "UTC"})}
              }))
        query_mapping: |-
          (
            $where := $convertQueryToSql(
              {"type": query.type, "status": $mapValues(query.status, {"active": "F", "inactive": "T"}), "email": query.email, "updated_at": steps.updated},
              {"type": "kind", "status": "isinactive", "email": "email", "updated_at": "updated_utc"}, "doubled");
            $where ? {"where": $where}
          )
        response_mapping: &contact
          id: {from: id, format: string}
          number: {from: entityid, format: string}
          name: 'companyname ? companyname : $join($removeEmptyItems([firstname, lastname]), " ")'
          type: kind
          status: {from: isinactive, translate: [[F, active], [T, inactive]]}
          email: email
          phone: phone
          website: url
          created_at: {from: created_utc, format: datetime}
          updated_at: {from: updated_utc, format: datetime}
          custom_fields: {default: {}}
      get:
        method: first
        query_mapping: &with_id
          where: '$convertQueryToSql({"id": id}, {"id": {"type": "number"}}, "doubled")'
        response_mapping: *contact
      create:
        resource: {expression: 'body.type in ["vendor", "customer"] ? body.type & "s" : $error("`type` must be vendor or customer")'}
        request_body_mapping: &written_contact >-
          $merge([body.custom_fields, {"companyName": body.name, "entityId": body.number, "email": body.email,
            "phone": body.phone, "url": body.website, "isInactive": body.status ? body.status = "inactive"}])
        # A write has an empty reply, and the new id only in its Location.
        <<: &created
          after: [{name: id, expression: '$split(headers.location, "/")[-1]'}]
          response_mapping: {id: $steps.id}
      update:
        resource:
          - {resource: vendors, query_param: type, query_param_value: vendor}
          - {resource: customers, query_param: type, query_param_value: customer}
        query_schema: {type: object, required: [type], properties: {type: *contact_type}}
        request_body_mapping: *written_contact

    purchase_orders:
      list:
        resource: transactions
        query_schema:
          type: object
          properties: &transaction_filters {number: {type: string}, updated_at: *times}
        before: *in_utc
        query_mapping:
          where: >-
            $convertQueryToSql({"type": "PurchOrd", "number": query.number, "updated_at": steps.updated},
              {"type": "type", "number": "tranid", "updated_at": "updated_utc"}, "doubled")
        response_mapping: &order
          <<: &common
            <<: &stamped
              id: {from: id, format: string}
              currency: currency_code
              total: {from: amount_total, format: string}
              created_at: {from: created_utc, format: datetime}
              updated_at: {from: updated_utc, format: datetime}
              custom_fields: {from: '$sift($, function($value, $name) { $contains($name, /^custbody/) })', default: {}}
            number: {from: tranid, format: string}
            issue_date: issued_on
            memo: memo
            # Only a get has lines, since they take a call for each record. Items and expenses are two
            # lists, and what is charged on the whole is in neither. A subtotal repeats other lines.
            line_items:
              from: |-
                $steps.record.[
                  item.items[$boolean($) and $not(itemType.id in ["Subtotal", "EndGroup"])],
                  expense.items[$boolean($)].$merge([$, {"description": memo}]),
                  discountTotal ? {"description": "Discount", "amount": discountTotal, "item": discountItem},
                  shippingCost ? {"description": "Shipping", "amount": shippingCost},
                  handlingCost ? {"description": "Handling", "amount": handlingCost}
                ]
              fields:
                id: {from: line, format: string}
                description: description
                quantity: {from: quantity, format: string}
                unit_price: {from: rate, format: string}
                total: {from: amount, format: string}
                item.id: item.id
                item.name: item.refName
                account.id: account.id
                account.name: account.refName
          # The letters of the statuses are from secondary sources, here and below.
          status:
            from: status
            translate: [[A, pending_approval], [B, open], [C, cancelled], [D, open], [E, open], [F, open], [G, closed], [H, closed], [P, draft], [NOT_BLANK, other]]
          supplier.id: {from: entity, format: string}
          supplier.name: entity_name
      get:
        resource: transactions
        method: first
        query_mapping:
          where: '$convertQueryToSql({"type": "PurchOrd", "id": id}, {"type": "type", "id": {"type": "number"}}, "doubled")'
        after: [{name: record, request: {resource: purchase_orders, id: id}}]
        response_mapping: *order
      create:
        # Unconfirmed: that NetSuite takes amounts as text, which keeps their digits.
        # A line with an account and no item is an expense, which an invoice to a customer cannot have.
        request_body_mapping: &new_transaction |-
          (
            $items := body.line_items[item.id or $not($boolean(account.id) = true)].{
              "item": {"id": item.id}, "description": description, "quantity": quantity, "rate": unit_price, "amount": total};
            $expenses := body.line_items[account.id and $not($boolean(item.id) = true)].{
              "account": {"id": account.id}, "memo": description,
              "amount": total ? total : $error("a line with an account and no item needs its `total`")};
            $expenses and body.contact and $not(body.type = "payable")
              ? $error("each line of a NetSuite invoice to a customer needs an `item`");
            $merge([body.custom_fields, {
              "entity": {"id": [body.supplier.id, body.contact.id][0]}, "tranId": body.number,
              "tranDate": body.issue_date, "dueDate": body.due_date, "memo": body.memo,
              "item": $items ? {"items": [$items]}, "expense": $expenses ? {"items": [$expenses]}
            }])
          )
        <<: *created
      update:
        request_body_mapping: &changed_transaction >-
          $exists(body.line_items) ? $error("the lines of a NetSuite transaction change through /proxy")
            : $merge([body.custom_fields, {"tranId": body.number, "tranDate": body.issue_date, "dueDate": body.due_date, "memo": body.memo}])

    invoices:
      list:
        resource: transactions
        query_schema:
          type: object
          properties:
            <<: *transaction_filters
            type: &invoice_type {type: string, enum: [receivable, payable]}
        before: *in_utc
        query_mapping:
          where: >-
            $convertQueryToSql(
              {"type": query.type ? $mapValues(query.type, {"receivable": "CustInvc", "payable": "VendBill"}) : ["CustInvc", "VendBill"],
                "number": query.number, "updated_at": steps.updated},
              {"type": "type", "number": "tranid", "updated_at": "updated_utc"}, "doubled")
        response_mapping: &invoice
          <<: *common
          type: {from: type, translate: [[CustInvc, receivable], [VendBill, payable]]}
          document_type: {default: invoice}
          status:
            from: status
            translate: [[A, open], [B, paid], [C, void], [D, pending_approval], [E, rejected], [F, open], [V, void], [NOT_BLANK, other]]
          contact.id: {from: entity, format: string}
          contact.name: entity_name
          due_date: due_on
          tax: {from: $steps.record.taxTotal, format: string}
          balance: {from: foreignamountunpaid, format: string}
      get:
        resource: transactions
        method: first
        query_mapping:
          where: >-
            $convertQueryToSql({"type": ["CustInvc", "VendBill"], "id": id}, {"type": "type", "id": {"type": "number"}}, "doubled")
        after:
          - {name: record, run_if: 'response.type = "CustInvc"', request: {resource: invoices, id: id}}
          - {name: record, run_if: 'response.type = "VendBill"', request: {resource: vendor_bills, id: id}}
        response_mapping: *invoice
      create:
        resource: {expression: 'body.type = "payable" ? "vendor_bills" : "invoices"'}
        request_body_mapping: *new_transaction
        <<: *created
      update:
        resource:
          - {resource: vendor_bills, query_param: type, query_param_value: payable}
          - {resource: invoices, query_param: type, query_param_value: receivable}
        query_schema: {type: object, required: [type], properties: {type: *invoice_type}}
        request_body_mapping: *changed_transaction

    requisitions:
      list:
        resource: transactions
        query_schema: {type: object, properties: *transaction_filters}
        before: *in_utc
        query_mapping:
          where: >-
            $convertQueryToSql({"type": "PurchReq", "number": query.number, "updated_at": steps.updated},
              {"type": "type", "number": "tranid", "updated_at": "updated_utc"}, "doubled")
        response_mapping: &requisition
          <<: *stamped
          # H was closed by hand, whatever had been ordered. R was rejected.
          status:
            from: status
            translate:
              [[A, pending_approval], [B, approved], [C, cancelled], [D, ordered], [E, ordered], [F, ordered], [G, received],
               [H, other], [R, cancelled], [NOT_BLANK, other]]
          requester.id: {from: entity, format: string}
          requester.name: entity_name
          department: '$steps.record.department.{"id": id, "name": refName}'
          memo: memo
          line_items:
            from: $steps.record.[item.items, expense.items]
            fields:
              id: {from: line, format: string}
              description: description ?? memo
              quantity: {from: quantity, format: string}
              unit_price: {from: "$firstNonEmpty(estimatedRate, rate)", format: string}
              total: {from: "$firstNonEmpty(estimatedAmount, amount)", format: string}
              item: 'item.{"id": id, "name": refName}'
              account: 'account.{"id": id, "name": refName}'
              supplier: 'poVendor.{"id": id, "name": refName}'
      get:
        resource: transactions
        method: first
        query_mapping:
          where: '$convertQueryToSql({"type": "PurchReq", "id": id}, {"type": "type", "id": {"type": "number"}}, "doubled")'
        after: [{name: record, request: {resource: requisitions, id: id}}]
        response_mapping: *requisition

    receipts:
      list:
        resource: receipt_lines
        query_schema: {type: object, properties: {purchase_order_id: {type: string}, updated_at: *times}}
        before: *in_utc
        query_mapping: |-
          (
            $where := $convertQueryToSql({"order": query.purchase_order_id, "updated_at": steps.updated},
              {"order": {"column": "order_id", "type": "number"}, "updated_at": "updated_utc"}, "doubled");
            $where ? {"where": $where}
          )
        response_mapping: &receipt
          <<: *stamped
          type: {default: receipt}
          status: {default: received}
          purchase_order.id: {from: order_id, format: string}
          purchase_order.name: {from: order_number, format: string}
          purchase_order_line_id: {from: order_line, format: string}
          item.id: {from: item, format: string}
          item.name: item_name
          date: issued_on
          quantity: {from: quantity, format: string}
          unit_price: {from: rate, format: string}
      get: {resource: receipt_lines, method: first, query_mapping: *with_id, response_mapping: *receipt}

    expense_reports:
      list:
        resource: transactions
        query_schema: {type: object, properties: *transaction_filters}
        before: *in_utc
        query_mapping:
          where: >-
            $convertQueryToSql({"type": "ExpRept", "number": query.number, "updated_at": steps.updated},
              {"type": "type", "number": "tranid", "updated_at": "updated_utc"}, "doubled")
        response_mapping: &expense_report
          <<: *stamped
          name: {from: "$firstNonEmpty(memo, tranid)", format: string}
          # A rejected report, D, E or H, is back with its employee. V is void.
          status:
            from: status
            translate:
              [[A, draft], [B, pending_approval], [C, pending_approval], [D, draft], [E, draft], [F, approved], [G, approved],
               [H, draft], [I, paid], [V, other], [NOT_BLANK, other]]
          employee.id: {from: entity, format: string}
          employee.name: entity_name
          line_items:
            from: $steps.record.[expense.items]
            fields:
              id: {from: line, format: string}
              description: memo ?? category.refName
              total: {from: amount, format: string}
              account: 'expenseAccount.{"id": id, "name": refName}'
              date: {from: expenseDate, format: date}
      get:
        resource: transactions
        method: first
        query_mapping:
          where: '$convertQueryToSql({"type": "ExpRept", "id": id}, {"type": "type", "id": {"type": "number"}}, "doubled")'
        after: [{name: record, request: {resource: expense_reports, id: id}}]
        response_mapping: *expense_report

    payments:
      list:
        resource: transactions
        query_schema: {type: object, properties: {<<: *transaction_filters, type: *invoice_type}}
        before: *in_utc
        query_mapping:
          where: >-
            $convertQueryToSql(
              {"type": query.type ? $mapValues(query.type, {"receivable": "CustPymt", "payable": "VendPymt"}) : ["CustPymt", "VendPymt"],
                "number": query.number, "updated_at": steps.updated},
              {"type": "type", "number": "tranid", "updated_at": "updated_utc"}, "doubled")
        response_mapping: &payment
          <<: *stamped
          number: {from: tranid, format: string}
          type: {from: type, translate: [[CustPymt, receivable], [VendPymt, payable]]}
          # A vendor's payment that needs no approval has the status Y, which NetSuite calls Undefined.
          status:
            from: "[voided, type, status]"
            translate:
              - [T, ANY, ANY, void]
              - [ANY, ANY, V, void]
              - [ANY, CustPymt, A, pending]
              - [ANY, CustPymt, B, paid]
              - [ANY, CustPymt, C, paid]
              - [ANY, CustPymt, R, failed]
              - [ANY, VendPymt, D, pending]
              - [ANY, VendPymt, E, failed]
              - [ANY, VendPymt, Y, paid]
              - [ANY, VendPymt, Z, pending]
              - [ANY, ANY, NOT_BLANK, other]
          contact.id: {from: entity, format: string}
          contact.name: entity_name
          date: issued_on
          allocations:
            from: $steps.record.[apply.items[apply = true]]
            fields:
              document.id: {from: doc.id, format: string}
              document.number: {from: refNum, format: string}
              document.type: {from: type, translate: [[null, null], [Bill, invoice], [Invoice, invoice], [Expense Report, expense_report], [ANY, other]]}
              amount: {from: amount, format: string}
      get:
        resource: transactions
        method: first
        query_mapping:
          where: >-
            $convertQueryToSql({"type": ["CustPymt", "VendPymt"], "id": id}, {"type": "type", "id": {"type": "number"}}, "doubled")
        after:
          - {name: record, run_if: 'response.type = "CustPymt"', request: {resource: customer_payments, id: id}}
          - {name: record, run_if: 'response.type = "VendPymt"', request: {resource: vendor_payments, id: id}}
        response_mapping: *payment

    accounts:
      list:
        query_schema: {type: object, properties: {updated_at: *times}}
        before: *in_utc
        query_mapping:
          where: 'steps.updated ? $convertQueryToSql({"updated_at": steps.updated}, {"updated_at": "updated_utc"}, "doubled")'
        response_mapping: &account
          id: {from: id, format: string}
          number: {from: acctnumber, format: string}
          name: $firstNonEmpty(accountsearchdisplaynamecopy, fullname)
          status: {from: isinactive, translate: [[F, active], [T, inactive]]}
          type: |
            accttype in ["Bank", "AcctRec", "OthCurrAsset", "FixedAsset", "OthAsset", "DeferExpense", "UnbilledRec"] ? "asset"
              : accttype in ["AcctPay", "CredCard", "OthCurrLiab", "LongTermLiab", "DeferRevenue"] ? "liability"
              : accttype = "Equity" ? "equity"
              : accttype in ["Income", "OthIncome"] ? "revenue"
              : accttype in ["COGS", "Expense", "OthExpense"] ? "expense"
              : accttype ? "other"
          parent_id: {from: parent, format: string}
          currency: currency_code
          updated_at: {from: updated_utc, format: datetime}
          custom_fields: {from: '$sift($, function($value, $name) { $contains($name, /^custrecord/) })', default: {}}
      get: {method: first, query_mapping: *with_id, response_mapping: *account}
