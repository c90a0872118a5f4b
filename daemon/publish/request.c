/* SPDX-License-Identifier: MIT */
#include "daemon/publish/request.h"

#include <errno.h>

#include "common/bus-names.h"
#include "common/files.h"

static int read_interface(struct request *request, sd_bus_message *call)
{
	const char *name;

	int r = sd_bus_message_read(call, "s", &name);
	if (r < 0)
		return r;
	if (*name && !is_interface_name(name))
		return -EINVAL;
	stpcpy(request->interface, name);
	return 0;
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

static const struct option {
	const char *key, *type, *expected;
	int (*read)(struct request *request, sd_bus_message *call);
	void (*set_flag)(civic_options *options, bool value); /* instead of read */
} known_options[] = {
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
};

static int read_value(const struct option *option, struct request *request, sd_bus_message *call)
{
	int flag = 0;

	if (option->read)
		return option->read(request, call);

	int r = sd_bus_message_read(call, "b", &flag);
	option->set_flag(request->options, flag);
	return r;
}

static int read_option(struct request *request, sd_bus_message *call, sd_bus_error *error)
{
	const struct option *option = known_options, *end = option + COUNT_OF(known_options);
	const char *key;

	int r = sd_bus_message_read(call, "s", &key);
	if (r < 0)
		return r;
	while (option < end && !streq(option->key, key))
		option++;
	if (option == end)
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

	if (sd_bus_message_has_signature(call, "s") && read_interface(request, call) < 0)
		return sd_bus_error_set(error, SD_BUS_ERROR_INVALID_ARGS, "Not an interface name");
	if (!sd_bus_message_has_signature(call, "a{sv}"))
		return 0;

	int r = sd_bus_message_enter_container(call, 'a', "{sv}");
	while (r >= 0 && (r = sd_bus_message_enter_container(call, 'e', "sv")) > 0) {
		r = read_option(request, call, error);
		if (r >= 0)
			r = sd_bus_message_exit_container(call);
	}
	return r;
}

void request_clear(struct request *request)
{
	civic_options_free(TAKE(request->options));
}
