//! Box and circle tests over a whole page, written so that the compiler can use vector lanes.
//!
//! Each test is compiled for several instruction sets, and the best is chosen at run time. All
//! do the same IEEE operations on each entry, so all give the same grades.

use multiversion::multiversion;

use super::verdict::Grade;
use crate::rtree::filter::{BoxColumns, PositionColumns};
use crate::sphere::{Box3, Circle, POSITION_ERROR};

/// Boxes by column. A position is a box with equal corners, widened by `margin`.
#[derive(Clone, Copy)]
pub struct Columns<'a> {
    min: [&'a [f32]; 3],
    max: [&'a [f32]; 3],
    margin: f32,
}

impl<'a> From<BoxColumns<'a>> for Columns<'a> {
    fn from(BoxColumns { min, max }: BoxColumns<'a>) -> Self {
        Self {
            min,
            max,
            margin: 0.0,
        }
    }
}

impl<'a> From<PositionColumns<'a>> for Columns<'a> {
    fn from(PositionColumns(at): PositionColumns<'a>) -> Self {
        Self {
            min: at,
            max: at,
            margin: POSITION_ERROR,
        }
    }
}

impl<'a> From<&'a Box3> for Columns<'a> {
    #[inline]
    fn from(bounds: &'a Box3) -> Self {
        Self {
            min: bounds.min.each_ref().map(std::slice::from_ref),
            max: bounds.max.each_ref().map(std::slice::from_ref),
            margin: 0.0,
        }
    }
}

impl Columns<'_> {
    #[inline(always)]
    pub fn get(&self, row: usize) -> Box3 {
        let ([x0, y0, z0], [x1, y1, z1], margin) = (self.min, self.max, self.margin);
        Box3 {
            min: [x0[row] - margin, y0[row] - margin, z0[row] - margin],
            max: [x1[row] + margin, y1[row] + margin, z1[row] + margin],
        }
    }

    /// Lets the compiler drop the bounds checks of a loop over `len` rows.
    #[inline(always)]
    fn first(self, len: usize) -> Self {
        let ([x0, y0, z0], [x1, y1, z1]) = (self.min, self.max);
        Self {
            min: [&x0[..len], &y0[..len], &z0[..len]],
            max: [&x1[..len], &y1[..len], &z1[..len]],
            margin: self.margin,
        }
    }
}

/// A circle in `f32`, a little smaller or larger than the true one.
#[derive(Clone, Copy, Debug)]
pub struct Ball {
    center: [f32; 3],
    radius_squared: f32,
}

impl Ball {
    /// Rounding the centre moves it by less than this.
    const CENTER_ERROR: f64 = POSITION_ERROR as f64;
    /// A sum of three squared differences takes five roundings of 2⁻²⁴, and the radius one.
    const RELATIVE_ERROR: f64 = 1e-6;

    #[inline]
    pub fn within(circle: Circle) -> Self {
        Self::widened(circle, -1.0)
    }

    #[inline]
    pub fn around(circle: Circle) -> Self {
        Self::widened(circle, 1.0)
    }

    #[inline]
    fn widened(circle: Circle, way: f64) -> Self {
        let radius = circle.chord * (1.0 + way * Self::RELATIVE_ERROR) + way * Self::CENTER_ERROR;
        Self {
            center: circle.center.to_array().map(|value| value as f32),
            radius_squared: (radius * radius.abs()) as f32,
        }
    }

    /// The sum over the axes of the square of `pick(centre − min, max − centre)`.
    #[inline(always)]
    fn sum(&self, bounds: &Box3, pick: impl Fn(f32, f32) -> f32) -> f32 {
        let along = |i: usize| {
            pick(
                self.center[i] - bounds.min[i],
                bounds.max[i] - self.center[i],
            )
        };
        let (x, y, z) = (along(0), along(1), along(2));
        x * x + y * y + z * z
    }

    #[inline(always)]
    pub fn holds(&self, bounds: &Box3) -> bool {
        self.sum(bounds, |a, b| if a > b { a } else { b }) < self.radius_squared
    }

    #[inline(always)]
    pub fn meets(&self, bounds: &Box3) -> bool {
        let gap = |a: f32, b: f32| {
            let least = if a < b { a } else { b };
            if least < 0.0 { least } else { 0.0 }
        };
        self.sum(bounds, gap) <= self.radius_squared
    }
}

#[derive(Clone, Copy)]
pub enum Test {
    Overlaps(Box3),
    Meets(Ball),
    LiesIn(Ball),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Instructions {
    /// The widest that this processor has.
    #[default]
    Best,
    Portable,
}

impl Instructions {
    /// Changes to `to` each grade that is `from` and whose box passes `test`. Returns how many.
    #[inline(always)]
    pub(crate) fn grade(
        self,
        columns: &Columns,
        test: Test,
        change: [Grade; 2],
        grades: &mut [Grade],
    ) -> usize {
        if self == Self::Portable || grades.len() < 8 {
            grade_portably(columns, test, change, grades)
        } else {
            grade_widely(columns, test, change, grades)
        }
    }
}

#[multiversion(targets("x86_64+avx+avx2"))]
fn grade_widely(columns: &Columns, test: Test, change: [Grade; 2], grades: &mut [Grade]) -> usize {
    grade_portably(columns, test, change, grades)
}

#[inline(always)]
fn grade_portably(
    columns: &Columns,
    test: Test,
    change: [Grade; 2],
    grades: &mut [Grade],
) -> usize {
    match test {
        Test::Overlaps(bounds) => grade_each(columns, change, grades, |row| bounds.overlaps(row)),
        Test::Meets(ball) => grade_each(columns, change, grades, |row| ball.meets(row)),
        Test::LiesIn(ball) => grade_each(columns, change, grades, |row| ball.holds(row)),
    }
}

#[inline(always)]
fn grade_each(
    columns: &Columns,
    [from, to]: [Grade; 2],
    grades: &mut [Grade],
    passes: impl Fn(&Box3) -> bool,
) -> usize {
    let columns = columns.first(grades.len());
    let mut changed = 0_u32;
    for (row, grade) in grades.iter_mut().enumerate() {
        let changes = (*grade == from) & passes(&columns.get(row));
        *grade = if changes { to } else { *grade };
        changed += u32::from(changes);
    }
    changed as usize
}
