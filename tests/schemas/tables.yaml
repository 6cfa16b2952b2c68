# One sample of each table of an integration file. Each item is laid over the least file.
- fields: {a: {}}
  headers: {a: b}
- rate_limit: {headers: {}, quota: {requests: 1, per: 1s}}
- rate_limit: {windows: [{}]}
- health: {path: /a, csv: {}}
- health: {graphql: {query: a}}
- health: {path: /a, job: {keep: {a: b}, poll: {path: /a}}}
- resources: {a: {tags: [a], description: a, list: {path: /a, pagination: {type: offset}}, other: {path: /a}}}

- pagination: {}
- pagination: {type: none, keyset: {field: a, param: b, order: {a: b}}}
- pagination: {type: offset}
- pagination: {type: page}
- pagination: {type: cursor, cursor_param: a, cursor_path: b}
- pagination: {type: next_url, url_path: a}
- pagination: {type: link_header}
- pagination: {type: dynamic, next: a}
  health: {path: /a, pagination: {}}

- auth:
    type: none
    client_certificate: {cert: a, key: b}
    ws_security: {username: a, password: b}
    body: {json: {a: b}, form: {a: b}}
- auth: [{type: none, csrf: {path: /a}}]
- auth: {type: header, headers: {a: b}}
- auth: {type: bearer, token: a}
- auth: {type: basic, username: a}
- auth: {type: query, params: {a: b}}
- auth: {type: oauth1, consumer_key: a, consumer_secret: b}
- auth: {type: oauth2_client_credentials, token_url: "https://a.example", keep: {a: b}}
- auth: {type: jwt_bearer, token_url: "https://a.example", revoke_url: "https://a.example"}
- auth: {type: saml2_bearer, token_url: "https://a.example", assertion: {subject: a}}
- auth: {type: token_exchange, before: [{name: a, request: {path: /a}}], request: {path: /a}}
- auth:
    type: oauth2
    token_url: https://a.example
    keep_from_callback: {a: b}
    keep_from_call: {b: {resource: a, path: b}}
  resources: {a: {get: {path: /a}}}

- webhook:
    verify: {type: hmac, secret: a, header: b}
    events: a
    challenge: {sign: a, answer: b}
    handshake: {header: a}
    account: {value: a, field: b}
- webhook: {verify: {type: standard_webhooks, secret: a}, events: a}
- webhook: {verify: {type: basic, username: a, password: b}, events: a}
- webhook: {verify: {type: bearer, token: a}, events: a}

- form: {config: {fields: [{name: a, type: text}]}}
- form: {config: {fields: [{name: a, type: password}]}}
- form: {config: {fields: [{name: a, type: single_select, options: [a, {value: b}]}]}}
- form: {config: {fields: [{name: a, type: multi_select, data_source: {resource: a}, options: {}}]}}
  resources: {a: {list: {path: /a}}}

- resources: {a: {list: {path: /a}}}
  unified: {m: {a: {list: {resource: [{resource: a}], envelope: {}, details: {request: {resource: a}}}}}}
- resources: {a: {list: {path: /a}}}
  unified: {m: {a: {list: {resource: {expression: a}, before: [{name: a, request: {resource: a}}]}}}}
- resources: {a: {list: {path: /a}}}
  unified:
    m:
      a:
        list:
          response_mapping:
            a: {from: a, fields: {b: c}, format: [trim, {truncate: 5}, {convert_date: {to: date}}]}
