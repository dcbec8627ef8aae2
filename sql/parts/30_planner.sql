
-- What the planner needs to know.

CREATE FUNCTION geodetic_analyze(internal) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_analyze' LANGUAGE C VOLATILE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_analyze(internal) IS 'gathers where the rows of a column lie';

ALTER TYPE geodetic SET (ANALYZE = geodetic_analyze);

CREATE FUNCTION atoll_restriction_selectivity(internal, oid, internal, integer) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_restriction_selectivity' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION atoll_restriction_selectivity(internal, oid, internal, integer) IS
  'estimates the share of rows that meet a condition';

CREATE FUNCTION atoll_join_selectivity(internal, oid, internal, smallint, internal) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_join_selectivity' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION atoll_join_selectivity(internal, oid, internal, smallint, internal) IS
  'estimates the share of pairs of rows that meet a condition';

CREATE FUNCTION atoll_planner_support(internal) RETURNS internal
  AS 'MODULE_PATHNAME', 'atoll_planner_support' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION atoll_planner_support(internal) IS
  'lets a function use the index and the estimates';
