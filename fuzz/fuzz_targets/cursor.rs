#![no_main]

use std::sync::LazyLock;

use base64::prelude::*;
use culvert_proxy::call::CursorState;
use culvert_vault::{Location, MasterKey, Unlock, Vault};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let open = |cursor: &str| CursorState::open(&VAULT, b"ours", cursor);
    assert!(open(&String::from_utf8_lossy(input)).is_none());
    assert!(open(&BASE64_URL_SAFE_NO_PAD.encode(input)).is_none());

    // Sealed here, the input reaches the parser as a cursor of another release would.
    let sealed = BASE64_URL_SAFE_NO_PAD.encode(VAULT.seal_ticket(b"ours", input));
    let Some(state) = open(&sealed) else { return };
    let cursor = state.seal(&VAULT, b"ours");
    let json = |state| serde_json::to_string(&state).expect("a state is JSON");
    assert_eq!(open(&cursor).map(json), Some(json(state)));
    assert!(CursorState::open(&VAULT, b"theirs", &cursor).is_none());

    let at = input.iter().map(|&byte| usize::from(byte)).sum::<usize>() % cursor.len();
    let other = if cursor[at..].starts_with('A') { 'B' } else { 'A' };
    assert!(open(&format!("{}{other}{}", &cursor[..at], &cursor[at + 1..])).is_none());
    assert!(open(&cursor[..at]).is_none());
});

/// Tickets need only the keys, so the vault's files and its runtime may go.
static VAULT: LazyLock<Vault> = LazyLock::new(|| {
    let dir = tempfile::tempdir().expect("a temporary directory");
    let (location, key) = (Location::Embedded(dir.path().into()), MasterKey::generate());
    let runtime = culvert_proxy::server::runtime(Some(1)).expect("a runtime");
    runtime.block_on(Vault::open(&location, &Unlock::Key(key))).expect("a new vault")
});
