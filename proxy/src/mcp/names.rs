//! The names of tools and of their arguments, as models' APIs take them: at most 64 characters.

use std::collections::HashSet;

use xxhash_rust::xxh3::xxh3_64;

/// Gives each tool of an integration a name of its own.
pub struct Names {
    integration: String,
    taken: HashSet<String>,
}

impl Names {
    pub fn new(integration: &str) -> Self {
        Self { integration: snake_case(integration), taken: HashSet::new() }
    }

    /// The name of `method` of `resource`. One that is too long, or taken, ends in a hash.
    pub fn next(&mut self, resource: &str, method: &str) -> String {
        let (integration, many) = (&self.integration, snake_case(resource));
        let one = singular(&many);
        let name = match method {
            "list" => format!("list_all_{integration}_{many}"),
            "get" => format!("get_single_{integration}_{one}_by_id"),
            "create" => format!("create_a_{integration}_{one}"),
            "update" | "delete" => format!("{method}_a_{integration}_{one}_by_id"),
            _ => format!("{integration}_{many}_{}", snake_case(method)),
        };
        claim(&name, &format!("{resource}/{method}"), &mut self.taken)
    }

    /// The name to list a tool by. Gemini takes none that starts with a digit.
    pub fn listed(&mut self, name: &str) -> String {
        match name.starts_with(|first: char| first.is_ascii_digit()) {
            true => claim(&format!("_{name}"), name, &mut self.taken),
            false => name.to_owned(),
        }
    }
}

/// Whether Claude's API takes `name` for an argument.
pub fn is_argument_name(name: &str) -> bool {
    (1..=MAX_LENGTH).contains(&name.len()) && name.chars().all(is_argument_character)
}

/// A name in place of one that is refused: `filter` for `$filter`, `page_size` for `page[size]`.
pub fn argument_name(refused: &str, taken: &mut HashSet<String>) -> String {
    let words = refused.split(|it| !is_argument_character(it)).filter(|word| !word.is_empty());
    claim(&words.collect::<Vec<_>>().join("_"), refused, taken)
}

fn is_argument_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || "_.-".contains(character)
}

/// Takes `wanted`. If that is empty, too long or taken, its start gets a hash of `origin`.
fn claim(wanted: &str, origin: &str, taken: &mut HashSet<String>) -> String {
    let (mut name, mut hash) = (wanted.to_owned(), xxh3_64(origin.as_bytes()) as u32);
    while !(1..=MAX_LENGTH).contains(&name.len()) || !taken.insert(name.clone()) {
        name = format!("{wanted:.*}_{hash:08x}", MAX_LENGTH - 9);
        hash = hash.wrapping_add(1);
    }
    name
}

fn snake_case(name: &str) -> String {
    let (mut snake, mut previous) = (String::new(), '_');
    for letter in name.chars() {
        if letter.is_ascii_uppercase() && previous.is_ascii_lowercase() {
            snake.push('_');
        }
        snake.push(if letter.is_ascii_alphanumeric() { letter.to_ascii_lowercase() } else { '_' });
        previous = letter;
    }
    snake
}

fn singular(noun: &str) -> String {
    let replace =
        |(plural, one): &(&str, &str)| Some(format!("{}{one}", noun.strip_suffix(plural)?));
    ENDINGS.iter().find_map(replace).unwrap_or_else(|| noun.to_owned())
}

const MAX_LENGTH: usize = 64;

/// Plural endings with their singulars. The first that fits is used.
const ENDINGS: [(&str, &str); 20] = [
    ("people", "person"),
    ("children", "child"),
    ("series", "series"),
    ("news", "news"),
    ("aliases", "alias"),
    ("analyses", "analysis"),
    ("caches", "cache"),
    ("ouses", "ouse"),
    ("auses", "ause"),
    ("uses", "us"),
    ("sses", "ss"),
    ("ches", "ch"),
    ("shes", "sh"),
    ("xes", "x"),
    ("ies", "y"),
    ("ss", "ss"),
    ("status", "status"),
    ("alias", "alias"),
    ("sis", "sis"),
    ("s", ""),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_is_named_in_the_singular() {
        for (resource, one) in [
            ("purchase-orders", "purchase_order"),
            ("companies", "company"),
            ("addresses", "address"),
            ("message_batches", "message_batch"),
            ("statuses", "status"),
            ("status", "status"),
            ("warehouses", "warehouse"),
            ("skus", "sku"),
            ("people", "person"),
            ("ExecutionRecord", "execution_record"),
        ] {
            assert_eq!(Names::new("acme").next(resource, "create"), format!("create_a_acme_{one}"));
        }
    }

    #[test]
    fn names_that_clash_or_run_long_stay_apart_and_short() {
        let (mut names, long) = (Names::new("acme"), "x".repeat(90));
        let resources = ["orders", "order", "Order", &format!("{long}a"), &format!("{long}b")];
        let given = resources.map(|resource| names.next(resource, "get"));
        assert_eq!(given[0], "get_single_acme_order_by_id");
        assert_eq!(given.iter().collect::<HashSet<_>>().len(), given.len());
        assert!(given.iter().all(|name| name.len() <= MAX_LENGTH));
    }
}
