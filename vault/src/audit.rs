//! The audit trail: who changed what and when, in a chain that only the audit key can extend.
//!
//! ```text
//! mac(n)  = HMAC("event", link(n - 1), event n)     stored with the event
//! link(n) = HMAC("link", mac(n))                    only the latest is stored
//! ```
//!
//! Earlier links are stored nowhere, so whoever cuts off the tail cannot supply the link that the
//! shorter chain should end in. A false link does not stop writes, and stays visible after them.

use std::time::{SystemTime, UNIX_EPOCH};

use ring::digest;
use serde::Serialize;

use crate::error::{Error, Result};
use crate::head::{Head, Tip};
use crate::keys::{LastingKeys, Transcript};
use crate::record::{Labels, UNSTORABLE, storable};
use crate::store::{Access, Row, Statement, Transaction};
use crate::vault::Vault;

/// Something that was done. Stored in clear, so it must hold no secret.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct AuditEntry {
    /// Who did it.
    pub actor: String,
    /// What they did.
    pub action: String,
    /// What they did it to.
    pub subject: String,
    /// Where, unless it concerns the whole vault.
    pub environment: Option<String>,
    /// The names of the fields that changed, never their values.
    pub fields: Vec<String>,
}

/// An entry in its place in the trail.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct AuditEvent {
    /// Counts from 1 without gaps, across all environments.
    pub sequence: u64,
    /// Milliseconds since the epoch.
    pub at: i64,
    /// What was done.
    #[serde(flatten)]
    pub entry: AuditEntry,
}

/// Which events to list. Each member that is set must match.
#[derive(Clone, Debug, Default)]
pub struct AuditFilter {
    /// The event's environment.
    pub environment: Option<String>,
    /// Who acted.
    pub actor: Option<String>,
    /// The subject is this tenant, or a record that has or had it as its label.
    pub tenant: Option<String>,
    /// The subject is the record with this id, or one that it owns or owned.
    pub record: Option<String>,
    /// At this time or later, in milliseconds since the epoch.
    pub since: Option<i64>,
    /// Before this time.
    pub until: Option<i64>,
}

/// What [`Vault::verify_audit`] found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "verdict", rename_all = "snake_case")]
pub enum AuditVerdict {
    /// Every event is as it was written.
    Intact {
        /// How many there are.
        events: u64,
    },
    /// The events before `sequence` are as they were written.
    Broken {
        /// The first place where the chain does not hold.
        sequence: u64,
        /// What is wrong there.
        fault: AuditFault,
    },
}

/// How an audit chain is broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum AuditFault {
    /// The event was removed.
    Missing,
    /// The event was edited, moved or forged, or was written after the chain had been cut.
    Altered,
}

impl AuditEntry {
    /// Lets an [`AuditFilter`] find this entry by the `labels` of its subject, also once that is gone.
    ///
    /// Their digests go first among the stored `fields`, where every release's chain covers them.
    /// They are left out again when the entry is read.
    pub fn labelled(mut self, labels: &Labels) -> Self {
        if labels.tenant.is_some() || labels.owner.is_some() {
            let [tenant, owner] = [&labels.tenant, &labels.owner]
                .map(|label| tag(label.as_deref().unwrap_or_default()));
            self.fields.insert(0, format!("{TAGS}{tenant}:{owner}"));
        }
        self
    }
}

impl Vault {
    /// Lists events in order, of one environment or of all. Does not check the chain.
    pub async fn audit_events(
        &self,
        environment: Option<&str>,
        after_sequence: u64,
        limit: usize,
    ) -> Result<Vec<AuditEvent>> {
        let filter =
            AuditFilter { environment: environment.map(String::from), ..Default::default() };
        self.find_audit_events(&filter, after_sequence, limit).await
    }

    /// The same, for the events that `filter` finds.
    pub async fn find_audit_events(
        &self,
        filter: &AuditFilter,
        after_sequence: u64,
        limit: usize,
    ) -> Result<Vec<AuditEvent>> {
        let AuditFilter { environment, actor, tenant, record, .. } = filter;
        if ![environment, actor, tenant, record].into_iter().flatten().all(|text| storable(text)) {
            return Ok(Vec::new());
        }
        let rows = self.0.store.read(filter.select(after_sequence, limit)).await?;
        rows.into_iter().map(|row| Stored::from_row(row)?.into_event()).collect()
    }

    /// Checks the whole chain, and says where it first breaks.
    pub async fn verify_audit(&self) -> Result<AuditVerdict> {
        let mut snapshot = self.0.store.begin(Access::Snapshot).await?;
        let verdict = verify(&mut *snapshot, &self.0.lasting).await;
        snapshot.rollback().await;
        verdict
    }
}

async fn verify(snapshot: &mut dyn Transaction, keys: &LastingKeys) -> Result<AuditVerdict> {
    let end = Head::read(snapshot).await?.audit;
    let mut tip = Tip::origin(keys);
    let broken = |tip: &Tip, fault| Ok(AuditVerdict::Broken { sequence: tip.sequence + 1, fault });
    loop {
        let rows =
            snapshot.run(AuditFilter::default().select(tip.sequence, EVENTS_AT_ONCE)).await?;
        if rows.is_empty() {
            break;
        }
        for row in rows {
            let event = Stored::from_row(row)?;
            if event.sequence != tip.sequence + 1 {
                return broken(&tip, AuditFault::Missing);
            }
            if event.mac != event.expected_mac(keys, &tip) {
                return broken(&tip, AuditFault::Altered);
            }
            tip = Tip::after(keys, event.sequence, &event.mac);
        }
    }
    if tip == end {
        Ok(AuditVerdict::Intact { events: tip.sequence })
    } else {
        broken(&tip, AuditFault::Missing)
    }
}

impl Tip {
    pub(crate) fn origin(keys: &LastingKeys) -> Self {
        Self::after(keys, 0, &[])
    }

    fn after(keys: &LastingKeys, sequence: u64, mac: &[u8]) -> Self {
        Self { sequence, link: keys.audit_mac(&Transcript::new("link").bytes(mac).finish()).into() }
    }

    pub(crate) async fn append(
        mut self,
        transaction: &mut dyn Transaction,
        keys: &LastingKeys,
        entries: Vec<AuditEntry>,
    ) -> Result<()> {
        if entries.is_empty() {
            return Ok(());
        }
        let mut statements = Vec::with_capacity(entries.len() + 1);
        for entry in entries {
            let mut event = Stored::new(self.sequence.wrapping_add(1), entry)?;
            event.mac = event.expected_mac(keys, &self);
            self = Self::after(keys, event.sequence, &event.mac);
            statements.push(event.insert());
        }
        let advance = "UPDATE culvert_vault SET audit_sequence = $1, audit_link = $2";
        statements.push(Statement::new(advance).bind(self.sequence).bind(self.link));
        transaction.run_all(statements).await.map(drop)
    }
}

/// An event as its row holds it.
struct Stored {
    sequence: u64,
    at: i64,
    actor: String,
    action: String,
    subject: String,
    environment: Option<String>,
    /// A JSON array.
    fields: String,
    mac: Vec<u8>,
}

impl Stored {
    fn new(sequence: u64, entry: AuditEntry) -> Result<Self> {
        let AuditEntry { actor, action, subject, environment, fields } = entry;
        if ![&actor, &action, &subject].into_iter().chain(&environment).all(|text| storable(text)) {
            return Err(UNSTORABLE);
        }
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let at = i64::try_from(now.as_millis()).unwrap_or(i64::MAX);
        let fields = serde_json::Value::from(fields).to_string();
        Ok(Self { sequence, at, actor, action, subject, environment, fields, mac: Vec::new() })
    }

    fn expected_mac(&self, keys: &LastingKeys, previous: &Tip) -> Vec<u8> {
        let message = Transcript::new("event")
            .bytes(&previous.link)
            .bytes(self.sequence.to_be_bytes())
            .bytes(self.at.to_be_bytes())
            .bytes(&self.actor)
            .bytes(&self.action)
            .bytes(&self.subject)
            .optional(self.environment.as_ref())
            .bytes(&self.fields);
        keys.audit_mac(&message.finish()).into()
    }

    fn insert(self) -> Statement {
        let values = "$1, $2, $3, $4, $5, $6, $7, $8";
        Statement::new(format!("INSERT INTO culvert_audit ({COLUMNS}) VALUES ({values})"))
            .bind(self.sequence)
            .bind(self.at)
            .bind(self.actor)
            .bind(self.action)
            .bind(self.subject)
            .bind(self.environment)
            .bind(self.fields)
            .bind(self.mac)
    }

    fn from_row(mut row: Row) -> Result<Self> {
        Ok(Self {
            sequence: row.take()?,
            at: row.take()?,
            actor: row.take()?,
            action: row.take()?,
            subject: row.take()?,
            environment: row.take()?,
            fields: row.take()?,
            mac: row.take()?,
        })
    }

    fn into_event(self) -> Result<AuditEvent> {
        let Self { sequence, at, actor, action, subject, environment, fields, .. } = self;
        let damaged = |_| Error::damaged("audit", &sequence.to_string());
        let mut fields: Vec<String> = serde_json::from_str(&fields).map_err(damaged)?;
        if fields.first().is_some_and(|first| first.starts_with(TAGS)) {
            fields.remove(0);
        }
        let entry = AuditEntry { actor, action, subject, environment, fields };
        Ok(AuditEvent { sequence, at, entry })
    }
}

impl AuditFilter {
    fn select(&self, after: u64, limit: usize) -> Statement {
        let mut select = Statement::new(format!("SELECT {COLUMNS} FROM culvert_audit"))
            .and("WHERE sequence > $?", i64::try_from(after).unwrap_or(i64::MAX))
            .and_some("AND environment = $?", self.environment.as_deref())
            .and_some("AND actor = $?", self.actor.as_deref())
            .and_some("AND at >= $?", self.since)
            .and_some("AND at < $?", self.until);
        // `fields` begins `["@labels:<tenant>:<owner>"`. An event without that, as earlier releases
        // write them, is found by the records as they are now.
        if let Some(tenant) = self.tenant.as_deref() {
            let records = "OR subject IN (SELECT id FROM culvert_records WHERE tenant = $?
                           OR owner IN (SELECT id FROM culvert_records WHERE tenant = $?)))";
            select = select.and("AND (substr(fields, 11, 16) = $?", tag(tenant));
            select = select.and("OR subject = $?", tenant).and(records, tenant);
        }
        if let Some(id) = self.record.as_deref() {
            let owned = "OR subject IN (SELECT id FROM culvert_records WHERE owner = $?))";
            select = select.and("AND (substr(fields, 28, 16) = $?", tag(id));
            select = select.and("OR subject = $?", id).and(owned, id);
        }
        select.and("ORDER BY sequence LIMIT $?", i64::try_from(limit).unwrap_or(i64::MAX))
    }
}

/// Sixteen hex digits that stand for `label`.
fn tag(label: &str) -> String {
    hex::encode(&digest::digest(&digest::SHA256, label.as_bytes()).as_ref()[..8])
}

const TAGS: &str = "@labels:";
pub(crate) const COLUMNS: &str = "sequence, at, actor, action, subject, environment, fields, mac";
const EVENTS_AT_ONCE: usize = 1000;
