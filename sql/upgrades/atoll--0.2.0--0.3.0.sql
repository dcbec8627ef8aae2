\echo Use "ALTER EXTENSION atoll UPDATE" to load this file. \quit

-- Privileges



-- The index



-- Keys of the index



-- Row security



-- The planner



-- Joins



-- Stored values



-- Lines and outlines



-- Constructions



-- Tracks



-- Web maps



-- Results that have changed
