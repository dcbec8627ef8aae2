
-- Not STRICT, because array_agg of no rows is NULL. STABLE, because it follows atoll.pruning.
CREATE FUNCTION atoll_svg(shape geodetic, candidates geodetic[] DEFAULT NULL) RETURNS text
  AS 'MODULE_PATHNAME', 'atoll_svg' LANGUAGE C STABLE PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION atoll_svg(geodetic, geodetic[]) IS
  'an SVG picture of a shape, its voids, its interior circles, and the step that settles each candidate';
