//! No verdict may contradict the exact comparison.

use std::collections::HashSet;

use atoll::measure::{self, Reach};
use atoll::prune::{Candidates, Columns, Grade, Instructions, Method, Pruner, Verdict, Window};
use atoll::query::{self, Condition};
use atoll::relate::{self, Relation};
use fastrand::Rng;

use crate::kit::case::Subject;
use crate::kit::page::{Page, is_point};
use crate::kit::{for_seeds, windows};

/// The only verdict that would be right, if any would.
fn truth(window: &Subject, row: &Subject, reach: Option<&Reach>) -> Option<Verdict> {
    let (window, row) = (window.shape(), row.shape());
    let (is_inside, is_outside) = match reach {
        Some(reach) => {
            let is_near = measure::distance(window, row, reach.metric).unwrap() <= reach.limit;
            (is_near, !is_near)
        }
        None => (
            relate::holds(Relation::ContainsProperly, window, row),
            relate::holds(Relation::Disjoint, window, row),
        ),
    };
    is_inside
        .then_some(Verdict::Inside)
        .or(is_outside.then_some(Verdict::Outside))
}

/// Each instruction set gets a window of its own, since a window learns as it is used.
fn grades(
    window: &Subject,
    pruner: Pruner,
    columns: &Columns,
    kind: Candidates,
    rows: usize,
) -> Vec<Grade> {
    let [best, portable] = [Instructions::Best, Instructions::Portable].map(|instructions| {
        let fresh = Window::new(window.value.view()).unwrap();
        let mut grades = vec![Grade::Apart; 2 * rows];
        for pass in grades.chunks_mut(rows.max(1)) {
            pruner
                .using(instructions)
                .grade(&fresh, columns, kind, pass);
        }
        grades
    });
    assert_eq!(best, portable, "{window}");
    best
}

fn check(random: &mut Rng, window: &Subject, reach: Option<&Reach>, seen: &mut HashSet<u8>) {
    let rows = windows::candidates(random, window, reach, 300);
    let all: Vec<_> = rows
        .iter()
        .map(|row| (row, truth(window, row, reach)))
        .collect();
    let points: Vec<_> = all
        .iter()
        .copied()
        .filter(|(row, _)| is_point(row))
        .collect();
    let boxes = Page::of_rows(&all.iter().map(|&(row, _)| row).collect::<Vec<_>>());
    let positions = Page::of_points(&points.iter().map(|&(row, _)| row).collect::<Vec<_>>());
    for method in Method::ALL {
        let pruner = Pruner::new(window.window(), reach, method);
        for (kind, columns, rows) in [
            (Candidates::Boxes, boxes.boxes().into(), &all),
            (Candidates::Positions, positions.positions().into(), &points),
        ] {
            for (grade, (row, truth)) in grades(window, pruner, &columns, kind, rows.len())
                .into_iter()
                .zip(rows.iter().cycle())
            {
                seen.insert(grade as u8);
                assert!(
                    grade
                        .verdict()
                        .is_none_or(|verdict| Some(verdict) == *truth),
                    "{grade:?} for {truth:?} by {method:?} on {kind:?}, {reach:?}\n{row}\n{window}"
                );
            }
        }
        let condition = reach.map_or(Condition::Relation(Relation::Intersects), |&reach| {
            Condition::Within(reach)
        });
        for (row, truth) in &all {
            let (found, step) =
                query::evaluate(condition, &window.operand, &row.operand, method).unwrap();
            assert_eq!(
                found,
                *truth != Some(Verdict::Outside),
                "{condition:?} by {step:?} of {method:?}\n{row}\n{window}"
            );
        }
    }
}

fn check_windows(what: &str, count: u64, is_grown: bool) {
    let mut seen = HashSet::new();
    for_seeds(what, count, |random| {
        let window = windows::window(random);
        // A second reach must not be answered from what the first has taught the window.
        for _ in 0..=u8::from(is_grown) {
            let reach = is_grown.then(|| windows::reach(random, &window));
            check(random, &window, reach.as_ref(), &mut seen);
        }
        Some(())
    });
    assert_eq!(
        seen.len(),
        Grade::ALL.len(),
        "some step never settled anything"
    );
}

#[test]
fn verdicts_agree_with_the_exact_relations() {
    check_windows("windows of 300 candidates", 150, false);
}

#[test]
fn verdicts_of_grown_windows_agree_with_the_exact_distance() {
    check_windows("windows of 300 candidates at two reaches", 40, true);
}
