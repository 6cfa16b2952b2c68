//! AWS Signature Version 4, for a POST without a query. No IO.

use std::collections::BTreeMap;

use culvert_vault::KeyFault;
use http::{HeaderMap, HeaderName, header};
use jiff::Timestamp;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use ring::{digest, hmac};
use zeroize::Zeroizing;

use super::credentials::AccessKey;
use crate::key_service::client::secret_header;
use crate::upstream::Target;

pub(super) struct Signer<'a> {
    pub access_key: &'a AccessKey,
    pub region: &'a str,
    pub service: &'a str,
}

impl Signer<'_> {
    /// `headers`, whose names are in lower case, and those that authenticate the request.
    pub fn sign_post(
        &self,
        target: &Target,
        headers: &[(&'static str, &str)],
        body: &[u8],
        now: Timestamp,
    ) -> Result<HeaderMap, KeyFault> {
        let time = now.strftime("%Y%m%dT%H%M%SZ").to_string();
        let mut signed = BTreeMap::from_iter(headers.iter().copied());
        signed.extend([("host", target.site().authority()), ("x-amz-date", &time)]);
        signed.extend(
            self.access_key.session_token.as_deref().map(|it| ("x-amz-security-token", it)),
        );

        let names = Vec::from_iter(signed.keys().copied()).join(";");
        let lines: String =
            signed.iter().map(|(name, value)| format!("{name}:{value}\n")).collect();
        // The path is escaped once more than it is on the wire.
        let path = utf8_percent_encode(&target.path, ESCAPED);
        let canonical_request = format!("POST\n{path}\n\n{lines}\n{names}\n{}", sha256(body));
        let scope = [&time[..8], self.region, self.service, "aws4_request"];
        let hash = sha256(canonical_request.as_bytes());
        let string_to_sign = format!("{ALGORITHM}\n{time}\n{}\n{hash}", scope.join("/"));

        // Each part of the scope narrows the key, and the last step is the signature.
        let secret =
            Zeroizing::new([b"AWS4", self.access_key.secret_access_key.as_bytes()].concat());
        let signature = scope.into_iter().chain([&*string_to_sign]).fold(secret, |key, part| {
            let tag = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, &key), part.as_bytes());
            Zeroizing::new(tag.as_ref().to_vec())
        });
        let authorization = format!(
            "{ALGORITHM} Credential={}/{}, SignedHeaders={names}, Signature={}",
            self.access_key.access_key_id,
            scope.join("/"),
            hex::encode(&*signature)
        );
        let signed = signed.into_iter().map(|(name, value)| (HeaderName::from_static(name), value));
        let all = signed.chain([(header::AUTHORIZATION, &*authorization)]);
        all.map(|(name, value)| Ok((name, secret_header(value)?))).collect()
    }
}

fn sha256(bytes: &[u8]) -> String {
    hex::encode(digest::digest(&digest::SHA256, bytes))
}

const ALGORITHM: &str = "AWS4-HMAC-SHA256";
/// All but `/` and what RFC 3986 §2.3 calls unreserved.
const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');
