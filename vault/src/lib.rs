//! Keys, sealing and storage. Knows nothing of HTTP or providers.
