\echo Use "ALTER EXTENSION atoll UPDATE" to load this file. \quit
-- Ordering by ST_Distance, and the types of an index's further keys.

CREATE FUNCTION geodetic_spheroid_distance(a geodetic, b geodetic) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_distance_on_spheroid' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION geodetic_spheroid_distance(geodetic, geodetic) IS 'the least distance in metres on the spheroid';

CREATE OPERATOR <~> (
  LEFTARG = geodetic, RIGHTARG = geodetic, FUNCTION = geodetic_spheroid_distance, COMMUTATOR = <~>
);
COMMENT ON OPERATOR <~> (geodetic, geodetic) IS 'metres on the spheroid to';
ALTER OPERATOR FAMILY geodetic_ops USING atoll ADD OPERATOR 16 <~> (geodetic, geodetic) FOR ORDER BY pg_catalog.float_ops;
ALTER FUNCTION ST_Distance(geodetic, geodetic, boolean) SUPPORT atoll_planner_support;

-- As in a B-tree, the types of one family can be compared with each other.
DO $install$
DECLARE
  home pg_catalog.text := pg_catalog.quote_ident(pg_catalog.current_schema());
  path pg_catalog.text := pg_catalog.current_setting('search_path');
  family record;
  kind text;
BEGIN
  SET LOCAL search_path = pg_catalog, pg_temp;
  FOR family IN
    SELECT * FROM (VALUES ('integer_ops', '{int2, int4, int8}'::text[]), ('float_ops', '{float4, float8}'),
                          ('datetime_ops', '{date, timestamp, timestamptz}')) AS families (name, kinds)
  LOOP
    EXECUTE format('CREATE OPERATOR FAMILY %s.%s USING atoll', home, family.name);
    FOREACH kind IN ARRAY family.kinds LOOP
      EXECUTE format('CREATE OPERATOR CLASS %1$s.%2$s_ops DEFAULT FOR TYPE %2$s USING atoll FAMILY %1$s.%3$s AS %4$s',
        home, kind, family.name,
        (SELECT string_agg(format('OPERATOR %s %s (%s, %s)', strategy, operator, kind, other), ', ')
         FROM unnest(family.kinds) AS other, unnest('{<, <=, =, >=, >}'::text[]) WITH ORDINALITY AS o (operator, strategy)));
      EXECUTE format('COMMENT ON OPERATOR CLASS %s.%s_ops USING atoll IS %L', home, kind, 'a further key of an atoll index');
    END LOOP;
  END LOOP;
  PERFORM set_config('search_path', path, true);
END
$install$;
-- Overlay, repair and buffers.

CREATE FUNCTION ST_Intersection(geom1 geodetic, geom2 geodetic) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_intersection' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION ST_Intersection(geodetic, geodetic) IS 'the points that both shapes have';

CREATE FUNCTION ST_Union(geom1 geodetic, geom2 geodetic) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_union' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION ST_Union(geodetic, geodetic) IS 'the points that either shape has';

CREATE FUNCTION ST_Difference(geom1 geodetic, geom2 geodetic) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_difference' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION ST_Difference(geodetic, geodetic) IS 'the points of the first shape that the second lacks';

CREATE FUNCTION ST_SymDifference(geom1 geodetic, geom2 geodetic) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_symmetric_difference' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION ST_SymDifference(geodetic, geodetic) IS 'the points that only one of the shapes has';

CREATE FUNCTION ST_Union(shapes geodetic[]) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_union_of_array' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION ST_Union(geodetic[]) IS 'the points that any of the shapes has';

CREATE FUNCTION geodetic_finish_union(internal) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_finish_union' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION geodetic_finish_union(internal) IS 'finishes the aggregate ST_Union';

CREATE AGGREGATE ST_Union(geodetic) (
  SFUNC = geodetic_gather, STYPE = internal, FINALFUNC = geodetic_finish_union, PARALLEL = SAFE
);
COMMENT ON AGGREGATE ST_Union(geodetic) IS 'the points that any of the rows has';

CREATE FUNCTION ST_UnaryUnion(g geodetic) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_unary_union' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION ST_UnaryUnion(geodetic) IS 'the union of a shape''s own parts';

CREATE FUNCTION ST_MakeValid(g geodetic) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_make_valid' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION ST_MakeValid(geodetic) IS 'the same points as a valid shape';

CREATE FUNCTION ST_Buffer(g geodetic, radius float8) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_buffer' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION ST_Buffer(geodetic, float8) IS 'the points within so many metres';

CREATE FUNCTION ST_Buffer(g geodetic, radius float8, quadsegs integer) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_buffer_with_segments' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION ST_Buffer(geodetic, float8, integer) IS 'the same, with so many segments to a quarter circle';

CREATE FUNCTION ST_Buffer(g geodetic, radius float8, options text) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_buffer_with_style' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION ST_Buffer(geodetic, float8, text) IS 'the same, in a style such as endcap=flat';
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
-- Some immutable functions gave wrong results in 0.1.0. What was stored from them may be stale.
DO $update$
DECLARE
  stale record;
BEGIN
  SET LOCAL search_path = pg_catalog, pg_temp;
  FOR stale IN
    WITH corrected AS (
      SELECT tableoid AS class, oid FROM pg_proc
      WHERE probin = '$libdir/atoll' AND substr(prosrc, 7) = ANY ('{distance, within_metres, closest_point, area, centroid,
        is_valid, is_valid_reason, touches, contains, within, contains_properly, within_properly, overlaps, crosses, relation,
        relate_mask, from_text, from_wkb, from_geojson, from_jsonb, as_ewkb, send}')
    ), changed AS (
      SELECT class, oid FROM corrected
      UNION ALL SELECT tableoid, oid FROM pg_operator WHERE oprcode::oid IN (SELECT oid FROM corrected)
    )
    SELECT DISTINCT
      CASE WHEN a.attgenerated <> '' THEN pg_describe_object('pg_class'::regclass, a.attrelid, a.attnum)
           WHEN c.relkind = 'p' THEN 'the partition key of ' || pg_describe_object(classid, objid, 0)
           ELSE pg_describe_object(classid, objid, 0) END AS object,
      CASE WHEN a.attgenerated <> '' THEN 'Compute it again: UPDATE the table, setting the column to DEFAULT.'
           WHEN c.relkind IN ('i', 'I') THEN 'Rebuild it with REINDEX.'
           WHEN c.relkind = 'p' THEN 'Move the rows to their partitions: UPDATE the table, setting the key''s columns to themselves.'
           ELSE 'Drop it and add it again, which checks the rows.' END AS remedy
    FROM pg_depend JOIN changed ON (refclassid, refobjid) = (changed.class, changed.oid)
    LEFT JOIN pg_class c ON (classid, objid) = (c.tableoid, c.oid)
    LEFT JOIN pg_attrdef d ON (classid, objid) = (d.tableoid, d.oid)
    LEFT JOIN pg_attribute a ON (a.attrelid, a.attnum) IN ((d.adrelid, d.adnum), (c.oid, objsubid::int2))
    WHERE c.relkind IN ('i', 'I', 'p') OR classid = 'pg_constraint'::regclass OR a.attgenerated <> ''
    ORDER BY 1
  LOOP
    RAISE WARNING '% depends on a function whose results this update corrects', stale.object USING HINT = stale.remedy;
  END LOOP;

  IF EXISTS (SELECT FROM pg_extension WHERE extname = 'atoll_postgis' AND extversion = '0.1.0') THEN
    -- ALTER EXTENSION hides notices while its script runs.
    SET LOCAL client_min_messages = notice;
    RAISE NOTICE 'atoll now overloads more of PostGIS''s function names'
      USING DETAIL = 'Until the companion is updated too, a call such as ST_Union($1, $2) is ambiguous.',
            HINT = 'Run ALTER EXTENSION atoll_postgis UPDATE.';
  END IF;
END
$update$;
