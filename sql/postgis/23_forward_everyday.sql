CALL atoll_forward('{geometry}'::pg_catalog.text[], '{GeometryType, ST_Boundary, ST_ConvexHull, ST_Dimension, ST_DumpPoints, ST_DumpRings, ST_EndPoint,
  ST_IsClosed, ST_IsCollection, ST_IsRing, ST_LineMerge, ST_PointOnSurface, ST_Reverse, ST_StartPoint}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, bool}'::pg_catalog.text[], '{ST_LineMerge}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, float8}'::pg_catalog.text[], '{ST_LineInterpolatePoint, ST_Simplify, ST_SnapToGrid}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, float8, bool}'::pg_catalog.text[], '{ST_LineInterpolatePoints}'::pg_catalog.text[], true);
CALL atoll_forward('{geometry, float8, float8}'::pg_catalog.text[], '{ST_LineSubstring}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, geometry}'::pg_catalog.text[], '{ST_HausdorffDistance, ST_LineLocatePoint, ST_MaxDistance, ST_ShortestLine}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, geometry, float8}'::pg_catalog.text[], '{ST_HausdorffDistance}'::pg_catalog.text[], false);
CALL atoll_forward('{geography, float8, float8}'::pg_catalog.text[], '{ST_Project}'::pg_catalog.text[], false);
