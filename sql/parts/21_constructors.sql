
-- Constructors.

CREATE FUNCTION geodetic_point(lon float8, lat float8) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_point' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_point(float8, float8) IS 'the point at a longitude and latitude';

CREATE FUNCTION geodetic_circle(center geodetic, metres float8, segments integer DEFAULT 64)
  RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_circle' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 2000;
COMMENT ON FUNCTION geodetic_circle(geodetic, float8, integer) IS
  'a regular polygon with its vertices at a distance from a point';

CREATE FUNCTION geodetic_box(west float8, south float8, east float8, north float8) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_box' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION geodetic_box(float8, float8, float8, float8) IS
  'a map viewport, whose sides follow meridians and parallels';

CREATE FUNCTION ST_MakePolygon(shell geodetic) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_make_polygon' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION ST_MakePolygon(geodetic) IS 'the polygon within a closed line';

CREATE FUNCTION ST_MakePolygon(shell geodetic, holes geodetic[]) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_make_polygon' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION ST_MakePolygon(geodetic, geodetic[]) IS
  'the polygon within a closed line and outside others';

CREATE FUNCTION ST_MakeLine(geom1 geodetic, geom2 geodetic) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_make_line' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION ST_MakeLine(geodetic, geodetic) IS 'the line through two points or lines';

CREATE FUNCTION ST_MakeLine(parts geodetic[]) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_make_line_of_array' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION ST_MakeLine(geodetic[]) IS 'the line through points and lines';

CREATE FUNCTION ST_Collect(geom1 geodetic, geom2 geodetic) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_collect' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 50;
COMMENT ON FUNCTION ST_Collect(geodetic, geodetic) IS 'two values as one multi-kind or collection';

CREATE FUNCTION ST_Collect(members geodetic[]) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_collect_array' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION ST_Collect(geodetic[]) IS 'values as one multi-kind or collection';

CREATE FUNCTION geodetic_gather(internal, geodetic) RETURNS internal
  AS 'MODULE_PATHNAME', 'atoll_gather' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 10;
COMMENT ON FUNCTION geodetic_gather(internal, geodetic) IS
  'adds a value to the aggregate ST_Collect or ST_MakeLine';

CREATE FUNCTION geodetic_finish_collect(internal) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_finish_collect' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION geodetic_finish_collect(internal) IS 'finishes the aggregate ST_Collect';

CREATE AGGREGATE ST_Collect(geodetic) (
  SFUNC = geodetic_gather, STYPE = internal, FINALFUNC = geodetic_finish_collect, PARALLEL = SAFE
);
COMMENT ON AGGREGATE ST_Collect(geodetic) IS 'values as one multi-kind or collection';

CREATE FUNCTION geodetic_finish_line(internal) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_finish_line' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION geodetic_finish_line(internal) IS 'finishes the aggregate ST_MakeLine';

CREATE AGGREGATE ST_MakeLine(geodetic) (
  SFUNC = geodetic_gather, STYPE = internal, FINALFUNC = geodetic_finish_line, PARALLEL = SAFE
);
COMMENT ON AGGREGATE ST_MakeLine(geodetic) IS 'the line through points and lines';

CREATE FUNCTION ST_Multi(g geodetic) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_multi' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION ST_Multi(geodetic) IS 'a point, line or polygon as a multi-kind';

CREATE FUNCTION ST_Force2D(g geodetic) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_force_2d' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION ST_Force2D(geodetic) IS 'the value without Z and M';

CREATE FUNCTION ST_SetSRID(geog geodetic, srid integer) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_set_srid' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION ST_SetSRID(geodetic, integer) IS 'the same coordinates under another SRID';
