/* SPDX-License-Identifier: MIT */
#include "cli/places.h"

#define NM_NAME "org.freedesktop.NetworkManager"
#define NM_METERED_YES 1
#define NM_METERED_GUESS_YES 3

/* Only NetworkManager knows what the user has marked so. It is not started for this. */
static bool is_metered(sd_bus *bus, const char *interface)
{
	AUTO(sd_bus_message_unref) sd_bus_message *call = NULL, *reply = NULL;
	uint32_t metered = 0;
	const char *device;

	if (sd_bus_message_new_method_call(bus, &call, NM_NAME, "/org/freedesktop/NetworkManager",
					   NM_NAME, "GetDeviceByIpIface") >= 0 &&
	    sd_bus_message_set_auto_start(call, false) >= 0 &&
	    sd_bus_message_append(call, "s", interface) >= 0 &&
	    sd_bus_call(bus, call, 0, NULL, &reply) >= 0 &&
	    sd_bus_message_read(reply, "o", &device) > 0)
		sd_bus_get_property_trivial(bus, NM_NAME, device, NM_NAME ".Device", "Metered",
					    NULL, 'u', &metered);
	return metered == NM_METERED_YES || metered == NM_METERED_GUESS_YES;
}

static int append_bytes(sd_bus_message *call, const char *key, const void *data, size_t size)
{
	int r = sd_bus_message_open_container(call, 'e', "sv");

	if (r >= 0)
		r = sd_bus_message_append(call, "s", key);
	if (r >= 0)
		r = sd_bus_message_open_container(call, 'v', "ay");
	if (r >= 0)
		r = sd_bus_message_append_array(call, 'y', data, size);
	for (int open = 2; r >= 0 && open > 0; open--)
		r = sd_bus_message_close_container(call);
	return r;
}

static int append_place(sd_bus_message *call, const struct place *place)
{
	AUTO_FREE uint8_t *payload = NULL;
	size_t size = 0;

	int r = place->address ? civic_address_encode(place->address, &payload, &size, NULL) : 0;
	if (r >= 0 && payload)
		r = append_bytes(call, "address", payload, size);
	if (r >= 0 && place->geo)
		r = append_bytes(call, "coordinates", place->payload.data, place->payload.size);
	if (r >= 0)
		r = sd_bus_message_append(call, "{sv}{sv}", "elin", "s", place->elin, "place-id",
					  "s", place->place_id);
	return r;
}

static uint64_t number_of(const json_object *object, const char *key)
{
	return json_object_get_uint64(view_get(object, key));
}

static int append_statement(sd_bus_message *call, const void *userdata)
{
	const struct statement *said = userdata;

	int r = sd_bus_message_append(call, "t", number_of(said->stay, "stay"));
	if (r >= 0)
		r = sd_bus_message_open_container(call, 'a', "{sv}");
	if (r >= 0)
		r = sd_bus_message_append(call, "{sv}{sv}{sv}{sv}{sv}", "name", "s",
					  or_empty(said->name), "once", "b", said->once, "fixed",
					  "b", said->fixed, "whole-network", "b",
					  said->whole_network, "generation", "t",
					  number_of(said->stay, "generation"));
	if (r >= 0 && said->place)
		r = append_place(call, said->place);
	return r < 0 ? r : sd_bus_message_close_container(call);
}

int remember_place(struct client *client, const struct statement *statement, json_object **result)
{
	struct statement sent = *statement;

	if (client_connect(client) != 0)
		return EXIT_FAILURE;
	sent.once |= !sent.fixed && is_metered(client->bus, view_string(sent.stay, "interface"));

	int status = client_send(client, "RememberPlace", append_statement, &sent, result);
	if (status == 0 && sent.once && !statement->once)
		view_add_string(*result, "warning",
				"this network may be elsewhere next time: it is metered");
	return status;
}

static int append_stay(sd_bus_message *call, const void *stay)
{
	return sd_bus_message_append(call, "t", number_of(stay, "stay"));
}

int reject_place(struct client *client, const json_object *stay)
{
	return client_send(client, "RejectPlace", append_stay, stay, NULL);
}

char *location_line(const json_object *location)
{
	AUTO_FREE char *coordinates = view_coordinates(location);
	const char *address =
		*view_string(location, "country") ? view_string(location, "formatted") : "";

	return text_of("%s%s%s", address, *address && coordinates ? "; " : "",
		       or_empty(coordinates));
}

static int compare_places(const void *a, const void *b)
{
	const json_object *x = *(json_object *const *)a, *y = *(json_object *const *)b;

	if (number_of(x, "seen") != number_of(y, "seen"))
		return number_of(x, "seen") > number_of(y, "seen") ? -1 : 1;
	return strcmp(view_string(x, "name"), view_string(y, "name"));
}

int list_places(struct client *client, json_object **places)
{
	int status = client_call(client, "ListPlaces", NULL, places);

	if (status == 0)
		json_object_array_sort(*places, compare_places);
	return status;
}
