# The relay's own code between models of TCP, a phone and a provider.

if HAVE_SIP
EXTRA_PROGRAMS += tests/sim/relay/simulate
endif
tests_sim_relay_simulate_SOURCES = $(SIM_CLOCK) \
	tests/sim/relay/main.c tests/sim/relay/model.c tests/sim/relay/model.h \
	tests/sim/relay/network.c tests/sim/relay/phone.c tests/sim/relay/server.c
tests_sim_relay_simulate_CFLAGS = $(TEST_CFLAGS) $(SIP_CFLAGS)
tests_sim_relay_simulate_LDFLAGS = $(AM_LDFLAGS) -no-install $(SIM_CLOCK_WRAPS)
tests_sim_relay_simulate_LDADD = $(SIP_LIBS)
