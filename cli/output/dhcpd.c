/* SPDX-License-Identifier: MIT */
#include "cli/output/dhcpd-base.h"
#include "cli/output/subnets.h"

#define FITS_576 420
#define LONGEST_CHAIN 100 /* dhcpd recurses for each elsif */
#define AUTHORITATIVE                                                                            \
	"dhcpd ignores civicd's DHCPINFORM unless it is \"authoritative;\", and Debian's stock " \
	"dhcpd.conf is not"

/*
 * dhcpd runs a request through the global scope, its subnet, and then its pool, classes and host,
 * with any other subnet that those are declared in. The first place must stand, so it is marked in
 * an option that is never sent. Classes would not do: a client may be in only five.
 */
#define DECLARE_MARK "option space civic;\noption civic.decided code 1 = text;\n"
#define SET_MARK "option civic.decided \"yes\";\n"
#define IF_UNMARKED "if not (config-option civic.decided = \"yes\") {\n"

static int check_size(const struct arguments *arguments, size_t size)
{
	if (size > FITS_ETHERNET)
		return warn_of_frame_size(arguments, size);
	if (arguments->v6 || size <= ONE_V4_OPTION)
		return 0;
	return warn(arguments, "at %zu bytes, udhcpc may get the option cut short%s", size,
		    size > FITS_576 ? ", and a client that announces no maximum message size may "
				      "not get it at all"
				    : "");
}

static void declare_geoloc(FILE *out, bool v6, const char *name)
{
	fprintf(out, "option %s%s code %u = string;\n", v6 ? "dhcp6." : "", name,
		option_code(v6 ? DHCPV6 : DHCPV4, OPTION_GEOLOC));
}

static void print_option(FILE *out, bool v6, const char *name, const struct bytes *payload)
{
	fprintf(out, "option %s%s ", v6 ? "dhcp6." : "", name);
	print_hex(out, payload->data, payload->size, ":");
	fputs(";\n", out);
}

static int print(const struct arguments *arguments, const struct dhcp_option *options, size_t count)
{
	if (!arguments->v6)
		puts("# " AUTHORITATIVE);
	for (const struct dhcp_option *option = options; option < options + count; option++) {
		if (!option->name)
			declare_geoloc(stdout, arguments->v6, "geoloc");
		print_option(stdout, arguments->v6, option->name ?: "geoloc", &option->payload);
	}
	return 0;
}

static FILE *indented(struct plan *plan, int level)
{
	fprintf(plan->out, "%*s", 2 * level, "");
	return plan->out;
}

static void print_place(struct plan *plan, struct rule *rule, int level)
{
	AUTO_OPTIONS struct rule_options options = { 0 };

	rule_options(plan, rule, &options);
	fprintf(indented(plan, level), "# row %u\n", rule->entry.row);
	for (const struct dhcp_option *o = options.items; o < options.items + options.count; o++)
		print_option(indented(plan, level), plan->v6, o->name ?: "civic-geoloc",
			     &o->payload);
	fputs(SET_MARK, indented(plan, level));
	rule->written = true;
}

/* Not host declarations: DHCPINFORM does not find them by host-identifier. */
static void print_test(struct plan *plan, const struct rule *rule)
{
	struct rule_test test = rule_test(rule);
	const char *const parts[][2] = {
		{ test.mac, "substring(hardware, 1, 6)" },
		{ test.circuit_id,
		  plan->v6 ? "v6relay(1, option dhcp6.interface-id)" : "option agent.circuit-id" },
		/* RFC 4649 §3: an enterprise number comes first. */
		{ test.remote_id, plan->v6 ? "substring(v6relay(1, option dhcp6.remote-id), 4, 999)"
					   : "option agent.remote-id" },
	};
	const char *joint = "";

	fputs(test.circuit_id && test.remote_id ? "(" : "", plan->out);
	for (size_t i = 0; i < COUNT_OF(parts); i++) {
		if (!parts[i][0])
			continue;
		fprintf(plan->out, "%s(%s = ", joint, parts[i][1]);
		print_test_part(plan->out, parts[i][0], ":");
		putc(')', plan->out);
		joint = " and ";
	}
	fputs(test.circuit_id && test.remote_id ? ")" : "", plan->out);
}

static void print_exceptions(struct plan *plan, const struct rules *rules, int level)
{
	for (size_t i = 0; i < rules->count; i++) {
		bool is_first = i % LONGEST_CHAIN == 0;

		if (is_first)
			fputs(IF_UNMARKED, indented(plan, level));
		fputs(is_first ? "if " : "} elsif ", indented(plan, level + 1));
		print_test(plan, rules->exceptions[i]);
		fputs(" {\n", plan->out);
		print_place(plan, rules->exceptions[i], level + 2);
		if (i + 1 == rules->count || (i + 1) % LONGEST_CHAIN == 0) {
			fputs("}\n", indented(plan, level + 1));
			fputs("}\n", indented(plan, level));
		}
	}
}

/* What goes right behind an opening brace. */
static void print_rules(struct plan *plan, const struct rules *rules, int level)
{
	putc('\n', plan->out);
	print_exceptions(plan, rules, level);
	if (!rules->place) {
		fputs(SET_MARK, indented(plan, level));
		return;
	}
	fputs(IF_UNMARKED, indented(plan, level));
	print_place(plan, rules->place, level + 1);
	fputs("}\n", indented(plan, level));
}

static void print_subnets(struct plan *plan)
{
	char text[SUBNET_TEXT_SIZE], mask[SUBNET_TEXT_SIZE];

	fputs("# Copy what is in each subnet into your own declaration of it, and the rest to\n"
	      "# the top level; or use --into.\n",
	      plan->out);
	for (size_t i = 0; i < plan->scope_count; i++) {
		const struct subnet *subnet = &plan->scopes[i].subnet;
		AUTO_RULES struct rules rules = plan_rules_for(plan, subnet);

		if (plan->v6)
			fprintf(plan->out, "subnet6 %s {", subnet_format(subnet, text));
		else
			fprintf(plan->out, "subnet %s netmask %s {",
				subnet_format_address(subnet, text),
				subnet_format_mask(subnet, mask));
		print_rules(plan, &rules, 1);
		fputs("}\n", plan->out);
	}
}

/* dhcpd answers an Information-request from the shared network's scope, and from no subnet's. */
static void print_link(struct plan *plan, const struct link_subnet *subnets, size_t count)
{
	fputs("\n  if not ((exists dhcp6.ia-na) or (exists dhcp6.ia-ta) or (exists dhcp6.ia-pd)) {",
	      plan->out);
	print_rules(plan, plan_rules_for_link(plan, subnets, count) ?: &(struct rules){ 0 }, 2);
	fputs("  }\n", plan->out);
}

static void merge(struct plan *plan, const struct dhcpd_base *base)
{
	AUTO_FREE struct link_subnet *subnets =
		must(calloc(base->block_count + 1, sizeof(*subnets)));
	size_t copied = 0;

	for (size_t i = 0; i < base->block_count; i++) {
		const struct dhcpd_block *block = &base->blocks[i];
		size_t unplaced = plan->unplaced_count;

		if (!block->is_shared_network)
			subnets[i] = (struct link_subnet){ block->subnet,
							   plan_rules_for(plan, &block->subnet) };
		if (block->is_empty)
			plan->unplaced_count = unplaced;
	}
	for (size_t i = 0; i < base->block_count; i++) {
		const struct dhcpd_block *block = &base->blocks[i];

		fwrite(base->text.data + copied, 1, block->start - copied, plan->out);
		copied = block->start;
		if (!block->is_shared_network)
			print_rules(plan, &subnets[i].rules, 1);
		else if (plan->v6)
			print_link(plan, &subnets[i + 1], block->subnet_count);
		rules_clear(&subnets[i].rules);
	}
	fwrite(base->text.data + copied, 1, base->text.size - copied, plan->out);
	if (!base->authoritative && !plan->v6)
		plan_warn(plan, NULL, AUTHORITATIVE);
}

static int export(struct plan *plan)
{
	__attribute__((cleanup(dhcpd_base_clear))) struct dhcpd_base base = { 0 };

	if (plan->base && strstr((char *)plan->base->text.data, "civic.decided"))
		return fail(EXIT_FAILURE, ALREADY_MERGED);
	plan_subnets(plan, NULL);
	if (plan->base)
		dhcpd_base_read(&base, plan);
	else if (!plan->v6)
		fputs("# " AUTHORITATIVE "\n", plan->out);

	fputs(DECLARE_MARK, plan->out);
	if (plan->some_have_coordinates && !plan->withholds_coordinates)
		declare_geoloc(plan->out, plan->v6, "civic-geoloc");
	if (plan->base)
		merge(plan, &base);
	else
		print_subnets(plan);
	print_exceptions(plan, &plan->everywhere,
			 0); /* last, to replace the base's global options */
	return 0;
}

const struct server server_dhcpd = {
	.name = "dhcpd",
	.check_size = check_size,
	.print = print,
	.export = export,
	.merges = true,
};
