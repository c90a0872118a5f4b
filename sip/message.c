/* SPDX-License-Identifier: MIT */
#include "sip/message.h"

#include <errno.h>
#include <inttypes.h>

#include <sofia-sip/msg_addr.h>
#include <sofia-sip/msg_buffer.h>
#include <sofia-sip/sip_tag.h>
#include <sofia-sip/su_uniqueid.h>

#define TAG_PREFIX "civicd-"

static msg_t *message_new(void)
{
	return msg_create(sip_default_mclass(), MSG_DO_EXTRACT_COPY);
}

ssize_t message_parse(const uint8_t *data, size_t size, msg_t **result)
{
	AUTO(msg_destroy) msg_t *msg = message_new();
	void *buffer = msg ? msg_buf_alloc(msg, (usize_t)size + 1) : NULL;

	if (!buffer)
		return -ENOMEM;
	memcpy(buffer, data, size);
	msg_buf_commit(msg, (usize_t)size, false);
	/* Or a Content-Length alone could have any amount of memory allocated. */
	msg_maxsize(msg, (usize_t)size + 2 * MAX_MESSAGE_SIZE);

	int r = msg_extract(msg);
	if (r <= 0)
		return r < 0 || size > MAX_MESSAGE_SIZE ? -EBADMSG : 0;
	size -= msg_buf_committed(msg);
	*result = TAKE(msg);
	return (ssize_t)size;
}

int message_print(msg_t *msg, struct bytes *out)
{
	if (sip_complete_message(msg) < 0 || msg_serialize(msg, NULL) < 0 || msg_prepare(msg) < 0)
		return -EBADMSG;

	isize_t count = msg_iovec(msg, NULL, 0);
	AUTO_FREE msg_iovec_t *pieces = calloc((size_t)count + 1, sizeof(*pieces));
	if (!pieces)
		return -ENOMEM;

	int r = 0;
	count = msg_iovec(msg, pieces, count + 1);
	for (isize_t i = 0; r == 0 && i < count; i++)
		r = bytes_append(out, pieces[i].mv_base, pieces[i].mv_len);
	return r;
}

bool message_is_whole(const sip_t *sip)
{
	return (sip->sip_request || sip->sip_status) && sip->sip_via && sip->sip_from &&
	       sip->sip_to && sip->sip_call_id && sip->sip_cseq;
}

bool message_is_request(const sip_t *sip, sip_method_t method)
{
	return sip->sip_request && sip->sip_request->rq_method == method;
}

bool message_answers(const sip_t *response, const sip_t *request)
{
	return response->sip_status && request->sip_request &&
	       response->sip_cseq->cs_seq == request->sip_cseq->cs_seq &&
	       streq(response->sip_cseq->cs_method_name, request->sip_cseq->cs_method_name) &&
	       streq(response->sip_via->v_branch, request->sip_via->v_branch);
}

bool message_is_new_call(const sip_t *sip)
{
	return message_is_request(sip, sip_method_invite) && !sip->sip_to->a_tag;
}

msg_t *message_copy(msg_t *msg)
{
	AUTO_BYTES struct bytes text = { 0 };
	msg_t *copy = NULL;

	if (message_print(msg, &text) == 0 && text.data)
		message_parse(text.data, text.size, &copy);
	return copy;
}

/* A message of the same transaction as other. */
static msg_t *message_beside(const sip_t *other)
{
	AUTO(msg_destroy) msg_t *msg = message_new();

	if (!msg || sip_add_tl(msg, sip_object(msg), SIPTAG_VIA(other->sip_via),
			       SIPTAG_FROM(other->sip_from), SIPTAG_TO(other->sip_to),
			       SIPTAG_CALL_ID(other->sip_call_id), TAG_END()) < 0)
		return NULL;
	return TAKE(msg);
}

msg_t *message_response(const sip_t *request, int status, const char *phrase)
{
	AUTO(msg_destroy) msg_t *msg = message_beside(request);
	char tag[32];

	if (!msg)
		return NULL;

	sip_t *sip = sip_object(msg);
	sip_status_t *line = sip_status_create(msg_home(msg), (unsigned)status, phrase, NULL);
	snprintf(tag, sizeof(tag), TAG_PREFIX "%" PRIx64, su_random64());
	if (!line || sip_add_tl(msg, sip, SIPTAG_STATUS(line), SIPTAG_CSEQ(request->sip_cseq),
				TAG_END()) < 0)
		return NULL;
	if (status > 100 && !sip->sip_to->a_tag && sip_to_tag(msg_home(msg), sip->sip_to, tag) < 0)
		return NULL;
	return TAKE(msg);
}

bool message_acknowledges_relay(const sip_t *sip)
{
	return message_is_request(sip, sip_method_ack) &&
	       after_prefix(or_empty(sip->sip_to->a_tag), TAG_PREFIX);
}

/* A request for the next hop alone, with the Via, To and CSeq number of other. */
static msg_t *hop_by_hop(sip_method_t method, const sip_t *invite, const sip_t *other)
{
	AUTO(msg_destroy) msg_t *msg = message_beside(other);

	if (!msg)
		return NULL;

	sip_t *sip = sip_object(msg);
	sip_request_t *line = sip_request_create(msg_home(msg), method, NULL,
						 (url_string_t *)invite->sip_request->rq_url, NULL);
	sip_cseq_t *cseq =
		sip_cseq_create(msg_home(msg), other->sip_cseq->cs_seq, (unsigned)method, NULL);
	while (sip->sip_via->v_next)
		message_remove(msg, sip->sip_via->v_next);
	if (!line || !cseq ||
	    sip_add_tl(msg, sip, SIPTAG_REQUEST(line), SIPTAG_CSEQ(cseq),
		       SIPTAG_ROUTE(invite->sip_route), SIPTAG_MAX_FORWARDS_STR("70"),
		       TAG_END()) < 0)
		return NULL;
	return TAKE(msg);
}

msg_t *message_ack(const sip_t *invite, const sip_t *response)
{
	return hop_by_hop(sip_method_ack, invite, response);
}

msg_t *message_cancel(const sip_t *invite)
{
	return hop_by_hop(sip_method_cancel, invite, invite);
}

int message_add_header(msg_t *msg, const char *name, const char *value)
{
	return msg_header_add_format(msg, NULL, sip_unknown_class, "%s: %s", name, value) < 0
		       ? -ENOMEM
		       : 0;
}

const char *message_extension_header(const sip_t *sip, const char *name)
{
	for (const sip_unknown_t *header = sip->sip_unknown; header; header = header->un_next)
		if (su_casematch(header->un_name, name))
			return or_empty(header->un_value);
	return NULL;
}

static const char *name_of(const sip_header_t *header)
{
	if (header->sh_class == sip_unknown_class)
		return header->sh_unknown->un_name;
	if (header->sh_class == sip_error_class)
		return header->sh_error->er_name;
	return header->sh_class->hc_name;
}

void message_remove_named(msg_t *msg, const char *name)
{
	for (msg_header_t *header = *msg_chain_head(msg), *next; header; header = next) {
		next = header->sh_succ;
		if (su_casematch(name_of((sip_header_t *)header), name))
			message_remove(msg, header);
	}
}

int message_set_body(msg_t *msg, const struct bytes *body)
{
	sip_payload_t *payload = sip_payload_create(msg_home(msg), body->data, (isize_t)body->size);

	if (!payload)
		return -ENOMEM;
	message_remove(msg, sip_object(msg)->sip_payload);
	return msg_header_insert(msg, NULL, (msg_header_t *)payload) < 0 ? -ENOMEM : 0;
}

void message_remove(msg_t *msg, void *header)
{
	if (header)
		msg_header_remove(msg, NULL, header);
}

bool find_parameter(const url_t *url, const char *name, char value[MAX_PARAMETER])
{
	/* sofia-sip 1.12 reads past the end if the last parameter merely starts with name. */
	char *closed = su_strcat(NULL, or_empty(url->url_params), ";");

	*value = '\0';
	bool found = url_param(closed, name, value, MAX_PARAMETER) > 0;
	su_free(NULL, closed);
	return found;
}

bool has_parameter(const url_t *url, const char *name)
{
	char value[MAX_PARAMETER];

	return find_parameter(url, name, value);
}
