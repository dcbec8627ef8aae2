-- Gives SQLsmith tables, indexes and an ordinary role, and runs it. scripts/sqlsmith.sh reads the log.
\i tests/sweeps/kinds.sql
\set written `sed '/^#/d' tests/sweeps/extremes.txt`

CREATE SCHEMA smith;
CREATE TABLE smith.shapes (id serial PRIMARY KEY, name text, g geodetic, other geodetic, metres float8, parts geodetic[]);
INSERT INTO smith.shapes (name, g, other, metres)
SELECT line, line::geodetic, lag(line::geodetic) OVER (), 1000 FROM string_to_table(:'written', E'\n') AS line;
SELECT count(add_kind(name, least(size, 200))) AS kinds FROM kinds \gset
INSERT INTO smith.shapes (name, g, other, metres, parts) SELECT name, a, b, metres, parts FROM inputs;
CREATE INDEX ON smith.shapes USING atoll (g);
CREATE INDEX ON smith.shapes USING atoll (other) WHERE metres > 100;
CREATE INDEX ON smith.shapes USING atoll (ST_Centroid(g));

CREATE TABLE smith.fixes (id int, at timestamptz, g geodetic(Point)) PARTITION BY HASH (id);
CREATE TABLE smith.even_fixes PARTITION OF smith.fixes FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE smith.odd_fixes PARTITION OF smith.fixes FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO smith.fixes SELECT id, to_timestamp(id), g FROM places ORDER BY id LIMIT 500;
CREATE INDEX ON smith.fixes USING atoll (g, at) INCLUDE (id);
CREATE INDEX ON smith.fixes USING btree (g);
CREATE INDEX ON smith.fixes USING hash (g);
CREATE VIEW smith.near WITH (security_barrier) AS
SELECT f.id, f.g, s.g AS zone FROM smith.fixes AS f JOIN smith.shapes AS s ON ST_DWithin(f.g, s.g, s.metres);
DROP TABLE kinds, inputs, countries, places, shores CASCADE;
VACUUM ANALYZE;

-- SQLsmith draws evenly from the functions and operators that it finds. These views come first on
-- its path, so that most are ours.
CREATE SCHEMA menu;
CREATE VIEW menu.ours AS SELECT objid FROM pg_depend WHERE refobjid = (SELECT oid FROM pg_extension WHERE extname = 'atoll');
CREATE VIEW menu.pg_proc AS SELECT * FROM pg_catalog.pg_proc
WHERE oid IN (TABLE menu.ours) OR proname IN ('count', 'abs', 'length', 'power', 'repeat', 'sqrt');
CREATE VIEW menu.pg_operator AS SELECT * FROM pg_catalog.pg_operator
WHERE oid IN (TABLE menu.ours) OR oprleft = oprright AND oprleft = ANY ('{int4, float8, text, timestamptz}'::regtype[]);
CREATE ROLE smith LOGIN;
GRANT USAGE ON SCHEMA smith, menu TO smith;
GRANT ALL ON ALL TABLES IN SCHEMA smith TO smith;
GRANT ALL ON ALL SEQUENCES IN SCHEMA smith TO smith;
GRANT SELECT ON menu.pg_proc, menu.pg_operator TO smith;
ALTER ROLE smith SET search_path = menu, pg_catalog, public;
ALTER ROLE smith SET log_error_verbosity = verbose;

-- It runs until it is stopped, which `timeout` reports as 124.
\! timeout "$SQLSMITH_SECONDS" sqlsmith --verbose --exclude-catalog --seed="$SQLSMITH_SEED" --target=user=smith 2>"$SQLSMITH_LOG.progress"; [ $? = 124 ] && cp "$PGHOST/log" "$SQLSMITH_LOG"
