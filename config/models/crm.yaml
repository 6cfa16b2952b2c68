name: crm
label: Customer relationships
resources:
  contacts:
    type: object
    description: A person at a customer or a prospect.
    required: [id]
    properties:
      id: {type: string}
      first_name: &text {type: [string, "null"]}
      last_name: *text
      name: {type: [string, "null"], description: The whole name.}
      title: {type: [string, "null"], description: The job title.}
      email: *text
      phone: *text
      mobile_phone: *text
      account: &reference
        type: [object, "null"]
        properties: {id: *text, name: *text}
      owner: *reference
      address: &address
        type: [object, "null"]
        properties: {street: *text, city: *text, state: *text, postal_code: *text, country: *text}
      created_at: &time {type: [string, "null"], format: date-time}
      updated_at: *time
      custom_fields: &custom_fields {type: object, description: Fields that the customer defined.}
      remote_data: &remote_data {description: The record as the provider sent it.}
  accounts:
    type: object
    description: A company that is a customer or a prospect.
    required: [id]
    properties:
      id: {type: string}
      name: *text
      description: *text
      website: *text
      industry: *text
      phone: *text
      employee_count: {type: [integer, "null"]}
      annual_revenue: &money
        type: [string, "null"]
        pattern: '^-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?$'
        description: A decimal number, as text so that no digit changes.
      owner: *reference
      address: *address
      created_at: *time
      updated_at: *time
      custom_fields: *custom_fields
      remote_data: *remote_data
  opportunities:
    type: object
    description: A possible sale.
    required: [id]
    properties:
      id: {type: string}
      name: *text
      description: *text
      amount: *money
      currency: {type: [string, "null"], description: An ISO 4217 code.}
      stage: {type: [string, "null"], description: The provider's name or id for the stage.}
      status: {enum: [open, won, lost, null]}
      probability: {type: [number, "null"], description: The chance of winning in percent.}
      close_date: {type: [string, "null"], format: date}
      account: *reference
      owner: *reference
      created_at: *time
      updated_at: *time
      custom_fields: *custom_fields
      remote_data: *remote_data
