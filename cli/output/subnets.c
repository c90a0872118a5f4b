/* SPDX-License-Identifier: MIT */
#include "cli/output/subnets.h"

#include "cli/output/doubts.h"
#include "cli/output/ports.h"

/* The narrowest key is the lowest: a mac, a circuit of one switch, of any switch, a switch. */
static int tier_of(const struct rule *rule)
{
	return 2 * (int)rule->entry.key.kind - (rule->entry.key.remote_id != NULL);
}

static int length_of(const struct rule *rule)
{
	return rule->has_subnet ? (int)rule->subnet.length : -1;
}

bool rules_rank_alike(const struct rule *a, const struct rule *b)
{
	return tier_of(a) == tier_of(b) && length_of(a) == length_of(b);
}

static int compare_ranks(const void *left, const void *right)
{
	const struct rule *a = *(struct rule *const *)left, *b = *(struct rule *const *)right;

	return tier_of(a) - tier_of(b) ?: length_of(b) - length_of(a) ?: (a > b) - (a < b);
}

static int compare_subnets(const void *left, const void *right)
{
	const struct rule *a = *(struct rule *const *)left, *b = *(struct rule *const *)right;

	return subnet_compare(&a->subnet, &b->subnet) ?: compare_ranks(left, right);
}

static int compare_with_scope(const void *subnet, const void *scope)
{
	return subnet_compare(subnet, &((const struct scope *)scope)->subnet);
}

static void find_subnet(struct rule *rule)
{
	const struct site_key *key = &rule->entry.key;

	rule->has_subnet =
		subnet_parse(&rule->subnet, key->kind == KEY_SUBNET ? key->name : key->within);
}

static const char *why_not(const struct plan *plan, const struct rule *rule,
			   const char *no_relay_ids)
{
	enum site_key_kind kind = rule->entry.key.kind;

	if (kind == KEY_HOST)
		return plan->v6 ? "DHCPv6 does not tell a server the mac" INSTEAD : NULL;
	return kind == KEY_SUBNET ? NULL : no_relay_ids;
}

/* Rows for one subnet differ in their gateway-mac, which a server does not see. */
static void set_place(struct plan *plan, struct rules *rules, struct rule *rule)
{
	if (!rules->place) {
		rules->place = rule;
		return;
	}
	rule->left_out = NULL;
	if (rule_digest(plan, rule) != rule_digest(plan, rules->place))
		plan_error(plan, rule,
			   "row %u gives this subnet a different place, and a DHCP server cannot "
			   "tell them apart by gateway-mac",
			   rules->place->entry.row);
}

static void add_to_scope(struct plan *plan, struct rule *rule)
{
	if (plan->scope_count == 0 ||
	    compare_with_scope(&rule->subnet, &plan->scopes[plan->scope_count - 1]) != 0) {
		need_memory(GROW(plan->scopes, plan->scope_count));
		plan->scopes[plan->scope_count++] = (struct scope){ .subnet = rule->subnet };
		plan->has_length[rule->subnet.length] = true;
	}

	struct rules *rules = &plan->scopes[plan->scope_count - 1].rules;
	if (rule->entry.key.kind == KEY_SUBNET)
		set_place(plan, rules, rule);
	else
		rules_add(rules, rule);
}

/* From this tier on, an exception without a subnet may lose to one of these. */
static int first_contested_tier(const struct plan *plan, const struct rules *scoped)
{
	int first = 2 * KEY_KINDS;

	for (size_t i = 0; i < scoped->count; i++) {
		const struct rule *rule = scoped->exceptions[i];
		struct site_key unscoped = rule->entry.key;
		struct site_entry entry;

		unscoped.within = "";
		if (tier_of(rule) < first)
			first = tier_of(rule) +
				!site_table_find(plan->file->table, &unscoped, &entry);
	}
	return first;
}

void plan_subnets(struct plan *plan, const char *no_relay_ids)
{
	AUTO_RULES struct rules scoped = { 0 }, unscoped = { 0 }, foreign = { 0 };

	for (struct rule *rule = plan->rules; rule < plan->rules + plan->rule_count; rule++) {
		enum site_key_kind kind = rule->entry.key.kind;

		if (kind > KEY_REMOTE && kind != KEY_SUBNET)
			continue;
		find_subnet(rule);
		rule->left_out = why_not(plan, rule, no_relay_ids);
		if (rule->left_out)
			continue;
		if (rule->has_subnet && rule->subnet.v6 != plan->v6) {
			if (kind != KEY_SUBNET)
				rules_add(&foreign, rule);
			continue;
		}
		rule->left_out =
			rule->has_subnet
				? "the configuration has no subnet that lies within this row's"
				: "the configuration has no subnet";
		rule->has_coordinates = rule_cell(plan, rule, FIELD_LATITUDE) != NULL;
		plan->some_have_coordinates |= rule->has_coordinates;
		plan->some_lack_coordinates |= !rule->has_coordinates;
		rules_add(rule->has_subnet ? &scoped : &unscoped, rule);
	}
	rules_sort(&scoped, compare_subnets);
	for (size_t i = 0; i < scoped.count; i++)
		add_to_scope(plan, scoped.exceptions[i]);

	int contested = first_contested_tier(plan, &scoped);
	rules_sort(&unscoped, compare_ranks);
	for (size_t i = 0; i < unscoped.count; i++)
		rules_add(tier_of(unscoped.exceptions[i]) < contested ? &plan->everywhere
								      : &plan->outranked,
			  unscoped.exceptions[i]);

	doubt_switches(plan, &unscoped);
	for (size_t i = 0; i < plan->scope_count; i++)
		doubt_switches(plan, &plan->scopes[i].rules);
	doubt_families(plan, &foreign);
	for (size_t i = 0; i < plan->outranked.count && !plan->base; i++)
		plan_warn(plan, plan->outranked.exceptions[i],
			  "it has no subnet, but is written only for those in the table");
}

static void add_exceptions(struct rules *rules, const struct rules *more)
{
	for (size_t i = 0; i < more->count; i++)
		rules_add(rules, more->exceptions[i]);
}

static void note_unplaced(struct plan *plan, const struct subnet *subnet)
{
	if (plan->unplaced_count > 0 &&
	    subnet_compare(&plan->unplaced[plan->unplaced_count - 1], subnet) == 0)
		return;
	need_memory(GROW(plan->unplaced, plan->unplaced_count));
	plan->unplaced[plan->unplaced_count++] = *subnet;
}

struct rules plan_rules_for(struct plan *plan, const struct subnet *subnet)
{
	struct rules rules = { 0 };

	for (unsigned length = subnet->length + 1; length-- > 0;) {
		if (!plan->has_length[length])
			continue;

		struct subnet around = subnet_around(subnet, length);
		const struct scope *scope = bsearch(&around, plan->scopes, plan->scope_count,
						    sizeof(*scope), compare_with_scope);
		if (!scope)
			continue;
		add_exceptions(&rules, &scope->rules);
		if (rules.place && scope->rules.place)
			scope->rules.place->left_out = NULL; /* it yields to a narrower row */
		rules.place = rules.place ?: scope->rules.place;
	}
	add_exceptions(&rules, &plan->outranked);
	rules_sort(&rules, compare_ranks);
	if (plan->base && !rules.place)
		note_unplaced(plan, subnet);
	return rules;
}

const struct rules *plan_rules_for_link(struct plan *plan, const struct link_subnet *subnets,
					size_t count)
{
	const struct link_subnet *first = NULL;
	uint64_t wanted = 0;
	char one[SUBNET_TEXT_SIZE], other[SUBNET_TEXT_SIZE];

	for (const struct link_subnet *next = subnets; next < subnets + count; next++) {
		if (!next->rules.place && next->rules.count == plan->outranked.count)
			continue; /* no row names it */

		uint64_t found = rules_digest(plan, &next->rules);
		if (!first) {
			first = next;
			wanted = found;
		}
		if (found == wanted)
			continue;
		plan_warn(plan, NULL,
			  "%s and %s are on one link but differ in the table, so an "
			  "Information-request there gets no place; give them the same rows",
			  subnet_format(&first->subnet, one), subnet_format(&next->subnet, other));
		return NULL;
	}
	return first ? &first->rules : count > 0 ? &subnets->rules : NULL;
}

struct rule_test rule_test(const struct rule *rule)
{
	const struct site_key *key = &rule->entry.key;

	return (struct rule_test){
		.mac = key->kind == KEY_HOST ? key->name : NULL,
		.circuit_id = key->kind == KEY_CIRCUIT ? key->name : NULL,
		.remote_id = key->kind == KEY_REMOTE ? key->name : key->remote_id,
	};
}

void print_test_part(FILE *out, const char *part, const char *separator)
{
	AUTO_BYTES struct bytes bytes = { 0 };

	need_memory(bytes_from_hex(&bytes, part) == 0);
	print_hex(out, bytes.data, bytes.size, separator);
}

void plan_pools(struct plan *plan, void (*print)(struct plan *plan, const char *pool,
						 const struct rule_options *options))
{
	bool any = false;

	for (size_t i = 0; i < plan->rule_count && !plan->only_switch; i++) {
		struct rule *rule = &plan->rules[i];
		AUTO_OPTIONS struct rule_options options = { 0 };

		if (rule->entry.key.kind != KEY_SUBNET)
			continue;

		const char *pool = rule_cell(plan, rule, FIELD_POOL);
		find_subnet(rule);
		if (!pool || rule->subnet.v6 != plan->v6)
			continue;
		if (!is_plain_word(pool)) {
			rule->left_out = "the name of its pool is not one plain word";
			continue;
		}
		rule_options(plan, rule, &options);
		plan->some_have_coordinates |= options.count > 1;
		print(plan, pool, &options);
		any = rule->written = true;
	}
	for (size_t i = 0; i < plan->rule_count && any; i++)
		if (plan->rules[i].entry.key.kind <= KEY_REMOTE)
			plan->rules[i].left_out = "a router's pool has no exceptions" INSTEAD;
	if (plan->some_have_coordinates && !plan->v6)
		note("this sets option 144 for coordinates; leave those lines out where printers "
		     "or "
		     "phones use that option");
}
