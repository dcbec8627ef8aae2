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

CREATE FUNCTION ST_MakeValid(g geodetic, params text) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_make_valid_with_parameters' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION ST_MakeValid(geodetic, text) IS 'a valid shape, by a method such as method=structure';

CREATE FUNCTION ST_CollectionExtract(g geodetic) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_extract_highest' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION ST_CollectionExtract(geodetic) IS 'the parts of the highest dimension, as a MULTI kind';

CREATE FUNCTION ST_CollectionExtract(g geodetic, type integer) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_extract' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION ST_CollectionExtract(geodetic, integer) IS 'the points (1), lines (2) or polygons (3), as a MULTI kind';

CREATE FUNCTION ST_Buffer(g geodetic, radius float8) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_buffer' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION ST_Buffer(geodetic, float8) IS 'the points within so many metres';

CREATE FUNCTION ST_Buffer(g geodetic, radius float8, quadsegs integer) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_buffer_with_segments' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION ST_Buffer(geodetic, float8, integer) IS 'the same, with so many segments to a quarter circle';

CREATE FUNCTION ST_Buffer(g geodetic, radius float8, options text) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_buffer_with_style' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION ST_Buffer(geodetic, float8, text) IS 'the same, in a style such as endcap=flat';
