
-- Distances.

CREATE FUNCTION ST_Distance(
  geog1 geodetic, geog2 geodetic, use_spheroid boolean DEFAULT true
) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_distance' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  COST 200;
COMMENT ON FUNCTION ST_Distance(geodetic, geodetic, boolean) IS 'the least distance in metres';

CREATE FUNCTION ST_DWithin(
  geog1 geodetic, geog2 geodetic, tolerance float8, use_spheroid boolean DEFAULT true
) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_within_metres' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  SUPPORT atoll_planner_support COST 100;
COMMENT ON FUNCTION ST_DWithin(geodetic, geodetic, float8, boolean) IS
  'whether ST_Distance is at most so many metres';

CREATE FUNCTION ST_ClosestPoint(
  geog1 geodetic, geog2 geodetic, use_spheroid boolean DEFAULT true
) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_closest_point' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  COST 200;
COMMENT ON FUNCTION ST_ClosestPoint(geodetic, geodetic, boolean) IS
  'the point of the first shape that is nearest to the second';

CREATE FUNCTION geodetic_separation(a geodetic, b geodetic) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_separation' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  COST 100;
COMMENT ON FUNCTION geodetic_separation(geodetic, geodetic) IS
  'the least distance in degrees of arc';

CREATE FUNCTION geodetic_within_degrees(a geodetic, b geodetic, degrees float8) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_within_degrees' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  SUPPORT atoll_planner_support COST 100;
COMMENT ON FUNCTION geodetic_within_degrees(geodetic, geodetic, float8) IS
  'whether geodetic_separation is at most so many degrees';

CREATE FUNCTION geodetic_sphere_distance(a geodetic, b geodetic) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_distance_on_sphere' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  COST 100;
COMMENT ON FUNCTION geodetic_sphere_distance(geodetic, geodetic) IS
  'the least distance in metres on the sphere';

CREATE OPERATOR <-> (
  LEFTARG = geodetic, RIGHTARG = geodetic, FUNCTION = geodetic_sphere_distance, COMMUTATOR = <->
);
COMMENT ON OPERATOR <-> (geodetic, geodetic) IS 'metres on the sphere to';
