//! A form's answers: from what a browser sent to what a context may hold. No IO.

use culvert_config::form::{DataSource, Form, FormField, Kind};
use culvert_config::path::{Path, find};
use culvert_config::template::Values;
use serde::Serialize;
use serde_json::{Map, Value, json};
use utoipa::ToSchema;

use super::error::{Problem, REQUIRED, TOO_LONG};
use crate::store::account::AccountSecrets;

/// An option of a select: all of a provider's record that the page sees.
#[derive(Serialize, ToSchema)]
#[schema(as = ConnectOption)]
pub struct Choice {
    value: Value,
    label: String,
    #[serde(rename = "subText", skip_serializing_if = "Option::is_none")]
    sub_text: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    parent: Option<String>,
}

/// The answers to a form.
pub struct Answers {
    /// Those that were given. A field that is blank or waiting has none.
    pub given: AccountSecrets,
    /// The secret fields that were left blank, and so keep what is stored.
    pub kept: Vec<String>,
    pub problems: Vec<Problem>,
}

impl Choice {
    pub fn plain(value: Value, label: String) -> Self {
        Self { value, label, sub_text: None, parent: None }
    }

    /// The option of `record`, unless it has no value.
    pub fn new(source: &DataSource, record: &Value) -> Option<Self> {
        let text = |path: &Path| {
            find(record, path).and_then(text_of).filter(|text| !text.trim().is_empty())
        };
        let key = text(&source.value)?;
        // A browser's numbers are doubles, which would change the digits of a long id.
        let number =
            find(record, &source.value)?.as_i64().filter(|number| number.unsigned_abs() < 1 << 53);
        Some(Self {
            label: shorten(&text(&source.label).unwrap_or_else(|| key.clone())),
            value: number.map_or_else(|| key.into(), Value::from),
            sub_text: source.sub_text.as_ref().and_then(text).as_deref().map(shorten),
            parent: source.parent.as_ref().and_then(text),
        })
    }
}

impl Answers {
    /// Reads what was `sent` for an account that has `stored`, of which `public` is no secret.
    pub fn read(
        form: &Form,
        sent: &AccountSecrets,
        stored: &AccountSecrets,
        public: &Map<String, Value>,
    ) -> Self {
        let mut answers =
            Self { given: AccountSecrets::default(), kept: Vec::new(), problems: Vec::new() };
        let is_asked =
            |name: &String| form.fields.get(name).is_some_and(|field| field.kind != Kind::Hidden);
        if !sent.keys().all(is_asked) {
            answers.problems.push(Problem::out_of_date());
        }
        for (name, field) in &form.fields {
            if !field.depends_on.iter().all(|other| answers.has(other)) {
                continue;
            }
            let answer = match (field.kind, &field.default) {
                (Kind::Hidden, Some(default)) => {
                    let known = answers.over(form, public);
                    Ok(default.render(Values::new(&known, &[])).ok().flatten().unwrap_or_default())
                }
                (Kind::Hidden, None) => Ok(public.get(name).cloned().unwrap_or_default()),
                _ => read_one(field, sent.get(name).unwrap_or(&Value::Null)),
            };
            match answer {
                Ok(Value::Null) if stored.contains_key(name) && !public.contains_key(name) => {
                    answers.kept.push(name.clone())
                }
                Ok(Value::Null | Value::Bool(false))
                    if field.required && field.kind != Kind::Hidden =>
                {
                    answers.problems.push(Problem::with(name, REQUIRED));
                }
                Ok(Value::Null) => {}
                Ok(value) => drop(answers.given.insert(name.clone(), value)),
                Err(message) => answers.problems.push(Problem::with(name, message)),
            }
        }
        answers
    }

    /// What a form's templates read: the `public` context, with these answers in place of earlier ones.
    pub fn over(&self, form: &Form, public: &Map<String, Value>) -> AccountSecrets {
        let mut known = AccountSecrets(public.clone());
        known.retain(|name, _| !form.fields.contains_key(name));
        known.extend(self.given.0.clone());
        known
    }

    /// Whether the fields that wait for the field `name` may go ahead.
    pub fn has(&self, name: &str) -> bool {
        self.given.get(name).is_some_and(|value| *value != false)
            || self.kept.iter().any(|kept| kept == name)
    }
}

/// `value` as the answer of `field`, or what is wrong with it. Null is no answer.
pub fn read_one(field: &FormField, value: &Value) -> Result<Value, &'static str> {
    match (field.kind, value) {
        (Kind::Checkbox, Value::Null) => Ok(false.into()),
        (_, Value::Null) => Ok(Value::Null),
        (Kind::Checkbox, Value::Bool(_)) => Ok(value.clone()),
        (Kind::Text | Kind::Password, _) => match text_of(value).ok_or(UNFIT)?.trim() {
            "" => Ok(Value::Null),
            text if text.len() > MAX_TEXT_BYTES => Err(TOO_LONG),
            text => Ok(text.into()),
        },
        (Kind::SingleSelect, _) => chosen(field, value),
        (Kind::MultiSelect, Value::Array(items)) => match items.len() {
            0 => Ok(Value::Null),
            1..=MAX_CHOSEN => items.iter().map(|item| chosen(field, item)).collect(),
            _ => Err("Too many are selected."),
        },
        _ => Err(UNFIT),
    }
}

/// Text, or a number as text.
pub fn text_of(value: &Value) -> Option<String> {
    value.as_str().map(String::from).or_else(|| value.as_number().map(ToString::to_string))
}

/// An option as it is saved. A bare value is read too, since a transform may have saved only that.
fn chosen(field: &FormField, option: &Value) -> Result<Value, &'static str> {
    let value = option.get("value").unwrap_or(option);
    let key =
        text_of(value).filter(|key| (1..=MAX_TEXT_BYTES).contains(&key.len())).ok_or(UNFIT)?;
    if field.source.is_some() {
        let label = option.get("label").and_then(Value::as_str).unwrap_or(&key);
        return Ok(json!({"value": value, "label": shorten(label)}));
    }
    let known =
        field.fixed.iter().find(|(known, _)| text_of(known).is_some_and(|known| known == key));
    known.map(|(value, label)| json!({"value": value, "label": label})).ok_or(UNFIT)
}

fn shorten(text: &str) -> String {
    text.chars().take(MAX_LABEL_CHARACTERS).collect()
}

/// The context is opened for every call, so it must stay small.
pub const MAX_CHOSEN: usize = 5000;
const MAX_TEXT_BYTES: usize = 8 * 1024;
const MAX_LABEL_CHARACTERS: usize = 200;
const UNFIT: &str = "This is not an answer that this field takes.";
