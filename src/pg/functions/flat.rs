//! Output for flat maps.

use crate::construct;
use crate::formats::write::{self, ByteOrder, Crs, Dialect, GeoJsonStyle};
use crate::pg::value::varlena_of;

sql_function! {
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
