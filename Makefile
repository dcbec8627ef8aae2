# Each target installs the Debian packages that it lacks. CONTRIBUTING.md has the details.
#
#   PG_CONFIG=path  the server to build for; by default the pg_config on PATH
#   PG=16, 17, 18   a private copy of that version instead
#   NO_FETCH=1      install no package and download nothing but crates; name what is missing
#   QUICK=1         an incremental build of the library, with debug assertions
#   QUICK=fast      an incremental build that is optimised, for profiling
#   ARGS='…'        arguments for the tests, the benchmark, the fuzzer or psql
export PG_CONFIG PG QUICK DESTDIR NO_FETCH

.PHONY: all install uninstall deb stage demo map psql test soak sqlsmith valgrind lint fuzz bench test-data clean
.NOTPARALLEL:

all:
	@scripts/build.sh

install:
	@scripts/install.sh

uninstall:
	@scripts/install.sh --remove

deb:
	@scripts/deb.sh

stage: all
	@scripts/stage.sh

demo: stage
	@scripts/psql.sh --no-psqlrc --quiet --set=ON_ERROR_STOP=1 --file=sql/demo.sql

map: stage
	@examples/map/run.sh

psql: stage
	@scripts/psql.sh $(ARGS)

test: all
	@scripts/test.sh $(ARGS)

soak: all
	@ATOLL_SOAK=1 scripts/test.sh $(ARGS)
	@$(if $(ARGS),,scripts/sqlsmith.sh && scripts/valgrind.sh)

sqlsmith: stage
	@scripts/sqlsmith.sh

valgrind: all
	@scripts/valgrind.sh $(ARGS)

lint:
	@scripts/lint.sh

fuzz:
	@fuzz/run.sh $(ARGS)

bench: all
	@scripts/bench.sh $(ARGS)

test-data:
	@scripts/bench.sh --cut-test-data

clean:
	@scripts/stage.sh --remove
	cargo clean
