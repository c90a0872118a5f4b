/* SPDX-License-Identifier: MIT */
#include "cli/output/doubts.h"

#include <strings.h>

#include "cli/output/rule-options.h"

/* As in "sw2:Gi1/0/7", or with the switch's hardware address as bytes. */
static bool circuit_names_switch(const struct rule *rule, const char *name)
{
	AUTO_BYTES struct bytes circuit = { 0 }, mac = { 0 };

	need_memory(bytes_from_hex(&circuit, rule->entry.key.name) == 0);

	AUTO_FREE char *short_name = must(strndup(name, strcspn(name, is_digit(*name) ? "" : ".")));
	return strcasestr((char *)circuit.data, short_name) ||
	       (bytes_from_hex(&mac, name) == 0 && mac.size == 6 &&
		memmem(circuit.data, circuit.size, mac.data, mac.size));
}

/* Whether the subnet's own row names a switch, and no other row another. */
static bool has_one_switch(const struct plan *plan, const struct rules *rules)
{
	const char *own = rules->place ? rule_cell(plan, rules->place, FIELD_SWITCH) : NULL;

	for (size_t i = 0; own && i < rules->count; i++)
		if (strcasecmp(own, rule_cell(plan, rules->exceptions[i], FIELD_SWITCH) ?: own) !=
		    0)
			return false;
	return own;
}

void doubt_switches(struct plan *plan, const struct rules *rules)
{
	if (has_one_switch(plan, rules))
		return;
	for (size_t i = 0; i < rules->count; i++) {
		const struct rule *rule = rules->exceptions[i];
		const char *name = rule_cell(plan, rule, FIELD_SWITCH);

		if (name && rule->entry.key.kind == KEY_CIRCUIT && !rule->entry.key.remote_id &&
		    !circuit_names_switch(rule, name))
			plan_warn(plan, rule,
				  "a DHCP server does not see the switch, so the same circuit-id "
				  "from another switch gets this place too; add a remote-id");
	}
}

static int compare_digests(const void *left, const void *right)
{
	uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;

	return (a > b) - (a < b);
}

void doubt_families(struct plan *plan, const struct rules *foreign)
{
	AUTO_FREE uint64_t *own = must(calloc(plan->rule_count + 1, sizeof(*own)));
	int family = plan->v6 ? 6 : 4;
	size_t count = 0;

	if (foreign->count == 0 || plan->scope_count == 0)
		return;
	for (const struct rule *rule = plan->rules; rule < plan->rules + plan->rule_count; rule++)
		if (rule->entry.key.kind <= KEY_REMOTE &&
		    (!rule->has_subnet || rule->subnet.v6 == plan->v6))
			own[count++] = rule_digest(plan, rule);
	qsort(own, count, sizeof(*own), compare_digests);

	for (size_t i = 0; i < foreign->count; i++) {
		uint64_t wanted = rule_digest(plan, foreign->exceptions[i]);

		if (!bsearch(&wanted, own, count, sizeof(*own), compare_digests))
			plan_warn(
				plan, foreign->exceptions[i],
				"its subnet is IPv%d, so DHCPv%d would give its host the place of "
				"the whole subnet instead; add the IPv%d subnet to the cell",
				plan->v6 ? 4 : 6, family, family);
	}
}
