CALL atoll_forward('{geometry}'::pg_catalog.text[], '{ST_IsSimple, ST_IsValidTrajectory}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, float8, float8}'::pg_catalog.text[], '{ST_AddMeasure, ST_LocateAlong}'::pg_catalog.text[], true);
CALL atoll_forward('{geometry, float8, float8, float8}'::pg_catalog.text[], '{ST_LocateBetween}'::pg_catalog.text[], true);
CALL atoll_forward('{geometry, geometry}'::pg_catalog.text[], '{ST_ClosestPointOfApproach, ST_DistanceCPA, ST_InterpolatePoint}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, geometry, float8}'::pg_catalog.text[], '{ST_CPAWithin}'::pg_catalog.text[], false);
