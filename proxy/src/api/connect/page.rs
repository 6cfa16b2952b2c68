//! The page itself: one HTML shell that carries its first view, and the files that draw it.

use axum::Extension;
use axum::extract::State;
use axum::response::{Html, IntoResponse, Response};
use http::{HeaderMap, StatusCode, header};
use serde::{Deserialize, Serialize};
use utoipa::IntoParams;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::error::{Cause, ConnectError, Problem};
use super::session::LinkSession;
use super::view::View;
use crate::api::App;
use crate::api::extract::{Params, Path};
use crate::body::to_json;
use crate::error::{Code, Result};
use crate::log::RequestLog;
use crate::store::branding::Branding;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(connect_page)).routes(routes!(connect_page_file))
}

/// The page. Its script reads the members that are serialized.
#[derive(Serialize)]
pub struct Page {
    /// The page's path as the browser sees it, which `--public-url` may put under a prefix.
    base: String,
    link_token: Option<String>,
    branding: Branding,
    view: View,
    problems: Vec<Problem>,
    /// The integration and the authentication method that the problems are about.
    tried: Option<[String; 2]>,
    #[serde(skip)]
    status: StatusCode,
    #[serde(skip)]
    headers: HeaderMap,
    #[serde(skip)]
    cause: Option<Cause>,
}

#[derive(Default, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct OpenParams {
    link_token: Option<String>,
    /// With any value, an account that works is connected again instead of showing its form.
    reconnect: Option<String>,
}

/// The connect page. An unknown, spent or expired link gets a page that says so.
#[utoipa::path(
    get, path = "/connect-account", tag = "Connecting", security(()),
    params(OpenParams),
    responses(
        (status = OK, content_type = "text/html", body = String),
        (status = "4XX", content_type = "text/html", body = String),
    ),
)]
async fn connect_page(
    State(app): State<App>,
    request_log: RequestLog,
    headers: HeaderMap,
    opening: Result<Params<OpenParams>>,
) -> Page {
    let OpenParams { link_token, reconnect } =
        opening.map(|Params(opening)| opening).unwrap_or_default();
    let page = async {
        let session =
            LinkSession::open(&app, link_token.unwrap_or_default().trim(), &headers, &request_log)
                .await?;
        Ok(Page::for_session(&session, View::first(&session, reconnect.is_some()).await?).await)
    };
    page.await.unwrap_or_else(|failure| Page::refusing(&app, failure))
}

/// A script, style sheet or icon of the connect page.
#[utoipa::path(
    get, path = "/connect-account/files/{name}", tag = "Connecting", security(()),
    params(("name" = String, Path)),
    responses((status = OK, content_type = "text/*", body = String)),
)]
async fn connect_page_file(Path(name): Path<String>) -> Result<Response> {
    let (_, text) = FILES
        .iter()
        .find(|(known, _)| *known == name)
        .ok_or_else(|| Code::NotFound.error("the page has no such file"))?;
    let content_type = match name.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Ok(([(header::CONTENT_TYPE, content_type)], *text).into_response())
}

impl Page {
    pub async fn for_session(session: &LinkSession, view: View) -> Self {
        // The account may just have been connected, which a page without its logo can still say.
        let branding = session.branding().await.unwrap_or_default();
        Self { link_token: Some(session.token.clone()), branding, ..Self::new(&session.app, view) }
    }

    /// The page after a consent that failed: it says why, and offers the same method again.
    pub async fn retry(
        session: &LinkSession,
        integration: &str,
        method: &str,
        failure: ConnectError,
    ) -> Self {
        match View::connect(session).await {
            Ok(view) if failure.status != StatusCode::UNAUTHORIZED => {
                let tried = Some([integration, method].map(String::from));
                Self { tried, ..Self::for_session(session, view).await.with_error(failure) }
            }
            _ => Self::refusing(&session.app, failure),
        }
    }

    /// The page of a link that cannot be used.
    pub fn refusing(app: &App, failure: ConnectError) -> Self {
        match failure.status {
            // A page's 401 would have to name a way for the browser to log in.
            StatusCode::UNAUTHORIZED => {
                let failure = ConnectError { status: StatusCode::NOT_FOUND, ..failure };
                Self::closed(app, "This link no longer works", failure)
            }
            _ => Self::closed(app, "This link cannot be opened", failure),
        }
    }

    pub fn closed(app: &App, title: &str, failure: ConnectError) -> Self {
        Self::new(app, View::Closed { title: title.to_owned() }).with_error(failure)
    }

    pub fn with_headers(mut self, headers: HeaderMap) -> Self {
        headers.iter().for_each(|(name, value)| _ = self.headers.append(name, value.clone()));
        self
    }

    fn new(app: &App, view: View) -> Self {
        let prefix = url::Url::parse(&app.public_url).map(|url| url.path().to_owned());
        Self {
            base: [prefix.unwrap_or_default().trim_end_matches('/'), super::PATH].concat(),
            link_token: None,
            branding: Branding::default(),
            view,
            problems: Vec::new(),
            tried: None,
            status: StatusCode::OK,
            headers: HeaderMap::new(),
            cause: None,
        }
    }

    fn with_error(self, ConnectError { problems, status, cause }: ConnectError) -> Self {
        Self { problems, status, cause, ..self }
    }
}

impl IntoResponse for Page {
    fn into_response(self) -> Response {
        // Without a `<`, no text can end the element that holds it.
        let data = String::from_utf8_lossy(&to_json(&self)).replace('<', "\\u003c");
        let html = include_str!("page/index.html")
            .replace("{{base}}", &self.base)
            .replacen("{{data}}", &data, 1);
        (self.status, self.headers, self.cause.map(Extension), Html(html)).into_response()
    }
}

const FILES: &[(&str, &str)] = &[
    ("brand.js", include_str!("page/brand.js")),
    ("connect.js", include_str!("page/connect.js")),
    ("dom.js", include_str!("page/dom.js")),
    ("fields.js", include_str!("page/fields.js")),
    ("form.js", include_str!("page/form.js")),
    ("icon.svg", include_str!("page/icon.svg")),
    ("main.js", include_str!("page/main.js")),
    ("picker.js", include_str!("page/picker.js")),
    ("rows.js", include_str!("page/rows.js")),
    ("style.css", include_str!("page/style.css")),
    ("terms.js", include_str!("page/terms.js")),
    ("tree.js", include_str!("page/tree.js")),
];
