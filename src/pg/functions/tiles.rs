//! Tiles of a web map: their ground, and the aggregate `geodetic_mvt`.

use std::ptr::null_mut;

use pgrx::{FromDatum, PgMemoryContexts, pg_sys};

use super::properties::Properties;
use crate::error::{Error, Result, SqlState};
use crate::geometry::builder::invalid;
use crate::maps::{Frame, Layer, Tile, draw};
use crate::pg::call::Call;
use crate::pg::value::{to_utf8, varlena_of};
use crate::query::Operand;

// The positions of the transition function's arguments. Shorter forms lack the last ones.
const STATE: usize = 0;
const SHAPE: usize = 1;
const ZOOM_X_Y: [usize; 3] = [2, 3, 4];
const LAYER: usize = 5;
const PROPERTIES: usize = 6;
const ID: usize = 7;
const EXTENT: usize = 8;
const BUFFER: usize = 9;

/// Dropped with the aggregate's memory context.
struct State {
    layer: Layer,
    properties: Option<Properties>,
}

fn optional<T: FromDatum>(call: Call, position: usize) -> Option<T> {
    call.nullable(position).map(|_| call.get(position))
}

/// The state, which the first row makes and the others must agree with.
fn state_of(call: Call) -> Result<*mut State> {
    let [Some(zoom), Some(x), Some(y)] = ZOOM_X_Y.map(|position| optional(call, position)) else {
        return Err(
            Error::new(SqlState::NULL_NOT_ALLOWED, "a tile's number cannot be NULL")
                .with_hint("Give z, x and y."),
        );
    };
    let tile = Tile::new(zoom, x, y)?;
    let extent = optional(call, EXTENT).unwrap_or(4096);
    let buffer = optional(call, BUFFER).unwrap_or(256);
    let name = call.nullable(LAYER).map(|_| call.bytes(LAYER));
    let name = name.as_deref().map_or(Ok("default"), to_utf8)?;
    if let Some(state) = call
        .nullable(STATE)
        .map(|state| state.cast_mut_ptr::<State>())
    {
        // SAFETY: the argument is an earlier result, whose context still lives.
        let layer = unsafe { &(*state).layer };
        if layer.name() != name || layer.frame().settings() != (tile, extent, buffer) {
            return Err(invalid(
                "every row of a layer must give the same tile, name, extent and buffer",
            )
            .with_hint("Use GROUP BY, and join the layers of a tile with ||."));
        }
        return Ok(state);
    }
    let layer = Layer::new(name, Frame::new(tile, extent, buffer)?);
    let mut context = null_mut();
    // SAFETY: the frame is live, and the server gives the context that outlives the group.
    unsafe {
        let is_aggregate = pg_sys::AggCheckCallContext(call.info(), &mut context) != 0;
        assert!(is_aggregate, "only an aggregate can pass an internal state");
        let properties = (call.count() > PROPERTIES)
            .then(|| Properties::of_argument(call, PROPERTIES, context))
            .transpose()?;
        Ok(PgMemoryContexts::For(context).leak_and_drop_on_delete(State { layer, properties }))
    }
}

fn add_row(call: Call, State { layer, properties }: &mut State) -> Result<()> {
    let id = optional(call, ID).map(|id: i64| {
        u64::try_from(id).map_err(|_| {
            let message = format!("a tile's feature cannot have the id {id}");
            Error::new(SqlState::OUT_OF_RANGE, message)
                .with_hint("Give zero or more, or NULL; or make it a property.")
        })
    });
    let (id, shape) = (id.transpose()?, call.operand(SHAPE)?);
    // A small shape is used once here, so a place in the cache would only cost time.
    let is_large = shape.header().has_tree() || shape.header().vertex_count() > 512;
    let drawing = match is_large || shape.header().as_point().is_some() {
        true => draw(layer.frame(), &shape)?,
        false => draw(layer.frame(), &shape.geometry()?.view())?,
    };
    if drawing.is_empty() {
        return Ok(());
    }
    if let Some((properties, datum)) = properties.as_mut().zip(call.nullable(PROPERTIES)) {
        // SAFETY: the datum is the argument that `properties` was made for.
        unsafe { properties.read(datum, layer) }?;
    }
    layer.add(&drawing, id)
}

sql_function! {
    fn atoll_tile(call) {
        Tile::new(call.get(0), call.get(1), call.get(2))?.ground(optional(call, 3).unwrap_or(0.0))
    }

    fn atoll_add_to_mvt(call) {
        let state = state_of(call)?;
        if call.nullable(SHAPE).is_some() {
            // SAFETY: the state lives until its context goes, and nothing else borrows it.
            add_row(call, unsafe { &mut *state })?;
        }
        Ok(pg_sys::Datum::from(state))
    }

    fn atoll_finish_mvt(call) {
        // SAFETY: the argument is NULL, or what `atoll_add_to_mvt` returned.
        let state = call.nullable(STATE).map(|state| unsafe { &*state.cast_mut_ptr::<State>() });
        Ok(varlena_of(&state.map_or_else(Vec::new, |state| state.layer.tile())))
    }
}
