name: slack
label: Slack
description: Channels, messages and members of a Slack workspace.
base_url: https://slack.com/api
missing_list: error
fields:
  api_key:
    label: Bot or user token
    secret: true
    help_text: On your app's page at api.slack.com/apps, under OAuth and Permissions.
  webhook_secret:
    label: Signing secret
    secret: true
    required: false
    help_text: Only for events. It is under Basic Information in the settings of the app.
auth:
  - {type: bearer, label: Token, token: "{{api_key}}"}
  - type: oauth2
    label: Add to Slack
    authorize_url: https://slack.com/oauth/v2/authorize
    token_url: https://slack.com/api/oauth.v2.access
    pkce: false
    scopes: ["channels:read", "channels:history", "channels:manage", "chat:write", "users:read", "users:read.email"]
    scope_separator: ","
    keep: {team_id: team.id}
pagination:
  type: cursor
  in: body
  cursor_param: cursor
  cursor_path: response_metadata.next_cursor
  limit_param: limit
  max_limit: 200
  default_limit: 200
  id_path: id
# Slack fails with 200, for a bad token and for its own outages too.
error: |-
  body.ok = false ? {
    "message": "Slack answered " & body.error,
    "status": body.error in ["invalid_auth", "not_authed", "token_expired", "token_revoked", "account_inactive"] ? 401
      : body.error in ["ratelimited", "rate_limited"] ? 429
      : body.error in ["missing_scope", "not_in_channel", "not_allowed_token_type", "no_permission", "access_denied",
        "accesslimited", "ekm_access_denied", "restricted_action", "team_access_not_granted"] ? 403
      : body.error in ["internal_error", "fatal_error"] ? 502
      : body.error in ["service_unavailable", "org_login_required", "team_added_to_org"] ? 503
      : $contains(body.error & "", /not_found$/) ? 404
  }
health: {method: POST, path: /auth.test}

# Every method of Slack's takes a posted form, but only those that write take JSON.
resources:
  users:
    tags: [directory]
    list:
      <<: &form {method: POST, body_format: form}
      path: /users.list
      body: {}
      response_path: members
      description: List the workspace's members, deactivated ones and bots among them.
    get: {<<: *form, path: /users.info, body: {user: "{{id}}"}, response_path: user, description: Get a member.}

  conversations:
    tags: [messaging]
    list:
      <<: *form
      path: /conversations.list
      body: {types: "{{query.types?:}}", exclude_archived: "{{query.exclude_archived?:}}"}
      response_path: channels
      description: List channels.
      query_schema:
        type: object
        properties:
          types: {type: string, description: "Any of public_channel (the default), private_channel, mpim and im, with commas."}
          exclude_archived: {type: boolean}
    get: {<<: *form, path: /conversations.info, body: {channel: "{{id}}"}, response_path: channel, description: Get a channel.}
    create:
      <<: &json {method: POST, headers: {content-type: application/json; charset=utf-8}}
      path: /conversations.create
      response_path: channel
      description: Create a channel.
      body_schema: {type: object, required: [name], properties: {name: {type: string}, is_private: {type: boolean}}}

  conversation_members:
    tags: [messaging]
    list:
      <<: *form
      path: /conversations.members
      body: &in_channel {channel: "{{query.channel}}"}
      response_path: members
      description: List the ids of a channel's members.
      query_schema: &of_channel
        type: object
        required: [channel]
        properties:
          channel: &channel {type: string, description: A channel's id.}

  messages:
    description: A message's id is its `ts`.
    tags: [messaging]
    list:
      <<: *form
      path: /conversations.history
      body: {<<: *in_channel, oldest: "{{query.oldest?:}}", latest: "{{query.latest?:}}"}
      response_path: messages
      pagination: {id_path: ts, has_more_path: has_more}
      description: List a channel's messages, newest first, without the replies in threads.
      query_schema:
        type: object
        required: [channel]
        properties:
          channel: *channel
          oldest: &ts {type: string, description: "A message's ts, which is its time in seconds since 1970."}
          latest: *ts
    create:
      <<: *json
      path: /chat.postMessage
      description: Post a message to a channel, or with thread_ts to a thread.
      body_schema:
        type: object
        required: [channel]
        properties:
          <<: &content {channel: *channel, text: {type: string}, blocks: {type: array, items: {type: object}}}
          thread_ts: *ts
    update:
      <<: *json
      path: /chat.update
      body:
        ts: "{{id}}"
        channel: "{{body.channel}}"
        text: "{{body.text?:}}"
        markdown_text: "{{body.markdown_text?:}}"
        blocks: "{{body.blocks?:}}"
        attachments: "{{body.attachments?:}}"
        metadata: "{{body.metadata?:}}"
        file_ids: "{{body.file_ids?:}}"
        link_names: "{{body.link_names:bool?:}}"
        parse: "{{body.parse?:}}"
        reply_broadcast: "{{body.reply_broadcast:bool?:}}"
      description: Change a message by its ts.
      body_schema:
        type: object
        required: [channel]
        properties:
          <<: *content
          attachments: {type: array, items: {type: object}}
          metadata: {type: object}
          file_ids: {type: array, items: {type: string}}
    delete:
      <<: *form
      path: /chat.delete
      body: {<<: *in_channel, ts: "{{id}}"}
      description: Delete a message by its ts.
      query_schema: *of_channel

  replies:
    tags: [messaging]
    list:
      <<: *form
      path: /conversations.replies
      body: {<<: *in_channel, ts: "{{query.ts}}"}
      response_path: messages
      pagination: {id_path: ts, has_more_path: has_more}
      description: List a thread, from the message that began it.
      query_schema: {type: object, required: [channel, ts], properties: {channel: *channel, ts: *ts}}
webhook:
  verify:
    type: hmac
    secret: "{{webhook_secret}}"
    header: x-slack-signature
    prefix: v0=
    timestamp_header: x-slack-request-timestamp
    signed: "v0:{{timestamp}}:{{raw_body}}"
  challenge: 'body[type = "url_verification"].challenge'
  events: 'body[type = "event_callback"].{"id": event_id, "event": "slack:" & event.type, "data": $}'
  account: {value: body.team_id, field: team_id}
