# Builds the examples against an installed libcivic. "call" also needs liblinphone-dev.
CFLAGS ?= -O2 -Wall -Wextra

all: follow call

follow: LDLIBS += $(shell pkg-config --libs libsystemd)

call: CPPFLAGS += -D_GNU_SOURCE $(shell pkg-config --cflags libcivic)
call: LDLIBS += $(shell pkg-config --libs libcivic libsystemd) -llinphone

clean:
	rm -f follow call

.PHONY: all clean
