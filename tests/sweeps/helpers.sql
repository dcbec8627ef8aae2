-- Ways to reach the functions that only the server calls.

CREATE FUNCTION indexed(parts geodetic[], b geodetic, query text) RETURNS text LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE answer text;
BEGIN
  CREATE TEMPORARY TABLE t (id int8, g geodetic);
  -- Half of the rows are there when the index is built, and half are inserted into it.
  INSERT INTO t SELECT id, g FROM unnest(parts) WITH ORDINALITY AS part (g, id) WHERE id % 2 = 0;
  CREATE INDEX t_g ON t USING atoll (g);
  INSERT INTO t SELECT id, g FROM unnest(parts) WITH ORDINALITY AS part (g, id) WHERE id % 2 = 1;
  ANALYZE t;
  EXECUTE query INTO answer USING b;
  DROP TABLE t;
  RETURN answer;
END $$;

CREATE TABLE sent (message bytea);
CREATE TABLE arrived (g geodetic);

-- The bytes, as the type's binary input reads them.
CREATE FUNCTION received(message bytea) RETURNS geodetic LANGUAGE plpgsql AS $$
DECLARE
  file text := format('%s/message-%s', current_setting('data_directory'), pg_backend_pid());
  answer geodetic;
BEGIN
  INSERT INTO sent VALUES (message);
  EXECUTE format('COPY (DELETE FROM sent RETURNING *) TO %1$L (FORMAT binary); COPY arrived FROM %1$L (FORMAT binary)', file);
  DELETE FROM arrived RETURNING g INTO answer;
  RETURN answer;
END $$;
