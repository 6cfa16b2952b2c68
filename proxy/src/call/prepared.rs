//! Prepared accounts: what a call needs of an account, worked out once for each revision of it.
//!
//! It hangs on the vault's cached record, so it goes whenever that does. Its secrets stay sealed
//! under the record's own key. An account that cannot be prepared is opened on every call.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, OnceLock};

use arc_swap::ArcSwapOption;
use culvert_config::Integration;
use culvert_config::template::Values;
use culvert_vault::{Opened, Record};
use http::HeaderMap;

use super::{AccountSession, Engine, Evaluator};
use crate::credentials::PreparedCredential;
use crate::error::Result;
use crate::log::RequestLog;
use crate::memory::{self, Tenant};
use crate::store::Stored;
use crate::store::account::{Account, AccountSecrets, Status};
use crate::store::oauth_app::OauthApp;
use crate::store::principal::Principal;
use crate::sync::lock;
use crate::upstream::Request;
use crate::upstream::draft::add_headers;
use crate::wire::redact::Redactor;

/// One revision of an account, under one revision of its integration and of its OAuth app.
pub(super) struct PreparedAccount {
    /// The account, with an empty context.
    pub account: Arc<Account>,
    pub payer: Tenant,
    pub integration: Arc<Integration>,
    pub credential: PreparedCredential,
    /// The headers of the integration's file.
    pub headers: HeaderMap,
    /// Its calls share this one's queue.
    pub evaluator: Evaluator,
    /// The id of the OAuth app that the credential may draw on, and its record then.
    app: Option<(String, Option<Arc<Record>>)>,
    sealed_credential: Vec<u8>,
}

/// A prepared account that is open for one request.
pub(super) struct OpenedAccount {
    pub prepared: Arc<PreparedAccount>,
    record: Arc<Record>,
    credential: Opened,
    /// The account with its context, once something needs that.
    whole: OnceLock<Arc<Account>>,
}

/// What is kept with an account's record.
#[derive(Default)]
struct Slot {
    prepared: ArcSwapOption<PreparedAccount>,
    is_unsuitable: AtomicBool,
}

impl Engine {
    /// Opens the account `id` for calls, if `caller` may see it. Waits briefly for memory.
    pub(crate) async fn open_session(
        self: &Arc<Self>,
        caller: &Principal,
        id: &str,
        request_log: &RequestLog,
    ) -> Result<Arc<AccountSession>> {
        let session = match self.open_prepared(id).await {
            Some(opened) if caller.sees(&opened.prepared.account) => {
                memory::admit(opened.prepared.payer).await?;
                self.begin_session(opened.prepared.account.clone(), Some(opened), request_log)
            }
            // This also gives the error, whatever it is.
            _ => {
                let account = Box::pin(self.store.account(caller, id)).await?.into_inner();
                memory::admit(account.payer()).await?;
                self.connect(account, request_log)
            }
        };
        Ok(session?.for_principal(caller))
    }

    async fn open_prepared(&self, id: &str) -> Option<OpenedAccount> {
        let record = self.store.vault.get(Account::KIND, id).await.ok()??;
        let Some(slot) = record.derived::<Slot>() else {
            // Most accounts are called too seldom to repay the work and the memory.
            record.keep(Arc::<Slot>::default());
            return None;
        };
        let prepared = match slot.prepared.load_full() {
            Some(prepared) if self.is_current(&prepared).await => prepared,
            _ => Box::pin(self.fill(&slot, &record)).await?,
        };
        let credential = record.open_derived(&prepared.sealed_credential).ok()?;
        Some(OpenedAccount { prepared, record, credential, whole: OnceLock::new() })
    }

    async fn is_current(&self, prepared: &PreparedAccount) -> bool {
        let address =
            |record: &Option<Arc<Record>>| record.as_ref().map(Arc::as_ptr).map(<*const _>::addr);
        if let Some((id, then)) = &prepared.app {
            let now = self.store.vault.get(OauthApp::KIND, id).await;
            if !now.is_ok_and(|now| address(&now) == address(then)) {
                return false;
            }
        }
        let integration = self.store.integration(&prepared.account.integration);
        integration.is_ok_and(|now| Arc::ptr_eq(&now, &prepared.integration))
    }

    async fn fill(&self, slot: &Slot, record: &Record) -> Option<Arc<PreparedAccount>> {
        slot.prepared.store(None);
        if slot.is_unsuitable.load(Relaxed) || HELD_BYTES.load(Relaxed) > MAX_HELD_BYTES {
            return None;
        }
        let prepared = self.prepare(record).await.map(Arc::new);
        slot.is_unsuitable.store(prepared.is_none(), Relaxed);
        slot.prepared.store(prepared.clone());
        prepared
    }

    async fn prepare(&self, record: &Record) -> Option<PreparedAccount> {
        let account = self.store.open::<Account>(record).ok()?.into_inner();
        if account.status != Status::Active || account.last_error.is_some() {
            return None;
        }
        let integration = self.store.integration(&account.integration).ok()?;
        let auth = account.auth(&integration).ok()?;
        // It is read first, so that a change in between shows at the next call.
        let app = match account.oauth_app_id(auth) {
            Some(id) => Some((id.clone(), self.store.vault.get(OauthApp::KIND, &id).await.ok()?)),
            None => None,
        };
        let context = self.store.call_context(&account, auth).await.ok()?;
        let (credential, text) = PreparedCredential::new(&integration, auth, &context)?;
        let (mut headers, public) = (HeaderMap::new(), integration.secrets.strip(&account.context));
        add_headers(&mut headers, &integration.headers, Values::new(&public, &[])).ok()?;
        let sealed_credential = record.seal_derived(text.as_bytes()).ok()?;
        HELD_BYTES.fetch_add(FIXED_BYTES + sealed_credential.len(), Relaxed);
        Some(PreparedAccount {
            payer: account.payer(),
            evaluator: self.evaluator(&account.id),
            account: Arc::new(Account { context: AccountSecrets::default(), ..account }),
            integration,
            credential,
            headers,
            app,
            sealed_credential,
        })
    }
}

impl Drop for PreparedAccount {
    fn drop(&mut self) {
        HELD_BYTES.fetch_sub(FIXED_BYTES + self.sealed_credential.len(), Relaxed);
    }
}

impl AccountSession {
    /// The account as it is now. A refresh during the call replaces it.
    pub fn account(&self) -> Arc<Account> {
        let current = self.account_facts();
        match &self.opened {
            Some(opened) if Arc::ptr_eq(&current, &opened.prepared.account) => {
                // If its tenant's key has just lapsed, the call goes on without a credential to send.
                let open =
                    || self.engine.store.open::<Account>(&opened.record).map(|it| it.into_inner());
                opened.whole.get_or_init(|| open().map_or(current, Arc::new)).clone()
            }
            _ => current,
        }
    }

    /// The same for whoever reads no member of its context, which may be left out.
    pub(super) fn account_facts(&self) -> Arc<Account> {
        lock(&self.account).clone()
    }

    /// The prepared account, unless its token may be due or this call has renewed it.
    pub(super) fn prepared(&self) -> Option<&PreparedAccount> {
        let OpenedAccount { prepared, whole, .. } = self.opened.as_ref()?;
        let current = lock(&self.account);
        let is_same = Arc::ptr_eq(&current, &prepared.account)
            || whole.get().is_some_and(|whole| Arc::ptr_eq(&current, whole));
        (is_same && prepared.credential.is_usable()).then_some(prepared)
    }

    /// Puts the prepared credential on `request`, if there is one for it.
    pub(super) fn attach_prepared(&self, request: &mut Request) -> Option<Redactor> {
        self.prepared()?.credential.attach(&self.opened.as_ref()?.credential, request)
    }
}

/// Room for some 15,000 accounts that are in steady use. Any more are opened on every call.
const MAX_HELD_BYTES: usize = 48 << 20;
const FIXED_BYTES: usize = 2 << 10;

static HELD_BYTES: AtomicUsize = AtomicUsize::new(0);
