//! Other people's names for integrations, authentication methods and fields. No IO.
//!
//! A wrong guess would send a credential to the wrong place, so a name is forgiven only where a
//! single one of ours can be meant.

use std::sync::Arc;

use culvert_config::auth::{Auth, Grant, Scheme};
use culvert_config::suggest::suggest;
use culvert_config::{Catalog, Integration};

use crate::error::{Error, Result};
pub use crate::records::plain_name as plain;

/// Whether a member or column called `name` says which integration its row is of.
pub fn names_integration(name: &str) -> bool {
    INTEGRATION.contains(&plain(name).as_str())
}

/// The integration whose name or label is `given`, perhaps with a word such as "online" after it.
pub fn integration(catalog: &Catalog, given: &str) -> Result<Arc<Integration>> {
    let called = |wanted: &str| {
        let is_called = |one: &&Arc<Integration>| {
            [&one.name, &one.label].map(|name| plain(name)).iter().any(|name| name == wanted)
        };
        only(catalog.iter().filter(is_called))
    };
    let wanted = plain(given);
    let shortened = || SUFFIXES.iter().find_map(|suffix| called(wanted.strip_suffix(suffix)?));
    catalog.get(given).or_else(|| called(&wanted)).or_else(shortened).cloned().ok_or_else(|| {
        let advice = suggest(given, catalog.iter().map(|one| one.name.as_str()));
        // In a row whose cells have slipped, the value may be a secret, so it is not repeated.
        Error::invalid(format!("the row's integration is unknown; {advice}"))
    })
}

/// The authentication method that `given` means, or none if the credentials have to tell.
pub fn method<'a>(integration: &'a Integration, given: &str) -> Option<&'a Auth> {
    let given = plain(given);
    let is_meant = |auth: &&Auth| match (&auth.scheme, given.as_str()) {
        (Scheme::Basic { .. }, "basic" | "basicauth") => true,
        (Scheme::Token(source), "clientcredentials" | "oauth2cc") => {
            matches!(source.grant, Grant::ClientCredentials(_)) && source.saml_assertion().is_none()
        }
        (Scheme::Token(_), _) => false,
        (_, given) => ["apikey", "apitoken", "bearer", "token"].contains(&given),
    };
    let methods = || integration.auth.iter();
    only(methods().filter(|auth| plain(&auth.name) == given))
        .or_else(|| only(methods().filter(is_meant)))
}

/// Whether `given` is another word for our `field`.
pub fn is_synonym(field: &str, given: &str) -> bool {
    let names = [plain(field), plain(given)];
    SYNONYMS.iter().any(|group| names.iter().all(|name| group.contains(&name.as_str())))
}

/// The one item, unless there are none or several.
pub fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

/// The members that say what a row is, each list best first.
pub const INTEGRATION: &[&str] = &[
    "integrationname",
    "serviceid",
    "integrationslug",
    "providerid",
    "integration",
    "service",
    "provider",
    "integrationid",
];
pub const TENANT: &[&str] =
    &["tenantid", "externalid", "consumerid", "enduseroriginid", "customerid", "tenant"];
pub const METHOD: &[&str] = &["authenticationmethod", "authtype", "authmethod"];
pub const ID: &[&str] = &["id", "integratedaccountid", "connectionid", "linkedaccountid"];

const SUFFIXES: [&str; 8] = ["online", "cloud", "crm", "hris", "ats", "accounting", "api", "com"];
const SYNONYMS: [&[&str]; 4] = [
    &["apikey", "apitoken", "token", "key", "accesstoken", "personalaccesstoken"],
    &["subdomain", "companydomain", "sitename"],
    &["instanceurl", "instanceuri", "baseurl"],
    &["realmid", "companyid"],
];
