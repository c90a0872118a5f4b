/* SPDX-License-Identifier: MIT */
/* The daemon's signals. */
#pragma once

#include <stdbool.h>

#include <systemd/sd-bus.h>

enum news {
	NEWS_NONE,
	NEWS_CHANGED, /* the location, or why there is none */
	NEWS_ASKING,  /* only State, to "asking" */
	NEWS_STARTED,
	NEWS_STOPPED
};

struct subscription {
	void (*on_news)(enum news news, void *userdata);
	void *userdata;
};

/* The subscription must outlive the bus's last dispatch. Gives a negative errno value on failure.
 */
int subscribe(struct subscription *subscription, sd_bus *bus);

/* The match for a change of that name's owner, and whether its signal says that there is one. */
#define OWNER_MATCH(name) \
	"type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0='" name "'"
bool signal_names_owner(sd_bus_message *signal);
