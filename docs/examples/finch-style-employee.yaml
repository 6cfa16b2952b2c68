# An override that makes `hris/employees` look like a directory in Finch's style, for code that
# was written against it. It reshapes the unified record, so it serves any HR provider.
unified_model_override:
  hris:
    employees:
      list:
        reshape: |
          response.{
            "id": id,
            "first_name": first_name,
            "middle_name": null,
            "last_name": last_name,
            "manager": manager.id ? {"id": manager.id} : null,
            "department": department.name ? {"name": department.name} : null,
            "is_active": employment_status = "active"
          }
        envelope:
          result: individuals
          result_count: paging.count
          next_cursor: paging.next_cursor
