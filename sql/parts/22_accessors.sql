
-- Accessors and measures.

CREATE FUNCTION ST_X(g geodetic) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_x' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION ST_X(geodetic) IS 'the longitude of a point';

CREATE FUNCTION ST_Y(g geodetic) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_y' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION ST_Y(geodetic) IS 'the latitude of a point';

CREATE FUNCTION ST_Z(g geodetic) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_z' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION ST_Z(geodetic) IS 'the Z of a point';

CREATE FUNCTION ST_M(g geodetic) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_m' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION ST_M(geodetic) IS 'the M of a point';

CREATE FUNCTION ST_SRID(geog geodetic) RETURNS integer
  AS 'MODULE_PATHNAME', 'atoll_srid' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION ST_SRID(geodetic) IS 'the EPSG code that labels the value';

CREATE FUNCTION ST_GeometryType(g geodetic) RETURNS text
  AS 'MODULE_PATHNAME', 'atoll_geometry_type' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION ST_GeometryType(geodetic) IS 'the kind, such as ST_MultiPolygon';

CREATE FUNCTION ST_IsEmpty(g geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_is_empty' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION ST_IsEmpty(geodetic) IS 'whether the value has no vertex';

CREATE FUNCTION ST_NPoints(g geodetic) RETURNS integer
  AS 'MODULE_PATHNAME', 'atoll_npoints' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION ST_NPoints(geodetic) IS 'the number of vertices';

CREATE FUNCTION ST_NumGeometries(g geodetic) RETURNS integer
  AS 'MODULE_PATHNAME', 'atoll_num_geometries' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION ST_NumGeometries(geodetic) IS 'the number of members';

CREATE FUNCTION ST_GeometryN(g geodetic, n integer) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_geometry_n' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION ST_GeometryN(geodetic, integer) IS 'a member, counting from 1';

CREATE FUNCTION ST_ExteriorRing(g geodetic) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_exterior_ring' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION ST_ExteriorRing(geodetic) IS 'a polygon''s shell, as a line';

CREATE FUNCTION ST_NumInteriorRings(g geodetic) RETURNS integer
  AS 'MODULE_PATHNAME', 'atoll_num_interior_rings' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION ST_NumInteriorRings(geodetic) IS 'the number of a polygon''s holes';

CREATE FUNCTION ST_InteriorRingN(g geodetic, n integer) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_interior_ring_n' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION ST_InteriorRingN(geodetic, integer) IS
  'a polygon''s hole as a line, counting from 1';

CREATE FUNCTION ST_PointN(g geodetic, n integer) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_point_n' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION ST_PointN(geodetic, integer) IS
  'a line''s vertex, counting from 1, or back from -1';

CREATE FUNCTION ST_Dump(g geodetic) RETURNS TABLE (path integer[], geom geodetic)
  AS 'MODULE_PATHNAME', 'atoll_dump' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50 ROWS 10;
COMMENT ON FUNCTION ST_Dump(geodetic) IS
  'a row for each point, line and polygon, with its place among the members';

CREATE FUNCTION ST_Area(geog geodetic, use_spheroid boolean DEFAULT true) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_area' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION ST_Area(geodetic, boolean) IS 'the area of the polygons, in square metres';

CREATE FUNCTION ST_Length(geog geodetic, use_spheroid boolean DEFAULT true) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_length' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION ST_Length(geodetic, boolean) IS 'the length of the lines, in metres';

CREATE FUNCTION ST_Perimeter(geog geodetic, use_spheroid boolean DEFAULT true) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_perimeter' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION ST_Perimeter(geodetic, boolean) IS 'the length of the rings, in metres';

CREATE FUNCTION ST_Centroid(geog geodetic, use_spheroid boolean DEFAULT true) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_centroid' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION ST_Centroid(geodetic, boolean) IS 'the point above the centre of mass';
