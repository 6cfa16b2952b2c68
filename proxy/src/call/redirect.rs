//! Where a method's request may be led, and what goes with it there.
//!
//! The credential follows a redirect only within its origin. Another host that the file allows is
//! asked for a download with no credential, certificate, body or header of the file's.

use culvert_config::hosts::AllowedHosts;
use http::{HeaderMap, HeaderName, Method, StatusCode, header};

use super::AccountSession;
use super::dry_run::Credential;
use super::plan::Plan;
use super::response::ProviderResponse;
use crate::body::header_text;
use crate::credentials::redactor;
use crate::error::{Code, Error, Result};
use crate::upstream::draft::{Content, RequestBuilder};
use crate::upstream::{Request, Target};

/// What a 302 or 303 means.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum SeeOther {
    /// The reply is there.
    Follow,
    /// It is the reply: a job's status or result is there.
    Stop,
}

impl AccountSession {
    /// Sends `draft` and follows its redirects. Gives the reply, and the address that gave it.
    pub(super) async fn follow(
        &self,
        plan: &Plan,
        mut draft: RequestBuilder,
        see_other: SeeOther,
    ) -> Result<(ProviderResponse, Target)> {
        let mut is_download = self.starts_as_download(plan, &draft.target)?;
        for _ in 0..MAX_REDIRECTS {
            let response = match is_download {
                true => Box::pin(self.download(&draft)).await?,
                false => self.send_ready(None, draft.clone().finish()?).await?,
            };
            let is_followed = match response.status.as_u16() {
                302 | 303 if see_other == SeeOther::Stop => false,
                // RFC 9110 §15.4.4: the result of a POST is fetched by GET.
                302 | 303 if plan.list.is_some() && !draft.method.is_safe() => {
                    (draft.method, draft.content) = (Method::GET, Content::None);
                    draft.headers.remove(header::CONTENT_TYPE);
                    true
                }
                307 | 308 => true,
                _ => response.status.is_redirection() && draft.method.is_safe(),
            };
            let location = header_text(&response.headers, header::LOCATION).filter(|_| is_followed);
            let Some(location) = location else { return Ok((response, draft.target)) };
            let next = draft.target.join(location).map_err(|_| not_followed())?;
            if next.origin() != draft.target.origin() {
                // A provider that repeats the query would pass on a key that is in it.
                if response.holds_secret(location) {
                    return Err(not_followed());
                }
                is_download = true;
            }
            draft.target = next;
        }
        Err(Code::UpstreamMalformed.error("the provider redirected too many times"))
    }

    /// Whether a request for `target` goes without the credential from the start.
    fn starts_as_download(&self, plan: &Plan, target: &Target) -> Result<bool> {
        if plan.download_origin.as_deref() == Some(target.origin()) {
            return Ok(true);
        } else if plan.method.is_overridden && !self.is_among(&self.integration.own_hosts, target) {
            return Err(Code::UpstreamNotAllowed
                .error("a method that an override wrote can reach only the account's own host"));
        }
        Ok(self.is_download_host(target) && self.base_target()?.origin() != target.origin())
    }

    async fn download(&self, draft: &RequestBuilder) -> Result<ProviderResponse> {
        let is_allowed = self.is_download_host(&draft.target)
            || self.is_among(&self.integration.allowed_hosts, &draft.target);
        if !is_allowed || !draft.method.is_safe() {
            return Err(not_followed());
        }
        let account = self.ready_account().await?;
        let auth = account.auth(&self.integration)?;
        let context = self.engine.store.call_context(&account, auth).await?;
        let redactor = redactor(&self.integration, auth, &context)?;
        let kept = |name: HeaderName| Some((name.clone(), draft.headers.get(name)?.clone()));
        let headers: HeaderMap =
            [header::ACCEPT, header::ACCEPT_ENCODING].into_iter().filter_map(kept).collect();
        let mut request =
            Request { headers, ..Request::new(draft.method.clone(), draft.target.clone()) };
        self.intercept(&mut request, Credential::Withheld).await?;
        let response = self.transmit(request, redactor).await?;
        match response.status {
            // This says nothing of the account's credential, which was not sent.
            StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => Err(Code::UpstreamMalformed.error(
                "the download's host refused it: its link has expired, or needs the credential, which goes to no other host",
            )),
            _ => Ok(response),
        }
    }

    pub(super) fn is_download_host(&self, target: &Target) -> bool {
        self.integration.download_hosts().is_some_and(|hosts| self.is_among(hosts, target))
    }

    fn is_among(&self, hosts: &AllowedHosts, target: &Target) -> bool {
        hosts.allow(target.site(), self.account().context.values())
    }
}

pub(super) fn not_followed() -> Error {
    Code::UpstreamNotAllowed.error(
        "the provider led to another host; that is followed only by a GET without the credential, to one of `allowed_hosts` or `download_hosts`; /raw returns a redirect",
    )
}

const MAX_REDIRECTS: usize = 6;
