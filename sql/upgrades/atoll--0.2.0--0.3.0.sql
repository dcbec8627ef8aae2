\echo Use "ALTER EXTENSION atoll UPDATE" to load this file. \quit

-- Privileges



-- The index



-- Keys of the index

-- Keys that are served for = alone. The class for enums is declared for any type, so that a type
-- with no class of its own comes to the index, which refuses it and names the types that it takes.
CREATE OPERATOR CLASS uuid_ops DEFAULT FOR TYPE pg_catalog.uuid USING atoll AS
    OPERATOR 3 pg_catalog.= (pg_catalog.uuid, pg_catalog.uuid);
COMMENT ON OPERATOR CLASS uuid_ops USING atoll IS 'a further key of an atoll index';

CREATE OPERATOR CLASS text_ops DEFAULT FOR TYPE pg_catalog.text USING atoll AS
    OPERATOR 3 pg_catalog.= (pg_catalog.text, pg_catalog.text);
COMMENT ON OPERATOR CLASS text_ops USING atoll IS 'a further key of an atoll index';

CREATE OPERATOR CLASS bool_ops DEFAULT FOR TYPE pg_catalog.bool USING atoll AS
    OPERATOR 3 pg_catalog.= (pg_catalog.bool, pg_catalog.bool);
COMMENT ON OPERATOR CLASS bool_ops USING atoll IS 'a further key of an atoll index';

CREATE OPERATOR CLASS enum_ops DEFAULT FOR TYPE pg_catalog.anyelement USING atoll AS
    OPERATOR 3 pg_catalog.= (pg_catalog.anyenum, pg_catalog.anyenum);
COMMENT ON OPERATOR CLASS enum_ops USING atoll IS 'a further key of an atoll index';


-- Row security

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



-- The planner

-- Other connections keep the expressions of indexes and partition keys in simplified form. An update can
-- change how a call is simplified, and queries would then no longer match. So have them read those again.
DO $update$
DECLARE
  path pg_catalog.text := pg_catalog.current_setting('search_path');
BEGIN
  SET LOCAL search_path = pg_catalog, pg_temp;
  WITH users AS (
    SELECT used.objid AS relation
    FROM pg_extension
    JOIN pg_depend AS member ON (member.refclassid, member.refobjid) = (pg_extension.tableoid, pg_extension.oid)
    JOIN pg_depend AS used ON (used.refclassid, used.refobjid) = (member.classid, member.objid)
    WHERE extname = 'atoll' AND member.deptype = 'e' AND used.classid = 'pg_class'::regclass
      AND member.classid IN ('pg_proc'::regclass, 'pg_operator'::regclass)
  )
  UPDATE pg_class SET relname = relname
  WHERE oid IN (TABLE users UNION SELECT indrelid FROM pg_index JOIN users ON indexrelid = relation);
  PERFORM set_config('search_path', path, true);
END
$update$;


-- Joins



-- Stored values

DO $notice$
DECLARE
  level pg_catalog.text := pg_catalog.current_setting('client_min_messages'::pg_catalog.text);
BEGIN
  -- ALTER EXTENSION hides notices while its script runs.
  SET LOCAL client_min_messages = notice;
  RAISE NOTICE 'atoll now stores lines and polygons compressed, with a new search tree'
    USING DETAIL = 'Old rows give the same answers, but take more room, and large ones are slow to search until they are rewritten.',
          HINT = 'For each table of large shapes, run: ALTER TABLE t ALTER g TYPE geodetic USING ST_SetSRID(g, ST_SRID(g));';
  PERFORM pg_catalog.set_config('client_min_messages'::pg_catalog.text, level, true);
END
$notice$;



-- Lines and outlines



-- Constructions

CREATE FUNCTION ST_MakeValid(g geodetic, params text) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_make_valid_with_parameters' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION ST_MakeValid(geodetic, text) IS 'a valid shape, by a method such as method=structure';

CREATE FUNCTION ST_CollectionExtract(g geodetic) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_extract_highest' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION ST_CollectionExtract(geodetic) IS 'the parts of the highest dimension, as a MULTI kind';

CREATE FUNCTION ST_CollectionExtract(g geodetic, type integer) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_extract' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION ST_CollectionExtract(geodetic, integer) IS 'the points (1), lines (2) or polygons (3), as a MULTI kind';


-- Tracks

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


-- Web maps

CREATE FUNCTION geodetic_tile(z integer, x integer, y integer, margin float8) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_tile' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_tile(integer, integer, integer, float8) IS 'the ground that a web map''s tile shows, widened by a share of its side';

CREATE FUNCTION geodetic_finish_mvt(internal) RETURNS bytea
  AS 'MODULE_PATHNAME', 'atoll_finish_mvt' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_finish_mvt(internal) IS 'finishes the aggregate geodetic_mvt';

-- An aggregate can have no defaults, so there is one for each length of call. The properties are "any", since
-- between overloads for jsonb and for a row, a NULL or an untyped literal would be ambiguous.
CREATE FUNCTION geodetic_add_to_mvt(internal, geodetic, integer, integer, integer) RETURNS internal
  AS 'MODULE_PATHNAME', 'atoll_add_to_mvt' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 500;
COMMENT ON FUNCTION geodetic_add_to_mvt(internal, geodetic, integer, integer, integer) IS 'adds a row to the aggregate geodetic_mvt';

CREATE AGGREGATE geodetic_mvt(g geodetic, z integer, x integer, y integer) (
  SFUNC = geodetic_add_to_mvt, STYPE = internal, SSPACE = 65536, FINALFUNC = geodetic_finish_mvt, PARALLEL = SAFE
);
COMMENT ON AGGREGATE geodetic_mvt(geodetic, integer, integer, integer) IS 'the shapes as a layer of a vector tile';

CREATE FUNCTION geodetic_add_to_mvt(internal, geodetic, integer, integer, integer, text) RETURNS internal
  AS 'MODULE_PATHNAME', 'atoll_add_to_mvt' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 500;
COMMENT ON FUNCTION geodetic_add_to_mvt(internal, geodetic, integer, integer, integer, text) IS 'adds a row to the aggregate geodetic_mvt';

CREATE AGGREGATE geodetic_mvt(g geodetic, z integer, x integer, y integer, layer text) (
  SFUNC = geodetic_add_to_mvt, STYPE = internal, SSPACE = 65536, FINALFUNC = geodetic_finish_mvt, PARALLEL = SAFE
);
COMMENT ON AGGREGATE geodetic_mvt(geodetic, integer, integer, integer, text) IS 'the same, with the layer''s name';

CREATE FUNCTION geodetic_add_to_mvt(internal, geodetic, integer, integer, integer, text, "any") RETURNS internal
  AS 'MODULE_PATHNAME', 'atoll_add_to_mvt' LANGUAGE C STABLE PARALLEL SAFE COST 500;
COMMENT ON FUNCTION geodetic_add_to_mvt(internal, geodetic, integer, integer, integer, text, "any") IS 'adds a row to the aggregate geodetic_mvt';

CREATE AGGREGATE geodetic_mvt(g geodetic, z integer, x integer, y integer, layer text, properties "any") (
  SFUNC = geodetic_add_to_mvt, STYPE = internal, SSPACE = 65536, FINALFUNC = geodetic_finish_mvt, PARALLEL = SAFE
);
COMMENT ON AGGREGATE geodetic_mvt(geodetic, integer, integer, integer, text, "any") IS 'the same, with properties from jsonb or a row';

CREATE FUNCTION geodetic_add_to_mvt(internal, geodetic, integer, integer, integer, text, "any", bigint) RETURNS internal
  AS 'MODULE_PATHNAME', 'atoll_add_to_mvt' LANGUAGE C STABLE PARALLEL SAFE COST 500;
COMMENT ON FUNCTION geodetic_add_to_mvt(internal, geodetic, integer, integer, integer, text, "any", bigint) IS 'adds a row to the aggregate geodetic_mvt';

CREATE AGGREGATE geodetic_mvt(g geodetic, z integer, x integer, y integer, layer text, properties "any", id bigint) (
  SFUNC = geodetic_add_to_mvt, STYPE = internal, SSPACE = 65536, FINALFUNC = geodetic_finish_mvt, PARALLEL = SAFE
);
COMMENT ON AGGREGATE geodetic_mvt(geodetic, integer, integer, integer, text, "any", bigint) IS 'the same, with an id for each feature';

CREATE FUNCTION geodetic_add_to_mvt(internal, geodetic, integer, integer, integer, text, "any", bigint, integer, integer) RETURNS internal
  AS 'MODULE_PATHNAME', 'atoll_add_to_mvt' LANGUAGE C STABLE PARALLEL SAFE COST 500;
COMMENT ON FUNCTION geodetic_add_to_mvt(internal, geodetic, integer, integer, integer, text, "any", bigint, integer, integer) IS 'adds a row to the aggregate geodetic_mvt';

CREATE AGGREGATE geodetic_mvt(g geodetic, z integer, x integer, y integer, layer text, properties "any", id bigint, extent integer, buffer integer) (
  SFUNC = geodetic_add_to_mvt, STYPE = internal, SSPACE = 65536, FINALFUNC = geodetic_finish_mvt, PARALLEL = SAFE
);
COMMENT ON AGGREGATE geodetic_mvt(geodetic, integer, integer, integer, text, "any", bigint, integer, integer) IS 'the same, on another grid';

CREATE FUNCTION geodetic_h3(point geodetic, resolution integer) RETURNS bigint
  AS 'MODULE_PATHNAME', 'atoll_h3' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION geodetic_h3(geodetic, integer) IS 'the H3 cell of a point';

CREATE FUNCTION geodetic_from_h3(cell bigint) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_h3' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_from_h3(bigint) IS 'an H3 cell as a polygon';

CREATE FUNCTION geodetic_h3_center(cell bigint) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_h3_center' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION geodetic_h3_center(bigint) IS 'the centre of an H3 cell';

CREATE FUNCTION geodetic_h3_cells(g geodetic, resolution integer, mode text DEFAULT 'center') RETURNS SETOF bigint
  AS 'MODULE_PATHNAME', 'atoll_h3_cells' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_h3_cells(geodetic, integer, text) IS 'the H3 cells whose centre is in a shape, that meet it, or that it covers';

CREATE FUNCTION ST_AsEncodedPolyline(geom geodetic, nprecision integer DEFAULT 5) RETURNS text
  AS 'MODULE_PATHNAME', 'atoll_as_polyline' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION ST_AsEncodedPolyline(geodetic, integer) IS 'a line as an encoded polyline';

CREATE FUNCTION geodetic_from_polyline(polyline text, nprecision integer DEFAULT 5) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_polyline' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_from_polyline(text, integer) IS 'reads an encoded polyline';


-- Results that have changed

-- What was stored from these functions may differ from what they give now.
DO $update$
DECLARE
  stale record;
BEGIN
  SET LOCAL search_path = pg_catalog, pg_temp;
  FOR stale IN
    WITH RECURSIVE changed (class, oid) AS (
      SELECT tableoid, oid FROM pg_proc
      WHERE probin = '$libdir/atoll' AND substr(prosrc, 7) = ANY ('{
        buffer, buffer_with_segments, buffer_with_style, flat_wkb, flat_geojson,
        intersection, union, difference, symmetric_difference, union_of_array, finish_union, unary_union, make_valid,
        max_distance, hausdorff_distance, shortest_line, closest_point,
        line_substring, line_merge, line_interpolate_point, line_interpolate_points, line_locate_point, segmentize,
        simplify, snap_to_grid, point_on_surface, convex_hull, is_ring}'::text[])
      -- So has whatever is built on them: operators, aggregates, functions with parsed bodies, and views.
      UNION
      SELECT CASE WHEN rule.oid IS NULL THEN classid ELSE 'pg_class'::regclass::oid END, coalesce(rule.ev_class, objid)
      FROM changed JOIN pg_depend ON (refclassid, refobjid) = (changed.class, changed.oid)
      LEFT JOIN pg_rewrite rule ON (classid, objid) = (rule.tableoid, rule.oid) AND rule.ev_type = '1'
      WHERE classid IN ('pg_proc'::regclass, 'pg_operator'::regclass) OR rule.oid IS NOT NULL
    ), dependent (class, oid, part) AS (
      SELECT classid, objid, objsubid FROM changed JOIN pg_depend ON (refclassid, refobjid) = (changed.class, changed.oid)
      WHERE changed.class <> 'pg_class'::regclass
      UNION SELECT class, oid, 0 FROM changed
    )
    SELECT DISTINCT
      CASE WHEN a.attgenerated <> '' THEN pg_describe_object('pg_class'::regclass, a.attrelid, a.attnum)
           WHEN c.relkind = 'p' THEN 'the partition key of ' || pg_describe_object(class, dependent.oid, 0)
           ELSE pg_describe_object(class, dependent.oid, 0) END AS object,
      CASE WHEN a.attgenerated <> '' THEN 'Compute it again: UPDATE the table, setting the column to DEFAULT.'
           WHEN c.relkind IN ('i', 'I') THEN 'Rebuild it with REINDEX.'
           WHEN c.relkind = 'm' THEN 'Compute it again with REFRESH MATERIALIZED VIEW.'
           WHEN c.relkind = 'p' THEN 'Move the rows to their partitions: UPDATE the table, setting the key''s columns to themselves.'
           ELSE 'Drop it and add it again, which checks the rows.' END AS remedy
    FROM dependent
    LEFT JOIN pg_class c ON (class, dependent.oid) = (c.tableoid, c.oid)
    LEFT JOIN pg_attrdef d ON (class, dependent.oid) = (d.tableoid, d.oid)
    LEFT JOIN pg_attribute a ON (a.attrelid, a.attnum) IN ((d.adrelid, d.adnum), (c.oid, part::int2))
    WHERE c.relkind IN ('i', 'I', 'm', 'p') OR class = 'pg_constraint'::regclass OR a.attgenerated <> ''
    ORDER BY 1
  LOOP
    RAISE WARNING '% depends on a function whose results this update changes', stale.object USING HINT = stale.remedy;
  END LOOP;

  IF EXISTS (SELECT FROM pg_extension WHERE extname = 'atoll_postgis' AND extversion = '0.2.0') THEN
    -- ALTER EXTENSION hides notices while its script runs.
    SET LOCAL client_min_messages = notice;
    RAISE NOTICE 'atoll now overloads more of PostGIS''s function names'
      USING DETAIL = 'Until the companion is updated too, a call such as ST_IsSimple($1) is ambiguous.',
            HINT = 'Run ALTER EXTENSION atoll_postgis UPDATE.';
  END IF;
END
$update$;
