# An override of `shopify` that makes an order edit one call:
#
#   PATCH /unified/commerce/orders/1001   {"lines": [{"sku": "MUG", "quantity": 3}]}
#
# Shopify takes three kinds of call: one begins the edit and gives each line an id, one for each
# line changes it, and one commits. If a step fails, the edit is never committed.
unified_model_override:
  commerce:
    orders:
      update:
        before:
          - name: edit
            request: {resource: order_edits, method: begin, body: {id: "gid://shopify/Order/{{id}}"}}
          - name: changes
            expression: |
              body.lines.(
                $wanted := $;
                $line := $steps.edit.lineItems.nodes[sku = $wanted.sku][0];
                $exists($line)
                  ? {"id": $steps.edit.id, "lineItemId": $line.id, "quantity": quantity}
                  : $error("the order has no line with the SKU " & sku)
              )
          - name: lines
            request: {resource: order_edits, method: set_quantity, loop_on: steps.changes, body: item}
        resource: order_edits
        method: commit
        request_body_mapping: {id: steps.edit.id}
        response_mapping: {id: $id, lines: "$steps.lines[]"}
