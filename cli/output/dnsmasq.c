/* SPDX-License-Identifier: MIT */
#include "cli/output/dnsmasq-base.h"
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
struct served {
	struct subnet subnet;
	struct rules rules;
	char *tag;
	uint64_t digest; /* of its rules, in DHCPv6 */
};

struct ranges {
	struct served *items;
	size_t count;
};

static void ranges_clear(struct ranges *ranges)
{
	for (size_t i = 0; i < ranges->count; i++) {
		rules_clear(&ranges->items[i].rules);
		free(ranges->items[i].tag);
	}
	free(ranges->items);
}

/* line tells ranges of one subnet apart, and is 0 without a base. */
static const char *add_range(struct plan *plan, struct ranges *ranges, const struct subnet *subnet,
			     unsigned line)
{
	char text[SUBNET_TEXT_SIZE];

	need_memory(GROW(ranges->items, ranges->count));

	struct served *range = &ranges->items[ranges->count++];
	range->subnet = *subnet;
	range->rules = plan_rules_for(plan, subnet);
	range->tag = line > 0 ? text_of("civic-range%d-%u", plan->v6 ? 6 : 4, line)
			      : text_of("civic-%s", subnet_format(subnet, text));
	range->digest = plan->v6 ? rules_digest(plan, &range->rules) : 0;
	return range->tag;
}

/*
 * A range's own tag proves nothing: an interface's name, a dhcp-host or a vendor class may set it
 * too. So each range gets the export's, from which its own follows before any other tag-if.
 */
static void copy_base(struct plan *plan, const struct dnsmasq_base *base, struct ranges *ranges)
{
	const char *copied = (char *)plan->base->text.data;

	for (size_t i = 0; i < base->range_count; i++) {
		const struct dnsmasq_range *range = &base->ranges[i];
		const char *tag = add_range(plan, ranges, &range->subnet, range->line);

		if (range->tag)
			fprintf(plan->out, "tag-if=set:%s,tag:%s\n", range->tag, tag);
	}
	for (size_t i = 0; i < ranges->count; i++) {
		fprintf(plan->out, "%.*sset:%s,", (int)(base->ranges[i].tag_start - copied), copied,
			ranges->items[i].tag);
		copied = base->ranges[i].tag_end;
	}
	fprintf(plan->out, "%s\n", copied);
}

static void ask_for_tags(struct plan *plan, struct ranges *ranges)
{
	fputs("# Each subnet's dhcp-range must set the tag that is shown here. If it sets another\n"
	      "# now, keep that with tag-if=set:THAT,tag:THIS. --into does it for you.\n",
	      plan->out);
	for (size_t i = 0; i < plan->scope_count; i++)
		fprintf(plan->out, "#   dhcp-range=set:%s,...\n",
			add_range(plan, ranges, &plan->scopes[i].subnet, 0));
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
	struct rule_test test = rule_test(rule);
	const char *const parts[][3] = {
		{ test.mac, "mac", "seen" },
		{ test.circuit_id, "circuitid", "seen" },
		{ test.remote_id, "remoteid", "remote" },
	};

	if (!rule->written) {
		rule_options(plan, rule, &options);
		putc('\n', plan->out);
		print_options(plan->out, plan->v6, tag, options.items, options.count);
	}
	for (size_t i = 0; i < COUNT_OF(parts) && !rule->written; i++) {
		if (!parts[i][0])
			continue;
		fprintf(plan->out, "dhcp-%s=set:%s-%s,", parts[i][1], tag, parts[i][2]);
		print_test_part(plan->out, parts[i][0], ":");
		/* Without a colon, even a single byte would be read as text. */
		fputs(strlen(parts[i][0]) == 2 ? ":\n" : "\n", plan->out);
	}
	fprintf(plan->out, "tag-if=set:%s,set:%s,tag:!%s", tag, found_tag(plan), found_tag(plan));
	for (size_t i = 0; i < COUNT_OF(parts); i++)
		if (parts[i][0])
			fprintf(plan->out, ",tag:%s-%s", tag, parts[i][2]);
	fprintf(plan->out, "%s%s\n", range_tag ? ",tag:" : "", or_empty(range_tag));
	rule->written = true;
}

/*
 * On a link with several ranges, an Information-request gets the tag of none. But if all ranges
 * save one have the same place, any such link has one of them. Returns whether that is so.
 */
static bool print_common_place(struct plan *plan, const struct dnsmasq_base *base,
			       const struct ranges *ranges, const struct served *candidate)
{
	const struct served *other = NULL;

	for (const struct served *r = ranges->items; r < ranges->items + ranges->count; r++) {
		if (r->digest == candidate->digest)
			continue;
		if (other)
			return false;
		other = r;
	}
	if (!candidate->rules.place)
		return false;
	/* A second place must be the odd one out, and not known to share a link. */
	if (other && other->rules.place && (ranges->count < 3 || base->has_shared_network))
		return false;

	AUTO_FREE char *tags =
		text_of("dhcpv6%s%s", other ? ",tag:!" : "", other ? other->tag : "");
	print_rule(plan, candidate->rules.place, tags);
	return true;
}

static bool seem_one_link(const struct served *a, const struct served *b)
{
	const struct subnet *one = &a->subnet, *other = &b->subnet;

	/* A unique local prefix beside a global one is the usual second range (RFC 4193 §4.6). */
	return memcmp(one->address, other->address, 8) == 0 ||
	       (a->digest == b->digest && subnet_is_private(one) != subnet_is_private(other));
}

static void serve_links_with_several_ranges(struct plan *plan, const struct dnsmasq_base *base,
					    const struct ranges *ranges)
{
	const struct served *first = ranges->items, *end = first + ranges->count;

	if (ranges->count < 2)
		return;
	if (!base->has_other_ranges && (print_common_place(plan, base, ranges, first) ||
					print_common_place(plan, base, ranges, first + 1)))
		return;
	for (const struct served *range = first; range < end; range++) {
		bool shares = base->has_shared_network;

		for (const struct served *other = first; other < end && !shares; other++)
			shares = other != range && seem_one_link(range, other);
		if (shares && range->rules.place)
			plan_warn(plan, range->rules.place,
				  "on a link with two DHCPv6 ranges, dnsmasq gives the place to a "
				  "lease but not to an Information-request; keep one range there, "
				  "or have the hosts' DHCP clients ask for option 36");
	}
}

static int export(struct plan *plan)
{
	__attribute__((cleanup(dnsmasq_base_clear))) struct dnsmasq_base base = { 0 };
	__attribute__((cleanup(ranges_clear))) struct ranges ranges = { 0 };

	if (plan->base && strstr((char *)plan->base->text.data, found_tag(plan)))
		return fail(EXIT_FAILURE, ALREADY_MERGED);
	plan_subnets(plan,
		     plan->v6 ? "dnsmasq cannot match a relay's IDs in DHCPv6" INSTEAD : NULL);
	if (plan->base) {
		dnsmasq_base_read(&base, plan);
		copy_base(plan, &base, &ranges);
	} else if (plan->scope_count > 0) {
		ask_for_tags(plan, &ranges);
	}

	for (size_t i = 0; i < plan->everywhere.count; i++)
		print_rule(plan, plan->everywhere.exceptions[i], NULL);
	for (size_t i = 0; i < ranges.count; i++) {
		const struct rules *rules = &ranges.items[i].rules;

		for (size_t j = 0; j < rules->count; j++)
			print_rule(plan, rules->exceptions[j], ranges.items[i].tag);
		if (rules->place)
			print_rule(plan, rules->place, ranges.items[i].tag);
	}
	if (plan->base && plan->v6)
		serve_links_with_several_ranges(plan, &base, &ranges);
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
