/* SPDX-License-Identifier: MIT */
#include "daemon/publish/request.h"

#include <errno.h>

#include "common/bus-names.h"
#include "common/files.h"

static int read_text(sd_bus_message *call, char *field, bool (*is_valid)(const char *))
{
	const char *text;

	int r = sd_bus_message_read(call, "s", &text);
	if (r < 0)
		return r;
	if (*text && !is_valid(text))
		return -EINVAL;
	stpcpy(field, text);
	return 0;
}

static int read_interface(struct request *request, sd_bus_message *call)
{
	return read_text(call, request->interface, is_interface_name);
}

static int read_languages(struct request *request, sd_bus_message *call)
{
	const char *tag;

	int r = sd_bus_message_enter_container(call, 'a', "s");
	while (r >= 0 && (r = sd_bus_message_read(call, "s", &tag)) > 0)
		r = civic_options_add_language(request->options, tag);
	return r < 0 ? r : sd_bus_message_exit_container(call);
}

static int read_entity(struct request *request, sd_bus_message *call)
{
	const char *uri;

	int r = sd_bus_message_read(call, "s", &uri);
	return r < 0 ? r : civic_options_set_entity(request->options, uri);
}

static int read_method(struct request *request, sd_bus_message *call)
{
	const char *token;

	int r = sd_bus_message_read(call, "s", &token);
	request->names_method = true;
	return r < 0 ? r : civic_options_set_method(request->options, token);
}

static int read_retention(struct request *request, sd_bus_message *call)
{
	uint64_t seconds;

	int r = sd_bus_message_read(call, "t", &seconds);
	return r < 0 ? r : civic_options_set_retention(request->options, seconds);
}

static int read_fresh(struct request *request, sd_bus_message *call)
{
	uint64_t milliseconds = 0;

	int r = sd_bus_message_read(call, "t", &milliseconds);
	if (milliseconds > CIVICD_MAX_FRESH)
		return -EINVAL;
	request->fresh = milliseconds * USEC_PER_MSEC;
	return r;
}

static bool is_place_name(const char *text)
{
	return is_plain_text(text, PLACE_NAME_SIZE);
}

static int read_name(struct request *request, sd_bus_message *call)
{
	return read_text(call, request->place.name, is_place_name);
}

static int read_elin(struct request *request, sd_bus_message *call)
{
	return read_text(call, request->place.content.elin, is_place_key);
}

static int read_place_id(struct request *request, sd_bus_message *call)
{
	return read_text(call, request->place.content.id, is_place_key);
}

static int read_payload(sd_bus_message *call, struct bytes *payload)
{
	const void *data;
	size_t size;

	int r = sd_bus_message_read_array(call, 'y', &data, &size);
	if (r < 0)
		return r;
	return size > 0 && size <= MAX_PLACE_PAYLOAD ? bytes_set(payload, data, size) : -EINVAL;
}

static int read_address(struct request *request, sd_bus_message *call)
{
	return read_payload(call, &request->place.content.address);
}

static int read_coordinates(struct request *request, sd_bus_message *call)
{
	return read_payload(call, &request->place.content.coordinates);
}

static int read_generation(struct request *request, sd_bus_message *call)
{
	return sd_bus_message_read(call, "t", &request->generation);
}

static int read_flag(sd_bus_message *call, bool *field)
{
	int flag = 0;

	int r = sd_bus_message_read(call, "b", &flag);
	*field = flag;
	return r;
}

static int read_once(struct request *request, sd_bus_message *call)
{
	return read_flag(call, &request->place.once);
}

static int read_fixed(struct request *request, sd_bus_message *call)
{
	return read_flag(call, &request->place.fixed);
}

static int read_whole_network(struct request *request, sd_bus_message *call)
{
	return read_flag(call, &request->place.whole_network);
}

#define NAME_RULE "up to 64 bytes of text, with no space at either end"

struct option {
	const char *key, *type, *expected;
	int (*read)(struct request *request, sd_bus_message *call);
	void (*set_flag)(civic_options *options, bool value); /* instead of read */
};

static const struct option get_options[] = {
	{ "interface", "s", "an interface name", .read = read_interface },
	{ "languages", "as", "up to 32 language tags", .read = read_languages },
	{ "all-languages", "b", "true or false", .set_flag = civic_options_set_all_languages },
	{ "entity", "s", "an absolute URI", .read = read_entity },
	{ "retransmission-allowed", "b", "true or false",
	  .set_flag = civic_options_set_retransmission },
	{ "retention", "t", "seconds, up to 100 years", .read = read_retention },
	{ "fresh", "t", "milliseconds, up to 10000", .read = read_fresh },
	{ "fill-loc", "b", "true or false", .set_flag = civic_options_set_fill_loc },
	{ "point", "b", "true or false", .set_flag = civic_options_set_point },
	{ "method", "s", "a token of up to 31 ASCII characters, without spaces",
	  .read = read_method },
	{ 0 },
};

static const struct option place_options[] = {
	{ "name", "s", NAME_RULE, .read = read_name },
	{ "address", "ay", "the payload of option 99, up to 4096 bytes", .read = read_address },
	{ "coordinates", "ay", "the payload of option 144", .read = read_coordinates },
	{ "elin", "s", PLACE_KEY_RULE, .read = read_elin },
	{ "place-id", "s", PLACE_KEY_RULE, .read = read_place_id },
	{ "once", "b", "true or false", .read = read_once },
	{ "fixed", "b", "true or false", .read = read_fixed },
	{ "whole-network", "b", "true or false", .read = read_whole_network },
	{ "generation", "t", "a value of the property", .read = read_generation },
	{ 0 },
};

static int read_value(const struct option *option, struct request *request, sd_bus_message *call)
{
	bool flag;

	if (option->read)
		return option->read(request, call);

	int r = read_flag(call, &flag);
	option->set_flag(request->options, flag);
	return r;
}

static int read_option(const struct option *option, struct request *request, sd_bus_message *call,
		       sd_bus_error *error)
{
	const char *key;

	int r = sd_bus_message_read(call, "s", &key);
	if (r < 0)
		return r;
	while (option->key && !streq(option->key, key))
		option++;
	if (!option->key)
		return sd_bus_message_skip(call, "v");

	r = sd_bus_message_enter_container(call, 'v', option->type);
	if (r >= 0)
		r = read_value(option, request, call);
	if (r == -ENXIO || r == -EINVAL)
		return sd_bus_error_setf(error, SD_BUS_ERROR_INVALID_ARGS,
					 "Option \"%s\" takes %s, as type %s", option->key,
					 option->expected, option->type);
	return r < 0 ? r : sd_bus_message_exit_container(call);
}

int request_read(struct request *request, sd_bus_message *call, sd_bus_error *error)
{
	*request = (struct request){ .options = civic_options_new() };
	if (!request->options)
		return -ENOMEM;

	if (sd_bus_message_is_method_call(call, NULL, "Refresh") &&
	    read_interface(request, call) < 0)
		return sd_bus_error_set(error, SD_BUS_ERROR_INVALID_ARGS, "Not an interface name");
	if (sd_bus_message_is_method_call(call, NULL, "ForgetPlace") &&
	    read_name(request, call) < 0)
		return sd_bus_error_set(error, SD_BUS_ERROR_INVALID_ARGS, "A name is " NAME_RULE);

	const char *signature = sd_bus_message_get_signature(call, true);
	const struct option *known = *signature == 't' ? place_options : get_options;
	if (*signature == 't' && sd_bus_message_read(call, "t", &request->place.stay) < 0)
		return -EBADMSG;
	if (!strstr(signature, "a{sv}"))
		return 0;

	int r = sd_bus_message_enter_container(call, 'a', "{sv}");
	while (r >= 0 && (r = sd_bus_message_enter_container(call, 'e', "sv")) > 0) {
		r = read_option(known, request, call, error);
		if (r >= 0)
			r = sd_bus_message_exit_container(call);
	}
	return r;
}

void request_clear(struct request *request)
{
	civic_options_free(TAKE(request->options));
	place_content_clear(&request->place.content);
}
