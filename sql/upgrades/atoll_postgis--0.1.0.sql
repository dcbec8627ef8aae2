\echo Use "CREATE EXTENSION atoll_postgis" to load this file. \quit

-- The three extensions may be in three schemas, known only now, so the statements are put together
-- with every name qualified. The bodies are bound when they are created, and the planner inlines them.
DO $install$
DECLARE
    home pg_catalog.text := pg_catalog.quote_ident(pg_catalog.current_schema());
    atoll text;
    postgis text;
    conversion record;
    original record;
    signature text;
BEGIN
    SET LOCAL search_path = pg_catalog, pg_temp;
    atoll := extnamespace::regnamespace FROM pg_extension WHERE extname = 'atoll';
    postgis := extnamespace::regnamespace FROM pg_extension WHERE extname = 'postgis';

    -- In these texts, %1$s is atoll's schema and %2$s is PostGIS's. An implicit cast would make
    -- every overloaded call ambiguous.
    FOR conversion IN
        SELECT name, format(source, atoll, postgis) AS source, format(target, atoll, postgis) AS target,
               format(body, atoll, postgis) AS body, remark
        FROM (VALUES
            ('geodetic_from_geometry', '%2$s.geometry', '%1$s.geodetic', '%2$s.ST_AsEWKB(g)::%1$s.geodetic',
             'the same vertices, joined by great-circle arcs'),
            ('geodetic_from_geography', '%2$s.geography', '%1$s.geodetic', '%2$s.ST_AsEWKB(g::%2$s.geometry)::%1$s.geodetic',
             'the same shape as a geodetic'),
            ('geodetic_to_geometry', '%1$s.geodetic', '%2$s.geometry', '%2$s.ST_GeomFromEWKB(%1$s.ST_AsEWKB(g))',
             'the same vertices, joined by lines that are straight in longitude and latitude'),
            ('geodetic_to_geography', '%1$s.geodetic', '%2$s.geography', '%2$s.ST_GeomFromEWKB(%1$s.ST_AsEWKB(g))::%2$s.geography',
             'the same shape as a geography')
        ) AS conversions (name, source, target, body, remark)
    LOOP
        signature := format('%s.%s(g %s)', home, conversion.name, conversion.source);
        EXECUTE format('CREATE FUNCTION %s RETURNS %s IMMUTABLE STRICT PARALLEL SAFE RETURN %s',
                       signature, conversion.target, conversion.body);
        EXECUTE format('CREATE CAST (%s AS %s) WITH FUNCTION %s AS ASSIGNMENT',
                       conversion.source, conversion.target, signature);
        EXECUTE format('COMMENT ON FUNCTION %s IS %L', signature, conversion.remark);
        EXECUTE format('COMMENT ON CAST (%s AS %s) IS %L', conversion.source, conversion.target, conversion.remark);
    END LOOP;

    -- An untyped argument prefers a string type, so an overload on strings wins the calls that atoll
    -- made ambiguous, and forwards them. It must win no other call, nor tie for one. PostGIS casts
    -- geometry to text implicitly, but not to varchar: so only the first shape of a function on
    -- geometry is text, and ST_Contains(geom, 'POINT(' || … || ')') still has one best match.
    FOR original IN
        SELECT name, pg_get_function_result(function.oid) AS result,
               string_agg(concat_ws(' ', quote_ident(nullif(proargnames[place], '')), CASE
                   WHEN place = 1 AND type = 'geometry' THEN 'text'
                   WHEN type LIKE 'geo%' THEN 'varchar'
                   ELSE type END), ', ' ORDER BY place) AS parameters,
               string_agg(format('$%s::%s', place, proargtypes[place - 1]::regtype), ', ' ORDER BY place) AS arguments,
               function.oid::regprocedure AS target
        FROM (VALUES
            ('{geometry}', '{ST_AsEWKB, ST_Dump, ST_ExteriorRing, ST_Force2D, ST_GeometryType, ST_IsEmpty,
                             ST_IsValid, ST_IsValidReason, ST_M, ST_MakePolygon, ST_Multi, ST_NPoints,
                             ST_NumGeometries, ST_NumInteriorRings, ST_X, ST_Y, ST_Z}'),
            ('{geometry, int4}', '{ST_GeometryN, ST_InteriorRingN, ST_PointN}'),
            ('{geometry, text}', '{ST_AsEWKB}'),
            ('{geometry, geometry}', '{ST_ClosestPoint, ST_Collect, ST_Contains, ST_ContainsProperly, ST_Crosses,
                                       ST_Disjoint, ST_Equals, ST_MakeLine, ST_Overlaps, ST_Relate, ST_Touches,
                                       ST_Within}'),
            ('{geometry, geometry, text}', '{ST_Relate}'),
            ('{geometry, geometry[]}', '{ST_MakePolygon}'),
            ('{geography, bool}', '{ST_Area, ST_Centroid, ST_Length, ST_Perimeter}'),
            ('{geography, geography, bool}', '{ST_Distance}'),
            ('{geography, geography, float8, bool}', '{ST_DWithin}')
        ) AS overloaded (types, names)
        CROSS JOIN unnest(names::text[]) AS name
        JOIN pg_proc AS function ON function.oid = to_regprocedure(format('%s.%s(%s)', postgis, name, (
            SELECT string_agg(CASE WHEN type LIKE 'geo%' THEN postgis || '.' ELSE '' END || type, ', ' ORDER BY place)
            FROM unnest(types::text[]) WITH ORDINALITY AS parameter (type, place))))
        CROSS JOIN unnest(types::text[]) WITH ORDINALITY AS parameter (type, place)
        GROUP BY name, function.oid
    LOOP
        signature := format('%s.%s(%s)', home, original.name, original.parameters);
        -- Not STRICT, since ST_Collect and others answer for NULL.
        EXECUTE format('CREATE FUNCTION %s RETURNS %s IMMUTABLE PARALLEL SAFE BEGIN ATOMIC SELECT %s.%s(%s); END',
                       signature, original.result, postgis, original.name, original.arguments);
        EXECUTE format('COMMENT ON FUNCTION %s IS %L', signature,
                       format('forwards a call with untyped shapes to %s', original.target));
    END LOOP;
END
$install$;
