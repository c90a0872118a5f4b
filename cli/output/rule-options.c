/* SPDX-License-Identifier: MIT */
#include "cli/output/rule-options.h"

void rule_options(struct plan *plan, const struct rule *rule, struct rule_options *options)
{
	enum family family = plan->v6 ? DHCPV6 : DHCPV4;
	size_t longest = plan->server->longest[family];
	struct site_place *place = &options->place;

	rule_place(plan, rule, place);
	options->items[0] = (struct dhcp_option){ option_code(family, OPTION_CIVIC),
						  "geoconf-civic", place->civic };
	options->items[1] = (struct dhcp_option){ option_code(family, OPTION_GEOLOC),
						  NULL,
						  { place->geoloc, CIVIC_GEO_SIZE } };
	options->count = place->geo && !plan->withholds_coordinates ? 2 : 1;
	if (longest > 0 && place->civic.size > longest && !rule->written)
		plan_error(plan, rule,
			   "at %zu bytes, the address is too long for %s, which sends %zu",
			   place->civic.size, plan->server->name, longest);
}

void rule_options_clear(struct rule_options *options)
{
	site_place_clear(&options->place);
}

static uint64_t digest_of_text(const char *text)
{
	return text ? digest(text, strlen(text)) : 0;
}

uint64_t rule_digest(const struct plan *plan, const struct rule *rule)
{
	const struct site_key *key = &rule->entry.key;
	AUTO_SITE_PLACE struct site_place place = { 0 };

	rule_place(plan, rule, &place);

	uint64_t parts[] = {
		key->kind,
		digest_of_text(key->kind == KEY_SUBNET ? NULL : key->name),
		digest_of_text(key->remote_id),
		digest(place.civic.data, place.civic.size),
		place.geo ? digest(place.geoloc, CIVIC_GEO_SIZE) : 0,
	};
	uint64_t all = 0;

	for (size_t i = 0; i < COUNT_OF(parts); i++)
		all = (all ^ parts[i]) * UINT64_C(0x100000001b3);
	return all;
}

uint64_t rules_digest(const struct plan *plan, const struct rules *rules)
{
	uint64_t sum = rules->place ? rule_digest(plan, rules->place) : 0;

	for (size_t i = 0; i < rules->count; i++)
		sum += rule_digest(plan, rules->exceptions[i]);
	return sum;
}
