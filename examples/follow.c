/* SPDX-License-Identifier: MIT */
/* Prints the host's location as PIDF-LO, and again whenever it changes. */
#include <stdio.h>
#include <string.h>

#include <systemd/sd-bus.h>

#define NAME "org.civicd.Location1"
#define PATH "/org/civicd/Location1"
#define OWNER_CHANGED \
	"type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0='" NAME "'"

static void show(sd_bus *bus)
{
	sd_bus_error error = SD_BUS_ERROR_NULL;
	sd_bus_message *reply = NULL;
	const char *document;

	if (sd_bus_call_method(bus, NAME, PATH, NAME, "GetPidfLo", &error, &reply, "a{sv}", 0) < 0)
		printf("No location: %s\n", error.message);
	else if (sd_bus_message_read(reply, "s", &document) > 0)
		fputs(document, stdout);
	fflush(stdout);
	sd_bus_message_unref(reply);
	sd_bus_error_free(&error);
}

/* The signal only says that something changed; the location takes a call. */
static int on_change(sd_bus_message *signal, void *userdata, sd_bus_error *error)
{
	(void)userdata;
	(void)error;
	show(sd_bus_message_get_bus(signal));
	return 0;
}

static int on_owner(sd_bus_message *signal, void *userdata, sd_bus_error *error)
{
	const char *owner;

	if (sd_bus_message_read(signal, "sss", NULL, NULL, &owner) > 0 && *owner)
		return on_change(signal, userdata, error);
	/* A call now would start the service that somebody has just stopped. */
	puts("No location: civicd has stopped");
	fflush(stdout);
	return 0;
}

int main(void)
{
	sd_bus *bus = NULL;

	/* Subscribe first, so that no change falls between the call and the subscription. */
	int r = sd_bus_open_system(&bus);
	if (r >= 0)
		r = sd_bus_match_signal(bus, NULL, NAME, PATH, "org.freedesktop.DBus.Properties",
					"PropertiesChanged", on_change, NULL);
	/* A civicd that has stopped or started anew sends no signal about what it said before. */
	if (r >= 0)
		r = sd_bus_add_match(bus, NULL, OWNER_CHANGED, on_owner, NULL);
	if (r >= 0)
		show(bus);
	while (r >= 0) {
		r = sd_bus_process(bus, NULL);
		if (r == 0)
			r = sd_bus_wait(bus, UINT64_MAX);
	}

	fprintf(stderr, "System bus: %s\n", strerror(-r));
	sd_bus_unref(bus);
	return 1;
}
