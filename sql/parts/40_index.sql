-- The index access method

CREATE FUNCTION atoll_handler(internal) RETURNS index_am_handler
    AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION atoll_handler(internal) IS 'handler of the index access method atoll';

CREATE ACCESS METHOD atoll TYPE INDEX HANDLER atoll_handler;
COMMENT ON ACCESS METHOD atoll IS 'R-tree on the globe, for relations, distances and nearest neighbours';

CREATE OPERATOR CLASS geodetic_ops DEFAULT FOR TYPE geodetic USING atoll AS
    OPERATOR 1 &&,
    OPERATOR 2 @@,
    OPERATOR 3 @>,
    OPERATOR 4 <@,
    OPERATOR 5 @>>,
    OPERATOR 6 <<@,
    OPERATOR 7 -|-,
    OPERATOR 8 ~=,
    OPERATOR 9 @? (geodetic, atoll_condition),
    OPERATOR 15 <-> FOR ORDER BY pg_catalog.float_ops;
COMMENT ON OPERATOR CLASS geodetic_ops USING atoll IS 'every relation and distance of geodetic that implies contact or nearness';
COMMENT ON OPERATOR FAMILY geodetic_ops USING atoll IS 'the operators that an atoll index serves';

CREATE FUNCTION atoll_index_info(
    index regclass,
    OUT format_version integer,
    OUT root bigint,
    OUT height integer,
    OUT fan_out integer,
    OUT pages bigint,
    OUT entries bigint,
    OUT fill double precision,
    OUT points bigint,
    OUT shapes bigint,
    OUT empties bigint,
    OUT nulls bigint,
    OUT empty_leaves bigint)
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT VOLATILE PARALLEL RESTRICTED;
COMMENT ON FUNCTION atoll_index_info(regclass) IS 'size and shape of an atoll index';

CREATE FUNCTION atoll_check(index regclass) RETURNS void
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION atoll_check(regclass) IS 'raises an error unless an atoll index is sound and holds every row';
