# The simulator: the programs' own code on a virtual clock.

SIM_CLOCK = tests/sim/clock.c tests/sim/clock.h
SIM_CLOCK_LDFLAGS = -Wl,--wrap=clock_gettime
