//! What can be known to fail before any node runs. A batch may write, so a slip in its last node
//! must not come to light after its first has taken effect.

use culvert_config::endpoints::Endpoints;
use culvert_config::template::{RenderError, Variable};

use super::node::{Action, Node, Request};
use super::variables::Variables;
use crate::call::{AccountSession, Call};
use crate::error::{Code, Error, Result};
use crate::store::principal::Principal;

pub(super) async fn all(
    nodes: &[Node],
    caller: &Principal,
    session: &AccountSession,
    variables: &Variables,
) -> Result<()> {
    let endpoints = session.endpoints().await?;
    for (index, node) in nodes.iter().enumerate() {
        let Action::Request(request) = &node.action else { continue };
        let call = Call::to(&request.resource, &request.method);
        let mut allowed = session.require_role(caller, &call).await;
        if allowed.is_ok() {
            allowed = session.require_method(&call).await;
        }
        allowed
            .and_then(|()| method_exists(&call, session, &endpoints))
            .and_then(|()| variables_exist(node, request, &nodes[..index], variables))
            .map_err(|error| error.within(format_args!("node `{}`", node.name)))?;
    }
    Ok(())
}

fn method_exists(call: &Call, session: &AccountSession, endpoints: &Endpoints) -> Result<()> {
    let found = match &call.model {
        Some(model) => {
            let (model, resource) = session.engine.models.resolve(model, &call.resource);
            endpoints.unified_method(model, resource, &call.method).map(drop)
        }
        None => endpoints.method(&call.resource, &call.method).map(drop),
    };
    found.map_err(|message| Code::NotFound.error(message))
}

fn variables_exist(
    node: &Node,
    request: &Request,
    earlier: &[Node],
    variables: &Variables,
) -> Result<()> {
    let above = |node: &Node| node.parent.map(|parent| &earlier[parent]);
    let mut records: Vec<_> =
        std::iter::successors(above(node), |node| above(node)).map(Node::path).collect();
    let check = |variable: &Variable, records: &[Vec<String>]| {
        let (path, root) = (variable.path(), variable.root());
        if root == "resources" {
            let unseen = || {
                let advice = "check the name, and `depends_on`";
                let name = path.join(".");
                Error::invalid(format!("`{name}` is in no record that this node sees; {advice}"))
            };
            let is_seen = records.iter().any(|record| path.starts_with(record));
            return is_seen.then_some(()).ok_or_else(unseen);
        }
        let is_added = earlier
            .iter()
            .any(|node| matches!(node.action, Action::AddContext(_)) && node.name == root);
        let is_in_item = request
            .list()
            .is_some_and(|list| path.starts_with(list.path()) && !std::ptr::eq(list, variable));
        let is_there =
            is_added || is_in_item || !variable.is_required() || variables.get(path).is_some();
        is_there.then_some(()).ok_or_else(|| RenderError::Missing(path.join(".")).into())
    };
    request.variables().try_for_each(|variable| check(variable, &records))?;
    records.push(node.path());
    request.recursion_variables().try_for_each(|variable| check(variable, &records))
}
