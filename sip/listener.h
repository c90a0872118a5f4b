/* SPDX-License-Identifier: MIT */
/* The socket for phones, which serves the relay's own user alone. */
#pragma once

#include "sip/endpoint.h"

/* The socket that systemd kept from the last run, or a new one, which it is asked to keep. */
int listener_open(const struct endpoint *address);
/* A connection, or -EAGAIN if it came from another user or has gone. */
int listener_accept(int listener);
