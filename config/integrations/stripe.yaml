name: stripe
label: Stripe
description: Customers, invoices, subscriptions, payments and prices of a Stripe account.
base_url: https://api.stripe.com/v1
missing_list: error
fields:
  api_key:
    label: Secret or restricted key
    secret: true
    help_text: In the Dashboard, under Developers, API keys. A restricted key must be able to read customers.
  webhook_secret:
    label: Webhook signing secret
    secret: true
    required: false
    help_text: Only for webhooks. It starts with whsec_.
headers: {stripe-version: 2026-06-24.dahlia}
auth: {type: bearer, label: API key, token: "{{api_key}}"}
pagination:
  type: cursor
  cursor_param: starting_after
  last_record_field: id
  has_more_path: has_more
  limit_param: limit
  max_limit: 100
  id_path: id
health: {path: /customers, query: {limit: 1}}

resources:
  customers:
    tags: [customers]
    list:
      path: /customers
      response_path: data
      description: List customers, newest first.
      query_schema: {type: object, properties: {email: {type: string}}}
    get: {path: "/customers/{{id}}", description: Get a customer.}
    create:
      <<: &form {method: POST, body_format: form}
      path: /customers
      description: Create a customer.
      body_schema: &customer
        type: object
        properties:
          name: {type: string}
          email: {type: string}
          phone: {type: string}
          address: {type: object}
          metadata: &metadata {type: object, description: Texts of your own by name.}
    update: {<<: *form, path: "/customers/{{id}}", description: Change a customer., body_schema: *customer}
    delete: {method: DELETE, path: "/customers/{{id}}", description: "Delete a customer for good, and cancel their subscriptions."}

  customer_search:
    tags: [customers]
    list:
      path: /customers/search
      query: {query: "{{query.query}}"}
      response_path: data
      pagination: {type: cursor, cursor_param: page, cursor_path: next_page, has_more_path: has_more, limit_param: limit, max_limit: 100, id_path: id}
      description: Search customers.
      query_schema:
        type: object
        required: [query]
        properties:
          query: {type: string, description: "Such as `name~'acme'`."}

  invoices:
    tags: [billing]
    list:
      path: /invoices
      response_path: data
      description: List invoices, newest first. Amounts are in the currency's smallest unit.
      query_schema:
        type: object
        properties:
          customer: {type: string}
          status: {type: string, enum: [draft, open, paid, uncollectible, void]}
    get: {path: "/invoices/{{id}}", description: Get an invoice.}
    create:
      <<: *form
      path: /invoices
      description: Create a draft invoice. Add its lines as invoice_items.
      body_schema:
        type: object
        required: [customer]
        properties:
          customer: {type: string}
          <<: &invoice
            description: {type: string}
            collection_method: {type: string, enum: [charge_automatically, send_invoice]}
            days_until_due: {type: integer}
            metadata: *metadata
    update: {<<: *form, path: "/invoices/{{id}}", description: Change an invoice., body_schema: {type: object, properties: *invoice}}
    finalize:
      <<: &action
        <<: *form
        body: {}
        body_schema: {type: object, required: [id], properties: {id: {type: string}}}
      path: /invoices/{{body.id}}/finalize
      description: Make a draft invoice final, so that it can be paid.
    void: {<<: *action, path: "/invoices/{{body.id}}/void", description: Void a final invoice. This cannot be undone.}

  invoice_lines:
    tags: [billing]
    list:
      path: /invoices/{{query.invoice}}/lines
      response_path: data
      description: List all the lines of an invoice.
      query_schema: {type: object, required: [invoice], properties: {invoice: {type: string}}}

  invoice_items:
    tags: [billing]
    create:
      <<: *form
      path: /invoiceitems
      description: Add a line to a draft invoice, or to the customer's next one.
      body_schema:
        type: object
        required: [customer]
        properties:
          customer: {type: string}
          invoice: {type: string}
          amount: &amount {type: integer, description: In the currency's smallest unit.}
          currency: {type: string}
          description: {type: string}

  subscriptions:
    tags: [billing]
    list:
      path: /subscriptions
      response_path: data
      description: List subscriptions that are not cancelled, or with `status=all` every one.
      query_schema: {type: object, properties: {customer: {type: string}, status: {type: string, description: "Such as active, canceled or all."}}}
    get: {path: "/subscriptions/{{id}}", description: Get a subscription.}

  payment_intents:
    tags: [payments]
    list:
      path: /payment_intents
      response_path: data
      description: List payments, made or begun.
      query_schema: &of_customer {type: object, properties: {customer: {type: string}}}
    get: {path: "/payment_intents/{{id}}", description: Get a payment.}

  charges:
    tags: [payments]
    list: {path: /charges, response_path: data, description: List charges., query_schema: *of_customer}
    get: {path: "/charges/{{id}}", description: Get a charge.}

  invoice_payments:
    tags: [billing, payments]
    list:
      path: /invoice_payments
      response_path: data
      description: List which payments went to which invoices.
      query_schema:
        type: object
        properties:
          invoice: {type: string}
          payment: {type: object, description: 'Such as {"type": "payment_intent", "payment_intent": "pi_1"}.'}

  products:
    tags: [catalog]
    list: {path: /products, response_path: data, description: List products.}
    get: {path: "/products/{{id}}", description: Get a product.}
    create:
      <<: *form
      path: /products
      description: Create a product.
      body_schema: {type: object, required: [name], properties: {name: {type: string}, description: {type: string}, metadata: *metadata}}

  prices:
    tags: [catalog]
    list:
      path: /prices
      response_path: data
      description: List active prices, or with `active=false` the archived ones.
      query_schema: {type: object, properties: {product: {type: string}, active: {type: boolean}}}
    get: {path: "/prices/{{id}}", description: Get a price.}
    create:
      <<: *form
      path: /prices
      description: Give a product a price.
      body_schema:
        type: object
        required: [product, currency, unit_amount]
        properties:
          product: {type: string}
          currency: {type: string}
          unit_amount: *amount
          recurring: {type: object, description: 'Such as {"interval": "month"}.'}

unified:
  accounting:
    contacts:
      list:
        resource: customers
        query_schema:
          type: object
          properties:
            email: {type: string}
            created_at: &times
              type: object
              properties: {gt: &time {type: string, format: date-time}, gte: *time, lt: *time, lte: *time}
        query_mapping:
          email: query.email
          created: &created >-
            query.created_at ? $merge($each(query.created_at, function($time, $operator) {
              {$operator: $convertDate($time, {"to": "seconds"})}
            }))
        response_mapping: &contact
          id: id
          name: name
          type: {default: customer}
          status: 'deleted ? "inactive" : "active"'
          email: email
          phone: phone
          currency: {from: currency, format: uppercase}
          address.street: 'address.([line1, line2][$boolean($)] ~> $join("\n"))'
          address.city: address.city
          address.state: address.state
          address.postal_code: address.postal_code
          address.country: address.country
          created_at: {from: created, format: datetime}
          custom_fields: {from: metadata, default: {}}
      get: {resource: customers, response_mapping: *contact}
      create: &write_contact
        resource: customers
        request_body_mapping:
          name: body.name
          email: body.email
          phone: body.phone
          address.line1: 'body.address.street ? $substringBefore(body.address.street, "\n") : body.address.street'
          address.line2: '$contains(body.address.street & "", "\n") ? $substringAfter(body.address.street, "\n")'
          address.city: body.address.city
          address.state: body.address.state
          address.postal_code: body.address.postal_code
          address.country: body.address.country
          metadata: body.custom_fields
        response_mapping: *contact
      update: *write_contact

    invoices:
      get: &read_invoice
        # An invoice holds only its first lines.
        after:
          - name: lines
            run_if: response.lines.has_more
            request: {resource: invoice_lines, query: '{"invoice": response.id}'}
        # Amounts come in the smallest unit. The point is moved in their text, so that no digit changes.
        # Stripe writes ISK and UGX with two places, though they have none. Discounts, credits and shipping
        # are beside the lines, and become lines so that those add up.
        response_mapping: |-
          (
            $places := currency in ["bhd", "jod", "kwd", "omr", "tnd"] ? 3
              : currency in ["bif", "clp", "djf", "gnf", "jpy", "kmf", "krw", "mga", "pyg", "rwf", "vnd", "vuv", "xaf", "xof", "xpf"] ? 0
              : 2;
            $money := function($amount) {
              $type($amount) in ["number", "string"] ? (
                $text := $string($amount);
                $parts := $split($replace($text, "-", ""), ".");
                $whole := $pad($parts[0], -1 - $places, "0");
                $point := $length($whole) - $places;
                $fraction := $substring($whole, $point) & $parts[1];
                ($contains($text, "-") ? "-") & $substring($whole, 0, $point) & ($fraction ? "." & $fraction)
              )
            };
            $day := function($time) { $time ? $fromMillis($time * 1000, "[Y0001]-[M01]-[D01]") };
            {
              "id": id,
              "number": number,
              "type": "receivable",
              "document_type": "invoice",
              "status": status in ["draft", "open", "paid", "void"] ? status : status ? "other",
              "contact": {"id": customer, "name": customer_name},
              "issue_date": $day(effective_at),
              "due_date": $day(due_date),
              "paid_date": $day(status_transitions.paid_at),
              "currency": currency ? $uppercase(currency),
              "tax": $money($sum(total_taxes.amount[$type($) = "number"])),
              "total": $money(total),
              "balance": $money(amount_remaining),
              "memo": description,
              "line_items": [
                ($steps.lines ? $steps.lines : lines.data)[$boolean($)].{
                  "id": id,
                  "description": description,
                  "quantity": quantity_decimal ? quantity_decimal : $type(quantity) = "number" ? $string(quantity),
                  "unit_price": $money(pricing.unit_amount_decimal),
                  "total": $money(amount)
                },
                total_discount_amounts[amount != 0 and $type(amount) = "number"].{"description": "Discount", "total": $money(-amount)},
                total_pretax_credit_amounts[type = "credit_balance_transaction" and $type(amount) = "number"].{
                  "description": "Credit", "total": $money(-amount)},
                shipping_cost[$boolean(amount_subtotal)].{"description": "Shipping", "total": $money(amount_subtotal)}
              ],
              "created_at": created ? $fromMillis(created * 1000),
              "custom_fields": metadata ? metadata : {}
            }
          )
      list:
        <<: *read_invoice
        query_schema:
          type: object
          properties:
            status: {type: string, enum: [draft, open, paid, void]}
            contact_id: {type: string}
            created_at: *times
        query_mapping: {status: query.status, customer: query.contact_id, created: *created}
      create:
        <<: *read_invoice
        request_body_mapping:
          <<: &written_invoice
            number: body.number
            description: body.memo
            due_date: {from: body.due_date, format: {convert_date: {to: seconds}}}
            collection_method: 'body.due_date ? "send_invoice"'
            metadata: body.custom_fields
            lines: 'body.line_items ? $error("add lines to a Stripe invoice with /proxy/invoice_items")'
          customer: {from: body.contact.id, required: true}
          currency: {from: body.currency, format: lowercase}
      update: {<<: *read_invoice, request_body_mapping: *written_invoice}

    # A payment is a charge: an intent may never be tried, or be tried several times.
    payments:
      list:
        resource: charges
        query_schema: {type: object, properties: {contact_id: {type: string}, created_at: *times}}
        query_mapping: {customer: query.contact_id, created: *created}
        # A hold that was released is `refunded` without having been captured. A later refund leaves a payment paid.
        response_mapping: &payment |-
          (
            $places := currency in ["bhd", "jod", "kwd", "omr", "tnd"] ? 3
              : currency in ["bif", "clp", "djf", "gnf", "jpy", "kmf", "krw", "mga", "pyg", "rwf", "vnd", "vuv", "xaf", "xof", "xpf"] ? 0
              : 2;
            $money := function($amount) {
              $type($amount) = "number" ? (
                $digits := $pad($string($amount), -1 - $places, "0");
                $point := $length($digits) - $places;
                $substring($digits, 0, $point) & ($places > 0 ? "." & $substring($digits, $point))
              )
            };
            {
              "id": id,
              "number": receipt_number,
              "type": "receivable",
              "status": status = "succeeded" ? (captured = false ? (refunded ? "void" : "pending") : "paid")
                : status in ["pending", "failed"] ? status : status ? "other",
              "contact": {"id": customer, "name": billing_details.name},
              "date": created ? $fromMillis(created * 1000, "[Y0001]-[M01]-[D01]"),
              "currency": currency ? $uppercase(currency),
              "total": $money(amount_captured ? amount_captured : amount),
              "allocations": $exists($steps.settled) ? [$steps.settled[status = "paid"].{
                "document": {"id": invoice, "type": "invoice"}, "amount": $money(amount_paid), "currency": $uppercase(currency)
              }],
              "created_at": created ? $fromMillis(created * 1000),
              "custom_fields": metadata ? metadata : {}
            }
          )
      # Only a get has allocations, since they take a call for each record.
      get:
        resource: charges
        after:
          - name: settled
            run_if: response.payment_intent and response.paid
            request: {resource: invoice_payments, query: '{"payment": {"type": "payment_intent", "payment_intent": response.payment_intent}}'}
        response_mapping: *payment
webhook:
  verify:
    type: hmac
    secret: "{{webhook_secret}}"
    signatures: $split(headers.`stripe-signature`, ",")
    prefix: v1=
    timestamp: $match(headers.`stripe-signature`, /(^|,)t=([0-9]+)/).groups[1]
    signed: "{{timestamp}}.{{raw_body}}"
  events: 'body[type].{"id": id, "event": "stripe:" & type, "data": $}'
