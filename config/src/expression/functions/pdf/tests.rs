use std::time::{Duration, Instant};

use rand::SeedableRng;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;

use super::fonts::{Family, Fonts};
use super::lines::{Span, Wrapper, width_of};
use super::markdown::typeset;
use crate::expression::functions::{Allowance, Failure};
use crate::expression::tests::{error, value};
use crate::expression::{Expression, File, Limits, Scope};

#[test]
fn a_file_is_named_by_its_filename_or_its_title() {
    for (options, name) in [
        ("{'title': 'Plan', 'filename': 'q1.PDF'}", "q1.PDF"),
        ("{'title': 'Plan', 'filename': null}", "Plan.pdf"),
        ("{'title': ' '}", "document.pdf"),
    ] {
        let file = File::from_value(&value(&format!("$convertMdToPdf('', {options})"))).unwrap();
        assert_eq!(file.name, name);
        assert!(file.bytes.starts_with(b"%PDF-"));
    }
    assert!(error("$convertMdToPdf(['a', 'b'])").to_string().starts_with("$convertMdToPdf takes"));
}

#[test]
fn no_line_is_wider_than_its_column_and_no_letter_is_lost() {
    let mut fonts = Fonts::load().ok().unwrap();
    let mut wrapper = Wrapper { fonts: &mut fonts, allowance: Allowance::UNBOUNDED, size: 10.0 };
    let spans = [
        Span::new("i-".to_owned() + &"W".repeat(200), Family::Bold),
        Span::new("e\u{301}".repeat(90), Family::Mono),
    ];
    let lines = wrapper.wrap(&spans, 100.0).ok().unwrap();
    assert!(lines.iter().all(|line| width_of(line) <= 100.0));
    assert_eq!(lines.iter().flatten().map(|run| run.codes.len() / 2).sum::<usize>(), 292);
}

#[test]
fn every_face_has_latin_greek_and_cyrillic_and_other_scripts_are_boxes() {
    let mut fonts = Fonts::load().ok().unwrap();
    for family in [Family::Regular, Family::Bold, Family::Mono] {
        assert!("éŁőșğΩάЖї€☐☑".chars().all(|letter| fonts.glyph(family, letter).id != 0));
        assert!("日한אعकก".chars().all(|letter| fonts.glyph(family, letter).id == 0));
    }
}

#[test]
fn only_web_and_mail_addresses_become_links() {
    let source = "[a](https://x.example) [b](javascript:1) [c](file:///a) <me@x.example>";
    let canvas = typeset(source, None, Allowance::UNBOUNDED).ok().unwrap();
    let links: Vec<_> = canvas.page.links.iter().map(|(_, url)| &**url).collect();
    assert_eq!(links, ["https://x.example/", "mailto:me@x.example"]);
}

#[test]
fn pages_turn_when_full_and_when_asked() {
    let pages =
        |source: &str| typeset(source, None, Allowance::UNBOUNDED).ok().unwrap().full.len() + 1;
    assert_eq!(pages("<!-- pagebreak -->\na\n\n<!-- pagebreak -->\nb"), 2);
    assert_eq!(pages(&format!("| a |\n|-|\n| {} |", "row<br>".repeat(120))), 3);
}

#[test]
fn the_limits_of_the_expression_hold_inside_the_function() {
    let late = Allowance { deadline: Some(Instant::now()), max_bytes: usize::MAX };
    assert!(matches!(typeset("a", None, late), Err(Failure::OutOfTime)));

    // Each line of the link repeats its long address.
    let source = format!("[{}](https://x.example/{})", "a<br>".repeat(200), "x".repeat(2000));
    let scope = Scope::default().with("source", &source.into());
    let limits = Limits { time: Duration::from_secs(600), max_bytes: 100_000, ..Limits::default() };
    let expression = Expression::compile("$map([source], $convertMdToPdf).filename").unwrap();
    assert_eq!(expression.evaluate(&scope, limits).unwrap_err().code(), "U1001");
}

#[test]
fn any_markdown_makes_a_file() {
    let pieces = [
        "\n",
        "\n\n",
        "> ",
        "- ",
        "1. ",
        "- [x] ",
        "# ",
        "    ",
        "```",
        "|",
        "|-|-|\n",
        "**",
        "`",
        "word ",
        "</b>",
        "<code>",
        "<div>",
        "![",
        "](https://x.example)",
        "---",
        "\u{0}",
        "日",
        "🎈",
        "\n<!-- pagebreak -->\n",
    ];
    let mut random = StdRng::seed_from_u64(7);
    let mut sources: Vec<String> =
        (0..60).map(|_| (0..60).map(|_| *pieces.choose(&mut random).unwrap()).collect()).collect();
    sources.extend([
        "> - ".repeat(500) + "deep",
        format!("{}|\n{}|", "|a".repeat(500), "|-".repeat(500)),
    ]);
    for source in sources {
        let file = typeset(&source, Some("T"), Allowance::UNBOUNDED)
            .and_then(|pages| super::write::file(pages, None));
        assert!(file.is_ok_and(|bytes| bytes.ends_with(b"%%EOF")), "{source:?}");
    }
}
