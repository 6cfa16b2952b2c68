//! The keys that never rotate, because what they made is out in the world or must stay checkable:
//! token hashes, tickets and the audit chain.

use ring::hmac;
use zeroize::Zeroizing;

use super::cipher::{Cipher, Key, Opened, random};
use super::locked::Locked;

pub(crate) struct LastingKeys {
    hash: Mac,
    ticket: Mac,
    audit: Mac,
}

impl LastingKeys {
    pub(super) fn new(hash: &Key, ticket: &Key, audit: &Key) -> Self {
        Self { hash: Mac::new(hash), ticket: Mac::new(ticket), audit: Mac::new(audit) }
    }

    pub(crate) fn hash(&self, message: &[u8]) -> [u8; 32] {
        self.hash.tag(message)
    }

    pub(crate) fn audit_mac(&self, message: &[u8]) -> [u8; 32] {
        self.audit.tag(message)
    }

    /// Returns `format ‖ salt ‖ nonce ‖ ciphertext ‖ tag`.
    pub(crate) fn seal_ticket(&self, binding: &[u8], plain: &[u8]) -> Vec<u8> {
        let mut prefix = random::<TICKET_PREFIX_BYTES>();
        prefix[0] = TICKET_FORMAT;
        self.ticket_cipher(&prefix).seal(&prefix, binding, plain)
    }

    pub(crate) fn open_ticket(&self, binding: &[u8], ticket: &[u8]) -> Option<Opened> {
        let (prefix, sealed) = ticket.split_first_chunk()?;
        self.ticket_cipher(prefix).open(binding, sealed)
    }

    /// One key is good for 2³² random nonces, and a busy proxy makes more cursors than that. So
    /// each ticket has a key of its own, derived from its prefix, which that also authenticates.
    fn ticket_cipher(&self, prefix: &[u8; TICKET_PREFIX_BYTES]) -> Cipher {
        Cipher::new(&Zeroizing::new(self.ticket.tag(prefix)))
    }
}

/// HMAC-SHA-256.
struct Mac(Locked<hmac::Key>);

impl Mac {
    fn new(key: &Key) -> Self {
        Self(Locked::new(hmac::Key::new(hmac::HMAC_SHA256, key.expose())))
    }

    fn tag(&self, message: &[u8]) -> [u8; 32] {
        hmac::sign(&self.0, message).as_ref().try_into().expect("SHA-256 gives 32 bytes")
    }
}

const TICKET_FORMAT: u8 = 1;
const TICKET_PREFIX_BYTES: usize = 1 + 16;
