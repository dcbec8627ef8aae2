//! `first_flaw` against the OGC's rules checked by brute force.

use atoll::relate::first_flaw;
use atoll::sphere::Vec3;

use crate::kit::case::Subject;
use crate::kit::figure::{Figure, Kind};
use crate::kit::pen::{Care, Pen};
use crate::kit::rules::is_valid;
use crate::kit::sheet::Sheet;
use crate::kit::{for_seeds, globe, pick, windows};

#[test]
fn a_flaw_is_found_on_the_shape_if_and_only_if_a_rule_is_broken() {
    let mut reasons = std::collections::BTreeSet::new();
    for_seeds("validity", 12_000, |random| {
        let care = pick(
            random,
            &[
                Care::Valid,
                Care::Valid,
                Care::Valid,
                Care::SimpleRings,
                Care::None,
            ],
        );
        let mut pen = Pen::new(random, care);
        let mut figure = pen.figure(pick(
            random,
            &[
                Kind::Polygon,
                Kind::Polygon,
                Kind::MultiPolygon,
                Kind::Collection,
            ],
        ));
        // One more ring on a valid shape makes the subtle flaws.
        let mut ring = pen.figure(Kind::Polygon).paths.pop()?;
        ring.truncate(3);
        ring.push(ring[0]);
        match figure.kind {
            Kind::Polygon if random.u8(..4) > 0 => figure.paths.push(ring),
            Kind::MultiPolygon if random.bool() => figure.members.push(Figure::polygon(vec![ring])),
            _ => {}
        }
        let [text, _] =
            Sheet::random(random, Pen::REACH).lay([&figure, &Figure::empty(Kind::Point)])?;
        let subject = Subject::new(&text);
        // Such edges may be a cut, which is excused: see tests/queries/validity.rs.
        let is_on_180th_meridian = |[from, to]: &[Vec3; 2]| {
            from != to
                && [from, to]
                    .iter()
                    .all(|end| end.y.abs() < 1e-15 && end.x < 1e-15)
        };
        if windows::edges(&subject)
            .into_iter()
            .filter(is_on_180th_meridian)
            .count()
            > 1
        {
            return None;
        }
        let flaw = first_flaw(subject.value.view()).unwrap();
        assert_eq!(
            flaw.is_none(),
            is_valid(&figure),
            "{flaw:?}\n{text}\n{}",
            figure.grid_wkt()
        );
        if let Some(flaw) = flaw {
            reasons.insert(flaw.reason);
            let is_there = |edge| globe::angle_to_arc(globe::unit(flaw.place), edge) < 1e-12;
            assert!(
                windows::edges(&subject).into_iter().any(is_there),
                "{flaw} is not on {text}"
            );
        }
        Some(())
    });
    assert_eq!(reasons.len(), 7, "some reason never came up: {reasons:?}");
}
