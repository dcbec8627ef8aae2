//! Workloads 31 to 33: many tenants in one table, and a parallel build. They make their own rows.

use super::duel::Duel;
use crate::cluster::Cluster;
use crate::data::windows;
use crate::report::Report;
use crate::system::System::{self, Atoll, Geography};

const TENANTS: u32 = 200;

/// The tenant that has a third of the rows, and a small one on the other side of the globe.
const LARGE: u32 = 0;
const SMALL: u32 = 100;

/// Each turn is so many statements, since one takes too little time to measure.
const STATEMENTS: u32 = 100;

/// The middle of a tenant's region, which is 6° by 4°. Many regions overlap.
fn home(tenant: u32) -> [f64; 2] {
    let side = if tenant == SMALL { -170.0 } else { 10.0 };
    [
        side + f64::from(tenant * 7 % 13),
        45.0 + f64::from(tenant * 5 % 9),
    ]
}

fn provide_pings(cluster: &Cluster, system: System) {
    cluster.provide_relation(system, &format!("{}.tenant_pings", system.schema()), || {
        let homes = (0..TENANTS).map(|tenant| format!("({tenant}, {}, {})", home(tenant)[0], home(tenant)[1]));
        let (homes, kind, method) = (homes.collect::<Vec<_>>().join(", "), system.type_name(), system.index_method());
        let access = match system {
            Atoll => "ALTER TABLE tenant_pings ENABLE ROW LEVEL SECURITY;
                 CREATE POLICY own ON tenant_pings USING (tenant = current_setting('app.tenant')::uuid);
                 DO 'BEGIN CREATE ROLE tenant; EXCEPTION WHEN duplicate_object THEN END';
                 GRANT USAGE ON SCHEMA atoll TO tenant; GRANT SELECT ON tenant_pings TO tenant",
            _ => "",
        };
        format!(
            "CREATE EXTENSION IF NOT EXISTS btree_gist SCHEMA public; SELECT setseed(0.31);
             CREATE TABLE tenant_pings AS
               SELECT id, md5(n::text)::uuid AS tenant, 'van ' || n || '-' || van AS vehicle,
                      format('POINT(%s %s)', lon + east, lat + north)::{kind} AS g
               FROM (SELECT id, CASE WHEN id % 3 = 0 THEN {LARGE} ELSE 1 + floor({others} * random()) END AS n,
                            floor(10 * random()) AS van, 6 * random() - 3 AS east, 4 * random() - 2 AS north
                     FROM generate_series(1, {rows}) AS id OFFSET 0) AS drawn
               JOIN (VALUES {homes}) AS homes (n, lon, lat) USING (n) ORDER BY id;
             CREATE INDEX ON tenant_pings USING {method} (tenant, g);
             CREATE INDEX ON tenant_pings USING {method} (vehicle, g); {access}",
            others = TENANTS - 1,
            rows = cluster.options.fixes / 5,
        )
    });
}

/// atoll is read under row security, and the peer by its owner, with the tenant in the query.
/// `query` is given a place near `centre`, and has `OWN` for that condition and `TYPE` for the type.
fn as_tenant(
    title: &str,
    tenant: u32,
    centre: [f64; 2],
    query: impl Fn([f64; 2]) -> String,
    target: f64,
) -> Duel {
    let places = (0..STATEMENTS).map(|turn| [centre[0] + 0.01 * f64::from(turn), centre[1]]);
    let queries = places.map(query).collect::<Vec<_>>().join("; ");
    let id = format!("md5('{tenant}')::uuid");
    let statements = ["true", &format!("tenant = {id}")].map(|own| queries.replace("OWN", own));
    let title = format!("{title}, {STATEMENTS} times");
    let mut duel = Duel::of(
        &title,
        Geography,
        statements.each_ref().map(String::as_str),
        target,
    );
    duel.sides[0].1 =
        format!("SET ROLE tenant; SELECT set_config('app.tenant', {id}::text, false)");
    duel
}

fn parallel_build(cluster: &Cluster) -> Duel {
    cluster.provide_relation(Atoll, "atoll.scattered", || {
        format!(
            "SELECT setseed(0.33); CREATE TABLE scattered AS
               SELECT id, geodetic_point(360 * random() - 180, 120 * random() - 50) AS g FROM generate_series(1, {}) AS id",
            cluster.options.fixes
        )
    });
    let side = |workers| {
        let build = "BEGIN; CREATE INDEX ON scattered USING atoll (g); ROLLBACK";
        (
            Atoll,
            format!("SET max_parallel_maintenance_workers = {workers}"),
            build.into(),
        )
    };
    Duel {
        title: "index build with one worker, against none".into(),
        sides: vec![side(1), side(0)],
        target: 1.3,
        stops_peer: false,
    }
}

pub fn run(cluster: &Cluster, report: &mut Report) {
    let mut rows = Vec::new();
    for &number in &cluster.options.workloads {
        rows.extend(
            duels(cluster, number)
                .iter()
                .map(|duel| duel.row(cluster, number)),
        );
    }
    report.table(
        "Tenants",
        &["workload", "atoll", "peer", "ratio", "target"],
        rows,
    );
}

fn duels(cluster: &Cluster, number: u32) -> Vec<Duel> {
    if number == 33 {
        return vec![parallel_build(cluster)];
    } else if !matches!(number, 31 | 32) || !cluster.options.includes(Geography) {
        return Vec::new();
    }
    provide_pings(cluster, Atoll);
    provide_pings(cluster, Geography);
    let point = |[lon, lat]: [f64; 2]| format!("'POINT({lon} {lat})'::TYPE");
    let radius = |place| {
        format!(
            "SELECT sum(id) FROM tenant_pings WHERE OWN AND ST_DWithin(g, {}, 10000)",
            point(place)
        )
    };
    let ringed = |place| {
        let window = windows::ringed(place, 100.0).hex_ewkb();
        format!(
            "SELECT count(*) FROM tenant_pings WHERE OWN AND ST_Intersects(g, '{window}'::TYPE)"
        )
    };
    let nearest = |further: &'static str| {
        move |place| {
            format!(
                "SELECT id FROM tenant_pings WHERE OWN {further} ORDER BY g <-> {} LIMIT 10",
                point(place)
            )
        }
    };
    let centre = home(LARGE);
    match number {
        31 => vec![
            as_tenant("a tenant's pings within 10 km", LARGE, centre, radius, 2.0),
            as_tenant(
                "a tenant's pings in a ringed window of 100 miles",
                LARGE,
                centre,
                ringed,
                10.0,
            ),
        ],
        _ => vec![
            as_tenant(
                "the ten nearest of a small, distant tenant",
                SMALL,
                centre,
                nearest(""),
                1.0,
            ),
            as_tenant(
                "the ten nearest of one vehicle",
                1,
                centre,
                nearest("AND vehicle = 'van 1-3'"),
                1.0,
            ),
        ],
    }
}
