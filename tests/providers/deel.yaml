# A language model made these replies up, from the shapes in Deel's OpenAPI file.
samples:
  - &sam 7f000000-0000-4000-8000-000000000007
  - &person
    id: *sam
    worker_id: "21"
    first_name: Sam
    last_name: Sample
    full_name: Sam Sample
    preferred_first_name: Sammy
    emails: [{type: primary, value: sam@home.example}, {type: work, value: sam@company.example}, {type: personal, value: sam@home.example}]
    job_title: Buyer
    person_status: OFFBOARDING
    hiring_status: offboarding
    hiring_type: hris_direct_contractor
    direct_manager: {id: p-3, first_name: Max, last_name: Muster}
    department: {id: d-1, name: Purchasing}
    client_legal_entity: {id: c-1, name: Sample Inc.}
    work_location: Sampleton
    start_date: "2024-02-01"
    completion_date: "2099-01-31T00:00:00.000Z"
    birth_date: "1990-02-03"
    addresses: [{streetAddress: 1 Sample Road, locality: Sampleton, country: US}]
    employments:
      - {id: k-1, job_title: Buyer, hiring_type: contractor, start_date: "2024-02-01", is_ended: false, payment: {rate: 52.5, scale: hourly, currency: USD}}
      - {id: k-0, job_title: Clerk, hiring_type: eor, start_date: "2022-01-01", completion_date: "2023-12-31", is_ended: true,
         payment: {rate: "48000.00", scale: annual, currency: EUR}}
    created_at: "2024-01-10T09:00:00.000Z"
    updated_at: "2027-01-05T09:00:00.000Z"
  - &unified_person
    {id: *sam, employee_number: "21", first_name: Sam, preferred_name: Sammy, name: Sam Sample, work_email: sam@company.example,
     personal_email: sam@home.example, employment_status: active, employment_type: contractor, manager: {id: p-3, name: Max Muster},
     department: {id: d-1, name: Purchasing}, company: {id: c-1}, work_location: {name: Sampleton}, termination_date: "2099-01-31",
     updated_at: "2027-01-05T09:00:00Z"}
  - &leaver {id: p-8, person_status: INACTIVE, hiring_status: inactive, updated_at: "2027-01-06T09:00:00.000Z"}
  - &people
    request: GET https://api.letsdeel.com/rest/v2/people
    query: {sort_by: id, limit: 100, offset: 0}
    reply:
      body:
        data: [*person, *leaver, {id: p-9, hiring_status: onboarding_overdue, updated_at: "2026-01-01T00:00:00.000Z"}]
        page: {offset: 0, total_rows: 3, items_per_page: 100}
  - &one_person
    request: GET https://api.letsdeel.com/rest/v2/people/7f000000-0000-4000-8000-000000000007
    query: {include_custom_fields: true}
    reply: {body: {data: {<<: *person, custom_fields: [{name: Shirt size, value: M}]}}}
  - &vacation 7f000000-0000-4000-8000-0000000000a1
  - &request
    {id: r-1, status: USED, start_date: "2027-02-01", end_date: "2027-02-02", amount: 1.5, entitlement_unit: BUSINESS_DAY, description: Skiing,
     time_off_type_id: *vacation, time_off_type: {name: Vacation}, recipient_profile: {hris_profile_id: *sam}, updated_at: "2027-01-05T09:00:00Z"}
  - &unified_request {id: r-1, employee: {id: *sam}, policy: {id: *vacation, name: Vacation}, status: approved, amount: 1.5, unit: days, note: Skiing}
accounts:
  - authentication_method: bearer
    context: {api_key: made-up-key}
    calls:
      - call: POST /integrated-account/{account}/validate
        provider:
          - request: GET https://api.letsdeel.com/rest/v2/people
            query: {limit: 1}
            headers: {authorization: Bearer made-up-key}
            reply: {body: {data: []}}
        result: {valid: true}
      - call: GET /unified/hris/employees?employment_status=active
        provider: [*people]
        result:
          result: [{<<: *unified_person, birth_date: null, remote_data: {birth_date: null, addresses: null, employments: [{id: k-1, payment: null}, {payment: null}]}}]
          next_cursor: null
      - call: GET /unified/hris/employees?employment_status=pending
        provider: [*people]
        result: {result: [{id: p-9, employment_status: pending}]}
      - call: GET /unified/hris/employees?updated_at[gte]=2027-01-05T10:00:00%2B01:00
        provider: [*people]
        result: {result: [{id: *sam}, {id: p-8, employment_status: inactive}]}
      - call: GET /unified/hris/employees/7f000000-0000-4000-8000-000000000007?culvert_include=birth_date,home_address
        provider: [*one_person]
        result: {<<: *unified_person, birth_date: "1990-02-03", home_address: {street: 1 Sample Road, city: Sampleton}, custom_fields: {Shirt size: M}}
      - call: PATCH /unified/hris/employees/7f000000-0000-4000-8000-000000000007
        body: {last_name: Sample, work_email: sam@company.example}
        provider:
          - request: PATCH https://api.letsdeel.com/rest/v2/people/7f000000-0000-4000-8000-000000000007/personal
            body: {data: {legal_last_name: Sample, work_email: sam@company.example}}
            reply: {status: 204}
          - *one_person
        result: *unified_person
      - call: POST /proxy/people/set_location
        body: {id: *sam, location_id: 4}
        provider:
          - request: PUT https://api.letsdeel.com/rest/v2/people/7f000000-0000-4000-8000-000000000007/working-location
            body: {data: {working_location_id: 4}}
            reply: {body: {data: {updated: true}}}
        result: {updated: true}
      - call: GET /unified/hris/employments?culvert_include=pay
        provider:
          - request: GET https://api.letsdeel.com/rest/v2/people
            query: {sort_by: id, limit: 100}
            reply: {body: {data: [*person, *leaver], page: {offset: 0, total_rows: 3}}}
        result:
          result:
            - {id: k-1, employee: {id: *sam, name: Sam Sample}, employment_type: contractor, department: {id: d-1}, pay: [{rate: "52.5", period: hour, currency: USD}]}
            - {id: k-0, job_title: Clerk, department: null, end_date: "2023-12-31", pay: [{rate: "48000.00", period: year, currency: EUR}]}
          next_cursor: "*"
      - call: GET /unified/hris/employments?next_cursor={cursor}&culvert_include=pay
        provider:
          - request: GET https://api.letsdeel.com/rest/v2/people
            query: {sort_by: id, limit: 100, offset: 2}
            reply: {body: {data: [{id: p-9, employments: [{id: k-9}]}], page: {offset: 2, total_rows: 3}}}
        result: {result: [{id: k-9}], next_cursor: null}
      - call: GET /unified/hris/groups
        provider:
          - request: GET https://api.letsdeel.com/rest/v2/departments
            reply: {body: {data: [{id: d-1, name: Purchasing, parent: d-0}]}}
        result: {result: [{id: d-1, name: Purchasing, type: department, parent_id: d-0}]}
      - call: GET /unified/hris/groups?type=team
        provider:
          - request: GET https://api.letsdeel.com/rest/v2/teams
            reply: {body: {data: [{id: t-1, name: Buyers}]}}
        result: {result: [{id: t-1, type: team}]}
      - call: GET /unified/hris/groups?type=cost_center&company_id=7f000000-0000-4000-8000-0000000000c1
        provider:
          - request: GET https://api.letsdeel.com/rest/v2/legal-entities/7f000000-0000-4000-8000-0000000000c1/cost-centers
            reply: {body: {data: [{id: 5, cost_center_name: Stores, cost_center_number: "500"}]}}
        result: {result: [{id: "5", name: Stores, type: cost_center}]}
      - call: GET /unified/hris/groups?type=cost_center
        status: 400
        result: {message: "*company_id*"}
      - call: GET /unified/hris/locations
        provider:
          - request: GET https://api.letsdeel.com/rest/v2/working-locations
            reply: {body: {data: [{id: 4, name: Sampleton}]}}
        result: {result: [{id: "4", name: Sampleton}]}
      - call: GET /unified/hris/companies
        provider:
          - request: GET https://api.letsdeel.com/rest/v2/legal-entities
            reply: {body: {data: [{id: c-1, name: Sample Inc., vat_id: DE000, address: {street: 1 Sample Road, zip: "00100"}}], page: {cursor: null}}}
        result: {result: [{id: c-1, legal_name: Sample Inc., tax_number: DE000, address: {postal_code: "00100"}}], next_cursor: null}
      - call: GET /unified/hris/time_off?status=approved&from=2027-02-02&to=2027-02-28&updated_at[gte]=2027-01-01
        provider:
          - request: GET https://api.letsdeel.com/rest/v2/time_offs
            query: {page_size: 100, updated_start_date: "2027-01-01T00:00:00Z"}
            reply:
              body:
                data: [*request, {<<: *request, id: r-2, status: REJECTED}, {<<: *request, id: r-3, end_date: "2027-02-01"}]
                has_next_page: true
                next: n2
        result: {result: [*unified_request], next_cursor: "*"}
      - call: GET /unified/hris/time_off?employee_id=7f000000-0000-4000-8000-000000000007
        provider:
          - request: GET https://api.letsdeel.com/rest/v2/time_offs/profile/7f000000-0000-4000-8000-000000000007
            query: {page_size: 100}
            reply: {body: {data: [{<<: *request, status: CANCELED}], has_next_page: false}}
        result: {result: [{id: r-1, status: cancelled}], next_cursor: null}
      - call: POST /unified/hris/time_off
        body: {employee: {id: *sam}, policy: {id: *vacation}, start_date: "2027-02-01", end_date: "2027-02-02", note: Skiing}
        provider:
          - request: POST https://api.letsdeel.com/rest/v2/time_offs
            body:
              data: {recipient_profile_id: *sam, time_off_type_id: *vacation, start_date: "2027-02-01", end_date: "2027-02-02", description: Skiing, status: REQUESTED}
            reply: {status: 201, body: {time_offs: [{status: REQUESTED, time_off_dailies: [{time_off_id: r-4}]}]}}
        status: 201
        result: {id: r-4, status: requested}
      - call: DELETE /unified/hris/time_off/7f000000-0000-4000-8000-0000000000b1
        provider:
          - request: DELETE https://api.letsdeel.com/rest/v2/time_offs/7f000000-0000-4000-8000-0000000000b1
            reply: {status: 204}
        result: {}
      - call: GET /unified/hris/time_off_types?employee_id=7f000000-0000-4000-8000-000000000007
        provider:
          - request: GET https://api.letsdeel.com/rest/v2/time_offs/profile/7f000000-0000-4000-8000-000000000007/policies
            reply:
              body:
                policies:
                  - {id: y-1, name: Paid leave, policy_allowances: [{entitlement_unit: HOUR}], time_off_types: [{id: *vacation, name: Vacation}, {id: a-2, name: Moving}]}
        result: {result: [{id: *vacation, name: Vacation, unit: hours}, {id: a-2}]}
      - call: GET /unified/hris/time_off_balances?employee_id=7f000000-0000-4000-8000-000000000007&date=2027-02-01
        provider:
          - request: GET https://api.letsdeel.com/rest/v2/time_offs/profile/7f000000-0000-4000-8000-000000000007/entitlements
            query: {tracking_period_date: "2027-02-01"}
            reply:
              body:
                entitlements:
                  - {id: e-1, available: "12.50", used: "3.00", accrual_unit: BUSINESS_DAY, is_allowance_unlimited: false,
                     policy: {id: y-1, name: Paid leave, time_off_types: [{id: *vacation}]}}
                  - {id: e-2, available: "0.00", is_allowance_unlimited: true}
        result: {result: [{policy: {id: *vacation, name: Paid leave}, balance: 12.5, used: 3, unit: days}, {balance: null}]}
      - call: GET /proxy/teams
        provider:
          - request: GET https://api.letsdeel.com/rest/v2/teams
            reply: {status: 429}
        status: 429
        result: {code: rate_limited}
      - call: GET /proxy/teams
        provider:
          - request: GET https://api.letsdeel.com/rest/v2/teams
            reply: {status: 403, body: &refusal {errors: [{message: The token lacks a scope}]}}
        status: 403
        result: {code: upstream_error, raw_response: *refusal}
  - authentication_method: oauth2
    context:
      client_id: made-up-id
      client_secret: made-up-secret
      oauth: {token: {access_token: made-up-old, refresh_token: made-up-refresh, expires_at: "2020-01-01T00:00:00Z"}}
    calls:
      - call: GET /proxy/teams
        provider:
          - request: POST https://app.deel.com/oauth2/tokens
            headers: {authorization: Basic bWFkZS11cC1pZDptYWRlLXVwLXNlY3JldA==}
            body: {grant_type: refresh_token, refresh_token: made-up-refresh}
            reply: {body: {access_token: made-up-new, refresh_token: made-up-rotated, expires_in: 2592000}}
          - request: GET https://api.letsdeel.com/rest/v2/teams
            headers: {authorization: Bearer made-up-new, x-client-id: made-up-id}
            reply: {body: {data: []}}
        result: {result: []}
