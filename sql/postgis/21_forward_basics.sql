CALL atoll_forward('{geometry}', '{ST_AsEWKB, ST_Dump, ST_ExteriorRing, ST_Force2D, ST_GeometryType, ST_IsEmpty,
    ST_IsValid, ST_IsValidReason, ST_M, ST_MakePolygon, ST_Multi, ST_NPoints, ST_NumGeometries, ST_NumInteriorRings,
    ST_X, ST_Y, ST_Z}');
CALL atoll_forward('{geometry, int4}', '{ST_GeometryN, ST_InteriorRingN, ST_PointN}');
CALL atoll_forward('{geometry, text}', '{ST_AsEWKB}');
CALL atoll_forward('{geometry, geometry}', '{ST_ClosestPoint, ST_Collect, ST_Contains, ST_ContainsProperly, ST_Crosses,
    ST_Disjoint, ST_Equals, ST_MakeLine, ST_Overlaps, ST_Relate, ST_Touches, ST_Within}');
CALL atoll_forward('{geometry, geometry, text}', '{ST_Relate}');
CALL atoll_forward('{geometry, geometry[]}', '{ST_MakePolygon}');
CALL atoll_forward('{geography, bool}', '{ST_Area, ST_Centroid, ST_Length, ST_Perimeter}');
CALL atoll_forward('{geography, geography, bool}', '{ST_Distance}');
CALL atoll_forward('{geography, geography, float8, bool}', '{ST_DWithin}');
