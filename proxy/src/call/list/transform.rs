//! `response_transform`: an expression that rewrites a page whose records no path can reach, such
//! as those of lists within a list. Such a page is read whole, and not as it arrives.

use bytes::Bytes;
use culvert_config::expression::{Expression, Scope};
use culvert_config::reading::Reading;

use crate::body::to_json;
use crate::call::AccountSession;
use crate::call::plan::Plan;
use crate::call::response::ProviderResponse;
use crate::error::Result;
use crate::records::{Format, Limits, RecordReader, Source};

/// The JSON that stands in for a page's body.
pub struct Transformed(Bytes);

impl Transformed {
    /// Reads the body of `response`, and rewrites it by `transform`.
    ///
    /// An empty body stays empty, and a reply of which the expression makes nothing stays as it
    /// is. So a failure that came with a 200 is still told from the end of the list.
    pub async fn read(
        session: &AccountSession,
        plan: &Plan,
        transform: &Expression,
        response: &mut ProviderResponse,
    ) -> Result<Self> {
        let body = response.judge_whole(session, &plan.method).await??;
        if body.trim_ascii() == b"null" {
            return Ok(Self(body));
        }
        let scope = Scope::default().with_text("body", body.to_vec());
        let scope = scope.with("query", &plan.query.clone().into());
        let value = session.evaluator.value(transform, &scope).await?;
        let value = value.filter(|value| !value.is_null());
        Ok(Self(value.map_or(body, |value| to_json(&value).into())))
    }

    /// A reader that already has all of it.
    pub fn reader(&self, plan: &Plan, limits: Limits) -> Result<RecordReader> {
        let source = Source { format: Format::Json, content_type: None, content_encoding: None };
        let mut reading = Reading::default();
        reading.shape = plan.method.reading.shape.clone();
        let mut reader =
            RecordReader::tolerant(source, &plan.method.response_path, limits, &reading)?;
        reader.push(self.0.clone());
        reader.finish();
        Ok(reader)
    }
}
