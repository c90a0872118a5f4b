/* SPDX-License-Identifier: MIT */
#include "sip/lookup.h"

#include "common/bus-names.h"
#include "sip/timer.h"

void lookup_cancel(struct lookup *lookup)
{
	lookup->slot = sd_bus_slot_unref(lookup->slot);
	lookup->document = sd_bus_message_unref(lookup->document);
	timer_stop(&lookup->timer);
}

static int finish(struct lookup *lookup, struct place place)
{
	AUTO(sd_bus_message_unref) UNUSED sd_bus_message *document = TAKE(lookup->document);

	place.pidf = lookup->pidf;
	lookup_cancel(lookup);
	lookup->done(&place, lookup->userdata);
	return 0;
}

static int give_up(struct lookup *lookup, const char *why_not)
{
	return finish(lookup, (struct place){ .why_not = why_not });
}

static const char **field_for(struct place *place, const char *key)
{
	return streq(key, "Elin")        ? &place->elin
	       : streq(key, "PlaceId")   ? &place->id
	       : streq(key, "Formatted") ? &place->formatted
	       : streq(key, "Country")   ? &place->country
					 : NULL;
}

static int on_details(sd_bus_message *reply, void *userdata, UNUSED sd_bus_error *error)
{
	struct place place = { 0 };
	const char *key;

	int r = sd_bus_message_enter_container(reply, 'a', "{sv}");
	while (r > 0 && sd_bus_message_enter_container(reply, 'e', "sv") > 0 &&
	       sd_bus_message_read(reply, "s", &key) > 0) {
		const char **field = field_for(&place, key);

		r = field ? sd_bus_message_read(reply, "v", "s", field)
			  : sd_bus_message_skip(reply, "v");
		sd_bus_message_exit_container(reply);
	}
	return finish(userdata, place);
}

static int on_document(sd_bus_message *reply, void *userdata, UNUSED sd_bus_error *error)
{
	struct lookup *lookup = userdata;

	/* Not in civicd's own words, which may name a switch port. */
	if (sd_bus_message_is_method_error(reply, CIVICD_ERROR_NO_LOCATION))
		return give_up(lookup, "civicd has none; see \"civicctl doctor\"");
	if (sd_bus_message_is_method_error(reply, SD_BUS_ERROR_ACCESS_DENIED))
		return give_up(lookup,
			       "civicd denies it outside a local login or the group \"civic\"");
	if (sd_bus_message_is_method_error(reply, NULL) ||
	    sd_bus_message_read(reply, "s", &lookup->pidf) <= 0)
		return give_up(lookup, "civicd is not available");

	lookup->document = sd_bus_message_ref(reply);
	lookup->slot = sd_bus_slot_unref(lookup->slot);
	if (!lookup->wants_details ||
	    sd_bus_call_method_async(sd_bus_message_get_bus(reply), &lookup->slot, CIVICD_NAME,
				     CIVICD_PATH, CIVICD_INTERFACE, "GetLocation", on_details,
				     lookup, "a{sv}", 0) < 0)
		return finish(lookup, (struct place){ 0 });
	return 0;
}

static int on_deadline(UNUSED sd_event_source *source, UNUSED uint64_t now, void *userdata)
{
	struct lookup *lookup = userdata;

	if (lookup->pidf) /* only its keys are late */
		return finish(lookup, (struct place){ 0 });
	return finish(lookup, (struct place){ .why_not = "civicd did not answer in time",
					      .is_late = true });
}

static int open_bus(sd_event *event, sd_bus **bus)
{
	if (*bus && sd_bus_is_open(*bus) > 0)
		return 0;
	*bus = sd_bus_close_unref(*bus);

	int r = sd_bus_open_system(bus);
	return r < 0 ? r : sd_bus_attach_event(*bus, event, SD_EVENT_PRIORITY_NORMAL);
}

/* An option that is not set is left out, for a civicd that has yet to restart after an upgrade. */
static int append_options(sd_bus_message *call, const struct lookup_request *request)
{
	const struct settings *settings = request->settings;

	int r = sd_bus_message_open_container(call, 'a', "{sv}");
	if (r >= 0 && request->fresh)
		r = sd_bus_message_append(call, "{sv}", "fresh", "t",
					  request->patience / 2 / USEC_PER_MSEC);
	if (r >= 0 && settings->fill_loc)
		r = sd_bus_message_append(call, "{sv}", "fill-loc", "b", 1);
	if (r >= 0 && settings->point)
		r = sd_bus_message_append(call, "{sv}", "point", "b", 1);
	if (r >= 0 && settings->method)
		r = sd_bus_message_append(call, "{sv}", "method", "s", settings->method);
	return r < 0 ? r : sd_bus_message_close_container(call);
}

void lookup_start(struct lookup *lookup, sd_event *event, sd_bus **bus,
		  const struct lookup_request *request, lookup_done *done, void *userdata)
{
	AUTO(sd_bus_message_unref) sd_bus_message *call = NULL;

	*lookup = (struct lookup){ .wants_details =
					   request->details || request->settings->header_count > 0,
				   .done = done,
				   .userdata = userdata };

	/* sd-bus's own time-out may fire a quarter of a second late. */
	if (timer_start(event, &lookup->timer, request->patience, on_deadline, lookup) < 0 ||
	    open_bus(event, bus) < 0 ||
	    sd_bus_message_new_method_call(*bus, &call, CIVICD_NAME, CIVICD_PATH, CIVICD_INTERFACE,
					   "GetPidfLo") < 0 ||
	    append_options(call, request) < 0 ||
	    sd_bus_call_async(*bus, &lookup->slot, call, on_document, lookup, 0) < 0)
		give_up(lookup, "the system bus is not available");
}

void lookup_now(const struct settings *settings, lookup_done *done, void *userdata)
{
	struct lookup_request request = { settings, 5 * USEC_PER_SEC, .details = true };
	AUTO(sd_event_unref) sd_event *event = NULL;
	AUTO(sd_bus_close_unref) sd_bus *bus = NULL;
	struct lookup lookup;

	(void)sd_event_new(&event); /* without it, the lookup gives up */
	lookup_start(&lookup, event, &bus, &request, done, userdata);
	while (lookup.timer && sd_event_run(event, UINT64_MAX) >= 0)
		;
	lookup_cancel(&lookup);
}
