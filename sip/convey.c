/* SPDX-License-Identifier: MIT */
#include "sip/convey.h"

#include <errno.h>
#include <inttypes.h>

#include <sofia-sip/su_uniqueid.h>

#include "lib/civic.h"
#include "sip/headers.h"
#include "sip/rewrite.h"

/* Why no body may be added to this INVITE, or NULL. */
static const char *find_obstacle(const sip_t *sip)
{
	static const char pidf_lo[] = "urn:ietf:params:xml:ns:pidf:geopriv10";
	const sip_payload_t *body = sip->sip_payload;

	if (message_extension_header(sip, "Geolocation") ||
	    (body && memmem(body->pl_data, body->pl_len, pidf_lo, strlen(pidf_lo))))
		return "the phone gave its own";
	if (has_signed_body(sip))
		return "the phone signed the body (auth-int)";
	return NULL;
}

/* The headers that describe the body go with it into its part (RFC 5621 §3.1). */
static int move_body_to_part(msg_t *msg, FILE *out)
{
	sip_t *sip = sip_object(msg);
	void *headers[] = { sip->sip_content_type, sip->sip_content_disposition,
			    sip->sip_content_encoding, sip->sip_content_language };

	for (size_t i = 0; i < COUNT_OF(headers); i++) {
		const sip_header_t *header = headers[i];
		const char *value = header ? sip_header_as_string(msg_home(msg), header) : "";

		if (!value)
			return -ENOMEM;
		if (header)
			fprintf(out, "%s: %s\r\n", header->sh_class->hc_name, value);
		message_remove(msg, headers[i]);
	}
	fputs("\r\n", out);
	fwrite(sip->sip_payload->pl_data, 1, sip->sip_payload->pl_len, out);
	return 0;
}

static int make_multipart(msg_t *msg, const char *boundary, const char *last_part)
{
	sip_t *sip = sip_object(msg);
	AUTO_BYTES struct bytes body = { 0 };
	FILE *out = open_memstream((char **)&body.data, &body.size);
	int r = 0;

	if (!out)
		return -ENOMEM;
	if (sip->sip_payload) {
		fprintf(out, "--%s\r\n", boundary);
		r = move_body_to_part(msg, out);
		fputs("\r\n", out);
	}
	fprintf(out, "--%s\r\n%s\r\n--%s--\r\n", boundary, last_part, boundary);
	if (fclose(out) != 0 || r < 0)
		return -ENOMEM;

	message_remove(msg, sip->sip_content_type);
	if (msg_header_add_format(msg, NULL, sip_content_type_class, "multipart/mixed;boundary=%s",
				  boundary) < 0)
		return -ENOMEM;
	return message_set_body(msg, &body);
}

static int add_body(msg_t *invite, const char *pidf)
{
	AUTO_FREE char *header = NULL, *part = NULL;
	char id[64], boundary[32];

	snprintf(id, sizeof(id), "%016" PRIx64 "@civicd.invalid", su_random64());
	snprintf(boundary, sizeof(boundary), "civicd-%016" PRIx64, su_random64());

	int r = civic_sip_geolocation(id, &header);
	if (r == 0)
		r = civic_sip_body_part(id, pidf, &part);
	if (r == 0)
		r = make_multipart(invite, boundary, part);
	if (r == 0)
		r = message_add_header(invite, "Geolocation", header);
	/* RFC 6442 §4.2: at most once, and without it no proxy may route by the location. */
	if (r == 0 && !message_extension_header(sip_object(invite), "Geolocation-Routing"))
		r = message_add_header(invite, "Geolocation-Routing", "yes");
	return r;
}

static int add_headers(msg_t *invite, const struct settings *settings, const struct place *place)
{
	int r = 0;

	for (size_t i = 0; i < settings->header_count; i++)
		header_remove_namesakes(invite, settings->headers[i]);
	for (size_t i = 0; r == 0 && i < settings->header_count; i++)
		r = header_add(invite, settings->headers[i], place);
	return r;
}

int convey(msg_t *invite, const struct settings *settings, const struct place *place,
	   struct conveyed *conveyed)
{
	const char *missing = NULL;

	/* All or none: a provider may take one header only together with another. */
	for (size_t i = 0; i < settings->header_count; i++)
		missing = missing ?: header_missing_key(settings->headers[i], place);
	*conveyed = (struct conveyed){ .headers = settings->header_count > 0 && !missing,
				       .why_no_headers = missing };
	/* Without its key, the body is all that can locate the call. */
	if (settings->body || missing) {
		conveyed->why_no_body = find_obstacle(sip_object(invite)) ?: place->why_not;
		conveyed->body = !conveyed->why_no_body;
	} else if (!conveyed->headers) {
		conveyed->why_no_body = "the settings have Body=no, and no Header";
	}

	int r = conveyed->headers ? add_headers(invite, settings, place) : 0;
	return r == 0 && conveyed->body ? add_body(invite, place->pidf) : r;
}

bool is_server_failure(int status)
{
	return status == 502 || status == 503 || status == 504;
}

/* Real equipment refuses a body with 400, 488 or 500 as readily as with 415 or 424. */
bool may_refuse_location(int status)
{
	switch (status) {
	case 401: /* the phone answers these itself */
	case 407:
	case 422:
	case 408: /* these are about the callee */
	case 480:
	case 486:
	case 487:
		return false;
	default:
		return (status >= 400 && status < 600 && !is_server_failure(status)) ||
		       status == 606;
	}
}
