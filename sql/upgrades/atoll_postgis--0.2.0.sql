\echo Use "CREATE EXTENSION atoll_postgis" to load this file. \quit
-- The three extensions may be in three schemas, known only now, so the statements are put together
-- with every name qualified. In an update, the functions replace those of 0.1.0 and the casts stay.
DO $install$
DECLARE
    home pg_catalog.text := pg_catalog.quote_ident(pg_catalog.current_schema());
    path pg_catalog.text := pg_catalog.current_setting('search_path');
    atoll text;
    postgis text;
    conversion record;
    signature text;
BEGIN
    SET LOCAL search_path = pg_catalog, pg_temp;
    atoll := extnamespace::regnamespace FROM pg_extension WHERE extname = 'atoll';
    postgis := extnamespace::regnamespace FROM pg_extension WHERE extname = 'postgis';

    -- In these texts, %1$s is atoll's schema and %2$s is PostGIS's. An implicit cast would make
    -- every overloaded call ambiguous.
    FOR conversion IN
        SELECT name, format(source, atoll, postgis) AS source, format(target, atoll, postgis) AS target,
               symbol, remark
        FROM (VALUES
            ('geodetic_from_geometry', '%2$s.geometry', '%1$s.geodetic', 'atoll_from_postgis',
             'the same vertices, joined by great-circle arcs'),
            ('geodetic_from_geography', '%2$s.geography', '%1$s.geodetic', 'atoll_from_postgis',
             'the same shape as a geodetic'),
            ('geodetic_to_geometry', '%1$s.geodetic', '%2$s.geometry', 'atoll_to_postgis',
             'the same vertices, joined by lines that are straight in longitude and latitude'),
            ('geodetic_to_geography', '%1$s.geodetic', '%2$s.geography', 'atoll_to_postgis',
             'the same shape as a geography')
        ) AS conversions (name, source, target, symbol, remark)
    LOOP
        signature := format('%s.%s(g %s)', home, conversion.name, conversion.source);
        EXECUTE format('CREATE OR REPLACE FUNCTION %s RETURNS %s AS %L, %L LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50',
                       signature, conversion.target, '$libdir/atoll', conversion.symbol);
        IF NOT EXISTS (SELECT FROM pg_cast WHERE castfunc = to_regprocedure(format('%s.%s(%s)', home, conversion.name, conversion.source))) THEN
            EXECUTE format('CREATE CAST (%s AS %s) WITH FUNCTION %s AS ASSIGNMENT', conversion.source, conversion.target, signature);
        END IF;
        EXECUTE format('COMMENT ON FUNCTION %s IS %L', signature, conversion.remark);
        EXECUTE format('COMMENT ON CAST (%s AS %s) IS %L', conversion.source, conversion.target, conversion.remark);
    END LOOP;
    PERFORM set_config('search_path', path, true);
END
$install$;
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
CALL atoll_forward('{geometry}'::pg_catalog.text[], '{ST_AsEWKB, ST_Dump, ST_ExteriorRing, ST_Force2D, ST_GeometryType, ST_IsEmpty,
    ST_IsValid, ST_IsValidReason, ST_M, ST_MakePolygon, ST_Multi, ST_NPoints, ST_NumGeometries, ST_NumInteriorRings,
    ST_X, ST_Y, ST_Z}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, int4}'::pg_catalog.text[], '{ST_GeometryN, ST_InteriorRingN, ST_PointN}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, text}'::pg_catalog.text[], '{ST_AsEWKB}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, geometry}'::pg_catalog.text[], '{ST_ClosestPoint, ST_Collect, ST_Contains, ST_ContainsProperly, ST_Crosses,
    ST_Disjoint, ST_Equals, ST_MakeLine, ST_Overlaps, ST_Relate, ST_Touches, ST_Within}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, geometry, text}'::pg_catalog.text[], '{ST_Relate}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, geometry[]}'::pg_catalog.text[], '{ST_MakePolygon}'::pg_catalog.text[], false);
CALL atoll_forward('{geography, bool}'::pg_catalog.text[], '{ST_Area, ST_Centroid, ST_Length, ST_Perimeter}'::pg_catalog.text[], false);
CALL atoll_forward('{geography, geography, bool}'::pg_catalog.text[], '{ST_Distance}'::pg_catalog.text[], false);
CALL atoll_forward('{geography, geography, float8, bool}'::pg_catalog.text[], '{ST_DWithin}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry}'::pg_catalog.text[], '{ST_MakeValid}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, float8}'::pg_catalog.text[], '{ST_UnaryUnion}'::pg_catalog.text[], true);
CALL atoll_forward('{geometry, geometry}'::pg_catalog.text[], '{ST_Union}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, geometry, float8}'::pg_catalog.text[], '{ST_Difference, ST_SymDifference}'::pg_catalog.text[], true);
CALL atoll_forward('{geometry}'::pg_catalog.text[], '{GeometryType, ST_Boundary, ST_ConvexHull, ST_Dimension, ST_DumpPoints, ST_DumpRings, ST_EndPoint,
  ST_IsClosed, ST_IsCollection, ST_IsRing, ST_LineMerge, ST_PointOnSurface, ST_Reverse, ST_StartPoint}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, bool}'::pg_catalog.text[], '{ST_LineMerge}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, float8}'::pg_catalog.text[], '{ST_LineInterpolatePoint, ST_Simplify, ST_SnapToGrid}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, float8, bool}'::pg_catalog.text[], '{ST_LineInterpolatePoints}'::pg_catalog.text[], true);
CALL atoll_forward('{geometry, float8, float8}'::pg_catalog.text[], '{ST_LineSubstring}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, geometry}'::pg_catalog.text[], '{ST_HausdorffDistance, ST_LineLocatePoint, ST_MaxDistance, ST_ShortestLine}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, geometry, float8}'::pg_catalog.text[], '{ST_HausdorffDistance}'::pg_catalog.text[], false);
CALL atoll_forward('{geography, float8, float8}'::pg_catalog.text[], '{ST_Project}'::pg_catalog.text[], false);
-- What atoll.accelerate puts into a plan, so that an argument which atoll refuses gets PostGIS's answer.
DO $install$
DECLARE
  home pg_catalog.text := pg_catalog.quote_ident(pg_catalog.current_schema());
  path pg_catalog.text := pg_catalog.current_setting('search_path');
  atoll text;
  postgis text;
  helper record;
BEGIN
  SET LOCAL search_path = pg_catalog, pg_temp;
  atoll := extnamespace::regnamespace FROM pg_extension WHERE extname = 'atoll';
  postgis := extnamespace::regnamespace FROM pg_extension WHERE extname = 'postgis';
  FOR helper IN
    SELECT format('%s.%s(%s)', home, name, argument) AS signature, result, symbol, remark
    FROM (VALUES
      ('atoll_accepts', postgis || '.geography', 'boolean', 'atoll_accepts_shape', 'whether the shape can be cast to geodetic'),
      ('atoll_accepts', 'float8', 'boolean', 'atoll_accepts_metres', 'whether the number is a distance'),
      ('atoll_or_globe', postgis || '.geography', atoll || '.geodetic', 'atoll_or_globe', 'the shape as a geodetic, or else the globe'),
      ('atoll_or_zero', 'float8', 'float8', 'atoll_or_zero', 'the distance, or else zero')
    ) AS helpers (name, argument, result, symbol, remark)
  LOOP
    EXECUTE format('CREATE FUNCTION %s RETURNS %s AS %L, %L LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE',
      helper.signature, helper.result, '$libdir/atoll', helper.symbol);
    EXECUTE format('COMMENT ON FUNCTION %s IS %L', helper.signature, helper.remark);
  END LOOP;
  EXECUTE format('ALTER FUNCTION %s.geodetic_from_geography(%s.geography) SUPPORT %s.atoll_planner_support', home, postgis, atoll);
  PERFORM set_config('search_path', path, true);
END
$install$;
DROP PROCEDURE atoll_forward(pg_catalog.text[], pg_catalog.text[], pg_catalog.bool);
