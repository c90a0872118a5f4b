# The simulator: the programs' own code on a virtual clock.

SIM_CLOCK = tests/sim/clock.c tests/sim/clock.h
SIM_CLOCK_WRAPS = -Wl,--wrap=clock_gettime

# The objects come first, so the daemon's netlink.c, bus.c and their like stay in the archive.
EXTRA_PROGRAMS += tests/sim/stories
tests_sim_stories_SOURCES = $(SIM_CLOCK) hooks/commit.c \
	tests/sim/client.c tests/sim/events.c tests/sim/files.c tests/sim/kernel.c \
	tests/sim/main.c tests/sim/model.h tests/sim/mutation.c tests/sim/network.c \
	tests/sim/oracle.c tests/sim/oracle.h tests/sim/publishers.c tests/sim/routers.c \
	tests/sim/sockets.c tests/sim/story.c tests/sim/story.h tests/sim/switches.c \
	tests/sim/user.c
tests_sim_stories_CFLAGS = $(TEST_CFLAGS) $(SYSTEMD_CFLAGS)
tests_sim_stories_LDADD = $(DAEMON_LIBS)
tests_sim_stories_LDFLAGS = $(AM_LDFLAGS) -no-install $(SIM_CLOCK_WRAPS) \
	-Wl,--wrap=socket,--wrap=bind,--wrap=setsockopt,--wrap=sendto,--wrap=sendmsg \
	-Wl,--wrap=recv,--wrap=recvfrom,--wrap=recvmsg,--wrap=close,--wrap=random_number \
	-Wl,--wrap=open_regular_file,--wrap=read,--wrap=read_file,--wrap=replace_file \
	-Wl,--wrap=replace_state_file \
	-Wl,--wrap=access,--wrap=unlink,--wrap=mkdir,--wrap=opendir,--wrap=readdir,--wrap=closedir \
	-Wl,--wrap=sleep_counter_open,--wrap=log_at,--wrap=malloc_trim,--wrap=truncate,--wrap=stay_end
