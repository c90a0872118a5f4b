# The simulator: the programs' own code on a virtual clock.

SIM_CLOCK = tests/sim/clock.c tests/sim/clock.h
SIM_CLOCK_WRAPS = -Wl,--wrap=clock_gettime
