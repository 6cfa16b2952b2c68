//! The token in an account's context, at `oauth.token`, and when to renew it. No IO.

use std::time::Duration;

use culvert_config::auth::{Auth, Grant, TokenSource};
use culvert_config::path;
use jiff::Timestamp;
use rand::Rng;
use serde_json::{Map, Value};

use crate::store::account::AccountSecrets;
use crate::time::{after, between};

/// A view of the token.
pub struct Token<'a> {
    /// What is sent on calls.
    pub access: Option<&'a str>,
    /// What is traded for the next one.
    pub refresh: Option<&'a str>,
    /// When `access` ends, if that is known.
    pub expires_at: Option<Timestamp>,
    /// When it was issued, if that is known.
    pub obtained_at: Option<Timestamp>,
}

impl<'a> Token<'a> {
    /// The token of `context`.
    pub fn new(context: &'a AccountSecrets) -> Self {
        let text = |name| member(context, name)?.as_str().filter(|text| !text.is_empty());
        let time = |name| text(name)?.parse().ok();
        Self {
            access: text("access_token"),
            refresh: text("refresh_token"),
            expires_at: time("expires_at"),
            obtained_at: time("obtained_at"),
        }
    }

    #[doc(hidden)]
    #[deprecated(note = "renamed to `new`")]
    pub fn of(context: &'a AccountSecrets) -> Self {
        Self::new(context)
    }

    /// Whether there is an access token that has not expired.
    pub(crate) fn works_at(&self, now: Timestamp) -> bool {
        self.access.is_some() && self.expires_at.is_none_or(|end| now < end)
    }

    /// Whether Culvert can get another by itself.
    pub(super) fn can_renew(&self, source: &TokenSource) -> bool {
        self.refresh.is_some() || !matches!(source.grant, Grant::AuthorizationCode(..))
    }

    /// Whether a call should renew it first: within 30 s of its end, or the last fifth of a short life.
    pub(super) fn is_due_at(&self, now: Timestamp) -> bool {
        !self.works_at(after(
            now,
            self.lifetime().map_or(ON_DEMAND_MARGIN, |life| ON_DEMAND_MARGIN.min(life / 5)),
        ))
    }

    /// A moment before which [`Self::is_due_at`] is false, unless there is no access token.
    pub(super) fn not_due_before(&self) -> Option<Timestamp> {
        let end = self.access.map(|_| self.expires_at.unwrap_or(Timestamp::MAX))?;
        end.checked_sub(ON_DEMAND_MARGIN).ok()
    }

    /// When to renew it unasked: 60 to 180 s before its end, or after two thirds or so of a short
    /// life. One that is overdue gets a random moment within `spread`, so that many do not crowd.
    /// One that cannot be renewed is left until its end, when its account needs to connect again.
    pub(super) fn schedule(
        &self,
        source: &TokenSource,
        now: Timestamp,
        spread: Duration,
    ) -> Option<Timestamp> {
        if !self.can_renew(source) {
            return self.expires_at;
        }
        let mut random = rand::thread_rng();
        let lead = Duration::from_secs(random.gen_range(60..=180));
        let lead = self
            .lifetime()
            .map_or(lead, |life| lead.min(life.mul_f64(random.gen_range(0.25..0.4))));
        let by_expiry = self.expires_at.and_then(|end| end.checked_sub(lead).ok());
        let by_age = source
            .refresh_after
            .filter(|_| self.access.is_some())
            .map(|age| after(self.obtained_at.unwrap_or(now), age));
        let lacks_access = (self.access.is_none() && self.refresh.is_some()).then_some(now);
        let due = [by_expiry, by_age, lacks_access].into_iter().flatten().min()?;
        let left = self.expires_at.and_then(|end| between(now, end));
        Some(if due > now {
            due
        } else {
            after(now, left.map_or(spread, |left| left / 2).mul_f64(random.r#gen()))
        })
    }

    fn lifetime(&self) -> Option<Duration> {
        between(self.obtained_at?, self.expires_at?)
    }
}

/// Whether the tokens of `auth` come from a user's consent, and so are the credential itself.
pub(super) fn is_consented(auth: &Auth) -> bool {
    auth.token_source().is_some_and(|source| matches!(source.grant, Grant::AuthorizationCode(..)))
}

/// One member of the token.
pub(super) fn member<'a>(context: &'a AccountSecrets, name: &str) -> Option<&'a Value> {
    context.get("oauth")?.get("token")?.get(name)
}

/// Removes the token from `context`, and gives its members.
pub(super) fn take(context: &mut AccountSecrets) -> Option<AccountSecrets> {
    let oauth = context.get_mut("oauth")?.as_object_mut()?;
    let token = oauth.shift_remove("token");
    if oauth.is_empty() {
        context.shift_remove("oauth");
    }
    match token? {
        Value::Object(members) => Some(AccountSecrets(members)),
        _ => None,
    }
}

/// Makes `members` the token of `context`.
pub(super) fn put(context: &mut AccountSecrets, members: &Map<String, Value>) {
    path::insert(context, "oauth.token", members.clone().into());
}

/// The members of a token that are also taken from the top of a context.
pub const LOOSE_MEMBERS: [&str; 5] =
    ["access_token", "refresh_token", "expires_at", "expires_in", "issued_at"];

/// The members of a token that are not secret.
pub(super) const HARMLESS_MEMBERS: [&str; 4] = ["expires_at", "obtained_at", "scope", "token_type"];

const ON_DEMAND_MARGIN: Duration = Duration::from_secs(30);
