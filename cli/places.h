/* SPDX-License-Identifier: MIT */
/* Telling the daemon where the host is, for "here" and for the desktop's notice. */
#pragma once

#include "cli/client.h"

struct statement {
	const json_object *stay;   /* GetStay's result, from before the user was asked */
	const struct place *place; /* NULL for a known one */
	const char *name;
	bool once, fixed, whole_network;
};

/* The result is RememberPlace's. A link that NetworkManager calls metered gets it only once. */
int remember_place(struct client *client, const struct statement *statement, json_object **result);
int reject_place(struct client *client, const json_object *stay);

/* The address, the coordinates or both, for free(). */
char *location_line(const json_object *location);
/* The user's places, the one that was last visited first. */
int list_places(struct client *client, json_object **places);
