CALL atoll_forward('{geometry}', '{GeometryType, ST_Boundary, ST_ConvexHull, ST_Dimension, ST_DumpPoints, ST_DumpRings, ST_EndPoint,
  ST_IsClosed, ST_IsCollection, ST_IsRing, ST_LineMerge, ST_PointOnSurface, ST_Reverse, ST_StartPoint}');
CALL atoll_forward('{geometry, bool}', '{ST_LineMerge}');
CALL atoll_forward('{geometry, float8}', '{ST_LineInterpolatePoint, ST_Simplify, ST_SnapToGrid}');
CALL atoll_forward('{geometry, float8, bool}', '{ST_LineInterpolatePoints}', keeps_defaults => true);
CALL atoll_forward('{geometry, float8, float8}', '{ST_LineSubstring}');
CALL atoll_forward('{geometry, geometry}', '{ST_HausdorffDistance, ST_LineLocatePoint, ST_MaxDistance, ST_ShortestLine}');
CALL atoll_forward('{geometry, geometry, float8}', '{ST_HausdorffDistance}');
CALL atoll_forward('{geography, float8, float8}', '{ST_Project}');
