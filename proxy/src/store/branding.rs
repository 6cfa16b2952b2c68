//! How an environment presents itself on the connect page.

use base64::prelude::*;
use culvert_config::source;
use culvert_vault::Labels;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Stored;
use crate::error::{Error, Result};

/// The branding of one environment.
#[derive(Serialize, Deserialize)]
pub(crate) struct EnvironmentBranding {
    pub environment: String,
    pub branding: Branding,
}

/// What the connect page shows of whoever sent the link.
#[derive(Clone, Default, Serialize, Deserialize, ToSchema)]
pub(crate) struct Branding {
    /// Who is asking for access.
    pub name: Option<String>,
    /// An image, as a `data:` URL.
    pub logo: Option<String>,
    /// The colour of buttons and links, as `#rrggbb`.
    pub color: Option<String>,
}

impl Stored for EnvironmentBranding {
    const KIND: &'static str = "branding";

    fn id(&self) -> &str {
        &self.environment
    }

    fn labels(&self) -> Labels {
        Labels { environment: self.environment.clone(), ..Labels::default() }
    }
}

/// `#rgb` or `#rrggbb`, with or without its `#`, as `#rrggbb`.
pub(crate) fn parse_color(text: &str) -> Result<String> {
    let digits = text.strip_prefix('#').unwrap_or(text).to_ascii_lowercase();
    match (digits.len(), digits.chars().all(|digit| digit.is_ascii_hexdigit())) {
        (6, true) => Ok(format!("#{digits}")),
        (3, true) => Ok(['#'].into_iter().chain(digits.chars().flat_map(|it| [it, it])).collect()),
        _ => Err(Error::invalid("`color` must be hexadecimal, such as #0d6b64")),
    }
}

/// The image in the `data:` URL `text` (RFC 2397), written again by [`logo_url`].
pub(crate) fn parse_logo(text: &str) -> Result<String> {
    let (kind, data) =
        text.strip_prefix("data:").and_then(|it| it.split_once(',')).ok_or_else(|| {
            Error::invalid(
                "`logo` must be a `data:` URL, since the page loads nothing from elsewhere",
            )
        })?;
    let mut bytes: Vec<u8> = percent_encoding::percent_decode_str(data).collect();
    if kind.ends_with(";base64") {
        // `base64` breaks its lines, and some encoders leave out the padding.
        bytes.retain(|byte| !byte.is_ascii_whitespace() && *byte != b'=');
        let decoded = BASE64_STANDARD_NO_PAD.decode(bytes);
        bytes = decoded.map_err(|_| Error::invalid("`logo` is not valid base64"))?;
    }
    logo_url(&bytes)
}

/// The `data:` URL of an image, under the type that its bytes show. The page puts it only in an
/// `<img>`, where an SVG can run no script and load nothing.
pub(crate) fn logo_url(image: &[u8]) -> Result<String> {
    if image.len() > MAX_LOGO_BYTES {
        return Err(Error::invalid("the logo is larger than 256 KiB"));
    }
    let is_svg = |text: &str| text.contains("<svg") && text.contains("http://www.w3.org/2000/svg");
    let kind = match image {
        [0x89, b'P', b'N', b'G', ..] => "png",
        [0xff, 0xd8, 0xff, ..] => "jpeg",
        [b'G', b'I', b'F', b'8', ..] => "gif",
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => "webp",
        _ if source::decode("the logo", image).is_ok_and(|text| is_svg(&text)) => "svg+xml",
        _ => return Err(Error::invalid(NOT_AN_IMAGE)),
    };
    Ok(format!("data:image/{kind};base64,{}", BASE64_STANDARD.encode(image)))
}

const MAX_LOGO_BYTES: usize = 256 * 1024;
const NOT_AN_IMAGE: &str = "the logo must be a PNG, JPEG, GIF or WebP, or an SVG with its `xmlns`";
