# An override that makes `hris/employees` page and look as a list does in Merge's style: `results`
# and `next` in the reply, `cursor` and `page_size` in the query.
unified_model_override:
  hris:
    employees:
      list:
        reshape: |
          response.{
            "id": id,
            "remote_id": id,
            "first_name": first_name,
            "last_name": last_name,
            "work_email": work_email,
            "manager": manager.id ? manager.id : null,
            "employment_status": employment_status = "active" ? "ACTIVE" : "INACTIVE"
          }
        envelope:
          result: results
          next_cursor: next
          result_count: null
          extra: {previous: null}
          cursor_param: cursor
          limit_param: page_size
