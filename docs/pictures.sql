-- Draws the pictures of pruning.md and constructions.md:  make psql ARGS='-f docs/pictures.sql'
\set ON_ERROR_STOP on
\set QUIET on
\pset format unaligned
\pset tuples_only on

-- Points spread evenly over a disc, in a sunflower's spiral.
CREATE FUNCTION pg_temp.spread(lon float8, lat float8, degrees float8, count int) RETURNS geodetic[]
LANGUAGE sql AS $$
  SELECT array_agg(geodetic_point(lon + r * cosd(turn) / cosd(lat), lat + r * sind(turn)) ORDER BY i)
  FROM generate_series(1, count) i,
       LATERAL (SELECT degrees * sqrt(i::float8 / count) AS r, i * 137.50776 AS turn) spiral
$$;

CREATE FUNCTION pg_temp.ring(center geodetic, km float8) RETURNS geodetic
LANGUAGE sql AS $$ SELECT ST_ExteriorRing(geodetic_circle(center, km * 1000)) $$;

CREATE TEMP VIEW ringed AS
SELECT ST_MakePolygon(
  'LINESTRING(17 47.5, 20 46.6, 25 47, 27.5 49.5, 26 52.5, 21 53.3, 17.5 52, 16 49.8, 17 47.5)'::geodetic,
  ARRAY[pg_temp.ring('POINT(22.6 50.4)', 70), pg_temp.ring('POINT(19.4 48.7)', 35)]) AS g;

SELECT atoll_svg(g, pg_temp.spread(21.7, 50, 3.5, 1200)) FROM ringed
\g docs/img/ringed-window.svg

SET atoll.pruning = own_circle;
SELECT atoll_svg(g, pg_temp.spread(21.7, 50, 3.5, 5000)) FROM ringed
\g docs/img/cells.svg

-- The mainland alone, since the Prince Edward Islands would halve the scale.
SET atoll.pruning = void_boxes;
SELECT atoll_svg(geom, ARRAY(SELECT p.g FROM places p WHERE p.g && geom ORDER BY p.id))
FROM countries c, ST_Dump(c.g) WHERE c.id = 'ZAF' ORDER BY ST_NPoints(geom) DESC LIMIT 1
\g docs/img/south-africa.svg

RESET atoll.pruning;
SELECT atoll_svg(c.g, ARRAY(SELECT s.g FROM shores s WHERE s.g && c.g ORDER BY s.id))
FROM countries c WHERE c.id = 'FIN'
\g docs/img/finland.svg

SELECT atoll_svg(g, ARRAY(SELECT geodetic_point((i * 137.50776) % 360, 26 * sqrt(i / 3000.0) - 90)
                          FROM generate_series(1, 3000) i))
FROM countries WHERE id = 'ATA'
\g docs/img/antarctica.svg

SELECT atoll_svg(ST_Buffer(g, 20000), ARRAY[g]) FROM countries WHERE id = 'FJI'
\g docs/img/buffer.svg

SELECT atoll_svg(ST_Difference(ST_Intersection(a.g, geodetic_box(15, -36, 34, -21)),
                               ST_Union(b.g, ST_Buffer('LINESTRING(18.4 -33.9, 24.8 -28.7, 28 -26.2)'::geodetic, 40000))))
FROM countries a, countries b WHERE a.id = 'ZAF' AND b.id = 'LSO'
\g docs/img/difference.svg
