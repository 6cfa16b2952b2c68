use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use serde_json::{Value, json};

use crate::expression::Scope;
use crate::expression::tests::{error, run, value};

#[test]
fn blocks_nest_under_their_parents_in_any_order_of_levels() {
    let blocks = [
        block("h", "page", "heading_1", json!({"rich_text": [text("Plan")]})),
        block(
            "a",
            "page",
            "numbered_list_item",
            json!({"rich_text": [text("one")], "list_start_index": 9}),
        ),
        block("b", "page", "numbered_list_item", json!({"rich_text": [text("two")]})),
        block(
            "q",
            "page",
            "callout",
            json!({"rich_text": [text("a\nb")], "icon": {"emoji": "💡"}}),
        ),
        block("t", "page", "table", json!({"has_column_header": false})),
        block("u", "page", "unsupported", json!({"block_type": "button"})),
        block(
            "i",
            "page",
            "image",
            json!({"type": "file", "file": {"url": "https://x.example/a (1).png"}, "caption": []}),
        ),
        block("b1", "b", "to_do", json!({"rich_text": [text("done")], "checked": true})),
        block("q1", "q", "code", json!({"rich_text": [text("```\n\nx")], "language": "c++"})),
        block("t1", "t", "table_row", json!({"cells": [[text("a|b")], [text("c\nd")]]})),
        block("b2", "b1", "bulleted_list_item", json!({"rich_text": []})),
    ];
    let expected = "# Plan\n\n9. one\n10. two\n    - [x] done\n      - &nbsp;\n\n\
        > 💡 a\\\n> b\n>\n> ````c++\n> ```\n>\n> x\n> ````\n\n\
        |  |  |\n| --- | --- |\n| a\\|b | c<br>d |\n\n\
        *(Not exported: button)*\n\n![image](https://x.example/a%20%281%29.png)\n";
    assert_eq!(convert(&blocks, false), expected);
    assert_eq!(value("$convertNotionToMarkdown(nothing)"), "");
    assert_eq!(error("$convertNotionToMarkdown('text')").code(), "T0410");
}

#[test]
fn a_child_page_is_a_link_or_a_section() {
    let blocks = [
        block("c-1", "page", "child_page", json!({"title": "Q[1]"})),
        block("p", "c-1", "paragraph", json!({"rich_text": [text("inside")]})),
    ];
    assert_eq!(convert(&blocks, true), "[Q\\[1\\]](https://www.notion.so/c1)\n");
    assert_eq!(convert(&blocks, false), "## Q\\[1\\]\n\ninside\n");
}

#[test]
fn a_synced_copy_shows_the_blocks_of_its_original() {
    let shared = block("p", "elsewhere", "paragraph", json!({"rich_text": [text("shared")]}));
    let copy =
        |id| block(id, "page", "synced_block", json!({"synced_from": {"block_id": "elsewhere"}}));
    let blocks =
        [copy("a"), block("d", "page", "divider", json!({})), copy("b"), shared.clone(), shared];
    assert_eq!(convert(&blocks, false), "shared\n\n---\n\nshared\n");
}

#[test]
fn blocks_that_hold_each_other_are_an_error() {
    let blocks =
        json!([block("a", "b", "toggle", json!({})), block("b", "a", "toggle", json!({}))]);
    let failure =
        run("$convertNotionToMarkdown(blocks)", &Scope::default().with("blocks", &blocks));
    assert!(failure.unwrap_err().raised().unwrap().contains("hold each other"));
}

#[test]
fn annotations_are_markers_and_only_web_links_are_kept() {
    let rich_text = json!([
        {"plain_text": "bold ", "annotations": {"bold": true}},
        text("snake_case, "),
        {"plain_text": "a`b", "annotations": {"code": true}},
        text(" hey!"),
        {"plain_text": "site", "href": "https://x.example/?a=1&b=2"},
        {"plain_text": " no", "href": "javascript:void(0)"},
    ]);
    assert_eq!(
        convert(&[block("p", "page", "paragraph", json!({"rich_text": rich_text}))], false),
        "**bold** snake_case, `` a`b `` hey\\![site](https://x.example/?a=1&b=2) no\n"
    );
}

#[test]
fn whatever_is_typed_reads_back_as_the_same_text_in_the_same_block() {
    let pieces: Vec<_> =
        "a é 1 . ) - + = # * _ ` ``` ~ [ ] ]: ( ! < > <b> & amp; | \\ : \" --- \n \t    "
            .split(' ')
            .collect();
    let mut random = StdRng::seed_from_u64(7);
    for _ in 0..1500 {
        let mut typed = String::new();
        let spans = (0..random.gen_range(1..5)).map(|_| {
            let pieces = (0..random.gen_range(1..4)).map(|_| *pieces.choose(&mut random).unwrap());
            let text: String = pieces.map(|piece| if piece.is_empty() { " " } else { piece }).collect();
            typed += &text;
            let [bold, italic, strikethrough, code, is_link] = [(); 5].map(|()| random.gen_bool(0.2));
            json!({
                "plain_text": text,
                "href": is_link.then_some("https://x.example/"),
                "annotations": {"bold": bold, "italic": italic, "strikethrough": strikethrough, "code": code},
            })
        });
        let spans: Vec<_> = spans.collect();
        let typed = typed.trim().lines().map(str::trim).collect::<Vec<_>>().join("\n");
        let holding = |kind| vec![block("b", "page", kind, json!({"rich_text": spans}))];
        let table = vec![
            block("t", "page", "table", json!({"has_column_header": true})),
            block("r", "t", "table_row", json!({"cells": [spans]})),
        ];
        for (blocks, parts) in [
            (holding("paragraph"), 1),
            (holding("heading_2"), 1),
            (holding("to_do"), 2),
            (table, 3),
        ] {
            let markdown = convert(&blocks, false);
            let (read, found) = read_back(&markdown);
            assert!(
                typed.is_empty() || (&read, found) == (&typed, parts),
                "{markdown:?} {read:?} {typed:?}"
            );
        }
    }
}

/// The text that a Markdown parser finds, and how many blocks hold it.
fn read_back(markdown: &str) -> (String, usize) {
    let options =
        Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH | Options::ENABLE_TASKLISTS;
    let (mut text, mut blocks) = (String::new(), 0);
    for event in Parser::new_ext(markdown, options) {
        match event {
            Event::Text(part) | Event::Code(part) => text += &part,
            Event::HardBreak => text.push('\n'),
            Event::InlineHtml(tag) if &*tag == "<br>" => text.push('\n'),
            Event::Start(Tag::Strong | Tag::Emphasis | Tag::Strikethrough | Tag::Link { .. }) => {}
            Event::Start(_) | Event::Rule | Event::End(TagEnd::Image) => blocks += 1,
            _ => {}
        }
    }
    (text, blocks)
}

fn convert(blocks: &[Value], links: bool) -> String {
    let scope = Scope::default().with("blocks", &blocks.into());
    let markdown = run(&format!("$convertNotionToMarkdown(blocks, {links})"), &scope);
    markdown.unwrap().unwrap().as_str().unwrap().to_owned()
}

fn block(id: &str, parent: &str, kind: &str, content: Value) -> Value {
    json!({"id": id, "parent": {"type": "block_id", "block_id": parent}, "type": kind, kind: content})
}

fn text(text: &str) -> Value {
    json!({"type": "text", "plain_text": text})
}
