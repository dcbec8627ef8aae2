//! Relations, distances and what makes them fast in SQL.

/// Registers the settings when the library loads.
pub fn init() {}
