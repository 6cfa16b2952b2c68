//! What happens to each record on its way out: `filter`, the `after` steps, and the mappings.

use std::sync::Arc;

use culvert_config::expression::Reads;
use culvert_config::mapping::{RecordMapper, RecordOptions, RecordRules};

use super::AccountSession;
use super::inputs::Inputs;
use super::plan::Plan;
use super::response::ProviderResponse;
use crate::body::to_json;
use crate::error::Result;
use crate::{memory, records};

/// Maps the records of one reply.
pub(super) struct Mapper {
    /// `None` where records pass unchanged.
    plain: Option<RecordMapper>,
    /// The inputs of the `after` steps, if there are any.
    stepping: Option<Inputs>,
}

impl Mapper {
    pub fn new(plan: &Plan, response: &ProviderResponse) -> Self {
        let Some((unified, inputs)) = &plan.unified else {
            let excludes = !plan.options.exclude_fields.is_empty();
            return Self {
                plain: excludes.then(|| mapper(plan, Arc::default(), None)),
                stepping: None,
            };
        };
        let mut inputs = inputs.clone();
        if !unified.after.is_empty() || unified.records.reads("headers") != Reads::Nothing {
            inputs.set("headers", response.header_values());
        }
        let plain = Some(mapper(plan, unified.records.clone(), Some(&inputs)));
        Self { plain, stepping: Some(inputs).filter(|_| !unified.after.is_empty()) }
    }

    /// The same, but for the `after` steps.
    pub fn without_steps(self) -> Self {
        Self { stepping: None, ..self }
    }

    /// Whether records pass unchanged.
    pub fn is_identity(&self) -> bool {
        self.plain.is_none()
    }

    /// Whether the filter keeps `record`.
    pub async fn keeps(
        &self,
        session: &AccountSession,
        plan: &Plan,
        record: &[u8],
    ) -> Result<bool> {
        let filters =
            plan.unified.as_ref().is_some_and(|(unified, _)| unified.records.filter.is_some());
        let Some(mapper) = self.plain.as_ref().filter(|_| filters) else { return Ok(true) };
        session.evaluator.pace().await;
        if let Some(outcome) = session.evaluator.try_inline(|limits| mapper.keeps(record, limits)) {
            return Ok(outcome?);
        }
        let (mapper, record) = (mapper.clone(), record.to_vec());
        Ok(session.evaluator.run_blocking(move |limits| mapper.keeps(&record, limits)).await??)
    }

    /// Appends the mapped `record` to `out`. An `after` step called `response` replaces the record,
    /// which is how a write that answers with little more than an id is read back.
    pub async fn map(
        &self,
        session: &Arc<AccountSession>,
        plan: &Plan,
        record: &[u8],
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let stepped;
        let mut replacement = None;
        let mapper = match (&self.plain, &self.stepping, &plan.unified) {
            (_, Some(inputs), Some((unified, _))) => {
                let (mut inputs, mut of_steps) = (inputs.clone(), inputs.clone());
                of_steps.set("response", records::to_value(record)?);
                session.run_steps(&unified.after, &mut of_steps).await?;
                replacement = of_steps.get("steps").get("response").map(to_json);
                inputs.set("steps", of_steps.get("steps").clone());
                stepped = mapper(plan, unified.records.clone(), Some(&inputs));
                &stepped
            }
            (Some(plain), ..) => plain,
            (None, ..) => {
                out.extend_from_slice(record);
                return Ok(());
            }
        };
        let record = replacement.as_deref().unwrap_or(record);
        let (evaluator, start) = (&session.evaluator, out.len());
        evaluator.pace().await;
        if let Some(outcome) = evaluator.try_inline(|limits| mapper.map(record, out, limits)) {
            outcome?;
            return Ok(memory::cover_now(memory::COPIES * (out.len() - start))?);
        }
        memory::cover(record.len()).await?;
        let (mapper, record, mut mapped) = (mapper.clone(), record.to_vec(), Vec::new());
        let job = move |limits| -> Result<_> {
            mapper.map(&record, &mut mapped, limits)?;
            Ok(memory::cover_now(memory::COPIES * mapped.len()).map(|()| mapped)?)
        };
        out.extend(evaluator.run_blocking(job).await??);
        Ok(())
    }
}

fn mapper(plan: &Plan, rules: Arc<RecordRules>, inputs: Option<&Inputs>) -> RecordMapper {
    let remote_data = inputs.is_some() && !plan.options.ignore_remote_data;
    let options =
        RecordOptions { remote_data, exclude_fields: plan.options.exclude_fields.clone() };
    RecordMapper::new(
        rules,
        inputs.map(|inputs| inputs.scope().clone()).unwrap_or_default(),
        options,
    )
}
