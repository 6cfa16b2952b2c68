//! The fast path against the bare engine, on expressions and documents from `grammar.txt`.

use std::collections::HashMap;

use jlens_core::Expression;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use serde_json::{Value, json};

use super::super::FastPath;
use crate::expression::Budget;
use crate::expression::engine::{check, host};
use crate::expression::json::Json;
use crate::expression::tests::generous_limits;

#[test]
fn the_fast_path_answers_nearly_all_usual_expressions_as_the_engine_does() {
    let share = share_answered(Generator::new(11, 0.0));
    assert!(share > 0.95, "only {share} of the engine's results came from the fast path");
}

#[test]
fn the_fast_path_agrees_or_gives_up_on_wrong_types_and_in_corners() {
    let share = share_answered(Generator::new(12, 0.2));
    assert!(share > 0.75, "only {share} of the engine's results came from the fast path");
}

#[test]
fn a_pattern_finds_what_the_engine_finds() {
    #[rustfmt::skip]
    const PARTS: &[&str] = &[
        "a", "b", "k", "-", " ", ".", "^", "$", "|", "(", ")", "(a|ab)", "(?:b|)", "(a*)", "((a)|b)",
        "*", "+", "?", "*?", "{2}", "{1,}", "{0,2}", r"\d", r"\W", r"\s", r"\S", r"\.", r"\b", r"\1",
        "[a-c]", "[^a]", r"[\d-]", r"[^\W_]", "[--a]", "[a&&b]", "[a[]", "[^]", "(?=a)",
    ];
    const LETTERS: &[char] =
        &['a', 'a', 'b', 'b', 'A', 'k', '1', '-', '.', '&', ' ', '\n', '\r', 'é', '\u{212a}', '𝄞'];
    let (mut random, mut answered) = (StdRng::seed_from_u64(13), 0);
    for _ in 0..800 {
        let parts = (0..random.gen_range(1..5)).map(|_| *PARTS.choose(&mut random).unwrap());
        let pattern = format!("/{}/", parts.collect::<String>());
        let pattern = pattern + ["", "", "i"].choose(&mut random).unwrap();
        let form = ["$match(s, #)", "$replace(s, #, '<$1|$2>')", "$contains(s, #)", "$split(s, #)"];
        let source = form.choose(&mut random).unwrap().replace('#', &pattern);
        let Ok(engine) = check::parse(&source) else { continue };
        let Some(fast_path) = FastPath::compile(&engine.ast().root) else { continue };
        let texts = (0..8).map(|length| LETTERS.choose_multiple(&mut random, length).collect());
        for record in texts.map(|text: String| json!({"s": text})) {
            let root = Json::from_payload(&record).unwrap();
            let Ok(found) = fast_path.run(&root, &root, &Budget::start(generous_limits())) else {
                continue;
            };
            let expected = engine.evaluate(Some(&record), host::functions()).unwrap();
            assert_eq!(found.map(|found| found.to_value()), expected, "{source} on {record}");
            answered += 1;
        }
    }
    assert!(answered > 1500, "only {answered} searches were compared");
}

#[test]
fn a_prefix_or_a_suffix_is_found_where_the_engine_finds_it() {
    for pattern in ["/^k_/", "/^k_/i", "/s k$/", "/S k$/i", "/^/", "/$/", "/^k$/", "/^k|s$/"] {
        let engine = check::parse(&format!("$contains(s, {pattern})")).unwrap();
        let fast_path = FastPath::compile(&engine.ast().root).unwrap();
        for text in ["", "k", "k_", "K_é", "\u{212a}_", "as k", "aS K", "\u{17f} k", "s k\n", "é"]
        {
            let record = json!({"s": text});
            let root = Json::from_payload(&record).unwrap();
            let found =
                fast_path.run(&root, &root, &Budget::start(generous_limits())).ok().unwrap();
            let expected = engine.evaluate(Some(&record), host::functions()).unwrap();
            assert_eq!(found.map(|found| found.to_value()), expected, "{pattern} on {text}");
        }
    }
}

/// Compares the two, and gives the share of the engine's results that the fast path had too.
fn share_answered(mut generator: Generator) -> f64 {
    let (mut answered, mut results) = (0, 0);
    for round in 0..ROUNDS {
        let source = generator.fill("any", 1 + round % 4);
        let engine = Expression::compile(&source).unwrap_or_else(|_| panic!("{source}"));
        let fast_path = FastPath::compile(&engine.ast().root);
        for _ in 0..3 {
            let (record, query) = (generator.document(2), generator.document(0));
            let bindings = host::functions().clone().var("query", query.clone());
            let expected = engine.evaluate(Some(&record), &bindings).map_err(|e| e.to_string());
            let expected = expected.map(|value| value.map(|v| Json::from_result(&v).unwrap()));
            results += usize::from(expected.is_ok());

            let root = Json::from_payload(&record).unwrap();
            let named = Json::from_payload(&json!({"query": query})).unwrap();
            let budget = Budget::start(generous_limits());
            if let Some(Ok(value)) = fast_path.as_ref().map(|f| f.run(&root, &named, &budget)) {
                let text = |value: Option<Json<'_>>| value.map(|json| json.to_value().to_string());
                assert_eq!(
                    Ok(text(value)),
                    expected.map(text),
                    "{source} on {record} with {query}"
                );
                answered += 1;
            }
        }
    }
    f64::from(answered) / results as f64
}

struct Generator {
    /// The forms of each name, and whether each may be used at the greatest depth.
    rules: HashMap<&'static str, Vec<(&'static str, bool)>>,
    random: StdRng,
    /// How often a place is filled with something that does not belong there.
    confusion: f64,
}

impl Generator {
    fn new(seed: u64, confusion: f64) -> Self {
        let mut rules = HashMap::<_, Vec<_>>::new();
        for line in include_str!("grammar.txt").lines().filter(|line| !line.starts_with("//")) {
            if let [name, arrow, form] = line.splitn(3, ' ').collect::<Vec<_>>()[..] {
                rules.entry(name).or_default().push((form, arrow == "=>"));
            }
        }
        Self { rules, random: StdRng::seed_from_u64(seed), confusion }
    }

    fn document(&mut self, depth: usize) -> Value {
        serde_json::from_str(&self.fill("Document", depth)).unwrap()
    }

    fn fill(&mut self, name: &str, depth: usize) -> String {
        let forms = self.rules[name].iter().filter(|(_, is_leaf)| depth > 0 || *is_leaf);
        let (form, is_leaf) = **forms.collect::<Vec<_>>().choose(&mut self.random).unwrap();
        let mut pieces = form.split('#');
        let mut text = pieces.next().unwrap().to_owned();
        for piece in pieces {
            let length = piece.bytes().take_while(u8::is_ascii_alphabetic).count();
            let (inner, rest) = piece.split_at(length);
            let depth = depth - usize::from(!is_leaf);
            text += &match self.random.gen_bool(self.confusion) {
                true if inner.starts_with(char::is_uppercase) => self.fill("Junk", depth),
                true => format!("({})", self.fill("corner", depth)),
                false => self.fill(inner, depth),
            };
            text += rest;
        }
        text
    }
}

const ROUNDS: usize = 2500;
