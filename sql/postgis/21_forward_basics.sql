CALL atoll_forward('{geometry}'::pg_catalog.text[], '{ST_AsEWKB, ST_Dump, ST_ExteriorRing, ST_Force2D, ST_GeometryType, ST_IsEmpty,
    ST_IsValid, ST_IsValidReason, ST_M, ST_MakePolygon, ST_Multi, ST_NPoints, ST_NumGeometries, ST_NumInteriorRings,
    ST_X, ST_Y, ST_Z}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, int4}'::pg_catalog.text[], '{ST_GeometryN, ST_InteriorRingN, ST_PointN}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, text}'::pg_catalog.text[], '{ST_AsEWKB}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, geometry}'::pg_catalog.text[], '{ST_ClosestPoint, ST_Collect, ST_Contains, ST_ContainsProperly, ST_Crosses,
    ST_Disjoint, ST_Equals, ST_MakeLine, ST_Overlaps, ST_Relate, ST_Touches, ST_Within}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, geometry, text}'::pg_catalog.text[], '{ST_Relate}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, geometry[]}'::pg_catalog.text[], '{ST_MakePolygon}'::pg_catalog.text[], false);
CALL atoll_forward('{geography, bool}'::pg_catalog.text[], '{ST_Area, ST_Centroid, ST_Length, ST_Perimeter}'::pg_catalog.text[], false);
CALL atoll_forward('{geography, geography, bool}'::pg_catalog.text[], '{ST_Distance}'::pg_catalog.text[], false);
CALL atoll_forward('{geography, geography, float8, bool}'::pg_catalog.text[], '{ST_DWithin}'::pg_catalog.text[], false);
