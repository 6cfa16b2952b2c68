name: accounting
label: Accounting
resources:
  purchase_orders:
    type: object
    description: An order placed with a supplier.
    required: [id]
    properties:
      id: {type: string}
      number: &text {type: [string, "null"]}
      status: {enum: [draft, pending_approval, open, on_hold, closed, cancelled, other, null]}
      supplier: &reference
        type: [object, "null"]
        properties: {id: *text, name: *text}
      issue_date: &date {type: [string, "null"], format: date}
      currency: &currency {type: [string, "null"], description: An ISO 4217 code.}
      total: &decimal
        type: [string, "null"]
        pattern: '^-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?$'
        description: A decimal number, as text so that no digit changes.
      memo: *text
      line_items: &line_items
        type: [array, "null"]
        items:
          type: object
          properties:
            id: *text
            description: *text
            quantity: *decimal
            unit_price: *decimal
            total: *decimal
            item: *reference
            account: {<<: *reference, description: The ledger account.}
      created_at: &time {type: [string, "null"], format: date-time}
      updated_at: *time
      custom_fields: &custom_fields {type: object, description: Fields that the customer defined.}
      remote_data: &remote_data {description: The record as the provider sent it.}
  invoices:
    type: object
    description: An invoice from a supplier or to a customer.
    required: [id]
    properties:
      id: {type: string}
      number: *text
      type: {enum: [payable, receivable, null], description: "`payable` is from a supplier."}
      status: {enum: [draft, pending_approval, open, disputed, paid, void, other, null]}
      contact: {<<: *reference, description: The supplier or the customer.}
      issue_date: *date
      due_date: *date
      paid_date: *date
      currency: *currency
      tax: *decimal
      total: *decimal
      balance: *decimal
      memo: *text
      line_items: *line_items
      created_at: *time
      updated_at: *time
      custom_fields: *custom_fields
      remote_data: *remote_data
  contacts:
    type: object
    description: A vendor or a customer.
    required: [id]
    properties:
      id: {type: string}
      number: *text
      name: *text
      type: {enum: [vendor, customer, null]}
      status: {enum: [active, inactive, other, null]}
      email: *text
      phone: *text
      website: *text
      tax_number: *text
      currency: *currency
      address:
        type: [object, "null"]
        properties: {street: *text, city: *text, state: *text, postal_code: *text, country: *text}
      created_at: *time
      updated_at: *time
      custom_fields: *custom_fields
      remote_data: *remote_data
