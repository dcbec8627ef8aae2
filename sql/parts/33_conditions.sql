
-- A test and a shape in one operand: how the planner hands the index a function that has no operator.

CREATE TYPE atoll_condition;

CREATE FUNCTION atoll_condition_in(cstring) RETURNS atoll_condition
  AS 'MODULE_PATHNAME', 'atoll_condition_in' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION atoll_condition_in(cstring) IS 'reads a test, a semicolon and a shape';

CREATE FUNCTION atoll_condition_out(atoll_condition) RETURNS cstring
  AS 'MODULE_PATHNAME', 'atoll_condition_out' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION atoll_condition_out(atoll_condition) IS
  'writes a test, a semicolon and a shape';

CREATE TYPE atoll_condition (
  INPUT = atoll_condition_in,
  OUTPUT = atoll_condition_out,
  INTERNALLENGTH = VARIABLE,
  ALIGNMENT = int4,
  STORAGE = external
);
COMMENT ON TYPE atoll_condition IS 'an index condition that the planner has made of a function call';

CREATE FUNCTION atoll_make_condition(shape geodetic, test text) RETURNS atoll_condition
  AS 'MODULE_PATHNAME', 'atoll_condition_of_test' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION atoll_make_condition(geodetic, text) IS
  'the index condition for a named relation';

CREATE FUNCTION atoll_make_condition(
  shape geodetic, test text, argument text
) RETURNS atoll_condition
  AS 'MODULE_PATHNAME', 'atoll_condition_of_test' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION atoll_make_condition(geodetic, text, text) IS
  'the index condition for a pattern or a mask';

CREATE FUNCTION atoll_make_condition(
  shape geodetic, metres float8, use_spheroid boolean
) RETURNS atoll_condition
  AS 'MODULE_PATHNAME', 'atoll_condition_of_metres' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION atoll_make_condition(geodetic, float8, boolean) IS
  'the index condition for a distance in metres';

CREATE FUNCTION atoll_make_condition(shape geodetic, degrees float8) RETURNS atoll_condition
  AS 'MODULE_PATHNAME', 'atoll_condition_of_degrees' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION atoll_make_condition(geodetic, float8) IS
  'the index condition for a distance in degrees';

CREATE FUNCTION atoll_meets_condition(geodetic, atoll_condition) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_meets_condition' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  COST 100;
COMMENT ON FUNCTION atoll_meets_condition(geodetic, atoll_condition) IS
  'whether a value meets an index condition';

CREATE OPERATOR @? (
  LEFTARG = geodetic, RIGHTARG = atoll_condition, FUNCTION = atoll_meets_condition,
  RESTRICT = atoll_restriction_selectivity, JOIN = atoll_join_selectivity
);
COMMENT ON OPERATOR @? (geodetic, atoll_condition) IS 'meets';
