
-- Formats and casts. No cast is implicit, so none can change what a PostGIS call means.

CREATE FUNCTION geodetic_from_text(
  input text, oriented boolean DEFAULT false, planar boolean DEFAULT false
) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_text' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION geodetic_from_text(text, boolean, boolean) IS
  'reads WKT, EWKT, hex WKB or GeoJSON';

CREATE FUNCTION geodetic_from_wkb(
  input bytea, oriented boolean DEFAULT false, planar boolean DEFAULT false
) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_wkb' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION geodetic_from_wkb(bytea, boolean, boolean) IS 'reads WKB or EWKB';

CREATE FUNCTION geodetic_from_geojson(
  input text, oriented boolean DEFAULT false, planar boolean DEFAULT false
) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_geojson' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_from_geojson(text, boolean, boolean) IS
  'reads a GeoJSON geometry or Feature';

CREATE FUNCTION geodetic_from_geojson(
  input json, oriented boolean DEFAULT false, planar boolean DEFAULT false
) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_geojson' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_from_geojson(json, boolean, boolean) IS
  'reads a GeoJSON geometry or Feature';

CREATE FUNCTION geodetic_from_geojson(
  input jsonb, oriented boolean DEFAULT false, planar boolean DEFAULT false
) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_jsonb' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_from_geojson(jsonb, boolean, boolean) IS
  'reads a GeoJSON geometry or Feature';

CREATE FUNCTION geodetic_features(
  input text, oriented boolean DEFAULT false, planar boolean DEFAULT false
) RETURNS TABLE (id text, properties jsonb, g geodetic)
  AS 'MODULE_PATHNAME', 'atoll_features' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_features(text, boolean, boolean) IS
  'a row for each feature of a GeoJSON file';

CREATE FUNCTION ST_AsText(g geodetic, maxdecimaldigits integer DEFAULT 15) RETURNS text
  AS 'MODULE_PATHNAME', 'atoll_as_text' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION ST_AsText(geodetic, integer) IS 'WKT';

CREATE FUNCTION ST_AsEWKT(g geodetic, maxdecimaldigits integer DEFAULT 15) RETURNS text
  AS 'MODULE_PATHNAME', 'atoll_as_ewkt' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION ST_AsEWKT(geodetic, integer) IS 'WKT with the SRID and any mark';

CREATE FUNCTION ST_AsBinary(g geodetic) RETURNS bytea
  AS 'MODULE_PATHNAME', 'atoll_as_binary' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION ST_AsBinary(geodetic) IS 'ISO WKB';

CREATE FUNCTION ST_AsBinary(g geodetic, byte_order text) RETURNS bytea
  AS 'MODULE_PATHNAME', 'atoll_as_binary' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION ST_AsBinary(geodetic, text) IS 'ISO WKB, in the byte order NDR or XDR';

CREATE FUNCTION ST_AsEWKB(g geodetic) RETURNS bytea
  AS 'MODULE_PATHNAME', 'atoll_as_ewkb' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION ST_AsEWKB(geodetic) IS 'WKB with the SRID and any mark';

CREATE FUNCTION ST_AsEWKB(g geodetic, byte_order text) RETURNS bytea
  AS 'MODULE_PATHNAME', 'atoll_as_ewkb' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION ST_AsEWKB(geodetic, text) IS
  'WKB with the SRID and any mark, in the byte order NDR or XDR';

CREATE FUNCTION ST_AsGeoJSON(
  geog geodetic, maxdecimaldigits integer DEFAULT 9, options integer DEFAULT 0
) RETURNS text
  AS 'MODULE_PATHNAME', 'atoll_as_geojson' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION ST_AsGeoJSON(geodetic, integer, integer) IS
  'GeoJSON; options add 1 for bbox, 2 for a short crs, 4 for a long one, 8 for a crs unless 4326';

CREATE FUNCTION geodetic_cast_from(bytea) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_wkb' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION geodetic_cast_from(bytea) IS 'implements the cast from bytea';

CREATE CAST (bytea AS geodetic) WITH FUNCTION geodetic_cast_from(bytea) AS ASSIGNMENT;
COMMENT ON CAST (bytea AS geodetic) IS 'reads EWKB';

CREATE FUNCTION geodetic_cast_to_bytea(geodetic) RETURNS bytea
  AS 'MODULE_PATHNAME', 'atoll_as_ewkb' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION geodetic_cast_to_bytea(geodetic) IS 'implements the cast to bytea';

CREATE CAST (geodetic AS bytea) WITH FUNCTION geodetic_cast_to_bytea(geodetic) AS ASSIGNMENT;
COMMENT ON CAST (geodetic AS bytea) IS 'writes EWKB';

CREATE FUNCTION geodetic_cast_from(json) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_geojson' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_cast_from(json) IS 'implements the cast from json';

CREATE CAST (json AS geodetic) WITH FUNCTION geodetic_cast_from(json) AS ASSIGNMENT;
COMMENT ON CAST (json AS geodetic) IS 'reads GeoJSON';

CREATE FUNCTION geodetic_cast_to_json(geodetic) RETURNS json
  AS 'MODULE_PATHNAME', 'atoll_to_json' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_cast_to_json(geodetic) IS 'implements the cast to json';

CREATE CAST (geodetic AS json) WITH FUNCTION geodetic_cast_to_json(geodetic) AS ASSIGNMENT;
COMMENT ON CAST (geodetic AS json) IS 'writes GeoJSON';

CREATE FUNCTION geodetic_cast_from(jsonb) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_jsonb' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_cast_from(jsonb) IS 'implements the cast from jsonb';

CREATE CAST (jsonb AS geodetic) WITH FUNCTION geodetic_cast_from(jsonb) AS ASSIGNMENT;
COMMENT ON CAST (jsonb AS geodetic) IS 'reads GeoJSON';

CREATE FUNCTION geodetic_cast_to_jsonb(geodetic) RETURNS jsonb
  AS 'MODULE_PATHNAME', 'atoll_to_jsonb' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION geodetic_cast_to_jsonb(geodetic) IS 'implements the cast to jsonb';

CREATE CAST (geodetic AS jsonb) WITH FUNCTION geodetic_cast_to_jsonb(geodetic) AS ASSIGNMENT;
COMMENT ON CAST (geodetic AS jsonb) IS 'writes GeoJSON';

CREATE FUNCTION geodetic_cast_from(point) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_from_native_point' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_cast_from(point) IS 'implements the cast from point';

CREATE CAST (point AS geodetic) WITH FUNCTION geodetic_cast_from(point) AS ASSIGNMENT;
COMMENT ON CAST (point AS geodetic) IS 'reads (longitude, latitude)';

CREATE FUNCTION geodetic_cast_to_point(geodetic) RETURNS point
  AS 'MODULE_PATHNAME', 'atoll_to_native_point' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_cast_to_point(geodetic) IS 'implements the cast to point';

CREATE CAST (geodetic AS point) WITH FUNCTION geodetic_cast_to_point(geodetic) AS ASSIGNMENT;
COMMENT ON CAST (geodetic AS point) IS 'writes (longitude, latitude)';
