//! The pages of the manual.

use culvert_config::suggest::suggest;

use super::search::{Passage, Source};
use crate::records::plain_name;

/// The name of each page.
pub fn names() -> impl Iterator<Item = &'static str> {
    PAGES.iter().map(|(path, _)| stem(path))
}

/// The page that `wanted` most likely means: by its name, path, URL or title, give or take a slip.
pub fn read(wanted: &str) -> Result<String, String> {
    let key = plain(stem(wanted));
    let distance = |name: &str| match plain(name) {
        name if name == key => Some(0),
        name if key.len() >= 3 && (name.starts_with(&key) || key.starts_with(&name)) => Some(3),
        name => Some(strsim::damerau_levenshtein(&name, &key))
            .filter(|slips| *slips <= (name.len() / 4).min(2)),
    };
    let closest = PAGES.iter().filter_map(|(path, text)| {
        let title = text.lines().find_map(|line| line.strip_prefix("# "));
        Some(([stem(path)].into_iter().chain(title).filter_map(distance).min()?, text))
    });
    let page = closest.min_by_key(|(distance, _)| *distance).map(|(_, text)| (*text).to_owned());
    page.ok_or_else(|| format!("there is no page `{wanted:.100}`; {}", suggest(wanted, names())))
}

/// Each page, cut at its headings.
pub fn passages() -> impl Iterator<Item = Passage> {
    PAGES.iter().flat_map(|(path, text)| {
        let (mut passages, mut in_code) = (Vec::<Passage>::new(), false);
        for line in text.lines() {
            in_code ^= line.trim_start().starts_with("```");
            match passages.last_mut() {
                Some(last) if in_code || !line.starts_with('#') => last.text.extend([line, "\n"]),
                _ => passages.push(Passage {
                    source: Source::Page(stem(path)),
                    heading: line.trim_start_matches(['#', ' ']).to_owned(),
                    text: String::new(),
                }),
            }
        }
        passages
    })
}

/// The last part of a path or URL, without its extension.
fn stem(path: &str) -> &str {
    let path = path.split(['#', '?']).next().unwrap_or_default().trim_end_matches('/');
    let file = path.rsplit(['/', '\\']).next().unwrap_or_default();
    file.split('.').next().unwrap_or_default()
}

/// Comparing two names takes the product of their lengths, so they are cut short.
fn plain(name: &str) -> String {
    plain_name(name).chars().take(100).collect()
}

/// Each page's path in the repository, and its text.
const PAGES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/manual.rs"));
