//! A scan's conditions on the shape, those with `ANY (…)` included.

use pgrx::pg_sys::{self, Datum, ScanKeyData};

use super::scan_keys::{has_flag, operands};
use super::table;
use crate::pg::query::keys::Conditions;
use crate::rtree::filter::{BoxColumns, Filter, Match, PositionColumns};
use crate::rtree::{Key, Scope};
use crate::sphere::{Box3, Position};
use crate::{interrupt, memory};

#[derive(Default)]
pub struct ShapeConditions {
    /// Those with one operand.
    plain: Conditions,
    has_plain: bool,
    choices: Vec<Choice>,
}

impl ShapeConditions {
    pub fn clear(&mut self) {
        self.plain.clear();
        self.has_plain = false;
        self.choices.clear();
    }

    /// Takes the keys' operands, and says which rows may match at all.
    ///
    /// # Safety
    /// The keys must be those on the shape of a scan of an atoll index.
    pub unsafe fn prepare<'a>(
        &mut self,
        keys: impl Iterator<Item = &'a ScanKeyData> + Clone,
    ) -> Scope {
        let mut comparisons = keys
            .clone()
            .filter(|key| !has_flag(key, pg_sys::SK_SEARCHNOTNULL))
            .peekable();
        if keys.clone().next().is_none() {
            return Scope::EVERYTHING;
        } else if keys.clone().all(|key| has_flag(key, pg_sys::SK_SEARCHNULL)) {
            return Scope {
                nulls: Match::Yes,
                ..Scope::NOTHING
            };
        } else if comparisons
            .clone()
            .any(|key| has_flag(key, pg_sys::SK_ISNULL))
        {
            // A NULL operand, or IS NULL beside something that no NULL meets.
            return Scope::NOTHING;
        } else if comparisons.peek().is_none() {
            return Scope {
                nulls: Match::No,
                ..Scope::EVERYTHING
            };
        }
        for key in comparisons {
            // SAFETY: each operand is of the type that its strategy takes.
            unsafe {
                match operands(key) {
                    &[operand] => {
                        self.plain.push(key.sk_strategy, operand);
                        self.has_plain = true;
                    }
                    operands => self.choices.push(Choice::new(key.sk_strategy, operands)),
                }
            }
        }
        Scope::of(self)
    }

    /// The answer for a row whose entry left it open.
    ///
    /// # Safety
    /// `row` must be a `geodetic`.
    #[inline]
    pub unsafe fn holds(&mut self, row: Datum) -> bool {
        // SAFETY: the caller vouches for the datum.
        unsafe {
            (!self.has_plain || self.plain.holds(row))
                && self.choices.iter_mut().all(|choice| choice.holds(row))
        }
    }

    #[inline]
    fn judge(
        &mut self,
        boxes: BoxColumns,
        answers: &mut [Match],
        ask: impl Fn(&mut Conditions, &mut [Match]),
    ) {
        match self.has_plain {
            true => ask(&mut self.plain, answers),
            false => answers.fill(Match::Yes),
        }
        for choice in &mut self.choices {
            let (mut own, mut any) = (answers.to_vec(), vec![Match::No; answers.len()]);
            choice.narrow(around(boxes));
            for alternative in choice.nearby() {
                ask(alternative, &mut own);
                any.iter_mut()
                    .zip(&own)
                    .for_each(|(any, &own)| *any = either(*any, own));
            }
            answers
                .iter_mut()
                .zip(any)
                .for_each(|(answer, any)| *answer = both(*answer, any));
        }
    }
}

impl Filter for ShapeConditions {
    fn judge_subtrees(&mut self, boxes: BoxColumns, answers: &mut [Match]) {
        self.judge(boxes, answers, |own, answers| {
            own.judge_subtrees(boxes, answers)
        });
    }

    fn judge_boxes(&mut self, boxes: BoxColumns, answers: &mut [Match]) {
        self.judge(boxes, answers, |own, answers| {
            own.judge_boxes(boxes, answers)
        });
    }

    fn judge_positions(&mut self, positions: PositionColumns, answers: &mut [Match]) {
        let boxes = BoxColumns {
            min: positions.0,
            max: positions.0,
        };
        self.judge(boxes, answers, |own, answers| {
            own.judge_positions(positions, answers)
        });
    }

    fn judge_empty(&self) -> Match {
        let any = |choice: &Choice| {
            choice
                .alternatives
                .iter()
                .map(Filter::judge_empty)
                .fold(Match::No, either)
        };
        self.choices
            .iter()
            .map(any)
            .fold(self.plain.judge_empty(), both)
    }

    fn note_subtree_rows(&mut self, rows: usize) {
        self.plain.note_subtree_rows(rows);
    }
}

fn both(a: Match, b: Match) -> Match {
    match (a, b) {
        (Match::No, _) | (_, Match::No) => Match::No,
        (Match::Yes, Match::Yes) => Match::Yes,
        _ => Match::Maybe,
    }
}

fn either(a: Match, b: Match) -> Match {
    match (a, b) {
        (Match::Yes, _) | (_, Match::Yes) => Match::Yes,
        (Match::No, Match::No) => Match::No,
        _ => Match::Maybe,
    }
}

/// A box around a page's entries, with the room that positions need.
fn around(boxes: BoxColumns) -> Box3 {
    let min = boxes
        .min
        .map(|column| column.iter().copied().fold(f32::MAX, f32::min));
    let max = boxes
        .max
        .map(|column| column.iter().copied().fold(f32::MIN, f32::max));
    Position(min).bounds().union(&Position(max).bounds())
}

/// A condition with `ANY`, which a row meets if it meets one of the alternatives.
struct Choice {
    alternatives: Vec<Conditions>,
    /// Boxes lately judged, each within the one before, and the alternatives that may hold there.
    /// So on the way down the tree a long array is asked only about the top.
    trail: Vec<(Box3, Vec<usize>)>,
}

impl Choice {
    /// # Safety
    /// The operands must be of the type that the strategy takes.
    unsafe fn new(strategy: u16, operands: &[Datum]) -> Self {
        let alternatives = memory::collect(operands.iter().map(|&operand| {
            interrupt::check();
            let mut alternative = Conditions::default();
            // SAFETY: the caller vouches for the operand.
            unsafe { alternative.push(strategy, operand) };
            alternative
        }));
        Self {
            alternatives,
            trail: vec![(Box3::WHOLE, memory::collect(0..operands.len()))],
        }
    }

    /// Ends the trail at this box.
    fn narrow(&mut self, bounds: Box3) {
        let holds = |(outer, _): &(Box3, _)| outer.contains(&bounds) && *outer != bounds;
        let kept = 1 + self.trail[1..]
            .iter()
            .take_while(|step| holds(step))
            .count();
        self.trail.truncate(kept);
        let boxes = BoxColumns {
            min: bounds.min.each_ref().map(std::slice::from_ref),
            max: bounds.max.each_ref().map(std::slice::from_ref),
        };
        let nearby = self.trail[kept - 1].1.iter().copied().filter(|&number| {
            let mut answer = [Match::Maybe];
            interrupt::check_at(number);
            self.alternatives[number].judge_subtrees(boxes, &mut answer);
            answer != [Match::No]
        });
        let nearby = memory::collect(nearby);
        self.trail.push((bounds, nearby));
    }

    /// The alternatives that may hold at the trail's end.
    fn nearby(&mut self) -> impl Iterator<Item = &mut Conditions> {
        let (_, numbers) = self.trail.last().expect("the trail starts with the globe");
        let (mut all, mut next) = (self.alternatives.iter_mut(), 0);
        numbers.iter().filter_map(move |&number| {
            interrupt::check();
            all.nth(number - std::mem::replace(&mut next, number + 1))
        })
    }

    /// # Safety
    /// `row` must be a `geodetic`.
    unsafe fn holds(&mut self, row: Datum) -> bool {
        // SAFETY: the caller vouches for the datum.
        unsafe {
            match table::key(Some(row)) {
                Key::Point(position) => self.narrow(position.bounds()),
                Key::Shape(bounds) => self.narrow(bounds),
                Key::Empty | Key::Null => self.trail.truncate(1),
            }
            self.nearby().any(|alternative| alternative.holds(row))
        }
    }
}
