//! What pruning has done in this connection, and what it works with.

use pgrx::IntoDatum;

use crate::geometry;
use crate::pg::cache::cache_usage;
use crate::pg::query::tally;
use crate::pg::rows::{Rows, record};
use crate::query::Operand;
use crate::sphere::{Circle, EARTH_RADIUS, LonLat, angle_of_chord};

sql_function! {
    fn atoll_stats(call) {
        let tally = tally::so_far();
        let [shrunk_circle, void_boxes, own_circle, subtree, exact] = tally.0;
        let counts = [tally.candidates(), shrunk_circle, void_boxes, own_circle, subtree, exact];
        Ok(record(call, counts.map(|count| (count as i64).into_datum())))
    }

    fn atoll_stats_reset(_) {
        tally::reset();
        Ok(())
    }

    fn atoll_cache_info(call) {
        // SAFETY: it only reads the catalog.
        let is_shown = !tally::has_concealed() || unsafe { pgrx::pg_sys::superuser() };
        let (shapes, bytes) = if is_shown { cache_usage() } else { (0, 0) };
        Ok(record(call, [shapes, bytes].map(|count| (count as i64).into_datum())))
    }

    fn atoll_circles(call) {
        let window = call.operand(0)?.window()?;
        let metres = |circle: Circle| (angle_of_chord(circle.chord) * EARTH_RADIUS).into_datum();
        let mut rows = Rows::of(call);
        for circle in window.circles() {
            let center = geometry::point(LonLat::of(circle.whole.center))?;
            let voids = circle.void_boxes(window.voids()).count() as i32;
            rows.add(|| Ok([center.into_datum(), metres(circle.whole), metres(circle.shrunk), voids.into_datum()]))?;
        }
        Ok(())
    }
}
