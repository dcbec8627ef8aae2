//! Along a line, and bearings.

use super::measures::surface;
use crate::construct::{self, lines};
use crate::measure::Surface;

sql_function! {
    fn atoll_line_locate_point(call) {
        lines::locate_point(call.geometry(0)?.view(), &call.header(1)?, surface(call, 2))
    }
    fn atoll_line_interpolate_point(call) {
        lines::interpolate(
            call.geometry(0)?.view(),
            call.get(1),
            false,
            surface(call, 2),
        )
    }
    fn atoll_line_interpolate_points(call) {
        lines::interpolate(
            call.geometry(0)?.view(),
            call.get(1),
            call.get(2),
            Surface::Spheroid,
        )
    }
    fn atoll_line_substring(call) {
        lines::substring(call.geometry(0)?.view(), [call.get(1), call.get(2)])
    }
    fn atoll_segmentize(call) {
        lines::segmentize(call.geometry(0)?.view(), call.get(1))
    }
    fn atoll_line_merge(call) {
        construct::merge(call.geometry(0)?.view(), call.get(1))
    }
    fn atoll_azimuth(call) {
        lines::azimuth(&call.header(0)?, &call.header(1)?)
    }
    fn atoll_project(call) {
        lines::project(call.geometry(0)?.view(), call.get(1), call.get(2))
    }
}
