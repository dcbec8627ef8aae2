CALL atoll_forward('{geometry}', '{ST_MakeValid}');
CALL atoll_forward('{geometry, float8}', '{ST_UnaryUnion}', keeps_defaults => true);
CALL atoll_forward('{geometry, geometry}', '{ST_Union}');
CALL atoll_forward('{geometry, geometry, float8}', '{ST_Difference, ST_SymDifference}', keeps_defaults => true);
