//! The plan node `AtollSpool`, which indexes the inner side of a nested loop in memory.
//! `README.md` beside this file says what it promises.

mod cost;
mod explain;
mod file;
mod join;
mod node;
mod path;
mod probe;
mod record;

const NAME: &std::ffi::CStr = c"AtollSpool";

pub fn init() {
    node::init();
    path::init();
}
