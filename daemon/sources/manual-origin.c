/* SPDX-License-Identifier: MIT */
#include "daemon/sources/manual-origin.h"

#include <errno.h>
#include <inttypes.h>

#include "common/files.h"
#include "common/log.h"
#include "daemon/core/explain.h"
#include "daemon/stay/networks.h"

#define STATE_FILE "manual"
#define HEADING "version=1\nfile=%" PRIu64 "\n"
#define TEXT_SIZE (64 + MAX_ORIGIN_GATEWAYS * (sizeof("gateway=") + GATEWAY_SIZE))

static void add_gateway(struct origin *origin, const char *gateway)
{
	if (origin->count < MAX_ORIGIN_GATEWAYS)
		snprintf(origin->gateways[origin->count++], GATEWAY_SIZE, "%s", gateway);
}

int origin_start(struct origin *origin, uint64_t file)
{
	AUTO_BYTES struct bytes text = { 0 };
	char path[PATH_MAX], heading[64];

	*origin = (struct origin){ .file = file };
	snprintf(heading, sizeof(heading), HEADING, file);

	int r = read_file(state_path(path, STATE_FILE), TEXT_SIZE, &text, NULL);
	if (error_may_pass(r))
		origin->file = 0;
	if (r < 0)
		return error_may_pass(r) ? r : 0;
	if (!after_prefix((char *)text.data, heading)) {
		unlink(path);
		return 0;
	}
	for (char *rest = (char *)text.data, *line; (line = strsep(&rest, "\n"));) {
		origin->moved |= streq(line, "moved=yes");
		if (after_prefix(line, "gateway="))
			add_gateway(origin, after_prefix(line, "gateway="));
	}
	return 0;
}

int origin_save(struct origin *origin)
{
	char text[TEXT_SIZE];
	char *end = text + snprintf(text, sizeof(text), HEADING "moved=%s\n", origin->file,
				    origin->moved ? "yes" : "no");

	for (size_t i = 0; i < origin->count; i++)
		end = stpcpy(stpcpy(stpcpy(end, "gateway="), origin->gateways[i]), "\n");

	int r = replace_state_file(STATE_FILE, text);
	origin->unsaved = error_may_pass(r);
	return r < 0 ? log_failure(r, "note where the manual address was set") : 0;
}

static bool is_ipv6(const char *gateway)
{
	return gateway[strcspn(gateway, ".:")] == ':';
}

/* Providers change a home's IPv6 prefix, so there the router alone decides. */
static bool knows(const struct origin *origin, const char *gateway)
{
	for (size_t i = 0; i < origin->count; i++)
		if (streq(origin->gateways[i], gateway) ||
		    (is_ipv6(gateway) &&
		     streq(strchr(origin->gateways[i], ' '), strchr(gateway, ' '))))
			return true;
	return false;
}

bool origin_review(struct origin *origin, struct world *world)
{
	if (origin->file == 0 || origin->moved)
		return false;

	struct origin widened = *origin;
	bool at_origin = origin->count == 0, on_network = false, pending = false;
	struct fingerprint network;

	FOR_EACH_ROW (struct link, link, &world->host.links.table) {
		if (!link_is_attached(world, link))
			continue;
		fingerprint_take(&network, link);
		pending |= stay_awaits_gateway(link);
		for (size_t i = 0; i < network.gateway_count; i++) {
			on_network = true;
			at_origin |= knows(origin, network.gateways[i]);
			/* A hotspot comes along, and would vouch for anywhere. */
			if (!knows(&widened, network.gateways[i]) &&
			    (!network.may_move || origin->count == 0))
				add_gateway(&widened, network.gateways[i]);
		}
	}
	if (at_origin && widened.count > origin->count)
		*origin = widened;
	else if (!at_origin && on_network && !pending)
		origin->moved = true;
	else
		return pending;
	origin->unsaved = true;
	return pending;
}
