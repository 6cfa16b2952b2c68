//! Describes a call in the terms in which policies judge it.

use std::mem;

use culvert_config::endpoints::Endpoints;
use culvert_config::request::Body as MethodBody;
use culvert_config::resource::Method;
use culvert_config::unified::{Envelope, ResourceChoice, UnifiedMethod};
use http::header;

use crate::body::Body;
use crate::call::parameters::ReplyFormat;
use crate::call::read_only::{has_override, has_override_in_target};
use crate::call::{AccountSession, Call, Engine, Payload, RawCall, explain, include};
use crate::error::Result;
use crate::policy::{Effect, ResourceRequest, Vocabulary};
use crate::wire::method_override;

impl Engine {
    /// The name by which policies know the resource of `call`.
    pub(super) fn resource_name(&self, call: &Call) -> String {
        let Some(model) = &call.model else { return call.resource.replace('/', "%2F") };
        let (model, resource) = self.models.resolve(model, &call.resource);
        format!("{model}/{resource}")
    }

    /// The resource as the configuration names it, if that has the method of `call`.
    pub(super) fn configured_name(&self, call: &Call, endpoints: &Endpoints) -> Option<String> {
        if call.model.is_some() {
            return self.unified(call, endpoints).map(|_| self.resource_name(call));
        }
        let (name, resource) = endpoints.resource(&call.resource)?;
        resource.methods.contains_key(&call.method).then(|| name.to_owned())
    }

    /// `call` without its query and body.
    pub(crate) fn bare_request<'a>(
        &self,
        call: &'a Call,
        endpoints: &Endpoints,
    ) -> ResourceRequest<'a> {
        let names = call.model.as_ref().map(|model| self.models.resolve(model, &call.resource));
        let has_get = match names {
            Some((model, resource)) => endpoints.unified_method(model, resource, "get").is_ok(),
            None => endpoints.method(&call.resource, "get").is_ok(),
        };
        let fields = |names| Vocabulary::fields(&self.models, names, self.unified(call, endpoints));
        ResourceRequest {
            resource: self.resource_name(call),
            method: &call.method,
            id: call.id.as_deref(),
            effect: self.effect(call, endpoints),
            has_get,
            // Only a parameter needs them.
            known_fields: names.filter(|_| has_filters(call)).map(fields).unwrap_or_default(),
            queries: Vec::new(),
            bodies: Vec::new(),
            has_method_override: false,
            bypass: None,
        }
    }

    pub(super) fn effect(&self, call: &Call, endpoints: &Endpoints) -> Effect {
        let reads =
            |resource, method| endpoints.method(resource, method).is_ok_and(|it| only_reads(it));
        let is_read = match (call.method.as_str(), self.unified(call, endpoints)) {
            ("list" | "get", _) => true,
            ("create", _) => return Effect::Create,
            ("update" | "delete", _) => false,
            (method, None) => reads(&call.resource, method),
            (_, Some(unified)) => match &unified.resource {
                ResourceChoice::Cases(all) => {
                    all.iter().all(|it| reads(&it.resource, &unified.method))
                }
                ResourceChoice::Expression(_) => matches!(&*unified.method, "list" | "get"),
            },
        };
        if is_read { Effect::Read } else { Effect::Change }
    }

    pub(super) fn unified<'a>(
        &self,
        call: &Call,
        endpoints: &'a Endpoints,
    ) -> Option<&'a UnifiedMethod> {
        let (model, resource) = self.models.resolve(call.model.as_ref()?, &call.resource);
        endpoints.unified_method(model, resource, &call.method).ok().map(|it| &**it)
    }
}

impl AccountSession {
    /// All that `call` would send. A cursor brings back the first call's query and body, and that
    /// call may have been another caller's.
    pub(super) fn resource_request<'a>(
        &self,
        call: &'a Call,
        endpoints: &Endpoints,
    ) -> Result<ResourceRequest<'a>> {
        let mut request = self.engine.bare_request(call, endpoints);
        let mut own = call.clone();
        if explain::is_asked(own.query.spelled())? {
            own.query.take(explain::NAME);
            request.bypass = Some("`culvert_explain`");
        } else if own.query.take_options()?.format == ReplyFormat::Raw {
            request.bypass = Some("the response format `raw`");
        }
        if let Some((model, resource)) =
            request.resource.split_once('/').filter(|_| call.model.is_some())
        {
            (own.model, own.resource) = (Some(model.to_owned()), resource.to_owned());
        }
        let (usual, unified) = (Envelope::default(), self.engine.unified(call, endpoints));
        let first = self.take_first_call(&mut own, unified.map_or(&usual, |it| &it.envelope));
        for mut call in [own].into_iter().chain(first) {
            request.has_method_override |= has_override(&call);
            call.query.take(include::PARAMETER);
            if call.query.values().contains_key("remote_query") {
                request.bypass = Some("`remote_query`");
            } else if call.query.spelled().is_some_and(|spelled| spelled.contains(';')) {
                // Some servers take it to start another parameter.
                request.bypass = Some("a `;` in the query that is not written as `%3B`");
            }
            request.queries.push(call.query.values().clone());
            match call.payload {
                Payload::None => {}
                Payload::Json(json) => request.bodies.push(json),
                Payload::Other(..) => request.bypass = Some("a body that is not JSON"),
            }
        }
        Ok(request)
    }

    /// Whether the provider could take `call` for one with another method. Servers heed an override
    /// in the body of a POST, and a few in that of a GET, so those bodies are read.
    pub(super) async fn may_override_method(&self, call: &mut RawCall<'_>) -> Result<bool> {
        let in_header = call.headers.keys().any(|name| method_override::is_header(name.as_str()));
        if in_header || has_override_in_target(call) {
            return Ok(true);
        } else if call.body.is_empty()
            || !(call.method.is_safe() || call.method == http::Method::POST)
        {
            return Ok(false);
        }
        let body = mem::replace(&mut call.body, Body::empty());
        call.body = body.whole_if_within(self.engine.limits.max_body_size).await?;
        Ok(match &call.body {
            Body::Whole(body) if !call.headers.contains_key(header::CONTENT_ENCODING) => {
                let body = body.clone();
                self.engine.run_in_lane(async move { method_override::is_in_body(&body) }).await?
            }
            _ => true,
        })
    }
}

fn has_filters(call: &Call) -> bool {
    let is_filter = |name: &String| !matches!(&**name, "limit" | "integrated_account_id");
    call.query.values().keys().any(is_filter) || !matches!(call.payload, Payload::None)
}

fn only_reads(method: &Method) -> bool {
    match &method.request.body {
        _ if method.pagination.is_some() => true,
        MethodBody::Graphql { query, .. } => !query.contains("mutation"),
        _ => method.request.method.is_safe(),
    }
}
