//! Names for the file, made from a document's words.

/// `text` in snake case, with only ASCII letters and digits. Of a long one, the end is kept.
pub fn snake_case(text: &str) -> String {
    let mut spaced = String::new();
    for (before, c) in [' '].into_iter().chain(text.chars()).zip(text.chars()) {
        if c.is_ascii_uppercase() && before.is_ascii_lowercase() {
            spaced.push(' ');
        }
        spaced.push(if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { ' ' });
    }
    let name = spaced.split_whitespace().collect::<Vec<_>>().join("_");
    name[name.len().saturating_sub(MAX_NAME)..].trim_start_matches('_').to_owned()
}

/// The same, or `fallback` if nothing is left.
pub fn snake_case_or(text: &str, fallback: &str) -> String {
    Some(snake_case(text)).filter(|name| !name.is_empty()).unwrap_or_else(|| fallback.to_owned())
}

/// `name`, or else the first of `name_2`, `name_3` and so on that is free.
pub fn unique(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{name}_{number}"));
    [name.to_owned()].into_iter().chain(numbered).find(|it| !is_taken(it)).unwrap_or_default()
}

/// Whether a header or a parameter can have this name.
pub fn is_parameter_name(name: &str) -> bool {
    (1..=MAX_NAME).contains(&name.len()) && name.bytes().all(|byte| byte.is_ascii_graphic())
}

/// Leaves room for a prefix and a number within the 100 characters of a name.
const MAX_NAME: usize = 80;
