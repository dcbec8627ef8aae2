\echo Use "ALTER EXTENSION atoll UPDATE" to load this file. \quit
