/* SPDX-License-Identifier: MIT */
/* SIP messages, which sofia-sip frames, parses and prints. What is not changed keeps its bytes. */
#pragma once

#include <sofia-sip/msg_header.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/su_string.h>

#include "common/bytes.h"

#define MAX_MESSAGE_SIZE 131072

DEFINE_AUTO(msg_t *, msg_destroy);

/* The size of the message with which data starts, 0 if it is not complete, or -EBADMSG. */
ssize_t message_parse(const uint8_t *data, size_t size, msg_t **result);
/* Appends it to out. */
int message_print(msg_t *msg, struct bytes *out);

/* Whether it has the headers that all that follows relies on (RFC 3261 §8.1.1). */
bool message_is_whole(const sip_t *sip);
bool message_is_request(const sip_t *sip, sip_method_t method);
/* Whether the first is a response to the second (RFC 3261 §17.1.3). */
bool message_answers(const sip_t *response, const sip_t *request);
/* An INVITE outside a dialog. */
bool message_is_new_call(const sip_t *sip);

/* These give NULL when memory runs out. */
msg_t *message_copy(msg_t *msg);
msg_t *message_response(const sip_t *request, int status, const char *phrase);
/* For a final response other than 2xx (RFC 3261 §17.1.1.3). */
msg_t *message_ack(const sip_t *invite, const sip_t *response);
/* RFC 3261 §9.1 */
msg_t *message_cancel(const sip_t *invite);
/* Whether it acknowledges a response of message_response(). */
bool message_acknowledges_relay(const sip_t *sip);

int message_add_header(msg_t *msg, const char *name, const char *value);
/* The value of the first header of this name that sofia-sip does not know, or NULL. */
const char *message_extension_header(const sip_t *sip, const char *name);
void message_remove_named(msg_t *msg, const char *name);
int message_set_body(msg_t *msg, const struct bytes *body);
/* header may be NULL. */
void message_remove(msg_t *msg, void *header);

/* Use this, not url_param() or url_has_param(). A value that does not fit is left empty. */
#define MAX_PARAMETER 64
bool find_parameter(const url_t *url, const char *name, char value[MAX_PARAMETER]);
bool has_parameter(const url_t *url, const char *name);
