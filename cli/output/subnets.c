/* SPDX-License-Identifier: MIT */
#include "cli/output/subnets.h"

#include "cli/output/ports.h"

struct scoped_rule {
	struct subnet subnet;
	struct rule *rule;
};

static int compare_scoped(const void *left, const void *right)
{
	const struct scoped_rule *a = left, *b = right;

	return subnet_compare(&a->subnet, &b->subnet)
		       ?: (int)a->rule->entry.key.kind - (int)b->rule->entry.key.kind
				  ?: (a->rule > b->rule) - (a->rule < b->rule);
}

static int compare_with_scope(const void *subnet, const void *scope)
{
	return subnet_compare(subnet, &((const struct scope *)scope)->subnet);
}

static const char *why_not(const struct plan *plan, const struct site_key *key,
			   const struct subnet *subnet, const char *no_circuits)
{
	if (subnet && subnet->v6 != plan->v6)
		return plan->v6 ? "its subnet is IPv4" : "its subnet is IPv6, which takes -6";
	if (key->kind == KEY_HOST && plan->v6)
		return "DHCPv6 does not tell a server the host's mac";
	if (key->remote_id)
		return "this format cannot select hosts by remote-id";
	return key->kind == KEY_CIRCUIT ? no_circuits : NULL;
}

/* Rows for one subnet differ in their gateway-mac, which a server does not see. */
static void set_place(struct plan *plan, struct rules *rules, struct rule *rule)
{
	struct site_cells first, second;

	if (!rules->place) {
		rules->place = rule;
		plan->subnets_have_coordinates |= rule_cell(plan, rule, FIELD_LATITUDE) != NULL;
		return;
	}
	site_table_place(plan->file->table, &rules->place->entry, &first);
	site_table_place(plan->file->table, &rule->entry, &second);
	rule->unwanted = site_same_place(&first, &second);
	if (!rule->unwanted)
		plan_error(plan, rule,
			   "row %u gives this subnet a different place, and a DHCP server cannot "
			   "tell them apart by gateway-mac",
			   rules->place->entry.row);
}

static void add_to_scope(struct plan *plan, const struct scoped_rule *scoped)
{
	struct rule *rule = scoped->rule;
	struct site_key unscoped = { rule->entry.key.kind, rule->entry.key.name, "", NULL };
	struct site_entry rival;

	if (plan->scope_count == 0 ||
	    compare_with_scope(&scoped->subnet, &plan->scopes[plan->scope_count - 1]) != 0) {
		need_memory(GROW(plan->scopes, plan->scope_count));
		plan->scopes[plan->scope_count++] = (struct scope){ .subnet = scoped->subnet };
		plan->has_length[scoped->subnet.length] = true;
	}

	struct rules *rules = &plan->scopes[plan->scope_count - 1].rules;
	rule->left_out = "the configuration has no subnet that lies within this row's";
	if (unscoped.kind == KEY_SUBNET)
		set_place(plan, rules, rule);
	else if (site_table_find(plan->file->table, &unscoped, &rival))
		plan_error(plan, rule, "row %u has the same key for every subnet; give it one too",
			   rival.row);
	else
		rules_add(rules, rule);
}

void plan_subnets(struct plan *plan, const char *no_circuits)
{
	AUTO_FREE struct scoped_rule *scoped = must(calloc(plan->rule_count + 1, sizeof(*scoped)));
	size_t count = 0;

	for (size_t i = 0; i < plan->rule_count; i++) {
		struct rule *rule = &plan->rules[i];
		const struct site_key *key = &rule->entry.key;
		struct subnet *subnet = &scoped[count].subnet;

		if (key->kind > KEY_CIRCUIT && key->kind != KEY_SUBNET)
			continue;
		if (!subnet_parse(subnet, key->kind == KEY_SUBNET ? key->name : key->within))
			subnet = NULL;
		rule->left_out = why_not(plan, key, subnet, no_circuits);
		if (!rule->left_out && subnet)
			scoped[count++].rule = rule;
	}
	for (enum site_key_kind kind = KEY_HOST; kind <= KEY_CIRCUIT; kind++)
		for (size_t i = 0; i < plan->rule_count; i++)
			if (plan->rules[i].entry.key.kind == kind && !plan->rules[i].left_out &&
			    !*plan->rules[i].entry.key.within)
				rules_add(&plan->everywhere, &plan->rules[i]);

	if (count > 0)
		qsort(scoped, count, sizeof(*scoped), compare_scoped);
	for (size_t i = 0; i < count; i++)
		add_to_scope(plan, &scoped[i]);
}

struct rules plan_rules_for(const struct plan *plan, const struct subnet *subnet)
{
	struct rules rules = { 0 };

	for (unsigned length = subnet->length + 1; length-- > 0;) {
		if (!plan->has_length[length])
			continue;

		struct subnet around = subnet_around(subnet, length);
		const struct scope *scope = bsearch(&around, plan->scopes, plan->scope_count,
						    sizeof(*scope), compare_with_scope);
		for (size_t i = 0; scope && i < scope->rules.count; i++)
			rules_add(&rules, scope->rules.exceptions[i]);
		if (scope && !rules.place)
			rules.place = scope->rules.place;
	}
	return rules;
}

void plan_warn_of_inheritance(struct plan *plan, const struct rule *exception)
{
	if (plan->subnets_have_coordinates && !rule_cell(plan, exception, FIELD_LATITUDE))
		plan_warn(plan, exception,
			  "it has no coordinates, so this server may send its subnet's with it");
}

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
	options->count = place->geo ? 2 : 1;
	if (longest > 0 && place->civic.size > longest && !rule->written)
		plan_error(plan, rule,
			   "at %zu bytes, the address is too long for %s, which sends %zu",
			   place->civic.size, plan->server->name, longest);
}

void rule_options_clear(struct rule_options *options)
{
	site_place_clear(&options->place);
}

void rule_print_key(FILE *out, const struct rule *rule, const char *separator)
{
	AUTO_BYTES struct bytes key = { 0 };

	need_memory(bytes_from_hex(&key, rule->entry.key.name) == 0);
	print_hex(out, key.data, key.size, separator);
}

void plan_pools(struct plan *plan, void (*print)(struct plan *plan, const char *pool,
						 const struct rule_options *options))
{
	for (size_t i = 0; i < plan->rule_count && !plan->only_switch; i++) {
		struct rule *rule = &plan->rules[i];
		AUTO_OPTIONS struct rule_options options = { 0 };
		struct subnet subnet;

		if (rule->entry.key.kind != KEY_SUBNET ||
		    !subnet_parse(&subnet, rule->entry.key.name))
			continue;

		const char *pool = rule_cell(plan, rule, FIELD_POOL);
		rule->left_out = why_not(plan, &rule->entry.key, &subnet, NULL);
		if (!rule->left_out && (!pool || !is_plain_word(pool)))
			rule->left_out =
				"a subnet needs the name of its DHCP pool, one plain word, "
				"in a column \"pool\"";
		if (rule->left_out)
			continue;
		rule_options(plan, rule, &options);
		print(plan, pool, &options);
		rule->written = true;
	}
}
