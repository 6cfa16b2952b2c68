//! Mistakes in a file's `form` are found when it is loaded.

use culvert_config::Integration;

#[test]
fn a_bad_form_is_refused_with_its_line_and_cause() {
    for (field, cause) in [
        ("{name: api_key, type: text}", "a form cannot write"),
        ("{name: region, type: text}", "a form cannot write"),
        ("{name: pin_code, type: text}", "an earlier field"),
        ("{name: a.b, type: text}", "is not a name"),
        ("{name: a, type: multiselect}", "multi_select"),
        ("{name: a, type: text, lable: A}", "`label`"),
        ("{name: a, type: text, depends_on: [a]}", "only on those above"),
        ("{name: a, type: text, depends_on: pincode}", "pin_code"),
        ("{name: a, type: single_select}", "needs a `data_source`"),
        ("{name: a, type: single_select, data_source: {resource: team}}", "teams"),
        (
            "{name: a, type: single_select, data_source: {type: unified, resource: teams}}",
            "model/resource",
        ),
        (
            "{name: a, type: single_select, data_source: {resource: teams, method: delete}}",
            "only reads",
        ),
        (
            "{name: a, type: single_select, data_source: {resource: teams, query: {q: '{{pin_code}}'}}}",
            "is a secret",
        ),
        ("{name: a, type: text, default: '{{api_key}}'}", "is a secret"),
    ] {
        let file = format!(
            "name: acme
base_url: https://{{{{region}}}}.acme.example
auth: {{type: bearer, token: '{{{{api_key}}}}'}}
resources: {{teams: {{list: {{path: /teams}}}}}}
form:
  config:
    fields:
      - {{name: pin_code, type: password}}
      - {field}"
        );
        let error = Integration::from_file("acme.yaml", file.as_bytes()).unwrap_err().to_string();
        assert!(error.starts_with("acme.yaml:9") && error.contains(cause), "{field}: {error}");
    }
}
