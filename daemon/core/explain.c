/* SPDX-License-Identifier: MIT */
#include "daemon/core/explain.h"

#define MAX_REASONS 4

static const struct reason standings[] = {
	[STANDING_USABLE] = { LINK_LOCATED, "it gave a location" },
	[STANDING_MALFORMED] = { LINK_MALFORMED, NULL },
	[STANDING_MOVED] = { LINK_MOVED,
			     "link down, host asleep or network changed since the answer came; it "
			     "may be elsewhere now" },
	[STANDING_LINK_DOWN] = { LINK_DOWN, "link down" },
	[STANDING_NO_LINK] = { LINK_GONE, "the interface is gone" },
	[STANDING_TUNNEL] = { LINK_TUNNEL, "a tunnel, whose server describes the far end" },
	[STANDING_IGNORED] = { LINK_IGNORED, "ignored in civicd.conf" },
};

struct reason explain_candidate(const struct candidate *candidate)
{
	struct reason reason = standings[candidate->standing];

	if (candidate->standing == STANDING_EMPTY)
		return candidate->answer->absence;
	if (candidate->standing == STANDING_EXPIRED)
		return candidate->answer->lapse;
	if (candidate->standing == STANDING_MALFORMED)
		reason.text = candidate->answer->fault;
	return reason;
}

void explain_link(const struct sources *sources, const struct link *link, struct findings *findings)
{
	enum standing standing = link_standing(link);

	sources_explain(sources, link, findings);
	for (size_t i = 0; standing != STANDING_USABLE && i < findings->count; i++)
		findings->list[i].reason = standings[standing];
}

static enum prospect prospect_of(const struct world *world, const struct link *link)
{
	const struct link_facts *facts = &link->node.facts;
	bool has_answer = table_find(&world->store.slots, link->row.ifindex);

	if (link->tunnel)
		return link_is_inward(link) && !has_answer ? PROSPECT_NONE : PROSPECT_POOR;
	if (has_answer || link->routed[IPV4] || link->routed[IPV6] ||
	    addresses_lease(&link->addresses, IPV4))
		return PROSPECT_GOOD;
	/* Container engines name the host's ends so. */
	if (link->loopback || link_is_inward(link) || after_prefix(link->name, "veth") ||
	    (link->master && is_guest(&link->master->node.facts, facts)))
		return PROSPECT_NONE;
	return ONE_OF(facts->kind, "veth", "dummy", "ifb") ? PROSPECT_POOR : PROSPECT_GOOD;
}

enum prospect best_prospect(const struct world *world)
{
	FOR_EACH_ROW (struct link, link, &world->host.links.table)
		if (prospect_of(world, link) == PROSPECT_GOOD)
			return PROSPECT_GOOD;
	return PROSPECT_POOR;
}

bool link_is_relevant(const struct world *world, const struct link *link, enum prospect best)
{
	return prospect_of(world, link) >= best;
}

bool link_is_attached(const struct world *world, const struct link *link)
{
	return link_standing(link) == STANDING_USABLE && !link->loopback &&
	       (addresses_have_global(&link->addresses, IPV4) ||
		addresses_have_global(&link->addresses, IPV6)) &&
	       link_is_relevant(world, link, PROSPECT_GOOD);
}

struct reasons {
	char text[EXPLANATION_SIZE];
	unsigned count;
};

static void add_reason(struct reasons *reasons, const char *subject, const char *source,
		       const char *reason)
{
	size_t used = strlen(reasons->text);

	if (reasons->count++ >= MAX_REASONS)
		return;
	snprintf(reasons->text + used, EXPLANATION_SIZE - used, "%s%s%s%s%s%s%s", used ? "; " : "",
		 subject, source ? " (" : "", or_empty(source), source ? ")" : "",
		 *subject ? ": " : "", reason);
}

static size_t count_alike(const struct finding *list, size_t count, const struct finding *finding)
{
	size_t alike = 0;

	for (size_t i = 0; i < count; i++)
		alike += streq(list[i].reason.text, finding->reason.text);
	return alike;
}

static void add_link_reasons(struct reasons *reasons, const struct sources *sources,
			     const struct link *link, enum link_state state)
{
	struct findings findings;

	explain_link(sources, link, &findings);
	for (size_t i = 0; i < findings.count; i++) {
		const struct finding *finding = &findings.list[i];
		bool shared = count_alike(findings.list, findings.count, finding) > 1;

		/* What several say is said once. One that the link does not use gets no word. */
		if (finding->reason.state == state && count_alike(findings.list, i, finding) == 0 &&
		    (shared || !link_state_is_unused(state)))
			add_reason(reasons, link->label, shared ? NULL : finding->source,
				   finding->reason.text);
	}
}

void explain_no_location(const struct current *current, const char *interface,
			 char text[EXPLANATION_SIZE])
{
	const struct world *world = &current->world;
	const struct link *only =
		interface ? link_find_by_name(&world->host.links, interface) : NULL;
	enum prospect best = best_prospect(world);
	struct reasons reasons = { "", 0 };

	if (interface && !only)
		add_reason(&reasons, interface, NULL, "no such interface");
	for (size_t i = 0; i < current->sources.count; i++)
		if (source_trouble(&current->sources, i))
			add_reason(&reasons, "", NULL, source_trouble(&current->sources, i));

	for (enum link_state state = 0; state < LINK_STATES && reasons.count < MAX_REASONS; state++)
		FOR_EACH_ROW (struct link, link, &world->host.links.table)
			if (interface ? link == only : link_is_relevant(world, link, best))
				add_link_reasons(&reasons, &current->sources, link, state);
	if (reasons.count == 0)
		add_reason(&reasons, "", NULL, "not offered: the host has no link to a network");

	/* The text may have been cut in the middle of a character. */
	escape_text(text, EXPLANATION_SIZE, reasons.text);
}
