-- What atoll.accelerate puts into a plan. A twin has the parameters and defaults of the function that it
-- replaces. The relations are STABLE so that none is sent to a foreign server, which may not have it.
DO $install$
DECLARE
  home pg_catalog.text := pg_catalog.quote_ident(pg_catalog.current_schema());
  path pg_catalog.text := pg_catalog.current_setting('search_path');
  atoll text;
  postgis text;
  own record;
BEGIN
  SET LOCAL search_path = pg_catalog, pg_temp;
  atoll := extnamespace::regnamespace FROM pg_extension WHERE extname = 'atoll';
  postgis := extnamespace::regnamespace FROM pg_extension WHERE extname = 'postgis';
  -- In these texts, %1$s is atoll's schema, %2$s is PostGIS's, and %3$s makes a function a twin.
  FOR own IN
    SELECT name, format(parameters, atoll, postgis) AS parameters, remark,
           format(result, atoll, postgis, format('COST 200 SUPPORT %s.atoll_geography_support', home)) AS result
    FROM (VALUES
      ('internal STABLE', 'atoll_geography_support', 'internal',
       'lets the twins of PostGIS''s functions use indexes and estimates'),
      ('bool STABLE %3$s', 'atoll_geography_intersects', 'geog1 %2$s.geography, geog2 %2$s.geography',
       'ST_Intersects by atoll, or by PostGIS if atoll refuses an argument'),
      ('bool STABLE %3$s', 'atoll_geography_covers', 'geog1 %2$s.geography, geog2 %2$s.geography',
       'ST_Covers by atoll, or by PostGIS if atoll refuses an argument'),
      ('bool STABLE %3$s', 'atoll_geography_covered_by', 'geog1 %2$s.geography, geog2 %2$s.geography',
       'ST_CoveredBy by atoll, or by PostGIS if atoll refuses an argument'),
      ('bool STABLE %3$s', 'atoll_geography_dwithin',
       'geog1 %2$s.geography, geog2 %2$s.geography, tolerance float8, use_spheroid bool DEFAULT true',
       'ST_DWithin by atoll, or by PostGIS if atoll refuses an argument'),
      ('float8 IMMUTABLE %3$s', 'atoll_geography_distance', 'geog1 %2$s.geography, geog2 %2$s.geography',
       '<-> by atoll, or by PostGIS if atoll refuses an argument'),
      ('%1$s.atoll_condition STABLE', 'atoll_geography_condition',
       'shape %2$s.geography, test text, is_reversed bool, metres float8, use_spheroid bool',
       'the index condition for a call of PostGIS''s'),
      ('%1$s.geodetic STABLE', 'atoll_geography_origin', 'shape %2$s.geography, is_reversed bool',
       'what an index measures from for PostGIS''s <->')
    ) AS functions (result, name, parameters, remark)
  LOOP
    EXECUTE format('CREATE FUNCTION %s.%s(%s) RETURNS %s AS %L, %L LANGUAGE C STRICT PARALLEL SAFE',
      home, own.name, own.parameters, own.result, '$libdir/atoll', own.name);
    EXECUTE format('COMMENT ON FUNCTION %s.%s(%s) IS %L',
      home, own.name, replace(own.parameters, ' DEFAULT true', ''), own.remark);
  END LOOP;
  PERFORM set_config('search_path', path, true);
END
$install$;
