\echo Use "ALTER EXTENSION atoll_postgis UPDATE" to load this file. \quit

-- Casts



-- atoll.accelerate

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

-- The cast needs no support function, and only a new definition can take one away.
DO $update$
DECLARE
  path pg_catalog.text := pg_catalog.current_setting('search_path');
BEGIN
  SET LOCAL search_path = pg_catalog, pg_temp;
  EXECUTE regexp_replace(pg_get_functiondef(pg_proc.oid), ' SUPPORT [^\n]*atoll_planner_support', '')
  FROM pg_proc
  JOIN pg_depend ON (classid, objid, deptype) = (pg_proc.tableoid, pg_proc.oid, 'e')
  JOIN pg_extension ON (refclassid, refobjid) = (pg_extension.tableoid, pg_extension.oid)
  WHERE extname = 'atoll_postgis' AND proname = 'geodetic_from_geography';
  PERFORM set_config('search_path', path, true);
END
$update$;

-- Other connections keep the expressions of indexes and partition keys in simplified form. An update can
-- change how a call is simplified, and queries would then no longer match. So have them read those again.
DO $update$
DECLARE
  path pg_catalog.text := pg_catalog.current_setting('search_path');
BEGIN
  SET LOCAL search_path = pg_catalog, pg_temp;
  WITH users AS (
    SELECT used.objid AS relation
    FROM pg_extension
    JOIN pg_depend AS member ON (member.refclassid, member.refobjid) = (pg_extension.tableoid, pg_extension.oid)
    JOIN pg_depend AS used ON (used.refclassid, used.refobjid) = (member.classid, member.objid)
    WHERE extname = 'atoll_postgis' AND member.deptype = 'e' AND used.classid = 'pg_class'::regclass
      AND member.classid IN ('pg_proc'::regclass, 'pg_operator'::regclass)
  )
  UPDATE pg_class SET relname = relname
  WHERE oid IN (TABLE users UNION SELECT indrelid FROM pg_index JOIN users ON indexrelid = relation);
  PERFORM set_config('search_path', path, true);
END
$update$;


-- An untyped argument prefers a string type, so an overload on strings wins the calls that atoll
-- made ambiguous, and forwards them. It must win no other call, nor tie for one. PostGIS casts
-- geometry to text implicitly, but not to varchar: so only the first shape of a function on
-- geometry is text, and ST_Contains(geom, 'POINT(' || … || ')') still has one best match.
--
-- This procedure makes those overloads for the parts that follow, and the last part drops it. Each call
-- names its types exactly: a closer match that another role left in the schema would run as the installer.
CREATE PROCEDURE atoll_forward(types pg_catalog.text[], names pg_catalog.text[], keeps_defaults pg_catalog.bool)
LANGUAGE plpgsql AS $forward$
DECLARE
    home pg_catalog.text := pg_catalog.quote_ident(pg_catalog.current_schema());
    path pg_catalog.text := pg_catalog.current_setting('search_path');
    postgis text;
    original record;
BEGIN
    SET LOCAL search_path = pg_catalog, pg_temp;
    postgis := extnamespace::regnamespace FROM pg_extension WHERE extname = 'postgis';
    FOR original IN
        SELECT name, function.oid::regprocedure AS target, pg_get_function_result(function.oid) AS result,
               string_agg(own_type, ', ' ORDER BY place) AS own_types,
               string_agg(concat_ws(' ', quote_ident(nullif(proargnames[place], '')), own_type, own_default), ', ' ORDER BY place) AS parameters,
               string_agg((SELECT format('$%s::%s.%I', place, typnamespace::regnamespace, typname)
                           FROM pg_type WHERE oid = proargtypes[place - 1]), ', ' ORDER BY place) AS arguments
        FROM unnest(names) AS name
        JOIN pg_proc AS function ON function.oid = to_regprocedure(format('%s.%s(%s)', postgis, name, (
            SELECT string_agg(CASE WHEN type LIKE 'geo%' THEN postgis || '.' ELSE '' END || type, ', ' ORDER BY place)
            FROM unnest(types) WITH ORDINALITY AS parameter (type, place))))
        CROSS JOIN unnest(types) WITH ORDINALITY AS parameter (type, place)
        CROSS JOIN LATERAL (VALUES (
            CASE WHEN place = 1 AND type = 'geometry' THEN 'text' WHEN type LIKE 'geo%' THEN 'varchar' ELSE type END,
            CASE WHEN keeps_defaults
                 THEN 'DEFAULT ' || (string_to_array(pg_get_expr(proargdefaults, 0), ', '))[place - pronargs + pronargdefaults] END
        )) AS own (own_type, own_default)
        GROUP BY name, function.oid
    LOOP
        -- Not STRICT, since ST_Collect and others answer for NULL. The body is a string, because a parsed
        -- one depends on casts that pg_upgrade restores only after it.
        EXECUTE format('CREATE OR REPLACE FUNCTION %s.%s(%s) RETURNS %s LANGUAGE sql IMMUTABLE PARALLEL SAFE AS %L',
                       home, original.name, original.parameters, original.result,
                       format('SELECT %s.%s(%s)', postgis, original.name, original.arguments));
        EXECUTE format('COMMENT ON FUNCTION %s.%s(%s) IS %L', home, original.name, original.own_types,
                       format('forwards a call with untyped shapes to %s', original.target));
    END LOOP;
    PERFORM set_config('search_path', path, true);
END
$forward$;

-- Constructions

CALL atoll_forward('{geometry}'::pg_catalog.text[], '{ST_CollectionExtract}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, int4}'::pg_catalog.text[], '{ST_CollectionExtract}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, text}'::pg_catalog.text[], '{ST_MakeValid}'::pg_catalog.text[], false);


-- Tracks

CALL atoll_forward('{geometry}'::pg_catalog.text[], '{ST_IsSimple, ST_IsValidTrajectory}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, float8, float8}'::pg_catalog.text[], '{ST_AddMeasure, ST_LocateAlong}'::pg_catalog.text[], true);
CALL atoll_forward('{geometry, float8, float8, float8}'::pg_catalog.text[], '{ST_LocateBetween}'::pg_catalog.text[], true);
CALL atoll_forward('{geometry, geometry}'::pg_catalog.text[], '{ST_ClosestPointOfApproach, ST_DistanceCPA, ST_InterpolatePoint}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, geometry, float8}'::pg_catalog.text[], '{ST_CPAWithin}'::pg_catalog.text[], false);


-- Web maps

CALL atoll_forward('{geometry, int4}'::pg_catalog.text[], '{ST_AsEncodedPolyline}'::pg_catalog.text[], true);

DROP PROCEDURE atoll_forward(pg_catalog.text[], pg_catalog.text[], pg_catalog.bool);
