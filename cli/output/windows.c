/* SPDX-License-Identifier: MIT */
/*
 * PowerShell for Windows DHCP Server, from its documented syntax. Not run on a server. Nothing from
 * a table reaches it but as numbers.
 */
#include "cli/output/subnets.h"

static int version(bool v6)
{
	return v6 ? 6 : 4;
}

static void define_option(FILE *out, bool v6, enum record_option option)
{
	unsigned code = option_code(v6 ? DHCPV6 : DHCPV4, option);

	fprintf(out,
		"if (-not (Get-DhcpServerv%dOptionDefinition | Where-Object OptionId -eq %u)) {\n"
		"  Add-DhcpServerv%dOptionDefinition -Name %s -OptionId %u -Type BinaryData\n}\n",
		version(v6), code, version(v6), option == OPTION_CIVIC ? "Civic" : "GeoLoc", code);
}

static void set_options(FILE *out, bool v6, const char *where, const struct dhcp_option *options,
			size_t count)
{
	for (const struct dhcp_option *option = options; option < options + count; option++) {
		fprintf(out, "Set-DhcpServerv%dOptionValue%s -OptionId %u -Value ([byte[]](",
			version(v6), where, option->code);
		for (size_t i = 0; i < option->payload.size; i++)
			fprintf(out, "%s%u", i > 0 ? "," : "", option->payload.data[i]);
		fputs("))\n", out);
	}
}

static int print(const struct arguments *arguments, const struct dhcp_option *options, size_t count)
{
	printf("# For the whole server; add %s for one scope\n",
	       arguments->v6 ? "-Prefix" : "-ScopeId");
	for (size_t i = 0; i < count; i++)
		define_option(stdout, arguments->v6,
			      options[i].name ? OPTION_CIVIC : OPTION_GEOLOC);
	set_options(stdout, arguments->v6, "", options, count);
	return 0;
}

/* $Geo is false where the site has defined the code of the coordinates for itself. */
static void set_place(struct plan *plan, struct rule *rule, const char *where)
{
	AUTO_OPTIONS struct rule_options options = { 0 };

	rule_options(plan, rule, &options);
	set_options(plan->out, plan->v6, where, options.items, 1);
	if (options.count > 1) {
		fputs("if ($Geo) {\n  ", plan->out);
		set_options(plan->out, plan->v6, where, &options.items[1], 1);
		fputs("}\n", plan->out);
	} else if (rule->entry.key.kind == KEY_SUBNET) {
		fprintf(plan->out,
			"if ($Geo) {\n  Remove-DhcpServerv%dOptionValue%s -OptionId %u "
			"-ErrorAction "
			"SilentlyContinue\n}\n",
			version(plan->v6), where, options.items[1].code);
	}
	rule->written = true;
}

/* Of a scope's policies, the one that was added first wins. */
static void add_policy(struct plan *plan, struct rule *rule, const char *scope)
{
	AUTO_FREE char *name = rule_name(rule);
	AUTO_FREE char *where = text_of("%s -PolicyName %s", scope, name);
	struct rule_test test = rule_test(rule);
	const char *const parts[][2] = {
		{ test.mac, "MacAddress" },
		{ test.circuit_id, "CircuitId" },
		{ test.remote_id, "RemoteId" },
	};

	fprintf(plan->out, "Add-DhcpServerv4Policy%s -Name %s -Condition %s", scope, name,
		test.circuit_id && test.remote_id ? "AND" : "OR");
	for (size_t i = 0; i < COUNT_OF(parts); i++) {
		if (!parts[i][0])
			continue;
		fprintf(plan->out, " -%s EQ,'", parts[i][1]);
		print_test_part(plan->out, parts[i][0], "");
		putc('\'', plan->out);
	}
	putc('\n', plan->out);
	if (plan->some_have_coordinates && !rule->has_coordinates)
		plan_warn(plan, rule,
			  "it has no coordinates, so this server may send its subnet's with it");
	set_place(plan, rule, where);
}

static void define_coordinates(struct plan *plan)
{
	unsigned code = option_code(plan->v6 ? DHCPV6 : DHCPV4, OPTION_GEOLOC);

	if (plan->some_have_coordinates)
		define_option(plan->out, plan->v6, OPTION_GEOLOC);
	fprintf(plan->out,
		"$Geo = (Get-DhcpServerv%dOptionDefinition | Where-Object OptionId -eq %u).Name "
		"-eq "
		"'GeoLoc'\n",
		version(plan->v6), code);
	if (plan->some_have_coordinates)
		fprintf(plan->out,
			"if (-not $Geo) {\n  Write-Warning 'Option %u has another use here, so the "
			"coordinates are left out'\n}\n",
			code);
}

static void print_scope(struct plan *plan, const struct subnet *subnet)
{
	AUTO_RULES struct rules rules = plan_rules_for(plan, subnet);
	char address[SUBNET_TEXT_SIZE], mask[SUBNET_TEXT_SIZE];
	AUTO_FREE char *where = text_of(" -%s %s", plan->v6 ? "Prefix" : "ScopeId",
					subnet_format_address(subnet, address));

	putc('\n', plan->out);
	if (!plan->v6)
		fprintf(plan->out, "Reset-Scope %s %s\n", address,
			subnet_format_mask(subnet, mask));
	if (rules.place)
		set_place(plan, rules.place, where);
	for (size_t i = 0; i < rules.count; i++)
		add_policy(plan, rules.exceptions[i], where);
}

static int export(struct plan *plan)
{
	plan_subnets(plan, plan->v6 ? "Windows has no policies in DHCPv6" INSTEAD : NULL);
	for (size_t i = 0; i < plan->everywhere.count; i++)
		plan->everywhere.exceptions[i]->left_out = "on Windows it needs a subnet, since a "
							   "scope outranks the server's policies";

	fputs("$ErrorActionPreference = 'Stop'\n", plan->out);
	define_option(plan->out, plan->v6, OPTION_CIVIC);
	define_coordinates(plan);
	if (!plan->v6)
		fputs("function Reset-Scope($Id, $Mask) {\n"
		      "  if ((Get-DhcpServerv4Scope -ScopeId $Id).SubnetMask -ne [ipaddress]$Mask) "
		      "{\n"
		      "    throw \"The scope $Id has another mask than the table's\"\n"
		      "  }\n"
		      "  Get-DhcpServerv4Policy -ScopeId $Id | Where-Object Name -like 'civic-*' "
		      "|\n"
		      "    ForEach-Object { Remove-DhcpServerv4Policy -ScopeId $Id -Name $_.Name "
		      "}\n"
		      "}\n",
		      plan->out);
	for (size_t i = 0; i < plan->scope_count; i++)
		if (!plan->v6 || plan->scopes[i].subnet.length == 64)
			print_scope(plan, &plan->scopes[i].subnet);
	for (size_t i = 0; i < plan->scope_count && plan->v6; i++)
		plan->scopes[i].rules.place->left_out = "a DHCPv6 scope on Windows is a /64";
	return 0;
}

const struct server server_windows = {
	.name = "windows",
	.check_size = check_unsplit_size,
	.print = print,
	.export = export,
	.longest = { ONE_V4_OPTION },
};
