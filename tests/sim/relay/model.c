/* SPDX-License-Identifier: MIT */
#include "tests/sim/relay/model.h"

struct deferred {
	void (*action)(void *);
	void *userdata;
	sd_event_source *timer;
};

static int on_due(UNUSED sd_event_source *source, UNUSED uint64_t now, void *userdata)
{
	AUTO_FREE struct deferred *deferred = userdata;

	sd_event_source_unref(deferred->timer);
	deferred->action(deferred->userdata);
	return 0;
}

void after(uint64_t delay, void (*action)(void *), void *userdata)
{
	struct deferred *deferred = malloc(sizeof(*deferred));

	if (!deferred)
		abort();
	*deferred = (struct deferred){ action, userdata, NULL };
	sd_event_add_time_relative(NULL, &deferred->timer, CLOCK_BOOTTIME, delay, 0, on_due,
				   deferred);
}

/* The whole lines of all headers of that kind. */
const char *header_text(msg_t *msg, const void *header)
{
	const char *text = "";

	for (const sip_header_t *each = header; each; each = each->sh_next)
		text = su_sprintf(msg_home(msg), "%s%s: %s\r\n", text, each->sh_class->hc_name,
				  sip_header_as_string(msg_home(msg), each));
	return text;
}

void reply(struct stream *stream, msg_t *request, int status, const struct endpoint *seen,
	   const char *more)
{
	su_home_t *home = msg_home(request);
	sip_t *sip = sip_object(request);

	if (seen) {
		msg_header_replace_param(home, sip->sip_via->v_common,
					 su_sprintf(home, "received=%s", seen->host));
		msg_header_replace_param(home, sip->sip_via->v_common,
					 su_sprintf(home, "rport=%s", seen->port));
	}
	if (!sip->sip_to->a_tag && status > 100)
		sip_to_tag(home, sip->sip_to, su_sprintf(home, "t%u", sip->sip_cseq->cs_seq));
	send_text(stream, "SIP/2.0 %d Model\r\n%s%s%s%s%s%s", status,
		  header_text(request, sip->sip_via), header_text(request, sip->sip_from),
		  header_text(request, sip->sip_to), header_text(request, sip->sip_call_id),
		  header_text(request, sip->sip_cseq), more);
}
