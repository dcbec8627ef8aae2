//! What an index scan is told of subtrees, boxes and positions must hold for the rows behind them.

use atoll::measure::{self, Metric};
use atoll::prune::Method;
use atoll::query::{self, Condition, Scan, WindowRuler};
use atoll::relate::{self};
use atoll::rtree::filter::{Filter, Match, Ruler};
use atoll::sphere::Box3;
use fastrand::Rng;

use crate::kit::case::Subject;
use crate::kit::definitions::Matrix;
use crate::kit::page::{Page, bounds, is_point};
use crate::kit::{for_seeds, pick, windows};

const ROWS_IN_SUBTREE: usize = 3;

fn subtrees(rows: &[&Subject]) -> Page {
    let around = |group: &[&Subject]| {
        group
            .iter()
            .fold(Box3::NOTHING, |all, row| all.union(&bounds(row)))
    };
    Page::of_boxes(&rows.chunks(ROWS_IN_SUBTREE).map(around).collect::<Vec<_>>())
}

fn condition(random: &mut Rng, window: &Subject) -> Condition {
    let likely = [
        "0FFFFF212",
        "2FF1FF212",
        "FF0FFF212",
        "FF1FF0212",
        "1FF0FF212",
    ];
    let relations = Matrix::parse(pick(random, &likely)).answers([0; 2], random);
    match random.u8(..8) {
        0 => Condition::BoxesOverlap,
        1 => Condition::Within(windows::reach(random, window)),
        _ => Condition::Relation(pick(random, &relations).0),
    }
}

fn holds_exactly(condition: &Condition, row: &Subject, window: &Subject) -> bool {
    match condition {
        Condition::BoxesOverlap => row
            .operand
            .0
            .bounds()
            .zip(window.operand.0.bounds())
            .is_some_and(|(a, b)| a.overlaps(&b)),
        Condition::Relation(relation) => relate::holds(*relation, row.shape(), window.shape()),
        Condition::Within(reach) => measure::distance(row.shape(), window.shape(), reach.metric)
            .is_some_and(|found| found <= reach.limit),
    }
}

#[test]
fn a_filter_never_contradicts_the_rows() {
    let empty = Subject::new("POLYGON EMPTY");
    for_seeds("scans of 100 rows", 500, |random| {
        let window = windows::window(random);
        let mut keys = vec![(condition(random, &window), &window)];
        let rows = windows::candidates(random, &window, keys[0].0.reach(), 100);
        if random.u8(..3) == 0 {
            keys.push((
                condition(random, &window),
                pick(random, &[&window, &window, &rows[0], &empty]),
            ));
            keys.drain(..random.usize(..4) / 3);
        }
        let (mut scan, method) = (Scan::default(), pick(random, &Method::ALL));
        for (condition, operand) in &keys {
            // A plain value is prepared only when the scan has need of it.
            match random.bool() {
                true => scan
                    .push(*condition, &operand.value.view(), method)
                    .unwrap(),
                false => scan.push(*condition, &operand.operand, method).unwrap(),
            }
        }
        let context = keys
            .iter()
            .map(|(condition, operand)| format!("\n{condition:?} {operand}"))
            .collect::<String>();
        let expected = |row: &Subject| {
            keys.iter()
                .all(|(condition, operand)| holds_exactly(condition, row, operand))
        };
        let check = |entry: &str, answer: Match, row: &Subject| {
            assert!(
                answer == Match::Maybe || (answer == Match::Yes) == expected(row),
                "{answer:?} for the {entry} of {row} by {method:?}{context}"
            );
        };

        let all: Vec<_> = rows.iter().collect();
        let points: Vec<_> = rows.iter().filter(|row| is_point(row)).collect();
        let mut answers = vec![Match::Maybe; all.len().div_ceil(ROWS_IN_SUBTREE)];
        scan.judge_subtrees(subtrees(&all).boxes(), &mut answers);
        for (at, row) in all.iter().enumerate() {
            check("subtree", answers[at / ROWS_IN_SUBTREE], row);
        }
        answers.resize(points.len(), Match::Maybe);
        scan.judge_positions(Page::of_points(&points).positions(), &mut answers);
        points
            .iter()
            .zip(&answers)
            .for_each(|(row, &answer)| check("position", answer, row));
        answers.resize(all.len(), Match::Maybe);
        scan.judge_boxes(Page::of_rows(&all).boxes(), &mut answers);
        for (row, answer) in all
            .into_iter()
            .zip(answers)
            .chain([(&empty, scan.judge_empty())])
        {
            check("box", answer, row);
            if answer == Match::Maybe {
                assert_eq!(
                    scan.holds(&row.operand).unwrap(),
                    expected(row),
                    "{row} by {method:?}{context}"
                );
            }
        }
        Some(())
    });
}

#[test]
fn a_ruler_never_exceeds_the_distance() {
    for_seeds("rulers over 60 rows", 250, |random| {
        let window = windows::window(random);
        let reach = windows::reach(random, &window);
        let rows = windows::candidates(random, &window, Some(&reach), 60);
        let all: Vec<_> = rows.iter().collect();
        let points: Vec<_> = rows.iter().filter(|row| is_point(row)).collect();
        let mut ruler = WindowRuler::new(&window.operand.1).expect("the window is not EMPTY");
        let mut ranks = [all.len(), all.len().div_ceil(ROWS_IN_SUBTREE), points.len()]
            .map(|len| vec![0.0; len]);
        ruler.rank_boxes(Page::of_rows(&all).boxes(), &mut ranks[0]);
        ruler.rank_boxes(subtrees(&all).boxes(), &mut ranks[1]);
        ruler.rank_positions(Page::of_points(&points).positions(), &mut ranks[2]);
        let mut position_ranks = ranks[2].iter();
        for (at, row) in all.iter().enumerate() {
            let metres = query::distance(&row.operand, &window.operand, Metric::Sphere)
                .unwrap()
                .unwrap();
            let by_position = is_point(row).then(|| *position_ranks.next().unwrap());
            for rank in [ranks[0][at], ranks[1][at / ROWS_IN_SUBTREE]]
                .into_iter()
                .chain(by_position)
            {
                assert!(
                    ruler.metres(rank) <= metres,
                    "{} for {metres}\n{row}\n{window}",
                    ruler.metres(rank)
                );
            }
        }
        Some(())
    });
}
