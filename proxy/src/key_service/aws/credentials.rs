//! The credentials that sign requests to AWS: an access key, or a role that is assumed with a
//! web-identity token. No metadata service is ever asked.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use bytes::Bytes;
use culvert_config::source::decode;
use culvert_vault::KeyFault;
use http::{HeaderMap, header};
use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tokio::task::spawn_blocking;
use tokio::time::Instant;
use zeroize::{Zeroize, Zeroizing};

use super::{Arn, Endpoint, variable};
use crate::body::FORM;
use crate::key_service::client::{self, Client, MALFORMED, RATE_LIMITED};
use crate::records::{self, Format, Source};
use crate::sync::lock;
use crate::wire::query::pair;

/// Has no `Debug`, and is wiped on drop.
#[derive(Serialize, Deserialize)]
pub(crate) struct AccessKey {
    pub access_key_id: String,
    pub secret_access_key: String,
    pub session_token: Option<String>,
}

/// The server's own credentials. As in AWS's tools, an access key comes before a role.
pub(super) enum OwnCredentials {
    Key(Arc<AccessKey>),
    WebIdentity(WebIdentity),
    None,
}

pub(super) struct WebIdentity {
    token_file: String,
    role: String,
    session_name: String,
    region: Option<String>,
    endpoint: Endpoint,
    /// The latest session, and when it was asked for.
    session: Mutex<Option<(Arc<AccessKey>, Instant)>>,
}

impl AccessKey {
    pub fn to_stored(&self) -> SecretString {
        json!(self).to_string().into()
    }

    pub(super) fn from_stored(stored: &SecretString) -> Result<Self, KeyFault> {
        serde_json::from_str(stored.expose_secret())
            .map_err(|_| KeyFault::Refused("the credentials are not an AWS access key"))
    }
}

impl Drop for AccessKey {
    fn drop(&mut self) {
        self.secret_access_key.zeroize();
        self.session_token.zeroize();
    }
}

impl OwnCredentials {
    pub fn from_env() -> Self {
        let both = |one, other| variable(one).zip(variable(other));
        if let Some((access_key_id, secret_access_key)) =
            both("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY")
        {
            let session_token = variable("AWS_SESSION_TOKEN");
            Self::Key(Arc::new(AccessKey { access_key_id, secret_access_key, session_token }))
        } else if let Some((token_file, role)) = both("AWS_WEB_IDENTITY_TOKEN_FILE", "AWS_ROLE_ARN")
        {
            Self::WebIdentity(WebIdentity {
                token_file,
                role,
                session_name: variable("AWS_ROLE_SESSION_NAME").unwrap_or_else(|| "culvert".into()),
                region: variable("AWS_REGION").or_else(|| variable("AWS_DEFAULT_REGION")),
                endpoint: Endpoint::from_env("sts"),
                session: Mutex::default(),
            })
        } else {
            Self::None
        }
    }

    /// What signs a request about the key `arn`.
    pub async fn access_key(&self, client: &Client, arn: &Arn) -> Result<Arc<AccessKey>, KeyFault> {
        match self {
            Self::Key(key) => Ok(key.clone()),
            Self::WebIdentity(identity) => identity.session(client, arn).await,
            Self::None => Err(KeyFault::Refused(
                "Culvert has no AWS credentials: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_WEB_IDENTITY_TOKEN_FILE and AWS_ROLE_ARN",
            )),
        }
    }

    pub fn forget_session(&self) {
        if let Self::WebIdentity(identity) = self {
            *lock(&identity.session) = None;
        }
    }
}

impl WebIdentity {
    async fn session(&self, client: &Client, arn: &Arn) -> Result<Arc<AccessKey>, KeyFault> {
        let latest = lock(&self.session).clone();
        if let Some((key, _)) = latest.filter(|(_, began)| began.elapsed() < SESSION_USE) {
            return Ok(key);
        }
        let began = Instant::now();
        let key = Arc::new(self.assume_role(client, arn).await?);
        *lock(&self.session) = Some((key.clone(), began));
        Ok(key)
    }

    async fn assume_role(&self, client: &Client, arn: &Arn) -> Result<AccessKey, KeyFault> {
        let token = self.read_token().await?;
        let form = [
            pair("Action", "AssumeRoleWithWebIdentity"),
            pair("Version", "2011-06-15"),
            pair("RoleArn", &self.role),
            pair("RoleSessionName", &self.session_name),
            pair("WebIdentityToken", token.trim()),
        ];
        let target = self.endpoint.in_region(self.region.as_deref().unwrap_or(&arn.region))?;
        let headers = HeaderMap::from_iter([(header::CONTENT_TYPE, FORM)]);
        let reply = client.post(target, headers, form.join("&").into_bytes()).await?;
        if !reply.status.is_success() {
            return Err(reply.fault(FAILURES));
        }
        let reply = xml_as_json(reply.body).ok_or(MALFORMED)?;
        let result = &reply["AssumeRoleWithWebIdentityResponse"]["AssumeRoleWithWebIdentityResult"];
        let member =
            |name| client::text(&result["Credentials"][name]).map(|it| it.trim().to_owned());
        Ok(AccessKey {
            access_key_id: member("AccessKeyId")?,
            secret_access_key: member("SecretAccessKey")?,
            session_token: Some(member("SessionToken")?),
        })
    }

    /// Read each time, since Kubernetes replaces the file. The sandbox confines only writing.
    async fn read_token(&self) -> Result<Zeroizing<String>, KeyFault> {
        let path = self.token_file.clone();
        let read = move || {
            let bytes = Zeroizing::new(std::fs::read(&path).ok()?);
            Some(Zeroizing::new(decode(&path, &bytes).ok()?.into_owned()))
        };
        let token = spawn_blocking(read).await.ok().flatten();
        token.ok_or(KeyFault::Refused("AWS_WEB_IDENTITY_TOKEN_FILE cannot be read"))
    }
}

fn xml_as_json(body: Bytes) -> Option<Value> {
    let source = Source { format: Format::Xml, content_type: None, content_encoding: None };
    let limits = records::Limits { record_bytes: 1 << 20, depth: 16 };
    serde_json::from_slice(&records::document(body, source, limits).ok()?).ok()
}

/// A session lasts an hour unless asked otherwise, and no role can allow less.
const SESSION_USE: Duration = Duration::from_secs(50 * 60);
const FAILURES: &[(&str, KeyFault)] = &[
    ("ExpiredToken", KeyFault::Refused("the token in AWS_WEB_IDENTITY_TOKEN_FILE has expired")),
    (
        "InvalidIdentityToken",
        KeyFault::Refused("AWS refused the token in AWS_WEB_IDENTITY_TOKEN_FILE"),
    ),
    ("AccessDenied", KeyFault::Refused("AWS does not let this web identity assume AWS_ROLE_ARN")),
    ("Throttling", RATE_LIMITED),
];
