/* SPDX-License-Identifier: MIT */
/* Places a SIP call that carries the host's location by value (RFC 6442), with liblinphone. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#include <civic.h>
#include <linphone/core.h>
#include <systemd/sd-bus.h>

#define BOUNDARY "location"

/* A call for help goes out with or without a location, so this never waits long. */
static char *fetch_location(void)
{
	sd_bus_error error = SD_BUS_ERROR_NULL;
	sd_bus_message *reply = NULL;
	const char *document = NULL;
	sd_bus *bus = NULL;

	int r = sd_bus_open_system(&bus);
	if (r >= 0)
		r = sd_bus_set_method_call_timeout(bus, 1000000);
	if (r >= 0)
		r = sd_bus_call_method(bus, "org.civicd.Location1", "/org/civicd/Location1",
				       "org.civicd.Location1", "GetPidfLo", &error, &reply, "a{sv}",
				       0);
	if (r >= 0)
		r = sd_bus_message_read(reply, "s", &document);
	if (r < 0)
		fprintf(stderr, "Calling without a location: %s\n",
			error.message ? error.message : strerror(-r));

	char *copy = document ? strdup(document) : NULL;
	sd_bus_error_free(&error);
	sd_bus_message_unref(reply);
	sd_bus_unref(bus);
	return copy;
}

/* Before 5.3, liblinphone sets a part's Content-ID only when it parses the part from a multipart.
 */
static void add_body_part(LinphoneCallParams *params, const char *part)
{
	char *text;

	if (asprintf(&text, "--" BOUNDARY "\r\n%s\r\n--" BOUNDARY "--\r\n", part) < 0)
		return;

	LinphoneContent *multipart = linphone_factory_create_content(linphone_factory_get());
	linphone_content_set_type(multipart, "multipart");
	linphone_content_set_subtype(multipart, "mixed");
	linphone_content_add_content_type_parameter(multipart, "boundary", BOUNDARY);
	linphone_content_set_utf8_text(multipart, text);

	LinphoneContent *content = linphone_content_get_part(multipart, 0);
	linphone_call_params_add_custom_content(params, content);
	linphone_content_unref(content);
	linphone_content_unref(multipart);
	free(text);
}

static void attach_location(LinphoneCallParams *params)
{
	char *pidf = fetch_location(), *header = NULL, *part = NULL;
	uint64_t unique = (uint64_t)getpid();
	char content_id[64];

	if (getrandom(&unique, sizeof(unique), GRND_NONBLOCK) < 0)
		perror("getrandom");
	snprintf(content_id, sizeof(content_id), "%" PRIx64 "@caller.invalid", unique);

	if (pidf && civic_sip_geolocation(content_id, &header) == 0 &&
	    civic_sip_body_part(content_id, pidf, &part) == 0) {
		linphone_call_params_add_custom_header(params, "Geolocation", header);
		/* RFC 6442 §4.2: proxies may read the location to route the call. */
		linphone_call_params_add_custom_header(params, "Geolocation-Routing", "yes");
		add_body_part(params, part);
	}
	free(part);
	free(header);
	free(pidf);
}

static int place_call(LinphoneCore *core, const char *uri)
{
	LinphoneCallParams *params = linphone_core_create_call_params(core, NULL);

	attach_location(params);
	LinphoneCall *call = linphone_core_invite_with_params(core, uri, params);
	linphone_call_params_unref(params);
	if (!call) {
		fprintf(stderr, "Cannot call %s\n", uri);
		return 1;
	}

	linphone_call_ref(call);
	while (linphone_call_get_state(call) != LinphoneCallStateReleased) {
		linphone_core_iterate(core);
		usleep(20000);
	}
	printf("The call ended: %s\n", linphone_reason_to_string(linphone_call_get_reason(call)));
	linphone_call_unref(call);
	return 0;
}

int main(int argc, char **argv)
{
	if (argc != 2) {
		fprintf(stderr, "Usage: %s SIP-URI\n", argv[0]);
		return 2;
	}

	/* No settings file, call history or sound card: this only shows the signalling. */
	LinphoneCore *core =
		linphone_factory_create_core_3(linphone_factory_get(), NULL, NULL, NULL);
	linphone_config_set_string(linphone_core_get_config(core), "storage", "uri", "null");
	linphone_core_set_use_files(core, TRUE);
	linphone_core_start(core);

	int status = place_call(core, argv[1]);
	linphone_core_stop(core);
	linphone_core_unref(core);
	return status;
}
