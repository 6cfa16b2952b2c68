//! Calls from a provider's own SDK: a raw call whose path starts at the root of the provider's host.
//!
//! A path under the base URL becomes the very call that `/raw` would make, so policies and the trail
//! cannot tell the two apart. Any other path is one that no policy's rule can name.

mod links;
mod reads;

use std::sync::Arc;

use culvert_config::template::Template;

use self::links::Links;
use super::dry_run::NO_ADDRESS;
use super::{AccountSession, RawCall, explain};
use crate::body::Reply;
use crate::error::{Code, Result};
use crate::store::principal::Principal;
use crate::upstream::Target;

impl AccountSession {
    /// Makes `call`, whose path starts at the host's root. In the reply's headers, links to the
    /// provider lead to `own_url` instead.
    pub(crate) async fn origin(
        self: &Arc<Self>,
        caller: &Principal,
        mut call: RawCall<'_>,
        own_url: &str,
    ) -> Result<Reply> {
        let base = match self.base_target() {
            Ok(base) => base,
            Err(error) if explain::is_asked(call.query)? => return Err(error.within(NO_ADDRESS)),
            // Its host may be one that comes with the account's first token.
            Err(_) => self.ready_account().await.and_then(|_| self.base_target())?,
        };
        let (site, path) = match self.site_and_path(&base, call.path) {
            Ok(found) => found,
            Err(error) => return Err(self.refused_raw(call.path, error).await),
        };
        let query = call.query.map(|query| format!("?{query}")).unwrap_or_default();
        let requested = with_path(&site, format!("{path}{query}"));
        call.path = match under_base(&base, path).filter(|_| site.origin() == base.origin()) {
            Some(rest) => rest,
            None => {
                self.raw_root.get_or_init(|| with_path(&site, String::new()));
                path
            }
        };
        let mut reply = self.raw_for_sdk(caller, call).await?;
        Links { session: self, base: &base, requested: &requested, own_url }
            .rewrite(&mut reply.headers);
        Ok(reply)
    }

    /// Makes `call` for the holder of an SDK token, if its role allows that.
    pub(crate) async fn raw_for_sdk(
        self: &Arc<Self>,
        caller: &Principal,
        mut call: RawCall<'_>,
    ) -> Result<Reply> {
        match self.require_sdk_role(caller, &mut call).await {
            Ok(()) => self.raw(call).await,
            Err(error) => Err(self.refused_raw(call.path, error).await),
        }
    }

    /// Whether the body of a request is where this account's credential goes.
    pub(crate) fn has_credential_in_body(&self) -> bool {
        let auth = self.account_facts().auth(&self.integration);
        auth.is_ok_and(|auth| auth.body().is_some() || auth.ws_security.is_some())
    }

    /// A raw call's `path` as policies and the file know it, unless it lies outside the base URL.
    pub(super) fn path_under_base<'a>(&self, path: &'a str) -> Option<&'a str> {
        self.raw_root.get().is_none().then_some(path)
    }

    /// The host that `path` is for, and the path there.
    fn site_and_path<'a>(&self, base: &Target, path: &'a str) -> Result<(Target, &'a str)> {
        let Some(rest) = path.strip_prefix(OTHER_HOST) else { return Ok((base.clone(), path)) };
        let (host, path) = rest.find('/').map_or((rest, "/"), |at| rest.split_at(at));
        let site = self.other_sites(base).into_iter().find(|site| authority(site) == host);
        site.map(|site| (site, path)).ok_or_else(|| {
            Code::UpstreamNotAllowed
                .error("after `/_culvert/` comes another host that the integration's methods name")
        })
    }

    /// The origins other than that of `base` to which the file's own methods send the credential.
    /// `allowed_hosts` would not do: a wildcard there covers the provider's other customers.
    fn other_sites(&self, base: &Target) -> Vec<Target> {
        let resources = self.integration.endpoints.resources.values();
        let paths = resources.flat_map(|it| it.methods.values()).map(|it| &it.request.path);
        let site = |url: &Template| {
            let account = self.account();
            let site =
                Target::parse(&url.origin().render_url(account.context.values()).ok()?).ok()?;
            (site.origin() != base.origin() && !self.is_download_host(&site)).then_some(site)
        };
        paths.filter(|path| path.is_absolute()).filter_map(site).collect()
    }
}

/// What follows the path of `base` in `path`. Another spelling of that path is not under it.
fn under_base<'a>(base: &Target, path: &'a str) -> Option<&'a str> {
    let rest = path.strip_prefix(base.path.trim_end_matches('/'))?;
    (rest.is_empty() || rest.starts_with('/')).then_some(rest)
}

fn with_path(site: &Target, path: String) -> Target {
    let mut target = site.clone();
    target.path = path;
    target
}

/// The host, and the port unless it is the usual one.
fn authority(site: &Target) -> &str {
    &site.site()[url::Position::BeforeHost..url::Position::BeforePath]
}

/// What a path starts with when its next segment names another of the provider's hosts.
const OTHER_HOST: &str = "/_culvert/";
