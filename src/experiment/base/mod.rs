//! What the other layers share: errors, diagnostics, files, hosts and settings.

pub(crate) mod cells;
pub(crate) mod counts;
pub(crate) mod diagnostic;
pub(crate) mod error;
pub(crate) mod files;
pub(crate) mod host;
pub(crate) mod lease;
pub(crate) mod settings;
pub(crate) mod tail;
pub(crate) mod version;
