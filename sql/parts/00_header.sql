\echo Use "CREATE EXTENSION atoll" to load this file. \quit
