-- Whether atoll takes an argument, and a harmless one in the place of any other.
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
  PERFORM set_config('search_path', path, true);
END
$install$;
