//! Turns a call into the request that the provider gets: finds the method, runs a unified method's
//! `before` steps and request mappings, and fills in the templates.

use std::sync::Arc;

use culvert_config::endpoints::Endpoints;
use culvert_config::mapping::{INCLUDE, Mapping, evaluate_layers, evaluate_layers_json};
use culvert_config::request::{Body, BodyFormat};
use culvert_config::resource::Method;
use culvert_config::template::Values;
use culvert_config::unified::{Envelope, ResourceChoice, UnifiedMethod};
use http::header;
use serde_json::{Map, Value, json};

use super::filters::check_filters;
use super::inputs::{Inputs, cover_rendering};
use super::large_body::LargeBody;
use super::paging::cursor::{ListRequest, Mapped};
use super::parameters::Options;
use super::unsent::{UnifiedWrite, blank_cleared};
use super::write::body_with_id;
use super::{AccountSession, Call, Payload, include};
use crate::error::{Code, Error, Result};
use crate::policy::Restriction;
use crate::upstream::draft::{Content, RequestBuilder, add_headers, check_flat_size};
use crate::warning::quoted;

/// Everything that is settled before the provider is asked.
pub(super) struct Plan {
    /// The method that the caller named.
    pub verb: String,
    pub id: Option<String>,
    pub method: Arc<Method>,
    /// The request, before paging.
    pub draft: RequestBuilder,
    /// The provider's query, as values.
    pub query: Map<String, Value>,
    /// The method's own `path`, `query` and `body`, filled in, for a pagination's expressions.
    /// Unlike the draft, this holds nothing of the base URL, where a secret may be.
    pub request: Value,
    pub unified: Option<(Arc<UnifiedMethod>, Inputs)>,
    pub list: Option<ListRequest>,
    pub options: Options,
    /// What policies leave of each record.
    pub restriction: Option<Arc<Restriction>>,
    /// Another origin, to which a job has linked its records. It does not get the credential.
    pub download_origin: Option<String>,
}

impl AccountSession {
    pub(super) async fn plan(
        self: &Arc<Self>,
        call: Call,
        restriction: Option<Box<Restriction>>,
    ) -> Result<Plan> {
        match restriction {
            Some(restriction) => Box::pin(self.plan_restricted(call, restriction)).await,
            None => self.plan_within(call, None).await,
        }
    }

    pub(super) async fn plan_within(
        self: &Arc<Self>,
        mut call: Call,
        mut restriction: Option<Box<Restriction>>,
    ) -> Result<Plan> {
        let mut options = call.query.take_options()?;
        if !options.ignored.is_empty() {
            self.request_log
                .warn(format!("this route ignored the query's {}", quoted(&options.ignored)));
        }
        let endpoints = self.endpoints().await?;
        // A token reply can bring part of the base URL.
        self.ready_unless_prepared().await?;
        let plan = match call.model.clone() {
            Some(model) => {
                self.plan_unified(&endpoints, &model, call, restriction.as_deref_mut()).await?
            }
            None => self.plan_proxy(&endpoints, call)?,
        };
        options.exclude_fields.extend(include::withheld_paths(&plan));
        let mut plan = Plan { options, ..plan };
        restriction.map_or(Ok(()), |restriction| plan.restrict(restriction))?;
        Ok(plan)
    }

    fn plan_proxy(&self, endpoints: &Endpoints, mut call: Call) -> Result<Plan> {
        include::refuse(&mut call.query)?;
        let method = endpoints.method(&call.resource, &call.method).map_err(not_found)?.clone();
        self.note_names(
            endpoints.resource(&call.resource).map_or("", |(name, _)| name),
            &call.method,
        );
        let list = method
            .pagination
            .as_ref()
            .map(|_| self.list_request(&mut call, &Envelope::default()))
            .transpose()?;
        let mut plan = Plan { list, ..self.plan_method(method, &call.resource, &call)? };
        blank_cleared(&mut plan, &Value::Null);
        self.warn_of_unsent_parts(&call, &plan);
        Ok(plan)
    }

    async fn plan_unified(
        self: &Arc<Self>,
        endpoints: &Endpoints,
        model: &str,
        mut call: Call,
        restriction: Option<&mut Restriction>,
    ) -> Result<Plan> {
        let (model, resource) = self.engine.models.resolve(model, &call.resource);
        let unified =
            endpoints.unified_method(model, resource, &call.method).map_err(not_found)?.clone();
        self.note_names(&format!("{model}/{resource}"), &call.method);
        let schema = self.engine.models.schema(model, resource);
        (call.model, call.resource) = (Some(model.to_owned()), resource.to_owned());
        let mut list = is_list(endpoints, &unified, &call.method)
            .then(|| self.list_request(&mut call, &unified.envelope))
            .transpose()?;
        let remote_query = match call.query.take("remote_query") {
            None => Map::new(),
            Some(Value::Object(parameters)) => parameters,
            Some(_) => {
                return Err(Error::invalid(
                    "write `remote_query` with brackets, as in remote_query[name]=value",
                ));
            }
        };

        let asked = include::take(&mut call.query, schema, &unified)?;
        let included = match restriction {
            Some(restriction) => {
                include::within(restriction, &asked, schema, &unified, &self.request_log)
            }
            None => asked.clone(),
        };
        // A cursor's request was mapped for the fields that were asked for.
        let is_as_asked = included == asked;
        let mut inputs = Inputs::new(self.public_context(), &call)?;
        inputs.set(INCLUDE, included);
        let resource = self.choose_resource(&unified.resource, &call, &inputs).await?;
        let method = endpoints.method(&resource, &unified.method).map_err(not_found)?.clone();
        check_filters(&unified, &method, call.query.values())?;
        let reuses_request = is_as_asked
            && unified.reuses_request()
            && method.request.variables().iter().all(|variable| variable.root() != "steps");
        if let Some(Mapped { query, body, steps }) =
            list.as_ref().filter(|_| reuses_request).and_then(ListRequest::mapped_request)
        {
            (call.query, call.payload) = (query.into(), Payload::from(&body));
            inputs.set("steps", steps.into());
            let plan = self.plan_method(method, &resource, &call)?;
            return Ok(Plan { list, unified: Some((unified, inputs)), ..plan });
        }
        self.run_steps(&unified.before, &mut inputs).await?;

        let mut query = match self.map_request(&unified.query_mapping, &inputs).await? {
            Some(Value::Object(parameters)) => parameters,
            Some(_) => return Err(Code::MappingFailed.error("`query_mapping` must give an object")),
            None if !unified.query_mapping.is_empty() => Map::new(),
            None => call
                .query
                .values()
                .clone()
                .into_iter()
                .filter(|(name, _)| method.placed_parameters.contains(name))
                .collect(),
        };
        query.extend(remote_query);
        call.query = query.into();
        let body = call.payload.clone();
        if !unified.request_body_mapping.is_empty() {
            call.payload = self.map_body(&unified.request_body_mapping, &inputs).await?;
        }
        if let Some(list) = list.as_mut().filter(|_| reuses_request) {
            let kept = |name: &String| Some((name.clone(), inputs.get("steps").get(name)?.clone()));
            list.keep_mapped_request(&Mapped {
                query: call.query.values().clone(),
                body: call.payload.value()?,
                steps: unified.reused_steps().iter().filter_map(kept).collect(),
            });
        }
        let mut plan = self.plan_with_steps(method, &resource, &call, inputs.get("steps"))?;
        if plan.is_write() {
            let (unified, inputs, call, resource) = (&*unified, &inputs, &call, &*resource);
            let write = UnifiedWrite { unified, inputs, call, resource, body: &body };
            Box::pin(self.account_for_fields(write, &mut plan)).await?;
        }
        Ok(Plan { list, unified: Some((unified, inputs)), ..plan })
    }

    /// The plan of a call whose query and body are the provider's already.
    pub(super) fn plan_method(
        &self,
        method: Arc<Method>,
        resource: &str,
        call: &Call,
    ) -> Result<Plan> {
        self.plan_with_steps(method, resource, call, &Value::Null)
    }

    pub(super) fn plan_with_steps(
        &self,
        method: Arc<Method>,
        resource: &str,
        call: &Call,
        steps: &Value,
    ) -> Result<Plan> {
        let context = self.public_context();
        let reads_body = method.request.variables().iter().any(|it| it.root() == "body");
        // Paging reads and changes the body as a value.
        let mut large = match reads_body && method.pagination.is_none() {
            true => LargeBody::new(&method.request, &call.payload)?,
            false => None,
        };
        let body = match &mut large {
            Some(large) => large.small_parts.take(),
            None if reads_body => call.payload.value()?,
            None => Value::Null,
        };
        let template = large.as_ref().map_or(&method.request, |large| &large.template);
        let (id, query, resource) =
            (call.id.clone().into(), call.query.values().clone().into(), resource.into());
        let named = [
            ("id", &id),
            ("query", &query),
            ("body", &body),
            ("steps", steps),
            ("resource", &resource),
        ];
        let values = Values::new(&context, &named);
        cover_rendering(&template.variables(), values)?;

        let mut draft = RequestBuilder::render(template, self.base_target()?, values)?;
        if let Some(large) = &large {
            large.fill(&mut draft.content)?;
        }
        check_flat_size(call.query.values())?;
        call.query.pass_on(&mut draft, &method.placed_parameters);
        add_headers(&mut draft.headers, &self.integration.headers, values)?;
        draft.headers.extend(call.headers.clone());
        if matches!(method.request.body, Body::Callers) && !draft.method.is_safe() {
            pass_body(&body_with_id(&method, call)?, &mut draft)?;
        }
        let request = match &method.pagination {
            Some(paging) if paging.has_expressions() => json!({
                "path": method.request.path.render_path(values)?,
                "query": method.request.query.render_table(values)?,
                "body": match &draft.content {
                    Content::Value(body) => body.clone(),
                    _ => call.payload.value().unwrap_or_default(),
                },
            }),
            _ => Value::Null,
        };
        let (verb, id, query) = (call.method.clone(), call.id.clone(), call.query.values().clone());
        Ok(Plan {
            verb,
            id,
            method,
            draft,
            query,
            request,
            unified: None,
            list: None,
            options: Options::default(),
            restriction: None,
            download_origin: None,
        })
    }

    async fn choose_resource(
        &self,
        choice: &ResourceChoice,
        call: &Call,
        inputs: &Inputs,
    ) -> Result<String> {
        match choice {
            ResourceChoice::Cases(cases) => {
                let has = |name: &String, wanted: &Option<String>| {
                    let given = call.query.values().get(name);
                    given.is_some_and(|given| {
                        wanted.as_ref().is_none_or(|wanted| {
                            given == wanted
                                || wanted.parse().is_ok_and(|typed: Value| typed == *given)
                        })
                    })
                };
                let found = cases.iter().find(|case| {
                    case.query_param.as_ref().is_none_or(|name| has(name, &case.query_param_value))
                });
                found.map(|case| case.resource.clone()).ok_or_else(|| {
                    let ways = cases.iter().filter_map(|case| {
                        Some(format!(
                            "{}={}",
                            case.query_param.as_ref()?,
                            case.query_param_value.as_deref().unwrap_or("…")
                        ))
                    });
                    Error::invalid(format!(
                        "this call needs one of: {}",
                        ways.collect::<Vec<_>>().join(", ")
                    ))
                })
            }
            ResourceChoice::Expression(expression) => {
                let (expression, scope) = (expression.clone(), inputs.scope().clone());
                match self
                    .evaluator
                    .run(move |limits| expression.evaluate(&scope, limits))
                    .await?
                    .map_err(blame_caller)?
                {
                    Some(Value::String(resource)) => Ok(resource),
                    _ => Err(Error::invalid("the mapping has no resource for these parameters")),
                }
            }
        }
    }

    pub(super) async fn map_request(
        &self,
        layers: &[Mapping],
        inputs: &Inputs,
    ) -> Result<Option<Value>> {
        if layers.is_empty() {
            return Ok(None);
        }
        let (layers, scope) = (layers.to_vec(), inputs.scope().clone());
        let mapped =
            self.evaluator.run(move |limits| evaluate_layers(&layers, &scope, limits)).await?;
        Ok(mapped.map_err(blame_caller)?.filter(|value| !value.is_null()))
    }

    async fn map_body(&self, layers: &[Mapping], inputs: &Inputs) -> Result<Payload> {
        let (layers, scope) = (layers.to_vec(), inputs.scope().clone());
        let job = move |limits| evaluate_layers_json(&layers, &scope, limits);
        let json = self.evaluator.run(job).await?.map_err(blame_caller)?;
        Ok(json.filter(|json| json != b"null").map_or(Payload::None, |it| Payload::Json(it.into())))
    }

    /// The names are the configuration's own by now, so they may be logged. A step's do not count.
    pub(super) fn note_names(&self, resource: &str, method: &str) {
        self.request_log.note(|entry| {
            if entry.resource.is_none() {
                (entry.resource, entry.method) =
                    (Some(resource.to_owned()), Some(method.to_owned().into()));
            }
        });
    }
}

/// A method with a name of its own gives a list where the provider's method does.
fn is_list(endpoints: &Endpoints, unified: &UnifiedMethod, verb: &str) -> bool {
    let pages = |resource: &str| {
        endpoints.method(resource, &unified.method).is_ok_and(|method| method.pagination.is_some())
    };
    match (verb, &unified.resource) {
        ("get" | "create" | "update" | "delete", _) => false,
        ("list", _) => true,
        (_, ResourceChoice::Cases(cases)) => cases.iter().any(|case| pages(&case.resource)),
        (_, ResourceChoice::Expression(_)) => unified.method == "list",
    }
}

fn pass_body(payload: &Payload, draft: &mut RequestBuilder) -> Result<()> {
    draft.content = match payload {
        Payload::None => Content::None,
        Payload::Json(json) if draft.format == BodyFormat::Json => Content::Written(json.clone()),
        Payload::Json(_) => Content::Value(payload.value()?),
        Payload::Other(..) if draft.format == BodyFormat::Json => return payload.value().map(drop),
        Payload::Other(bytes, content_type) => {
            draft.headers.extend(content_type.clone().map(|kind| (header::CONTENT_TYPE, kind)));
            Content::Written(bytes.clone())
        }
    };
    Ok(())
}

/// What a request mapping raises itself, by `$error` or a `required` field, is about the request.
fn blame_caller(error: culvert_config::expression::EvalError) -> Error {
    error.raised().map(|text| Error::invalid(text.to_owned())).unwrap_or_else(|| error.into())
}

fn not_found(message: String) -> Error {
    Code::NotFound.error(message)
}
