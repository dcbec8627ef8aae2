CALL atoll_forward('{geometry}'::pg_catalog.text[], '{ST_MakeValid}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, float8}'::pg_catalog.text[], '{ST_UnaryUnion}'::pg_catalog.text[], true);
CALL atoll_forward('{geometry, geometry}'::pg_catalog.text[], '{ST_Union}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, geometry, float8}'::pg_catalog.text[], '{ST_Difference, ST_SymDifference}'::pg_catalog.text[], true);
CALL atoll_forward('{geometry}'::pg_catalog.text[], '{ST_CollectionExtract}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, int4}'::pg_catalog.text[], '{ST_CollectionExtract}'::pg_catalog.text[], false);
CALL atoll_forward('{geometry, text}'::pg_catalog.text[], '{ST_MakeValid}'::pg_catalog.text[], false);
