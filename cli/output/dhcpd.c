/* SPDX-License-Identifier: MIT */
#include "cli/output/subnets.h"

#define FITS_576 420
#define SPACE " \t\r\n"
#define MAX_WORDS 4
#define AUTHORITATIVE                                                                            \
	"dhcpd ignores civicd's DHCPINFORM unless it is \"authoritative;\", and Debian's stock " \
	"dhcpd.conf is not"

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

static void declare_geoloc(FILE *out, bool v6)
{
	fprintf(out, "option %sgeoloc code %u = string;\n", v6 ? "dhcp6." : "",
		option_code(v6 ? DHCPV6 : DHCPV4, OPTION_GEOLOC));
}

static void print_option(FILE *out, bool v6, const char *indent, const struct dhcp_option *option)
{
	fprintf(out, "%soption %s%s ", indent, v6 ? "dhcp6." : "", option->name ?: "geoloc");
	print_hex(out, option->payload.data, option->payload.size, ":");
	fputs(";\n", out);
}

static int print(const struct arguments *arguments, const struct dhcp_option *options, size_t count)
{
	if (!arguments->v6)
		puts("# " AUTHORITATIVE);
	for (const struct dhcp_option *option = options; option < options + count; option++) {
		if (!option->name)
			declare_geoloc(stdout, arguments->v6);
		print_option(stdout, arguments->v6, "", option);
	}
	return 0;
}

static void print_place(struct plan *plan, struct rule *rule, const char *indent)
{
	AUTO_OPTIONS struct rule_options options = { 0 };

	rule_options(plan, rule, &options);
	fprintf(plan->out, "%s# row %u\n", indent, rule->entry.row);
	for (size_t i = 0; i < options.count; i++)
		print_option(plan->out, plan->v6, indent, &options.items[i]);
	rule->written = true;
}

/* Not host declarations: DHCPINFORM does not find them by host-identifier. */
static const char *expression_for(const struct plan *plan, const struct rule *rule)
{
	if (rule->entry.key.kind == KEY_HOST)
		return "substring(hardware, 1, 6)";
	return plan->v6 ? "v6relay(1, option dhcp6.interface-id)" : "option agent.circuit-id";
}

/* A class outranks every subnet, and an earlier class a later one. */
static void print_classes(struct plan *plan)
{
	const struct rule *previous = NULL;

	for (size_t i = 0; i < plan->everywhere.count; i++) {
		struct rule *rule = plan->everywhere.exceptions[i];
		const char *class = rule->entry.key.kind == KEY_HOST ? "civic-host" : "civic-port";

		if (!previous || previous->entry.key.kind != rule->entry.key.kind)
			fprintf(plan->out, "class \"%s\" { match %s; }\n", class,
				expression_for(plan, rule));
		fprintf(plan->out, "subclass \"%s\" ", class);
		rule_print_key(plan->out, rule, ":");
		fputs(" {\n", plan->out);
		print_place(plan, rule, "  ");
		fputs("}\n", plan->out);
		plan_warn_of_inheritance(plan, rule);
		previous = rule;
	}
}

/* What goes right behind the subnet's opening brace. */
static void print_scope(struct plan *plan, const struct subnet *subnet)
{
	AUTO_RULES struct rules rules = plan_rules_for(plan, subnet);

	if (rules.count == 0) {
		if (rules.place) {
			putc('\n', plan->out);
			print_place(plan, rules.place, "  ");
		}
		return;
	}
	for (size_t i = 0; i < rules.count; i++) {
		fprintf(plan->out, "%s %s = ", i == 0 ? "\n  if" : "  } elsif",
			expression_for(plan, rules.exceptions[i]));
		rule_print_key(plan->out, rules.exceptions[i], ":");
		fputs(" {\n", plan->out);
		print_place(plan, rules.exceptions[i], "    ");
	}
	if (rules.place) {
		fputs("  } else {\n", plan->out);
		print_place(plan, rules.place, "    ");
	}
	fputs("  }\n", plan->out);
}

static void print_subnets(struct plan *plan)
{
	char text[SUBNET_TEXT_SIZE], mask[SUBNET_TEXT_SIZE];

	fputs("# Copy what is in each subnet into your own declaration of it, or use --into.\n",
	      plan->out);
	for (size_t i = 0; i < plan->scope_count; i++) {
		const struct subnet *subnet = &plan->scopes[i].subnet;

		if (plan->v6)
			fprintf(plan->out, "subnet6 %s {", subnet_format(subnet, text));
		else
			fprintf(plan->out, "subnet %s netmask %s {",
				subnet_format_address(subnet, text),
				subnet_format_mask(subnet, mask));
		print_scope(plan, subnet);
		fputs("}\n", plan->out);
	}
}

/* Moves text past the next word, string or mark, and returns where that begins. */
static const char *next_token(const char **text)
{
	const char *start = *text + strspn(*text, SPACE), *end;

	while (*start == '#') {
		start = strchrnul(start, '\n');
		start += strspn(start, SPACE);
	}
	if (*start == '"') {
		for (end = start + 1; *end && *end != '"';)
			end += end[0] == '\\' && end[1] ? 2 : 1;
		*text = end + (*end == '"');
	} else {
		*text = start + (strcspn(start, SPACE "#\"{};") ?: *start != '\0');
	}
	return start;
}

/* Reads the first words of a statement, up to its mark. Returns the mark, or 0 at the end. */
static char next_statement(const char **text, char words[MAX_WORDS][SUBNET_TEXT_SIZE])
{
	memset(words, 0, MAX_WORDS * sizeof(*words));
	for (size_t count = 0;; count++) {
		const char *token = next_token(text);

		if (strchr("{};", *token))
			return *token;
		for (size_t i = 0; count < MAX_WORDS && token + i < *text && i + 1 < sizeof(*words);
		     i++)
			words[count][i] = to_lower(token[i]);
	}
}

static bool declares_subnet(char words[MAX_WORDS][SUBNET_TEXT_SIZE], struct subnet *subnet)
{
	if (streq(words[0], "subnet6"))
		return subnet_parse(subnet, words[1]);
	return streq(words[0], "subnet") && subnet_parse_address(subnet, words[1]) &&
	       subnet_parse_length(subnet, words[3]);
}

static void merge(struct plan *plan)
{
	const char *text = plan->base, *copied = text;
	char words[MAX_WORDS][SUBNET_TEXT_SIZE];
	bool authoritative = false, has_location = false;
	struct subnet subnet;
	int depth = 0;

	for (char mark; (mark = next_statement(&text, words));) {
		depth += (mark == '{') - (mark == '}');
		authoritative |= streq(words[0], "authoritative");
		has_location |=
			depth > 0 && ONE_OF(words[1], "geoconf-civic", "dhcp6.geoconf-civic");
		if (mark == '{' && declares_subnet(words, &subnet) && subnet.v6 == plan->v6) {
			fwrite(copied, 1, (size_t)(text - copied), plan->out);
			copied = text;
			print_scope(plan, &subnet);
		}
	}
	fputs(copied, plan->out);

	if (!authoritative && !plan->v6)
		plan_warn(plan, NULL, AUTHORITATIVE);
	if (has_location)
		plan_error(
			plan, NULL,
			"the configuration sets geoconf-civic inside a block, which could override "
			"the table; give --into the file that you edit, without such lines");
}

static int export(struct plan *plan)
{
	plan_subnets(plan, NULL);
	if (!plan->v6 && !plan->base)
		fputs("# " AUTHORITATIVE "\n", plan->out);
	declare_geoloc(plan->out, plan->v6);
	print_classes(plan);
	if (plan->base)
		merge(plan);
	else
		print_subnets(plan);
	return 0;
}

const struct server server_dhcpd = {
	.name = "dhcpd",
	.check_size = check_size,
	.print = print,
	.export = export,
	.merges = true,
};
