
-- LEAKPROOF lets the server run a function on rows that a policy or a security barrier hides. It promises that no
-- error, warning or other effect depends on the arguments. Like texteq, these can fail only for lack of memory or on
-- damaged storage. What they count and cache is not shown: see src/pg/query/tally.rs.

-- It compares the boxes in two headers.
ALTER FUNCTION geodetic_boxes_overlap(geodetic, geodetic) LEAKPROOF;

-- Each has an answer for any two values: invalid, EMPTY, of any kind, size or SRID. Input has refused all else.
ALTER FUNCTION ST_Intersects(geodetic, geodetic) LEAKPROOF;
ALTER FUNCTION ST_Disjoint(geodetic, geodetic) LEAKPROOF;
ALTER FUNCTION ST_Covers(geodetic, geodetic) LEAKPROOF;
ALTER FUNCTION ST_CoveredBy(geodetic, geodetic) LEAKPROOF;
ALTER FUNCTION ST_Contains(geodetic, geodetic) LEAKPROOF;
ALTER FUNCTION ST_Within(geodetic, geodetic) LEAKPROOF;
ALTER FUNCTION ST_ContainsProperly(geodetic, geodetic) LEAKPROOF;
ALTER FUNCTION geodetic_within_properly(geodetic, geodetic) LEAKPROOF;
ALTER FUNCTION ST_Touches(geodetic, geodetic) LEAKPROOF;
ALTER FUNCTION ST_Equals(geodetic, geodetic) LEAKPROOF;
ALTER FUNCTION ST_Overlaps(geodetic, geodetic) LEAKPROOF;
ALTER FUNCTION ST_Crosses(geodetic, geodetic) LEAKPROOF;

-- Any two values have a distance, antipodes too, or NULL if one is EMPTY. With a support function, planning loads the
-- library in time for it to see that the query is under row security.
ALTER FUNCTION ST_Distance(geodetic, geodetic, boolean) LEAKPROOF;
ALTER FUNCTION geodetic_sphere_distance(geodetic, geodetic) LEAKPROOF SUPPORT atoll_planner_support;
ALTER FUNCTION geodetic_spheroid_distance(geodetic, geodetic) LEAKPROOF SUPPORT atoll_planner_support;

-- ST_DWithin and its like raise an error for a bad third argument, so they are not leakproof. On guarded rows the planner
-- splits them in two. One part checks that argument, and sees no shape. The other gives NULL where the check would fail,
-- and is otherwise one of the functions above. It is STABLE so that no foreign server is sent it, which may not have it.

CREATE FUNCTION atoll_checked_distance(float8) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_checked_distance' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION atoll_checked_distance(float8) IS 'the number, or an error if it is no distance';

CREATE FUNCTION atoll_checked_pattern(text) RETURNS text
  AS 'MODULE_PATHNAME', 'atoll_checked_pattern' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION atoll_checked_pattern(text) IS 'the text, or an error if it is no DE-9IM pattern';

CREATE FUNCTION atoll_checked_mask(text) RETURNS text
  AS 'MODULE_PATHNAME', 'atoll_checked_mask' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION atoll_checked_mask(text) IS 'the text, or an error if it is no mask of relations';

CREATE FUNCTION atoll_leakproof_dwithin(geodetic, geodetic, float8, boolean) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_leakproof_dwithin' LANGUAGE C STABLE STRICT PARALLEL SAFE LEAKPROOF
  SUPPORT atoll_planner_support COST 100;
COMMENT ON FUNCTION atoll_leakproof_dwithin(geodetic, geodetic, float8, boolean) IS
  'ST_DWithin, but NULL for a bad distance';

CREATE FUNCTION atoll_leakproof_degrees(geodetic, geodetic, float8) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_leakproof_degrees' LANGUAGE C STABLE STRICT PARALLEL SAFE LEAKPROOF
  SUPPORT atoll_planner_support COST 100;
COMMENT ON FUNCTION atoll_leakproof_degrees(geodetic, geodetic, float8) IS
  'geodetic_within_degrees, but NULL for a bad distance';

CREATE FUNCTION atoll_leakproof_pattern(geodetic, geodetic, text) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_leakproof_pattern' LANGUAGE C STABLE STRICT PARALLEL SAFE LEAKPROOF
  SUPPORT atoll_planner_support COST 100;
COMMENT ON FUNCTION atoll_leakproof_pattern(geodetic, geodetic, text) IS
  'ST_Relate, but NULL for a bad pattern';

CREATE FUNCTION atoll_leakproof_mask(geodetic, geodetic, text) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_leakproof_mask' LANGUAGE C STABLE STRICT PARALLEL SAFE LEAKPROOF
  SUPPORT atoll_planner_support COST 100;
COMMENT ON FUNCTION atoll_leakproof_mask(geodetic, geodetic, text) IS
  'geodetic_relate, but NULL for a bad mask';
