//! H3's cells.

use crate::maps::h3::{self, Fill, Mode};
use crate::pg::rows::stream;
use crate::shape::Shape;

sql_function! {
    fn atoll_h3(call) {
        h3::cell_of(&call.header(0)?, call.get(1))
    }

    fn atoll_from_h3(call) {
        h3::polygon(call.get(0))
    }

    fn atoll_h3_center(call) {
        h3::center(call.get(0))
    }

    fn atoll_h3_cells(call) {
        let start = || {
            let mode = Mode::parse(&call.word(2))?;
            // A copy of its own, since anything may happen to the cache between two rows.
            Fill::new(Shape::new(call.geometry(0)?.view())?, call.get(1), mode)
        };
        stream(call, start, Fill::next_cell)
    }
}
