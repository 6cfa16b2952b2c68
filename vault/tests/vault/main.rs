//! One suite for both databases.
//!
//! The PostgreSQL variants are ignored by default. To run them, set `CULVERT_TEST_DATABASE` to the
//! URL of a server where they may create databases, and pass `--include-ignored`.

#![allow(clippy::unwrap_used, reason = "helpers of tests may panic as the tests do")]

/// Makes a test for each database out of each named `async fn(Rig)`.
macro_rules! on_both_databases {
    ($($scenario:ident),* $(,)?) => {
        mod sqlite {
            $(#[tokio::test]
            async fn $scenario() {
                super::$scenario(crate::rig::Rig::sqlite()).await;
            })*
        }
        mod postgres {
            $(#[tokio::test]
            #[ignore = "needs CULVERT_TEST_DATABASE"]
            async fn $scenario() {
                super::$scenario(crate::rig::Rig::postgres().await).await;
            })*
        }
    };
}

mod access_trail;
mod audit;
mod files;
mod keys;
mod killed;
mod locks;
mod records;
mod replicas;
mod rig;
mod tampering;
mod tenants;
