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
mod reload;
pub mod sandbox;
pub mod secrets;
pub mod settings;
pub mod tls;

use std::fs::DirBuilder;
use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::os::unix::fs::DirBuilderExt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use culvert_config::Catalog;
use culvert_config::catalog::Loaded;
use culvert_config::models::Models;
use culvert_vault::Location;
use http::request::Parts;
use secrecy::{ExposeSecret, SecretString};
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::watch;
use tokio_util::task::TaskTracker;

use self::exchange::{Handler, Service};
use self::reload::Watched;
use self::sandbox::Sandbox;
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
use crate::{records, wipe};

/// A server whose files are read, whose port is bound, and which can write only to its vault.
pub struct Prepared {
    settings: Settings,
    vault: VaultAccess,
    admin_token: Option<SecretString>,
    catalog: Catalog,
    dialer: Dialer,
    certificate: Option<Arc<Certificate>>,
    listener: TcpListener,
    watched: Vec<Watched>,
    sandbox: Sandbox,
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
    watched: Vec<Watched>,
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
        mut sandbox: Sandbox,
        admin_token: Option<SecretString>,
        vault: impl FnOnce() -> Result<VaultAccess>,
    ) -> Result<Self> {
        let mut watched =
            Vec::from_iter(settings.integrations.as_deref().map(Watched::integrations));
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
        watched.extend(certificate.clone().map(Watched::certificate));
        let listener = bind(&settings.listen)
            .with_context(|| format!("cannot listen on {}", settings.listen))?;
        let vault = vault()?;
        sandbox.confine(make_data_dir(&vault.location)?);
        Ok(Self {
            settings,
            vault,
            admin_token,
            catalog,
            dialer,
            certificate,
            listener,
            watched,
            sandbox,
        })
    }

    /// Opens the vault, making it if there is none.
    pub async fn start(self) -> Result<Server> {
        let Self {
            settings,
            mut vault,
            admin_token,
            catalog,
            dialer,
            certificate,
            listener,
            watched,
            sandbox,
        } = self;
        let vault = vault.open(true).await?;
        sandbox.report(vault.keys_locked(), settings.require_sandbox)?;
        records::set_max_values(settings.limits.max_values);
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
            watched,
            tasks,
        })
    }
}

impl Server {
    /// Reloads the integration files and the certificate from now on, when they change and on SIGHUP.
    pub fn follow_files(&mut self) -> std::io::Result<()> {
        reload::follow(std::mem::take(&mut self.watched), Arc::downgrade(&self.engine.store))
    }

    /// Serves until `stop`. Then calls in flight and refreshes get `--shutdown-timeout` to finish.
    pub async fn run(self, stop: impl Future<Output = ()>) {
        let Self { engine, webhooks, service, tls, listener, tasks, .. } = self;
        let (stopping, shutdown) = watch::channel(false);
        let serving = tokio::spawn(listener::serve(listener, tls, service, shutdown));
        tokio::select! {
            () = stop => {}
            () = webhooks.keep_delivering() => {}
            () = wipe_stacks(&engine) => {}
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
        log::metrics::count_request(entry);
        if entry.code == Some(Code::Internal.name()) {
            entry.write(Level::Error, log::REQUEST);
        } else if self.logs_access {
            entry.write(Level::Info, log::REQUEST);
        }
    }
}

/// The directory of an embedded vault, which must exist before writes can be confined to it.
fn make_data_dir(location: &Location) -> Result<Option<&Path>> {
    let Location::Embedded(dir) = location else { return Ok(None) };
    let made = DirBuilder::new().recursive(true).mode(0o700).create(dir);
    made.with_context(|| format!("cannot make the data directory {}", dir.display()))?;
    Ok(Some(dir))
}

/// A busy thread overwrites its own stack, but an idle one would keep pieces of its last call.
async fn wipe_stacks(engine: &Engine) {
    loop {
        tokio::time::sleep(engine.limits.idle_timeout / 2).await;
        let patience = if engine.calls_in_flight() == 0 { 20 } else { 1 };
        wipe::worker_stacks(Duration::from_millis(patience)).await;
    }
}

/// The shipped integrations, and those at `dir`. Any bad file is an error that lists them all.
pub fn load_catalog(dir: Option<&Path>) -> Result<Catalog> {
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
    let threads =
        threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    let mut builder =
        if threads == 1 { Builder::new_current_thread() } else { Builder::new_multi_thread() };
    // The C library keeps the stack of a thread that has ended, for the next one.
    builder.worker_threads(threads).on_thread_stop(wipe::stack).enable_all().build()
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
