\echo Use "ALTER EXTENSION atoll UPDATE" to load this file. \quit

-- Privileges



-- The index



-- Keys of the index



-- Row security



-- The planner

-- Other connections keep the expressions of indexes and partition keys in simplified form. An update can
-- change how a call is simplified, and queries would then no longer match. So have them read those again.
DO $update$
DECLARE
  path pg_catalog.text := pg_catalog.current_setting('search_path');
BEGIN
  SET LOCAL search_path = pg_catalog, pg_temp;
  WITH users AS (
    SELECT used.objid AS relation
    FROM pg_extension
    JOIN pg_depend AS member ON (member.refclassid, member.refobjid) = (pg_extension.tableoid, pg_extension.oid)
    JOIN pg_depend AS used ON (used.refclassid, used.refobjid) = (member.classid, member.objid)
    WHERE extname = 'atoll' AND member.deptype = 'e' AND used.classid = 'pg_class'::regclass
      AND member.classid IN ('pg_proc'::regclass, 'pg_operator'::regclass)
  )
  UPDATE pg_class SET relname = relname
  WHERE oid IN (TABLE users UNION SELECT indrelid FROM pg_index JOIN users ON indexrelid = relation);
  PERFORM set_config('search_path', path, true);
END
$update$;


-- Joins



-- Stored values



-- Lines and outlines



-- Constructions



-- Tracks



-- Web maps



-- Results that have changed
