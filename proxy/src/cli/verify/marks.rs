//! The text that is planted in payloads and credentials, and the search for it.

use std::collections::BTreeSet;

use base64::prelude::*;
use memchr::memmem::Finder;

/// The marks of one run. They are short, so that a fragment of a payload shows too.
pub struct Marks {
    /// In everything that must not be kept.
    pub payload: String,
    /// In everything that may be kept only sealed or hashed.
    pub credential: String,
    /// The server's master key, as hex.
    pub master_key: String,
    needles: Vec<(&'static str, Finder<'static>)>,
}

impl Marks {
    pub fn new() -> Self {
        let mark = || format!("m{}", &hex::encode(rand::random::<[u8; 8]>())[1..]);
        let (payload, credential) = (mark(), mark());
        let master_key = hex::encode(rand::random::<[u8; 32]>());
        let all = [
            ("a payload", spellings(&payload)),
            ("a credential", spellings(&credential)),
            ("the master key's text", BTreeSet::from([master_key.clone().into_bytes()])),
        ];
        let needles = all.into_iter().flat_map(|(what, spellings)| {
            spellings.into_iter().map(move |bytes| (what, Finder::new(&bytes).into_owned()))
        });
        Self { needles: needles.collect(), payload, credential, master_key }
    }

    /// The operator's token of the server under test.
    pub fn operator_token(&self) -> String {
        format!("operator-token-of-{}", self.credential)
    }

    /// What `bytes` hold a mark of.
    pub fn find(&self, bytes: &[u8]) -> BTreeSet<&'static str> {
        let found = self.needles.iter().filter(|(_, needle)| needle.find(bytes).is_some());
        found.map(|(what, _)| *what).collect()
    }
}

/// A mark is letters and digits, which JSON, XML and ordinary percent-encoding leave as they are.
fn spellings(mark: &str) -> BTreeSet<Vec<u8>> {
    let texts = [
        mark.to_owned(),
        mark.to_uppercase(),
        hex::encode(mark),
        hex::encode_upper(mark),
        mark.bytes().map(|byte| format!("%{byte:02X}")).collect(),
        // UTF-16, in either byte order.
        mark.chars().map(String::from).collect::<Vec<_>>().join("\0"),
    ];
    // Base64 spells three bytes at a time, and the mark may begin at any of the three.
    let base64 = (0..3).flat_map(|skipped| {
        let groups = mark.as_bytes()[skipped..].as_chunks::<3>().0.as_flattened();
        [BASE64_STANDARD.encode(groups), BASE64_URL_SAFE.encode(groups)]
    });
    texts.into_iter().chain(base64).map(String::into_bytes).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_mark_however_it_is_encoded() {
        let marks = Marks::new();
        for before in ["", "a", "ab"] {
            let text = format!("{before}{}!", marks.payload);
            let encoded = [
                BASE64_STANDARD.encode(&text).into_bytes(),
                hex::encode(&text).into_bytes(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.to_uppercase().into_bytes(),
            ];
            assert!(encoded.iter().all(|bytes| marks.find(bytes) == ["a payload"].into()));
        }
        assert!(marks.find(Marks::new().payload.as_bytes()).is_empty());
    }
}
