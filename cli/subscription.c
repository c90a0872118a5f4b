/* SPDX-License-Identifier: MIT */
#include "cli/subscription.h"

#include "common/bus-names.h"
#include "common/util.h"

/* With a new location, Available comes first. */
static bool is_only_asking(sd_bus_message *signal)
{
	const char *interface, *property, *value;

	return sd_bus_message_read(signal, "s", &interface) > 0 &&
	       sd_bus_message_enter_container(signal, 'a', "{sv}") > 0 &&
	       sd_bus_message_read(signal, "{sv}", &property, "s", &value) > 0 &&
	       streq(property, "State") && streq(value, "asking");
}

static int on_change(sd_bus_message *signal, void *userdata, UNUSED sd_bus_error *error)
{
	const struct subscription *subscription = userdata;

	subscription->on_news(is_only_asking(signal) ? NEWS_ASKING : NEWS_CHANGED,
			      subscription->userdata);
	return 0;
}

bool signal_names_owner(sd_bus_message *signal)
{
	const char *name, *old_owner, *new_owner;

	return sd_bus_message_read(signal, "sss", &name, &old_owner, &new_owner) > 0 && *new_owner;
}

static int on_owner(sd_bus_message *signal, void *userdata, UNUSED sd_bus_error *error)
{
	const struct subscription *subscription = userdata;

	subscription->on_news(signal_names_owner(signal) ? NEWS_STARTED : NEWS_STOPPED,
			      subscription->userdata);
	return 0;
}

int subscribe(struct subscription *subscription, sd_bus *bus)
{
	int r = sd_bus_match_signal(bus, NULL, CIVICD_NAME, CIVICD_PATH,
				    "org.freedesktop.DBus.Properties", "PropertiesChanged",
				    on_change, subscription);

	return r < 0 ? r
		     : sd_bus_add_match(bus, NULL, OWNER_MATCH(CIVICD_NAME), on_owner,
					subscription);
}
