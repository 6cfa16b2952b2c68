//! A login of the provider's own design, which may take several requests.

use std::collections::HashMap;

use culvert_config::request::RequestTemplate;
use culvert_config::template::Values;
use serde_json::Value;

use super::attach::base_target;
use super::cookies::Cookies;
use super::exchange::{Exchange, Failure};
use super::token_reply::TokenReply;
use crate::error::{Code, Result};
use crate::upstream::Request;
use crate::upstream::draft::RequestBuilder;

/// What the requests of a login have brought so far. It ends with the login.
#[derive(Default)]
struct Progress {
    steps: Value,
    /// By origin.
    cookies: HashMap<String, Cookies>,
}

impl Exchange<'_> {
    /// Makes the login's steps and then its `last` request, and gives the reply to that.
    pub(super) async fn log_in(&self, last: &RequestTemplate) -> Result<TokenReply, Failure> {
        let mut progress = Progress::default();
        for step in self.source.login_steps() {
            let request = self.render(&step.request, &progress)?;
            let origin = request.target.origin().to_owned();
            let reply = self.send(request).await?;
            if let Some(rejection) = self.listed_rejection(&reply) {
                return Err(rejection);
            } else if !reply.is_accepted() {
                return Err(self.failure(&reply));
            }
            progress.cookies.entry(origin).or_default().update(&reply.headers);
            progress.steps[&step.name] = reply.into_step();
        }
        Ok(self.send(self.render(last, &progress)?).await?)
    }

    fn render(&self, template: &RequestTemplate, progress: &Progress) -> Result<Request> {
        let named = [("steps", &progress.steps)];
        let values = Values::new(self.context, if progress.steps.is_null() { &[] } else { &named });
        // The provider is at fault for this, and not the account.
        let mut of_steps = template.variables().into_iter().filter(|it| it.root() == "steps");
        if let Some(lacking) =
            of_steps.find(|it| it.is_required() && values.get(it.path()).is_none())
        {
            let name = lacking.path().join(".");
            return Err(Code::Unavailable.error(format!("the login's replies lack `{name}`")));
        }
        let base = base_target(self.integration, self.auth, self.context)?;
        let mut request = RequestBuilder::render(template, base, values)?.finish()?;
        if let Some(cookies) = progress.cookies.get(request.target.origin()) {
            cookies.add_to(&mut request)?;
        }
        Ok(request)
    }
}
