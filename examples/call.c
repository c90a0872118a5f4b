/* SPDX-License-Identifier: MIT */
/*
 * Places a SIP call with liblinphone. An emergency call carries the host's location by value
 * (RFC 6442), and is placed again without it if that is in its way.
 */
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#include <civic.h>
#include <linphone/core.h>
#include <systemd/sd-bus.h>

#define BOUNDARY "location"

/* No other call may carry the location. A phone must also check that the domain is its provider's.
 */
static bool is_emergency(const LinphoneAddress *address)
{
	static const char *const numbers[] = { "911", "112", "933" /* for tests, in the US */ };
	const char *user = linphone_address_get_username(address);

	for (size_t i = 0; user && i < sizeof(numbers) / sizeof(*numbers); i++)
		if (strcmp(user, numbers[i]) == 0)
			return true;
	return false;
}

/* A call for help goes out with or without a location, so this never waits long. */
static char *fetch_location(void)
{
	sd_bus_error error = SD_BUS_ERROR_NULL;
	sd_bus_message *reply = NULL;
	const char *document = NULL;
	sd_bus *bus = NULL;

	int r = sd_bus_open_system(&bus);
	if (r >= 0)
		r = sd_bus_set_method_call_timeout(bus, 200000);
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

static bool attach_location(LinphoneCallParams *params)
{
	char *pidf = fetch_location(), *header = NULL, *part = NULL;
	uint64_t unique = (uint64_t)getpid();
	char content_id[64];

	if (getrandom(&unique, sizeof(unique), GRND_NONBLOCK) < 0)
		perror("getrandom");
	snprintf(content_id, sizeof(content_id), "%" PRIx64 "@caller.invalid", unique);

	bool attached = pidf && civic_sip_geolocation(content_id, &header) == 0 &&
			civic_sip_body_part(content_id, pidf, &part) == 0;
	if (attached) {
		linphone_call_params_add_custom_header(params, "Geolocation", header);
		/* RFC 6442 §4.2: proxies may read the location to route the call. */
		linphone_call_params_add_custom_header(params, "Geolocation-Routing", "yes");
		add_body_part(params, part);
	}
	free(part);
	free(header);
	free(pidf);
	return attached;
}

enum outcome {
	ANSWERED,
	REFUSED,
	UNREACHABLE,
	NOT_ANSWERED
};

/* Equipment that cannot read the body says 400, 488 or 500 as readily as 415 or 424. */
static enum outcome judge_failure(const LinphoneErrorInfo *error)
{
	int status = linphone_error_info_get_protocol_code(error);

	if (linphone_error_info_get_reason(error) == LinphoneReasonIOError || status == 408)
		return UNREACHABLE;
	if (status == 401 || status == 407 || status == 480 || status == 486 || status == 487)
		return NOT_ANSWERED;
	return (status >= 400 && status < 600) || status == 606 ? REFUSED : NOT_ANSWERED;
}

/* Returns when the call is over. *locate is cleared if there was no location to send. */
static enum outcome place_call(LinphoneCore *core, const LinphoneAddress *address, bool *locate)
{
	LinphoneCallParams *params = linphone_core_create_call_params(core, NULL);

	*locate = *locate && attach_location(params);
	LinphoneCall *call = linphone_core_invite_address_with_params(core, address, params);
	linphone_call_params_unref(params);
	if (!call)
		return UNREACHABLE;

	linphone_call_ref(call);
	while (linphone_call_get_state(call) != LinphoneCallStateReleased) {
		linphone_core_iterate(core);
		usleep(20000);
	}
	printf("The call ended: %s\n", linphone_reason_to_string(linphone_call_get_reason(call)));

	bool answered = linphone_call_log_get_status(linphone_call_get_call_log(call)) ==
			LinphoneCallSuccess;
	enum outcome outcome =
		answered ? ANSWERED : judge_failure(linphone_call_get_error_info(call));
	linphone_call_unref(call);
	return outcome;
}

static enum outcome call_for_help(LinphoneCore *core, const LinphoneAddress *address)
{
	/* With a location the request is too large for UDP (RFC 3261 §18.1.1). */
	LinphoneAddress *reliable = linphone_address_clone(address);
	bool is_udp = !linphone_address_get_secure(address) &&
		      linphone_address_get_transport(address) == LinphoneTransportUdp;
	bool locate = true;

	if (is_udp)
		linphone_address_set_transport(reliable, LinphoneTransportTcp);
	enum outcome outcome = place_call(core, reliable, &locate);
	bool again = locate ? outcome == REFUSED || outcome == UNREACHABLE
			    : outcome == UNREACHABLE && is_udp;

	/* The call matters more than its location. A server may have only UDP, or only TCP. */
	locate = false;
	if (again)
		outcome = place_call(core, outcome == REFUSED ? reliable : address, &locate);
	linphone_address_unref(reliable);
	return outcome;
}

/* No settings file, call history or sound card: this only shows the signalling. */
static LinphoneCore *start_core(void)
{
	/* -1 is any free port: another phone may have 5060. */
	LinphoneConfig *config = linphone_config_new_from_buffer(
		"[sip]\nsip_port=-1\nsip_tcp_port=-1\nsip_tls_port=-1\n"
		"[rtp]\naudio_rtp_port=-1\n"
		"[storage]\nuri=null\n");
	LinphoneCore *core =
		linphone_factory_create_core_with_config_3(linphone_factory_get(), config, NULL);

	linphone_config_unref(config);
	linphone_core_set_use_files(core, TRUE);
	linphone_core_start(core);
	return core;
}

int main(int argc, char **argv)
{
	LinphoneAddress *address =
		argc == 2 ? linphone_factory_create_address(linphone_factory_get(), argv[1]) : NULL;

	if (!address) {
		fprintf(stderr, "Usage: %s SIP-URI\n", argv[0]);
		return 2;
	}

	LinphoneCore *core = start_core();
	enum outcome outcome = is_emergency(address) ? call_for_help(core, address)
						     : place_call(core, address, &(bool){ false });
	linphone_address_unref(address);
	linphone_core_stop(core);
	linphone_core_unref(core);
	return outcome == ANSWERED ? 0 : 1;
}
