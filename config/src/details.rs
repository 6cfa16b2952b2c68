//! `details`: a second request that reads the records of a list in full, many at a time.

use crate::expression::{Expression, Reads};
use crate::fields::Secrets;
use crate::node::{Node, Parsed};
use crate::path::Path;
use crate::schema::unified as keys;
use crate::steps::StepRequest;

/// How to read whole records by the ids that a list gave.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Details {
    /// The list's own records serve unless this is true.
    pub run_if: Option<Expression>,
    /// The request. It sees `ids`.
    pub request: StepRequest,
    /// Where its reply holds the records.
    pub response_path: Path,
    /// Where a listed record holds its id.
    pub id_path: Path,
    /// Where a record of the second reply does.
    pub response_id_path: Path,
    /// Whether a record that the second reply lacks goes on as it was listed.
    pub is_optional: bool,
    /// The most ids that one request may have.
    pub max_ids: usize,
    /// Gives the ids that the reply, as `response`, says no longer exist.
    pub deleted: Option<Expression>,
}

impl Details {
    pub(crate) fn parse(node: &Node, secrets: &Secrets) -> Parsed<Self> {
        node.check_keys(&keys::DETAILS)?;
        let request = node.need("request")?;
        request.check_keys(&keys::CALL)?;
        let max_ids = node.read("max_ids", Node::positive)?.unwrap_or(100);
        let id_path = node.read("id_path", Node::path)?.unwrap_or_else(|| vec!["id".to_owned()]);
        Ok(Self {
            run_if: node.read("run_if", Node::expression)?,
            request: StepRequest::parse(node, &request, secrets)?,
            response_path: node.read_or_default("response_path", Node::path)?,
            response_id_path: node
                .read("response_id_path", Node::path)?
                .unwrap_or_else(|| id_path.clone()),
            id_path,
            is_optional: node.read_or_default("optional", Node::flag)?,
            max_ids: max_ids.try_into().unwrap_or(usize::MAX),
            deleted: node.read("deleted", Node::expression)?,
        })
    }

    /// What each part reads of the value `name`.
    pub(crate) fn reads(&self, name: &str) -> Vec<Reads> {
        let tests = self.run_if.iter().chain(&self.deleted).map(|test| test.reads(name));
        tests.chain(self.request.reads(name)).collect()
    }
}
