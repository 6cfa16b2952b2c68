//! What a regular expression may cost in memory, estimated from its text.
//!
//! The matcher remembers each choice that it made, so as to go back on it, and looks only at the
//! clock meanwhile. A repeated character is one choice, but a repeated group makes its own anew
//! each time around.

use std::iter::Peekable;
use std::str::Chars;

/// The bytes that matching may take for each character of the text.
pub(super) fn bytes_per_character(pattern: &str) -> u64 {
    let mut rest = pattern.chars().peekable();
    // The choices in the innermost open group, and in each group around it.
    let (mut choices, mut outer) = (0_u64, Vec::new());
    let (mut repeated, mut groups) = (0_u64, 0);
    while let Some(character) = rest.next() {
        let inside = match character {
            '(' => {
                groups += 1;
                outer.push(std::mem::replace(&mut choices, 1));
                continue;
            }
            ')' => std::mem::replace(&mut choices, outer.pop().unwrap_or(0)),
            // A back reference, by number or by name, repeats as a group does.
            '\\' if number(&mut rest).is_some() => 0,
            '>' => 0,
            _ => {
                let is_choice = matches!(character, '|' | '*' | '+' | '?' | '{');
                choices = choices.saturating_add(is_choice.into());
                skip_literal(character, &mut rest);
                continue;
            }
        };
        let (least, most) = repetitions(&mut rest);
        let each_time = inside.saturating_add((most > 1).into());
        let mut made = each_time.saturating_mul(most);
        if made > FEW_CHOICES {
            // Up to the least number, a repetition need not take a character.
            made = each_time.saturating_mul(least.max(1));
            repeated = repeated.saturating_add(made);
        }
        choices = choices.saturating_add(made);
    }
    // Each group may capture a copy of the whole text.
    repeated.saturating_mul(CHOICE_BYTES).saturating_add(groups)
}

/// Passes over the rest of an escape or a class that begins with `first`.
fn skip_literal(first: char, rest: &mut Peekable<Chars<'_>>) {
    match first {
        '\\' => drop(rest.next()),
        '[' => {
            while let Some(member) = rest.next().filter(|member| *member != ']') {
                rest.next_if(|_| member == '\\');
            }
        }
        _ => {}
    }
}

/// The least and the most times that the quantifier at the start of `rest` asks for.
fn repetitions(rest: &mut Peekable<Chars<'_>>) -> (u64, u64) {
    match rest.next_if(|next| matches!(next, '*' | '+' | '{')) {
        Some('{') => {
            let least = number(rest).unwrap_or(1);
            let most = rest.next_if_eq(&',').map(|_| number(rest).unwrap_or(u64::MAX));
            (least, most.unwrap_or(least).max(1))
        }
        Some(_) => (1, u64::MAX),
        None => (1, 1),
    }
}

fn number(rest: &mut Peekable<Chars<'_>>) -> Option<u64> {
    std::iter::from_fn(|| rest.next_if(char::is_ascii_digit)?.to_digit(10))
        .map(u64::from)
        .reduce(|number, digit| number.saturating_mul(10).saturating_add(digit))
}

/// So many choices cost nothing to speak of, however long the text is.
const FEW_CHOICES: u64 = 1000;
const CHOICE_BYTES: u64 = 48;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_groups_that_repeat_freely_cost_much() {
        for (pattern, bytes) in [
            (r"^\s*[a-z]+.*?\d{2,}$", 0),
            (r"\(a\)*[(\])*]+", 0),
            (r"(\d+\.){3}(a|b)?", 2),
            ("(a|b)*", 3 * CHOICE_BYTES + 1),
            ("(a|b){2,}", 6 * CHOICE_BYTES + 1),
            ("((a)+)+", (2 + 4) * CHOICE_BYTES + 2),
            (r"(a)\1*", CHOICE_BYTES + 1),
            ("(){1000000}", 2_000_000 * CHOICE_BYTES + 1),
            ("((){99999999999999999999}){9}", u64::MAX),
        ] {
            assert_eq!(bytes_per_character(pattern), bytes, "{pattern}");
        }
    }
}
