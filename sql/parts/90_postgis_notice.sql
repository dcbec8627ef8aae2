DO $$
BEGIN
    IF EXISTS (SELECT FROM pg_catalog.pg_extension WHERE extname OPERATOR(pg_catalog.=) 'postgis')
        -- The companion may be on its way already, by CASCADE.
        AND pg_catalog.current_query() OPERATOR(pg_catalog.!~*) 'atoll_postgis'
    THEN
        -- CREATE EXTENSION hides notices while its script runs.
        SET LOCAL client_min_messages = notice;
        RAISE NOTICE 'this database has PostGIS, whose function names atoll overloads'
            USING DETAIL = 'A call with only untyped shapes, such as ST_Contains($1, $2), is now ambiguous.',
                  HINT = 'Run CREATE EXTENSION atoll_postgis, which keeps the meaning of such calls and adds casts.';
    END IF;
END
$$;
