//! Keyword search over a few hundred passages, ranked by BM25.

use std::collections::BTreeSet;

use serde::Serialize;

/// Passages, each with its words.
pub struct Index(Vec<(Passage, Vec<String>)>);

/// A section of a page, or a route.
#[derive(Serialize)]
pub struct Passage {
    #[serde(flatten)]
    pub source: Source,
    pub heading: String,
    pub text: String,
}

/// What to ask for to read more than the passage.
#[derive(Clone, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    Page(&'static str),
    Endpoint(String),
}

impl Index {
    pub fn new(passages: impl Iterator<Item = Passage>) -> Self {
        let with_words = |passage: Passage| {
            let source = match &passage.source {
                Source::Page(name) => name,
                Source::Endpoint(route) => route.as_str(),
            };
            // A word of the heading counts three times.
            let heading = passage.heading.as_str();
            let words = [source, heading, heading, heading, &passage.text]
                .into_iter()
                .flat_map(words)
                .collect();
            (passage, words)
        };
        Self(passages.map(with_words).collect())
    }

    /// The `limit` passages that best fit `query`, each cut down to an excerpt.
    pub fn search(&self, query: &str, limit: usize) -> Vec<Passage> {
        let terms: BTreeSet<String> = words(query).take(32).collect();
        let total = self.0.len() as f64;
        let usual_length =
            self.0.iter().map(|(_, words)| words.len()).sum::<usize>() as f64 / total;
        let mut scored: Vec<_> = self.0.iter().map(|(passage, _)| (0.0, passage)).collect();
        for term in &terms {
            let holders = self.0.iter().filter(|(_, words)| words.contains(term)).count() as f64;
            let rarity = (1.0 + (total - holders + 0.5) / (holders + 0.5)).ln();
            for ((score, _), (_, words)) in scored.iter_mut().zip(&self.0) {
                let count = words.iter().filter(|word| *word == term).count() as f64;
                *score += rarity * count / (count + 0.6 + 0.6 * words.len() as f64 / usual_length);
            }
        }
        scored.retain(|(score, _)| *score > 0.0);
        scored.sort_by(|(a, _), (b, _)| b.total_cmp(a));
        scored.into_iter().take(limit).map(|(_, passage)| passage.excerpt(&terms)).collect()
    }
}

impl Passage {
    /// The passage from its first line that has the most of `terms`.
    fn excerpt(&self, terms: &BTreeSet<String>) -> Self {
        let lines: Vec<&str> = self.text.trim().lines().collect();
        let hits =
            |at: &usize| words(lines[*at]).collect::<BTreeSet<_>>().intersection(terms).count();
        let best = (0..lines.len()).rev().max_by_key(hits).unwrap_or_default();
        let text =
            lines[best.saturating_sub(1)..].join("\n").chars().take(EXCERPT_LENGTH).collect();
        Self { source: self.source.clone(), heading: self.heading.clone(), text }
    }
}

/// The words of `text`, in lower case and without their commonest endings.
fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).map(
        |word| {
            let word = word.to_lowercase();
            let endings = ["ing", "ion", "ed", "es", "s", "e"].into_iter();
            let stem =
                endings.filter_map(|ending| word.strip_suffix(ending)).find(|stem| stem.len() >= 3);
            stem.unwrap_or(&word).to_owned()
        },
    )
}

const EXCERPT_LENGTH: usize = 600;
