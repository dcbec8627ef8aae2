//! The queries, in one text for every system. The first column of each is a `bigint`.
//!
//! `SHAPE[wkt]` is a constant and `METRES[n]` a distance. `FLAT[…]` and `ROUND[…]` cast for
//! `geography`, where it lacks a function.

use crate::system::System;

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Server(System),
    Sedona,
}

pub struct Question {
    pub title: String,
    text: String,
    /// Where SedonaDB needs other words.
    for_sedona: Option<String>,
}

fn expanded(text: &str, name: &str, with: impl Fn(&str) -> String) -> String {
    match text.split_once(&format!("{name}[")) {
        None => text.to_owned(),
        Some((before, rest)) => {
            let (inside, after) = rest.split_once(']').expect("brackets are paired");
            format!("{before}{}{}", with(inside), expanded(after, name, with))
        }
    }
}

impl Question {
    fn new(title: &str, text: &str) -> Self {
        Self {
            title: title.to_owned(),
            text: text.to_owned(),
            for_sedona: None,
        }
    }

    fn in_sedona(self, text: &str) -> Self {
        Self {
            for_sedona: Some(text.to_owned()),
            ..self
        }
    }

    pub fn sql(&self, dialect: Dialect) -> String {
        const METRES_IN_DEGREE: f64 = 111_111.0;
        let is_flat = matches!(dialect, Dialect::Sedona | Dialect::Server(System::Geometry));
        let cast = |kind: &'static str| {
            move |shape: &str| match dialect {
                Dialect::Server(System::Geography) => format!("{shape}::{kind}"),
                _ => shape.to_owned(),
            }
        };
        let text = self
            .for_sedona
            .as_ref()
            .filter(|_| dialect == Dialect::Sedona);
        let text = expanded(text.unwrap_or(&self.text), "SHAPE", |wkt| match dialect {
            Dialect::Sedona => format!("ST_GeomFromText('{wkt}')"),
            Dialect::Server(system) => format!("'SRID=4326;{wkt}'::{}", system.type_name()),
        });
        let text = expanded(&text, "METRES", |metres| {
            let unit = if is_flat { METRES_IN_DEGREE } else { 1.0 };
            (metres.parse::<f64>().unwrap() / unit).to_string()
        });
        let text = expanded(&text, "FLAT", cast("geometry"));
        expanded(&text, "ROUND", cast("geography"))
    }
}

/// Each kind of join, for each kind of condition. The side that it keeps is named first.
pub fn joins() -> Vec<Question> {
    let pairs = [
        (
            "points in zones",
            "trip a",
            "zone b",
            "ST_Intersects(b.g, a.pickup)",
        ),
        (
            "polygon with polygon",
            "building a",
            "zone b",
            "ST_Intersects(a.g, b.g)",
        ),
        (
            "within a distance",
            "building a",
            "trip b",
            "ST_DWithin(a.g, b.pickup, METRES[500])",
        ),
    ];
    let kinds = |(title, a, b, on)| {
        let matches = format!("EXISTS (SELECT 1 FROM {b} WHERE {on})");
        [
            (
                "inner",
                format!("SELECT count(*), sum(a.id), sum(b.id) FROM {a} JOIN {b} ON {on}"),
            ),
            (
                "left",
                format!("SELECT count(*), sum(a.id), sum(b.id) FROM {a} LEFT JOIN {b} ON {on}"),
            ),
            (
                "semi",
                format!("SELECT count(*), sum(a.id) FROM {a} WHERE {matches}"),
            ),
            (
                "anti",
                format!("SELECT count(*), sum(a.id) FROM {a} WHERE NOT {matches}"),
            ),
        ]
        .map(|(kind, text)| Question::new(&format!("{title}, {kind}"), &text))
    };
    pairs.into_iter().flat_map(kinds).collect()
}

/// The twelve questions of Apache Sedona's SpatialBench. A long result is cut to its first 100 rows.
pub fn spatialbench() -> Vec<Question> {
    let town = "SHAPE[POINT(-111.761 34.8697)]";
    let square = |[west, south, east, north]: [f64; 4]| {
        let corners = format!("{west} {south},{east} {south},{east} {north},{west} {north}");
        format!("SHAPE[POLYGON(({corners},{west} {south}))]")
    };
    let near_town = square([-111.906, 34.7347, -111.616, 35.0047]);
    let around_town = square([-112.211, 34.4197, -111.311, 35.3197]);
    let hulls = |hull: &str| {
        format!(
            "SELECT count(*) AS trips, c.id, c.name, date_trunc('month', t.began) AS month, ST_Area({hull}) AS area
             FROM customer c JOIN trip t ON t.customer = c.id
             GROUP BY c.id, c.name, date_trunc('month', t.began) HAVING count(*) > 5
             ORDER BY trips DESC, c.id, month LIMIT 100"
        )
    };
    let hull = "ROUND[ST_ConvexHull(ST_Collect(FLAT[t.dropoff]))]";
    let sedona_hulls = hulls("ST_ConvexHull(ST_Collect_Agg(t.dropoff))");
    let mut questions = vec![
        Question::new(
            "trips from near a town",
            &format!(
                "SELECT id, began, ST_Distance(pickup, {town}) AS away FROM trip
                 WHERE ST_DWithin(pickup, {town}, METRES[50000]) ORDER BY away, id"
            ),
        ),
        Question::new(
            "trips from its county",
            &format!(
                "SELECT count(*) FROM trip WHERE ST_Intersects(pickup,
                   (SELECT g FROM zone WHERE name = 'county' AND ST_Intersects(g, {town}) LIMIT 1))"
            ),
        ),
        Question::new(
            "trips near a square, by month",
            &format!(
                "SELECT count(*), date_trunc('month', began) AS month, avg(distance), avg(ended - began), avg(fare)
                 FROM trip WHERE ST_DWithin(pickup, {near_town}, METRES[5000]) GROUP BY 2 ORDER BY 2"
            ),
        ),
        Question::new(
            "zones of the 1,000 best tips",
            "SELECT count(*) AS trips, z.id FROM (SELECT pickup FROM trip ORDER BY tip DESC, id LIMIT 1000) t
             JOIN zone z ON ST_CoveredBy(t.pickup, z.g) GROUP BY z.id ORDER BY trips DESC, z.id",
        ),
        Question::new("hulls of customers' months", &hulls(hull)).in_sedona(&sedona_hulls),
        Question::new(
            "trips of the zones that meet a square",
            &format!(
                "SELECT count(*) AS trips, z.id, avg(t.total), avg(t.ended - t.began)
                 FROM zone z JOIN trip t ON ST_CoveredBy(t.pickup, z.g) WHERE ST_Intersects(z.g, {around_town})
                 GROUP BY z.id ORDER BY trips DESC, z.id"
            ),
        ),
        Question::new(
            "the greatest detours",
            "SELECT id, distance / nullif(ST_Length(ROUND[ST_MakeLine(FLAT[pickup], FLAT[dropoff])]), 0) AS detour
             FROM trip ORDER BY detour DESC NULLS LAST, id LIMIT 100",
        ),
        Question::new(
            "trips from near each building",
            "SELECT count(*) AS trips, b.id, b.name FROM building b JOIN trip t ON ST_DWithin(t.pickup, b.g, METRES[500])
             GROUP BY b.id, b.name ORDER BY trips DESC, b.id LIMIT 100",
        ),
        Question::new(
            "buildings that overlap",
            "SELECT one, other, shared / nullif(total - shared, 0) AS likeness FROM (
               SELECT a.id AS one, b.id AS other, ST_Area(ST_Intersection(a.g, b.g)) AS shared, ST_Area(a.g) + ST_Area(b.g) AS total
               FROM building a JOIN building b ON a.id < b.id AND ST_Intersects(a.g, b.g)) pairs
             ORDER BY likeness DESC NULLS LAST, one, other LIMIT 100",
        ),
        Question::new(
            "trips of every zone",
            "SELECT count(t.id), z.id, avg(t.ended - t.began) AS lasting, avg(t.distance)
             FROM zone z LEFT JOIN trip t ON ST_CoveredBy(t.pickup, z.g) GROUP BY z.id ORDER BY lasting DESC NULLS LAST, z.id",
        ),
        Question::new(
            "trips between zones",
            "SELECT count(*) FROM trip t JOIN zone a ON ST_CoveredBy(t.pickup, a.g)
             JOIN zone b ON ST_CoveredBy(t.dropoff, b.g) WHERE a.id <> b.id",
        ),
        Question::new(
            "five nearest buildings of each trip",
            "SELECT count(*), avg(ST_Distance(t.pickup, b.g))
             FROM trip t, LATERAL (SELECT g FROM building ORDER BY g <-> t.pickup LIMIT 5) b",
        )
        .in_sedona(
            "SELECT count(*), avg(ST_Distance(t.pickup, b.g)) FROM trip t JOIN building b ON ST_KNN(t.pickup, b.g, 5, false)",
        ),
    ];
    for (number, question) in (1..).zip(&mut questions) {
        question.title = format!("Q{number}, {}", question.title);
    }
    questions
}

/// Queries for which a plausible plan is several times slower than the best.
pub fn hard_cases() -> Vec<Question> {
    vec![
        Question::new(
            "a tenant's fences at each of its pings",
            "SELECT sum(cardinality(ARRAY(SELECT id FROM fence f WHERE f.tenant = p.tenant AND f.g @@ p.g))) FROM ping p",
        ),
        Question::new(
            "a CTE with itself",
            "WITH few AS (SELECT id, pickup FROM trip WHERE id % 10 = 0)
             SELECT count(*) FROM few a JOIN few b ON a.id < b.id AND ST_DWithin(a.pickup, b.pickup, 500)",
        ),
    ]
}
