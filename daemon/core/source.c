/* SPDX-License-Identifier: MIT */
#include "daemon/core/source.h"

#include <errno.h>

struct finding *finding_named(struct findings *findings, const char *source)
{
	struct finding *at = findings->list, *end = at + findings->count;

	while (at < end && strcmp(at->source, source) < 0)
		at++;
	if (at < end && streq(at->source, source))
		return at;
	memmove(at + 1, at, (size_t)(end - at) * sizeof(*at));
	*at = (struct finding){ .source = source };
	findings->count++;
	return at;
}

void withdraw_from_lost_links(struct world *world, const struct answer_kind *kind)
{
	FOR_EACH_ROW (struct slot, slot, &world->store.slots)
		if (!link_find(&world->host.links, slot->row.ifindex))
			store_put(&world->store, slot->row.ifindex, kind, NULL);
}

int sources_start(struct sources *sources, struct loop *loop, struct world *world)
{
	for (size_t i = 0; i < sources->count; i++) {
		sources->selves[i] = sources->list[i]->start(loop, world);
		if (!sources->selves[i])
			return -ENOMEM;
	}
	return 0;
}

void sources_stop(struct sources *sources)
{
	for (size_t i = sources->count; i-- > 0;)
		if (sources->selves[i])
			sources->list[i]->stop(TAKE(sources->selves[i]));
}

void sources_configure(struct sources *sources, struct settings *settings)
{
	for (size_t i = 0; i < sources->count; i++)
		if (sources->list[i]->configure)
			sources->list[i]->configure(sources->selves[i], settings);
}

uint64_t sources_update(struct sources *sources)
{
	uint64_t wake = NEVER;

	for (size_t i = 0; i < sources->count; i++)
		wake = earlier(wake, sources->list[i]->update(sources->selves[i]));
	return wake;
}

void sources_refresh(struct sources *sources, const struct link *link)
{
	for (size_t i = 0; i < sources->count; i++)
		if (sources->list[i]->refresh)
			sources->list[i]->refresh(sources->selves[i], link);
}

bool sources_await(const struct sources *sources, const struct link *link)
{
	for (size_t i = 0; i < sources->count; i++)
		if (sources->list[i]->awaits && sources->list[i]->awaits(sources->selves[i], link))
			return true;
	return false;
}

void sources_explain(const struct sources *sources, const struct link *link,
		     struct findings *findings)
{
	findings->count = 0;
	for (size_t i = 0; i < sources->count; i++)
		if (sources->list[i]->explain)
			sources->list[i]->explain(sources->selves[i], link, findings);
}

const char *source_trouble(const struct sources *sources, size_t index)
{
	const struct source *source = sources->list[index];

	return source->trouble ? source->trouble(sources->selves[index]) : NULL;
}

struct keeper sources_keeper(const struct sources *sources)
{
	size_t i = 0;

	while (!sources->list[i]->keeper)
		i++;
	return (struct keeper){ sources->list[i]->keeper, sources->selves[i] };
}

enum state sources_state(const struct sources *sources)
{
	struct keeper keeper = sources_keeper(sources);
	const struct visit *visit = keeper.calls->visit(keeper.self, NULL);

	if (sources_await(sources, NULL))
		return STATE_ASKING;
	if (!visit)
		return STATE_OFFLINE;
	/* Its place has given no location after all. */
	return visit->state == STATE_LOCATED ? STATE_UNKNOWN_NETWORK : visit->state;
}
