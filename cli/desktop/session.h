/* SPDX-License-Identifier: MIT */
/* The user's desktop: its display, and its notification server (Desktop Notifications 1.2). */
#pragma once

#include <systemd/sd-bus.h>

#include "cli/cli.h"

#define NOTIFICATIONS_NAME "org.freedesktop.Notifications"
#define NOTIFICATIONS_PATH "/org/freedesktop/Notifications"
#define MAX_ACTIONS 8

/* A lock screen may show all of it, so it never holds an address. */
struct notice {
	char *summary;                      /* plain text to every server */
	const char *body;                   /* markup to some, so nothing but our own words */
	bool is_warning;                    /* it stays until it is answered */
	char *actions[2 * MAX_ACTIONS + 1]; /* keys and labels in turn */
	size_t action_count;
};

void notice_clear(struct notice *notice);
#define AUTO_NOTICE __attribute__((cleanup(notice_clear)))

/* Beyond MAX_ACTIONS it does nothing. */
void notice_add_action(struct notice *notice, const char *key, const char *label);
/* In place of the one with that ID, if it is not 0. Gives a negative errno value on failure. */
int notice_show(sd_bus *session, const struct notice *notice, uint32_t *id);
void notice_close(sd_bus *session, uint32_t *id);

/*
 * Whether there is a display. A user unit may start before the desktop does, so this takes the
 * display's variables from the service manager into our environment.
 */
bool find_display(sd_bus *session);
