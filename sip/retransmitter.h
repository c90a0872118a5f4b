/* SPDX-License-Identifier: MIT */
/*
 * A server that is starting may accept a connection, and drop its requests until it is ready, as
 * Asterisk does. These are retransmitted as they would be over UDP. Their branch stays the same, so
 * a server that is only slow takes them for what they are (RFC 3261 §17.2.3).
 */
#pragma once

#include "sip/stream.h"

#define MAX_RETRANSMITTED 8

struct retransmitter {
	sd_event *event;
	struct stream *stream;
	sd_event_source *timer;
	unsigned rounds_left;
	bool is_collecting; /* until the server has sent something */
	msg_t *requests[MAX_RETRANSMITTED];
	size_t count;
};

void retransmitter_start(struct retransmitter *self, sd_event *event, struct stream *stream);
void retransmitter_stop(struct retransmitter *self);
void retransmitter_note_sent(struct retransmitter *self, msg_t *msg);
void retransmitter_note_received(struct retransmitter *self, const sip_t *sip);
