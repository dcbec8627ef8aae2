\echo Use "CREATE EXTENSION atoll_postgis" to load this file. \quit
