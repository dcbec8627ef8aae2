//! Rows as an index keeps them: boxes and positions, by column.

use atoll::rtree::filter::{BoxColumns, PositionColumns};
use atoll::sphere::{Box3, Position};

use super::case::Subject;

pub struct Page([Vec<f32>; 6]);

impl Page {
    pub fn of_boxes(boxes: &[Box3]) -> Self {
        let column = |at: usize| {
            boxes
                .iter()
                .map(|bounds| [bounds.min, bounds.max][at / 3][at % 3])
                .collect()
        };
        Self(std::array::from_fn(column))
    }

    pub fn of_rows(rows: &[&Subject]) -> Self {
        Self::of_boxes(&rows.iter().map(|row| bounds(row)).collect::<Vec<_>>())
    }

    pub fn of_points(points: &[&Subject]) -> Self {
        let corner = |point: &&Subject| {
            let Position(at) = Position::of(point.operand.0.as_point().expect("a point"));
            Box3 { min: at, max: at }
        };
        Self::of_boxes(&points.iter().map(corner).collect::<Vec<_>>())
    }

    pub fn boxes(&self) -> BoxColumns<'_> {
        let [min, max] = [0, 3].map(|first| std::array::from_fn(|axis| &self.0[first + axis][..]));
        BoxColumns { min, max }
    }

    pub fn positions(&self) -> PositionColumns<'_> {
        PositionColumns(self.boxes().min)
    }
}

pub fn bounds(row: &Subject) -> Box3 {
    row.operand.0.bounds().expect("the row is not EMPTY")
}

pub fn is_point(row: &Subject) -> bool {
    row.operand.0.as_point().is_some()
}
