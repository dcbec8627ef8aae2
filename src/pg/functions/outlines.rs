//! Outlines and grids.

use crate::construct::{self, grid};

sql_function! {
    fn atoll_simplify(call) {
        construct::simplify(call.geometry(0)?.view(), call.get(1))
    }

    fn atoll_convex_hull(call) {
        construct::convex_hull(call.geometry(0)?.view())
    }

    fn atoll_point_on_surface(call) {
        construct::point_on_surface(call.geometry(0)?.view())
    }

    fn atoll_boundary(call) {
        construct::boundary(call.geometry(0)?.view())
    }

    fn atoll_reverse(call) {
        construct::reverse(call.geometry(0)?.view())
    }

    fn atoll_snap_to_grid(call) {
        grid::snap(call.geometry(0)?.view(), call.get(1))
    }

    fn atoll_geohash(call) {
        grid::geohash(call.geometry(0)?.view(), call.get(1))
    }

    fn atoll_from_geohash(call) {
        grid::from_geohash(&call.word(0), usize::try_from(call.get::<i32>(1)).ok())
    }
}
