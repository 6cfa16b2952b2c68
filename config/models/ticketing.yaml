name: ticketing
label: Ticketing
resources:
  tickets:
    type: object
    description: An issue, a task or a request for support.
    required: [id]
    properties:
      id: {type: string}
      number: {type: [string, "null"], description: "What people call it, such as `ENG-12`."}
      title: &text {type: [string, "null"]}
      description: *text
      status: {enum: [open, in_progress, on_hold, closed, other, null]}
      status_name: {type: [string, "null"], description: The provider's own word for the status.}
      priority: {enum: [low, normal, high, urgent, other, null]}
      type: {type: [string, "null"], description: The provider's own word for the kind of ticket.}
      creator: &reference
        type: [object, "null"]
        properties: {id: *text, name: *text}
      assignees: {type: [array, "null"], items: *reference}
      collection_id: *text
      workspace_id: *text
      parent_id: {type: [string, "null"], description: The ticket that holds this one.}
      tags: {type: [array, "null"], items: {type: string}}
      url: *text
      due_date: {type: [string, "null"], format: date}
      closed_at: &time {type: [string, "null"], format: date-time}
      created_at: *time
      updated_at: *time
      custom_fields: &custom_fields {type: object, description: Fields that the customer defined.}
      remote_data: &remote_data {description: The record as the provider sent it.}
  users:
    type: object
    description: A person who files tickets or works on them.
    required: [id]
    properties:
      id: {type: string}
      name: *text
      username: *text
      email: *text
      role: {type: [string, "null"], description: The provider's own word for the role.}
      active: {type: [boolean, "null"]}
      avatar_url: *text
      created_at: *time
      updated_at: *time
      custom_fields: *custom_fields
      remote_data: *remote_data
  workspaces:
    type: object
    description: The widest container of tickets, such as an organization or a site.
    required: [id]
    properties:
      id: {type: string}
      name: *text
      description: *text
      url: *text
      created_at: *time
      updated_at: *time
      custom_fields: *custom_fields
      remote_data: *remote_data
  collections:
    type: object
    description: A group of tickets, such as a project, a team or a repository.
    required: [id]
    properties:
      id: {type: string}
      name: *text
      key: {type: [string, "null"], description: "Its short name, such as `ENG`."}
      description: *text
      type: {enum: [project, team, repository, group, other, null]}
      workspace_id: *text
      parent_id: {type: [string, "null"], description: The collection that holds this one.}
      url: *text
      created_at: *time
      updated_at: *time
      custom_fields: *custom_fields
      remote_data: *remote_data
