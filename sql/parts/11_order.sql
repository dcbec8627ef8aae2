
-- Equality, order and hash of values. For equal point sets see ST_Equals.

CREATE FUNCTION geodetic_eq(geodetic, geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_value_eq' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_eq(geodetic, geodetic) IS 'implements =';

CREATE OPERATOR = (
  LEFTARG = geodetic, RIGHTARG = geodetic, FUNCTION = geodetic_eq, COMMUTATOR = =, NEGATOR = <>,
  RESTRICT = eqsel, JOIN = eqjoinsel, HASHES, MERGES
);
COMMENT ON OPERATOR = (geodetic, geodetic) IS 'is the same value as';

CREATE FUNCTION geodetic_ne(geodetic, geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_value_ne' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_ne(geodetic, geodetic) IS 'implements <>';

CREATE OPERATOR <> (
  LEFTARG = geodetic, RIGHTARG = geodetic, FUNCTION = geodetic_ne, COMMUTATOR = <>, NEGATOR = =,
  RESTRICT = neqsel, JOIN = neqjoinsel
);
COMMENT ON OPERATOR <> (geodetic, geodetic) IS 'is another value than';

CREATE FUNCTION geodetic_lt(geodetic, geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_value_lt' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_lt(geodetic, geodetic) IS 'implements <';

CREATE OPERATOR < (
  LEFTARG = geodetic, RIGHTARG = geodetic, FUNCTION = geodetic_lt, COMMUTATOR = >, NEGATOR = >=,
  RESTRICT = scalarltsel, JOIN = scalarltjoinsel
);
COMMENT ON OPERATOR < (geodetic, geodetic) IS 'sorts before';

CREATE FUNCTION geodetic_le(geodetic, geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_value_le' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_le(geodetic, geodetic) IS 'implements <=';

CREATE OPERATOR <= (
  LEFTARG = geodetic, RIGHTARG = geodetic, FUNCTION = geodetic_le, COMMUTATOR = >=, NEGATOR = >,
  RESTRICT = scalarlesel, JOIN = scalarlejoinsel
);
COMMENT ON OPERATOR <= (geodetic, geodetic) IS 'does not sort after';

CREATE FUNCTION geodetic_gt(geodetic, geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_value_gt' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_gt(geodetic, geodetic) IS 'implements >';

CREATE OPERATOR > (
  LEFTARG = geodetic, RIGHTARG = geodetic, FUNCTION = geodetic_gt, COMMUTATOR = <, NEGATOR = <=,
  RESTRICT = scalargtsel, JOIN = scalargtjoinsel
);
COMMENT ON OPERATOR > (geodetic, geodetic) IS 'sorts after';

CREATE FUNCTION geodetic_ge(geodetic, geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_value_ge' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_ge(geodetic, geodetic) IS 'implements >=';

CREATE OPERATOR >= (
  LEFTARG = geodetic, RIGHTARG = geodetic, FUNCTION = geodetic_ge, COMMUTATOR = <=, NEGATOR = <,
  RESTRICT = scalargesel, JOIN = scalargejoinsel
);
COMMENT ON OPERATOR >= (geodetic, geodetic) IS 'does not sort before';

CREATE FUNCTION geodetic_cmp(geodetic, geodetic) RETURNS integer
  AS 'MODULE_PATHNAME', 'atoll_value_cmp' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_cmp(geodetic, geodetic) IS
  'orders values by their first vertex, along a space-filling curve';

CREATE FUNCTION geodetic_sort_support(internal) RETURNS void
  AS 'MODULE_PATHNAME', 'atoll_value_sort_support' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_sort_support(internal) IS 'lets a sort compare short keys first';

CREATE FUNCTION geodetic_hash(geodetic) RETURNS integer
  AS 'MODULE_PATHNAME', 'atoll_value_hash' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_hash(geodetic) IS 'hashes a value';

CREATE FUNCTION geodetic_hash_extended(geodetic, bigint) RETURNS bigint
  AS 'MODULE_PATHNAME', 'atoll_value_hash_extended' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_hash_extended(geodetic, bigint) IS 'hashes a value with a seed';

CREATE OPERATOR CLASS geodetic_ops DEFAULT FOR TYPE geodetic USING btree AS
  OPERATOR 1 <, OPERATOR 2 <=, OPERATOR 3 =, OPERATOR 4 >=, OPERATOR 5 >,
  FUNCTION 1 geodetic_cmp(geodetic, geodetic),
  FUNCTION 2 geodetic_sort_support(internal);
COMMENT ON OPERATOR CLASS geodetic_ops USING btree IS 'sorts geodetic values';
COMMENT ON OPERATOR FAMILY geodetic_ops USING btree IS 'sorts geodetic values';

CREATE OPERATOR CLASS geodetic_ops DEFAULT FOR TYPE geodetic USING hash AS
  OPERATOR 1 =,
  FUNCTION 1 geodetic_hash(geodetic),
  FUNCTION 2 geodetic_hash_extended(geodetic, bigint);
COMMENT ON OPERATOR CLASS geodetic_ops USING hash IS 'hashes geodetic values';
COMMENT ON OPERATOR FAMILY geodetic_ops USING hash IS 'hashes geodetic values';
