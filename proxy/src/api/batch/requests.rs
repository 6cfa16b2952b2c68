//! The calls of one request node: for each record of its parent, each item of its list, each level
//! of its recursion, and each page.

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;

use culvert_config::path::Path;
use culvert_config::template::{JsonTemplate, Template};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use serde_json::{Map, Value, json};
use tokio::task::consume_budget;

use super::ledger::{Ledger, following};
use super::node::{Recurse, Request, Target};
use super::record::{Record, split, text_of};
use super::variables::Variables;
use crate::call::{AccountSession, Call, Payload};
use crate::error::{Code, Error, Result};
use crate::records;
use crate::wire::query;

pub(super) struct Requests<'a> {
    pub index: usize,
    pub request: &'a Request,
    /// Where templates find this node's records.
    pub path: Arc<Path>,
    pub session: &'a Arc<AccountSession>,
    pub ledger: &'a mut Ledger,
    pub variables: Variables,
    pub output: &'a mut Vec<Arc<Record>>,
}

/// A page as Culvert writes it.
#[derive(Deserialize)]
struct Page<'a> {
    #[serde(borrow)]
    result: Vec<&'a RawValue>,
    next_cursor: Option<String>,
}

/// A rendered [`Target`].
#[derive(Clone, Default, Serialize)]
struct Address {
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<String>,
    #[serde(skip_serializing_if = "Map::is_empty")]
    query: Map<String, Value>,
}

/// The batch makes no more calls, and the node has an error that says so.
struct Stopped;

type Origin<'a> = Option<&'a Arc<Record>>;

impl Requests<'_> {
    pub async fn run(mut self, parents: Option<Vec<Arc<Record>>>) {
        let origins: Vec<_> =
            parents.as_ref().map_or(vec![None], |all| all.iter().map(Some).collect());
        for origin in origins {
            if self.for_record(origin).await.is_err() {
                break;
            }
        }
    }

    async fn for_record(&mut self, origin: Origin<'_>) -> Result<(), Stopped> {
        consume_budget().await;
        let lineage: Vec<_> =
            std::iter::successors(origin, |record| record.origin.as_ref()).collect();
        for record in lineage.into_iter().rev() {
            match record.value() {
                Ok(value) => self.variables.swap(&record.path, value),
                Err(error) => return self.fail_unasked(error),
            };
        }
        let (Some(template), Some(list)) = (&self.request.loop_on, self.request.list()) else {
            return self.for_item(origin).await;
        };
        let items = match self.items(template) {
            Ok(items) => items,
            Err(error) => return self.fail_unasked(error),
        };
        for item in items {
            let whole = self.variables.swap(list.path(), item);
            self.for_item(origin).await?;
            self.variables.swap(list.path(), whole);
        }
        Ok(())
    }

    /// Makes one call, and then those that its recursion leads to, level by level.
    async fn for_item(&mut self, origin: Origin<'_>) -> Result<(), Stopped> {
        let request = self.request;
        let body = self.variables.render(request.body.as_ref());
        let (first, payload) = match self
            .address(&request.target, Address::default())
            .and_then(|first| Ok((first, Payload::from(&body?))))
        {
            Ok(rendered) => rendered,
            Err(error) => return self.fail_unasked(error),
        };
        let mut asked = HashSet::from([first.identity()]);
        let mut waiting = VecDeque::from([(first.clone(), 0)]);
        while let Some((address, depth)) = waiting.pop_front() {
            let start = self.output.len();
            if let Err(error) = self.fetch_all(&address, &payload, origin).await {
                self.fail(error, Some(&address))?;
            }
            let Some(recurse) = &request.recurse else { continue };
            for at in start..self.output.len() {
                consume_budget().await;
                match self.below(recurse, at, &first) {
                    // A call that was made already would add nothing, and may close a cycle.
                    Ok(Some(next)) if asked.insert(next.identity()) => {
                        match self.admit(&next, depth) {
                            Ok(()) => waiting.push_back((next, depth + 1)),
                            Err(error) => self.fail(error, Some(&next))?,
                        }
                    }
                    Ok(_) => {}
                    Err(error) => self.fail_unasked(error)?,
                }
            }
        }
        Ok(())
    }

    async fn fetch_all(
        &mut self,
        address: &Address,
        payload: &Payload,
        origin: Origin<'_>,
    ) -> Result<()> {
        let mut call = Call {
            id: address.id.clone(),
            query: address.query.clone().into(),
            payload: payload.clone(),
            ..Call::to(&self.request.resource, &self.request.method)
        };
        loop {
            self.ledger.spend_call()?;
            let (json, is_page) = self.session.fetch_json(call.clone()).await?;
            records::check_values(&json)?;
            let Page { result, next_cursor: cursor } = match is_page {
                true => split(&json)?,
                false => Page { result: vec![split(&json)?], next_cursor: None },
            };
            for record in result {
                consume_budget().await;
                // Written anew, it has no white space, and no half of a surrogate pair.
                let json = text_of(&records::to_value(record.get().as_bytes())?)?;
                self.ledger.spend_on_record(&json)?;
                self.output.push(Arc::new(Record {
                    json,
                    path: self.path.clone(),
                    origin: origin.cloned(),
                }));
            }
            let Some(cursor) = cursor else { return Ok(()) };
            call.query.set("next_cursor", cursor);
        }
    }

    /// The call that the record at `at` leads to, if it leads to one.
    fn below(&mut self, recurse: &Recurse, at: usize, first: &Address) -> Result<Option<Address>> {
        let outer = self.variables.swap(&self.path, self.output[at].value()?);
        let next = || {
            let goes_on =
                self.holds(Some(&recurse.when))? && !self.holds(recurse.unless.as_ref())?;
            goes_on.then(|| self.address(&recurse.target, first.clone())).transpose()
        };
        let next = next();
        self.variables.swap(&self.path, outer);
        next
    }

    fn admit(&mut self, next: &Address, depth: usize) -> Result<()> {
        if depth >= self.session.engine.limits.max_batch_depth {
            return Err(Code::TooLarge
                .error("the recursion goes deeper than it may; raise --max-batch-depth"));
        }
        self.ledger.spend_on(next)
    }

    /// `target`, over the id and the parameters of `base`.
    fn address(&self, target: &Target, mut base: Address) -> Result<Address> {
        match self.variables.render(target.id.as_ref())? {
            Value::Null => {}
            Value::String(id) => base.id = Some(id),
            Value::Number(id) => base.id = Some(id.to_string()),
            _ => {
                return Err(Error::invalid(
                    "`id` must be text or a number; for a list of ids, use `loop_on`",
                ));
            }
        }
        match self.variables.render(target.query.as_ref())? {
            Value::Null => {}
            Value::Object(parameters) => base.query.extend(parameters),
            _ => return Err(Error::invalid("`query` must be an object")),
        }
        Ok(base)
    }

    /// JSONata gives a list of one as the item itself, so a lone value is such a list.
    fn items(&self, list: &Template) -> Result<Vec<Value>> {
        Ok(match list.value(self.variables.values())? {
            None => Vec::new(),
            Some(Value::Array(items)) => items,
            Some(item) => vec![item],
        })
    }

    /// A condition on a member that the record lacks is false.
    fn holds(&self, condition: Option<&JsonTemplate>) -> Result<bool> {
        let mut variables = condition.into_iter().flat_map(JsonTemplate::variables);
        if variables
            .any(|variable| variable.is_required() && self.variables.get(variable.path()).is_none())
        {
            return Ok(false);
        }
        Ok(match self.variables.render(condition)? {
            Value::Null => false,
            Value::Bool(holds) => holds,
            Value::Number(number) => number.as_f64() != Some(0.0),
            Value::String(text) => !matches!(text.to_ascii_lowercase().trim(), "" | "0" | "false"),
            Value::Array(items) => !items.is_empty(),
            Value::Object(members) => !members.is_empty(),
        })
    }

    /// A call that could not be built counts as one, so that such failures have a bound too.
    fn fail_unasked(&mut self, error: Error) -> Result<(), Stopped> {
        let error = self.ledger.spend_call().err().unwrap_or(error);
        self.fail(error, None)
    }

    fn fail(&mut self, error: Error, address: Option<&Address>) -> Result<(), Stopped> {
        let code = error.code();
        self.ledger.fail(self.index, error, address.map(|address| json!(address)));
        let Some(stop) = self.ledger.stop() else { return Ok(()) };
        // The failure may itself have used up the batch's room.
        if stop.code() != code {
            let stop = following(stop, stop.message().to_owned());
            self.ledger.fail(self.index, stop, None);
        }
        Err(Stopped)
    }
}

impl Address {
    /// The same for two calls that a provider could not tell apart, such as `1` and `"1"`.
    fn identity(&self) -> (Option<String>, Vec<(String, String)>) {
        // A query that is too large to flatten is refused when it is called.
        let pairs =
            Some(&self.query).filter(|query| query::flattens_small(query)).map(query::flatten);
        (self.id.clone(), pairs.unwrap_or_default())
    }
}
