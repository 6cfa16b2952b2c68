name: github
label: GitHub
description: Repositories, issues, pull requests and people on github.com.
base_url: https://api.github.com
missing_list: error
fields:
  api_key:
    label: Personal access token
    secret: true
    help_text: Create one under Settings, Developer settings, with access to the repositories that you want to connect.
  webhook_secret:
    label: Webhook secret
    secret: true
    required: false
    help_text: Only for webhooks. The secret that you gave the webhook in GitHub.
headers:
  accept: application/vnd.github+json
  x-github-api-version: "2022-11-28"
auth:
  - {type: bearer, label: Personal access token, token: "{{api_key}}"}
  - type: oauth2
    label: Sign in with GitHub
    authorize_url: https://github.com/login/oauth/authorize
    token_url: https://github.com/login/oauth/access_token
    scopes: [repo, "read:org"]
pagination: {type: link_header, limit_param: per_page, max_limit: 100, id_path: id}
rate_limit:
  # A secondary limit may come with calls remaining, and no Retry-After.
  limited: status = 403 and $contains($lowercase(body.message), "rate limit")
health: {path: /user}

resources:
  issues:
    description: An issue's id, in a route, is its number.
    tags: [issues]
    list:
      path: /repos/{{query.owner}}/{{query.repo}}/issues
      description: List a repository's open issues, pull requests among them, or others by `state`.
      query_schema:
        type: object
        required: [owner, repo]
        properties:
          <<: &repository
            owner: {type: string, description: The user or organization that owns the repository.}
            repo: {type: string, description: The repository's name.}
          state: &state {type: string, enum: [open, closed, all], description: The default is open.}
          labels: {type: string, description: Names with commas between them.}
          assignee: {type: string, description: A login.}
          since: {type: string, format: date-time, description: Only those changed at or after this time.}
    get:
      path: /repos/{{query.owner}}/{{query.repo}}/issues/{{id}}
      description: Get an issue by its number.
      query_schema: &of_repository {type: object, required: [owner, repo], properties: *repository}
    create:
      method: POST
      path: /repos/{{query.owner}}/{{query.repo}}/issues
      description: Open an issue.
      query_schema: *of_repository
      body_schema:
        type: object
        required: [title]
        properties: &issue
          title: {type: string}
          body: &markdown {type: string, description: Markdown.}
          labels: {type: array, items: {type: string}}
          assignees: {type: array, items: {type: string}, description: Logins.}
    update:
      method: PATCH
      path: /repos/{{query.owner}}/{{query.repo}}/issues/{{id}}
      description: Change, close or reopen an issue by its number.
      query_schema: *of_repository
      body_schema:
        type: object
        properties: {<<: *issue, state: {type: string, enum: [open, closed]}}

  issue_comments:
    tags: [issues]
    list:
      path: /repos/{{query.owner}}/{{query.repo}}/issues/{{query.issue_number}}/comments
      description: List the comments on an issue or pull request.
      query_schema: &of_issue
        type: object
        required: [owner, repo, issue_number]
        properties: {<<: *repository, issue_number: {type: integer}}
    create:
      method: POST
      path: /repos/{{query.owner}}/{{query.repo}}/issues/{{query.issue_number}}/comments
      description: Comment on an issue or pull request.
      query_schema: *of_issue
      body_schema: {type: object, required: [body], properties: {body: *markdown}}

  issue_search:
    tags: [issues]
    list:
      path: /search/issues
      query: {q: "{{query.q}}"}
      response_path: items
      # A search that ran out of time, or that has more than 1,000 results, would pass for a whole one.
      error: >-
        body.incomplete_results = true ? {"status": 504, "message": "GitHub's search ran out of time; try again, or narrow `q`"}
          : status = 200 and body.total_count > 1000 and $not($contains(headers.link & "", 'rel="next"'))
          ? {"status": 422, "message": "GitHub ends a search at 1,000 results; narrow `q`"}
      description: Search issues and pull requests. A search with more than 1,000 results ends in an error.
      query_schema:
        type: object
        required: [q]
        properties:
          q: {type: string, description: "Such as `is:issue repo:example/site crash`."}

  labels:
    tags: [issues]
    list:
      path: /repos/{{query.owner}}/{{query.repo}}/labels
      description: List a repository's labels.
      query_schema: *of_repository

  pull_requests:
    tags: [code]
    list:
      path: /repos/{{query.owner}}/{{query.repo}}/pulls
      description: List a repository's open pull requests, or others by `state`.
      query_schema: {type: object, required: [owner, repo], properties: {<<: *repository, state: *state}}
    get:
      path: /repos/{{query.owner}}/{{query.repo}}/pulls/{{id}}
      description: Get a pull request by its number.
      query_schema: *of_repository

  repos:
    tags: [code]
    list: {path: /user/repos, description: List the repositories that the user can reach.}
    get:
      path: /repos/{{query.owner}}/{{id}}
      description: Get a repository by its name.
      query_schema: {type: object, required: [owner], properties: {owner: {type: string}}}
    find: {path: "/repos/{{query.owner}}/{{query.repo}}", query_schema: *of_repository}

  org_repos:
    tags: [code]
    list:
      path: /orgs/{{query.org}}/repos
      description: List an organization's repositories.
      query_schema: &of_org {type: object, required: [org], properties: {org: {type: string}}}

  orgs:
    tags: [directory]
    list: {path: /user/orgs, description: List the user's organizations.}
    get: {path: "/orgs/{{id}}", description: Get an organization by its login.}

  members:
    tags: [directory]
    list:
      path: /orgs/{{query.org}}/members
      description: List an organization's members.
      query_schema: *of_org

  users:
    tags: [directory]
    get: {path: "/users/{{id}}", description: Get a user by their login.}

unified:
  ticketing:
    # A ticket's id is its number, so every method needs the repository too.
    tickets:
      list:
        resource: issues
        query_schema:
          type: object
          required: [collection_id]
          properties:
            collection_id: &collection_id {type: string, description: "The repository, as owner/name."}
            status: {type: string, enum: [open, closed]}
            updated_at: {type: object, properties: {gte: {type: string, format: date-time}}}
        before: &find_repository
          - name: repository
            expression: $split($string([query.collection_id, body.collection_id, ""][0]), "/")
        query_mapping:
          <<: &in_repository
            owner: >-
              $count(steps.repository) = 2 ? steps.repository[0]
                : $error("give `collection_id`: the repository, as owner/name")
            repo: steps.repository[1]
          state: {from: query.status, default: all}
          since: {from: query.updated_at.gte, format: datetime}
        filter: 'pull_request ? false : true'
        response_mapping: &ticket
          id: {from: number, format: string}
          number: {from: number, format: string}
          title: title
          description: $.body
          status: {from: state, translate: [[open, open], [closed, closed], [NOT_BLANK, other]]}
          status_name: state
          type: type.name
          creator.id: user.login
          creator.name: user.login
          assignees: {from: assignees, fields: {id: login, name: login}, default: []}
          collection_id: 'repository_url ? $substringAfter(repository_url, "/repos/")'
          workspace_id: 'repository_url ? $substringBefore($substringAfter(repository_url, "/repos/"), "/")'
          tags: '[labels.name[$type($) = "string"]]'
          url: html_url
          closed_at: closed_at
          created_at: created_at
          updated_at: updated_at
          custom_fields: {default: {}}
      get: &one_ticket
        resource: issues
        query_schema: {type: object, properties: {collection_id: *collection_id}}
        before: *find_repository
        query_mapping: *in_repository
        response_mapping: *ticket
      create:
        <<: *one_ticket
        request_body_mapping:
          <<: &written
            body: body.description
            type: body.type
            labels: body.tags
            assignees: '$exists(body.assignees) ? [body.assignees.id]'
          title: {from: body.title, required: true}
      update:
        <<: *one_ticket
        request_body_mapping: {<<: *written, title: body.title, state: body.status}

    users:
      list:
        resource: members
        query_schema:
          type: object
          properties: &in_workspace
            workspace_id: {type: string, description: An organization's login.}
        query_mapping:
          org: {from: query.workspace_id, required: true}
        response_mapping: &user
          id: login
          name: name
          username: login
          email: email
          avatar_url: avatar_url
          created_at: created_at
          updated_at: updated_at
          custom_fields: {default: {}}
      get: {response_mapping: *user}

    workspaces:
      list: &workspace
        resource: orgs
        response_mapping:
          id: login
          name: 'name ? name : login'
          description: description
          url: 'login ? "https://github.com/" & login'
          created_at: created_at
          updated_at: updated_at
          custom_fields: {default: {}}
      get: *workspace

    collections:
      list:
        resource: [{resource: org_repos, query_param: workspace_id}, {resource: repos}]
        query_schema: {type: object, properties: {<<: *in_workspace, updated_at: {type: object, properties: {gte: {type: string, format: date-time}}}}}
        query_mapping: {org: query.workspace_id}
        filter: |
          $not($exists($query.updated_at) and updated_at) or $toMillis($convertDate(updated_at)) >= $toMillis($convertDate($query.updated_at.gte))
        response_mapping: &collection
          id: full_name
          name: name
          description: description
          type: {default: repository}
          workspace_id: owner.login
          url: html_url
          created_at: created_at
          updated_at: updated_at
          custom_fields: {default: {}}
      get:
        resource: repos
        method: find
        query_mapping:
          owner: $substringBefore(id, "/")
          repo: $substringAfter(id, "/")
        response_mapping: *collection
webhook:
  verify: {type: hmac, secret: "{{webhook_secret}}", header: x-hub-signature-256, prefix: sha256=}
  events: >
    {"id": headers.`x-github-delivery`,
     "event": headers.`x-github-event` ? "github:" & $join([headers.`x-github-event`, body.action], "."),
     "data": body}
