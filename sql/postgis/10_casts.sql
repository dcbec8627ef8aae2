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
