-- The kinds of shape that the sweeps cross with the table of functions.

-- Shapes are drawn on a plane whose origin is at `center` and whose unit is `radius` metres.
CREATE TYPE frame AS (center geodetic, radius float8, seed int);

-- From -1 to 1.
CREATE FUNCTION noise(f frame, i int8) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN hashint8(i * 4099 + (f).seed) / 2147483648.0::float8;

-- With seven decimals, as most data has.
CREATE FUNCTION spot(f frame, x float8, y float8) RETURNS geodetic LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE exact point := ST_Project(f.center, f.radius * sqrt(x * x + y * y), atan2(x, y));
BEGIN RETURN geodetic_point(round(exact[0] * 1e7) / 1e7, round(exact[1] * 1e7) / 1e7); END $$;

-- A simple ring of n vertices, with bays of every size. It stays within 1 + roughness / 3 times r.
CREATE FUNCTION ring(f frame, x float8, y float8, r float8, n int, roughness float8) RETURNS geodetic LANGUAGE sql IMMUTABLE
RETURN (SELECT ST_MakeLine(spot(f, x + reach * cos(turn), y + reach * sin(turn)) ORDER BY i)
        FROM generate_series(0, n) AS i, LATERAL (SELECT 2 * pi() * (i % n) / n) AS angle (turn),
        LATERAL (SELECT r * (1 + roughness * (0.15 * sin(3 * turn + (f).seed) + 0.08 * sin(11 * turn + 2 * (f).seed)
          + 0.03 * sin(47 * turn) + 0.01 * sin(211 * turn) + least(0.05, 4.0::float8 / n) * noise(f, i % n)))) AS length (reach));

-- Small rings on a grid, within 0.6 of (x, 0) each way.
CREATE FUNCTION rings(f frame, x float8, count int) RETURNS geodetic[] LANGUAGE sql IMMUTABLE
RETURN ARRAY(SELECT ring(f, x + (i % side + 0.5) * 1.2 / side - 0.6, (i / side + 0.5) * 1.2 / side - 0.6, 0.4 / side, 9, 1)
             FROM generate_series(0, count - 1) AS i, CAST(greatest(1, ceil(sqrt(count))) AS int) AS side);

CREATE FUNCTION islands(shores geodetic[]) RETURNS geodetic LANGUAGE sql IMMUTABLE
RETURN ST_Collect(ARRAY(SELECT ST_MakePolygon(shore) FROM unnest(shores) AS shore));

-- `size` is the usual number of vertices, and `metres` a usual distance to buffer or simplify by. A tangled kind has crossings
-- that grow faster than its size. `making` is an expression of the frame `f` and the size `n`.
CREATE TABLE kinds (name text, form text, size int, is_tangled bool, center geodetic, radius float8, metres float8, making text);
INSERT INTO kinds VALUES
  ('point', 'point', 1, false, 'POINT(10 50)', 1000, 100, 'spot(f, noise(f, 1), noise(f, 2))'),
  ('scattered points', 'points', 500, false, 'POINT(10 50)', 20000, 100,
   '(SELECT ST_Collect(spot(f, noise(f, 2 * i), noise(f, 2 * i + 1))) FROM generate_series(1, n) AS i)'),
  ('two addresses', 'points', 500, false, 'POINT(10 50)', 100.4, 100, '(SELECT ST_Collect(spot(f, i % 2, 0)) FROM generate_series(1, n) AS i)'),
  ('building', 'polygon', 8, false, 'POINT(10 50)', 12, 5, 'ST_MakePolygon(ring(f, 0, 0, 1, n, 1))'),
  ('lake', 'polygon', 60, false, 'POINT(26 62)', 800, 50, 'ST_MakePolygon(ring(f, 0, 0, 1, n, 1))'),
  ('county', 'polygon', 500, false, 'POINT(-95 38)', 25000, 1000, 'ST_MakePolygon(ring(f, 0, 0, 1, n, 1))'),
  ('country', 'polygons', 10000, false, 'POINT(10 50)', 400000, 10000, 'islands(ring(f, 0, 0, 1, n * 4 / 5, 1) || rings(f, -2, n / 50))'),
  ('many parts', 'polygons', 2000, false, 'POINT(20 60)', 30000, 200, 'islands(rings(f, 0, n / 10))'),
  ('many holes', 'polygon', 2000, false, 'POINT(26 62)', 30000, 200, 'ST_MakePolygon(ring(f, 0, 0, 1.3, n / 10 + 8, 0.5), rings(f, 0, n * 9 / 100))'),
  ('road track', 'line', 1000, false, 'POINT(10 50)', 10000, 50,
   '(SELECT ST_MakeLine(spot(f, 2.0 * i / n - 1, 0.4 * sin(7.0::float8 * i / n + (f).seed) + 0.05 * sin(61.0::float8 * i / n) + 0.3 * noise(f, i) / n) ORDER BY i)
     FROM generate_series(1, n) AS i)'),
  ('parked jitter', 'line', 200, true, 'POINT(10 50)', 5, 10,
   '(SELECT ST_MakeLine(spot(f, noise(f, 2 * i), noise(f, 2 * i + 1)) ORDER BY i) FROM generate_series(1, n) AS i)'),
  ('laps', 'line', 1000, true, 'POINT(10 50)', 70, 10,
   '(SELECT ST_MakeLine(spot(f, cos(i * 0.0628) + 0.02 * noise(f, 2 * i), sin(i * 0.0628) + 0.02 * noise(f, 2 * i + 1)) ORDER BY i)
     FROM generate_series(1, n) AS i)'),
  ('shuttle', 'line', 200, false, 'POINT(10 50)', 500, 10,
   '(SELECT ST_MakeLine(spot(f, abs(i % 20 - 10) * 0.2 - 1, 0.2 * sin(abs(i % 20 - 10) + (f).seed)) ORDER BY i) FROM generate_series(1, n) AS i)'),
  ('survey pattern', 'line', 1000, false, 'POINT(10 50)', 3000, 500,
   '(SELECT ST_MakeLine(spot(f, i / 2 % 2 * 2 - 1, (i + 1) / 2 * 4.0 / n - 1) ORDER BY i) FROM generate_series(1, n) AS i)'),
  ('copies', 'polygons', 900, false, 'POINT(10 50)', 100, 10, 'islands(array_fill(ring(f, 0, 0, 1, 8, 1), ARRAY[n / 9 + 1]))'),
  ('hub of routes', 'lines', 400, true, 'POINT(10 50)', 500000, 10000,
   '(SELECT ST_Collect(ST_MakeLine(spot(f, 0, 0), spot(f, noise(f, 2 * i), noise(f, 2 * i + 1)))) FROM generate_series(1, n / 2) AS i)'),
  ('slivers', 'polygons', 400, false, 'POINT(10 50)', 2000, 100,
   'islands(ARRAY(SELECT ST_MakeLine(ARRAY[spot(f, -1, y), spot(f, 1, y), spot(f, 1, y + 2.0 / n), spot(f, -1, y)])
                  FROM generate_series(1, n / 4) AS i, CAST(8.0 * i / n - 1 AS float8) AS y))'),
  ('across the 180th meridian', 'polygon', 500, false, 'POINT(179.9 -17)', 60000, 1000, 'ST_MakePolygon(ring(f, 0, 0, 1, n, 1))'),
  ('polar', 'polygon', 500, false, 'POINT(30 -88)', 1500000, 20000, 'ST_MakePolygon(ring(f, 0, 0, 1, n, 1))'),
  ('nearly a hemisphere', 'polygon', 500, false, 'POINT(10 20)', 9500000, 100000, 'ST_MakePolygon(ring(f, 0, 0, 1, n, 0.1))');

-- What a call can use: see functions/README.md.
CREATE TABLE inputs (
  id serial PRIMARY KEY, name text, a geodetic, b geodetic, far geodetic, p geodetic, parts geodetic[],
  wkt text, wkb bytea, geojson text, metres float8
);
ALTER TABLE inputs ALTER parts SET STORAGE external, ALTER wkt SET STORAGE external,
  ALTER wkb SET STORAGE external, ALTER geojson SET STORAGE external;

CREATE FUNCTION add_input(name text, a geodetic, b geodetic, far geodetic, p geodetic, metres float8) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
  parts geodetic[] := CASE WHEN ST_NumGeometries(a) = 1 THEN ARRAY(SELECT geom FROM ST_DumpPoints(a)) ELSE ARRAY(SELECT geom FROM ST_Dump(a)) END;
  geojson text;
BEGIN
  BEGIN
    geojson := ST_AsGeoJSON(a);
  EXCEPTION WHEN invalid_parameter_value THEN -- GeoJSON cannot hold an area larger than a hemisphere.
  END;
  INSERT INTO inputs VALUES (DEFAULT, name, a, b, far, p, parts, ST_AsEWKT(a), ST_AsEWKB(a), geojson, metres);
  RETURN lastval();
END $$;

-- Adds a row of that kind with about n vertices in each shape, and gives its id. Each variant is a little different.
CREATE FUNCTION add_kind(wanted text, n int, variant int DEFAULT 0) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
  kind kinds := (SELECT kinds FROM kinds WHERE name = wanted);
  f frame := (ST_Project(kind.center, kind.radius * 0.01, variant), kind.radius, 3 * variant);
  shapes geodetic[];
BEGIN
  EXECUTE format('SELECT ARRAY(SELECT %s FROM (SELECT $1[place], $2 FROM generate_series(1, 3) AS place OFFSET 0) AS given (f, n))', kind.making)
  INTO shapes USING ARRAY[f, (spot(f, 0.5, 0.3), f.radius, f.seed + 1)::frame, (spot(f, 5, 1), f.radius, f.seed + 2)::frame], n;
  RETURN add_input(wanted, shapes[1], shapes[2], shapes[3], spot(f, 0.3, 0.2), kind.metres);
END $$;
