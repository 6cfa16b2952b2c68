//! The report's sections on keys, the sandbox and the two trails.

use jiff::Timestamp;

use super::facts::{Chain, DataKey, Facts, TenantKey};
use super::html::{Html, el, table};
use super::page::{Tone, badge, count, date};

pub fn keys(facts: &Facts) -> Html {
    let (status, vault) = (&facts.status, &facts.status.vault);
    let days =
        |since: Timestamp| count(status.time.duration_since(since).as_hours().max(0) / 24, "day");
    let dated = |at: Timestamp| [date(at), days(at).into()];
    // Making a vault is not in its trail, so its first keys are dated by the first event that is.
    let original = || match &facts.first_event {
        Some(first) => {
            ["with the vault".into(), format!("at least {}", days(first.created_at)).into()]
        }
        None => ["with the vault".into(), "unknown".into()],
    };
    let changes = |actions: &[&str]| -> Vec<Timestamp> {
        let events = facts.key_events.iter().filter(|event| actions.contains(&&*event.action));
        events.map(|event| event.created_at).collect()
    };
    let latest = |actions| changes(actions).pop().map_or_else(original, dated);
    let row = |name: Html, place: Html, [set, age]: [Html; 2]| [name, place, set, age];

    let master = match (&status.master_key_uri, &*vault.unlocked_by) {
        (Some(uri), _) => el("code", uri),
        (None, "passphrase") => "A passphrase that the server is given".into(),
        (None, _) => "A file or a variable of the server".into(),
    };
    let rotations = changes(&["vault.rotated"]);
    let data_key = |key: &DataKey| {
        // Each rotation makes the next version, and version 1 came with the vault.
        let made = (key.version as usize).checked_sub(2).and_then(|index| rotations.get(index));
        let note = (key.version != vault.current_key)
            .then(|| badge(Tone::Warning, "Still in use after a rotation"));
        let name = [format!("Data key {} ", key.version).into(), note.into()];
        let place =
            format!("In the vault, under the root key. It seals {}.", count(key.records, "record"));
        row(name.into(), place.into(), made.copied().map_or_else(original, dated))
    };
    let tenant_key = |key: &TenantKey| {
        let note = (!key.is_current).then(|| badge(Tone::Warning, "Being replaced"));
        let within = el("small", ["in ".into(), el("bdi", &key.environment)]);
        let name = ["Key of ".into(), el("bdi", &key.tenant), " ".into(), note.into(), within];
        let set = Timestamp::from_millisecond(key.created_at).unwrap_or_default();
        row(name.into(), el("code", &key.uri), dated(set))
    };
    let root = "In the vault, under the master key".into();
    let rows = [
        row("Master key".into(), master, latest(&["vault.rekeyed", "vault.root_replaced"])),
        row("Root key".into(), root, latest(&["vault.root_replaced"])),
    ];
    let rows = (rows.into_iter().chain(vault.data_keys.iter().map(data_key)))
        .chain(status.tenant_keys.iter().map(tenant_key));
    let note =
        "An age counts from when Culvert began to use the key. A key service may rotate its own.";
    [el("h2", "Keys"), el("p", note), table(["Key", "Held", "Set", "Age"], rows)].into()
}

pub fn sandbox_verdict(facts: &Facts) -> Html {
    match facts.status.sandbox_lacks.as_deref() {
        Some([]) => badge(Tone::Good, "Complete"),
        Some(_) => badge(Tone::Warning, "Incomplete"),
        None => badge(Tone::Bad, "Off"),
    }
}

pub fn sandbox(facts: &Facts) -> Html {
    let state = match facts.status.sandbox_lacks.as_deref() {
        Some([]) => el("p", PROTECTIONS),
        Some(lacks) => [
            el("p", "The system did not grant every protection:"),
            el("ul", Html::from_iter(lacks.iter().map(|lack| el("li", lack)))),
        ]
        .into(),
        None => el("p", "The server was started without its sandbox."),
    };
    let note = el("p", "This is the state of the replica that answered.");
    [el("h2", "Sandbox"), note, el(r#"article class="plain""#, [sandbox_verdict(facts), state])]
        .into()
}

pub fn chain_verdict(chain: &Chain) -> Html {
    match chain.mode.as_deref() {
        _ if !chain.is_intact() => badge(Tone::Bad, "Broken"),
        Some("off") => badge(Tone::Warning, "Off"),
        _ if chain.gaps.is_some_and(|gaps| gaps > 0) => badge(Tone::Warning, "Intact, with gaps"),
        _ => badge(Tone::Good, "Intact"),
    }
}

pub fn trails(facts: &Facts) -> Html {
    let row = |name: &str, records: &str, chain: &Chain| {
        let Chain { events, gaps, sequence, fault, mode, retention_days, .. } = chain;
        let sentences = [
            events.map(|events| format!("The chain of {} is intact.", count(events, "event"))),
            sequence.map(|at| format!("Event {at} is {}.", fault.as_deref().unwrap_or("wrong"))),
            gaps.filter(|gaps| *gaps > 0).map(|gaps| format!("It records {}.", count(gaps, "gap"))),
            mode.as_ref().map(|mode| format!("Recording is {mode}.")),
            retention_days.map(|days| format!("Events are kept for {}.", count(days, "day"))),
        ];
        let details = sentences.into_iter().flatten().collect::<Vec<_>>().join(" ");
        [[name.into(), el("small", records)].into(), chain_verdict(chain), details.into()]
    };
    let rows = [
        row("Audit trail", "Who changed what", &facts.audit_trail),
        row("Access trail", "Who read what", &facts.access_trail),
    ];
    let note = "The server checked both chains from end to end for this report.";
    [el("h2", "Trails"), el("p", note), table(["Trail", "Result", "Details"], rows)].into()
}

const PROTECTIONS: &str = "Writes are confined to the data directory. Core dumps and debuggers are \
    refused, and keys are locked in memory. Expressions run in workers that have no key, file or network.";
