//! The index access method.

/// Installs what the method needs when the library loads.
pub fn init() {}
