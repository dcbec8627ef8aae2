-- Run by psql from the top of the repository.
CREATE TABLE countries (id text PRIMARY KEY, g geodetic);
CREATE TABLE places (id int PRIMARY KEY, name text, g geodetic(Point));
CREATE TABLE shores (id int PRIMARY KEY, g geodetic(Polygon));
\copy countries FROM 'pg_test_data/countries.tsv'
\copy places FROM 'pg_test_data/places.tsv' (ENCODING 'UTF8')
\copy shores FROM 'pg_test_data/shores.tsv'
VACUUM ANALYZE countries, places, shores;
