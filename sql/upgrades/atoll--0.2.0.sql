\echo Use "CREATE EXTENSION atoll" to load this file. \quit

-- The type.

CREATE TYPE geodetic;

CREATE FUNCTION geodetic_in(cstring, oid, integer) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_in' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_in(cstring, oid, integer) IS
  'reads WKT, EWKT, hex WKB, hex EWKB or GeoJSON';

CREATE FUNCTION geodetic_out(geodetic) RETURNS cstring
  AS 'MODULE_PATHNAME', 'atoll_out' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_out(geodetic) IS 'writes hex EWKB';

CREATE FUNCTION geodetic_recv(internal, oid, integer) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_recv' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_recv(internal, oid, integer) IS 'reads WKB or EWKB';

CREATE FUNCTION geodetic_send(geodetic) RETURNS bytea
  AS 'MODULE_PATHNAME', 'atoll_send' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_send(geodetic) IS 'writes EWKB';

CREATE FUNCTION geodetic_typmod_in(cstring[]) RETURNS integer
  AS 'MODULE_PATHNAME', 'atoll_typmod_in' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_typmod_in(cstring[]) IS 'reads a kind and an SRID';

CREATE FUNCTION geodetic_typmod_out(integer) RETURNS cstring
  AS 'MODULE_PATHNAME', 'atoll_typmod_out' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_typmod_out(integer) IS 'writes a kind and an SRID';

-- Uncompressed, so that the header of a large value can be fetched alone.
CREATE TYPE geodetic (
  INPUT = geodetic_in,
  OUTPUT = geodetic_out,
  RECEIVE = geodetic_recv,
  SEND = geodetic_send,
  TYPMOD_IN = geodetic_typmod_in,
  TYPMOD_OUT = geodetic_typmod_out,
  INTERNALLENGTH = VARIABLE,
  ALIGNMENT = int4,
  STORAGE = external
);
COMMENT ON TYPE geodetic IS 'points, lines and polygons on the globe, in longitude and latitude';

CREATE FUNCTION geodetic_enforce_typmod(geodetic, integer, boolean) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_enforce_typmod' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_enforce_typmod(geodetic, integer, boolean) IS
  'checks a value against a column''s kind and SRID';

CREATE CAST (geodetic AS geodetic)
  WITH FUNCTION geodetic_enforce_typmod(geodetic, integer, boolean) AS IMPLICIT;
COMMENT ON CAST (geodetic AS geodetic) IS 'applies a type modifier';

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

-- Formats and casts. No cast is implicit, so none can change what a PostGIS call means.

CREATE FUNCTION geodetic_from_text(
  input text, oriented boolean DEFAULT false, planar boolean DEFAULT false
) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_text' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION geodetic_from_text(text, boolean, boolean) IS
  'reads WKT, EWKT, hex WKB or GeoJSON';

CREATE FUNCTION geodetic_from_wkb(
  input bytea, oriented boolean DEFAULT false, planar boolean DEFAULT false
) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_wkb' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION geodetic_from_wkb(bytea, boolean, boolean) IS 'reads WKB or EWKB';

CREATE FUNCTION geodetic_from_geojson(
  input text, oriented boolean DEFAULT false, planar boolean DEFAULT false
) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_geojson' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_from_geojson(text, boolean, boolean) IS
  'reads a GeoJSON geometry or Feature';

CREATE FUNCTION geodetic_from_geojson(
  input json, oriented boolean DEFAULT false, planar boolean DEFAULT false
) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_geojson' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_from_geojson(json, boolean, boolean) IS
  'reads a GeoJSON geometry or Feature';

CREATE FUNCTION geodetic_from_geojson(
  input jsonb, oriented boolean DEFAULT false, planar boolean DEFAULT false
) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_jsonb' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_from_geojson(jsonb, boolean, boolean) IS
  'reads a GeoJSON geometry or Feature';

CREATE FUNCTION geodetic_features(
  input text, oriented boolean DEFAULT false, planar boolean DEFAULT false
) RETURNS TABLE (id text, properties jsonb, g geodetic)
  AS 'MODULE_PATHNAME', 'atoll_features' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_features(text, boolean, boolean) IS
  'a row for each feature of a GeoJSON file';

CREATE FUNCTION ST_AsText(g geodetic, maxdecimaldigits integer DEFAULT 15) RETURNS text
  AS 'MODULE_PATHNAME', 'atoll_as_text' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION ST_AsText(geodetic, integer) IS 'WKT';

CREATE FUNCTION ST_AsEWKT(g geodetic, maxdecimaldigits integer DEFAULT 15) RETURNS text
  AS 'MODULE_PATHNAME', 'atoll_as_ewkt' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION ST_AsEWKT(geodetic, integer) IS 'WKT with the SRID and any mark';

CREATE FUNCTION ST_AsBinary(g geodetic) RETURNS bytea
  AS 'MODULE_PATHNAME', 'atoll_as_binary' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION ST_AsBinary(geodetic) IS 'ISO WKB';

CREATE FUNCTION ST_AsBinary(g geodetic, byte_order text) RETURNS bytea
  AS 'MODULE_PATHNAME', 'atoll_as_binary' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION ST_AsBinary(geodetic, text) IS 'ISO WKB, in the byte order NDR or XDR';

CREATE FUNCTION ST_AsEWKB(g geodetic) RETURNS bytea
  AS 'MODULE_PATHNAME', 'atoll_as_ewkb' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION ST_AsEWKB(geodetic) IS 'WKB with the SRID and any mark';

CREATE FUNCTION ST_AsEWKB(g geodetic, byte_order text) RETURNS bytea
  AS 'MODULE_PATHNAME', 'atoll_as_ewkb' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION ST_AsEWKB(geodetic, text) IS
  'WKB with the SRID and any mark, in the byte order NDR or XDR';

CREATE FUNCTION ST_AsGeoJSON(
  geog geodetic, maxdecimaldigits integer DEFAULT 9, options integer DEFAULT 0
) RETURNS text
  AS 'MODULE_PATHNAME', 'atoll_as_geojson' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION ST_AsGeoJSON(geodetic, integer, integer) IS
  'GeoJSON; options add 1 for bbox, 2 for a short crs, 4 for a long one, 8 for a crs unless 4326';

CREATE FUNCTION geodetic_cast_from(bytea) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_wkb' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION geodetic_cast_from(bytea) IS 'implements the cast from bytea';

CREATE CAST (bytea AS geodetic) WITH FUNCTION geodetic_cast_from(bytea) AS ASSIGNMENT;
COMMENT ON CAST (bytea AS geodetic) IS 'reads EWKB';

CREATE FUNCTION geodetic_cast_to_bytea(geodetic) RETURNS bytea
  AS 'MODULE_PATHNAME', 'atoll_as_ewkb' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION geodetic_cast_to_bytea(geodetic) IS 'implements the cast to bytea';

CREATE CAST (geodetic AS bytea) WITH FUNCTION geodetic_cast_to_bytea(geodetic) AS ASSIGNMENT;
COMMENT ON CAST (geodetic AS bytea) IS 'writes EWKB';

CREATE FUNCTION geodetic_cast_from(json) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_geojson' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_cast_from(json) IS 'implements the cast from json';

CREATE CAST (json AS geodetic) WITH FUNCTION geodetic_cast_from(json) AS ASSIGNMENT;
COMMENT ON CAST (json AS geodetic) IS 'reads GeoJSON';

CREATE FUNCTION geodetic_cast_to_json(geodetic) RETURNS json
  AS 'MODULE_PATHNAME', 'atoll_to_json' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_cast_to_json(geodetic) IS 'implements the cast to json';

CREATE CAST (geodetic AS json) WITH FUNCTION geodetic_cast_to_json(geodetic) AS ASSIGNMENT;
COMMENT ON CAST (geodetic AS json) IS 'writes GeoJSON';

CREATE FUNCTION geodetic_cast_from(jsonb) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_jsonb' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_cast_from(jsonb) IS 'implements the cast from jsonb';

CREATE CAST (jsonb AS geodetic) WITH FUNCTION geodetic_cast_from(jsonb) AS ASSIGNMENT;
COMMENT ON CAST (jsonb AS geodetic) IS 'reads GeoJSON';

CREATE FUNCTION geodetic_cast_to_jsonb(geodetic) RETURNS jsonb
  AS 'MODULE_PATHNAME', 'atoll_to_jsonb' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_cast_to_jsonb(geodetic) IS 'implements the cast to jsonb';

CREATE CAST (geodetic AS jsonb) WITH FUNCTION geodetic_cast_to_jsonb(geodetic) AS ASSIGNMENT;
COMMENT ON CAST (geodetic AS jsonb) IS 'writes GeoJSON';

CREATE FUNCTION geodetic_cast_from(point) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_native_point' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_cast_from(point) IS 'implements the cast from point';

CREATE CAST (point AS geodetic) WITH FUNCTION geodetic_cast_from(point) AS ASSIGNMENT;
COMMENT ON CAST (point AS geodetic) IS 'reads (longitude, latitude)';

CREATE FUNCTION geodetic_cast_to_point(geodetic) RETURNS point
  AS 'MODULE_PATHNAME', 'atoll_to_native_point' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_cast_to_point(geodetic) IS 'implements the cast to point';

CREATE CAST (geodetic AS point) WITH FUNCTION geodetic_cast_to_point(geodetic) AS ASSIGNMENT;
COMMENT ON CAST (geodetic AS point) IS 'writes (longitude, latitude)';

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

-- What the planner needs to know.

CREATE FUNCTION geodetic_analyze(internal) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_analyze' LANGUAGE C VOLATILE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_analyze(internal) IS 'gathers where the rows of a column lie';

ALTER TYPE geodetic SET (ANALYZE = geodetic_analyze);

CREATE FUNCTION atoll_restriction_selectivity(internal, oid, internal, integer) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_restriction_selectivity' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION atoll_restriction_selectivity(internal, oid, internal, integer) IS
  'estimates the share of rows that meet a condition';

CREATE FUNCTION atoll_join_selectivity(internal, oid, internal, smallint, internal) RETURNS float8
  AS 'MODULE_PATHNAME', 'atoll_join_selectivity' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION atoll_join_selectivity(internal, oid, internal, smallint, internal) IS
  'estimates the share of pairs of rows that meet a condition';

CREATE FUNCTION atoll_planner_support(internal) RETURNS internal
  AS 'MODULE_PATHNAME', 'atoll_planner_support' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION atoll_planner_support(internal) IS
  'lets a function use the index and the estimates';

-- Relations. One costs about as much as a hundred simple operators once its shapes are prepared.

CREATE FUNCTION geodetic_boxes_overlap(a geodetic, b geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_boxes_overlap' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  SUPPORT atoll_planner_support COST 5;
COMMENT ON FUNCTION geodetic_boxes_overlap(geodetic, geodetic) IS
  'whether the boxes of two values overlap';

CREATE FUNCTION ST_Intersects(geom1 geodetic, geom2 geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_intersects' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  SUPPORT atoll_planner_support COST 100;
COMMENT ON FUNCTION ST_Intersects(geodetic, geodetic) IS
  'whether the shapes have a point in common';

CREATE FUNCTION ST_Disjoint(geom1 geodetic, geom2 geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_disjoint' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  SUPPORT atoll_planner_support COST 100;
COMMENT ON FUNCTION ST_Disjoint(geodetic, geodetic) IS 'whether the shapes have no point in common';

CREATE FUNCTION ST_Covers(geom1 geodetic, geom2 geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_covers' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  SUPPORT atoll_planner_support COST 100;
COMMENT ON FUNCTION ST_Covers(geodetic, geodetic) IS
  'whether no point of the second shape is outside the first';

CREATE FUNCTION ST_CoveredBy(geom1 geodetic, geom2 geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_covered_by' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  SUPPORT atoll_planner_support COST 100;
COMMENT ON FUNCTION ST_CoveredBy(geodetic, geodetic) IS
  'whether no point of the first shape is outside the second';

CREATE FUNCTION ST_Contains(geom1 geodetic, geom2 geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_contains' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  SUPPORT atoll_planner_support COST 100;
COMMENT ON FUNCTION ST_Contains(geodetic, geodetic) IS
  'whether the first shape covers the second and their interiors meet';

CREATE FUNCTION ST_Within(geom1 geodetic, geom2 geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_within' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  SUPPORT atoll_planner_support COST 100;
COMMENT ON FUNCTION ST_Within(geodetic, geodetic) IS
  'whether the second shape covers the first and their interiors meet';

CREATE FUNCTION ST_ContainsProperly(geom1 geodetic, geom2 geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_contains_properly' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  SUPPORT atoll_planner_support COST 100;
COMMENT ON FUNCTION ST_ContainsProperly(geodetic, geodetic) IS
  'whether the second shape lies in the interior of the first';

CREATE FUNCTION geodetic_within_properly(a geodetic, b geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_within_properly' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  SUPPORT atoll_planner_support COST 100;
COMMENT ON FUNCTION geodetic_within_properly(geodetic, geodetic) IS
  'whether the first shape lies in the interior of the second';

CREATE FUNCTION ST_Touches(geom1 geodetic, geom2 geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_touches' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  SUPPORT atoll_planner_support COST 100;
COMMENT ON FUNCTION ST_Touches(geodetic, geodetic) IS
  'whether the shapes meet but their interiors do not';

CREATE FUNCTION ST_Equals(geom1 geodetic, geom2 geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_equals' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  SUPPORT atoll_planner_support COST 100;
COMMENT ON FUNCTION ST_Equals(geodetic, geodetic) IS
  'whether the shapes are the same set of points';

CREATE FUNCTION ST_Overlaps(geom1 geodetic, geom2 geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_overlaps' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  SUPPORT atoll_planner_support COST 100;
COMMENT ON FUNCTION ST_Overlaps(geodetic, geodetic) IS
  'whether shapes of one dimension share part of their interiors, but not all';

CREATE FUNCTION ST_Crosses(geom1 geodetic, geom2 geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_crosses' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  SUPPORT atoll_planner_support COST 100;
COMMENT ON FUNCTION ST_Crosses(geodetic, geodetic) IS
  'whether the interiors meet in a lower dimension, and neither shape covers the other';

CREATE FUNCTION ST_Relate(geom1 geodetic, geom2 geodetic) RETURNS text
  AS 'MODULE_PATHNAME', 'atoll_relate_matrix' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  COST 1000;
COMMENT ON FUNCTION ST_Relate(geodetic, geodetic) IS 'the DE-9IM matrix';

CREATE FUNCTION ST_Relate(geom1 geodetic, geom2 geodetic, pattern text) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_relate_pattern' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  SUPPORT atoll_planner_support COST 100;
COMMENT ON FUNCTION ST_Relate(geodetic, geodetic, text) IS
  'whether the DE-9IM matrix matches a pattern';

CREATE FUNCTION geodetic_relation(a geodetic, b geodetic) RETURNS text
  AS 'MODULE_PATHNAME', 'atoll_relation' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  COST 200;
COMMENT ON FUNCTION geodetic_relation(geodetic, geodetic) IS
  'disjoint, touch, equal, inside, coveredby, contains, covers or overlap';

CREATE FUNCTION geodetic_relate(a geodetic, b geodetic, mask text) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_relate_mask' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  SUPPORT atoll_planner_support COST 100;
COMMENT ON FUNCTION geodetic_relate(geodetic, geodetic, text) IS
  'whether geodetic_relation is among names joined by +';

CREATE OPERATOR && (
  LEFTARG = geodetic, RIGHTARG = geodetic, FUNCTION = geodetic_boxes_overlap, COMMUTATOR = &&,
  RESTRICT = atoll_restriction_selectivity, JOIN = atoll_join_selectivity
);
COMMENT ON OPERATOR && (geodetic, geodetic) IS 'has a box that overlaps that of';

CREATE OPERATOR @@ (
  LEFTARG = geodetic, RIGHTARG = geodetic, FUNCTION = ST_Intersects, COMMUTATOR = @@,
  RESTRICT = atoll_restriction_selectivity, JOIN = atoll_join_selectivity
);
COMMENT ON OPERATOR @@ (geodetic, geodetic) IS 'intersects';

CREATE OPERATOR @> (
  LEFTARG = geodetic, RIGHTARG = geodetic, FUNCTION = ST_Covers, COMMUTATOR = <@,
  RESTRICT = atoll_restriction_selectivity, JOIN = atoll_join_selectivity
);
COMMENT ON OPERATOR @> (geodetic, geodetic) IS 'covers';

CREATE OPERATOR <@ (
  LEFTARG = geodetic, RIGHTARG = geodetic, FUNCTION = ST_CoveredBy, COMMUTATOR = @>,
  RESTRICT = atoll_restriction_selectivity, JOIN = atoll_join_selectivity
);
COMMENT ON OPERATOR <@ (geodetic, geodetic) IS 'is covered by';

CREATE OPERATOR @>> (
  LEFTARG = geodetic, RIGHTARG = geodetic, FUNCTION = ST_ContainsProperly, COMMUTATOR = <<@,
  RESTRICT = atoll_restriction_selectivity, JOIN = atoll_join_selectivity
);
COMMENT ON OPERATOR @>> (geodetic, geodetic) IS 'holds in its interior';

CREATE OPERATOR <<@ (
  LEFTARG = geodetic, RIGHTARG = geodetic, FUNCTION = geodetic_within_properly, COMMUTATOR = @>>,
  RESTRICT = atoll_restriction_selectivity, JOIN = atoll_join_selectivity
);
COMMENT ON OPERATOR <<@ (geodetic, geodetic) IS 'lies in the interior of';

CREATE OPERATOR -|- (
  LEFTARG = geodetic, RIGHTARG = geodetic, FUNCTION = ST_Touches, COMMUTATOR = -|-,
  RESTRICT = atoll_restriction_selectivity, JOIN = atoll_join_selectivity
);
COMMENT ON OPERATOR -|- (geodetic, geodetic) IS 'touches';

CREATE OPERATOR ~= (
  LEFTARG = geodetic, RIGHTARG = geodetic, FUNCTION = ST_Equals, COMMUTATOR = ~=,
  RESTRICT = atoll_restriction_selectivity, JOIN = atoll_join_selectivity
);
COMMENT ON OPERATOR ~= (geodetic, geodetic) IS 'is the same set of points as';

CREATE FUNCTION ST_IsValid(g geodetic) RETURNS boolean
  AS 'MODULE_PATHNAME', 'atoll_is_valid' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  COST 1000;
COMMENT ON FUNCTION ST_IsValid(geodetic) IS
  'whether a shape is valid by the OGC''s rules, applied on the globe';

CREATE FUNCTION ST_IsValidReason(g geodetic) RETURNS text
  AS 'MODULE_PATHNAME', 'atoll_is_valid_reason' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  COST 1000;
COMMENT ON FUNCTION ST_IsValidReason(geodetic) IS 'why and where a shape is not valid';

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

-- Seeing the pruning.

CREATE FUNCTION atoll_stats(
  OUT candidates bigint, OUT shrunk_circle bigint, OUT void_boxes bigint, OUT own_circle bigint,
  OUT subtree bigint, OUT exact bigint
) RETURNS record
  AS 'MODULE_PATHNAME', 'atoll_stats' LANGUAGE C VOLATILE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION atoll_stats() IS 'how many candidates each step has settled in this connection';

CREATE FUNCTION atoll_stats_reset() RETURNS void
  AS 'MODULE_PATHNAME', 'atoll_stats_reset' LANGUAGE C VOLATILE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION atoll_stats_reset() IS 'sets the counts of atoll_stats to zero';

CREATE FUNCTION atoll_cache_info(OUT shapes bigint, OUT bytes bigint) RETURNS record
  AS 'MODULE_PATHNAME', 'atoll_cache_info' LANGUAGE C VOLATILE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION atoll_cache_info() IS 'the prepared shapes that this connection keeps';

CREATE FUNCTION atoll_circles(
  shape geodetic
) RETURNS TABLE (center geodetic, radius float8, shrunk_radius float8, voids integer)
  AS 'MODULE_PATHNAME', 'atoll_circles' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  COST 10000 ROWS 12;
COMMENT ON FUNCTION atoll_circles(geodetic) IS
  'the interior circles of a shape, with radii in metres';

-- Not STRICT, because array_agg of no rows is NULL. STABLE, because it follows atoll.pruning.
CREATE FUNCTION atoll_svg(shape geodetic, candidates geodetic[] DEFAULT NULL) RETURNS text
  AS 'MODULE_PATHNAME', 'atoll_svg' LANGUAGE C STABLE PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION atoll_svg(geodetic, geodetic[]) IS
  'an SVG picture of a shape, its voids, its interior circles, and the step that settles each candidate';
-- The index access method

CREATE FUNCTION atoll_handler(internal) RETURNS index_am_handler
    AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION atoll_handler(internal) IS 'handler of the index access method atoll';

CREATE ACCESS METHOD atoll TYPE INDEX HANDLER atoll_handler;
COMMENT ON ACCESS METHOD atoll IS 'R-tree on the globe, for relations, distances and nearest neighbours';

CREATE OPERATOR CLASS geodetic_ops DEFAULT FOR TYPE geodetic USING atoll AS
    OPERATOR 1 &&,
    OPERATOR 2 @@,
    OPERATOR 3 @>,
    OPERATOR 4 <@,
    OPERATOR 5 @>>,
    OPERATOR 6 <<@,
    OPERATOR 7 -|-,
    OPERATOR 8 ~=,
    OPERATOR 9 @? (geodetic, atoll_condition),
    OPERATOR 15 <-> FOR ORDER BY pg_catalog.float_ops;
COMMENT ON OPERATOR CLASS geodetic_ops USING atoll IS 'every relation and distance of geodetic that implies contact or nearness';
COMMENT ON OPERATOR FAMILY geodetic_ops USING atoll IS 'the operators that an atoll index serves';

CREATE FUNCTION atoll_index_info(
    index regclass,
    OUT format_version integer,
    OUT root bigint,
    OUT height integer,
    OUT fan_out integer,
    OUT pages bigint,
    OUT entries bigint,
    OUT fill double precision,
    OUT points bigint,
    OUT shapes bigint,
    OUT empties bigint,
    OUT nulls bigint,
    OUT empty_leaves bigint)
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT VOLATILE PARALLEL RESTRICTED;
COMMENT ON FUNCTION atoll_index_info(regclass) IS 'size and shape of an atoll index';

CREATE FUNCTION atoll_check(index regclass) RETURNS void
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION atoll_check(regclass) IS 'raises an error unless an atoll index is sound and holds every row';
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
DO $$
BEGIN
    IF EXISTS (SELECT FROM pg_catalog.pg_extension WHERE extname OPERATOR(pg_catalog.=) 'postgis')
        -- The companion may be on its way already, by CASCADE.
        AND pg_catalog.current_query() OPERATOR(pg_catalog.!~*) 'atoll_postgis'
    THEN
        -- CREATE EXTENSION hides notices while its script runs.
        SET LOCAL client_min_messages = notice;
        RAISE NOTICE 'this database has PostGIS, whose function names atoll overloads'
            USING DETAIL = 'A call with only untyped shapes, such as ST_Contains($1, $2), is now ambiguous.',
                  HINT = 'Run CREATE EXTENSION atoll_postgis, which keeps the meaning of such calls and adds casts.';
    END IF;
END
$$;
