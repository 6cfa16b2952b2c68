# A made-up API with one list for each kind of paging.
openapi: 3.1.0
info: {title: Café shop, version: "1"}
servers:
  - url: https://sandbox.shop.example/api/v2
  - url: https://{tenant}.shop.example/api/{version}
    variables:
      tenant: {default: demo}
      version: {default: v2}
security:
  - key: []
components:
  securitySchemes:
    key: {type: apiKey, in: header, name: X-Api-Key}
  parameters:
    size: {name: per_page, in: query, schema: {type: integer, maximum: 2}}
  schemas:
    Order:
      type: object
      properties:
        id: {type: integer}
        parent: {$ref: "#/components/schemas/Order"}
        lines: {type: array, items: {type: object}}
    Orders: {type: array, items: {$ref: "#/components/schemas/Order"}}
    Page:
      allOf:
        - $ref: "#/components/schemas/Page"
        - properties:
            data: {}
            meta: {properties: {next_cursor: {type: [string, "null"]}}}
paths:
  /orders:
    get:
      tags: [Sales]
      summary: List orders
      parameters:
        - $ref: "#/components/parameters/size"
        - {name: cursor, in: query, schema: {type: string}}
        - {name: Shop-Version, in: header, schema: {type: string, default: 2027-01-31}}
      responses:
        200:
          content:
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Page"
                  - properties: {data: {$ref: "#/components/schemas/Orders"}}
    post:
      requestBody: {content: {application/x-www-form-urlencoded: {}}}
  /orders/{orderId}:
    get:
      responses:
        200:
          content:
            application/json:
              schema: {properties: {order: {$ref: "#/components/schemas/Order"}}}
    put: {}
    delete: {}
  /orders/{orderId}/cancel:
    post: {}
  /orders/{orderId}/notes:
    parameters:
      - $ref: "#/components/parameters/size"
    get:
      responses:
        200:
          headers: {Link: {}}
          content: {application/json: {schema: {$ref: "#/components/schemas/Orders"}}}
  /products:
    get:
      tags: [Stock room]
      parameters:
        - $ref: "#/components/parameters/size"
        - {name: pageNumber, in: query, schema: {type: integer, default: 0}}
      responses:
        200:
          content: {application/json: {example: {products: [{id: 1}], totalPages: 3}}}
  /suppliers:
    get:
      tags: [Stock room]
      parameters:
        - $ref: "#/components/parameters/size"
        - {name: skip, in: query, schema: {type: integer}}
      responses:
        200:
          content: {application/json: {example: {result: {rows: [{id: 1}], total: 5}}}}
  /events:
    get:
      responses:
        200:
          content: {application/json: {example: {value: [{id: 1}], "@odata.nextLink": "https://…"}}}
  /charges:
    get:
      parameters:
        - {name: starting_after, in: query, schema: {type: string}}
      responses:
        200:
          content: {application/json: {example: {data: [{id: 1}], has_more: true}}}
  /search:
    post:
      requestBody:
        content:
          application/json:
            schema: {properties: {cursor: {type: string}, limit: {type: integer}}}
      responses:
        200: {description: Its reply is not described.}
  /me:
    get:
      responses:
        200:
          content: {application/json: {schema: {$ref: "#/components/schemas/Order"}}}
