//! What to tell an author who wrote a name that does not exist.

/// Advice for an unknown name: the known one that is close to it, or else all of them.
pub fn suggest<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let unknown: String = unknown.to_lowercase().chars().take(64).collect();
    let closest = known
        .iter()
        .map(|name| (strsim::damerau_levenshtein(&unknown, &name.to_lowercase()), name))
        .min();
    match closest {
        Some((distance, name)) if distance <= (name.len() / 3).max(1) => {
            format!("did you mean `{name}`?")
        }
        Some(_) => format!("expected one of: {}", known.join(", ")),
        None => "there are none".to_owned(),
    }
}
