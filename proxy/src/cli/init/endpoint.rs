//! One operation, and whether it seems to give a list.

use indexmap::IndexMap;

use super::names::snake_case;
use super::paging::Paging;
use super::reply::Reply;
use super::route::{Route, words};
use super::spec::{Operation, Spec, items, text};
use crate::records::plain_name;

/// An operation, and what was read of it.
pub struct Endpoint<'a> {
    pub operation: Operation<'a>,
    pub route: Route,
    pub paging: Paging<'a>,
    pub reply: Reply,
    /// The path of another list, whose reply stands in for one that the document does not describe.
    pub reply_from: Option<&'a str>,
    pub is_list: bool,
}

impl<'a> Endpoint<'a> {
    pub fn new(spec: &'a Spec, operation: Operation<'a>, route: Route) -> Self {
        let (paging, reply) = (Paging::new(spec, &operation), Reply::new(spec, &operation));
        Self { operation, route, paging, reply, reply_from: None, is_list: false }
    }

    /// The last word of its collection's path.
    pub fn noun(&self) -> String {
        self.route.collection().into_iter().rfind(|segment| segment != "*").unwrap_or_default()
    }

    pub fn tags(&self) -> impl Iterator<Item = String> {
        let tags = items(&self.operation.node["tags"]).iter().map(|tag| snake_case(text(tag)));
        tags.filter(|tag| !tag.is_empty())
    }

    pub fn is_of_record(&self) -> bool {
        self.route.record_variable().is_some()
    }

    /// Whether it seems to give a list. `has_records` says that paths below it name single records.
    pub fn gives_list(&self, has_records: bool) -> bool {
        let (reply, noun) = (&self.reply, self.noun());
        let (records, is_paged) = (reply.records(&noun), self.paging.position().is_some());
        match self.operation.verb {
            "GET" if reply.lacks_json => false,
            "GET" if reply.is_array => true,
            "GET" if self.is_of_record() => {
                is_paged && records.is_some() && !reply.has_id() && self.reply_from.is_none()
            }
            "GET" if !reply.is_described() => is_paged || has_records,
            "GET" => records.is_some_and(|records| {
                let is_wrapped =
                    reply.only_wraps(records) || (records.is_named_for(&noun) && has_records);
                is_wrapped || (is_paged && !reply.has_id())
            }),
            "POST" => is_paged && (reply.is_array || (records.is_some() && !reply.has_id())),
            _ => false,
        }
    }

    pub fn health_path(&self) -> Option<String> {
        let Operation { verb, path, parameters, .. } = &self.operation;
        let has_variable = path.contains('{') || path.contains("/:");
        let is_bare =
            *verb == "GET" && !has_variable && parameters.iter().all(|it| !it.is_required);
        // A `user` that takes parameters may be any user.
        let is_own = match &*plain_name(&self.noun()) {
            "user" => parameters.is_empty() && words(&self.route.collection()).len() == 1,
            noun => ["me", "myself", "whoami"].contains(&noun),
        };
        (is_bare && is_own && !self.is_of_record()).then(|| self.route.template(snake_case))
    }
}

/// A paged reply that the document does not describe is taken to be like one that is paged alike.
pub fn borrow_replies(endpoints: &mut [Endpoint]) {
    let mut models = IndexMap::new();
    for endpoint in endpoints.iter() {
        if let Some(position) = endpoint.paging.position()
            && endpoint.reply.records("").is_some_and(|records| records.is_named_for(""))
        {
            models
                .entry(position)
                .or_insert_with(|| (endpoint.operation.path, endpoint.reply.clone()));
        }
    }
    for endpoint in
        endpoints.iter_mut().filter(|it| !it.reply.is_described() && !it.reply.lacks_json)
    {
        if let Some((path, reply)) = endpoint.paging.position().and_then(|it| models.get(it)) {
            (endpoint.reply_from, endpoint.reply.members) = (Some(*path), reply.members.clone());
        }
    }
}
