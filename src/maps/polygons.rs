//! From rounded rings, which may cross in any way, to valid polygons on the integer grid.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;

use super::crossings::is_plainly_simple;
use super::plane::{Contour, Polygon, Ring, Rings, winding};
use crate::{interrupt, memory};

/// What is inside some shell and in none of that shell's holes. Where two contours touch, both
/// have a point.
pub fn unite(overlay: &mut Overlay<i32>, mut all: Vec<Rings>) -> Vec<Polygon> {
    all.retain(|rings| !rings.shell.is_empty());
    // A hole that sticks out of its shell must not cut another polygon, so each polygon's holes are
    // taken out first. One of them can skip that, by being the last overlay's subject.
    let largest = (0..all.len()).max_by_key(|&at| all[at].points());
    let Some(largest) = largest.map(|at| all.swap_remove(at)) else {
        return Vec::new();
    };
    let is_one_ring = all.is_empty() && largest.holes.is_empty();
    set_final(overlay, is_one_ring);
    if is_one_ring {
        return untangle(overlay, largest.shell);
    }
    let mut others = Vec::new();
    for rings in all {
        let has_holes = !rings.holes.is_empty();
        let mut contours = wind(overlay, rings);
        if has_holes {
            contours = memory::collect(positive(overlay, &contours, &[]).into_iter().flatten());
        }
        memory::reserve(&mut others, contours.len());
        others.append(&mut contours);
    }
    let subject = wind(overlay, largest);
    set_final(overlay, true);
    positive(overlay, &subject, &others)
}

/// Only the last overlay's contours need follow the OGC's rules.
fn set_final(overlay: &mut Overlay<i32>, is_final: bool) {
    overlay.options.ogc = is_final;
    overlay.options.preserve_output_collinear = is_final;
}

/// Contours that wind once around the inside of the shell, and once backward for each hole.
fn wind(overlay: &mut Overlay<i32>, Rings { shell, holes }: Rings) -> Vec<Contour> {
    let mut contours = memory::collect(untangle(overlay, shell).into_iter().flatten());
    for hole in holes {
        for mut contour in untangle(overlay, hole).into_iter().flatten() {
            contour.reverse();
            memory::push(&mut contours, contour);
        }
    }
    contours
}

/// What one ring encloses.
fn untangle(overlay: &mut Overlay<i32>, mut ring: Ring) -> Vec<Polygon> {
    interrupt::check();
    if let [only] = &mut ring[..]
        && is_plainly_simple(only)
    {
        match winding(only) {
            0 => return Vec::new(),
            1 => {}
            _ => only.reverse(),
        }
        return vec![ring];
    }
    let changed = overlay.simplify_shape(&ring, FillRule::EvenOdd);
    changed.unwrap_or_else(|| vec![ring])
}

/// Where either set of contours has a positive winding number.
fn positive(overlay: &mut Overlay<i32>, subject: &[Contour], clip: &[Contour]) -> Vec<Polygon> {
    overlay.clear();
    overlay.add_source(subject, ShapeType::Subject);
    overlay.add_source(clip, ShapeType::Clip);
    interrupt::check();
    overlay.overlay(OverlayRule::Union, FillRule::Positive)
}
