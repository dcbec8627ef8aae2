
-- Seeing the pruning.

CREATE FUNCTION atoll_stats(
  OUT candidates bigint, OUT shrunk_circle bigint, OUT void_boxes bigint, OUT own_circle bigint,
  OUT subtree bigint, OUT exact bigint
) RETURNS record
  AS 'MODULE_PATHNAME', 'atoll_stats' LANGUAGE C VOLATILE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION atoll_stats() IS 'how many candidates each step has settled in this connection';

CREATE FUNCTION atoll_stats_reset() RETURNS void
  AS 'MODULE_PATHNAME', 'atoll_stats_reset' LANGUAGE C VOLATILE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION atoll_stats_reset() IS 'sets the counts of atoll_stats to zero';

CREATE FUNCTION atoll_cache_info(OUT shapes bigint, OUT bytes bigint) RETURNS record
  AS 'MODULE_PATHNAME', 'atoll_cache_info' LANGUAGE C VOLATILE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION atoll_cache_info() IS 'the prepared shapes that this connection keeps';

CREATE FUNCTION atoll_circles(
  shape geodetic
) RETURNS TABLE (center geodetic, radius float8, shrunk_radius float8, voids integer)
  AS 'MODULE_PATHNAME', 'atoll_circles' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  COST 10000 ROWS 12;
COMMENT ON FUNCTION atoll_circles(geodetic) IS
  'the interior circles of a shape, with radii in metres';
