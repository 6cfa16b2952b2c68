# An integration file for a made-up help desk that answers in XML:
#
#   <h:cases xmlns:h="urn:example:helpdesk">
#     <h:case id="7">
#       <h:subject>Printer</h:subject>
#       <h:person role="assignee">Sample Agent</h:person>
#       <h:comment date="2027-01-31T09:00:00+01:00">Any news?</h:comment>
#     </h:case>
#   </h:cases>
#
# A path works the same on one element as on many, so a case may have any number of each.
name: helpdesk
base_url: https://helpdesk.example.com
fields:
  api_key: {label: API key, secret: true}
auth: {type: header, headers: {x-api-key: "{{api_key}}"}}
resources:
  cases:
    list: {path: /cases, response_format: xml, response_path: cases.case}
unified:
  support:
    cases:
      list:
        response_mapping:
          id: response.`@id`
          subject: response.subject
          assignee: response.person[`@role` = "assignee"].`#text`
          # Dates with different offsets do not sort as text.
          latest_comment: (response.comment^(>$toMillis(`@date`)))[0].`#text`
