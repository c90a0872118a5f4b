/* SPDX-License-Identifier: MIT */
#include "daemon/host/landmarks.h"

#include "common/clock.h"

struct survey {
	const struct bearings *bearings;
	struct {
		bool unchanged;
		uint64_t oldest, appeared;
	} kinds[LANDMARKS];
};

static void sight(struct survey *survey, enum landmark kind, uint64_t landmark, uint64_t appeared)
{
	if (landmark == survey->bearings->landmarks[kind])
		survey->kinds[kind].unchanged = true;
	if (survey->kinds[kind].oldest == 0 || appeared < survey->kinds[kind].appeared) {
		survey->kinds[kind].oldest = landmark;
		survey->kinds[kind].appeared = appeared;
	}
}

static void sight_subnet(struct survey *survey, const struct address *address)
{
	bool v4 = address->family == IPV4;
	bool single = address->prefix_length == (v4 ? 32 : 128);

	/* A lone address that nobody leased is a service's, and comes and goes with that. */
	if (!address->global || address->deprecated || (single && !address->leased))
		return;

	union ip_address subnet = ip_prefix(address->ip, v4 ? address->prefix_length : 64);
	enum landmark kind = address->leased ? LANDMARK_LEASED_SUBNET : LANDMARK_OTHER_SUBNET;
	sight(survey, kind + (unsigned)address->family, digest(&subnet, sizeof(subnet)),
	      address->appeared);
}

static void sight_peer(const struct link *cable, void *survey)
{
	const struct peer *peer = cable->peer;

	if (!peer)
		return;

	uint64_t parts[] = { digest(peer->id, strlen(peer->id)),
			     digest(peer->port, strlen(peer->port)) };
	sight(survey, peer->is_access_point ? LANDMARK_ACCESS_POINT : LANDMARK_SWITCH_PORT,
	      digest(parts, sizeof(parts)), peer->appeared);
}

/* The landmarks that the link remembers were still there at that time. */
static void survey_since(struct link *link, uint64_t time)
{
	struct survey survey = { .bearings = &link->bearings };

	if (!link->carrier)
		return;
	for (size_t i = 0; i < link->addresses.count; i++)
		sight_subnet(&survey, &link->addresses.list[i]);
	link_visit_cables(link, sight_peer, &survey);

	for (enum landmark kind = 0; kind < LANDMARKS; kind++) {
		if (survey.kinds[kind].unchanged || survey.kinds[kind].oldest == 0)
			continue;
		if (link->bearings.landmarks[kind] != 0)
			link_end_stay(link, later(survey.kinds[kind].appeared, time));
		link->bearings.landmarks[kind] = survey.kinds[kind].oldest;
	}
}

void landmarks_survey(struct link *link)
{
	survey_since(link, 0);
}

void landmarks_recall(struct link *link, const struct bearings *bearings, uint64_t path,
		      uint64_t when)
{
	link_end_stay(link, bearings->since);
	if (path != link->stay.path)
		return;
	for (enum landmark kind = 0; kind < LANDMARKS; kind++)
		if (bearings->landmarks[kind] != 0)
			link->bearings.landmarks[kind] = bearings->landmarks[kind];
	survey_since(link, when);
}
