/* SPDX-License-Identifier: MIT */
/* Each room's switch. It answers a new neighbour at once, and a known one in its own time. */
#include "daemon/sources/lldp/frame.h"
#include "tests/sim/oracle.h"

#define TTL 120
#define INTERVAL SECONDS(30)

static uint64_t next_frame, endpoint_known_until;

void switches_reset(void)
{
	next_frame = sim_now + INTERVAL / 2;
	endpoint_known_until = 0;
}

void switches_meet(bool link_came_up)
{
	endpoint_known_until = 0;
	next_frame = earlier(next_frame, sim_now + (link_came_up ? SECONDS(0.5) : INTERVAL / 2));
	next_frame = later(next_frame, sim_now + SECONDS(0.5));
}

uint64_t switches_due(void)
{
	return has(LLDP) && model.carrier ? next_frame : NEVER;
}

/* Another switch, which the bond's stay must not heed. */
static void show_spare_switch(struct packet frame)
{
	frame.data[ETH_HLEN + 5] = 'x';
	sockets_deliver(CABLE_1 + CABLE_2 - kernel_cable(), false, frame.data, frame.size);
	pause_for(0);
}

void switches_step(void)
{
	struct packet frame = { .size = 0 }, place = { .size = 0 };

	next_frame = sim_now + INTERVAL;
	PUT(&frame, LLDP_GROUP, 2, 0, 0, 0, 0x77, model.room, 0x88, 0xcc);
	PUT(&frame, 1 << 1, 4, 7, 's', 'w', '0' + model.room, 2 << 1, 3, 5, 'p', '7');
	PUT(&frame, 3 << 1, 2, 0, TTL, 7 << 1, 4, 0, 4, 0, 4);
	if (has(DCBX)) /* IEEE 802.1Qaz's priority flow control */
		PUT(&frame, 127 << 1, 6, 0x00, 0x80, 0xc2, 11, 8, 8);
	if (has(BOND))
		show_spare_switch(frame);
	if (has(MED) && (!has(MED_WAITS) || sim_now < endpoint_known_until)) {
		put_place(&place, model.room, false);
		PUT(&frame, 127 << 1, 7, 0x00, 0x12, 0xbb, 1, 0, 5, 4);
		PUT(&frame, 127 << 1, 6 + place.size, 0x00, 0x12, 0xbb, 3, 2, place.size);
		put(&frame, place.data, place.size);
	}
	PUT(&frame, 0, 0);
	oracle_show_switch();
	sockets_deliver(kernel_cable(), false, frame.data, frame.size);
}

void switches_take_frame(const uint8_t *data, size_t size)
{
	struct lldp_frame frame;

	if (lldp_read(data, size, &frame))
		abort();
	if (frame.ttl > 0 && sim_now >= endpoint_known_until)
		next_frame = sim_now + SECONDS(0.05);
	endpoint_known_until = sim_now + SECONDS(frame.ttl);
}
