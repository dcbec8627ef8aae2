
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
