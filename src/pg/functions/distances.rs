//! Distances, and the places between which they run.

use super::relations::test;
use crate::construct::lines;
use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::{Ordinates, Value};
use crate::measure::{self, Metric, Reach};
use crate::pg::call::Call;
use crate::pg::query::condition::metres;
use crate::query::{self, Condition, Operand};

fn distance(call: Call, metric: Metric) -> Result<Option<f64>> {
    query::distance(&call.operand(0)?, &call.operand(1)?, metric)
}

sql_function! {
    fn atoll_within_metres(call) {
        test(
            call,
            Condition::Within(Reach::new(call.get(2), metres(call.get(3)))?),
        )
    }

    fn atoll_within_degrees(call) {
        test(
            call,
            Condition::Within(Reach::new(call.get(2), Metric::Degrees)?),
        )
    }

    fn atoll_distance(call) {
        distance(call, metres(call.get(2)))
    }

    fn atoll_distance_on_sphere(call) {
        distance(call, Metric::Sphere)
    }

    fn atoll_distance_on_spheroid(call) {
        distance(call, Metric::Spheroid)
    }

    fn atoll_separation(call) {
        distance(call, Metric::Degrees)
    }

    fn atoll_closest_point(call) {
        let (a, b) = (call.operand(0)?, call.operand(1)?);
        let point = measure::closest_points(
            a.window()?.shape(),
            b.window()?.shape(),
            metres(call.get(2)),
        );
        let value = point.map(|[at, _]| {
            Value::point([at.lon, at.lat, 0.0, 0.0], Ordinates::XY, a.header().srid())
        });
        value.transpose()
    }

    fn atoll_shortest_line(call) {
        let (a, b) = (call.operand(0)?, call.operand(1)?);
        let metric = metres(call.get(2));
        let ends = measure::closest_points(a.window()?.shape(), b.window()?.shape(), metric);
        ends.map(|ends| lines::joining(a.header(), ends))
            .transpose()
    }

    fn atoll_max_distance(call) {
        measure::max_distance(call.geometry(0)?.view(), call.geometry(1)?.view())
    }

    fn atoll_hausdorff_distance(call) {
        let fraction = (call.count() > 2).then(|| call.get::<f64>(2));
        if fraction.is_some_and(|fraction| !(1e-6..=1.0).contains(&fraction)) {
            return Err(invalid(
                "the fraction of an edge must be from 0.000001 to 1",
            ));
        }
        let (a, b) = (call.operand(0)?.window()?, call.operand(1)?.window()?);
        Ok(measure::hausdorff_distance(
            [a.shape(), b.shape()],
            fraction.map(|fraction| (1.0 / fraction).round() as u32),
        ))
    }
}
