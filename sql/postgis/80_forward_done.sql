DROP PROCEDURE atoll_forward;
