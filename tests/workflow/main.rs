//! How people install atoll, and use it with their tools, their PostGIS tables and their servers.

#[path = "../support/mod.rs"]
mod support;

mod private_servers;
