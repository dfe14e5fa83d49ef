//! The formats that tables are written in.

pub(super) mod text;
