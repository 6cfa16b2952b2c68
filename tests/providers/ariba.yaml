# A language model made these replies up, from the shapes in SAP's sample applications.
samples:
  - &token
    request: POST https://api.ariba.com/v2/oauth/token
    headers: {authorization: Basic bWFkZS11cC1pZDptYWRlLXVwLXNlY3JldA==}
    body: {grant_type: openapi_2lo}
    reply: {body: {access_token: made-up-access, token_type: bearer, expires_in: 1440}}
  - &realm {realm: example-T}
  - &january {<<: *realm, filters: '{"updatedDateFrom":"2025-12-31T23:59:59Z","updatedDateTo":"2026-01-20T00:00:00Z"}'}
  - &cost {Amount: 45.5, Currency: {UniqueName: USD}}
  - &paper {UniqueName: V5, Name: Sample Paper}
  - &office {UniqueName: "6000", GeneralLedgerDescription: Office, CompanyCode: {UniqueName: "1000"}}
  - &line
    NumberInCollection: 1
    Quantity: 10
    Amount: *cost
    Description: {Description: Paper, Price: {Amount: 4.55}}
    Accountings: {SplitAccountings: [{GeneralLedger: *office}]}
  - &unified_line {id: "1", description: Paper, quantity: "10", unit_price: "4.55", total: "45.5", account: {id: "1000:6000", name: Office}}
  - &requisitions GET https://openapi.ariba.com/api/procurement-reporting-details/v2/prod/views/Requisition_SAP_updatedRange
  - &suppliers POST https://openapi.ariba.com/api/supplierdatapagination/v4/prod/vendorDataRequests
  - &supplier
    {SM Vendor ID: S5, ERP Vendor ID: V5, Supplier Name: Sample Paper, Address - Line1: 1 Sample Road, Address - Country Code: US,
     Last Update Date: "1798761600000"}
  - &contact {id: S5, number: V5, name: Sample Paper, type: vendor, status: active, address: {country: US}, updated_at: "2027-01-01T00:00:00Z"}
accounts:
  - authentication_method: oauth2_client_credentials
    context: {<<: *realm, api_key: made-up-key, client_id: made-up-id, client_secret: made-up-secret}
    calls:
      # An application reaches one API, so any of them shows that it works.
      - call: POST /integrated-account/{account}/validate
        provider:
          - *token
          - request: GET https://openapi.ariba.com/api/procurement-reporting-view-management/v2/prod/viewTemplates
            query: *realm
            headers: {authorization: Bearer made-up-access, apikey: made-up-key}
            reply: {status: 403, body: {message: You cannot consume this service}}
          - {request: &pending GET https://openapi.ariba.com/api/approval/v2/prod/pendingApprovables, query: {<<: *realm, $top: 1}, reply: {body: {value: []}}}
        result: {valid: true}

      # Seventy days are three periods. The first has two pages, and the second no record.
      - call: GET /unified/accounting/requisitions?updated_at[gte]=2026-01-01&updated_at[lte]=2026-03-12
        provider:
          - request: *requisitions
            query: &first {<<: *realm, filters: '{"updatedDateFrom":"2025-12-31T23:59:59Z","updatedDateTo":"2026-01-30T23:59:59Z"}'}
            reply:
              headers: {x-ratelimit-limit-day: 300, x-ratelimit-remaining-day: 250, x-ratelimit-limit-minute: 3, x-ratelimit-remaining-minute: 2}
              body:
                PageToken: p2
                Records:
                  - UniqueName: PR21
                    Name: Paper for the office
                    StatusString: Receiving
                    Requester: {UniqueName: sam}
                    TotalCost: *cost
                    TimeUpdated: "2026-01-05T09:00:00Z"
                    cus_Crew: Blue
                    LineItems:
                      - {<<: *line, Supplier: *paper, OrderID: PO31, NumberOnPO: 1, NeedBy: "2026-02-01T00:00:00Z"}
                      - NumberInCollection: 2
                        Description.Description: Ink
                        SplitAccountings: [{Percentage: 60, Amount: {Amount: 6}, GeneralLedger: *office}, {Percentage: 40, Amount: {Amount: 4}}]
        headers: {ratelimit-limit: 3, ratelimit-remaining: 2}
        result:
          next_cursor: "*"
          result:
            - id: PR21
              status: ordered
              requester: {id: sam}
              total: "45.5"
              currency: USD
              custom_fields: {cus_Crew: Blue}
              line_items:
                - {<<: *unified_line, supplier: {id: V5}, purchase_order: {name: PO31}, purchase_order_line_id: "1", date: "2026-02-01"}
                - {description: Ink, account: null, allocations: [{percent: "60", amount: "6", account: {name: Office}}, {percent: "40"}]}
      - call: GET /unified/accounting/requisitions?next_cursor={cursor}
        provider: [{request: *requisitions, query: {<<: *first, pageToken: p2}, reply: {body: {Records: [{UniqueName: PR22, StatusString: Denied}]}}}]
        result: {result: [{id: PR22, status: draft}], next_cursor: "*"}
      - call: GET /unified/accounting/requisitions?next_cursor={cursor}
        provider:
          - request: *requisitions
            query: {<<: *realm, filters: '{"updatedDateFrom":"2026-01-30T23:59:59Z","updatedDateTo":"2026-03-01T23:59:59Z"}'}
            reply: {body: {Records: []}}
          - request: *requisitions
            query: {<<: *realm, filters: '{"updatedDateFrom":"2026-03-01T23:59:59Z","updatedDateTo":"2026-03-12T00:00:00Z"}'}
            reply: {body: {Records: [{UniqueName: PR23, StatusString: Canceled}]}}
        result: {result: [{id: PR23, status: cancelled}], next_cursor: null}
      - {call: GET /unified/accounting/requisitions, status: 400, result: {message: "*updated_at*"}}

      - call: GET /unified/accounting/purchase_orders?updated_at[gte]=2026-01-01&updated_at[lte]=2026-01-20
        provider:
          - request: GET https://openapi.ariba.com/api/procurement-reporting-details/v2/prod/views/DirectOrder_SAP_updatedRange
            query: *january
            reply:
              body:
                Records:
                  - {UniqueName: PO31, StatusString: Ordered, NextVersion: {UniqueName: PO31-V2}}
                  - {UniqueName: PO31-V2, OrderID: PO31, StatusString: Shipped, NextVersion: null, Supplier: *paper, Requisition: {UniqueName: PR21},
                     OrderedDate: "2026-01-06T10:00:00Z", TotalCost: *cost, LineItems: [*line]}
        result:
          next_cursor: null
          result:
            - {id: PO31, status: closed}
            - {number: PO31, status: open, supplier: {name: Sample Paper}, requisition: {id: PR21}, issue_date: "2026-01-06", line_items: [*unified_line]}
      - call: GET /unified/accounting/receipts?updated_at[gte]=2026-01-01&updated_at[lte]=2026-01-20
        provider:
          - request: GET https://openapi.ariba.com/api/procurement-reporting-details/v2/prod/views/Receipt_SAP_updatedRange
            query: *january
            reply:
              body:
                Records:
                  - {UniqueName: RC1, StatusString: Approved, Order: {UniqueName: PO31}, Date: "2026-01-09T00:00:00Z",
                     ReceiptItems: [{NumberInCollection: 1, NumberAccepted: 4, LineItem: {NumberInCollection: 1}}, {NumberInCollection: 2, NumberAccepted: 0},
                                    {NumberInCollection: 3, AmountAccepted: *cost}]}
                  - {UniqueName: RC2, StatusString: Composing}
        result:
          result:
            - {id: "RC1:1", status: received, purchase_order: {id: PO31}, purchase_order_line_id: "1", quantity: "4", date: "2026-01-09"}
            - {id: "RC1:3", total: "45.5", currency: USD}
      - call: GET /unified/accounting/invoices?updated_at[gte]=2026-01-01&updated_at[lte]=2026-01-20
        provider:
          - request: GET https://openapi.ariba.com/api/procurement-reporting-details/v2/prod/views/Invoice_SAP_updatedRange
            query: *january
            reply:
              body:
                Records:
                  - {UniqueName: INV7-1, InvoiceNumber: "7", InvoicePurpose: standard, InvoiceStatusString: Reconciled, Supplier: *paper,
                     InvoiceDate: "2026-01-10T00:00:00Z", TotalInvoiced: *cost, TotalTax: {Amount: 0}, Order: {UniqueName: PO31},
                     LineItems: [{<<: *line, Order: {UniqueName: PO31}, OrderLineItem: {NumberInCollection: 1}}]}
                  - {UniqueName: INV8-2, InvoicePurpose: lineLevelCreditMemo, StatusString: Rejected}
        result:
          result:
            - {number: "7", type: payable, document_type: invoice, status: open, purchase_orders: [{id: PO31}], total: "45.5", tax: "0",
               line_items: [{<<: *unified_line, purchase_order: {id: PO31}, purchase_order_line_id: "1"}]}
            - {document_type: credit_note, status: rejected}
      - call: GET /unified/accounting/payments?updated_at[gte]=2026-01-01&updated_at[lte]=2026-01-20
        provider:
          - request: GET https://openapi.ariba.com/api/procurement-reporting-details/v2/prod/views/PaymentTransaction_SAP_updatedRange
            query: *january
            reply:
              body:
                Records:
                  - {UniqueName: PMT1, PaymentNumber: "1001", StatusString: Cleared, Supplier: *paper, NetAmount: *cost,
                     PaymentDate: "2026-01-19T00:00:00Z", LineItems: [{SupplierPayableReferenceNumber: "7", NetAmount: *cost}]}
        result: {result: [{id: PMT1, status: paid, total: "45.5", date: "2026-01-19", allocations: [{document: {number: "7"}, amount: "45.5"}]}]}

      - call: GET /unified/accounting/approvals?document_type=requisition&document_id=PR24&status=pending
        provider:
          - request: *pending
            query: {<<: *realm, $top: 100, $skip: 0, $filter: approvableType eq 'requisitions'}
            reply:
              body:
                value:
                  - {approvableType: requisitions, approvableUniqueName: PR24, approver: pat, assignedDate: "2026-01-05T09:00:00Z"}
                  - {approvableType: requisitions, approvableUniqueName: PR25, approver: pat}
        result: {result: [{id: "requisitions:PR24:pat", status: pending, document: {id: PR24, type: requisition}, approver: {id: pat}}], next_cursor: null}
      - call: POST /unified/accounting/approvals/approve
        body: {id: "requisitions:PR24:pat", note: Fine}
        provider:
          - request: PATCH https://openapi.ariba.com/api/approval/v2/prod/requisitions/PR24
            query: {<<: *realm, user: pat, passwordadapter: PasswordAdapter1}
            body: {state: Approved, comment: {text: Fine, visibleToSupplier: "false"}}
            reply: {}
        result: {id: "requisitions:PR24:pat", status: approved, document: {id: PR24}, note: Fine}
      - call: POST /unified/accounting/approvals/reject
        body: {id: "invoices:INV9:Accounts Payable", approver: {id: sam}}
        provider:
          - request: PATCH https://openapi.ariba.com/api/approval/v2/prod/invoices/INV9
            query: {<<: *realm, user: sam, passwordadapter: PasswordAdapter1}
            body: {state: Denied}
            reply: {}
        result: {status: rejected, document: {type: invoice}}
      - {call: POST /unified/accounting/approvals/approve, body: {id: PR24}, status: 400, result: {code: invalid_request}}

      - call: GET /unified/accounting/contacts?type=vendor
        provider:
          - {request: *suppliers, query: *realm, body: &as_json {outputFormat: JSON, withQuestionnaire: false}, reply: {body: [*supplier, {nextToken: "500"}]}}
        result: {result: [*contact], next_cursor: "*"}
      - call: GET /unified/accounting/contacts?next_cursor={cursor}
        provider: [{request: *suppliers, query: {<<: *realm, $skip: 500}, body: *as_json, reply: {body: [{SM Vendor ID: S6, Blocked Status: Blocked}]}}]
        result: {result: [{id: S6, status: inactive}], next_cursor: null}
      - call: GET /unified/accounting/contacts?updated_at[gte]=2026-01-01
        provider: [{request: *suppliers, query: {<<: *realm, $filter: "*updatedDateFrom ge 2026-01-01T00:00:00Z and updatedDateTo le 2*"}, body: *as_json, reply: {body: []}}]
        result: {result: []}
      - call: GET /unified/accounting/contacts/S5
        provider: [{request: *suppliers, query: *realm, body: {<<: *as_json, smVendorIds: [S5]}, reply: {body: [*supplier]}}]
        result: *contact
      - call: GET /unified/accounting/contacts/S9
        provider: [{request: *suppliers, query: *realm, body: {<<: *as_json, smVendorIds: [S9]}, reply: {body: {errorMsg: No such vendor}}}]
        status: 400
        result: {message: No such vendor}
      - call: GET /unified/accounting/accounts
        provider:
          - request: GET https://openapi.ariba.com/api/mds-search/v1/prod/entities/generalledgers
            query: {$top: 100, $skip: 0}
            headers: {x-realm: example-T}
            reply: {body: [{UniqueName: "6000", CompanyCode: "1000", GeneralLedgerDescription_en: Office, Active: true}]}
        result: {result: [{id: "1000:6000", number: "6000", name: Office, status: active}]}
      - call: GET /proxy/views?view=Mine
        provider:
          - request: GET https://openapi.ariba.com/api/procurement-reporting-details/v2/prod/views/Mine
            query: *realm
            reply: {status: 429, headers: {x-ratelimit-limit-hour: 50, x-ratelimit-remaining-hour: 0}, body: {message: API rate limit exceeded}}
        status: 429
        headers: {ratelimit-limit: 50}
        result: {code: rate_limited}
