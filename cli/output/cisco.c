/* SPDX-License-Identifier: MIT */
/* Cisco IOS, from its documented syntax. Not run on a device. */
#include "cli/output/ports.h"
#include "cli/output/subnets.h"

#define NO_DHCPV6 "Cisco IOS has no way to send this option in DHCPv6"

static const char *const keywords[] = {
	[1] = "state",
	[2] = "county",
	[3] = "city",
	[4] = "division",
	[5] = "neighborhood",
	[6] = "street-group",
	[16] = "leading-street-dir",
	[17] = "trailing-street-suffix",
	[18] = "street-suffix",
	[19] = "number",
	[20] = "street-number-suffix",
	[21] = "landmark",
	[22] = "additional-location-information",
	[23] = "name",
	[24] = "postal-code",
	[25] = "building",
	[26] = "unit",
	[27] = "floor",
	[28] = "room",
	[29] = "type-of-place",
	[30] = "postal-community-name",
	[31] = "post-office-box",
	[32] = "additional-code",
	[34] = "primary-road-name",
};

static void print_options(FILE *out, const struct dhcp_option *options, size_t count)
{
	for (const struct dhcp_option *option = options; option < options + count; option++) {
		fprintf(out, " option %u hex ", option->code);
		for (size_t i = 0; i < option->payload.size; i++)
			fprintf(out, "%s%02x", i > 0 && i % 2 == 0 ? "." : "",
				option->payload.data[i]);
		putc('\n', out);
	}
}

static int print(const struct arguments *arguments, const struct dhcp_option *options, size_t count)
{
	if (arguments->v6)
		return fail(EXIT_FAILURE, NO_DHCPV6);
	puts("! Under \"ip dhcp pool NAME\"");
	print_options(stdout, options, count);
	return 0;
}

static void print_pool(struct plan *plan, const char *pool, const struct rule_options *options)
{
	fprintf(plan->out, "ip dhcp pool %s\n", pool);
	if (!options->place.geo)
		fprintf(plan->out, " no option %u\n", option_code(DHCPV4, OPTION_GEOLOC));
	print_options(plan->out, options->items, options->count);
	fputs(" exit\n", plan->out);
}

static bool takes_catype(unsigned catype)
{
	return catype < COUNT_OF(keywords) && keywords[catype];
}

/* A location is named after its port, so that a later export cannot hand it to another. */
static const char *print_port(FILE *out, const struct port *port)
{
	const char *name = port->name;

	if (port->place.civic.size > 250)
		return "the switch holds 250 bytes of address";

	fprintf(out, "no location civic-location identifier civic-%s\n", name);
	fprintf(out, "location civic-location identifier civic-%s\n country %s\n", name,
		civic_address_country(port->place.address));
	for (size_t i = 0; i < port->element_count; i++)
		fprintf(out, " %s \"%s\"\n", keywords[port->elements[i].catype],
			port->elements[i].value);
	fputs(" exit\n", out);
	if (*port->elin)
		fprintf(out, "location elin-location %s identifier civic-%s\n", port->elin, name);

	fprintf(out, "interface %s\n location civic-location-id civic-%s\n", name, name);
	fprintf(out, " %slocation elin-location-id civic-%s\n exit\n", *port->elin ? "" : "no ",
		name);
	return NULL;
}

static int export(struct plan *plan)
{
	static const struct switch_syntax syntax = {
		.comment = '!',
		.takes_elin = true,
		.takes_catype = takes_catype,
		.print = print_port,
	};

	if (plan->v6)
		return fail(EXIT_FAILURE, NO_DHCPV6);
	fputs("! For \"configure terminal\". Ports need \"lldp run\".\n", plan->out);
	plan_pools(plan, print_pool);
	plan_ports(plan, &syntax);
	return 0;
}

const struct server server_cisco = {
	.name = "cisco",
	.check_size = check_unsplit_size,
	.print = print,
	.export = export,
	.is_switch = true,
	.longest = { ONE_V4_OPTION },
};
