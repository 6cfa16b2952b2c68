name: github
label: GitHub
description: Repositories, issues and users of GitHub's REST API.
base_url: https://api.github.com
fields:
  api_key: {label: Personal access token, secret: true}
headers:
  accept: application/vnd.github+json
auth: {type: bearer, token: "{{api_key}}"}
pagination: {type: link_header, limit_param: per_page, max_limit: 100, id_path: id}
rate_limit:
  limited: status = 403 and $contains($lowercase(body.message), "rate limit")
health: {path: /user}
resources:
  issues:
    list:
      path: /repos/{{query.owner}}/{{query.repo}}/issues
      description: List a repository's issues, pull requests among them.
