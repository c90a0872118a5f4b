/* SPDX-License-Identifier: MIT */
#include "cli/client.h"

#include <errno.h>

#include "cli/settings.h"
#include "common/bus-names.h"

void client_clear(struct client *client)
{
	sd_bus_flush_close_unref(client->bus);
	free(client->why);
}

static int failure(struct client *client, int status, char *why)
{
	free(client->why);
	client->why = why;
	if (!client->quiet)
		note("%s%s", status == EXIT_NO_LOCATION ? "no location: " : "", why);
	return status;
}

static char *how_to_get_access(void)
{
	AUTO_FREE char *group = access_group();

	if (!group)
		return text_of("access denied: use sudo, or log in at this machine's own console");
	return text_of(
		"access denied: use sudo, or join the group %s (\"sudo usermod -aG %s $USER\", "
		"then log in again); a login at this machine's own console needs neither",
		group, group);
}

static int call_failed(struct client *client, const char *method, int result,
		       const sd_bus_error *error)
{
	if (sd_bus_error_has_names(error, CIVICD_ERROR_NO_LOCATION, CIVICD_ERROR_OFFLINE))
		return failure(client, EXIT_NO_LOCATION, text_of("%s", error->message));
	if (after_prefix(or_empty(error->name), CIVICD_NAME ".Error."))
		return failure(client, EXIT_FAILURE, text_of("%s", error->message));
	if (sd_bus_error_has_name(error, SD_BUS_ERROR_ACCESS_DENIED) && strstr(method, "Place"))
		return failure(client, EXIT_NOT_ALLOWED,
			       text_of("access denied: log in at this machine's own console, or "
				       "use sudo"));
	if (sd_bus_error_has_name(error, SD_BUS_ERROR_ACCESS_DENIED))
		return failure(client, EXIT_NOT_ALLOWED, how_to_get_access());
	if (sd_bus_error_has_names(error, SD_BUS_ERROR_SERVICE_UNKNOWN,
				   SD_BUS_ERROR_NAME_HAS_NO_OWNER))
		return failure(
			client, EXIT_FAILURE,
			text_of("civicd is not running; start it with \"systemctl start civicd\""));
	if (result == -ETIMEDOUT)
		return failure(
			client, EXIT_FAILURE,
			text_of("civicd does not answer; \"journalctl -u civicd\" may say why"));
	return failure(client, EXIT_FAILURE,
		       text_of("the call to civicd failed: %s",
			       error->message ? error->message : strerror(-result)));
}

static bool daemon_is_running(sd_bus *bus)
{
	AUTO(sd_bus_message_unref) sd_bus_message *reply = NULL;
	int has_owner = true;

	if (sd_bus_call_method(bus, "org.freedesktop.DBus", "/org/freedesktop/DBus",
			       "org.freedesktop.DBus", "NameHasOwner", NULL, &reply, "s",
			       CIVICD_NAME) >= 0)
		sd_bus_message_read(reply, "b", &has_owner);
	return has_owner;
}

int client_connect(struct client *client)
{
	if (client->bus)
		return 0;

	int r = sd_bus_open_system(&client->bus);
	if (r < 0)
		return failure(
			client, EXIT_FAILURE,
			text_of("cannot reach the system bus, where civicd is: %s", strerror(-r)));

	/* The bus would start it, never hear that it failed, and keep us waiting for 25 seconds. */
	AUTO_FREE char *fault = daemon_is_running(client->bus) ? NULL : settings_fault();
	return fault ? failure(client, EXIT_FAILURE, text_of("civicd cannot start: %s", fault)) : 0;
}

static int append_languages(sd_bus_message *call, const char *languages)
{
	AUTO_FREE char *copy = must(strdup(languages));

	int r = sd_bus_message_open_container(call, 'e', "sv");
	if (r >= 0)
		r = sd_bus_message_append(call, "s", "languages");
	if (r >= 0)
		r = sd_bus_message_open_container(call, 'v', "as");
	if (r >= 0)
		r = sd_bus_message_open_container(call, 'a', "s");
	for (char *rest = copy; r >= 0 && rest;)
		r = sd_bus_message_append(call, "s", strsep(&rest, ","));
	for (int open = 3; r >= 0 && open > 0; open--)
		r = sd_bus_message_close_container(call);
	return r;
}

struct get_options {
	const struct arguments *arguments;
	uint64_t fresh;
};

static int append_options(sd_bus_message *call, const void *userdata)
{
	const struct arguments *arguments = ((const struct get_options *)userdata)->arguments;
	uint64_t fresh = ((const struct get_options *)userdata)->fresh;

	int r = sd_bus_message_open_container(call, 'a', "{sv}");

	if (r >= 0 && arguments->languages)
		r = append_languages(call, arguments->languages);
	if (r >= 0)
		r = sd_bus_message_append(call, "{sv}", "all-languages", "b",
					  arguments->all_languages);
	if (r >= 0 && fresh > 0)
		r = sd_bus_message_append(call, "{sv}", "fresh", "t", fresh);
	if (r >= 0 && arguments->entity)
		r = sd_bus_message_append(call, "{sv}", "entity", "s", arguments->entity);
	if (r >= 0 && arguments->interface)
		r = sd_bus_message_append(call, "{sv}", "interface", "s", arguments->interface);
	return r < 0 ? r : sd_bus_message_close_container(call);
}

static json_object *read_value(sd_bus_message *message);

static json_object *read_basic(sd_bus_message *message, char type)
{
	union {
		const char *s;
		uint8_t y;
		int b;
		uint32_t u;
		uint64_t t;
		double d;
	} value;

	if (!strchr("sybutd", type) || sd_bus_message_read_basic(message, type, &value) < 0)
		return NULL;
	if (type == 's')
		return json_object_new_string(value.s);
	if (type == 'b')
		return json_object_new_boolean(value.b);
	return type == 'd' ? json_object_new_double(value.d)
			   : json_object_new_uint64(type == 'y'   ? value.y
						    : type == 'u' ? value.u
								  : value.t);
}

static bool read_entry(sd_bus_message *message, json_object *object)
{
	const char *key;

	if (sd_bus_message_enter_container(message, 'e', "sv") < 0 ||
	    sd_bus_message_read(message, "s", &key) < 0)
		return false;

	AUTO_FREE char *name = must(calloc(2, strlen(key) + 1));
	for (size_t i = 0, used = 0; key[i]; i++) {
		if (i > 0 && key[i] != to_lower(key[i]))
			name[used++] = '_';
		name[used++] = to_lower(key[i]);
	}

	json_object *value = read_value(message);
	if (value)
		view_add(object, name, value);
	return value && sd_bus_message_exit_container(message) >= 0;
}

static json_object *read_container(sd_bus_message *message, char type, const char *contents)
{
	bool is_dictionary = streq(contents, "{sv}");
	AUTO(json_object_put) json_object *result = NULL;

	if (sd_bus_message_enter_container(message, type, contents) < 0)
		return NULL;
	if (type == 'v')
		result = read_value(message);
	else
		result = must(is_dictionary ? json_object_new_object() : json_object_new_array());

	while (result && sd_bus_message_at_end(message, false) == 0) {
		json_object *item = is_dictionary ? NULL : read_value(message);

		if (is_dictionary ? !read_entry(message, result) : !item)
			return NULL;
		if (item)
			view_append(result, item);
	}
	return sd_bus_message_exit_container(message) < 0 ? NULL : TAKE(result);
}

/* NULL for a type that civicd does not send. */
static json_object *read_value(sd_bus_message *message)
{
	const char *contents, *field[4];
	const void *data;
	size_t size;
	char type;

	if (sd_bus_message_peek_type(message, &type, &contents) <= 0)
		return NULL;
	if (type == 'a' && streq(contents, "y"))
		return sd_bus_message_read_array(message, 'y', &data, &size) < 0
			       ? NULL
			       : view_new_hex(data, size);
	if (type == 'r')
		return sd_bus_message_read(message, "(ssss)", &field[0], &field[1], &field[2],
					   &field[3]) < 0
			       ? NULL
			       : view_new_element(field[0], field[1], field[2], field[3]);
	return contents ? read_container(message, type, contents) : read_basic(message, type);
}

int client_send(struct client *client, const char *method, argument_writer *append,
		const void *userdata, json_object **result)
{
	AUTO(sd_bus_message_unref) sd_bus_message *call = NULL, *reply = NULL;
	__attribute__((cleanup(sd_bus_error_free))) sd_bus_error error = SD_BUS_ERROR_NULL;

	if (client_connect(client) != 0)
		return EXIT_FAILURE;

	int r = sd_bus_message_new_method_call(client->bus, &call, CIVICD_NAME, CIVICD_PATH,
					       CIVICD_INTERFACE, method);
	if (r >= 0 && append)
		r = append(call, userdata);
	if (r >= 0)
		r = sd_bus_call(client->bus, call, 0, &error, &reply);
	if (r < 0)
		return call_failed(client, method, r, &error);
	if (!result)
		return 0;

	*result = read_value(reply);
	return *result ? 0 : call_failed(client, method, -EBADMSG, &error);
}

int client_call(struct client *client, const char *method, const struct arguments *arguments,
		json_object **result)
{
	return client_send(client, method, arguments ? append_options : NULL,
			   &(struct get_options){ arguments, client->fresh }, result);
}

int append_string(sd_bus_message *call, const void *text)
{
	return sd_bus_message_append(call, "s", text);
}

int client_refresh(struct client *client, const char *interface)
{
	return client_send(client, "Refresh", append_string, interface, NULL);
}

char *client_state(struct client *client)
{
	char *state = NULL;

	sd_bus_get_property_string(client->bus, CIVICD_NAME, CIVICD_PATH, CIVICD_INTERFACE, "State",
				   NULL, &state);
	return state;
}
