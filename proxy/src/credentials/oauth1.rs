//! OAuth 1.0a signatures, by RFC 5849.

use base64::prelude::*;
use culvert_config::auth::Oauth1;
use culvert_config::template::{Place, Template, Values, encode_component};
use jiff::Timestamp;
use ring::hmac;
use zeroize::Zeroizing;

use crate::body::{Body, is_form};
use crate::error::{Error, Result};
use crate::upstream::Request;
use crate::wire::query;

/// The parameters of the `Authorization` header that signs `request`.
pub fn sign(keys: &Oauth1, values: Values, request: &Request) -> Result<String> {
    let render = |template: Option<&Template>| {
        template.map(|template| template.render(values, Place::Plain)).transpose()
    };
    let mut protocol = vec![
        ("oauth_consumer_key", keys.consumer_key.render(values, Place::Plain)?),
        ("oauth_nonce", hex::encode(rand::random::<[u8; 12]>())),
        ("oauth_signature_method", keys.signature_method.to_owned()),
        ("oauth_timestamp", Timestamp::now().as_second().to_string()),
        ("oauth_version", "1.0".to_owned()),
    ];
    protocol.extend(render(keys.token.as_ref())?.map(|token| ("oauth_token", token)));

    let secrets = [render(Some(&keys.consumer_secret))?, render(keys.token_secret.as_ref())?];
    let key = Zeroizing::new(
        secrets.map(|secret| encode(&Zeroizing::new(secret.unwrap_or_default()))).join("&"),
    );
    let algorithm = match keys.signature_method {
        "HMAC-SHA256" => hmac::HMAC_SHA256,
        "HMAC-SHA512" => hmac::HMAC_SHA512,
        _ => hmac::HMAC_SHA1_FOR_LEGACY_USE_ONLY,
    };
    let signature = hmac::sign(
        &hmac::Key::new(algorithm, key.as_bytes()),
        base_string(request, &protocol)?.as_bytes(),
    );
    protocol.push(("oauth_signature", BASE64_STANDARD.encode(signature)));

    let realm = render(keys.realm.as_ref())?.map(|realm| ("realm", realm));
    let parameters: Vec<String> = realm
        .iter()
        .chain(&protocol)
        .map(|(name, value)| format!("{name}=\"{}\"", encode(value)))
        .collect();
    Ok(parameters.join(", "))
}

fn base_string(request: &Request, protocol: &[(&str, String)]) -> Result<String> {
    let form = match &request.body {
        _ if !is_form(&request.headers) => "".into(),
        Body::Whole(bytes) => String::from_utf8_lossy(bytes),
        Body::Stream { .. } => {
            return Err(Error::invalid(
                "OAuth 1.0a signs a form body, so one cannot be larger than 64 KiB",
            ));
        }
    };
    let given = query::pairs(request.target.query())
        .chain(query::pairs(&form))
        .map(|pair| (encode(&pair.name), encode(&pair.value)));
    let mut parameters: Vec<_> =
        given.chain(protocol.iter().map(|(name, value)| (encode(name), encode(value)))).collect();
    parameters.sort();
    let parameters: Vec<String> =
        parameters.iter().map(|(name, value)| format!("{name}={value}")).collect();
    let url = request.target.to_url();
    let url = url.split('?').next().unwrap_or(&url);
    Ok([request.method.as_str(), url, &parameters.join("&")].map(encode).join("&"))
}

fn encode(text: &str) -> String {
    encode_component(text).collect()
}
