/* SPDX-License-Identifier: MIT */
#include "daemon/core/choice.h"

#include <errno.h>

static enum standing standing_of_content(const struct answer *answer)
{
	if (answer_has_location(answer))
		return STANDING_USABLE;
	if (answer->fault)
		return STANDING_MALFORMED;
	return answer->record.state == RECORD_BOUND && answer->record.requested == REQUESTED_YES
		       ? STANDING_NOT_OFFERED
		       : STANDING_SILENT;
}

static enum standing standing_of(const struct world *world, const struct candidate *candidate)
{
	const struct record *record = &candidate->answer->record;
	const struct link *link = candidate->link;

	if (!link || candidate->answer->orphaned)
		return STANDING_NO_LINK;
	if (link_is_ignored(link, world->settings))
		return STANDING_IGNORED;
	if (link_is_barred_tunnel(link, world->settings))
		return STANDING_TUNNEL;
	if (!link->carrier)
		return STANDING_LINK_DOWN;
	if (record->state == RECORD_ENDED)
		return STANDING_ENDED;
	if (candidate->expires <= world->now)
		return STANDING_EXPIRED;

	/* A record from the future was left by an earlier boot. */
	struct attachment current = link_attachment(link, world->asleep);
	if (!same_attachment(&record->attachment, &current) ||
	    record->received < link->detached_at || record->received > world->now + USEC_PER_SEC)
		return STANDING_MOVED;
	return standing_of_content(candidate->answer);
}

/* The reply to a question has no lifetime of its own (RFC 2131 §3.4): it ends with the lease. */
static uint64_t lease_end(const struct world *world, const struct candidate *asked)
{
	const struct record *record = &asked->answer->record;
	const struct link_address *lease =
		asked->link ? link_lease(asked->link, record->family) : NULL;
	const struct answer *hook =
		store_get(world->store, record->attachment.ifindex, record->family, FROM_HOOK);

	if (lease)
		return lease->expires;
	return hook && hook->record.expires > record->received ? hook->record.expires : NEVER;
}

struct candidate judge(const struct world *world, int ifindex, enum family family,
		       enum channel channel)
{
	struct candidate candidate = {
		.answer = store_get(world->store, ifindex, family, channel),
		.link = table_find(world->links, ifindex),
		.standing = STANDING_SILENT,
	};

	if (candidate.answer) {
		candidate.expires = channel == FROM_HOOK ? candidate.answer->record.expires
							 : lease_end(world, &candidate);
		candidate.standing = standing_of(world, &candidate);
	}
	return candidate;
}

/* When a hook answers, query.c withdraws what it had learnt. So its answer is the later word. */
struct candidate link_candidate(const struct world *world, int ifindex, enum family family)
{
	struct candidate asked = judge(world, ifindex, family, FROM_QUERY);

	return asked.answer ? asked : judge(world, ifindex, family, FROM_HOOK);
}

static struct candidate manual_candidate(const struct world *world)
{
	struct answer *answer = world->store->manual;

	return (struct candidate){ answer, NULL,
				   answer ? standing_of_content(answer) : STANDING_SILENT, NEVER };
}

/* A link has one metric, so that its two families are never ordered by their routes. */
static uint64_t metric_of(const struct link *link)
{
	return link->metric[link->metric[DHCPV4] != NO_ROUTE ? DHCPV4 : DHCPV6];
}

static int decide(uint64_t a, uint64_t b, const char *reason, const char **rule)
{
	if (rule)
		*rule = reason;
	return a < b ? -1 : a > b;
}

int compare_candidates(const struct candidate *a, const struct candidate *b, const char **rule)
{
	const struct answer *x = a->answer, *y = b->answer;

	if (a->standing != b->standing)
		return decide(a->standing, b->standing, "it is not usable", rule);
	if (x->manual || y->manual)
		return decide(!x->manual, !y->manual, "a manual address overrides the network",
			      rule);
	if (!x->address != !y->address)
		return decide(!x->address, !y->address, "an address beats coordinates alone", rule);
	if (x->address && civic_address_what(x->address) != civic_address_what(y->address))
		return decide(civic_address_what(y->address), civic_address_what(x->address),
			      "a place nearer to the client (`what`) wins", rule);
	if (!a->link || !b->link)
		return strcmp(x->record.interface, y->record.interface);
	if (a->link->wireless != b->link->wireless)
		return decide(a->link->wireless, b->link->wireless, "wired beats wireless", rule);
	if (metric_of(a->link) != metric_of(b->link))
		return decide(metric_of(a->link), metric_of(b->link),
			      "the lower default-route metric wins", rule);
	if (x->record.family != y->record.family)
		return decide(x->record.family, y->record.family, "DHCPv4 beats DHCPv6", rule);
	if (rule)
		*rule = "the first interface name wins a tie";
	return strcmp(a->link->name, b->link->name);
}

struct candidate choose(const struct world *world, const char *interface)
{
	struct candidate best = manual_candidate(world);

	if (!interface && best.standing == STANDING_USABLE)
		return best;

	best = (struct candidate){ .standing = STANDING_SILENT };
	FOR_EACH_ROW (struct slot, slot, &world->store->slots) {
		FOR_EACH_FAMILY (family) {
			struct candidate next = link_candidate(world, slot->row.ifindex, family);

			if (next.standing == STANDING_USABLE &&
			    (!interface || streq(next.link->name, interface)) &&
			    (!best.answer || compare_candidates(&next, &best, NULL) < 0))
				best = next;
		}
	}
	return best;
}

static int compare_for_sorting(const void *a, const void *b)
{
	return compare_candidates(a, b, NULL);
}

static bool append(struct candidate **list, size_t *count, struct candidate candidate)
{
	if (!candidate.answer ||
	    (!answer_has_location(candidate.answer) && !candidate.answer->fault))
		return true;
	if (!GROW(*list, *count))
		return false;
	(*list)[(*count)++] = candidate;
	return true;
}

int list_candidates(const struct world *world, struct candidate **result, size_t *result_count)
{
	AUTO_FREE struct candidate *list = NULL;
	size_t count = 0;

	if (!append(&list, &count, manual_candidate(world)))
		return -ENOMEM;
	FOR_EACH_ROW (struct slot, slot, &world->store->slots)
		FOR_EACH_FAMILY (family)
			if (!append(&list, &count,
				    link_candidate(world, slot->row.ifindex, family)))
				return -ENOMEM;

	if (list)
		qsort(list, count, sizeof(*list), compare_for_sorting);
	*result = TAKE(list);
	*result_count = count;
	return 0;
}

uint64_t next_expiry(const struct world *world)
{
	uint64_t next = NEVER;

	FOR_EACH_ROW (struct slot, slot, &world->store->slots) {
		FOR_EACH_FAMILY (family) {
			for (enum channel channel = FROM_HOOK; channel < CHANNELS; channel++) {
				uint64_t expires =
					judge(world, slot->row.ifindex, family, channel).expires;

				if (expires > world->now)
					next = earlier(next, expires);
			}
		}
	}
	return next;
}

char *candidate_interface(const struct candidate *candidate, char label[ORIGIN_SIZE])
{
	return escape_text(label, ORIGIN_SIZE,
			   candidate->link ? candidate->link->name
					   : candidate->answer->record.interface);
}

char *candidate_origin(const struct candidate *candidate, char origin[ORIGIN_SIZE])
{
	size_t used = strlen(candidate_interface(candidate, origin));

	if (candidate->answer->manual)
		snprintf(origin, ORIGIN_SIZE, "location.xml");
	else
		snprintf(origin + used, ORIGIN_SIZE - used, " (%s)",
			 family_name(candidate->answer->record.family));
	return origin;
}
