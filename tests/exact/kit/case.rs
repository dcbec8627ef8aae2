//! Two values with the matrix that an oracle gives them, and the checks of atoll against it.

use std::fmt;
use std::rc::Rc;

use atoll::formats::parse_text;
use atoll::geometry::{Header, Options, Value};
use atoll::prune::{Method, Window};
use atoll::query::{self, Condition};
use atoll::relate::{self};
use atoll::shape::{Grain, Shape, Source, pack};
use fastrand::Rng;

use super::definitions::Matrix;
use super::figure::Figure;
use super::pen::Pen;
use super::plane;
use super::sheet::Sheet;

struct InSlices(Vec<u8>);

impl Source for InSlices {
    fn size(&self) -> usize {
        self.0.len()
    }

    fn fetch(&self, range: std::ops::Range<usize>, take: &mut dyn FnMut(&[u8])) {
        take(&self.0[range]);
    }
}

/// A value, prepared once so that what it learns carries over from call to call.
#[derive(Clone)]
pub struct Subject {
    pub text: String,
    pub value: Value,
    pub operand: (Header, Rc<Window>),
}

impl Subject {
    pub fn new(text: &str) -> Self {
        Self::read(text, false)
    }

    pub fn read(text: &str, oriented: bool) -> Self {
        let options = Options {
            oriented,
            ..Options::default()
        };
        let value = parse_text(text, options).unwrap_or_else(|error| panic!("{error:?} in {text}"));
        Self::of(
            format!("{}{text}", if oriented { "oriented " } else { "" }),
            value,
        )
    }

    pub fn of(text: String, value: Value) -> Self {
        // A third of all values each: as they are, divided in memory, and read in slices.
        let way = value.view().hash() % 3;
        let grain = Grain {
            leaf_edges: 2 + value.view().vertex_count() / 256,
            ..Grain::FINEST
        };
        let stored = pack(value.view(), grain).unwrap();
        let header = Header::new(&stored).unwrap();
        let window = match way {
            1 if value.view().as_point().is_none() => {
                Shape::with_grain(value.view(), grain).map(Window::of_shape)
            }
            2 if header.has_tree() => {
                Shape::stored(&header, Box::new(InSlices(stored))).map(Window::of_shape)
            }
            _ => Window::new(value.view()),
        };
        let window = window.expect("a sound value");
        Self {
            text,
            operand: (value.view().header(), Rc::new(window)),
            value,
        }
    }

    pub fn window(&self) -> &Window {
        &self.operand.1
    }

    pub fn shape(&self) -> &Shape {
        self.window().shape()
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.4000}", self.text)
    }
}

pub struct Case {
    pub subjects: [Subject; 2],
    pub dimensions: [u8; 2],
    pub matrix: Matrix,
    /// Where it came from, for a failure's message.
    pub origin: String,
}

impl Case {
    /// Figures from a [`Pen`], anywhere on the globe.
    pub fn anywhere(random: &mut Rng, figures: [&Figure; 2]) -> Option<Self> {
        Self::on(&Sheet::random(random, Pen::REACH), figures, false)
    }

    pub fn on(sheet: &Sheet, figures: [&Figure; 2], oriented: bool) -> Option<Self> {
        Some(Self {
            subjects: sheet
                .lay(figures)?
                .map(|text| Subject::read(&text, oriented)),
            dimensions: figures.map(Figure::dimension),
            matrix: plane::matrix(figures, oriented),
            origin: format!(
                "on the grid, {:.2000} and {:.2000}",
                figures[0].grid_wkt(),
                figures[1].grid_wkt()
            ),
        })
    }

    pub fn known(subjects: [Subject; 2], matrix: Matrix, origin: &str) -> Self {
        let dimensions = subjects
            .each_ref()
            .map(|subject| subject.operand.0.dimension().unwrap_or(0));
        Self {
            subjects,
            dimensions,
            matrix,
            origin: origin.into(),
        }
    }

    fn both_ways(&self) -> [(&Subject, &Subject, [u8; 2], Matrix); 2] {
        let ([a, b], [first, second]) = (&self.subjects, self.dimensions);
        [
            (a, b, [first, second], self.matrix),
            (b, a, [second, first], self.matrix.transposed()),
        ]
    }

    pub fn check_matrix(&self) {
        for (a, b, _, expected) in self.both_ways() {
            let found = relate::matrix(a.shape(), b.shape());
            assert_eq!(
                found.to_string(),
                expected.to_string(),
                "\n{a}\n{b}\n{}",
                self.origin
            );
        }
    }

    /// The matrix and every relation, exactly and under every method of pruning.
    pub fn check_everything(&self, random: &mut Rng) {
        self.check_matrix();
        for (a, b, dimensions, matrix) in self.both_ways() {
            let context = format!("with {matrix}\n{a}\n{b}\n{}", self.origin);
            assert_eq!(
                relate::relationship(a.shape(), b.shape()),
                matrix.relationship(),
                "{context}"
            );
            for method in Method::ALL {
                let (name, _) = query::relationship(&a.operand, &b.operand, method).unwrap();
                assert_eq!(name, matrix.relationship(), "{method:?} {context}");
            }
            for (relation, expected) in matrix.answers(dimensions, random) {
                assert_eq!(
                    relate::holds(relation, a.shape(), b.shape()),
                    expected,
                    "{relation:?} {context}"
                );
                for method in Method::ALL {
                    let (found, step) = query::evaluate(
                        Condition::Relation(relation),
                        &a.operand,
                        &b.operand,
                        method,
                    )
                    .unwrap();
                    assert_eq!(
                        found, expected,
                        "{relation:?} by {step:?} of {method:?} {context}"
                    );
                }
            }
            let (overlap, _) = query::evaluate(
                Condition::BoxesOverlap,
                &a.operand,
                &b.operand,
                Method::Auto,
            )
            .unwrap();
            assert!(
                overlap || !matrix.intersects(),
                "the boxes are apart {context}"
            );
        }
    }
}
