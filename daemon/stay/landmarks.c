/* SPDX-License-Identifier: MIT */
#include "daemon/stay/landmarks.h"

#include "common/clock.h"
#include "daemon/stay/networks.h"
#include "daemon/stay/peers.h"

struct survey {
	const struct stay *stay;
	struct sighting {
		bool unchanged;
		uint64_t oldest, appeared;
	} kinds[LANDMARKS];
};

static void sight(struct survey *survey, enum landmark kind, uint64_t landmark, uint64_t appeared)
{
	struct sighting *sighting = &survey->kinds[kind];

	if (landmark == survey->stay->state.landmarks[kind])
		sighting->unchanged = true;
	if (sighting->oldest == 0 || appeared < sighting->appeared) {
		sighting->oldest = landmark;
		sighting->appeared = appeared;
	}
}

static void sight_subnet(struct survey *survey, enum landmark kind, const struct address *address)
{
	const struct stay *stay = survey->stay;
	union ip_address subnet =
		ip_prefix(address->ip, address->family == IPV4 ? address->prefix_length : 64);

	/* The DHCPACK comes before the address, and belongs to the stay that it begins. */
	sight(survey, kind, digest(&subnet, sizeof(subnet)),
	      address->family == IPV4 && stay_has_lease(stay->link, address)
		      ? stay->state.leases[IPV4].when
		      : address->appeared);
}

static void sight_address(struct survey *survey, const struct address *address)
{
	bool v4 = address->family == IPV4;
	bool single = address->prefix_length == (v4 ? 32 : 128);

	/* A lone address that nobody leased is a service's, and comes and goes with that. */
	if (!address->global || address->deprecated || (single && !address->leased))
		return;
	if (address->leased)
		sight_subnet(survey, v4 ? LANDMARK_LEASE_V4 : LANDMARK_LEASE_V6, address);
	else if (address->lasting)
		sight_subnet(survey, v4 ? LANDMARK_STATIC_V4 : LANDMARK_STATIC_V6, address);
	else
		sight_subnet(survey, LANDMARK_SLAAC, address);
}

/* A client may leave its old address in place. The lease that it has now is the one that counts. */
static void sight_latest_lease(struct survey *survey)
{
	const struct stay *stay = survey->stay;
	const struct address *source = stay_source(stay->link, IPV4);

	if (!source || !(stay_has_lease(stay->link, source) ||
			 (source->leased && !survey->kinds[LANDMARK_LEASE_V4].unchanged)))
		return;
	survey->kinds[LANDMARK_LEASE_V4] = (struct sighting){ 0 };
	sight_subnet(survey, LANDMARK_LEASE_V4, source);
}

static void sight_peer(struct survey *survey, const struct peer *peer)
{
	uint64_t id = digest_text(peer->id), port = digest_text(peer->port);
	uint8_t parts[sizeof(id) + sizeof(port)];

	memcpy(mempcpy(parts, &id, sizeof(id)), &port, sizeof(port));
	if (stay_includes(survey->stay->link, peer->heard))
		sight(survey, peer->is_access_point ? LANDMARK_ACCESS_POINT : LANDMARK_SWITCH_PORT,
		      digest(parts, sizeof(parts)), peer->appeared);
}

/* What the network gives outweighs what an administrator adds beside it. */
static enum stay_cause cause_of(const struct survey *survey, enum landmark kind)
{
	const struct sighting *kinds = survey->kinds;

	switch (kind) {
	case LANDMARK_ACCESS_POINT:
		return CAUSE_ACCESS_POINT;
	case LANDMARK_SWITCH_PORT:
		return CAUSE_SWITCH_PORT;
	case LANDMARK_STATIC_V4:
		return kinds[LANDMARK_LEASE_V4].unchanged ? CAUSE_NONE : CAUSE_SUBNET;
	case LANDMARK_STATIC_V6:
		return kinds[LANDMARK_LEASE_V6].unchanged || kinds[LANDMARK_SLAAC].unchanged
			       ? CAUSE_NONE
			       : CAUSE_SUBNET;
	default:
		return CAUSE_SUBNET;
	}
}

void landmarks_survey(struct stay *stay, uint64_t last_seen)
{
	const struct link *link = stay->link;
	struct survey survey = { .stay = stay };
	const struct peer *peers[MAX_PEERS];

	if (!link->carrier)
		return;
	for (size_t i = 0; i < link->addresses.count; i++)
		sight_address(&survey, &link->addresses.list[i]);
	sight_latest_lease(&survey);
	for (size_t i = 0, count = stay_peers(link, peers); i < count; i++)
		sight_peer(&survey, peers[i]);

	for (enum landmark kind = 0; kind < LANDMARKS; kind++) {
		const struct sighting *sighting = &survey.kinds[kind];

		if (sighting->unchanged || sighting->oldest == 0)
			continue;
		if (stay->state.landmarks[kind] != 0 && cause_of(&survey, kind) != CAUSE_NONE)
			stay_end(link, cause_of(&survey, kind),
				 later(sighting->appeared, last_seen));
		stay->state.landmarks[kind] = sighting->oldest;
	}
}
