-- Keys that are served for = alone. The class for enums is declared for any type, so that a type
-- with no class of its own comes to the index, which refuses it and names the types that it takes.
CREATE OPERATOR CLASS uuid_ops DEFAULT FOR TYPE pg_catalog.uuid USING atoll AS
    OPERATOR 3 pg_catalog.= (pg_catalog.uuid, pg_catalog.uuid);
COMMENT ON OPERATOR CLASS uuid_ops USING atoll IS 'a further key of an atoll index';

CREATE OPERATOR CLASS text_ops DEFAULT FOR TYPE pg_catalog.text USING atoll AS
    OPERATOR 3 pg_catalog.= (pg_catalog.text, pg_catalog.text);
COMMENT ON OPERATOR CLASS text_ops USING atoll IS 'a further key of an atoll index';

CREATE OPERATOR CLASS bool_ops DEFAULT FOR TYPE pg_catalog.bool USING atoll AS
    OPERATOR 3 pg_catalog.= (pg_catalog.bool, pg_catalog.bool);
COMMENT ON OPERATOR CLASS bool_ops USING atoll IS 'a further key of an atoll index';

CREATE OPERATOR CLASS enum_ops DEFAULT FOR TYPE pg_catalog.anyelement USING atoll AS
    OPERATOR 3 pg_catalog.= (pg_catalog.anyenum, pg_catalog.anyenum);
COMMENT ON OPERATOR CLASS enum_ops USING atoll IS 'a further key of an atoll index';
