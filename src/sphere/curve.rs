//! An order in which neighbours on the globe are mostly neighbours: a Hilbert curve on each face
//! of a cube.
//!
//! A place goes to its face by dropping its greatest coordinate, so that the curve's cells are
//! aligned with the axes, as boxes are.

use super::Box3;

/// The bits of a coordinate on a face. An `f32` has no more.
const FACE_BITS: u32 = 24;

pub const KEY_BITS: u32 = 3 + 2 * FACE_BITS;

/// For a turn of the curve and four bits each of u and v: eight bits of key, then the next turn.
static STEPS: [u16; 1024] = {
    let mut steps = [0; 1024];
    let mut index = 0;
    while index < steps.len() {
        // Bit 0 of a turn swaps u and v, and bit 1 mirrors both.
        let mut turn = index >> 8;
        let mut key = 0;
        let mut bit = 4;
        while bit > 0 {
            bit -= 1;
            let u = (index >> (4 + bit) ^ turn >> 1) & 1;
            let v = (index >> bit ^ turn >> 1) & 1;
            let (u, v) = if turn & 1 == 1 { (v, u) } else { (u, v) };
            key = key << 2 | (3 * u) ^ v;
            if v == 0 {
                turn ^= 1 | u << 1;
            }
        }
        steps[index] = (key << 2 | turn) as u16;
        index += 1;
    }
    steps
};

fn hilbert(u: u32, v: u32) -> u64 {
    let (mut key, mut turn) = (0, 0);
    for shift in (0..FACE_BITS / 4).rev().map(|step| 4 * step) {
        let step = STEPS[(turn << 8 | (u >> shift & 15) << 4 | v >> shift & 15) as usize];
        key = key << 8 | u64::from(step >> 2);
        turn = u32::from(step & 3);
    }
    key
}

/// The axis of the greatest of three values.
pub fn greatest_axis([x, y, z]: [f32; 3]) -> usize {
    if x >= y && x >= z {
        0
    } else if y >= z {
        1
    } else {
        2
    }
}

/// Where the centre of a box comes on the curve.
pub fn key(bounds: &Box3) -> u64 {
    let centre = bounds.centre();
    let axis = greatest_axis(centre.map(f32::abs));
    let face = axis as u64 + if centre[axis] < 0.0 { 3 } else { 0 };
    let cell = |axis: usize| {
        let scaled = (centre[axis % 3] + 1.0) * (1 << (FACE_BITS - 1)) as f32;
        (scaled as u32).min((1 << FACE_BITS) - 1)
    };
    face << (2 * FACE_BITS) | hilbert(cell(axis + 1), cell(axis + 2))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_curve_steps_from_each_cell_to_one_beside_it() {
        let cells = (0..64u32).flat_map(|u| (0..64u32).map(move |v| (u, v)));
        let mut cells: Vec<_> = cells.collect();
        cells.sort_by_key(|&(u, v)| super::hilbert(u, v));
        for pair in cells.windows(2) {
            assert_eq!(
                pair[0].0.abs_diff(pair[1].0) + pair[0].1.abs_diff(pair[1].1),
                1
            );
        }
    }
}
