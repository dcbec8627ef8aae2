\echo Use "ALTER EXTENSION atoll_postgis UPDATE" to load this file. \quit

-- Casts



-- atoll.accelerate



-- Constructions



-- Tracks



-- Web maps
