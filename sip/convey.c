/* SPDX-License-Identifier: MIT */
#include "sip/convey.h"

#include <errno.h>
#include <inttypes.h>

#include <sofia-sip/hostdomain.h>
#include <sofia-sip/su_uniqueid.h>

#include "lib/civic.h"
#include "sip/rewrite.h"

static bool is_listed(const char *user, const char *numbers)
{
	size_t length = strcspn(user, ";"); /* 911;phone-context=+1 (RFC 3966 §5.1.5) */

	while (*numbers) {
		size_t listed = strcspn(numbers, ",");

		if (listed == length && strncmp(numbers, user, length) == 0)
			return true;
		numbers += listed + (numbers[listed] == ',');
	}
	return false;
}

bool is_emergency_call(const sip_t *sip, const struct settings *settings)
{
	if (!message_is_request(sip, sip_method_invite) || sip->sip_to->a_tag)
		return false;

	const url_t *url = sip->sip_request->rq_url;
	if (has_parameter(url, "maddr"))
		return false; /* it overrides the domain (RFC 3261 §19.1.1), and a redirection can
				 set it */
	if (url->url_type == url_sip || url->url_type == url_sips)
		return url->url_user && is_listed(url->url_user, settings->numbers) &&
		       host_cmp(url->url_host, settings->domain) == 0;

	char text[256] = "";
	return url_e(text, sizeof(text), url) < (issize_t)sizeof(text) &&
	       su_casenmatch(text, "urn:service:", strlen("urn:service:")) && !strchr(text, '@');
}

static bool has_header(const sip_t *sip, const char *name)
{
	for (const sip_unknown_t *header = sip->sip_unknown; header; header = header->un_next)
		if (su_casematch(header->un_name, name))
			return true;
	return false;
}

const char *convey_obstacle(const sip_t *sip)
{
	static const char pidf_lo[] = "urn:ietf:params:xml:ns:pidf:geopriv10";
	const sip_payload_t *body = sip->sip_payload;

	if (has_header(sip, "Geolocation") ||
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

static int add_header(msg_t *msg, const char *name, const char *value)
{
	return msg_header_add_format(msg, NULL, sip_unknown_class, "%s: %s", name, value) < 0
		       ? -ENOMEM
		       : 0;
}

int convey_location(msg_t *invite, const char *pidf)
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
		r = add_header(invite, "Geolocation", header);
	/* RFC 6442 §4.2: at most once, and without it no proxy may route by the location. */
	if (r == 0 && !has_header(sip_object(invite), "Geolocation-Routing"))
		r = add_header(invite, "Geolocation-Routing", "yes");
	return r;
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
		return (status >= 400 && status < 600) || status == 606;
	}
}
