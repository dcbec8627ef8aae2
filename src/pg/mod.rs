//! The glue to PostgreSQL, and the only place with `unsafe` code.

#[macro_use]
mod call;

mod allocator;
mod cache;
mod catalog;
mod errors;
mod functions;
mod index;
mod nodes;
mod plan;
mod query;
mod rows;
mod settings;
mod value;
mod version;

use pgrx::pg_guard;

pgrx::pg_module_magic!();

#[pg_guard]
pub extern "C-unwind" fn _PG_init() {
    crate::interrupt::install(|| {
        pgrx::check_for_interrupts!();
        allocator::check();
    });
    crate::interrupt::install_raise(errors::raise);
    errors::init();
    allocator::init(cache::give_up_cache);
    settings::define();
    cache::init();
    catalog::init();
    index::init();
    plan::init();
}
