//! Reads the records of a page in full, many at a time, where the list gives little more than ids.
//!
//! The page itself still decides the order and the cursor. A record that the second reply lacks is
//! an error, unless that reply says that it was deleted or the details are optional.

use std::collections::HashMap;
use std::sync::Arc;

use culvert_config::details::Details;
use culvert_config::path;
use serde_json::{Map, Value};

use super::page::Page;
use crate::body::to_json;
use crate::call::AccountSession;
use crate::call::inputs::Inputs;
use crate::call::plan::Plan;
use crate::error::{Code, Result};
use crate::records;

/// Gives the whole records of one page.
pub struct DetailReader {
    rules: Arc<Details>,
    inputs: Inputs,
    /// Whether records may be dropped after they were read, so that `limit` does not tell how many
    /// are needed.
    is_filtered: bool,
    /// The page's ids, in its order.
    ids: Vec<Value>,
    /// The last batch, by the text of each id. A record that was deleted is `None`.
    batch: HashMap<String, Option<Map<String, Value>>>,
    /// The record that was handed out last.
    record: Vec<u8>,
}

impl DetailReader {
    /// A reader for `page`, of which nothing has been read yet, if the method needs one.
    pub async fn new(
        session: &AccountSession,
        plan: &Plan,
        page: &mut Page,
    ) -> Result<Option<Self>> {
        let Some((unified, inputs)) = &plan.unified else { return Ok(None) };
        let Some(rules) = unified.details().cloned() else { return Ok(None) };
        if let Some(test) = &rules.run_if
            && !session.evaluator.test(test, inputs.scope()).await?
        {
            return Ok(None);
        }
        let (mut ahead, mut ids) = (page.read_ahead(session, plan).await?, Vec::new());
        while let records::Next::Record(record) = ahead.next()? {
            ids.push(id_of(record, &rules)?);
            tokio::task::consume_budget().await;
        }
        let is_filtered = unified.records.filter.is_some()
            || plan.restriction.as_ref().is_some_and(|it| it.hides_records());
        Ok(Some(Self {
            rules,
            inputs: inputs.clone(),
            is_filtered,
            ids,
            batch: HashMap::new(),
            record: Vec::new(),
        }))
    }

    /// `record` with its details over it, unless it was deleted. The caller has room for `wanted` records.
    pub async fn whole(
        &mut self,
        session: &Arc<AccountSession>,
        record: &[u8],
        wanted: Option<u64>,
    ) -> Result<Option<&[u8]>> {
        let id = id_of(record, &self.rules)?;
        if !self.batch.contains_key(&text(&id)) {
            let wanted = wanted.filter(|_| !self.is_filtered);
            let count = wanted.and_then(|wanted| wanted.try_into().ok()).unwrap_or(usize::MAX);
            self.ids.drain(..self.ids.iter().position(|other| *other == id).unwrap_or(0));
            let ids = self.ids.iter().take(count.min(self.rules.max_ids)).cloned().collect();
            self.read_batch(session, ids).await?;
        }
        let found = self.batch.get(&text(&id)).ok_or_else(|| {
            Code::UpstreamMalformed.error(
                "the provider listed a record, but left it out when asked for its details; ask for this page again",
            )
        })?;
        let Some(mut whole) = found.clone() else { return Ok(None) };
        if let Value::Object(listed) = records::to_value(record)? {
            for (name, member) in listed {
                whole.entry(name).or_insert(member);
            }
        }
        self.record = to_json(&whole);
        Ok(Some(&self.record))
    }

    async fn read_batch(&mut self, session: &Arc<AccountSession>, ids: Vec<Value>) -> Result<()> {
        let (rules, mut inputs) = (&self.rules, self.inputs.clone());
        self.batch.clear();
        inputs.set("ids", ids.clone().into());
        let reply = session.request_value(&rules.request, &inputs).await?;
        let found = path::find(&reply, &rules.response_path).and_then(Value::as_array);
        let found = found.ok_or_else(|| {
            Code::UpstreamMalformed
                .error("the provider's reply has no list at the `response_path` of `details`")
        })?;
        self.batch.extend(found.iter().filter_map(|record| {
            Some((
                text(path::find(record, &rules.response_id_path)?),
                Some(record.as_object()?.clone()),
            ))
        }));
        if let Some(deleted) = &rules.deleted
            && ids.iter().any(|id| !self.batch.contains_key(&text(id)))
        {
            inputs.set("response", reply);
            let deleted = match session.evaluator.value(deleted, inputs.scope()).await? {
                Some(Value::Array(ids)) => ids,
                one => Vec::from_iter(one),
            };
            for id in &deleted {
                self.batch.entry(text(id)).or_insert(None);
            }
        }
        if rules.is_optional {
            for id in &ids {
                self.batch.entry(text(id)).or_insert_with(|| Some(Map::new()));
            }
        }
        Ok(())
    }
}

fn id_of(record: &[u8], rules: &Details) -> Result<Value> {
    let id = records::select(record, &rules.id_path).map(records::to_value).transpose()?;
    id.filter(|id| id.is_string() || id.is_number()).ok_or_else(|| {
        Code::UpstreamMalformed.error("a listed record has no id at the `id_path` of `details`")
    })
}

/// One reply may write an id as a number, and the other as text.
fn text(id: &Value) -> String {
    id.as_str().map_or_else(|| id.to_string(), String::from)
}
