//! Text as XML holds it.

/// The text has a character that XML cannot hold in any spelling.
#[derive(Debug, PartialEq)]
pub struct NotXml;

/// Appends `text`, escaped for content and for an attribute in either kind of quotes. A reader would
/// change bare white space in an attribute, and a carriage return anywhere.
pub fn escape_xml(text: &str, out: &mut String) -> Result<(), NotXml> {
    for character in text.chars() {
        match character {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\'' => out.push_str("&apos;"),
            '\t' => out.push_str("&#9;"),
            '\n' => out.push_str("&#10;"),
            '\r' => out.push_str("&#13;"),
            ..' ' | '\u{fffe}' | '\u{ffff}' => return Err(NotXml),
            _ => out.push(character),
        }
    }
    Ok(())
}
