# A language model made these replies up, from the shapes that Intuit documents.
samples:
  - &version {minorversion: 75}
  - &order
    Id: "31"
    SyncToken: "2"
    DocNumber: "1001"
    TxnDate: "2027-01-04"
    POStatus: Open
    TotalAmt: 1234567890123.456
    CurrencyRef: {value: USD}
    VendorRef: {value: "5", name: Sample Paper}
    Line: [{Id: "1", Amount: 45.5, DetailType: ItemBasedExpenseLineDetail, ItemBasedExpenseLineDetail: {ItemRef: {value: "7", name: Paper}, Qty: 10, UnitPrice: 4.55}}]
    CustomField: [{DefinitionId: "1", Name: Crew, StringValue: Blue}]
    MetaData: {CreateTime: "2027-01-04T09:30:00-08:00"}
  - &unified_order
    {id: "31", number: "1001", status: open, total: "1234567890123.456", currency: USD, supplier: {id: "5"}, created_at: "2027-01-04T17:30:00Z",
     line_items: [{quantity: "10", unit_price: "4.55", total: "45.5", item: {id: "7", name: Paper}}], custom_fields: {Crew: Blue}}
  - &invoice
    {Id: "41", SyncToken: "0", TotalAmt: 20, Balance: 0, DueDate: "2027-02-01", CustomerRef: {value: "6", name: Ann Sample},
     Line: [{Id: "1", Amount: 20, DetailType: SalesItemLineDetail}, {Amount: 20, DetailType: SubTotalLineDetail}]}
  - &unified_invoice {id: "41", type: receivable, status: paid, contact: {id: "6"}, balance: "0", line_items: [{total: "20"}]}
  - &bill {Id: "42", SyncToken: "1", TotalAmt: 9, Balance: 9, VendorRef: {value: "5"}}
  - &vendor {Id: "5", SyncToken: "3", DisplayName: Sample Paper, Active: true, PrimaryEmailAddr: {Address: sales@paper.example}, BillAddr: {City: Sampleton}}
  - &contact {id: "5", name: Sample Paper, type: vendor, status: active, email: sales@paper.example, address: {city: Sampleton}}
  - &read_order {request: "GET https://quickbooks.api.intuit.com/v3/company/9/purchaseorder/31", query: *version, reply: {body: {PurchaseOrder: *order}}}
  - &read_bill {request: "GET https://quickbooks.api.intuit.com/v3/company/9/bill/42", query: *version, reply: {body: {Bill: *bill}}}
  - &read_vendor {request: "GET https://quickbooks.api.intuit.com/v3/company/9/vendor/5", query: *version, reply: {body: {Vendor: *vendor}}}
  - &read_item {request: "GET https://quickbooks.api.intuit.com/v3/company/9/item/7", query: *version}
accounts:
  - authentication_method: oauth2
    context: {realm_id: "9", client_id: id, client_secret: made-up, oauth: {token: {access_token: old, refresh_token: made-up-refresh, expires_at: "2020-01-01T00:00:00Z"}}}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - request: POST https://oauth.platform.intuit.com/oauth2/v1/tokens/bearer
            headers: {authorization: Basic aWQ6bWFkZS11cA==}
            body: {grant_type: refresh_token, refresh_token: made-up-refresh}
            reply: {body: {access_token: made-up-access, expires_in: 3600}}
          - {request: "GET https://quickbooks.api.intuit.com/v3/company/9/companyinfo/9", query: *version, headers: {authorization: Bearer made-up-access}, reply: {body: {CompanyInfo: {Id: "1"}}}}
        result: {valid: true}
      - call: GET /unified/accounting/purchase_orders?limit=1&number=O%27Neil
        provider:
          - request: GET https://quickbooks.api.intuit.com/v3/company/9/query
            query: {<<: *version, query: SELECT * FROM PurchaseOrder WHERE DocNumber = 'O\'Neil' ORDERBY Id STARTPOSITION 1 MAXRESULTS 1}
            reply: {body: {QueryResponse: {PurchaseOrder: [*order]}}}
        result: {result: [*unified_order], next_cursor: "*"}
      - call: GET /unified/accounting/purchase_orders?next_cursor={cursor}
        provider:
          - request: GET https://quickbooks.api.intuit.com/v3/company/9/query
            query: {<<: *version, query: SELECT * FROM PurchaseOrder WHERE DocNumber = 'O\'Neil' ORDERBY Id STARTPOSITION 2 MAXRESULTS 1}
            reply: {body: {QueryResponse: {}}}
        result: {result: [], next_cursor: null}
      - call: GET /unified/accounting/payments
        provider:
          - request: GET https://quickbooks.api.intuit.com/v3/company/9/query
            query: {<<: *version, query: SELECT * FROM Payment ORDERBY Id STARTPOSITION 1 MAXRESULTS 100}
            reply:
              body:
                QueryResponse:
                  Payment:
                    - &payment
                      {Id: "61", TxnDate: "2027-01-20", TotalAmt: 49.5, CustomerRef: {value: "3"},
                       Line: [{Amount: 49.5, LinkedTxn: [{TxnId: "41", TxnType: Invoice}]}]}
        result:
          result: [{id: "61", type: receivable, total: "49.5", contact: {id: "3"}, allocations: [{document: {id: "41", type: invoice}, amount: "49.5"}]}]
      - call: GET /unified/accounting/payments/61
        provider: [{request: GET https://quickbooks.api.intuit.com/v3/company/9/payment/61, query: *version, reply: {body: {Payment: *payment}}}]
        result: {id: "61", date: "2027-01-20"}
      - call: GET /unified/accounting/payments?type=payable&updated_at[gte]=2027-01-01
        provider:
          - request: GET https://quickbooks.api.intuit.com/v3/company/9/query
            query: {<<: *version, query: "*FROM BillPayment WHERE MetaData.LastUpdatedTime >= '2027-01-01' ORDERBY*"}
            reply:
              body:
                QueryResponse:
                  BillPayment:
                    - &bill_payment
                      {Id: "62", DocNumber: "1001", TotalAmt: 20, VendorRef: {value: "5"}, Line: [{Amount: 20, LinkedTxn: [{TxnId: "42", TxnType: Bill}]}]}
                    - {Id: "63", TotalAmt: 0, PrivateNote: Voided, VendorRef: {value: "5"}}
        result:
          result:
            - {id: "62", number: "1001", type: payable, status: paid, contact: {id: "5"}, allocations: [{document: {id: "42", type: invoice}}]}
            - {id: "63", status: void}
      - call: GET /unified/accounting/payments/62?type=payable
        provider: [{request: GET https://quickbooks.api.intuit.com/v3/company/9/billpayment/62, query: *version, reply: {body: {BillPayment: *bill_payment}}}]
        result: {id: "62", type: payable}
      - call: GET /unified/accounting/invoices/42?type=payable
        provider:
          - request: GET https://quickbooks.api.intuit.com/v3/company/9/bill/42
            query: *version
            reply: {body: {Bill: {Id: "42", VendorRef: {value: "5"}, LinkedTxn: [{TxnId: "31", TxnType: PurchaseOrder}, {TxnId: "62", TxnType: BillPaymentCheck}]}}}
        result: {document_type: invoice, purchase_orders: [{id: "31"}]}
      - call: GET /unified/accounting/accounts?updated_at[gte]=2027-01-01
        provider:
          - request: GET https://quickbooks.api.intuit.com/v3/company/9/query
            query: {<<: *version, query: "* WHERE Active IN (true, false) AND MetaData.LastUpdatedTime >= '2027-01-01' ORDERBY *"}
            reply: {body: {QueryResponse: {Account: [&ledger_account {Id: "7", Name: Office, Active: false, Classification: Expense}]}}}
        result: {result: [{id: "7", name: Office, status: inactive, type: expense}]}
      - call: GET /unified/accounting/accounts/7
        provider: [{request: GET https://quickbooks.api.intuit.com/v3/company/9/account/7, query: *version, reply: {body: {Account: *ledger_account}}}]
        result: {id: "7"}
      - {call: "GET /unified/accounting/purchase_orders?status=open", status: 400, result: {code: invalid_request}}
      - {call: GET /unified/accounting/purchase_orders/31, provider: [*read_order], result: *unified_order}
      - call: POST /unified/accounting/purchase_orders
        body: {supplier: {id: "5"}, line_items: [{total: "45.50", quantity: "10", item: {id: "7"}}, {total: "1.00", account: {id: "3"}}]}
        provider:
          - request: POST https://quickbooks.api.intuit.com/v3/company/9/purchaseorder
            query: *version
            body:
              VendorRef: {value: "5"}
              Line:
                - {Amount: "45.50", DetailType: ItemBasedExpenseLineDetail, ItemBasedExpenseLineDetail: {ItemRef: {value: "7"}, Qty: "10"}}
                - {Amount: "1.00", DetailType: AccountBasedExpenseLineDetail, AccountBasedExpenseLineDetail: {AccountRef: {value: "3"}}}
            reply: {body: {PurchaseOrder: *order}}
        result: *unified_order
      - call: PATCH /unified/accounting/purchase_orders/31
        body: {status: closed}
        provider: [*read_order, {request: "POST https://quickbooks.api.intuit.com/v3/company/9/purchaseorder", query: *version, body: {<<: *order, POStatus: Closed}, reply: {body: {PurchaseOrder: *order}}}]
        result: *unified_order
      - call: GET /unified/accounting/invoices
        provider:
          - request: GET https://quickbooks.api.intuit.com/v3/company/9/query
            query: {<<: *version, query: SELECT * FROM Invoice ORDERBY Id STARTPOSITION 1 MAXRESULTS 100}
            reply: {body: {QueryResponse: {Invoice: [*invoice]}}}
        result: {result: [*unified_invoice], next_cursor: null}
      - {call: "GET /unified/accounting/invoices/42?type=payable", provider: [*read_bill], result: {type: payable, status: open, contact: {id: "5"}}}
      - call: POST /unified/accounting/invoices
        body: {contact: {id: "6"}, line_items: [{total: "20", item: {id: "7"}}]}
        provider:
          - request: POST https://quickbooks.api.intuit.com/v3/company/9/invoice
            query: *version
            body: {CustomerRef: {value: "6"}, Line: [{Amount: "20", DetailType: SalesItemLineDetail, SalesItemLineDetail: {ItemRef: {value: "7"}}}]}
            reply: {body: {Invoice: *invoice}}
        result: *unified_invoice
      - call: PATCH /unified/accounting/invoices/42?type=payable
        body: {memo: Late}
        provider: [*read_bill, {request: "POST https://quickbooks.api.intuit.com/v3/company/9/bill", query: *version, body: {<<: *bill, PrivateNote: Late}, reply: {body: {Bill: *bill}}}]
        result: {id: "42"}
      - {call: GET /unified/accounting/contacts, status: 400, result: {message: "this call needs one of: type=vendor, type=customer"}}
      - call: GET /unified/accounting/contacts?type=vendor
        provider:
          - request: GET https://quickbooks.api.intuit.com/v3/company/9/query
            query: {<<: *version, query: "SELECT * FROM Vendor WHERE Active IN (true, false) ORDERBY Id STARTPOSITION 1 MAXRESULTS 100"}
            reply: {body: {QueryResponse: {Vendor: [*vendor]}}}
        result: {result: [*contact]}
      - {call: "GET /unified/accounting/contacts/5?type=vendor", provider: [*read_vendor], result: *contact}
      - call: POST /unified/accounting/contacts
        body: {type: vendor, name: Sample Paper}
        provider: [{request: "POST https://quickbooks.api.intuit.com/v3/company/9/vendor", query: *version, body: {DisplayName: Sample Paper}, reply: {body: {Vendor: *vendor}}}]
        result: *contact
      - call: PATCH /unified/accounting/contacts/5?type=vendor
        body: {status: inactive}
        provider:
          - *read_vendor
          - request: POST https://quickbooks.api.intuit.com/v3/company/9/vendor
            query: *version
            body: {Id: "5", SyncToken: "3", sparse: true, DisplayName: Sample Paper, Active: false}
            reply: {body: {Vendor: *vendor}}
        result: *contact
      - call: GET /proxy/items/0
        provider: [{request: "GET https://quickbooks.api.intuit.com/v3/company/9/item/0", query: *version, reply: {body: {Fault: {Error: [{Message: Object Not Found, code: "610"}]}}}}]
        status: 404
        result: {message: Object Not Found}
      - call: GET /proxy/items/7
        provider: [{request: "GET https://quickbooks.api.intuit.com/v3/company/9/item/7", query: *version, reply: {status: 429}}]
        status: 429
        headers: {retry-after: 60, ratelimit-limit: 500}
        result: {code: rate_limited}
      # The lines add up to the total: 100 + 20 + 5 - 12.5 + 8.
      - call: GET /unified/accounting/invoices/43
        provider:
          - request: GET https://quickbooks.api.intuit.com/v3/company/9/invoice/43
            query: *version
            reply:
              body:
                Invoice:
                  Id: "43"
                  TotalAmt: 120.5
                  Line:
                    - {Id: "1", Amount: 100, DetailType: SalesItemLineDetail}
                    - {Id: "2", Amount: 100, DetailType: DescriptionOnly, Description: "Subtotal: $100.00"}
                    - {Id: "3", Amount: 0, DetailType: GroupLineDetail, GroupLineDetail: {Line: [{Id: "4", Amount: 20}, {Id: "5", Amount: 5}]}}
                    - {Amount: 125, DetailType: SubTotalLineDetail}
                    - {Amount: 12.5, DetailType: DiscountLineDetail, DiscountLineDetail: {DiscountPercent: 10, DiscountAccountRef: {value: "86"}}}
                    - {Amount: 8, DetailType: SalesItemLineDetail, SalesItemLineDetail: {ItemRef: {value: SHIPPING_ITEM_ID}}}
        result:
          total: "120.5"
          line_items:
            - {id: "1", total: "100"}
            - {id: "2", total: null}
            - {id: "4", total: "20"}
            - {id: "5", total: "5"}
            - {description: Discount, total: "-12.5", account: {id: "86"}}
            - {total: "8", item: {id: SHIPPING_ITEM_ID}}
      - call: POST /unified/accounting/invoices
        body: {contact: {id: "6"}, line_items: [{total: "-12.50"}]}
        provider:
          - request: POST https://quickbooks.api.intuit.com/v3/company/9/invoice
            query: *version
            body: {CustomerRef: {value: "6"}, Line: [{Amount: "12.50", DetailType: DiscountLineDetail, DiscountLineDetail: {PercentBased: false}}]}
            reply: {body: {Invoice: *invoice}}
        result: {id: "41"}
      - call: GET /unified/accounting/contacts/5?type=vendor
        provider: [{<<: *read_vendor, reply: {body: {Vendor: {Id: "5", BillAddr: {Line1: Sample Paper, Line2: 1 Mill Lane}}}}}]
        result: {address: {street: "Sample Paper\n1 Mill Lane"}}
      # Each fault gets the status of its cause.
      - call: GET /proxy/items/7
        provider: [{<<: *read_item, reply: {status: 200, body: {Fault: {type: SystemFault, Error: [{Message: An application error, code: "10000"}]}}}}]
        status: 502
        result: {message: An application error}
      - call: GET /proxy/items/7
        provider: [{<<: *read_item, reply: {status: 400, body: {Fault: {type: SystemFault, Error: [{Message: An application error, code: "10000"}]}}}}]
        status: 502
        result: {code: upstream_error}
      - call: GET /proxy/items/7
        provider: [{<<: *read_item, reply: {status: 200, body: {fault: {type: SERVICE, error: [{message: ThrottleExceeded, code: "003001"}]}}}}]
        status: 429
        result: {code: rate_limited}
      - call: GET /proxy/items/7
        provider: [{<<: *read_item, reply: {status: 200, body: {Fault: {type: AuthorizationFault, Error: [{Message: Authorization Failure, code: "120"}]}}}}]
        status: 403
        result: {message: Authorization Failure}
      - call: GET /proxy/items/7
        provider: [{<<: *read_item, reply: {status: 200, body: {Fault: {type: ValidationFault, Error: [{Message: Stale Object Error, code: "5010"}]}}}}]
        status: 400
        result: {message: Stale Object Error}
      - call: POST /unified/accounting/contacts
        body: {type: vendor, name: Sample Paper, address: {street: "1 Mill Lane\nFlat 4", city: Sampleton}}
        provider:
          - request: POST https://quickbooks.api.intuit.com/v3/company/9/vendor
            query: *version
            body: {DisplayName: Sample Paper, BillAddr: {Line1: 1 Mill Lane, Line2: Flat 4, City: Sampleton}}
            reply: {body: {Vendor: *vendor}}
        result: *contact
