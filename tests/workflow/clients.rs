//! Real clients could choke on what atoll sends, or the recipes of docs/loading.md could rot.

use std::fs;
use std::path::PathBuf;

use postgres::types::private::BytesMut;
use postgres::types::{FromSql, IsNull, ToSql, Type, to_sql_checked};

use crate::code_blocks;
use crate::support::{self, Database, Sql, output, repository};

pub fn recipe(language: &str, topic: &str) -> String {
    let mut blocks = code_blocks("docs/loading.md", language).into_iter();
    blocks.find(|block| block.contains(topic)).unwrap()
}

/// A folder that holds this one file.
fn folder_with(db: &Database, file: &str, content: &str) -> PathBuf {
    let folder = db.scratch("files");
    fs::create_dir(&folder).unwrap();
    fs::write(folder.join(file), content).unwrap();
    folder
}

fn loaded_by_psql(file: &str, content: &str) -> Database {
    let db = support::database();
    let folder = folder_with(&db, file, content);
    db.psql(&format!(
        "\\cd '{}'\n{}",
        folder.display(),
        recipe("sql", file)
    ));
    db
}

#[test]
fn psql_copies_shapes_in_any_notation_and_out_again() {
    let mut db = loaded_by_psql(
        "sites.csv",
        "name,g\r\nwkt,\"LINESTRING(1 2,3 4)\"\r\nhex,0101000000000000000000F03F0000000000000040\r\n\
         json,\"{\"\"type\"\":\"\"Point\"\",\"\"coordinates\"\":[5,6]}\"\r\nnone,\r\n",
    );
    let expected = "wkt|LINESTRING(1 2,3 4)\nhex|POINT(1 2)\njson|POINT(5 6)\nnone|NULL";
    for format in ["csv", "text", "binary"] {
        let file = db.scratch(format);
        let file = format!("'{}' (FORMAT {format})", file.display());
        db.psql(&format!(
            "\\copy sites TO {file}\nTRUNCATE sites;\n\\copy sites FROM {file}"
        ));
        assert_eq!(db.text("SELECT name, ST_AsText(g) FROM sites"), expected);
    }
}

#[test]
fn a_csv_with_its_axes_swapped_is_refused() {
    let db = support::database();
    let folder = folder_with(&db, "stops.csv", "name,lat,lon\nKamppi,60.17,24.93\n");
    fs::write(folder.join("load.sql"), recipe("sql", "stops.csv")).unwrap();
    let outcome = db
        .tool("psql")
        .current_dir(folder)
        .args(["-X", "--set=ON_ERROR_STOP=1", "--file=load.sql"])
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&outcome.stderr).contains("column name mismatch"));
}

#[test]
fn psql_copies_longitudes_and_latitudes() {
    let mut db = loaded_by_psql("stops.csv", "name,lon,lat\nKamppi,24.93,60.17\n");
    assert_eq!(
        db.text("SELECT name, ST_AsText(g) FROM stops"),
        "Kamppi|POINT(24.93 60.17)"
    );
}

const PARK: &str = r#"{"type": "FeatureCollection", "features": [
    {"type": "Feature", "properties": {"name": "King's \"Park\""}, "geometry": {"type": "Polygon", "coordinates":
     [[[24,60],[24,61],[26,61],[26,60],[24,60]], [[24.5,60.25],[25,60.25],[25,60.5],[24.5,60.25]]]}}]}"#;
const PARK_TEXT: &str = "King's \"Park\"|POLYGON((24 60,24 61,26 61,26 60,24 60),(24.5 60.25,25 60.25,25 60.5,24.5 60.25))";

#[test]
fn psql_loads_a_geojson_file() {
    let mut db = loaded_by_psql("parks.geojson", PARK);
    // GeoJSON's edges are straight on the map, so the sides at 60° and 61° stay on their parallels.
    let probes = "g @> 'POINT(25.5 60.001)', g @> 'POINT(25 61.001)', g @> 'POINT(24.9 60.3)'";
    assert_eq!(
        db.text(&format!("SELECT name, {probes} FROM parks")),
        "King's \"Park\"|t|f|f"
    );
}

#[test]
fn ogr2ogr_loads_a_projected_shapefile_or_geopackage() {
    let cases = [".shp", ".gpkg"].into_iter().flat_map(|ending| {
        let databases = [Some(support::database()), support::database_with_postgis()];
        databases.into_iter().flatten().map(move |db| (db, ending))
    });
    for (mut db, ending) in cases {
        let folder = folder_with(&db, "park.json", PARK);
        let script = format!(
            "ogr2ogr -t_srs EPSG:3857 parcels.shp park.json\nogr2ogr more.shp parcels.shp\n{}",
            recipe("sh", "parcels.shp")
        )
        .replace(".shp", ending);
        output(db.program("sh").current_dir(folder).args(["-ec", &script]));
        assert_eq!(
            db.text("SELECT name, ST_AsText(wkb_geometry, 6) FROM parcels"),
            [PARK_TEXT; 2].join("\n")
        );
        assert_eq!(
            db.text("SELECT DISTINCT pg_typeof(wkb_geometry) FROM parcels"),
            "geodetic"
        );
    }
}

fn python(arguments: &[&str]) -> String {
    let db = support::database();
    db.load_test_data();
    output(db.program(repository("scripts/python.sh")).args(arguments))
}

#[test]
fn psycopg_follows_the_recipe() {
    let printed = python(&["-c", &recipe("python", "register_shapely")]);
    assert_eq!(printed, "Helsinki Point\n");
}

#[test]
fn psycopg_passes_shapely_shapes_both_ways_in_text_and_binary() {
    let printed = python(&["tests/workflow/clients/shapely_round_trip.py"]);
    assert_eq!(printed, "text: 883 places\nbinary: 883 places\n");
}

#[test]
fn geopandas_reads_a_query() {
    let printed = python(&["-c", &recipe("python", "read_postgis")]);
    assert_eq!(printed, "883 EPSG:4326\n");
}

#[test]
fn geopandas_sqlalchemy_and_django_write_and_read_a_column() {
    let geopandas = recipe("python", "read_postgis") + &recipe("python", "to_sql");
    assert_eq!(
        python(&[
            "-c",
            &(geopandas.replace("print(", "(")
                + "print(engine.connect().exec_driver_sql('SELECT count(ST_X(g)) FROM copies').scalar())")
        ]),
        "883\n"
    );
    assert_eq!(
        python(&["-c", &recipe("python", "UserDefinedType")]),
        "['Helsinki'] Point\n"
    );
    let settings = "import django, os, django.conf
django.conf.settings.configure(DATABASES={'default': {'ENGINE': 'django.db.backends.postgresql', 'NAME': os.environ['PGDATABASE']}})
django.setup()
";
    assert_eq!(
        python(&[
            "-c",
            &(settings.to_owned() + &recipe("python", "register_lookup"))
        ]),
        "['Camp'] Point\n"
    );
}

#[test]
fn shapely_refuses_a_marked_value() {
    let script = "import psycopg, shapely
[(marked,)] = psycopg.connect().execute(\"SELECT ST_AsEWKB('FLIPPED=1;POLYGON((0 0,1 0,0 1,0 0))'::geodetic)\")
print(shapely.from_wkb(marked, on_invalid='ignore'))";
    assert_eq!(python(&["-c", script]), "None\n");
}

/// A value as the binary protocol carries it.
#[derive(Debug, PartialEq)]
struct Ewkb(Vec<u8>);

type Failure = Box<dyn std::error::Error + Sync + Send>;

impl FromSql<'_> for Ewkb {
    fn from_sql(_: &Type, raw: &[u8]) -> Result<Self, Failure> {
        Ok(Ewkb(raw.to_vec()))
    }

    fn accepts(kind: &Type) -> bool {
        kind.name() == "geodetic"
    }
}

impl ToSql for Ewkb {
    fn to_sql(&self, _: &Type, out: &mut BytesMut) -> Result<IsNull, Failure> {
        out.extend_from_slice(&self.0);
        Ok(IsNull::No)
    }

    fn accepts(kind: &Type) -> bool {
        <Self as FromSql>::accepts(kind)
    }

    to_sql_checked!();
}

#[test]
fn the_postgres_crate_sends_and_fetches_values() {
    let mut db = support::database();
    let position = [24.94f64.to_le_bytes(), 60.17f64.to_le_bytes()].concat();
    let wkb = [&[1, 1, 0, 0, 0], &position[..]].concat();
    let ewkb = Ewkb([&[1, 1, 0, 0, 0x20], &4326u32.to_le_bytes()[..], &position].concat());
    let text = "POINT(24.94 60.17)";
    assert_eq!(
        db.value_with::<Ewkb>("SELECT $1::text::geodetic", &[&text]),
        ewkb
    );
    assert_eq!(
        db.value_with::<Ewkb>("SELECT $1::bytea::geodetic", &[&wkb]),
        ewkb
    );
    assert_eq!(
        db.value_with::<Ewkb>("SELECT geodetic_point($1, $2)", &[&24.94, &60.17]),
        ewkb
    );
    assert_eq!(
        db.value_with::<String>("SELECT ST_AsText($1::geodetic)", &[&ewkb]),
        text
    );
    assert_eq!(
        db.value_with::<Vec<u8>>("SELECT ST_AsBinary($1::geodetic)", &[&ewkb]),
        wkb
    );
}
