mode: enforce
allow:
  - resource: hris/employees
    integration: [bamboohr, workday]
    methods: [list, get]
    fields: [id, first_name, work_email, department.name]
    hash: [employee_number]
    where: employment_status = "active"
  - path: /reports/*
    http_methods: [GET]
  - events: ["bamboohr:*"]
