/* SPDX-License-Identifier: MIT */
#include "daemon/stay/peers.h"

#include "daemon/stay/private.h"

void stay_report_peers(const struct link *cable, struct peer *peers, size_t count)
{
	struct stay *stay = cable->stay;

	free(stay->peers);
	stay->peers = peers;
	stay->peer_count = peers ? count : 0;
	link_touch_above(stay->link);
}

struct census {
	const struct peer **peers;
	size_t count;
};

static void add_peers(const struct link *cable, void *userdata)
{
	struct census *census = userdata;

	for (size_t i = 0; i < cable->stay->peer_count && census->count < MAX_PEERS; i++)
		census->peers[census->count++] = &cable->stay->peers[i];
}

size_t stay_peers(const struct link *link, const struct peer *peers[MAX_PEERS])
{
	struct census census = { peers, 0 };

	link_visit_cables(link, add_peers, &census);
	return census.count;
}

const struct peer *stay_peer(const struct link *link)
{
	const struct peer *peers[MAX_PEERS], *only = NULL;
	size_t count = stay_peers(link, peers);

	for (size_t i = 0; i < count; i++) {
		if (!stay_includes(link, peers[i]->heard))
			continue;
		/* An access point's further addresses follow its first. */
		if (only && !(only->is_access_point && peers[i]->is_access_point && link->radio))
			return NULL;
		only = only ?: peers[i];
	}
	return only;
}
