name: linear
label: Linear
description: Issues, teams, projects and users of a Linear workspace. Any other operation can go to /raw/graphql.
base_url: https://api.linear.app
missing_list: error
fields:
  api_key:
    label: Personal API key
    secret: true
    help_text: Create one under Settings, Security and access.
  webhook_secret:
    label: Webhook signing secret
    secret: true
    required: false
    help_text: Only for webhooks. It is on the page of the webhook in Linear.
auth:
  - {type: header, label: Personal API key, headers: {authorization: "{{api_key}}"}}
  - type: oauth2
    label: Sign in with Linear
    authorize_url: https://linear.app/oauth/authorize
    token_url: https://api.linear.app/oauth/token
    revoke_url: https://api.linear.app/oauth/revoke
    scopes: [read, write]
    scope_separator: ","
# Each list says where its `pageInfo` is. A larger page of issues could pass Linear's limit on complexity.
pagination: {type: cursor, cursor_param: after, cursor_path: pageInfo.endCursor, limit_param: first, max_limit: 100, id_path: id}
# GraphQL fails with 200 or 400, whatever the cause. A mutation can also just say that it did not succeed.
error: |-
  body.errors ? (
    $causes := body.errors.extensions.[code, type];
    $is := function($names) { $count($causes[$ in $names]) > 0 };
    {
      "message": body.errors[0].message,
      "status": $is(["RATELIMITED", "ratelimited"]) ? 429
        : $is(["AUTHENTICATION_ERROR", "authentication error"]) ? 401
        : $contains($string(body.errors[0].message), "Entity not found") ? 404
        : $is(["FORBIDDEN", "forbidden", "feature not accessible"]) ? 403
        : status >= 500 or true in body.errors.extensions.userError ? null
        : $is(["lock timeout"]) ? 503
        : $is(["INTERNAL_SERVER_ERROR", "internal error", "network error"]) ? 502
    }
  ) : false in body.data.*.success ? {"status": 422, "message": "Linear did not make the change"}
health: {path: /graphql, graphql: {query: "{ viewer { id } }"}}

resources:
  issues:
    tags: [issues]
    list:
      path: /graphql
      graphql:
        query: |-
          query($first: Int, $after: String, $filter: IssueFilter, $archived: Boolean) {
            issues(first: $first, after: $after, filter: $filter, includeArchived: $archived) {
              nodes { ...Parts archivedAt trashed }
              pageInfo { hasNextPage endCursor }
            }
          }
          fragment Parts on Issue {
            id identifier title description priority url dueDate createdAt updatedAt completedAt canceledAt
            state { id name type } team { id key } project { id name }
            creator { id name } assignee { id name } labels { nodes { id name } }
          }
        variables: {filter: "{{query.filter:json?:}}", archived: "{{query.include_archived:bool?:}}"}
      response_path: data.issues.nodes
      pagination: {cursor_path: data.issues.pageInfo.endCursor, has_more_path: data.issues.pageInfo.hasNextPage}
      description: List issues. Archived ones come only with `include_archived`.
      query_schema:
        type: object
        properties:
          filter: {type: object, description: 'An IssueFilter, such as {"team": {"key": {"eq": "ENG"}}}.'}
          include_archived: {type: boolean, description: Also list archived issues and those in the trash.}
    get:
      path: /graphql
      graphql:
        query: |-
          query($id: String!) { issue(id: $id) { ...Parts } }
          fragment Parts on Issue {
            id identifier title description priority url dueDate createdAt updatedAt completedAt canceledAt
            state { id name type } team { id key } project { id name }
            creator { id name } assignee { id name } labels { nodes { id name } }
          }
        variables: &by_id {id: "{{id}}"}
      response_path: data.issue
      description: Get an issue by its id, or by an identifier such as ENG-12.
    create:
      path: /graphql
      graphql:
        query: |-
          mutation($input: IssueCreateInput!) { issueCreate(input: $input) { success issue { ...Parts } } }
          fragment Parts on Issue {
            id identifier title description priority url dueDate createdAt updatedAt completedAt canceledAt
            state { id name type } team { id key } project { id name }
            creator { id name } assignee { id name } labels { nodes { id name } }
          }
        variables: &input {input: "{{body:json}}"}
      response_path: data.issueCreate.issue
      description: Create an issue.
      body_schema:
        type: object
        required: [teamId, title]
        properties: &issue
          teamId: {type: string}
          title: {type: string}
          description: &markdown {type: string, description: Markdown.}
          priority: {type: integer, description: "0 is none, 1 urgent, 2 high, 3 medium and 4 low."}
          stateId: {type: string, description: From workflow_states.}
          assigneeId: {type: string}
          projectId: {type: string}
          labelIds: {type: array, items: {type: string}}
          dueDate: {type: string, format: date}
    update:
      path: /graphql
      graphql:
        query: |-
          mutation($id: String!, $input: IssueUpdateInput!) { issueUpdate(id: $id, input: $input) { success issue { ...Parts } } }
          fragment Parts on Issue {
            id identifier title description priority url dueDate createdAt updatedAt completedAt canceledAt
            state { id name type } team { id key } project { id name }
            creator { id name } assignee { id name } labels { nodes { id name } }
          }
        variables: {<<: [*by_id, *input]}
      response_path: data.issueUpdate.issue
      description: Change an issue.
      body_schema: {type: object, properties: *issue}
    delete:
      path: /graphql
      graphql:
        query: "mutation($id: String!) { issueDelete(id: $id) { success } }"
        variables: *by_id
      description: Move an issue to the trash.

  comments:
    tags: [issues]
    list:
      path: /graphql
      graphql:
        query: |-
          query($id: String!, $first: Int, $after: String) {
            issue(id: $id) {
              comments(first: $first, after: $after) {
                nodes { id body createdAt updatedAt user { id name } }
                pageInfo { hasNextPage endCursor }
              }
            }
          }
        variables: {id: "{{query.issue_id}}"}
      response_path: data.issue.comments.nodes
      pagination: {cursor_path: data.issue.comments.pageInfo.endCursor, has_more_path: data.issue.comments.pageInfo.hasNextPage}
      description: List an issue's comments.
      query_schema: {type: object, required: [issue_id], properties: {issue_id: {type: string}}}
    create:
      path: /graphql
      graphql:
        query: "mutation($input: CommentCreateInput!) { commentCreate(input: $input) { success comment { id body createdAt } } }"
        variables: *input
      response_path: data.commentCreate.comment
      description: Comment on an issue.
      body_schema: {type: object, required: [issueId, body], properties: {issueId: {type: string}, body: *markdown}}

  workflow_states:
    tags: [issues]
    list:
      path: /graphql
      graphql:
        query: |-
          query($first: Int, $after: String) {
            workflowStates(first: $first, after: $after) {
              nodes { id name type position team { id } }
              pageInfo { hasNextPage endCursor }
            }
          }
      response_path: data.workflowStates.nodes
      pagination: {cursor_path: data.workflowStates.pageInfo.endCursor, has_more_path: data.workflowStates.pageInfo.hasNextPage}
      description: List every team's states of an issue.

  labels:
    tags: [issues]
    list:
      path: /graphql
      graphql:
        query: |-
          query($first: Int, $after: String) {
            issueLabels(first: $first, after: $after) {
              nodes { id name color team { id } }
              pageInfo { hasNextPage endCursor }
            }
          }
      response_path: data.issueLabels.nodes
      pagination: {cursor_path: data.issueLabels.pageInfo.endCursor, has_more_path: data.issueLabels.pageInfo.hasNextPage}
      description: List the labels that issues can have.

  projects:
    tags: [planning]
    list:
      path: /graphql
      graphql:
        query: |-
          query($first: Int, $after: String) {
            projects(first: $first, after: $after) {
              nodes { id name description createdAt updatedAt }
              pageInfo { hasNextPage endCursor }
            }
          }
      response_path: data.projects.nodes
      pagination: {cursor_path: data.projects.pageInfo.endCursor, has_more_path: data.projects.pageInfo.hasNextPage}
      description: List projects, but for archived ones.
    get:
      path: /graphql
      graphql:
        query: "query($id: String!) { project(id: $id) { id name description createdAt updatedAt } }"
        variables: *by_id
      response_path: data.project
      description: Get a project.

  teams:
    tags: [directory]
    list:
      path: /graphql
      graphql:
        query: |-
          query($first: Int, $after: String) {
            teams(first: $first, after: $after) {
              nodes { id key name description parent { id } createdAt updatedAt }
              pageInfo { hasNextPage endCursor }
            }
          }
      response_path: data.teams.nodes
      pagination: {cursor_path: data.teams.pageInfo.endCursor, has_more_path: data.teams.pageInfo.hasNextPage}
      description: List teams.
    get:
      path: /graphql
      graphql:
        query: "query($id: String!) { team(id: $id) { id key name description parent { id } createdAt updatedAt } }"
        variables: *by_id
      response_path: data.team
      description: Get a team.

  users:
    tags: [directory]
    list:
      path: /graphql
      graphql:
        query: |-
          query($first: Int, $after: String) {
            users(first: $first, after: $after, includeDisabled: true) {
              nodes { id name displayName email active admin guest avatarUrl createdAt updatedAt }
              pageInfo { hasNextPage endCursor }
            }
          }
      response_path: data.users.nodes
      pagination: {cursor_path: data.users.pageInfo.endCursor, has_more_path: data.users.pageInfo.hasNextPage}
      description: List the workspace's users, suspended ones among them.
    get:
      path: /graphql
      graphql:
        query: "query($id: String!) { user(id: $id) { id name displayName email active admin guest avatarUrl createdAt updatedAt } }"
        variables: *by_id
      response_path: data.user
      description: Get a user.

unified:
  ticketing:
    tickets:
      list:
        resource: issues
        filter: $not(trashed = true)
        query_schema:
          type: object
          properties:
            status: {type: string, enum: [open, in_progress, closed]}
            collection_id: {type: string, description: A team's id.}
            include_archived: {type: boolean, description: Also give the closed tickets that Linear has archived.}
            updated_at:
              type: object
              properties: {gt: &time {type: string, format: date-time}, gte: *time, lt: *time, lte: *time}
        query_mapping:
          include_archived: query.include_archived
          filter.team.id.eq: query.collection_id
          filter.updatedAt: query.updated_at
          filter.state.type.in: >-
            query.status ? $lookup(
              {"open": ["triage", "backlog", "unstarted"], "in_progress": ["started"], "closed": ["completed", "canceled", "duplicate"]},
              query.status)
        response_mapping: &ticket
          id: id
          number: identifier
          title: title
          description: description
          status:
            from: state.type
            translate:
              [[triage, open], [backlog, open], [unstarted, open], [started, in_progress],
               [completed, closed], [canceled, closed], [duplicate, closed], [NOT_BLANK, other]]
          status_name: state.name
          priority: {from: priority, translate: [[1, urgent], [2, high], [3, normal], [4, low]]}
          creator: creator
          assignees: {from: assignee, fields: {id: id, name: name}, default: []}
          collection_id: team.id
          # An issue comes with its first 50 labels.
          tags: '$count(labels.nodes) < 50 ? [labels.nodes.name[$type($) = "string"]] : null'
          url: url
          due_date: dueDate
          closed_at: 'completedAt ? completedAt : canceledAt'
          created_at: createdAt
          updated_at: updatedAt
          custom_fields: {default: {}}
      get: {resource: issues, response_mapping: *ticket}
      create:
        resource: issues
        before:
          - &states {name: states, run_if: $exists(body.status), request: {resource: workflow_states}}
          - &labels {name: labels, run_if: body.tags, request: {resource: labels}}
          - {name: team, expression: body.collection_id}
        request_body_mapping:
          <<: &written
            description: body.description
            priority: {from: body.priority, translate: {urgent: 1, high: 2, normal: 3, low: 4}}
            dueDate: body.due_date
            assigneeId: >-
              $count(body.assignees) > 1 ? $error("a Linear issue has one assignee")
                : $exists(body.assignees) ? [body.assignees.id, null][0]
            # Each team has states of its own. This takes the first of the right type.
            stateId: |-
              $exists(body.status) ? (
                $kind := $mapValues(body.status, {"open": "unstarted", "in_progress": "started", "closed": "completed"});
                $team := steps.team;
                $found := steps.states[team.id = $team and type = $kind]^(position).id;
                $found ? $found[0] : $error("the team has no state for this `status`; use open, in_progress or closed")
              )
            labelIds: |-
              $exists(body.tags) ? (
                $team := steps.team;
                $labels := steps.labels[team = null or team.id = $team];
                [$map(body.tags, function($tag) {
                  $tag in $labels.name ? $labels[name = $tag][0].id : $error("the team has no label called " & $tag)
                })]
              )
          teamId: {from: body.collection_id, required: true}
          title: {from: body.title, required: true}
        response_mapping: *ticket
      update:
        resource: issues
        before:
          - *states
          - *labels
          - name: issue
            run_if: ($exists(body.status) or $exists(body.tags)) and $not($exists(body.collection_id))
            request: {resource: issues, id: id}
          - {name: team, expression: "[body.collection_id, steps.issue.team.id][0]"}
        request_body_mapping: {<<: *written, teamId: body.collection_id, title: body.title}
        response_mapping: *ticket

    users:
      list:
        query_schema: &by_change {type: object, properties: {updated_at: {type: object, properties: {gte: {type: string, format: date-time}}}}}
        filter: &changed |
          $not($exists($query.updated_at) and updatedAt) or $toMillis($convertDate(updatedAt)) >= $toMillis($convertDate($query.updated_at.gte))
        response_mapping: &user
          id: id
          name: name
          username: displayName
          email: email
          role: 'admin ? "admin" : guest ? "guest" : "member"'
          active: active
          avatar_url: avatarUrl
          created_at: createdAt
          updated_at: updatedAt
          custom_fields: {default: {}}
      get: {response_mapping: *user}

    collections:
      list:
        resource: teams
        query_schema: *by_change
        filter: *changed
        response_mapping: &collection
          id: id
          name: name
          key: key
          description: description
          type: {default: team}
          parent_id: parent.id
          created_at: createdAt
          updated_at: updatedAt
          custom_fields: {default: {}}
      get: {resource: teams, response_mapping: *collection}
webhook:
  verify: {type: hmac, secret: "{{webhook_secret}}", header: linear-signature, timestamp: body.webhookTimestamp, tolerance: 60s}
  events: >
    body.type ? {
      "id": headers.`linear-delivery`, "event": "linear:" & body.type & "." & body.action, "data": body}
