/* SPDX-License-Identifier: MIT */
#include "daemon/core/explain.h"

#include "daemon/sources/dhcp/leases.h"
#include "daemon/sources/dhcp/query.h"

#define MAX_REASONS 4
#define LAST_RANK 7

static const struct explanation standings[] = {
	[STANDING_USABLE] = { 0, "located", "the server gave a location" },
	[STANDING_MALFORMED] = { 0, "malformed", NULL },
	[STANDING_NOT_OFFERED] = { 2, "not-offered", "not offered by the DHCP server" },
	[STANDING_SILENT] = { 4, "not-asked", "not asked for, by the DHCP client or by civicd" },
	[STANDING_ENDED] = { 3, "ended", "the lease was released or has expired" },
	[STANDING_EXPIRED] = { 3, "expired", "the lease has expired" },
	[STANDING_MOVED] = { 3, "moved",
			     "link down or host asleep since the answer came; it may be elsewhere "
			     "now" },
	[STANDING_LINK_DOWN] = { 5, "link-down", "link down" },
	[STANDING_NO_LINK] = { 3, "no-interface", "the interface is gone" },
	[STANDING_TUNNEL] = { 6, "tunnel", "a tunnel, whose server describes the far end" },
	[STANDING_IGNORED] = { 6, "ignored", "ignored in civicd.conf" },
};

static const struct explanation asking = { 1, "asking", "still asking the DHCP server" };
static const struct explanation unanswered = { 2, "unanswered",
					       "not offered: no DHCP server answered" };
static const struct explanation no_lease = { LAST_RANK, "no-lease",
					     "no lease (expired, released or not yet granted)" };

struct explanation explain_standing(const struct candidate *candidate)
{
	struct explanation explanation = standings[candidate->standing];

	if (candidate->standing == STANDING_MALFORMED)
		explanation.text = candidate->answer->fault;
	return explanation;
}

struct explanation explain_link(const struct manager *manager, const struct link *link,
				enum family family)
{
	struct candidate candidate = link_candidate(&manager->world, link->row.ifindex, family);
	enum query_state query = queries_status(manager->queries, link, family).state;

	if (link_is_ignored(link, &manager->settings))
		return standings[STANDING_IGNORED];
	if (link_is_barred_tunnel(link, &manager->settings))
		return standings[STANDING_TUNNEL];
	if (!link->carrier)
		return standings[STANDING_LINK_DOWN];
	if (candidate.standing <= STANDING_MALFORMED)
		return explain_standing(&candidate);
	if (query == QUERY_ASKING)
		return asking;
	if (query == QUERY_UNANSWERED && candidate.standing == STANDING_SILENT)
		return unanswered;
	return candidate.answer || query != QUERY_NO_LEASE ? explain_standing(&candidate)
							   : no_lease;
}

const struct link *find_link_by_name(const struct manager *manager, const char *name)
{
	FOR_EACH_ROW (struct link, link, &manager->links)
		if (streq(link->name, name))
			return link;
	return NULL;
}

struct reasons {
	char *text;
	unsigned count;
};

static void add_reason(struct reasons *reasons, const char *subject, const char *family,
		       const char *reason)
{
	size_t used = strlen(reasons->text);

	if (reasons->count++ >= MAX_REASONS)
		return;
	snprintf(reasons->text + used, EXPLANATION_SIZE - used, "%s%s%s%s%s%s%s", used ? "; " : "",
		 subject, family ? " (" : "", or_empty(family), family ? ")" : "",
		 *subject ? ": " : "", reason);
}

static void add_link_reasons(struct reasons *reasons, const struct manager *manager,
			     const struct link *link, unsigned rank)
{
	struct explanation v4 = explain_link(manager, link, DHCPV4);
	struct explanation v6 = explain_link(manager, link, DHCPV6);

	/* A family that the link does not use is not worth a word. */
	if (v4.text == v6.text) {
		if (v4.rank == rank)
			add_reason(reasons, link->label, NULL, v4.text);
		return;
	}
	if (v4.rank == rank && rank != LAST_RANK)
		add_reason(reasons, link->label, family_name(DHCPV4), v4.text);
	if (v6.rank == rank && rank != LAST_RANK)
		add_reason(reasons, link->label, family_name(DHCPV6), v6.text);
}

void explain_no_location(const struct manager *manager, const char *interface,
			 char text[EXPLANATION_SIZE])
{
	const struct link *only = interface ? find_link_by_name(manager, interface) : NULL;
	const struct answer *manual = manager->store.manual;
	char all[EXPLANATION_SIZE] = "";
	struct reasons reasons = { all, 0 };

	if (interface && !only)
		add_reason(&reasons, interface, NULL, "no such interface");
	if (!interface && manual && manual->fault)
		add_reason(&reasons, "", NULL, manual->fault);
	if (leases_fault(manager->leases))
		add_reason(&reasons, "", NULL, leases_fault(manager->leases));

	for (unsigned rank = 0; rank <= LAST_RANK && reasons.count < MAX_REASONS; rank++)
		FOR_EACH_ROW (struct link, link, &manager->links)
			if (interface ? link == only
				      : !link->loopback || table_find(&manager->store.slots,
								      link->row.ifindex))
				add_link_reasons(&reasons, manager, link, rank);
	if (reasons.count == 0)
		add_reason(&reasons, "", NULL, "not offered: the host has no network interface");

	/* The text may have been cut in the middle of a character. */
	escape_text(text, EXPLANATION_SIZE, all);
}
