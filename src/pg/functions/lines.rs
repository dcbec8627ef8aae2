//! Lines, bearings, outlines, grids and flat maps.

use crate::construct::{self, grid, lines};
use crate::formats::write::{self, ByteOrder, Crs, Dialect, GeoJsonStyle};
use crate::geometry::builder::invalid;
use crate::measure::{self, Metric, Surface};
use crate::pg::call::Call;
use crate::pg::value::varlena_of;
use crate::query::Operand;

fn surface(call: Call, position: usize) -> Surface {
    if call.get(position) {
        Surface::Spheroid
    } else {
        Surface::Sphere
    }
}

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
        lines::merge(call.geometry(0)?.view(), call.get(1))
    }
    fn atoll_azimuth(call) {
        lines::azimuth(&call.header(0)?, &call.header(1)?)
    }
    fn atoll_project(call) {
        lines::project(call.geometry(0)?.view(), call.get(1), call.get(2))
    }
    fn atoll_max_distance(call) {
        measure::max_distance(call.geometry(0)?.view(), call.geometry(1)?.view())
    }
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
    fn atoll_is_closed(call) {
        construct::is_closed(call.geometry(0)?.view())
    }
    fn atoll_is_ring(call) {
        construct::is_ring(call.geometry(0)?.view())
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
    fn atoll_tile(call) {
        grid::tile(call.get(0), call.get(1), call.get(2))
    }

    fn atoll_shortest_line(call) {
        let (a, b) = (call.operand(0)?, call.operand(1)?);
        let metric = if call.get(2) {
            Metric::Spheroid
        } else {
            Metric::Sphere
        };
        let ends = measure::closest_points(a.window()?.shape(), b.window()?.shape(), metric);
        ends.map(|ends| lines::joining(a.header(), ends))
            .transpose()
    }

    fn atoll_hausdorff_distance(call) {
        let fraction = (call.count() > 2).then(|| call.get::<f64>(2));
        if fraction.is_some_and(|fraction| !(1e-6..=1.0).contains(&fraction)) {
            return Err(invalid(
                "the fraction of an edge must be from 0.000001 to 1",
            ));
        }
        let (a, b) = (call.operand(0)?.window()?, call.operand(1)?.window()?);
        Ok(measure::hausdorff_distance(
            [a.shape(), b.shape()],
            fraction.map(|fraction| (1.0 / fraction).round() as u32),
        ))
    }

    fn atoll_flat_wkb(call) {
        let flat = construct::flatten(call.geometry(0)?.view(), call.get(1))?;
        Ok(varlena_of(&write::to_wkb(
            &flat.view(),
            Dialect::Standard,
            ByteOrder::Little,
        )?))
    }

    fn atoll_flat_geojson(call) {
        let flat = construct::flatten(call.geometry(0)?.view(), call.get(1))?;
        // Rounding could make it invalid.
        let style = GeoJsonStyle {
            places: write::ALL_DIGITS,
            has_bbox: false,
            crs: Crs::Omitted,
        };
        write::to_geojson(&flat.view(), style)
    }
}
