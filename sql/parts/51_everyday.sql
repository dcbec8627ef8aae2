-- Lines, bearings, outlines, parts, bounds, grids, clusters and flat maps.

CREATE FUNCTION ST_LineLocatePoint(line geodetic, pt geodetic, use_spheroid boolean DEFAULT true) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_line_locate_point' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION ST_LineLocatePoint(geodetic, geodetic, boolean) IS 'the fraction of a line before its place nearest to a point';

CREATE FUNCTION ST_LineInterpolatePoint(line geodetic, fraction float8, use_spheroid boolean DEFAULT true) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_line_interpolate_point' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION ST_LineInterpolatePoint(geodetic, float8, boolean) IS 'the point at a fraction of a line';

CREATE FUNCTION ST_LineInterpolatePoints(line geodetic, fraction float8, repeat boolean DEFAULT true) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_line_interpolate_points' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION ST_LineInterpolatePoints(geodetic, float8, boolean) IS 'the points at each multiple of a fraction of a line';

CREATE FUNCTION ST_LineSubstring(line geodetic, startfraction float8, endfraction float8) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_line_substring' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION ST_LineSubstring(geodetic, float8, float8) IS 'the part of a line between two fractions';

CREATE FUNCTION ST_Segmentize(geog geodetic, max_segment_length float8) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_segmentize' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION ST_Segmentize(geodetic, float8) IS 'the shape with no edge longer than so many metres';

CREATE FUNCTION ST_LineMerge(g geodetic, directed boolean DEFAULT false) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_line_merge' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION ST_LineMerge(geodetic, boolean) IS 'lines joined wherever exactly two meet';

CREATE FUNCTION ST_Azimuth(geog1 geodetic, geog2 geodetic) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_azimuth' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION ST_Azimuth(geodetic, geodetic) IS 'the bearing from one point to another, in radians clockwise from north';

CREATE FUNCTION ST_Project(geog geodetic, distance float8, azimuth float8) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_project' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION ST_Project(geodetic, float8, float8) IS 'the point so many metres away at a bearing';

CREATE FUNCTION ST_ShortestLine(geom1 geodetic, geom2 geodetic, use_spheroid boolean DEFAULT true) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_shortest_line' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION ST_ShortestLine(geodetic, geodetic, boolean) IS 'the line between the nearest points of two shapes';

CREATE FUNCTION ST_MaxDistance(geom1 geodetic, geom2 geodetic) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_max_distance' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION ST_MaxDistance(geodetic, geodetic) IS 'the greatest distance in metres';

CREATE FUNCTION ST_HausdorffDistance(geom1 geodetic, geom2 geodetic) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_hausdorff_distance' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION ST_HausdorffDistance(geodetic, geodetic) IS 'how many metres a vertex of either shape can be from the other''s edges';

CREATE FUNCTION ST_HausdorffDistance(geom1 geodetic, geom2 geodetic, densifyfrac float8) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_hausdorff_distance' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION ST_HausdorffDistance(geodetic, geodetic, float8) IS 'the same, with vertices at this fraction of each edge';

CREATE FUNCTION ST_Simplify(g geodetic, tolerance float8) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_simplify' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION ST_Simplify(geodetic, float8) IS 'the shape with fewer vertices, within so many metres, and valid if it was';

CREATE FUNCTION ST_ConvexHull(g geodetic) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_convex_hull' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION ST_ConvexHull(geodetic) IS 'the least convex shape around it';

CREATE FUNCTION ST_PointOnSurface(g geodetic) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_point_on_surface' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION ST_PointOnSurface(geodetic) IS 'a point that lies in the shape';

CREATE FUNCTION ST_Boundary(g geodetic) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_boundary' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION ST_Boundary(geodetic) IS 'a polygon''s rings as lines, or a line''s ends';

CREATE FUNCTION ST_Reverse(g geodetic) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_reverse' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION ST_Reverse(geodetic) IS 'the same points, with each path run backward';

CREATE FUNCTION ST_SnapToGrid(g geodetic, size float8) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_snap_to_grid' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION ST_SnapToGrid(geodetic, float8) IS 'the shape with its vertices rounded to multiples of so many degrees';

CREATE FUNCTION ST_DumpPoints(g geodetic, OUT path integer[], OUT geom geodetic) RETURNS SETOF record
  AS 'MODULE_PATHNAME', 'atoll_dump_points' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION ST_DumpPoints(geodetic) IS 'each vertex, with where it is';

CREATE FUNCTION ST_DumpRings(g geodetic, OUT path integer[], OUT geom geodetic) RETURNS SETOF record
  AS 'MODULE_PATHNAME', 'atoll_dump_rings' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION ST_DumpRings(geodetic) IS 'each ring of a polygon as a polygon, the shell as number 0';

CREATE FUNCTION ST_StartPoint(g geodetic) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_start_point' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION ST_StartPoint(geodetic) IS 'the first vertex';

CREATE FUNCTION ST_EndPoint(g geodetic) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_end_point' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION ST_EndPoint(geodetic) IS 'the last vertex of a line';

CREATE FUNCTION ST_Dimension(g geodetic) RETURNS integer
  AS 'MODULE_PATHNAME', 'atoll_dimension' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION ST_Dimension(geodetic) IS '0 for points, 1 for lines and 2 for polygons';

CREATE FUNCTION GeometryType(g geodetic) RETURNS text
  AS 'MODULE_PATHNAME', 'atoll_kind_in_capitals' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION GeometryType(geodetic) IS 'the kind, as in MULTIPOLYGON';

CREATE FUNCTION ST_IsClosed(g geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_is_closed' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION ST_IsClosed(geodetic) IS 'whether each line ends where it starts';

CREATE FUNCTION ST_IsRing(g geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_is_ring' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION ST_IsRing(geodetic) IS 'whether a line is closed and meets itself nowhere else';

CREATE FUNCTION ST_IsCollection(g geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_is_collection' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION ST_IsCollection(geodetic) IS 'whether it is a multi-kind or a collection';

CREATE TYPE geodetic_sides AS (west float8, south float8, east float8, north float8);
COMMENT ON TYPE geodetic_sides IS 'a box in degrees, whose west is the greater across the 180th meridian';

CREATE FUNCTION geodetic_bounds(g geodetic) RETURNS geodetic_sides
  AS 'MODULE_PATHNAME', 'atoll_bounds' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_bounds(geodetic) IS 'the tightest box in degrees';

CREATE FUNCTION geodetic_extend(internal, geodetic) RETURNS internal
  AS 'MODULE_PATHNAME', 'atoll_extend' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_extend(internal, geodetic) IS 'adds a row to the aggregate geodetic_extent';

CREATE FUNCTION geodetic_finish_extent(internal) RETURNS geodetic_sides
  AS 'MODULE_PATHNAME', 'atoll_finish_extent' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_finish_extent(internal) IS 'finishes the aggregate geodetic_extent';

CREATE AGGREGATE geodetic_extent(geodetic) (
  SFUNC = geodetic_extend, STYPE = internal, FINALFUNC = geodetic_finish_extent, PARALLEL = SAFE
);
COMMENT ON AGGREGATE geodetic_extent(geodetic) IS 'the tightest box in degrees around all rows';

CREATE FUNCTION ST_GeoHash(geog geodetic, maxchars integer DEFAULT 0) RETURNS text
  AS 'MODULE_PATHNAME', 'atoll_geohash' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION ST_GeoHash(geodetic, integer) IS 'the geohash of that length, or the longest that holds the shape';

CREATE FUNCTION geodetic_from_geohash(geohash text, maxchars integer DEFAULT -1) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_geohash' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_from_geohash(text, integer) IS 'a geohash''s cell';

CREATE FUNCTION geodetic_tile(z integer, x integer, y integer) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_tile' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_tile(integer, integer, integer) IS 'the ground that a web map''s tile shows';

CREATE FUNCTION ST_ClusterDBSCAN(g geodetic, eps float8, minpoints integer) RETURNS integer
  AS 'MODULE_PATHNAME', 'atoll_cluster' LANGUAGE C WINDOW IMMUTABLE PARALLEL SAFE COST 500;
COMMENT ON FUNCTION ST_ClusterDBSCAN(geodetic, float8, integer) IS 'the number of the cluster that a row is in, with neighbours within so many metres';

CREATE FUNCTION geodetic_flat_geojson(g geodetic, metres float8 DEFAULT 10) RETURNS text
  AS 'MODULE_PATHNAME', 'atoll_flat_geojson' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION geodetic_flat_geojson(geodetic, float8) IS 'GeoJSON as a flat map must draw it';

CREATE FUNCTION geodetic_flat_wkb(g geodetic, metres float8 DEFAULT 10) RETURNS bytea
  AS 'MODULE_PATHNAME', 'atoll_flat_wkb' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION geodetic_flat_wkb(geodetic, float8) IS 'WKB as a flat map must draw it';

CREATE FUNCTION geodetic_as_feature(r record, geom_column text DEFAULT '', maxdecimaldigits integer DEFAULT 9, pretty_bool boolean DEFAULT false) RETURNS text
  AS 'MODULE_PATHNAME', 'atoll_as_feature' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION geodetic_as_feature(record, text, integer, boolean) IS 'a row as a GeoJSON Feature';

CREATE FUNCTION geodetic_input_error(input text) RETURNS text
  AS 'MODULE_PATHNAME', 'atoll_input_error' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_input_error(text) IS 'why a text is no geodetic value, or NULL if it is one';
