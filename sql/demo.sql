-- What `make demo` runs. `make psql` gives a prompt on the same tables.
\pset footer off
\pset pager off

-- The candidates since the last look, by the step that settled them.
CREATE FUNCTION settled() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    s record := atoll_stats();
BEGIN
    PERFORM atoll_stats_reset();
    RETURN format('%s candidates, settled by: subtree %s, shrunk circle %s, void boxes %s, own circle %s, exact comparison %s',
                  s.candidates, s.subtree, s.shrunk_circle, s.void_boxes, s.own_circle, s.exact);
END $$;
\set ask '\\set ECHO queries \\timing on'
\set explain '\\set ECHO none \\timing off \\\\ SELECT settled() \\gset \\echo :settled'
\set next '\\echo \\echo --'

\echo
\echo -- The windows: the land of five countries, with every lake and river as a hole.
SELECT id, ST_NPoints(g) AS vertices, ST_NumGeometries(g) AS parts,
       (SELECT sum(ST_NumInteriorRings(geom)) FROM ST_Dump(g)) AS holes
FROM countries ORDER BY id;

\echo -- How many places are on Finnish land, in no lake? The time includes preparing the window.
:ask
SELECT count(*) FROM places WHERE g <@ (SELECT g FROM countries WHERE id = 'FIN');
:explain

:next A join: the places of each country. The source does not cut Lesotho out of South Africa.
:ask
SELECT c.id, count(*) FROM countries c JOIN places p ON ST_Covers(c.g, p.g) GROUP BY c.id ORDER BY c.id;
:explain

:next Of a million points on a grid, how many are on South African land? Most need no exact comparison.
CREATE TABLE grid AS
SELECT geodetic_point(16 + x * 0.017, -35 + y * 0.013) AS g FROM generate_series(1, 1000) x, generate_series(1, 1000) y;
CREATE INDEX ON grid USING atoll (g);
VACUUM ANALYZE grid;
:ask
SELECT count(*) FROM grid WHERE g <@ (SELECT g FROM countries WHERE id = 'ZAF');
:explain

:next Fiji lies across the 180th meridian. How do the islands nearby relate to its land?
:ask
SELECT geodetic_relation(s.g, c.g) AS relation, count(*)
FROM countries c JOIN shores s ON ST_DWithin(s.g, c.g, 50000)
WHERE c.id = 'FJI' GROUP BY 1 ORDER BY 1;
:explain

:next The islands within 30 km of a point in the Archipelago Sea, but not within 10 km.
:ask
SELECT count(*) FROM shores
WHERE g <@ ST_MakePolygon(ST_ExteriorRing(geodetic_circle('POINT(21.6 60.3)', 30000)),
                          ARRAY[ST_ExteriorRing(geodetic_circle('POINT(21.6 60.3)', 10000))]);
:explain

:next The places nearest to the South Pole.
:ask
SELECT name, round(ST_Distance(g, 'POINT(0 -90)') / 1000) AS km
FROM places ORDER BY g <-> 'POINT(0 -90)' LIMIT 3;

:next A new shape: how much Finnish land lies within 20 km of the straight way from Helsinki to Oulu?
:ask
SELECT round(ST_Area(corridor) / 1e6) AS corridor_km2, round(ST_Area(ST_Intersection(g, corridor)) / 1e6) AS land_km2
FROM countries, ST_Buffer('LINESTRING(24.94 60.17, 25.47 65.01)'::geodetic, 20000) AS corridor WHERE id = 'FIN';
