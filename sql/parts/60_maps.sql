-- Web maps: vector tiles, H3 and encoded polylines.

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
