-- The map's tiles, from the tables of pg_test_data/. Martin and pg_tileserv take such a function too.

-- Lakes are holes in the countries, but MapLibre draws only a polygon's 500 largest holes in each tile.
CREATE TABLE lakes AS
SELECT ST_Difference(ring.geom, g) AS g FROM countries, ST_Dump(g) AS part, ST_DumpRings(part.geom) AS ring
WHERE ring.path[1] > 0;
CREATE INDEX ON lakes USING atoll (g);

-- The data also has places in the countries' neighbours, which are not on the map.
CREATE TABLE towns AS SELECT * FROM places WHERE EXISTS (SELECT FROM countries WHERE ST_DWithin(countries.g, places.g, 2000));
CREATE INDEX ON towns USING atoll (g);
ANALYZE lakes, towns;

CREATE FUNCTION hexagons(z integer, x integer, y integer) RETURNS bytea
LANGUAGE sql STABLE STRICT PARALLEL SAFE
RETURN (
  SELECT geodetic_mvt(geodetic_from_h3(cell), z, x, y, 'hexagons', jsonb_build_object('places', places))
  FROM (
    -- A resolution is 0.71 zooms, so hexagons keep their size on the screen. The wide margin lets
    -- those on the tile's edge count all their places.
    SELECT geodetic_h3(g, least(round(0.71 * z + 0.3), 15)::integer) AS cell, count(*) AS places
    FROM towns WHERE ST_Intersects(g, geodetic_tile(z, x, y, margin => 0.5)) GROUP BY cell
  ) AS counts
);

CREATE FUNCTION demo_map(z integer, x integer, y integer) RETURNS bytea
LANGUAGE sql STABLE STRICT PARALLEL SAFE
RETURN (SELECT geodetic_mvt(g, z, x, y, 'countries', jsonb_build_object('code', id))
        FROM countries WHERE ST_Intersects(g, geodetic_tile(z, x, y, margin => 0.0625)))
    || (SELECT geodetic_mvt(g, z, x, y, 'lakes')
        FROM lakes WHERE ST_Intersects(g, geodetic_tile(z, x, y, margin => 0.0625)))
    || (SELECT geodetic_mvt(g, z, x, y, 'shores')
        FROM shores WHERE ST_Intersects(g, geodetic_tile(z, x, y, margin => 0.0625)))
    || hexagons(z, x, y);
