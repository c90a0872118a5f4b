/* SPDX-License-Identifier: MIT */
/* Who may have the location, or say what it is. Nothing here waits for the bus or for polkit. */
#pragma once

#include <systemd/sd-bus.h>

#include "common/settings.h"

enum access_verdict {
	ACCESS_UNDECIDED,
	ACCESS_GRANTED,
	ACCESS_DENIED,
	ACCESS_BUSY
};

/* Called once for each access_await() that succeeded. ACCESS_UNDECIDED: we are shutting down. */
typedef void (*access_callback)(enum access_verdict verdict, void *userdata);

/* For one polkit action. Root may do anything. */
struct access *access_new(sd_bus *bus, const char *action);
void access_free(struct access *access);

/* What was decided for this connection a moment ago, if anything. */
enum access_verdict access_recall(struct access *access, const char *sender);
/* The user of a connection that has just been granted access. */
uid_t access_user(const struct access *access, const char *sender);
/* -EBUSY if too many calls are waiting already. */
int access_await(struct access *access, const char *sender, access_callback callback,
		 void *userdata);
/* Admits the configured groups as well, and forgets every grant. Without access, it only checks the
 * settings. */
void access_configure(struct access *access, struct settings *settings);
