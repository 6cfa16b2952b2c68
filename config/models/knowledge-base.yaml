name: knowledge-base
label: Knowledge base
aliases: {documents: pages}
resources:
  pages:
    type: object
    description: A page or document.
    required: [id]
    properties:
      id: {type: string}
      title: {type: [string, "null"]}
      url: {type: [string, "null"]}
      parent_id: {type: [string, "null"], description: The page or container that holds this one.}
      archived: {type: [boolean, "null"]}
      created_at: {type: [string, "null"], format: date-time}
      updated_at: {type: [string, "null"], format: date-time}
      custom_fields: {type: object, description: Fields that the customer defined.}
      remote_data: {description: The record as the provider sent it.}
