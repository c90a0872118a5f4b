/* SPDX-License-Identifier: MIT */
#include "cli/output/subnets.h"

#define FITS_576 250
#define FITS_V6_LINE 334
#define ROOM_FOR_TAG 9 /* as bytes in hex */

static int check_size(const struct arguments *arguments, size_t size)
{
	if (!arguments->v6 && size > ONE_V4_OPTION)
		return fail(EXIT_FAILURE,
			    "the option is %zu bytes, and dnsmasq cannot send more than 255 in "
			    "DHCPv4; shorten the address, serve it over DHCPv6 (-6), or use Kea or "
			    "ISC dhcpd",
			    size);
	if (arguments->v6 && size > FITS_V6_LINE)
		return fail(EXIT_FAILURE,
			    "the option is %zu bytes, and a line of dnsmasq's configuration holds "
			    "only 334; shorten the address, or use Kea or ISC dhcpd",
			    size);
	if (!arguments->v6 && size > FITS_576)
		return warn(arguments,
			    "at %zu bytes, dnsmasq leaves the option out for a client that "
			    "announces no maximum message size, such as a stock dhclient or udhcpc",
			    size);
	return 0;
}

static void print_options(FILE *out, bool v6, const char *tag, const struct dhcp_option *options,
			  size_t count)
{
	for (const struct dhcp_option *option = options; option < options + count; option++) {
		fputs("dhcp-option=", out);
		if (tag)
			fprintf(out, "tag:%s,", tag);
		fprintf(out, "%s%u,", v6 ? "option6:" : "", option->code);
		print_hex(out, option->payload.data, option->payload.size, ":");
		putc('\n', out);
	}
}

static int print(const struct arguments *arguments, const struct dhcp_option *options, size_t count)
{
	print_options(stdout, arguments->v6, NULL, options, count);
	return 0;
}

/* dnsmasq knows a client's subnet only by the one tag that its dhcp-range may set. */
struct range {
	struct subnet subnet;
	char *tag;
};

struct ranges {
	struct range *items;
	size_t count;
};

static void ranges_clear(struct ranges *ranges)
{
	for (size_t i = 0; i < ranges->count; i++)
		free(ranges->items[i].tag);
	free(ranges->items);
}

static const char *add_range(struct ranges *ranges, const struct subnet *subnet, const char *tag)
{
	char text[SUBNET_TEXT_SIZE];

	need_memory(GROW(ranges->items, ranges->count));
	ranges->items[ranges->count] =
		(struct range){ *subnet, tag ? text_of("%s", tag)
					     : text_of("civic-%s", subnet_format(subnet, text)) };
	return ranges->items[ranges->count++].tag;
}

/*
 * Finds the smallest subnet around a range's addresses, and its tag. Returns where a tag would go,
 * or NULL if the range is of another family or takes its prefix from an interface.
 */
static const char *read_range(char *fields, bool v6, struct subnet *subnet, const char **tag)
{
	const char *first = NULL;
	struct subnet last;

	for (char *field; (field = strsep(&fields, ", \t\r"));) {
		if (after_prefix(field, "constructor:"))
			return NULL;
		if (!first && subnet_parse_address(subnet, field)) {
			first = field;
		} else if (!first && *field && !after_prefix(field, "tag:") &&
			   !after_prefix(field, "interface:")) {
			*tag = after_prefix(field, "set:") ?: after_prefix(field, "net:") ?: field;
		} else if (first && subnet_parse_address(&last, field) &&
			   !after_prefix(field, "255.") && subnet->length == last.length) {
			while (subnet->length > 0 && !subnet_contains(subnet, &last))
				*subnet = subnet_around(subnet, subnet->length - 1);
		} else if (first && (v6 || after_prefix(field, "255."))) {
			last = *subnet;
			if (subnet_parse_length(&last, field) && last.length >= (v6 ? 64 : 1) &&
			    last.length <= subnet->length)
				*subnet = subnet_around(subnet, last.length);
			break;
		}
	}
	return first && subnet->v6 == v6 ? first : NULL;
}

/* Copies the configuration, giving a tag to each range that has none. */
static void copy_base(struct plan *plan, struct ranges *ranges)
{
	for (const char *line = plan->base, *end; *line; line = end + (*end == '\n')) {
		end = strchrnul(line, '\n');

		AUTO_FREE char *copy = must(strndup(line, strcspn(line, "#\n")));
		const char *name = after_prefix(copy + strspn(copy, " \t"), "dhcp-range");
		char *equals = name && name[strspn(name, " \t")] == '=' ? strchr(copy, '=') : NULL;
		const char *tag = NULL, *first;
		struct subnet subnet;

		if (equals && (first = read_range(equals + 1, plan->v6, &subnet, &tag))) {
			const char *kept = add_range(ranges, &subnet, tag);

			if (!tag) {
				fprintf(plan->out, "%.*sset:%s,", (int)(first - copy), line, kept);
				line += first - copy;
			}
		}
		fprintf(plan->out, "%.*s\n", (int)(end - line), line);
	}
}

static void ask_for_tags(struct plan *plan, struct ranges *ranges)
{
	fputs("# Each subnet's dhcp-range must set the tag that is shown here. If it sets another\n"
	      "# already, add tag-if=set:THIS,tag:THAT above these lines. --into does it for "
	      "you.\n",
	      plan->out);
	for (size_t i = 0; i < plan->scope_count; i++)
		fprintf(plan->out, "#   dhcp-range=set:%s,...\n",
			add_range(ranges, &plan->scopes[i].subnet, NULL));
	plan_warn(
		plan, NULL,
		"dnsmasq tells subnets apart only by their ranges' tags: add those that the output "
		"names, or have them added with --into /etc/dnsmasq.conf");
}

static const char *found_tag(const struct plan *plan)
{
	return plan->v6 ? "civic-found6" : "civic-found4";
}

/* Only the first rule that fits sets its tag, so that a host never gets parts of two places. */
static void print_rule(struct plan *plan, struct rule *rule, const char *range_tag)
{
	AUTO_FREE char *tag = rule_name(rule);
	AUTO_OPTIONS struct rule_options options = { 0 };
	const struct site_key *key = &rule->entry.key;

	if (!rule->written) {
		rule_options(plan, rule, &options);
		putc('\n', plan->out);
		print_options(plan->out, plan->v6, tag, options.items, options.count);
		if (key->kind != KEY_SUBNET) {
			/* Without a colon, even a single byte would be read as text. */
			fprintf(plan->out, "dhcp-%s=set:%s-seen,",
				key->kind == KEY_HOST ? "mac" : "circuitid", tag);
			rule_print_key(plan->out, rule, ":");
			fputs(strlen(key->name) == 2 ? ":\n" : "\n", plan->out);
		}
	}
	fprintf(plan->out, "tag-if=set:%s,set:%s,tag:!%s", tag, found_tag(plan), found_tag(plan));
	if (key->kind != KEY_SUBNET)
		fprintf(plan->out, ",tag:%s-seen", tag);
	fprintf(plan->out, "%s%s\n", range_tag ? ",tag:" : "", or_empty(range_tag));
	rule->written = true;
}

static int compare_tags(const void *a, const void *b)
{
	return strcmp(((const struct range *)a)->tag, ((const struct range *)b)->tag);
}

static bool same_rules(const struct rules *a, const struct rules *b)
{
	return a->place == b->place && a->count == b->count &&
	       (a->count == 0 ||
		memcmp(a->exceptions, b->exceptions, a->count * sizeof(struct rule *)) == 0);
}

static int export(struct plan *plan)
{
	__attribute__((cleanup(ranges_clear))) struct ranges ranges = { 0 };
	AUTO_RULES struct rules before = { 0 };

	if (plan->base && strstr(plan->base, found_tag(plan)))
		return fail(EXIT_FAILURE, ALREADY_MERGED);
	plan_subnets(plan, plan->v6 ? "dnsmasq cannot match a port in DHCPv6" : NULL);
	if (plan->base)
		copy_base(plan, &ranges);
	else if (plan->scope_count > 0)
		ask_for_tags(plan, &ranges);
	if (plan->base && ranges.count > 0)
		qsort(ranges.items, ranges.count, sizeof(*ranges.items), compare_tags);

	for (size_t i = 0; i < plan->everywhere.count; i++)
		print_rule(plan, plan->everywhere.exceptions[i], NULL);
	for (size_t i = 0; i < ranges.count; i++) {
		const struct range *range = &ranges.items[i];
		struct rules rules = plan_rules_for(plan, &range->subnet);
		bool shared = i > 0 && compare_tags(range, range - 1) == 0;
		bool conflict = shared && !same_rules(&rules, &before);

		rules_clear(&before);
		before = rules;
		if (conflict)
			return fail(
				EXIT_FAILURE,
				"ranges in different places share the tag \"%s\"; give each its "
				"own, and set the shared one with tag-if",
				range->tag);
		for (size_t j = 0; j < rules.count && !shared; j++)
			print_rule(plan, rules.exceptions[j], range->tag);
		if (rules.place && !shared)
			print_rule(plan, rules.place, range->tag);
	}
	return 0;
}

const struct server server_dnsmasq = {
	.name = "dnsmasq",
	.check_size = check_size,
	.print = print,
	.export = export,
	.merges = true,
	.longest = { ONE_V4_OPTION, FITS_V6_LINE - ROOM_FOR_TAG },
};
