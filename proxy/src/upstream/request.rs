//! A request that is ready to be sent.

use http::{HeaderMap, Method};

use super::target::Target;
use super::tls;
use crate::body::Body;

/// One request.
pub struct Request {
    /// The method.
    pub method: Method,
    /// The address.
    pub target: Target,
    /// The headers, without those of framing.
    pub headers: HeaderMap,
    /// The body.
    pub body: Body,
    /// The client certificate to show.
    pub identity: Option<tls::Identity>,
}

impl Request {
    /// A request with no headers and no body.
    pub fn new(method: Method, target: Target) -> Self {
        Self { method, target, headers: HeaderMap::new(), body: Body::empty(), identity: None }
    }

    /// A copy, unless the body can be read only once.
    pub fn try_clone(&self) -> Option<Self> {
        let (body, headers, identity) =
            (self.body.try_clone()?, self.headers.clone(), self.identity.clone());
        Some(Self {
            body,
            headers,
            identity,
            ..Self::new(self.method.clone(), self.target.clone())
        })
    }
}
