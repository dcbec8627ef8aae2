//! One outer row's question, and the comparing of inner rows with it.

use pgrx::FromDatum;
use pgrx::pg_sys::Datum;

use super::super::clause::Question;
use crate::error::Result;
use crate::geometry::Header;
use crate::measure::{Metric, Reach};
use crate::pg::cache::operand::Argument;
use crate::pg::query::condition::{holds, metres, word};
use crate::pg::query::tally::add_tally;
use crate::pg::settings::method;
use crate::query::{Condition, Operand, Scan};
use crate::relate::{Pattern, Relation};
use crate::sphere::Box3;
use crate::spool::{Hit, Index, Near, Search};

/// The arguments of the clause, in its order. Those of the inner side mean nothing.
pub type Arguments = [Datum; 4];

/// How the clause is split between the sides.
#[derive(Clone, Copy)]
pub struct Split {
    pub question: Question,
    /// Which of the first two arguments is the inner shape.
    pub inner: usize,
    pub has_inner_distance: bool,
}

impl Split {
    /// The condition with the inner shape first.
    ///
    /// # Safety
    /// The arguments after the shapes must be of the types that the question takes.
    unsafe fn condition(self, [_, _, third, fourth]: Arguments) -> Result<Condition> {
        // SAFETY: the caller vouches for the types.
        let (text, limit) = unsafe { (|| word(third), || number(third)) };
        let condition = match self.question {
            Question::Fixed(condition) => condition,
            Question::Pattern => Condition::Relation(Relation::Matches(Pattern::parse(&text())?)),
            Question::Mask => Condition::Relation(Relation::parse_mask(&text())?),
            Question::Metres => {
                Condition::Within(Reach::new(limit(), metres(fourth.value() != 0))?)
            }
            Question::Degrees => Condition::Within(Reach::new(limit(), Metric::Degrees)?),
        };
        Ok(match self.inner {
            0 => condition,
            _ => condition.reversed(),
        })
    }

    /// How far an inner row with its own distance reaches. A metre on the spheroid can be a wider
    /// angle than one on the sphere, so this serves both.
    ///
    /// # Safety
    /// `distance` must be a `float8`.
    pub unsafe fn widest_reach(self, distance: Datum) -> Result<Reach> {
        let metric = match self.question {
            Question::Degrees => Metric::Degrees,
            _ => Metric::Spheroid,
        };
        // SAFETY: the caller vouches for the type.
        Reach::new(unsafe { number(distance) }, metric)
    }
}

/// # Safety
/// `datum` must be a `float8`.
unsafe fn number(datum: Datum) -> f64 {
    // SAFETY: the caller vouches for the type.
    unsafe { f64::from_datum(datum, false) }.unwrap_or(f64::NAN)
}

/// The outer row's side of the clause.
pub struct Outer {
    split: Split,
    arguments: Arguments,
    shape: Argument,
    /// `None` if each inner row has its own.
    condition: Option<Condition>,
}

impl Outer {
    /// # Safety
    /// The outer arguments must be values of the clause's types, and outlive the result.
    pub unsafe fn new(split: Split, arguments: Arguments) -> Result<Self> {
        // SAFETY: the caller vouches for them.
        unsafe {
            let condition = (!split.has_inner_distance).then(|| split.condition(arguments));
            Ok(Self {
                split,
                arguments,
                shape: Argument::new(arguments[1 - split.inner])?,
                condition: condition.transpose()?,
            })
        }
    }

    /// What the clause's own function would say.
    ///
    /// # Safety
    /// `distance` must be a `float8` if the inner side gives the distance.
    pub unsafe fn meets(&self, inner: &dyn Operand, distance: Datum) -> Result<bool> {
        let [a, b, _, fourth] = self.arguments;
        // SAFETY: the caller vouches for the distance, and `new` was promised the rest.
        let own = || unsafe { self.split.condition([a, b, distance, fourth]) };
        holds(self.condition.map_or_else(own, Ok)?, inner, &self.shape)
    }
}

/// A search of the index for one outer row.
#[derive(Default)]
pub struct Probe {
    search: Search,
    scan: Scan,
    /// Stands in for `scan` where the outer shape can settle nothing in bulk.
    near: Option<Near>,
    /// The condition last seen, and whether only shapes that meet can meet it.
    known: Option<(Condition, bool)>,
}

impl Probe {
    pub fn restart(&mut self, index: &Index, outer: &Outer) -> Result<()> {
        self.report();
        self.scan.clear();
        let header = outer.shape.header();
        match outer.condition.filter(|&own| self.prunes(header, own)) {
            Some(condition) => {
                self.near = None;
                self.scan.push(condition, &outer.shape, method())?;
                self.search.restart(index, &self.scan);
            }
            None => {
                let near = Near(header.bounds().unwrap_or(Box3::NOTHING));
                self.search.restart(index, self.near.insert(near));
            }
        }
        Ok(())
    }

    /// A point holds no other row, so for a relation it need not be made a window.
    fn prunes(&mut self, outer: &Header, condition: Condition) -> bool {
        if outer.as_point().is_none() || !matches!(condition, Condition::Relation(_)) {
            return true;
        }
        self.known.take_if(|(known, _)| *known != condition);
        let needs_contact = || {
            (
                condition,
                condition.needs_nearness() && !meets_empty(condition),
            )
        };
        !self.known.get_or_insert_with(needs_contact).1
    }

    #[inline]
    pub fn next(&mut self, index: &Index) -> Option<Hit> {
        match &mut self.near {
            Some(near) => self.search.next(index, near),
            None => self.search.next(index, &mut self.scan),
        }
    }

    /// The answer for a row that its entry left undecided.
    ///
    /// # Safety
    /// As for [`Outer::meets`].
    pub unsafe fn settle(
        &mut self,
        outer: &Outer,
        inner: &dyn Operand,
        distance: Datum,
    ) -> Result<bool> {
        match self.near {
            // SAFETY: the caller vouches for the distance.
            Some(_) => unsafe { outer.meets(inner, distance) },
            None => self.scan.holds(inner),
        }
    }

    /// Adds to `atoll_stats` what has been settled since the last call.
    pub fn report(&mut self) {
        if self.near.is_none() {
            add_tally(self.scan.take_tally());
        }
    }
}

/// Whether an EMPTY row may meet a condition that has the row first and a point second.
fn meets_empty(condition: Condition) -> bool {
    use crate::{prune::Verdict, query::Row};
    let answer = condition
        .reversed()
        .answer(Some(0), Verdict::Outside, Row::Empty);
    answer != Some(false)
}
