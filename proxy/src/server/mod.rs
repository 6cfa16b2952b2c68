//! The server: from settings to a listening process, and back down.
//!
//! Starting has two halves. [`Prepared::new`] reads files and binds the port, and starts no thread.
//! [`Prepared::start`] opens the vault on a runtime.

pub mod exchange;
mod feed;
mod head;
pub mod listener;
pub mod secrets;
pub mod settings;
pub mod tls;

use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail};
use culvert_config::Catalog;
use culvert_config::catalog::Loaded;
use culvert_config::models::Models;
use http::request::Parts;
use secrecy::{ExposeSecret, SecretString};
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::watch;
use tokio_util::task::TaskTracker;

use self::exchange::{Handler, Service};
use self::secrets::VaultAccess;
use self::settings::Settings;
use self::tls::Certificate;
use crate::api::{Api, App};
use crate::body::{Body, Reply};
use crate::call::Engine;
use crate::credentials::Credentials;
use crate::error::Code;
use crate::log::{self, Entry, Level, Trace};
use crate::store::Store;
use crate::upstream::tls::Tls;
use crate::upstream::{Dialer, Guard, Upstream};
use crate::webhooks::Webhooks;

/// A server whose files are read and whose port is bound.
pub struct Prepared {
    settings: Settings,
    vault: VaultAccess,
    admin_token: Option<SecretString>,
    catalog: Catalog,
    dialer: Dialer,
    certificate: Option<Arc<Certificate>>,
    listener: TcpListener,
}

/// A server whose vault is open.
pub struct Server {
    /// The URL that it listens at.
    pub url: String,
    engine: Arc<Engine>,
    webhooks: Arc<Webhooks>,
    service: Service<Logged>,
    tls: Option<tokio_rustls::TlsAcceptor>,
    listener: tokio::net::TcpListener,
    /// Work that must end before the process does.
    tasks: TaskTracker,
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
        admin_token: Option<SecretString>,
        vault: impl FnOnce() -> Result<VaultAccess>,
    ) -> Result<Self> {
        let catalog = load_catalog(settings.integrations.as_deref())?;
        let roots = settings.upstream_ca.as_deref().map(tls::read_pem).transpose()?;
        let tls = Tls::new(roots.as_ref().map(|pem| &pem[..]))
            .map_err(|cause| anyhow!("--upstream-ca: {cause}"))?;
        let dialer = Dialer::new(
            Guard::new(settings.allow_upstream.clone()),
            tls,
            settings.resolve.iter().cloned().collect(),
        );
        let certificate = match (&settings.tls_cert, &settings.tls_key) {
            (Some(chain), Some(key)) => Some(Arc::new(Certificate::load(chain, key)?)),
            (None, None) => None,
            _ => bail!("--tls-cert and --tls-key go together"),
        };
        let listener = bind(&settings.listen)
            .with_context(|| format!("cannot listen on {}", settings.listen))?;
        Ok(Self { vault: vault()?, settings, admin_token, catalog, dialer, certificate, listener })
    }

    /// Opens the vault, making it if there is none.
    pub async fn start(self) -> Result<Server> {
        let Self { settings, mut vault, admin_token, catalog, dialer, certificate, listener } =
            self;
        let vault = vault.open(true).await?;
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
        let engine =
            Arc::new(Engine::new(store, credentials, upstream, Models::shipped()?, limits));
        let url = format!(
            "{}://{}",
            if certificate.is_some() { "https" } else { "http" },
            listener.local_addr()?
        );
        let webhooks = Arc::new(Webhooks::new(engine.clone()));
        let app = App {
            engine: engine.clone(),
            webhooks: webhooks.clone(),
            public_url: settings.public_url.as_deref().unwrap_or(&url).into(),
        };
        let service = Service::new(
            Logged { api: Api::new(app, operator), logs_access: !settings.no_access_log },
            limits,
        );
        let tls = certificate.map(Certificate::acceptor).transpose()?;
        Ok(Server {
            url,
            engine,
            webhooks,
            service,
            tls,
            listener: tokio::net::TcpListener::from_std(listener)?,
            tasks,
        })
    }
}

impl Server {
    /// Serves until `stop`. Then calls in flight and refreshes get `--shutdown-timeout` to finish.
    pub async fn run(self, stop: impl Future<Output = ()>) {
        let Self { engine, webhooks, service, tls, listener, tasks, .. } = self;
        let (stopping, shutdown) = watch::channel(false);
        let serving = tokio::spawn(listener::serve(listener, tls, service, shutdown));
        tokio::select! {
            () = stop => {}
            () = webhooks.keep_delivering() => {}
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
        if tokio::time::timeout(engine.limits.shutdown_timeout, drained).await.is_err() {
            log::notice(
                Level::Warn,
                "stopped_early",
                "work was still in flight after --shutdown-timeout",
            );
        }
    }
}

impl Handler for Logged {
    fn respond(
        &self,
        head: Parts,
        body: Body,
        trace: &Trace,
    ) -> impl Future<Output = crate::error::Result<Reply>> + Send {
        self.api.respond(head, body, trace)
    }

    fn finished(&self, entry: &Entry) {
        if entry.code == Some(Code::Internal.name()) {
            entry.write(Level::Error, "request");
        } else if self.logs_access {
            entry.write(Level::Info, "request");
        }
    }
}

/// The shipped integrations, and those at `dir`. Any bad file is an error that lists them all.
pub fn load_catalog(dir: Option<&std::path::Path>) -> Result<Catalog> {
    let Loaded { mut catalog, mut errors } = Catalog::shipped();
    if let Some(dir) = dir {
        let loaded = catalog
            .with_files(dir, &Catalog::default())
            .with_context(|| format!("cannot read {}", dir.display()))?;
        catalog = loaded.catalog;
        errors.extend(loaded.errors);
    }
    match errors.is_empty() {
        true => Ok(catalog),
        false => bail!("{}", errors.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")),
    }
}

/// A runtime with `threads` that serve calls.
pub fn runtime(threads: Option<usize>) -> std::io::Result<tokio::runtime::Runtime> {
    use tokio::runtime::Builder;
    match threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)) {
        1 => Builder::new_current_thread().enable_all().build(),
        threads => Builder::new_multi_thread().worker_threads(threads).enable_all().build(),
    }
}

/// Starts to listen for SIGTERM and SIGINT. The result ends at the first of them.
pub fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    let (mut terminate, mut interrupt) =
        (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

/// A listener with room for a burst of connections.
pub fn bind(address: &str) -> Result<TcpListener> {
    let address: SocketAddr =
        address.to_socket_addrs()?.next().context("the name has no address")?;
    let socket =
        socket2::Socket::new(socket2::Domain::for_address(address), socket2::Type::STREAM, None)?;
    socket.set_reuse_address(true)?;
    socket.set_nonblocking(true)?;
    socket.bind(&address.into())?;
    socket.listen(4096)?;
    Ok(socket.into())
}
