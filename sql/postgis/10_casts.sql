-- The three extensions may be in three schemas, known only now, so the statements are put together
-- with every name qualified. The bodies are bound when they are created, and the planner inlines them.
DO $install$
DECLARE
    home pg_catalog.text := pg_catalog.quote_ident(pg_catalog.current_schema());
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
END
$install$;
