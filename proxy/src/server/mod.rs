//! The server: from settings to a listening process, and back down.
//!
//! Starting has two halves. [`Prepared::new`] reads files and binds the port, and starts no thread.
//! It ends by entering the sandbox, which binds only threads that start afterwards.
//! [`Prepared::start`] opens the vault on a runtime.

pub mod exchange;
mod feed;
mod head;
mod http1;
mod http2;
pub mod listener;
pub(crate) mod opener;
mod process;
mod recording;
mod reload;
pub mod sandbox;
pub mod secrets;
pub mod settings;
pub mod tls;
mod upstream_proxy;

use std::fs::DirBuilder;
use std::net::TcpListener;
use std::os::unix::fs::DirBuilderExt;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail};
use culvert_config::Catalog;
use culvert_config::models::Models;
use culvert_vault::Location;
use http::request::Parts;
use secrecy::{ExposeSecret, SecretString};
use tokio::sync::watch;
use tokio_util::task::TaskTracker;

pub use self::process::{runtime, stop_signal};

use self::exchange::{Handler, Service};
use self::opener::{Opener, open_held};
use self::recording::Recording;
use self::reload::Watched;
use self::sandbox::Sandbox;
use self::secrets::VaultAccess;
use self::settings::Settings;
use self::tls::Certificate;
use crate::api::{Api, App, Mount};
use crate::body::{Body, Reply};
use crate::call::Engine;
use crate::credentials::Credentials;
use crate::error::Code;
use crate::key_service::KeyServices;
use crate::log::{self, Entry, Level, RequestLog};
use crate::memory;
use crate::records;
use crate::store::Store;
use crate::trail::Trail;
use crate::upstream::tls::Tls;
use crate::upstream::{Dialer, Guard, Upstream};
use crate::webhooks::Webhooks;

/// A server whose files are read, whose port is bound, and which can write only to its vault.
pub struct Prepared {
    settings: Settings,
    vault: Opener,
    key_services: Arc<KeyServices>,
    admin_token: Option<SecretString>,
    metrics_token: Option<SecretString>,
    catalog: Catalog,
    dialer: Dialer,
    certificate: Option<Arc<Certificate>>,
    listener: TcpListener,
    sdk_listener: Option<TcpListener>,
    watched: Vec<Watched>,
    sandbox: Sandbox,
}

/// A server whose vault is open.
pub struct Server {
    /// The URL that it listens at.
    pub url: String,
    /// That of `--sdk-listen`.
    pub(crate) sdk_url: Option<String>,
    engine: Arc<Engine>,
    webhooks: Arc<Webhooks>,
    tls: Option<tokio_rustls::TlsAcceptor>,
    listeners: Vec<(tokio::net::TcpListener, Service<Logged>)>,
    watched: Vec<Watched>,
    /// Work that must end before the process does.
    tasks: TaskTracker,
    recording: Recording,
}

/// The API, with its access log.
struct Logged {
    api: Api,
    logs_access: bool,
}

impl Prepared {
    /// Reads all that `settings` name. `vault` is asked last, since it may write a first key.
    pub fn new(
        settings: Settings,
        mut sandbox: Sandbox,
        admin_token: Option<SecretString>,
        vault: impl FnOnce() -> Result<VaultAccess>,
    ) -> Result<Self> {
        let mut watched =
            Vec::from_iter(settings.integrations.as_deref().map(Watched::integrations));
        let catalog = load_catalog(settings.integrations.as_deref())?;
        let dialer = dialer(&settings)?;
        let key_services = Arc::new(KeyServices::new(&dialer, settings.limits));
        let certificate = match (&settings.tls_cert, &settings.tls_key) {
            (Some(chain), Some(key)) => Some(Arc::new(Certificate::load(chain, key)?)),
            (None, None) => None,
            _ => bail!("--tls-cert and --tls-key go together"),
        };
        watched.extend(certificate.clone().map(Watched::certificate));
        let bind = |address: &str| {
            listener::bind(address).with_context(|| format!("cannot listen on {address}"))
        };
        let listener = bind(&settings.listen)?;
        let sdk_listener = settings.sdk_listen.as_deref().map(bind).transpose()?;
        let mut vault = Opener::find(&settings.vault, vault)?;
        sandbox.confine(make_data_dir(vault.location())?);
        Ok(Self {
            settings,
            vault,
            key_services,
            admin_token,
            metrics_token: None,
            catalog,
            dialer,
            certificate,
            listener,
            sdk_listener,
            watched,
            sandbox,
        })
    }

    /// Lets the holder of `token` read `/metrics`, and nothing else.
    pub(crate) fn with_metrics_token(self, metrics_token: Option<SecretString>) -> Self {
        Self { metrics_token, ..self }
    }

    /// Opens the vault, making it if there is none.
    pub async fn start(self) -> Result<Server> {
        let Self {
            settings,
            vault,
            key_services,
            admin_token,
            metrics_token,
            catalog,
            dialer,
            certificate,
            listener,
            sdk_listener,
            watched,
            sandbox,
        } = self;
        let vault = match vault {
            Opener::Local(mut access) => access.open(true).await?,
            Opener::Held { location, key } => {
                open_held(&location, &key, &key_services, true).await?
            }
        };
        vault.use_key_service(key_services, settings.tenant_key_ttl);
        memory::set_limit(settings.limits.max_memory.unwrap_or_else(memory::default_limit));
        sandbox.report(vault.keys_locked(), settings.require_sandbox)?;
        records::set_max_values(settings.limits.max_values);
        let (budget, descriptors) = (memory::limit() >> 20, memory::raise_descriptor_limit());
        let limits = format!("{budget} MiB for calls, and {descriptors} descriptors");
        log::notice(Level::Info, "limits", limits);
        let store = Arc::new(Store::new(vault, catalog));
        let (operator, made) = store
            .operator_token(admin_token.as_ref())
            .await
            .map_err(|error| anyhow!("{}", error.message()))?;
        if let Some(token) = made {
            println!(
                "The operator's API token, shown this once (CULVERT_ADMIN_TOKEN replaces it): {}",
                token.expose_secret()
            );
        }

        let (limits, tasks) = (settings.limits, TaskTracker::new());
        let upstream = Arc::new(Upstream::new(dialer, limits));
        let credentials =
            Arc::new(Credentials::new(store.clone(), upstream.clone(), tasks.clone()));
        let trail = Arc::new(Trail::new(
            settings.access_trail,
            settings.access_trail_days,
            settings.trusted_proxy,
        ));
        let recording = Recording::start(&trail, &store).await?;
        let engine = Engine::new(store, credentials, upstream, Models::shipped()?, limits);
        let engine = Arc::new(engine.with_trail(trail));
        let scheme = if certificate.is_some() { "https" } else { "http" };
        let url_of = |it: &TcpListener| it.local_addr().map(|at| format!("{scheme}://{at}"));
        let (url, sdk_url) = (url_of(&listener)?, sdk_listener.as_ref().map(url_of).transpose()?);
        let webhooks = Arc::new(Webhooks::new(engine.clone()));
        let app = App {
            engine: engine.clone(),
            webhooks: webhooks.clone(),
            public_url: settings.public_url.as_deref().unwrap_or(&url).into(),
        };
        let api = Api::new(app, operator).with_scraper(metrics_token);
        let main = (listener, Mount::beside_routes(&url, settings.public_url.as_deref()));
        let for_sdks = sdk_listener.zip(sdk_url.as_deref().map(Mount::at_root));
        let mut listeners = Vec::new();
        for (listener, origin) in [main].into_iter().chain(for_sdks) {
            let api = api.clone().with_origin(origin);
            let logged = Logged { api, logs_access: !settings.no_access_log };
            listeners
                .push((tokio::net::TcpListener::from_std(listener)?, Service::new(logged, limits)));
        }
        let tls = certificate.map(Certificate::acceptor).transpose()?;
        Ok(Server { url, sdk_url, engine, webhooks, tls, listeners, watched, tasks, recording })
    }
}

impl Server {
    /// Reloads the integration files and the certificate from now on, when they change and on SIGHUP.
    pub fn follow_files(&mut self) -> std::io::Result<()> {
        reload::follow(std::mem::take(&mut self.watched), Arc::downgrade(&self.engine.store))
    }

    pub(crate) fn credentials(&self) -> Arc<Credentials> {
        self.engine.credentials.clone()
    }

    /// Serves until `stop`. Then calls in flight and refreshes get `--shutdown-timeout` to finish.
    pub async fn run(self, stop: impl Future<Output = ()>) {
        let Self { engine, webhooks, tls, listeners, tasks, recording, .. } = self;
        let (stopping, shutdown) = watch::channel(false);
        let serving = tokio::spawn(listener::serve_all(listeners, tls, shutdown));
        tokio::select! {
            () = stop => {}
            () = webhooks.keep_delivering() => {}
            () = engine.store.watch_vault() => {}
            () = engine.store.vault.keep_tenants_sealed() => {}
            () = process::wipe_stacks(&engine) => {}
            _ = async { tokio::join!(engine.upstream.sweep(), engine.credentials.keep_fresh(), engine.store.forget_expired()) } => {}
        }
        log::notice(
            Level::Info,
            "stopping",
            format!("{} calls in flight", engine.calls_in_flight()),
        );
        stopping.send_replace(true);
        let drained = async {
            drop(serving.await);
            tasks.close();
            tasks.wait().await;
        };
        let is_drained =
            tokio::time::timeout(engine.limits.shutdown_timeout, drained).await.is_ok();
        if !is_drained {
            log::notice(
                Level::Warn,
                "stopped_early",
                "work was still in flight after --shutdown-timeout",
            );
        }
        recording.finish(is_drained).await;
    }
}

impl Handler for Logged {
    fn respond(
        &self,
        head: Parts,
        body: Body,
        request_log: &RequestLog,
    ) -> impl Future<Output = crate::error::Result<Reply>> + Send {
        self.api.respond(head, body, request_log)
    }

    fn finished(&self, entry: &Entry) {
        log::metrics::count_request(entry);
        if entry.code == Some(Code::Internal.name()) {
            entry.write(Level::Error, log::REQUEST);
        } else if self.logs_access {
            entry.write(Level::Info, log::REQUEST);
        }
    }
}

/// Opens connections as `settings` say.
pub(crate) fn dialer(settings: &Settings) -> Result<Dialer> {
    let roots = settings.upstream_ca.as_deref().map(tls::read_pem).transpose()?;
    let tls = Tls::new(roots.as_ref().map(|pem| &pem[..]))
        .map_err(|cause| anyhow!("--upstream-ca: {cause}"))?;
    Ok(Dialer::new(
        Guard::new(settings.allow_upstream.clone()),
        tls,
        settings.resolve.iter().cloned().collect(),
    )
    .with_proxy(upstream_proxy::find(settings)?))
}

/// The directory of an embedded vault, which must exist before writes can be confined to it.
fn make_data_dir(location: &Location) -> Result<Option<&Path>> {
    let Location::Embedded(dir) = location else { return Ok(None) };
    let made = DirBuilder::new().recursive(true).mode(0o700).create(dir);
    made.with_context(|| format!("cannot make the data directory {}", dir.display()))?;
    Ok(Some(dir))
}

/// The shipped integrations, and those at `dir`. Any bad file is an error that lists them all.
pub fn load_catalog(dir: Option<&Path>) -> Result<Catalog> {
    let (mut catalog, mut errors) = (Catalog::shipped_on_demand(), Vec::new());
    if let Some(dir) = dir {
        let loaded = catalog
            .with_files(dir, &Catalog::default())
            .with_context(|| format!("cannot read {}", dir.display()))?;
        catalog = loaded.catalog;
        errors.extend(loaded.errors);
    }
    reload::log_warnings(&catalog);
    match errors.is_empty() {
        true => Ok(catalog),
        false => bail!("{}", errors.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")),
    }
}
