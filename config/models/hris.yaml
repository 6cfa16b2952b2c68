name: hris
label: Human resources
resources:
  employees:
    type: object
    description: A person who works, or worked, for the company.
    required: [id]
    properties:
      id: {type: string}
      employee_number: {type: [string, "null"], description: The number that the company gave the person.}
      first_name: &text {type: [string, "null"]}
      last_name: *text
      name: {type: [string, "null"], description: The whole name.}
      work_email: *text
      personal_email: *text
      work_phone: *text
      mobile_phone: *text
      job_title: *text
      employment_status:
        description: "`pending` has not started yet, and `inactive` has left."
        enum: [active, pending, on_leave, inactive, other, null]
      employment_type: {enum: [full_time, part_time, contractor, intern, temporary, other, null]}
      manager: &reference
        type: [object, "null"]
        properties: {id: *text, name: *text}
      department: *reference
      work_location: *reference
      start_date: &date {type: [string, "null"], format: date}
      termination_date: *date
      created_at: &time {type: [string, "null"], format: date-time}
      updated_at: *time
      custom_fields: &custom_fields {type: object, description: Fields that the customer defined.}
      remote_data: &remote_data {description: The record as the provider sent it.}
  groups:
    type: object
    description: A part of the company.
    required: [id]
    properties:
      id: {type: string}
      name: *text
      type: {enum: [department, division, team, cost_center, other, null]}
      parent_id: {type: [string, "null"], description: The group that holds this one.}
      custom_fields: *custom_fields
      remote_data: *remote_data
  time_off:
    type: object
    description: A request to be away from work.
    required: [id]
    properties:
      id: {type: string}
      employee: *reference
      policy: {<<: *reference, description: "The kind of leave, as the company calls it."}
      status: {enum: [requested, approved, declined, cancelled, other, null]}
      start_date: *date
      end_date: {<<: *date, description: The last day away.}
      amount: {type: [number, "null"], description: "How long, in `unit`."}
      unit: {enum: [days, hours, other, null]}
      note: *text
      created_at: *time
      updated_at: *time
      custom_fields: *custom_fields
      remote_data: *remote_data
