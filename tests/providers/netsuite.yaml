# A language model made these replies up, from the shapes that Oracle documents.
samples:
  - &ask {request: "POST https://1-sb1.suitetalk.api.netsuite.com/services/rest/query/v1/suiteql", headers: {prefer: transient}, body: {q: "*"}}
  - &first_page {limit: 1000, offset: 0}
  - &vendor {kind: vendor, id: "5", entityid: V-5, companyname: Sample Paper, isinactive: F, updated_utc: "2027-01-04 09:30:00"}
  - &contact {id: "5", type: vendor, name: Sample Paper, status: active, updated_at: "2027-01-04T09:30:00Z"}
  - &order
    {id: "31", type: PurchOrd, tranid: PO31, status: B, entity: "5", entity_name: Sample Paper, amount_total: "12345678901234567.8",
     currency_code: USD, issued_on: "2027-01-04", custbody_crew: Blue}
  - &unified_order {id: "31", number: PO31, status: open, total: "12345678901234567.8", supplier: {id: "5"}, custom_fields: {custbody_crew: Blue, id: null}}
  - &bill {id: "42", type: VendBill, status: B, entity: "5", due_on: "2027-02-01", foreignamountunpaid: "0"}
  - &lines {item: {items: [{line: 1, quantity: 10, rate: 4.55, amount: 45.5, item: {id: "7", refName: Paper}}]}}
  - &unified_lines [{id: "1", quantity: "10", unit_price: "4.55", total: "45.5", item: {id: "7", name: Paper}}]
  - &created {status: 204, headers: {location: "https://1-sb1.suitetalk.api.netsuite.com/services/rest/record/v1/any/77"}}
accounts:
  - authentication_method: oauth1
    context: {subdomain: 1-sb1, realm_id: 1_SB1, consumer_key: made-up-a, consumer_secret: made-up-b, token_id: made-up-c, token_secret: made-up-d}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider: [{<<: *ask, headers: {authorization: "*"}, reply: {body: {items: [{one: "1"}]}}}]
        result: {valid: true}
      - call: GET /unified/accounting/contacts?limit=1
        provider: [{<<: *ask, query: {limit: 1, offset: 0}, reply: {body: {items: [*vendor], hasMore: true}}}]
        result: {result: [*contact], next_cursor: "*"}
      - call: GET /unified/accounting/contacts?limit=7&next_cursor={cursor}
        provider: [{<<: *ask, query: {limit: 1, offset: 1}, reply: {body: {items: [{kind: customer, id: "6", firstname: Ann, lastname: Sample}], hasMore: false}}}]
        result: {result: [{id: "6", type: customer, name: Ann Sample}], next_cursor: null}
      - call: GET /unified/accounting/contacts?type=vendor&status=active&email=o%27neil&updated_at[gt]=2027-01-01T01:00:00%2B01:00
        provider:
          - <<: *ask
            query: *first_page
            body:
              q: >-
                SELECT * FROM (
                SELECT e.*, TO_CHAR(SYS_EXTRACT_UTC(e.datecreated), 'YYYY-MM-DD HH24:MI:SS') AS created_utc,
                TO_CHAR(SYS_EXTRACT_UTC(e.lastmodifieddate), 'YYYY-MM-DD HH24:MI:SS') AS updated_utc FROM (
                SELECT 'vendor' AS kind, id, entityid, companyname, firstname, lastname, email, phone, url, isinactive, datecreated, lastmodifieddate FROM vendor
                UNION ALL
                SELECT 'customer' AS kind, id, entityid, companyname, firstname, lastname, email, phone, url, isinactive, datecreated, lastmodifieddate FROM customer
                ) e) WHERE kind = 'vendor' AND isinactive = 'F' AND email = 'o''neil' AND updated_utc > '2027-01-01 00:00:00' ORDER BY id ASC, kind ASC
            reply: {body: {items: [], hasMore: false}}
        result: {result: []}
      - {call: GET /unified/accounting/contacts/5, provider: [{<<: *ask, reply: {body: {items: [*vendor]}}}], result: *contact}
      - {call: GET /unified/accounting/contacts/8, provider: [{<<: *ask, reply: {body: {items: []}}}], status: 404, result: {code: not_found}}
      - {call: GET /unified/accounting/contacts/5 OR 1=1, status: 400, result: {code: invalid_request}}
      - call: POST /unified/accounting/contacts
        body: {type: vendor, name: Sample Paper, custom_fields: {subsidiary: {id: "1"}}}
        provider: [{request: "POST https://1-sb1.suitetalk.api.netsuite.com/services/rest/record/v1/vendor", body: {companyName: Sample Paper, subsidiary: {id: "1"}}, reply: *created}]
        result: {id: "77"}
      - call: PATCH /unified/accounting/contacts/6?type=customer
        body: {status: inactive}
        provider: [{request: "PATCH https://1-sb1.suitetalk.api.netsuite.com/services/rest/record/v1/customer/6", body: {isInactive: true}, reply: {status: 204}}]
        result: {id: "6"}
      - call: GET /unified/accounting/purchase_orders?number=PO31
        provider: [{<<: *ask, query: *first_page, reply: {body: {items: [*order], hasMore: false}}}]
        result: {result: [*unified_order]}
      - call: GET /unified/accounting/purchase_orders/31
        provider:
          - {<<: *ask, reply: {body: {items: [*order]}}}
          - {request: "GET https://1-sb1.suitetalk.api.netsuite.com/services/rest/record/v1/purchaseOrder/31", query: {expandSubResources: true}, reply: {body: *lines}}
        result: {<<: *unified_order, line_items: *unified_lines}
      - call: POST /unified/accounting/purchase_orders
        body: {supplier: {id: "5"}, line_items: [{item: {id: "7"}, quantity: "10"}]}
        provider: [{request: "POST https://1-sb1.suitetalk.api.netsuite.com/services/rest/record/v1/purchaseOrder", body: {entity: {id: "5"}, item: {items: [{item: {id: "7"}, quantity: "10"}]}}, reply: *created}]
        result: {id: "77"}
      - call: PATCH /unified/accounting/purchase_orders/31
        body: {memo: Late}
        provider: [{request: "PATCH https://1-sb1.suitetalk.api.netsuite.com/services/rest/record/v1/purchaseOrder/31", body: {memo: Late}, reply: {status: 204}}]
        result: {id: "31"}
      - call: GET /unified/accounting/invoices
        provider: [{<<: *ask, query: *first_page, reply: {body: {items: [*bill], hasMore: false}}}]
        result: {result: [{id: "42", type: payable, status: paid, balance: "0"}]}
      - call: GET /unified/accounting/invoices/42
        provider:
          - {<<: *ask, reply: {body: {items: [*bill]}}}
          - {request: "GET https://1-sb1.suitetalk.api.netsuite.com/services/rest/record/v1/vendorBill/42", query: {expandSubResources: true}, reply: {body: *lines}}
        result: {id: "42", line_items: *unified_lines}
      - call: POST /unified/accounting/invoices
        body: {type: payable, contact: {id: "5"}, line_items: [{item: {id: "7"}, total: "45.50"}]}
        provider: [{request: "POST https://1-sb1.suitetalk.api.netsuite.com/services/rest/record/v1/vendorBill", body: {entity: {id: "5"}, item: {items: [{item: {id: "7"}, amount: "45.50"}]}}, reply: *created}]
        result: {id: "77"}
      - call: PATCH /unified/accounting/invoices/41?type=receivable
        body: {due_date: "2027-03-01"}
        provider: [{request: "PATCH https://1-sb1.suitetalk.api.netsuite.com/services/rest/record/v1/invoice/41", body: {dueDate: "2027-03-01"}, reply: {status: 204}}]
        result: {id: "41"}
      - call: GET /proxy/suiteql?q=SELECT
        provider: [{<<: *ask, query: *first_page, reply: {status: 429, body: {"o:errorDetails": [{"o:errorCode": CONCURRENCY_LIMIT_EXCEEDED}]}}}]
        status: 429
        result: {code: rate_limited}
      - call: GET /proxy/vendors
        provider:
          - <<: *ask
            query: *first_page
            body: {q: SELECT * FROM vendor WHERE 1 = 1 ORDER BY id ASC}
            reply: {body: {items: [{id: "5"}], hasMore: false}}
        result: {result: [{id: "5"}], next_cursor: null}
      # Expenses, and what is charged on the whole, are lines too.
      - call: GET /unified/accounting/invoices/42
        provider:
          - {<<: *ask, reply: {body: {items: [*bill]}}}
          - request: GET https://1-sb1.suitetalk.api.netsuite.com/services/rest/record/v1/vendorBill/42
            query: {expandSubResources: true}
            reply:
              body:
                item: {items: [{line: 1, amount: 40, item: {id: "7"}}, {line: 2, amount: 40, itemType: {id: Subtotal}}]}
                expense: {items: [{line: 3, amount: 12.5, memo: Freight, account: {id: "58", refName: Expenses}}]}
                discountTotal: -4
                shippingCost: 3
                handlingCost: 0
                taxTotal: 2.5
        result:
          tax: "2.5"
          line_items:
            - {id: "1", total: "40", account: null}
            - {id: "3", description: Freight, total: "12.5", item: null, account: {id: "58", name: Expenses}}
            - {id: null, description: Discount, total: "-4"}
            - {description: Shipping, total: "3"}
      - call: POST /unified/accounting/invoices
        body: {type: payable, contact: {id: "5"}, line_items: [&freight {account: {id: "58"}, description: Freight, total: "12.50"}, {item: {id: "7"}, total: "40"}]}
        provider:
          - request: POST https://1-sb1.suitetalk.api.netsuite.com/services/rest/record/v1/vendorBill
            body: {entity: {id: "5"}, item: {items: [{item: {id: "7"}, amount: "40"}]}, expense: &expense {items: [{account: {id: "58"}, memo: Freight, amount: "12.50"}]}}
            reply: *created
        result: {id: "77"}
      - call: POST /unified/accounting/purchase_orders
        body: {supplier: {id: "5"}, line_items: [*freight]}
        provider: [{request: "POST https://1-sb1.suitetalk.api.netsuite.com/services/rest/record/v1/purchaseOrder", body: {entity: {id: "5"}, expense: *expense}, reply: *created}]
        result: {id: "77"}
      - call: POST /unified/accounting/invoices
        body: {contact: {id: "6"}, line_items: [*freight]}
        status: 400
        result: {message: each line of a NetSuite invoice to a customer needs an `item`}
      # Pages go by key, so neither a limit on offsets nor a row that leaves the list loses others.
      - call: GET /proxy/vendors?limit=1&where=id = 5 OR id %3E 8
        provider:
          - <<: *ask
            query: {limit: 1, offset: 0}
            body: {q: SELECT * FROM vendor WHERE id = 5 OR id > 8 ORDER BY id ASC}
            reply: {body: {items: [{id: "5"}], hasMore: true}}
        result: {result: [{id: "5"}], next_cursor: "*"}
      - call: GET /proxy/vendors?limit=1000&next_cursor={cursor}
        provider:
          - <<: *ask
            query: *first_page
            body: {q: SELECT * FROM (SELECT * FROM vendor WHERE id = 5 OR id > 8) WHERE id > 5 ORDER BY id ASC}
            reply: {body: {items: [{id: "10"}], hasMore: false}}
        result: {result: [{id: "10"}], next_cursor: null}
      - call: GET /proxy/suiteql?q=SELECT
        provider: [{<<: *ask, query: *first_page, reply: {body: {items: [{id: "5"}], hasMore: false, offset: 99999, count: 1}}}]
        status: 422
        result: {message: "NetSuite ends a query at 100,000 rows; narrow it"}

      - call: GET /unified/accounting/requisitions?updated_at[gte]=2027-01-01
        provider:
          - <<: *ask
            query: *first_page
            body: {q: "*WHERE type = 'PurchReq' AND updated_utc >= '2027-01-01 00:00:00' ORDER BY id ASC*"}
            reply: {body: {items: [&requisition {id: "21", type: PurchReq, status: E, entity: "3", entity_name: Sam Sample, amount_total: "45.5"}], hasMore: false}}
        result: {result: [{id: "21", status: ordered, requester: {id: "3", name: Sam Sample}, total: "45.5", line_items: null}]}
      - call: GET /unified/accounting/requisitions/21
        provider:
          - {<<: *ask, reply: {body: {items: [*requisition]}}}
          - request: GET https://1-sb1.suitetalk.api.netsuite.com/services/rest/record/v1/purchaseRequisition/21
            query: {expandSubResources: true}
            reply:
              body:
                department: {id: "2", refName: Purchasing}
                item: {items: [{line: 1, quantity: 10, estimatedRate: 4.55, estimatedAmount: 45.5, item: {id: "7"}, poVendor: {id: "5"}}]}
        result: {department: {name: Purchasing}, line_items: [{id: "1", unit_price: "4.55", total: "45.5", supplier: {id: "5"}}]}
      - call: GET /unified/accounting/receipts?purchase_order_id=31
        provider:
          - <<: *ask
            query: *first_page
            body: {q: "*) WHERE order_id = 31 ORDER BY id ASC*"}
            reply:
              body:
                hasMore: false
                items: [&receipt {id: "900", order_id: "31", order_number: PO31, order_line: "1", item: "7", quantity: "4", rate: "4.55", issued_on: "2027-01-09"}]
        result: {result: [&unified_receipt {id: "900", status: received, purchase_order: {id: "31", name: PO31}, purchase_order_line_id: "1", quantity: "4"}]}
      - {call: GET /unified/accounting/receipts/900, provider: [{<<: *ask, reply: {body: {items: [*receipt]}}}], result: *unified_receipt}
      - call: GET /unified/accounting/expense_reports
        provider:
          - {<<: *ask, query: *first_page, reply: {body: {items: [&report {id: "51", type: ExpRept, tranid: EXP51, status: C, entity: "3"}], hasMore: false}}}
        result: {result: [{id: "51", name: EXP51, status: pending_approval, employee: {id: "3"}}]}
      - call: GET /unified/accounting/expense_reports/51
        provider:
          - {<<: *ask, reply: {body: {items: [*report]}}}
          - request: GET https://1-sb1.suitetalk.api.netsuite.com/services/rest/record/v1/expenseReport/51
            query: {expandSubResources: true}
            reply: {body: {expense: {items: [{line: 1, amount: 18.2, expenseDate: "2027-01-06", category: {refName: Meals}}]}}}
        result: {line_items: [{description: Meals, total: "18.2", date: "2027-01-06"}]}
      - call: GET /unified/accounting/payments
        provider:
          - <<: *ask
            query: *first_page
            body: {q: "*WHERE type IN ('CustPymt', 'VendPymt') ORDER BY*"}
            reply:
              body:
                hasMore: false
                items:
                  - &payment {id: "61", type: VendPymt, status: "Y", voided: F, entity: "5", amount_total: "45.5", issued_on: "2027-01-20"}
                  - {id: "62", type: CustPymt, status: A}
                  - {id: "63", type: CustPymt, status: C, voided: T}
        result: {result: [{type: payable, status: paid, total: "45.5", date: "2027-01-20"}, {type: receivable, status: pending}, {status: void}]}
      - call: GET /unified/accounting/payments/61
        provider:
          - {<<: *ask, reply: {body: {items: [*payment]}}}
          - request: GET https://1-sb1.suitetalk.api.netsuite.com/services/rest/record/v1/vendorPayment/61
            query: {expandSubResources: true}
            reply: {body: {apply: {items: [{apply: true, doc: {id: "42"}, refNum: B42, type: Bill, amount: 45.5}, {apply: false, doc: {id: "43"}}]}}}
        result: {allocations: [{document: {id: "42", number: B42, type: invoice}, amount: "45.5"}]}
      - call: GET /unified/accounting/accounts?updated_at[gte]=2027-01-01
        provider:
          - <<: *ask
            query: *first_page
            body: {q: "*WHERE updated_utc >= '2027-01-01 00:00:00' ORDER BY*"}
            reply: {body: {items: [&account {id: "58", acctnumber: "6000", fullname: Expenses, accttype: COGS, isinactive: F, parent: "57"}], hasMore: false}}
        result: {result: [&unified_account {id: "58", number: "6000", name: Expenses, type: expense, status: active, parent_id: "57"}]}
      - {call: GET /unified/accounting/accounts/58, provider: [{<<: *ask, reply: {body: {items: [*account]}}}], result: *unified_account}
