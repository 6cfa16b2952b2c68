//! Reads events back, in the order in which they began.
//!
//! Blocks come in the order of their first events and overlap, so an event's place is settled only
//! once a block begins after it. By then its last state, which has the same time, has been read too.

use std::collections::BTreeMap;
use std::fmt;
use std::net::IpAddr;
use std::str::FromStr;

use culvert_vault::{AccessBlock, AccessFilter, Vault};
use jiff::Timestamp;
use serde::Serialize;
use utoipa::ToSchema;

use super::Decision;
use super::event::{Heading, Line};
use super::{BLOCK_SPAN, Gap, timestamp};
use crate::error::Result;

/// One method of one resource, as one request reached it; or else a gap.
#[derive(Default, Serialize, ToSchema)]
pub(crate) struct AccessEvent {
    /// When the call began.
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
    request_id: Option<String>,
    /// The id of an API token, an MCP URL or a link, or `operator`.
    token_id: Option<String>,
    token_name: Option<String>,
    #[schema(value_type = Option<String>)]
    client_address: Option<IpAddr>,
    environment_id: Option<String>,
    tenant_id: Option<String>,
    integrated_account_id: Option<String>,
    integration: Option<String>,
    /// Such as `unified`, `batch`, `mcp` or `webhook`; or `gap`.
    surface: String,
    /// A name from the configuration, never a path.
    resource: Option<String>,
    method: Option<String>,
    /// How many records were passed on, where Culvert counts them.
    records: Option<u64>,
    /// Null while the call runs, and if the server died during it.
    status: Option<u16>,
    decision: Option<Decision>,
    /// The policy that refused, or else the first that applied.
    policy: Option<String>,
    /// The sequence of its block in the chain.
    block: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    gap: Option<Gap>,
}

/// An event's place in the order. All states of one event have the same.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Position {
    at: i64,
    serial: u16,
    /// The request's id, or a gap's block.
    id: String,
}

/// Which events to read.
pub(crate) struct Search {
    pub filter: AccessFilter,
    pub decision: Option<Decision>,
    pub after: Option<Position>,
}

/// What a search found.
#[derive(Default)]
pub(crate) struct Found {
    pub events: Vec<(Position, AccessEvent)>,
    /// The first block that was not read whole, because it is not as Culvert writes one.
    pub damaged: Option<i64>,
}

impl Search {
    /// The first `limit` events.
    pub async fn run(&self, vault: &Vault, limit: usize) -> Result<Found> {
        let mut found = Found::default();
        if !vault.has_access_trail().await? {
            return Ok(found);
        }
        let since = self.filter.since.max(self.after.as_ref().map(|after| after.at));
        let filter = AccessFilter { since, ..self.filter.clone() };
        let mut after =
            (since.map_or(i64::MIN, |since| since.saturating_sub(BLOCK_SPAN)), i64::MIN);
        let mut unsettled = BTreeMap::new();
        loop {
            let blocks = vault.access_blocks(&filter, after).await?;
            if blocks.is_empty() {
                self.settle(&mut unsettled, i64::MAX, &mut found, limit);
                return Ok(found);
            }
            for (sequence, block) in blocks {
                self.settle(&mut unsettled, block.earliest, &mut found, limit);
                if found.events.len() == limit {
                    return Ok(found);
                } else if self.read(sequence, &block, &mut unsettled).is_none() {
                    found.damaged.get_or_insert(sequence);
                }
                after = (block.earliest, sequence);
                tokio::task::consume_budget().await;
            }
        }
    }

    /// Whether a gap touches the period. A search for one tenant, account or token lists no gap.
    pub async fn meets_gap(&self, vault: &Vault) -> Result<bool> {
        let (account, since) = (Some(String::new()), self.filter.since);
        let filter = AccessFilter { account, since, ..AccessFilter::default() };
        let gaps = Self { filter, decision: None, after: None }.run(vault, MAX_GAPS).await?;
        let begins_in_time =
            |gap: &Gap| self.filter.until.is_none_or(|until| gap.since < timestamp(until));
        Ok(gaps.events.iter().filter_map(|(_, event)| event.gap.as_ref()).any(begins_in_time))
    }

    /// Moves the wanted events that began before `at` to `found`, while that has room.
    fn settle(&self, unsettled: &mut Unsettled, at: i64, found: &mut Found, limit: usize) {
        while found.events.len() < limit
            && let Some(first) = unsettled.first_entry().filter(|first| first.key().at < at)
        {
            let (position, event) = first.remove_entry();
            if self.decision.is_none_or(|wanted| event.decision == Some(wanted)) {
                found.events.push((position, event));
            }
        }
    }

    fn read(&self, sequence: i64, block: &AccessBlock, unsettled: &mut Unsettled) -> Option<()> {
        if block.account.is_empty() {
            let position = Position { at: block.earliest, serial: 0, id: sequence.to_string() };
            let gap = AccessEvent {
                created_at: timestamp(position.at),
                surface: "gap".to_owned(),
                block: sequence,
                gap: Some(serde_json::from_str(&block.lines).ok()?),
                ..AccessEvent::default()
            };
            unsettled.extend(self.includes(&position).then_some((position, gap)));
            return Some(());
        }
        let mut lines = block.lines.lines();
        let Heading::<String>(integration, token_name) =
            serde_json::from_str(lines.next()?).ok()?;
        for line in lines {
            let Line::<String>(
                at,
                serial,
                request_id,
                client_address,
                surface,
                resource,
                method,
                records,
                status,
                decision,
                policy,
            ) = serde_json::from_str(line).ok()?;
            let position = Position { at, serial, id: request_id.clone() };
            let is_outdated = |known: &AccessEvent| known.block > sequence;
            if !self.includes(&position) || unsettled.get(&position).is_some_and(is_outdated) {
                continue;
            }
            let event = AccessEvent {
                created_at: timestamp(at),
                request_id: Some(request_id),
                token_id: block.token.clone(),
                token_name: token_name.clone(),
                client_address,
                environment_id: Some(block.environment.clone()),
                tenant_id: block.tenant.clone(),
                integrated_account_id: Some(block.account.clone()),
                integration: Some(integration.clone()),
                surface,
                resource,
                method,
                records,
                status,
                decision: Some(decision),
                policy,
                block: sequence,
                gap: None,
            };
            unsettled.insert(position, event);
        }
        Some(())
    }

    fn includes(&self, position: &Position) -> bool {
        self.filter.since.is_none_or(|since| position.at >= since)
            && self.filter.until.is_none_or(|until| position.at < until)
            && self.after.as_ref().is_none_or(|after| position > after)
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.at, self.serial, self.id)
    }
}

impl FromStr for Position {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let (at, rest) = text.split_once(' ').ok_or(())?;
        let (serial, id) = rest.split_once(' ').ok_or(())?;
        let (at, serial) = (at.parse().map_err(drop)?, serial.parse().map_err(drop)?);
        Ok(Self { at, serial, id: id.to_owned() })
    }
}

type Unsettled = BTreeMap<Position, AccessEvent>;

const MAX_GAPS: usize = 1000;
