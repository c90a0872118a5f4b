# Tests are held to -Wall -Wextra, but not to the source's stricter warnings.

if HAVE_CHECK
check_PROGRAMS = tests/unit/unit-tests
TESTS = $(check_PROGRAMS)
endif
tests_unit_unit_tests_SOURCES = \
	tests/unit/agreement.c tests/unit/choice.c tests/unit/decode.c tests/unit/dhcp.c \
	tests/unit/geo.c tests/unit/lldp.c tests/unit/main.c tests/unit/output.c \
	tests/unit/record.c tests/unit/round-trip.c tests/unit/site.c tests/unit/unit.h \
	tests/unit/arbiter.c tests/unit/remembered.c tests/unit/xml.c
tests_unit_unit_tests_CFLAGS = $(TEST_CFLAGS) $(CHECK_CFLAGS)
tests_unit_unit_tests_LDADD = $(DAEMON_LIBS) $(CHECK_LIBS)

# libFuzzer targets. scripts/fuzz configures a build for them.
FUZZERS = tests/fuzz/hex tests/fuzz/lldp tests/fuzz/option tests/fuzz/record tests/fuzz/reply \
	tests/fuzz/xml
EXTRA_PROGRAMS = $(FUZZERS) tests/bench/probe
CLEANFILES += $(EXTRA_PROGRAMS)
tests_fuzz_hex_LDADD = $(CLI_LIBS)
tests_fuzz_lldp_LDADD = $(DAEMON_LIBS)
tests_fuzz_option_LDADD = lib/libcivic.la
tests_fuzz_record_LDADD = $(DAEMON_LIBS)
tests_fuzz_reply_LDADD = $(DAEMON_LIBS)
tests_fuzz_xml_LDADD = lib/libcivic.la

fuzzers: lib/libcivic.la
	$(MAKE) $(FUZZERS) LDFLAGS="$(LDFLAGS) -fsanitize=fuzzer"

tests_bench_probe_SOURCES = \
	tests/bench/bus.c tests/bench/probe.c tests/bench/probe.h tests/bench/scaling.c
tests_bench_probe_CFLAGS = $(TEST_CFLAGS) $(SYSTEMD_CFLAGS)
tests_bench_probe_LDADD = $(DAEMON_LIBS)

# Takes root. It measures a build of its own, so this one's prefix and flags do not matter.
bench:
	$(top_srcdir)/scripts/bench

.PHONY: bench fuzzers
