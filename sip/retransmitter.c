/* SPDX-License-Identifier: MIT */
#include "sip/retransmitter.h"

#include "sip/timer.h"

#define INTERVAL USEC_PER_SEC
#define ROUNDS 15

static int on_timer(UNUSED sd_event_source *source, UNUSED uint64_t now, void *userdata)
{
	struct retransmitter *self = userdata;

	if (self->rounds_left-- == 0) {
		retransmitter_stop(self);
		return 0;
	}
	if (!stream_status(self->stream).is_unacknowledged)
		for (size_t i = 0; i < self->count; i++)
			stream_send(self->stream, self->requests[i]);
	timer_start(self->event, &self->timer, INTERVAL, on_timer, self);
	return 0;
}

void retransmitter_start(struct retransmitter *self, sd_event *event, struct stream *stream)
{
	*self = (struct retransmitter){ event, stream, .rounds_left = ROUNDS,
					.is_collecting = true };
	timer_start(event, &self->timer, INTERVAL, on_timer, self);
}

void retransmitter_stop(struct retransmitter *self)
{
	timer_stop(&self->timer);
	self->is_collecting = false;
	while (self->count > 0)
		msg_destroy(self->requests[--self->count]);
}

void retransmitter_note_sent(struct retransmitter *self, msg_t *msg)
{
	const sip_t *sip = sip_object(msg);

	if (self->is_collecting && self->count < MAX_RETRANSMITTED && sip->sip_request &&
	    !message_is_request(sip, sip_method_ack))
		self->requests[self->count++] = msg_ref_create(msg);
}

void retransmitter_note_received(struct retransmitter *self, const sip_t *sip)
{
	size_t kept = 0;

	self->is_collecting = false;
	for (size_t i = 0; i < self->count; i++) {
		if (message_is_whole(sip) && message_answers(sip, sip_object(self->requests[i])))
			msg_destroy(self->requests[i]);
		else
			self->requests[kept++] = self->requests[i];
	}
	self->count = kept;
}
