# A language model made these replies up, from the shapes that Stripe documents.
samples:
  - &customer {id: cus_1, name: Ann Sample, currency: eur, address: {city: Sampleton}, created: 1798761600, metadata: {tier: "2"}}
  - &contact {id: cus_1, type: customer, currency: EUR, address: {city: Sampleton}, created_at: "2027-01-01T00:00:00Z", custom_fields: {tier: "2"}}
  - &line {id: il_1, amount: -5, quantity: 10, pricing: {unit_amount_decimal: "0.5"}}
  - &invoice
    id: in_1
    status: open
    customer: cus_1
    currency: usd
    total: 9007199254740991
    amount_remaining: 0
    total_taxes: [{amount: 100}, {amount: 20}]
    due_date: 1798761600
    created: 1798761600
    status_transitions: {paid_at: null}
    lines: {data: [*line], has_more: false}
  - &unified
    {id: in_1, status: open, contact: {id: cus_1}, currency: USD, total: "90071992547409.91", balance: "0.00", tax: "1.20",
     due_date: "2027-01-01", line_items: [{quantity: "10", unit_price: "0.005", total: "-0.05"}]}
accounts:
  - authentication_method: bearer
    context: {api_key: made-up-key}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - request: GET https://api.stripe.com/v1/customers
            query: {limit: 1}
            headers: {authorization: Bearer made-up-key, stripe-version: 2026-06-24.dahlia}
            reply: {body: {data: []}}
        result: {valid: true}
      - call: GET /unified/accounting/invoices?status=open&created_at[gte]=2027-01-01
        provider: [{request: "GET https://api.stripe.com/v1/invoices", query: &filters {status: open, "created[gte]": 1798761600}, reply: {body: {data: [*invoice], has_more: true}}}]
        result: {result: [*unified], next_cursor: "*"}
      - call: GET /unified/accounting/invoices?next_cursor={cursor}
        provider:
          - request: GET https://api.stripe.com/v1/invoices
            query: {<<: *filters, starting_after: in_1}
            reply: {body: {data: [{id: in_2, currency: jpy, total: 500, status: uncollectible}, {id: in_3, currency: kwd, total: 1250}], has_more: false}}
        result: {result: [{total: "500", status: other}, {total: "1.250"}], next_cursor: null}
      - call: GET /unified/accounting/invoices/in_1
        provider:
          - {request: "GET https://api.stripe.com/v1/invoices/in_1", reply: {body: {<<: *invoice, lines: {data: [*line], has_more: true}}}}
          - {request: "GET https://api.stripe.com/v1/invoices/in_1/lines", reply: {body: {data: [*line, {id: il_2, amount: 100}], has_more: false}}}
        result: {line_items: [{id: il_1}, {id: il_2, total: "1.00"}]}
      - call: POST /unified/accounting/invoices
        body: {contact: {id: cus_1}, currency: USD, due_date: "2027-01-01"}
        provider:
          - request: POST https://api.stripe.com/v1/invoices
            body: {customer: cus_1, currency: usd, due_date: 1798761600, collection_method: send_invoice}
            reply: {body: *invoice}
        result: *unified
      - call: PATCH /unified/accounting/invoices/in_1
        body: {memo: Late}
        provider: [{request: "POST https://api.stripe.com/v1/invoices/in_1", body: {description: Late}, reply: {body: *invoice}}]
        result: *unified
      - call: GET /unified/accounting/contacts?email=ann@example.com
        provider: [{request: "GET https://api.stripe.com/v1/customers", query: {email: ann@example.com}, reply: {body: {data: [*customer], has_more: false}}}]
        result: {result: [*contact]}
      - call: GET /unified/accounting/contacts/cus_1
        provider: [{request: "GET https://api.stripe.com/v1/customers/cus_1", reply: {body: *customer}}]
        result: *contact
      - call: POST /unified/accounting/contacts
        body: {name: Ann Sample, custom_fields: {tier: 2}}
        provider: [{request: "POST https://api.stripe.com/v1/customers", body: {name: Ann Sample, "metadata[tier]": 2}, reply: {body: *customer}}]
        result: *contact
      - call: PATCH /unified/accounting/contacts/cus_1
        body: {address: {city: Sampleton}}
        provider: [{request: "POST https://api.stripe.com/v1/customers/cus_1", body: {"address[city]": Sampleton}, reply: {body: *customer}}]
        result: *contact
      - call: POST /proxy/invoices/void
        body: {id: in_0}
        provider: [{request: "POST https://api.stripe.com/v1/invoices/in_0/void", reply: {status: 404, body: {error: {code: resource_missing}}}}]
        status: 404
        result: {raw_response: {error: {code: resource_missing}}}
      - call: GET /proxy/charges
        provider: [{request: "GET https://api.stripe.com/v1/charges", reply: {status: 429, body: {error: {code: rate_limit}}}}]
        status: 429
        result: {code: rate_limited}
      # The lines add up to the total: 100 - 10 - 5 + 7.
      - call: GET /unified/accounting/invoices/in_4
        provider:
          - request: GET https://api.stripe.com/v1/invoices/in_4
            reply:
              body:
                id: in_4
                currency: ugx
                total: 9200
                lines: {data: [{id: il_3, amount: 10000, quantity: 2, quantity_decimal: "2.5"}], has_more: false}
                total_discount_amounts: [{amount: 1000}, {amount: 0}]
                total_pretax_credit_amounts: [{type: discount, amount: 1000}, {type: credit_balance_transaction, amount: 500}]
                shipping_cost: {amount_subtotal: 700}
        result:
          total: "92.00"
          line_items: [{quantity: "2.5", total: "100.00"}, {description: Discount, total: "-10.00"}, {total: "-5.00"}, {description: Shipping, total: "7.00"}]
      - call: GET /unified/accounting/contacts/cus_1
        provider: [{request: "GET https://api.stripe.com/v1/customers/cus_1", reply: {body: {id: cus_1, address: {line1: 1 Mill Lane, line2: Flat 4}}}}]
        result: {address: {street: "1 Mill Lane\nFlat 4"}}
      - call: PATCH /unified/accounting/contacts/cus_1
        body: {address: {street: "1 Mill Lane\nFlat 4"}}
        provider: [{request: "POST https://api.stripe.com/v1/customers/cus_1", body: {"address[line1]": 1 Mill Lane, "address[line2]": Flat 4}, reply: {body: *customer}}]
        result: *contact
      - call: GET /unified/accounting/payments?contact_id=cus_1
        provider:
          - request: GET https://api.stripe.com/v1/charges
            query: {customer: cus_1}
            reply:
              body:
                has_more: false
                data:
                  - &charge
                    {id: ch_1, status: succeeded, paid: true, captured: true, amount: 1200, amount_captured: 1099, currency: usd,
                     customer: cus_1, payment_intent: pi_1, created: 1798761600}
                  - {id: ch_2, status: succeeded, captured: false, refunded: false, amount: 500, amount_captured: 0, currency: jpy}
                  - {id: ch_3, status: succeeded, captured: false, refunded: true, amount: 5, currency: kwd}
                  - {id: ch_4, status: failed}
        result:
          result:
            - {id: ch_1, type: receivable, status: paid, total: "10.99", currency: USD, date: "2027-01-01", contact: {id: cus_1}, allocations: null}
            - {status: pending, total: "500"}
            - {status: void, total: "0.005"}
            - {status: failed}
      - call: GET /unified/accounting/payments/ch_1
        provider:
          - {request: GET https://api.stripe.com/v1/charges/ch_1, reply: {body: *charge}}
          - request: GET https://api.stripe.com/v1/invoice_payments
            query: {"payment[type]": payment_intent, "payment[payment_intent]": pi_1}
            reply: {body: {has_more: false, data: [{id: inpay_1, invoice: in_1, status: paid, amount_paid: 1099, currency: usd}]}}
        result: {allocations: [{document: {id: in_1, type: invoice}, amount: "10.99", currency: USD}]}
