name: quickbooks
label: QuickBooks Online
description: Invoices, bills, purchase orders, payments, accounts, customers and vendors of one company.
base_url: https://{{host}}/v3/company/{{realm_id}}
# A query that finds nothing has no member for its entity.
missing_list: empty
allowed_hosts: [quickbooks.api.intuit.com, sandbox-quickbooks.api.intuit.com, oauth.platform.intuit.com, developer.api.intuit.com]
fields:
  realm_id: {label: Company ID, help_text: QuickBooks supplies it when you sign in.}
  host:
    label: API host
    default: quickbooks.api.intuit.com
    help_text: For a sandbox company, sandbox-quickbooks.api.intuit.com.
headers: {accept: application/json}
auth:
  type: oauth2
  label: Sign in with Intuit
  authorize_url: https://appcenter.intuit.com/connect/oauth2
  token_url: https://oauth.platform.intuit.com/oauth2/v1/tokens/bearer
  revoke_url: https://developer.api.intuit.com/v2/oauth2/tokens/revoke
  revoke_body_format: json
  client_auth: basic
  pkce: false
  scopes: [com.intuit.quickbooks.accounting]
  keep_from_callback: {realm_id: realmId}
# The place and the size of a page are part of the statement, and places count from 1.
pagination:
  type: dynamic
  first: &page >-
    {"query": {"where": null, "query": request.query.query & (query.where ? " WHERE " & query.where)
      & " ORDERBY Id STARTPOSITION " & (offset + 1) & " MAXRESULTS " & limit}}
  next: *page
  max_limit: 1000
  default_limit: 100
  short_page_ends: true
  id_path: Id
rate_limit:
  quota: {requests: 500, per: 1m}
# A fault can come with 200, and Intuit's own with 400. The gateway spells its faults in lower case.
error: |-
  body.Fault or body.fault ? (
    $cause := [body.Fault.Error, body.fault.error][0];
    $code := $replace($cause.code & "", /^0+/, "");
    $kind := $lowercase(body.Fault.type & body.fault.type);
    {
      "message": $firstNonEmpty($cause.Detail, $cause.Message, $cause.detail, $cause.message),
      "status": $code = "610" ? 404
        : $code = "3001" ? 429
        : status >= 401 ? status
        : $code in ["100", "3200"] or $contains($kind, "authentication") ? 401
        : $code in ["120", "3100"] or $contains($kind, "authorization") ? 403
        : $code = "10000" or $kind = "systemfault" and $not($code in ["500", "2010"]) ? 502
    }
  )
health: {path: "/companyinfo/{{realm_id}}", query: {minorversion: 75}}

resources:
  invoices:
    tags: [sales]
    list:
      <<: &list
        path: /query
        query_schema:
          type: object
          properties:
            where: {type: string, description: "Conditions joined by AND, such as `MetaData.LastUpdatedTime > '2027-01-31'`."}
      query: {<<: &version {minorversion: 75}, query: SELECT * FROM Invoice}
      response_path: QueryResponse.Invoice
      description: List invoices to customers.
    get: {path: "/invoice/{{id}}", query: *version, response_path: Invoice, description: Get an invoice.}
    create:
      <<: &save_invoice {method: POST, path: /invoice, query: *version, response_path: Invoice}
      description: Create an invoice.
      body_schema:
        type: object
        required: [CustomerRef, Line]
        properties:
          CustomerRef: &reference {type: object, properties: {value: {type: string, description: An id.}}}
          <<: &transaction
            Line: {type: array, items: {type: object}, description: "Each has an Amount, a DetailType and that detail."}
            DocNumber: {type: string}
            TxnDate: {type: string, format: date}
            DueDate: {type: string, format: date}
    update:
      <<: *save_invoice
      id_field: Id
      description: Change an invoice.
      body_schema: &change
        type: object
        required: [SyncToken]
        additionalProperties: true
        properties:
          Id: {type: string}
          SyncToken: {type: string, description: The record's version as it was last read.}
          sparse: {type: boolean, description: "Unless this is true, a field that is left out is cleared."}
    void:
      <<: *save_invoice
      query: {<<: *version, operation: void}
      description: Void an invoice. It stays on record, with amounts of zero.
      body_schema: {type: object, required: [Id, SyncToken], properties: {Id: {type: string}, SyncToken: {type: string}}}

  bills:
    tags: [purchasing]
    list:
      <<: *list
      query: {<<: *version, query: SELECT * FROM Bill}
      response_path: QueryResponse.Bill
      description: List bills from vendors.
    get: {path: "/bill/{{id}}", query: *version, response_path: Bill, description: Get a bill.}
    create:
      <<: &save_bill {method: POST, path: /bill, query: *version, response_path: Bill}
      description: Create a bill.
      body_schema: &purchase {type: object, required: [VendorRef, Line], properties: {VendorRef: *reference, <<: *transaction}}
    update: {<<: *save_bill, id_field: Id, description: Change a bill., body_schema: *change}

  purchase_orders:
    tags: [purchasing]
    list:
      <<: *list
      query: {<<: *version, query: SELECT * FROM PurchaseOrder}
      response_path: QueryResponse.PurchaseOrder
      description: List purchase orders.
    get: {path: "/purchaseorder/{{id}}", query: *version, response_path: PurchaseOrder, description: Get a purchase order.}
    create:
      <<: &save_purchaseorder {method: POST, path: /purchaseorder, query: *version, response_path: PurchaseOrder}
      description: Create a purchase order.
      body_schema: *purchase
    update: {<<: *save_purchaseorder, id_field: Id, description: Change a purchase order., body_schema: *change}

  customers:
    tags: [sales]
    list:
      <<: *list
      query: {<<: *version, query: SELECT * FROM Customer}
      response_path: QueryResponse.Customer
      description: "List active customers. `Active IN (true, false)` adds the others."
    get: {path: "/customer/{{id}}", query: *version, response_path: Customer, description: Get a customer.}
    create:
      <<: &save_customer {method: POST, path: /customer, query: *version, response_path: Customer}
      description: Create a customer.
      body_schema: &party
        type: object
        required: [DisplayName]
        properties:
          DisplayName: {type: string}
          CompanyName: {type: string}
          PrimaryEmailAddr: {type: object, properties: {Address: {type: string}}}
    update: {<<: *save_customer, id_field: Id, description: Change a customer., body_schema: *change}

  vendors:
    tags: [purchasing]
    list:
      <<: *list
      query: {<<: *version, query: SELECT * FROM Vendor}
      response_path: QueryResponse.Vendor
      description: "List active vendors. `Active IN (true, false)` adds the others."
    get: {path: "/vendor/{{id}}", query: *version, response_path: Vendor, description: Get a vendor.}
    create:
      <<: &save_vendor {method: POST, path: /vendor, query: *version, response_path: Vendor}
      description: Create a vendor.
      body_schema: *party
    update: {<<: *save_vendor, id_field: Id, description: Change a vendor., body_schema: *change}

  payments:
    tags: [sales]
    list:
      <<: *list
      query: {<<: *version, query: SELECT * FROM Payment}
      response_path: QueryResponse.Payment
      description: List payments from customers.
    get: {path: "/payment/{{id}}", query: *version, response_path: Payment, description: Get a payment.}

  bill_payments:
    tags: [purchasing]
    list:
      <<: *list
      query: {<<: *version, query: SELECT * FROM BillPayment}
      response_path: QueryResponse.BillPayment
      description: List payments of bills.
    get: {path: "/billpayment/{{id}}", query: *version, response_path: BillPayment, description: Get the payment of a bill.}

  items:
    tags: [ledger]
    list:
      <<: *list
      query: {<<: *version, query: SELECT * FROM Item}
      response_path: QueryResponse.Item
      description: "List active products and services. `Active IN (true, false)` adds the others."
    get: {path: "/item/{{id}}", query: *version, response_path: Item, description: Get a product or service.}

  accounts:
    tags: [ledger]
    list:
      <<: *list
      query: {<<: *version, query: SELECT * FROM Account}
      response_path: QueryResponse.Account
      description: "List the active accounts of the ledger. `Active IN (true, false)` adds the others."
    get: {path: "/account/{{id}}", query: *version, response_path: Account, description: Get a ledger account.}

unified:
  accounting:
    purchase_orders:
      list:
        query_schema:
          type: object
          properties: &transaction_filters
            number: {type: string}
            issue_date:
              type: object
              properties: {gt: &date {type: string, format: date}, gte: *date, lt: *date, lte: *date}
            updated_at: &times
              type: object
              properties: {gt: &time {type: string, format: date-time}, gte: *time, lt: *time, lte: *time}
        query_mapping:
          where: >-
            $convertQueryToSql(query, {"number": "DocNumber", "issue_date": "TxnDate", "updated_at": "MetaData.LastUpdatedTime"})
        response_mapping: &order
          <<: &common
            id: Id
            number: DocNumber
            issue_date: TxnDate
            currency: CurrencyRef.value
            total: {from: TotalAmt, format: string}
            memo: PrivateNote
            # A bundle's amounts are on the lines inside it. A subtotal repeats other lines, and may be
            # a line of text. A discount's amount is positive. Neither it nor shipping has an id.
            line_items:
              from: >-
                [Line.(GroupLineDetail.Line ? GroupLineDetail.Line : $)[(Id or Amount) and $not(DetailType = "SubTotalLineDetail")]]
              fields:
                id: Id
                description: 'Description ? Description : DetailType = "DiscountLineDetail" ? "Discount"'
                quantity: {from: "*.Qty", format: string}
                unit_price: {from: "*.UnitPrice", format: string}
                total:
                  from: >-
                    DetailType = "DescriptionOnly" ? null
                      : DetailType = "DiscountLineDetail" and Amount ? $replace("-" & Amount, "--", "") : Amount
                  format: string
                item: '*.ItemRef[$boolean($)].{"id": value, "name": name}'
                account: '$firstNonEmpty(*.AccountRef, DiscountLineDetail.DiscountAccountRef)[$boolean($)].{"id": value, "name": name}'
            created_at: {from: MetaData.CreateTime, format: datetime}
            updated_at: {from: MetaData.LastUpdatedTime, format: datetime}
            custom_fields: '$merge([{}, CustomField[$boolean(Name)].{Name: StringValue}])'
          status: {from: POStatus, translate: [[Open, open], [Closed, closed], [NOT_BLANK, other]]}
          supplier.id: VendorRef.value
          supplier.name: VendorRef.name
      get: {response_mapping: *order}
      create:
        request_body_mapping:
          <<: &new_transaction
            DocNumber: body.number
            TxnDate: body.issue_date
            DueDate: body.due_date
            CurrencyRef.value: body.currency
            PrivateNote: body.memo
            # Amounts stay text, so that no digit changes. Unconfirmed: that QuickBooks takes them so.
            Line: |-
              (
                $is_sale := $exists(body.contact) and $not(body.type = "payable");
                [body.line_items.(
                  $is_discount := $is_sale and $not($exists(item.id)) and $substring(total & "", 0, 1) = "-";
                  $kind := $is_discount ? "DiscountLineDetail" : $is_sale ? "SalesItemLineDetail"
                    : item.id ? "ItemBasedExpenseLineDetail" : "AccountBasedExpenseLineDetail";
                  {
                    "Amount": $is_discount ? $substring(total & "", 1) : total, "Description": description, "DetailType": $kind,
                    $kind: $is_discount ? {"PercentBased": false, "DiscountAccountRef": account.{"value": id}}
                      : $is_sale or item.id ? {"ItemRef": item.{"value": id}, "Qty": quantity, "UnitPrice": unit_price}
                      : {"AccountRef": {"value": account.id}}
                  }
                )]
              )
          VendorRef.value: {from: body.supplier.id, required: true}
        response_mapping: *order
      # QuickBooks wants a transaction back whole, with the version that was read.
      update:
        before: [{name: current, request: {resource: purchase_orders, id: id}}]
        request_body_mapping: >-
          $exists(body.line_items) ? $error("the lines of a QuickBooks transaction change through /proxy")
            : $exists(body.status) and $not(body.status in ["open", "closed"]) ? $error("`status` must be open or closed")
            : $merge([steps.current, {"DocNumber": body.number, "TxnDate": body.issue_date, "DueDate": body.due_date,
              "PrivateNote": body.memo, "POStatus": $capitalize(body.status)}])
        response_mapping: *order

    invoices:
      list:
        resource: &invoice_or_bill [{resource: bills, query_param: type, query_param_value: payable}, {resource: invoices}]
        query_schema:
          type: object
          properties:
            <<: *transaction_filters
            type: &invoice_type {type: string, enum: [receivable, payable], default: receivable}
        query_mapping:
          where: >-
            $convertQueryToSql($omit(query, "type"),
              {"number": "DocNumber", "issue_date": "TxnDate", "updated_at": "MetaData.LastUpdatedTime"})
        response_mapping: &invoice
          <<: *common
          type: 'VendorRef ? "payable" : "receivable"'
          document_type: {default: invoice}
          purchase_orders: {from: '[$distinct($append(LinkedTxn, Line.LinkedTxn)[TxnType = "PurchaseOrder" and TxnId].TxnId)]', fields: {id: $}}
          status: 'Balance != 0 ? "open" : TotalAmt = 0 and $contains(PrivateNote & "", "Voided") ? "void" : Balance = 0 ? "paid"'
          contact.id: $firstNonEmpty(VendorRef.value, CustomerRef.value)
          contact.name: $firstNonEmpty(VendorRef.name, CustomerRef.name)
          due_date: DueDate
          tax: {from: TxnTaxDetail.TotalTax, format: string}
          balance: {from: Balance, format: string}
      get: &one_invoice
        resource: *invoice_or_bill
        query_schema: {type: object, properties: {type: *invoice_type}}
        response_mapping: *invoice
      create:
        resource: {expression: 'body.type = "payable" ? "bills" : "invoices"'}
        request_body_mapping:
          <<: *new_transaction
          VendorRef.value: 'body.type = "payable" ? body.contact.id'
          CustomerRef.value: '$not(body.type = "payable") ? body.contact.id'
        response_mapping: *invoice
      update:
        <<: *one_invoice
        before:
          - {name: current, run_if: 'query.type = "payable"', request: {resource: bills, id: id}}
          - {name: current, run_if: '$not(query.type = "payable")', request: {resource: invoices, id: id}}
        request_body_mapping: >-
          $exists(body.line_items) ? $error("the lines of a QuickBooks transaction change through /proxy")
            : $exists(body.status) ? $error("`status` cannot be set here; it follows from payments, and /proxy/invoices/void voids an invoice")
            : $merge([steps.current, {"DocNumber": body.number, "TxnDate": body.issue_date, "DueDate": body.due_date, "PrivateNote": body.memo}])

    # No statement reads vendors and customers together, so every method needs `type`.
    contacts:
      list:
        resource: &vendor_or_customer
          - {resource: vendors, query_param: type, query_param_value: vendor}
          - {resource: customers, query_param: type, query_param_value: customer}
        query_schema:
          type: object
          required: [type]
          properties:
            type: &contact_type {type: string, enum: [vendor, customer]}
            status: {type: string, enum: [active, inactive]}
            name: {type: string}
            updated_at: *times
        query_mapping:
          where: >-
            $convertQueryToSql(
              $merge([$omit(query, "type"), {"status": query.status ? query.status = "active" : [true, false]}]),
              {"status": {"column": "Active", "type": "boolean"}, "name": "DisplayName", "updated_at": "MetaData.LastUpdatedTime"})
        response_mapping: &contact
          id: Id
          number: AcctNum
          name: DisplayName
          type: "[$query.type, $body.type][0]"
          status: {from: Active, translate: [[true, active], [false, inactive]]}
          email: PrimaryEmailAddr.Address
          phone: PrimaryPhone.FreeFormNumber
          website: WebAddr.URI
          tax_number: $firstNonEmpty(TaxIdentifier, PrimaryTaxIdentifier)
          currency: CurrencyRef.value
          address.street: 'BillAddr.([Line1, Line2, Line3, Line4, Line5][$boolean($)] ~> $join("\n"))'
          address.city: BillAddr.City
          address.state: BillAddr.CountrySubDivisionCode
          address.postal_code: BillAddr.PostalCode
          address.country: BillAddr.Country
          created_at: {from: MetaData.CreateTime, format: datetime}
          updated_at: {from: MetaData.LastUpdatedTime, format: datetime}
          custom_fields: {default: {}}
      get: &one_contact
        resource: *vendor_or_customer
        query_schema: {type: object, required: [type], properties: {type: *contact_type}}
        response_mapping: *contact
      create:
        resource: {expression: 'body.type in ["vendor", "customer"] ? body.type & "s" : $error("`type` must be vendor or customer")'}
        request_body_mapping:
          <<: &written_contact
            Active: {from: body.status, translate: {active: true, inactive: false}}
            PrimaryEmailAddr.Address: body.email
            PrimaryPhone.FreeFormNumber: body.phone
            WebAddr.URI: body.website
            CurrencyRef.value: body.currency
            BillAddr: >-
              body.address.street ? $merge($map($split(body.address.street, "\n"), function($line, $index) {
                {"Line" & ($index + 1): $index < 5 ? $line : $error("a QuickBooks `street` has at most five lines")}
              })) : body.address.street = null or body.address.street = "" ? {"Line1": body.address.street}
            BillAddr.City: body.address.city
            BillAddr.CountrySubDivisionCode: body.address.state
            BillAddr.PostalCode: body.address.postal_code
            BillAddr.Country: body.address.country
          DisplayName: {from: body.name, required: true}
        response_mapping: *contact
      update:
        <<: *one_contact
        before:
          - {name: current, run_if: 'query.type = "vendor"', request: {resource: vendors, id: id}}
          - {name: current, run_if: 'query.type = "customer"', request: {resource: customers, id: id}}
        request_body_mapping:
          <<: *written_contact
          Id: id
          SyncToken: steps.current.SyncToken
          sparse: {default: true}
          DisplayName: $firstNonEmpty(body.name, steps.current.DisplayName)

    payments:
      list:
        resource: &paid_or_received [{resource: bill_payments, query_param: type, query_param_value: payable}, {resource: payments}]
        query_schema: {type: object, properties: {type: *invoice_type, updated_at: *times}}
        query_mapping: {where: '$convertQueryToSql($omit(query, "type"), {"updated_at": "MetaData.LastUpdatedTime"})'}
        response_mapping: &payment
          <<: &stamped
            id: Id
            currency: CurrencyRef.value
            created_at: {from: MetaData.CreateTime, format: datetime}
            updated_at: {from: MetaData.LastUpdatedTime, format: datetime}
            custom_fields: {default: {}}
          number: $firstNonEmpty(PaymentRefNum, DocNumber)
          type: {from: $query.type, default: receivable}
          status: 'TotalAmt = 0 and $contains(PrivateNote & "", "Voided") ? "void" : "paid"'
          contact.id: $firstNonEmpty(VendorRef.value, CustomerRef.value)
          contact.name: $firstNonEmpty(VendorRef.name, CustomerRef.name)
          date: TxnDate
          total: {from: TotalAmt, format: string}
          allocations:
            from: Line
            fields:
              document.id: LinkedTxn[0].TxnId
              document.type: {from: "LinkedTxn[0].TxnType", translate: [[null, null], [Invoice, invoice], [Bill, invoice], [ANY, other]]}
              amount: {from: Amount, format: string}
      get: {resource: *paid_or_received, query_schema: {type: object, properties: {type: *invoice_type}}, response_mapping: *payment}

    accounts:
      list:
        query_schema: {type: object, properties: {updated_at: *times}}
        query_mapping:
          where: |
            "Active IN (true, false)"
              & ($exists(query.updated_at) ? " AND " & $convertQueryToSql(query, {"updated_at": "MetaData.LastUpdatedTime"}))
        response_mapping: &account
          <<: *stamped
          number: AcctNum
          name: Name
          status: {from: Active, translate: [[true, active], [false, inactive]]}
          type:
            from: Classification
            translate:
              [[null, null], [Asset, asset], [Liability, liability], [Equity, equity], [Revenue, revenue], [Expense, expense], [ANY, other]]
          parent_id: ParentRef.value
      get: {response_mapping: *account}
# The verifier token signs for all companies: save it as the OAuth app's webhook_secret.
# The header's name and the payload, CloudEvents, are from secondary sources.
webhook:
  verify: {type: hmac, secret: "{{webhook_secret}}", header: intuit-signature, encoding: base64}
  events: 'body[type].{"id": id, "event": "quickbooks:" & $replace(type, /^qbo\.|\.v1$/, ""), "data": $}'
  account: {value: event.data.intuitaccountid, field: realm_id}
