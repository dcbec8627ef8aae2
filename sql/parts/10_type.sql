
-- The type.

CREATE TYPE geodetic;

CREATE FUNCTION geodetic_in(cstring, oid, integer) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_in' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_in(cstring, oid, integer) IS
  'reads WKT, EWKT, hex WKB, hex EWKB or GeoJSON';

CREATE FUNCTION geodetic_out(geodetic) RETURNS cstring
  AS 'MODULE_PATHNAME', 'atoll_out' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_out(geodetic) IS 'writes hex EWKB';

CREATE FUNCTION geodetic_recv(internal, oid, integer) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_recv' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_recv(internal, oid, integer) IS 'reads WKB or EWKB';

CREATE FUNCTION geodetic_send(geodetic) RETURNS bytea
  AS 'MODULE_PATHNAME', 'atoll_send' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_send(geodetic) IS 'writes EWKB';

CREATE FUNCTION geodetic_typmod_in(cstring[]) RETURNS integer
  AS 'MODULE_PATHNAME', 'atoll_typmod_in' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_typmod_in(cstring[]) IS 'reads a kind and an SRID';

CREATE FUNCTION geodetic_typmod_out(integer) RETURNS cstring
  AS 'MODULE_PATHNAME', 'atoll_typmod_out' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_typmod_out(integer) IS 'writes a kind and an SRID';

-- Uncompressed, so that the header of a large value can be fetched alone.
CREATE TYPE geodetic (
  INPUT = geodetic_in,
  OUTPUT = geodetic_out,
  RECEIVE = geodetic_recv,
  SEND = geodetic_send,
  TYPMOD_IN = geodetic_typmod_in,
  TYPMOD_OUT = geodetic_typmod_out,
  INTERNALLENGTH = VARIABLE,
  ALIGNMENT = int4,
  STORAGE = external
);
COMMENT ON TYPE geodetic IS 'points, lines and polygons on the globe, in longitude and latitude';

CREATE FUNCTION geodetic_enforce_typmod(geodetic, integer, boolean) RETURNS geodetic
  AS 'MODULE_PATHNAME', 'atoll_enforce_typmod' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION geodetic_enforce_typmod(geodetic, integer, boolean) IS
  'checks a value against a column''s kind and SRID';

CREATE CAST (geodetic AS geodetic)
  WITH FUNCTION geodetic_enforce_typmod(geodetic, integer, boolean) AS IMPLICIT;
COMMENT ON CAST (geodetic AS geodetic) IS 'applies a type modifier';
