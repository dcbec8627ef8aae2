DROP PROCEDURE atoll_forward(pg_catalog.text[], pg_catalog.text[], pg_catalog.bool);
