CALL atoll_forward('{geometry, int4}'::pg_catalog.text[], '{ST_AsEncodedPolyline}'::pg_catalog.text[], true);
