//! How people install atoll, and use it with their tools, their PostGIS tables and their servers.

#[path = "../support/mod.rs"]
mod support;

mod applications;
mod clients;
mod install_script;
mod installing;
mod postgis_calls;
mod postgis_tables;
mod private_servers;
mod recipes;
mod releases;
mod samples;
mod shards;
mod upgrades;

/// The code blocks of one language in a Markdown file, so that tests run what the docs print.
fn code_blocks(file: &str, language: &str) -> Vec<String> {
    let text = std::fs::read_to_string(support::repository(file)).unwrap();
    let fenced = text.split("```").skip(1).step_by(2);
    let code = |block: &str| Some(block.strip_prefix(language)?.strip_prefix('\n')?.to_owned());
    fenced.filter_map(code).collect()
}

/// A query for the class and id of each object in an extension.
fn members(extension: &str) -> String {
    format!(
        "SELECT classid, objid FROM pg_depend, pg_extension e
         WHERE refclassid = e.tableoid AND refobjid = e.oid AND deptype = 'e' AND extname = '{extension}'"
    )
}

/// Those of our extensions that this server can have.
fn extensions() -> &'static [&'static str] {
    if support::has_extension("postgis") {
        &["atoll", "atoll_postgis"]
    } else {
        &["atoll"]
    }
}
