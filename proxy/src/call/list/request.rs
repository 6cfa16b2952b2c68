//! The request for the page at a position.

use culvert_config::expression::{Expression, Scope};
use culvert_config::node::Node;
use culvert_config::pagination::{KeysetRequest, Pagination, Style};
use culvert_config::path;
use culvert_config::request::{Body, BodyFormat, http_method};
use culvert_config::template::has_dot_segment;
use http::header;
use serde_json::{Map, Value};

use crate::call::AccountSession;
use crate::call::paging::loops::loop_error;
use crate::call::paging::position::{Pointer, Position};
use crate::call::plan::Plan;
use crate::error::{Code, Error, Result};
use crate::records;
use crate::upstream::Target;
use crate::upstream::draft::{Content, RequestBuilder, escape_illegal};

/// The request for the page at `position`. At the start, this settles whether the walk goes by key.
pub async fn draft(
    session: &AccountSession,
    plan: &Plan,
    paging: &Pagination,
    position: &mut Position,
) -> Result<RequestBuilder> {
    let mut draft = plan.draft.clone();
    let changes = match (by_key(session, plan, paging, position).await?, &position.pointer) {
        (Some(changes), _) => Some(changes),
        (None, Some(Pointer::Changes(changes))) => Some(changes.clone()),
        (None, None) if let Style::Dynamic { first: Some(first), .. } = &paging.style => {
            changes(session, first, scope(plan, position, 0)).await?
        }
        _ => None,
    };
    if let Some(changes) = changes {
        change(session, &mut draft, &changes.into())?;
    }
    match &position.pointer {
        Some(Pointer::Loop) => return Err(loop_error()),
        Some(Pointer::Url(url)) => draft.target = Target::parse(url)?,
        _ => {
            let is_graphql = matches!(plan.method.request.body, Body::Graphql { .. });
            place(parameters(paging, position), paging, is_graphql, &mut draft)?;
        }
    }
    Ok(draft)
}

/// What a pagination's expressions see, after `count` records of the page at `position`.
pub fn scope(plan: &Plan, position: &Position, count: u64) -> Scope {
    let mut scope = Scope::default()
        .with("query", &plan.query.clone().into())
        .with("count", &count.into())
        .with("offset", &(position.passed + count).into())
        .with("request", &plan.request);
    if let Some(Pointer::Changes(changes)) = &position.pointer {
        scope = scope.with("previous", &changes.clone().into());
    }
    position.size.into_iter().fold(scope, |scope, size| scope.with("limit", &size.into()))
}

/// How `expression` changes the first request, unless it gives nothing.
pub async fn changes(
    session: &AccountSession,
    expression: &Expression,
    scope: Scope,
) -> Result<Option<Map<String, Value>>> {
    match session.evaluator.value(expression, &scope).await? {
        None | Some(Value::Null | Value::Bool(false)) => Ok(None),
        Some(Value::Object(changes)) => Ok(Some(changes)),
        Some(_) => Err(Code::MappingFailed.error(
            "a pagination's expression must give an object that describes the request, or nothing",
        )),
    }
}

/// Settles `is_sorted` at the start, and gives the changes of a `keyset` that has an expression.
async fn by_key(
    session: &AccountSession,
    plan: &Plan,
    paging: &Pagination,
    position: &mut Position,
) -> Result<Option<Map<String, Value>>> {
    let key = match &position.pointer {
        Some(Pointer::Key(key)) => Some(key),
        None if position.is_start() => None,
        _ => return Ok(None),
    };
    let (applies, changes) = match paging.keyset().map(|keyset| &keyset.request) {
        None => (false, None),
        // A caller who sorts by something else gets the pagination's `type`.
        Some(KeysetRequest::Parameter { order, .. }) => {
            let agrees = |(name, value)| plan.query.get(name).is_none_or(|given| given == value);
            (order.iter().all(agrees), None)
        }
        Some(KeysetRequest::Expression(expression)) => {
            let scope = scope(plan, position, 0);
            let scope = key.into_iter().fold(scope, |scope, key| scope.with("key", key));
            let changes = changes(session, expression, scope).await?;
            (changes.is_some(), changes)
        }
    };
    if key.is_some() && !applies {
        return Err(Code::InvalidCursor.error(
            "the integration's `pagination` has changed since this cursor was made; start the list again",
        ));
    }
    position.is_sorted = applies;
    Ok(changes)
}

/// The parameters that say which page is wanted.
fn parameters(paging: &Pagination, position: &Position) -> Map<String, Value> {
    let mut parameters = Map::new();
    parameters.extend(paging.limit_param.clone().zip(position.size.map(Value::from)));
    let after =
        |first: &u64, steps| first.saturating_add(if position.is_keyed() { 0 } else { steps });
    let parameter = match (&paging.style, &position.pointer) {
        (Style::Offset { param, first }, _) => Some((param, after(first, position.passed).into())),
        (Style::Page { param, first, .. }, _) => Some((param, after(first, position.pages).into())),
        (Style::Cursor { param, .. }, Some(Pointer::Cursor(cursor))) => {
            Some((param, cursor.clone()))
        }
        _ => None,
    };
    parameters.extend(parameter.map(|(name, value)| (name.clone(), value)));
    parameters
        .extend(paging.delta().and_then(|delta| delta.param.clone()).zip(position.since.clone()));
    let keyset = paging.keyset().filter(|_| position.is_sorted);
    if let Some(KeysetRequest::Parameter { name, order }) = keyset.map(|keyset| &keyset.request) {
        parameters.extend(order.clone());
        if let Some(Pointer::Key(key)) = &position.pointer {
            parameters.insert(name.clone(), key.clone());
        }
    }
    parameters
}

/// Puts `parameters` in the query or the body. A GraphQL operation takes them in its variables.
fn place(
    parameters: Map<String, Value>,
    paging: &Pagination,
    is_graphql: bool,
    draft: &mut RequestBuilder,
) -> Result<()> {
    if parameters.is_empty() || !paging.in_body.unwrap_or(is_graphql) {
        draft.set_parameters(&parameters);
        return Ok(());
    }
    let body = match &draft.content {
        Content::None => Value::Object(Map::new()),
        Content::Value(value) => value.clone(),
        Content::Written(json) => match records::to_value(json) {
            Err(records::ReadError::NoMemory(cause)) => return Err(cause.into()),
            parsed => parsed.unwrap_or_default(),
        },
    };
    let Value::Object(mut body) = body else {
        return Err(Error::invalid("paging goes in the body, so the body must be a JSON object"));
    };
    let prefix = if is_graphql { "variables." } else { "" };
    for (name, value) in parameters {
        path::insert(&mut body, &format!("{prefix}{name}"), value);
    }
    draft.content = Content::Value(body.into());
    Ok(())
}

/// Applies what an expression gave. A new `path` drops the first request's query.
fn change(session: &AccountSession, draft: &mut RequestBuilder, changes: &Value) -> Result<()> {
    let unfit = |problem| {
        Code::MappingFailed
            .error(format!("a pagination's expression gave an unusable request: {problem}"))
    };
    let node = Node::root(changes);
    node.only(&["path", "method", "query", "body", "body_format"]).map_err(unfit)?;
    match node.read("path", Node::text).map_err(unfit)? {
        Some(path) if has_dot_segment(&path) => {
            return Err(Error::invalid("the path of a page cannot hold `.` or `..` as a segment"));
        }
        Some(url) if url.starts_with("https://") || url.starts_with("http://") => {
            draft.target = Target::parse(&url)?
        }
        Some(path) => {
            draft.target = session.base_target()?;
            draft.target.descend(&escape_illegal(&path));
        }
        None => {}
    }
    if let Some(method) = node.read("method", http_method).map_err(unfit)? {
        draft.content = if method.is_safe() { Content::None } else { draft.content.clone() };
        draft.method = method;
    }
    if let Some(format) = node.read("body_format", BodyFormat::parse).map_err(unfit)? {
        draft.format = format;
        draft.headers.remove(header::CONTENT_TYPE);
    }
    changes["query"].as_object().inspect(|parameters| draft.set_parameters(parameters));
    node.get("body").inspect(|body| draft.content = Content::Value(body.value().clone()));
    Ok(())
}
