name: ariba
label: SAP Ariba
description: Requisitions, orders, receipts, invoices, payments, approvals, suppliers and ledger accounts of an SAP Ariba realm.
base_url: https://{{host}}/api
missing_list: error
allowed_hosts: ["*.ariba.com", "*.sapariba.cn"]
fields:
  realm: {label: Realm, help_text: "It follows `realm=` in the address at which you sign in. A test realm ends in -T.", placeholder: example-T}
  api_key:
    label: Application key
    help_text: It is on your application's page in the SAP Ariba developer portal. An application reaches only the API that was approved for it.
    secret: true
  client_id: {label: OAuth client ID, help_text: It is on the same page once SAP has approved the application.}
  client_secret: {label: OAuth secret, help_text: An administrator generates it on that page. It is shown once., secret: true}
  host:
    label: API host
    help_text: The host of the Runtime URL on the API's page in the portal. In Europe it is eu.openapi.ariba.com.
    default: openapi.ariba.com
  token_host:
    label: OAuth host
    help_text: The host of the OAuth Server URL Prefix on that page. In Europe it is api-eu.ariba.com.
    default: api.ariba.com
  # Unconfirmed: the names of SAP's own views by time of change.
  requisitions_view: &view
    label: View of requisitions
    help_text: A published view template with the filters updatedDateFrom and updatedDateTo. It decides which fields come.
    default: Requisition_SAP_updatedRange
  orders_view: {<<: *view, label: View of purchase orders, default: DirectOrder_SAP_updatedRange}
  receipts_view: {<<: *view, label: View of receipts, default: Receipt_SAP_updatedRange}
  invoices_view: {<<: *view, label: View of invoices, default: Invoice_SAP_updatedRange}
  payments_view: {<<: *view, label: View of payment transactions, default: PaymentTransaction_SAP_updatedRange}
  password_adapter:
    label: Password adapter
    help_text: Only for approving. It is that of your users, and ThirdPartyUser is for those from outside.
    default: PasswordAdapter1
    secret: false
headers: {accept: application/json}
auth:
  type: oauth2_client_credentials
  label: Developer portal application
  token_url: https://{{token_host}}/v2/oauth/token
  token_params: {grant_type: openapi_2lo}
  client_auth: basic_raw
  headers: {apikey: "{{api_key}}"}
# Each API has its own four limits, and says nothing of when one starts again.
rate_limit:
  windows:
    - {limit: headers.`x-ratelimit-limit-day`, remaining: headers.`x-ratelimit-remaining-day`, reset: 86400 - $floor($millis() / 1000) % 86400}
    - {limit: headers.`x-ratelimit-limit-hour`, remaining: headers.`x-ratelimit-remaining-hour`, reset: 3600 - $floor($millis() / 1000) % 3600}
    - {limit: headers.`x-ratelimit-limit-minute`, remaining: headers.`x-ratelimit-remaining-minute`, reset: 60 - $floor($millis() / 1000) % 60}
    - {limit: headers.`x-ratelimit-limit-second`, remaining: headers.`x-ratelimit-remaining-second`, reset: "1"}
error: |
  status >= 400 ? $firstNonEmpty(body.errorMsg, body.error.message, body.message) : body.errorMsg
health:
  - {path: /procurement-reporting-view-management/v2/prod/viewTemplates, query: &realm {realm: "{{realm}}"}}
  - {path: /approval/v2/prod/pendingApprovables, query: {<<: *realm, $top: 1}}
  - {method: POST, path: /supplierdatapagination/v4/prod/vendorDataRequests, query: {<<: *realm, $top: 1}, body: {outputFormat: JSON}}
  - {path: /mds-search/v1/prod/entities/generalledgers, query: {$top: 1}, headers: &master_data {x-realm: "{{realm}}", accept-language: en}}

resources:
  views:
    description: The records of a view template, from the Operational Reporting API for Procurement.
    tags: [procurement, reports]
    list:
      path: /procurement-reporting-details/v2/prod/views/{{query.view}}
      query: *realm
      response_path: Records
      pagination: {type: cursor, cursor_param: pageToken, cursor_path: PageToken, id_path: UniqueName}
      description: List the records of a view.
      query_schema:
        type: object
        required: [view]
        properties:
          view: &text {type: string}
          filters: {type: string, description: 'JSON, such as {"createdDateFrom": "2027-01-01T00:00:00Z", "createdDateTo": "2027-01-31T00:00:00Z"}.'}
  # Ariba takes a period of at most 31 days. This walks a longer one, 30 days at a time.
  changes:
    list: &changes
      path: /procurement-reporting-details/v2/prod/views/{{query.view}}
      query: *realm
      response_path: Records
      pagination:
        type: dynamic
        id_path: UniqueName
        first: |
          {"query": {"from": null, "to": null, "filters": $string({
            "updatedDateFrom": query.from,
            "updatedDateTo": $fromMillis($min([$toMillis(query.from) + 2592000000, $toMillis(query.to)]), "[Y0001]-[M01]-[D01]T[H01]:[m01]:[s01]Z")
          })}}
        next: |
          (
            $end := function($start) {
              $fromMillis($min([$toMillis($start) + 2592000000, $toMillis(query.to)]), "[Y0001]-[M01]-[D01]T[H01]:[m01]:[s01]Z")
            };
            $start := $match(previous.query.filters & "", /[0-9-]+T[0-9:]+Z/)[0].match ?? query.from;
            $from := body.PageToken ? $start : $end($start);
            body.PageToken or $from < query.to ? {"query": {
              "from": null, "to": null, "filters": $string({"updatedDateFrom": $from, "updatedDateTo": $end($from)}),
              "pageToken": body.PageToken ? body.PageToken
            }}
          )
  # One receipt covers a whole order, and has an item for each of its lines, received or not.
  receipt_items:
    list:
      <<: *changes
      response_transform: |
        body[$type(Records) = "array"].{"PageToken": PageToken, "Records": [Records.(
          $receipt := $sift($, function($value, $name) { $name != "ReceiptItems" });
          $exists(ReceiptItems) ? ReceiptItems[NumberAccepted or AmountAccepted.Amount].$merge([
            $receipt, {"UniqueName": $receipt.UniqueName & ":" & NumberInCollection, "ReceiptItem": $}
          ]) : $receipt
        )]}
  view_templates:
    description: The fields and filters of each view.
    tags: [metadata]
    list:
      path: /procurement-reporting-view-management/v2/prod/viewTemplates
      query: *realm
      response_path: Records
      pagination: {type: cursor, cursor_param: pageToken, cursor_path: PageToken, id_path: viewTemplateName}
      description: List view templates.
      query_schema: {type: object, properties: {documentType: *text, status: {enum: [published, draft]}}}
    get: {path: "/procurement-reporting-view-management/v2/prod/viewTemplates/{{id}}", query: *realm, description: Get a view template by its name.}
    create:
      method: POST
      path: /procurement-reporting-view-management/v2/prod/viewTemplates/{{body.viewTemplateName}}
      query: *realm
      description: Create a view template.
      body_schema:
        type: object
        required: [viewTemplateName, documentType]
        properties:
          viewTemplateName: *text
          documentType: {type: string, description: "Such as Requisition, DirectOrder, ERPOrder or Invoice."}
          status: {enum: [published, draft]}
          selectAttributes: {type: array, items: *text}
          filterExpressions: {type: array, items: {type: object, properties: {name: *text, field: *text, op: *text}}}
  approvables:
    description: Requisitions and invoices in approval, from the Document Approval API.
    tags: [procurement, approvals]
    list:
      path: /approval/v2/prod/pendingApprovables
      query: *realm
      response_path: value
      pagination: {type: offset, offset_param: $skip, limit_param: $top, max_limit: 100, default_limit: 100, short_page_ends: true}
      description: List the approvals that are awaited.
      query_schema: {type: object, properties: {$filter: {type: string, description: "Such as `user eq 'ann'` or `approvableType eq 'invoices'`."}}}
    get:
      path: /approval/v2/prod/{{query.type}}/{{id}}
      query: *realm
      description: Get a requisition or an invoice, with its lines and approvers.
      query_schema: {type: object, required: [type], properties: {type: &approvable_type {enum: [requisitions, invoices, userprofiles]}}}
    decide:
      method: PATCH
      path: /approval/v2/prod/{{body.type}}/{{body.id}}
      query: {<<: *realm, user: "{{body.user}}", passwordadapter: "{{password_adapter}}"}
      body: {state: "{{body.state}}", comment: "{{body.comment?:}}"}
      description: Approve or deny a document in a user's name.
      body_schema:
        type: object
        required: [type, id, user, state]
        properties:
          type: *approvable_type
          id: *text
          user: *text
          state: {enum: [Approved, Denied]}
          comment: {type: object, properties: {text: *text, visibleToSupplier: {enum: ["true", "false"]}}}
  suppliers:
    description: Suppliers, from the Supplier Data API With Pagination.
    tags: [procurement, suppliers]
    list:
      <<: &suppliers {method: POST, path: /supplierdatapagination/v4/prod/vendorDataRequests, query: *realm}
      body: {outputFormat: JSON, withQuestionnaire: false}
      # The token of the next page comes as the last item of the list.
      response_transform: '$type(body) = "array" ? {"next": body[-1].nextToken, "suppliers": [body[$exists(`SM Vendor ID`)]]}'
      response_path: suppliers
      pagination: {type: cursor, cursor_param: $skip, cursor_path: next, id_path: [SM Vendor ID]}
      description: List suppliers.
      query_schema:
        type: object
        properties: {$filter: {type: string, description: "Such as `updatedDateFrom ge 2027-01-01T00:00:00Z and updatedDateTo le 2027-02-01T00:00:00Z`."}}
    get:
      <<: *suppliers
      body: {outputFormat: JSON, withQuestionnaire: false, smVendorIds: ["{{id}}"]}
      response_path: "0"
      description: Get a supplier by its SM vendor id.
  master_data:
    description: Reference data, from the Master Data Retrieval API for Procurement.
    tags: [procurement, metadata]
    list:
      path: /mds-search/v1/prod/entities/{{query.entity}}
      headers: *master_data
      pagination: {type: offset, offset_param: $skip, limit_param: $top, max_limit: 100, default_limit: 100}
      description: List the records of an entity.
      query_schema:
        type: object
        required: [entity]
        properties: {entity: {type: string, description: "Such as generalledgers, costcenters, companycodes or users."}, $filter: *text}

# A view gives a nested field either nested or under a dotted name, so both are read.
unified:
  accounting:
    requisitions:
      list:
        <<: &changed
          resource: changes
          query_schema:
            type: object
            required: [updated_at]
            properties:
              updated_at:
                type: object
                description: Ariba lists only what changed in a period. Each 30 days of it cost at least one call.
                properties: {gte: &time {type: string, format: date-time}, lte: *time}
          # The period ends where the first page found it, and leaves out the second at which it starts.
          reuse_request: true
        query_mapping:
          view: context.requisitions_view
          <<: &period
            from: |
              $exists(query.updated_at.gte)
                ? $fromMillis($toMillis($convertDate(query.updated_at.gte)) - 1000, "[Y0001]-[M01]-[D01]T[H01]:[m01]:[s01]Z")
                : $error("`updated_at[gte]` is required")
            to: {from: "query.updated_at.lte ?? $now()", format: {convert_date: {to: "%Y-%m-%dT%H:%M:%SZ", to_zone: UTC}}}
        response_mapping:
          <<: &document
            id: UniqueName
            currency: TotalCost.Currency.UniqueName
            total: {from: TotalCost.Amount, format: string}
            created_at: {from: "$firstNonEmpty(TimeCreated, CreateDate)", format: datetime}
            updated_at: {from: "$firstNonEmpty(TimeUpdated, LastModified)", format: datetime}
            custom_fields: {from: '$sift($, function($value, $name) { $contains($name, /^(cus|arb)_/) })', default: {}}
          # A denied requisition is back with its preparer, who may submit it again.
          status: |
            StatusString in ["Composing", "Denied"] ? "draft"
              : StatusString in ["Submitted", "Collaborating", "Collaboration Completed"] ? "pending_approval"
              : StatusString in ["Approved", "Ordering"] ? "approved"
              : StatusString in ["Ordered", "Receiving"] ? "ordered"
              : StatusString = "Received" ? "received"
              : StatusString in ["Canceling", "Canceled"] ? "cancelled"
              : StatusString ? "other"
          requester: &requester 'Requester[UniqueName].{"id": UniqueName, "name": Name}'
          memo: Name
          line_items:
            from: LineItems
            fields:
              <<: &line
                id: {from: "$firstNonEmpty(NumberInCollection, InvoiceLineNumber)", format: string}
                description: Description.Description ?? `Description.Description`
                quantity: {from: Quantity, format: string}
                unit_price: {from: (Description.Price ?? `Description.Price`).Amount, format: string}
                total: {from: Amount.Amount, format: string}
                item.id: Description.SupplierPartNumber ?? `Description.SupplierPartNumber`
                account: |
                  (
                    $splits := [Accountings.SplitAccountings, `Accountings.SplitAccountings`, SplitAccountings][$boolean($)];
                    $count($splits) = 1 ? $splits.GeneralLedger[UniqueName]
                      .{"id": (CompanyCode.UniqueName ? CompanyCode.UniqueName & ":") & UniqueName, "name": GeneralLedgerDescription}
                  )
                allocations: |
                  (
                    $splits := [Accountings.SplitAccountings, `Accountings.SplitAccountings`, SplitAccountings][$boolean($)];
                    $text := function($number) { $type($number) in ["number", "string"] ? $string($number) };
                    $count($splits) > 1 ? $splits.{
                      "id": $text(NumberInCollection), "percent": $text(Percentage), "amount": $text(Amount.Amount),
                      "account": GeneralLedger[UniqueName]
                        .{"id": (CompanyCode.UniqueName ? CompanyCode.UniqueName & ":") & UniqueName, "name": GeneralLedgerDescription}
                    }
                  )
                date: {from: NeedBy, format: date}
              supplier: &supplier 'Supplier[UniqueName].{"id": UniqueName, "name": Name}'
              purchase_order.name: OrderID
              purchase_order_line_id: {from: "NumberOnPO ? NumberOnPO", format: string}
          submitted_at: {from: SubmitDate, format: datetime}

    purchase_orders:
      list:
        <<: *changed
        query_mapping: {view: context.orders_view, <<: *period}
        response_mapping:
          <<: *document
          number: $firstNonEmpty(OrderID, UniqueName)
          # A change makes a new version, with an id of its own, and replaces the one before.
          status: |
            StatusString in ["Canceling", "Canceled", "Rejected"] ? "cancelled"
              : NextVersion.UniqueName or StatusString in ["Received", "Closed"] ? "closed"
              : StatusString = "Composing" ? "draft"
              : StatusString = "Submitted" ? "pending_approval"
              : StatusString in ["Approved", "Ordering", "Ordered", "Confirming", "Confirmed", "Shipping", "Shipped", "Receiving"] ? "open"
              : StatusString ? "other"
          supplier: *supplier
          requisition.id: Requisition.UniqueName ?? (LineItems.Requisition.UniqueName)[0]
          requester: *requester
          issue_date: {from: OrderedDate, format: date}
          memo: Name
          line_items: {from: LineItems, fields: *line}

    # Unconfirmed: the fields of receipts and payments.
    receipts:
      list:
        <<: *changed
        resource: receipt_items
        query_mapping: {view: context.receipts_view, <<: *period}
        # Ariba opens an empty receipt with every order.
        filter: $not(StatusString = "Composing")
        response_mapping:
          <<: *document
          type: {default: receipt}
          status:
            from: StatusString
            translate: [[null, null], [Submitted, pending_approval], [Approved, received], [Denied, void], [Canceled, void], [ANY, other]]
          purchase_order: 'Order[UniqueName].{"id": UniqueName, "name": OrderID}'
          purchase_order_line_id: {from: ReceiptItem.LineItem.NumberInCollection, format: string}
          quantity: {from: ReceiptItem.NumberAccepted, format: string}
          total: {from: ReceiptItem.AmountAccepted.Amount, format: string}
          currency: $firstNonEmpty(ReceiptItem.AmountAccepted.Currency.UniqueName, TotalCost.Currency.UniqueName)
          date: {from: "$firstNonEmpty(Date, ApprovedDate)", format: date}

    invoices:
      list:
        <<: *changed
        query_mapping: {view: context.invoices_view, <<: *period}
        response_mapping:
          <<: *document
          number: InvoiceNumber
          type: {default: payable}
          document_type:
            from: InvoicePurpose
            translate: [[BLANK, invoice], [standard, invoice], [creditMemo, credit_note], [lineLevelCreditMemo, credit_note], [ANY, other]]
          # A loaded invoice has yet to be matched with its order.
          status: |
            (
              $status := $firstNonEmpty(InvoiceStatusString, StatusString);
              $status = "Composing" ? "draft"
                : $status in ["Submitted", "Loaded", "Reconciling", "Approving"] ? "pending_approval"
                : $status in ["Approved", "Reconciled", "Paying"] ? "open"
                : $status = "Paid" ? "paid"
                : $status = "On Hold" ? "on_hold"
                : $status in ["Denied", "Rejecting", "Rejected"] ? "rejected"
                : $status in ["Canceling", "Canceled"] ? "void"
                : $status ? "other"
            )
          purchase_orders: {from: "[$distinct([Order.UniqueName, LineItems.Order.UniqueName])[$boolean($)]]", fields: {id: $}}
          contact.id: Supplier.UniqueName
          contact.name: $firstNonEmpty(Supplier.Name, SupplierName)
          issue_date: {from: InvoiceDate, format: date}
          due_date: {from: ScheduledPaymentDate, format: date}
          currency: $firstNonEmpty(TotalInvoiced.Currency.UniqueName, TotalCost.Currency.UniqueName)
          tax: {from: TotalTax.Amount, format: string}
          total: {from: "$firstNonEmpty(TotalInvoiced.Amount, TotalCost.Amount)", format: string}
          line_items:
            from: LineItems
            fields:
              <<: *line
              purchase_order.id: Order.UniqueName
              purchase_order_line_id: {from: OrderLineItem.NumberInCollection, format: string}

    payments:
      list:
        <<: *changed
        query_mapping: {view: context.payments_view, <<: *period}
        response_mapping:
          <<: *document
          number: {from: PaymentNumber, format: string}
          type: {default: payable}
          status: |
            StatusString in ["Composing", "Created"] ? "draft"
              : StatusString in ["Submitted", "Approved", "Sending", "Sent", "Paying"] ? "pending"
              : StatusString in ["Paid", "Cleared"] ? "paid"
              : StatusString in ["Failed", "Denied", "Rejected"] ? "failed"
              : StatusString in ["Canceling", "Canceled", "Voided"] ? "void"
              : StatusString ? "other"
          contact: *supplier
          date: {from: PaymentDate, format: date}
          currency: NetAmount.Currency.UniqueName
          total: {from: NetAmount.Amount, format: string}
          allocations:
            from: LineItems
            fields:
              document.number: SupplierPayableReferenceNumber
              document.type: {default: invoice}
              amount: {from: NetAmount.Amount, format: string}
              currency: NetAmount.Currency.UniqueName

    # An awaited approval has no id in Ariba. This one is the document's type and id, and the approver.
    approvals:
      list:
        resource: approvables
        query_schema:
          type: object
          properties:
            status: {type: string, enum: [pending], description: Ariba lists only the approvals that are awaited.}
            document_type: {type: string, enum: [requisition, invoice]}
            document_id: *text
        query_mapping:
          $filter: |
            $exists(query.document_type) ? "approvableType eq '" & query.document_type & "s'"
        filter: ($query.status ?? "pending") = "pending" and ($not($exists($query.document_id)) or approvableUniqueName = $query.document_id)
        response_mapping:
          id: approvableType & ":" & approvableUniqueName & ":" & approver
          status: {default: pending}
          document.id: approvableUniqueName
          document.type: &document_type {from: approvableType, translate: [[null, null], [requisitions, requisition], [invoices, invoice], [ANY, other]]}
          approver.id: approver
          created_at: {from: assignedDate, format: datetime}
          custom_fields: &none {default: {}}
      approve: &decide
        resource: approvables
        method: decide
        body_schema:
          type: object
          required: [id]
          properties:
            id: *text
            note: *text
            approver: {type: object, properties: {id: *text}, description: "The user who decides, where the approval awaits a group."}
        before:
          - &approval
            name: approval
            expression: '$match(body.id & "", /^(requisitions|invoices|userprofiles):([^:]+):(.+)$/).groups'
          - {name: state, expression: '"Approved"'}
        request_body_mapping: |
          $exists(steps.approval) ? {
            "type": steps.approval[0], "id": steps.approval[1], "user": body.approver.id ?? steps.approval[2], "state": steps.state,
            "comment": body.note ? {"text": body.note, "visibleToSupplier": "false"}
          } : $error("`id` must be that of an approval in the list")
        # Ariba answers with nothing.
        after: [{name: response, expression: '{"approvableType": steps.approval[0], "approvableUniqueName": steps.approval[1], "state": steps.state}'}]
        response_mapping:
          id: $body.id
          status: {from: state, translate: [[Approved, approved], [Denied, rejected]]}
          document.id: approvableUniqueName
          document.type: *document_type
          note: $body.note
          custom_fields: *none
      reject: {<<: *decide, before: [*approval, {name: state, expression: '"Denied"'}]}

    # A document names its supplier by the id in the ERP system, which is the `number` here.
    contacts:
      list:
        resource: suppliers
        query_schema: {type: object, properties: {type: {type: string, enum: [vendor]}, updated_at: {type: object, properties: {gte: *time}}}}
        query_mapping:
          $filter: |
            $exists(query.updated_at) ? (
              $form := {"to": "%Y-%m-%dT%H:%M:%SZ", "to_zone": "UTC"};
              "updatedDateFrom ge " & $convertDate(query.updated_at.gte, $form) & " and updatedDateTo le " & $convertDate($now(), $form)
            )
        reuse_request: true
        filter: ($query.type ?? "vendor") = "vendor"
        response_mapping: &contact
          id: "`SM Vendor ID`"
          number: "`ERP Vendor ID`"
          name: "`Supplier Name`"
          type: {default: vendor}
          # Unconfirmed: how a block and a time are written.
          status: '$lowercase(`Blocked Status` & "") in ["true", "yes", "y", "x", "blocked"] ? "inactive" : "active"'
          email: "`Primary contact email`"
          address.street: '$join([`Address - Line1`, `Address - Line2`, `Address - Line3`][$boolean($)], "\n")'
          address.city: "`Address - City`"
          address.state: "`Address - Region Code`"
          address.postal_code: "`Address - Postal Code`"
          address.country: "`Address - Country Code`"
          created_at: {from: '`Record Created Date`[$contains($string($), /^[0-9]{4}-|^[0-9]{10,13}$/)]', format: datetime}
          updated_at: {from: '`Last Update Date`[$contains($string($), /^[0-9]{4}-|^[0-9]{10,13}$/)]', format: datetime}
          custom_fields: *none
      get: {resource: suppliers, response_mapping: *contact}

    # An account's number is unique only within a company code. Unconfirmed: the fields.
    accounts:
      list:
        resource: master_data
        query_mapping: {entity: {default: generalledgers}}
        response_mapping:
          id: '($company := CompanyCode.UniqueName ?? CompanyCode; ($type($company) = "string" ? $company & ":") & UniqueName)'
          number: UniqueName
          name: $firstNonEmpty(GeneralLedgerDescription_en, GeneralLedgerDescription)
          status: {from: Active, format: boolean, translate: [[true, active], [false, inactive]]}
          custom_fields: *none
