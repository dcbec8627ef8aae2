-- Ordering by ST_Distance, and the types of an index's further keys.

CREATE FUNCTION geodetic_spheroid_distance(a geodetic, b geodetic) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_distance_on_spheroid' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION geodetic_spheroid_distance(geodetic, geodetic) IS 'the least distance in metres on the spheroid';

CREATE OPERATOR <~> (
  LEFTARG = geodetic, RIGHTARG = geodetic, FUNCTION = geodetic_spheroid_distance, COMMUTATOR = <~>
);
COMMENT ON OPERATOR <~> (geodetic, geodetic) IS 'metres on the spheroid to';
ALTER OPERATOR FAMILY geodetic_ops USING atoll ADD OPERATOR 16 <~> (geodetic, geodetic) FOR ORDER BY pg_catalog.float_ops;
ALTER FUNCTION ST_Distance(geodetic, geodetic, boolean) SUPPORT atoll_planner_support;

-- As in a B-tree, the types of one family can be compared with each other.
DO $install$
DECLARE
  home pg_catalog.text := pg_catalog.quote_ident(pg_catalog.current_schema());
  path pg_catalog.text := pg_catalog.current_setting('search_path');
  family record;
  kind text;
BEGIN
  SET LOCAL search_path = pg_catalog, pg_temp;
  FOR family IN
    SELECT * FROM (VALUES ('integer_ops', '{int2, int4, int8}'::text[]), ('float_ops', '{float4, float8}'),
                          ('datetime_ops', '{date, timestamp, timestamptz}')) AS families (name, kinds)
  LOOP
    EXECUTE format('CREATE OPERATOR FAMILY %s.%s USING atoll', home, family.name);
    FOREACH kind IN ARRAY family.kinds LOOP
      EXECUTE format('CREATE OPERATOR CLASS %1$s.%2$s_ops DEFAULT FOR TYPE %2$s USING atoll FAMILY %1$s.%3$s AS %4$s',
        home, kind, family.name,
        (SELECT string_agg(format('OPERATOR %s %s (%s, %s)', strategy, operator, kind, other), ', ')
         FROM unnest(family.kinds) AS other, unnest('{<, <=, =, >=, >}'::text[]) WITH ORDINALITY AS o (operator, strategy)));
      EXECUTE format('COMMENT ON OPERATOR CLASS %s.%s_ops USING atoll IS %L', home, kind, 'a further key of an atoll index');
    END LOOP;
  END LOOP;
  PERFORM set_config('search_path', path, true);
END
$install$;
