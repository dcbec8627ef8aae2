-- Tracks: points and lines with time.

CREATE FUNCTION geodetic_point_z(lon float8, lat float8, z float8) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_point_z' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_point_z(float8, float8, float8) IS 'a point with a Z';

CREATE FUNCTION geodetic_point_m(lon float8, lat float8, m float8) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_point_m' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_point_m(float8, float8, float8) IS 'a point with an M';

CREATE FUNCTION geodetic_point_zm(lon float8, lat float8, z float8, m float8) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_point_zm' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_point_zm(float8, float8, float8, float8) IS 'a point with a Z and an M';

CREATE FUNCTION geodetic_extend_track(internal, geodetic, timestamptz) RETURNS internal
  AS 'MODULE_PATHNAME', 'atoll_extend_track' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_extend_track(internal, geodetic, timestamptz) IS 'adds a row to the aggregate geodetic_track';

CREATE FUNCTION geodetic_finish_track(internal) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_finish_track' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION geodetic_finish_track(internal) IS 'finishes the aggregate geodetic_track';

CREATE AGGREGATE geodetic_track(geodetic, timestamptz) (
  SFUNC = geodetic_extend_track, STYPE = internal, FINALFUNC = geodetic_finish_track, PARALLEL = SAFE
);
COMMENT ON AGGREGATE geodetic_track(geodetic, timestamptz) IS 'the line through points in order of time, with the epoch as M';

CREATE FUNCTION geodetic_clip(line geodetic, area geodetic, inside boolean DEFAULT true) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_clip' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 2000;
COMMENT ON FUNCTION geodetic_clip(geodetic, geodetic, boolean) IS 'the stretches of a line in an area, or outside it, in the order of travel';

CREATE FUNCTION ST_LocateAlong(geometry geodetic, measure float8, leftrightoffset float8 DEFAULT 0) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_locate_along' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION ST_LocateAlong(geodetic, float8, float8) IS 'the places that have this M';

CREATE FUNCTION ST_LocateBetween(geometry geodetic, frommeasure float8, tomeasure float8, leftrightoffset float8 DEFAULT 0) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_locate_between' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION ST_LocateBetween(geodetic, float8, float8, float8) IS 'the stretches whose M is in this range';

CREATE FUNCTION ST_InterpolatePoint(line geodetic, point geodetic) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_interpolate_point' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION ST_InterpolatePoint(geodetic, geodetic) IS 'the M of a line at its place nearest to a point';

CREATE FUNCTION ST_AddMeasure(line geodetic, measure_start float8, measure_end float8) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_add_measure' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION ST_AddMeasure(geodetic, float8, float8) IS 'the line with an M that grows evenly with distance';

CREATE FUNCTION ST_IsValidTrajectory(line geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_is_valid_trajectory' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION ST_IsValidTrajectory(geodetic) IS 'whether it is a line whose M rises at each vertex';

CREATE FUNCTION ST_ClosestPointOfApproach(track1 geodetic, track2 geodetic) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_time_of_approach' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION ST_ClosestPointOfApproach(geodetic, geodetic) IS 'the first M at which two tracks are nearest';

CREATE FUNCTION ST_DistanceCPA(track1 geodetic, track2 geodetic) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_distance_of_approach' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION ST_DistanceCPA(geodetic, geodetic) IS 'the least distance in metres between two tracks at the same M';

CREATE FUNCTION ST_CPAWithin(track1 geodetic, track2 geodetic, dist float8) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_approaches_within' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION ST_CPAWithin(geodetic, geodetic, float8) IS 'whether two tracks are ever within so many metres at the same M';

CREATE FUNCTION ST_IsSimple(g geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_is_simple' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION ST_IsSimple(geodetic) IS 'whether no point repeats, and no line or ring meets itself';
