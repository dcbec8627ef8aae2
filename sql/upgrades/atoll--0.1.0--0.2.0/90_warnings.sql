-- Some immutable functions gave wrong results in 0.1.0. What was stored from them may be stale.
DO $update$
DECLARE
  stale record;
BEGIN
  SET LOCAL search_path = pg_catalog, pg_temp;
  FOR stale IN
    WITH corrected AS (
      SELECT tableoid AS class, oid FROM pg_proc
      WHERE probin = '$libdir/atoll' AND substr(prosrc, 7) = ANY ('{distance, within_metres, closest_point, area, centroid,
        is_valid, is_valid_reason, touches, contains, within, contains_properly, within_properly, overlaps, crosses, relation,
        relate_mask, from_text, from_wkb, from_geojson, from_jsonb, as_ewkb, send}')
    ), changed AS (
      SELECT class, oid FROM corrected
      UNION ALL SELECT tableoid, oid FROM pg_operator WHERE oprcode::oid IN (SELECT oid FROM corrected)
    )
    SELECT DISTINCT
      CASE WHEN a.attgenerated <> '' THEN pg_describe_object('pg_class'::regclass, a.attrelid, a.attnum)
           WHEN c.relkind = 'p' THEN 'the partition key of ' || pg_describe_object(classid, objid, 0)
           ELSE pg_describe_object(classid, objid, 0) END AS object,
      CASE WHEN a.attgenerated <> '' THEN 'Compute it again: UPDATE the table, setting the column to DEFAULT.'
           WHEN c.relkind IN ('i', 'I') THEN 'Rebuild it with REINDEX.'
           WHEN c.relkind = 'p' THEN 'Move the rows to their partitions: UPDATE the table, setting the key''s columns to themselves.'
           ELSE 'Drop it and add it again, which checks the rows.' END AS remedy
    FROM pg_depend JOIN changed ON (refclassid, refobjid) = (changed.class, changed.oid)
    LEFT JOIN pg_class c ON (classid, objid) = (c.tableoid, c.oid)
    LEFT JOIN pg_attrdef d ON (classid, objid) = (d.tableoid, d.oid)
    LEFT JOIN pg_attribute a ON (a.attrelid, a.attnum) IN ((d.adrelid, d.adnum), (c.oid, objsubid::int2))
    WHERE c.relkind IN ('i', 'I', 'p') OR classid = 'pg_constraint'::regclass OR a.attgenerated <> ''
    ORDER BY 1
  LOOP
    RAISE WARNING '% depends on a function whose results this update corrects', stale.object USING HINT = stale.remedy;
  END LOOP;

  IF EXISTS (SELECT FROM pg_extension WHERE extname = 'atoll_postgis' AND extversion = '0.1.0') THEN
    -- ALTER EXTENSION hides notices while its script runs.
    SET LOCAL client_min_messages = notice;
    RAISE NOTICE 'atoll now overloads more of PostGIS''s function names'
      USING DETAIL = 'Until the companion is updated too, a call such as ST_Union($1, $2) is ambiguous.',
            HINT = 'Run ALTER EXTENSION atoll_postgis UPDATE.';
  END IF;
END
$update$;
