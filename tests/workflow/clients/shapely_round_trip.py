"""Passes Shapely's shapes through a database that holds pg_test_data/."""

import psycopg
import shapely
from psycopg.types import TypeInfo
from psycopg.types.shapely import register_shapely

SHAPES = [
    "POINT (0.1 -0.30000000000000004)",
    "POINT Z (1 2 3)",
    "POINT EMPTY",
    "LINESTRING (179 0, -179 1)",
    "POLYGON ((0 0, 9 0, 9 9, 0 0), (5 1, 8 1, 8 4, 5 1))",
    "MULTIPOINT (1 2, 3 4)",
    "MULTILINESTRING ((1 2, 3 4), (5 6, 7 8))",
    "MULTIPOLYGON (((0 0, 1 0, 1 1, 0 0)), ((5 5, 6 5, 6 6, 5 5)))",
    "GEOMETRYCOLLECTION (POINT (1 2), LINESTRING (3 4, 5 6))",
]

with psycopg.connect() as connection:
    info = TypeInfo.fetch(connection, "geodetic")
    assert info is not None
    register_shapely(info, connection)
    for name, placeholder in [("text", "%t"), ("binary", "%b")]:
        cursor = connection.cursor(binary=name == "binary")
        for sent in shapely.from_wkt(SHAPES):
            query = f"SELECT g, pg_typeof(g)::text FROM (SELECT {placeholder} AS g) t"
            [(received, kind)] = cursor.execute(query, [sent])
            assert kind == "geodetic"
            assert received.wkb == sent.wkb, (sent, received)
            assert shapely.get_srid(received) == 4326

        [(finland,)] = cursor.execute("SELECT g FROM countries WHERE id = 'FIN'")
        query = f"SELECT count(*) FROM places WHERE g <@ {placeholder}"
        [(count,)] = cursor.execute(query, [finland])
        print(f"{name}: {count} places")
