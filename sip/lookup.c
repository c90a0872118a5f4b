/* SPDX-License-Identifier: MIT */
#include "sip/lookup.h"

#include "common/bus-names.h"
#include "sip/timer.h"

void lookup_cancel(struct lookup *lookup)
{
	lookup->slot = sd_bus_slot_unref(lookup->slot);
	timer_stop(&lookup->timer);
}

static int finish(struct lookup *lookup, const char *pidf, const char *why_not)
{
	lookup_cancel(lookup);
	lookup->done(pidf, why_not, lookup->userdata);
	return 0;
}

static int on_reply(sd_bus_message *reply, void *userdata, UNUSED sd_bus_error *error)
{
	const char *pidf;

	/* Not in civicd's own words, which may name a switch port. */
	if (sd_bus_message_is_method_error(reply, CIVICD_ERROR_NO_LOCATION))
		return finish(userdata, NULL, "civicd has none; see \"civicctl doctor\"");
	if (sd_bus_message_is_method_error(reply, SD_BUS_ERROR_ACCESS_DENIED))
		return finish(userdata, NULL,
			      "civicd denies it outside a local login or the group \"civic\"");
	if (sd_bus_message_is_method_error(reply, NULL) ||
	    sd_bus_message_read(reply, "s", &pidf) <= 0)
		return finish(userdata, NULL, "civicd is not available");
	return finish(userdata, pidf, NULL);
}

static int on_deadline(UNUSED sd_event_source *source, UNUSED uint64_t now, void *userdata)
{
	return finish(userdata, NULL, "civicd did not answer in time");
}

static int open_bus(sd_event *event, sd_bus **bus)
{
	if (*bus && sd_bus_is_open(*bus) > 0)
		return 0;
	*bus = sd_bus_close_unref(*bus);

	int r = sd_bus_open_system(bus);
	return r < 0 ? r : sd_bus_attach_event(*bus, event, SD_EVENT_PRIORITY_NORMAL);
}

void lookup_start(struct lookup *lookup, sd_event *event, sd_bus **bus, uint64_t patience,
		  lookup_done *done, void *userdata)
{
	*lookup = (struct lookup){ .done = done, .userdata = userdata };

	/* sd-bus's own time-out may fire a quarter of a second late. */
	if (timer_start(event, &lookup->timer, patience, on_deadline, lookup) < 0 ||
	    open_bus(event, bus) < 0 ||
	    sd_bus_call_method_async(*bus, &lookup->slot, CIVICD_NAME, CIVICD_PATH,
				     CIVICD_INTERFACE, "GetPidfLo", on_reply, lookup, "a{sv}",
				     0) < 0)
		finish(lookup, NULL, "the system bus is not available");
}
