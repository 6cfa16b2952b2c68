//! Points a reply's links back at Culvert. An SDK follows them with its key, which is Culvert's token.

use culvert_config::auth::Scheme;
use culvert_config::template::has_dot_segment;
use http::{HeaderMap, HeaderName, HeaderValue, header};

use super::{OTHER_HOST, authority};
use crate::call::AccountSession;
use crate::upstream::Target;
use crate::wire::link;
use crate::wire::query::Pair;

/// What the links of one reply are read against.
pub(super) struct Links<'a> {
    pub session: &'a AccountSession,
    pub base: &'a Target,
    /// What a relative link is relative to (RFC 3986 §5.1.3).
    pub requested: &'a Target,
    /// Where the caller reaches the root of the provider's host.
    pub own_url: &'a str,
}

impl Links<'_> {
    /// Rewrites the links among `headers`, in which the account's secrets are blanked already.
    pub fn rewrite(&self, headers: &mut HeaderMap) {
        for (name, value) in headers.iter_mut().filter(|(name, _)| LINKING.contains(name)) {
            let text = String::from_utf8_lossy(value.as_bytes());
            let rewritten = match *name == header::LINK {
                true => link::map_targets(&text, |target| self.through_culvert(target)),
                false => self.through_culvert(&text).unwrap_or_else(|| text.into_owned()),
            };
            if let Ok(rewritten) = HeaderValue::try_from(rewritten) {
                *value = rewritten;
            }
        }
        let is_own =
            |next: &str| next.strip_prefix(self.own_url).is_some_and(|it| it.starts_with('/'));
        if link::next(headers).is_some_and(|next| !is_own(&next)) {
            self.session.request_log.warn("the link to the next page leads past Culvert");
        }
    }

    /// The address at Culvert for `reference`, if that points at the provider.
    fn through_culvert(&self, reference: &str) -> Option<String> {
        let reference = reference.trim();
        let (reference, fragment) =
            reference.split_at(reference.find('#').unwrap_or(reference.len()));
        let target = self.requested.join(reference).ok()?;
        let host = match is_same_site(&target, self.base) {
            true => String::new(),
            false => {
                let sites = self.session.other_sites(self.base);
                [OTHER_HOST, authority(sites.iter().find(|it| is_same_site(&target, it))?)].concat()
            }
        };
        // Resolving escapes the braces of a URI template, so the provider's spelling is kept if it can be.
        let spelled = reference.strip_prefix(target.origin());
        let spelled = spelled.filter(|path| path.starts_with('/') && !has_dot_segment(path));
        let path = self.without_credential(spelled.unwrap_or(&target.path));
        Some([self.own_url, &host, &path, fragment].concat())
    }

    /// A provider may repeat the query that it was sent. The next call gets the credential anew.
    fn without_credential(&self, path_and_query: &str) -> String {
        let Some((path, query)) = path_and_query.split_once('?') else {
            return path_and_query.to_owned();
        };
        let auth = self.session.account_facts().auth(&self.session.integration);
        let placed = match auth.map(|auth| &auth.scheme) {
            Ok(Scheme::Query(parameters)) => &parameters[..],
            _ => &[],
        };
        let is_credential = |pair: Pair| {
            pair.value == "[redacted]" || placed.iter().any(|(name, _)| *name == pair.name)
        };
        let kept: Vec<_> =
            query.split('&').filter(|raw| !Pair::parse(raw).is_some_and(is_credential)).collect();
        if kept.is_empty() { path.to_owned() } else { format!("{path}?{}", kept.join("&")) }
    }
}

/// The scheme is passed over, since a provider behind a load balancer may write `http://`.
fn is_same_site(link: &Target, site: &Target) -> bool {
    authority(link) == authority(site)
}

const LINKING: [HeaderName; 3] = [header::LINK, header::LOCATION, header::CONTENT_LOCATION];
