/* SPDX-License-Identifier: MIT */
/* Cisco IOS, from its documented syntax. Not run on a device. */
#include "cli/output/ports.h"
#include "cli/output/subnets.h"

#define BYTES_IN_LINE 72 /* IOS keeps 180 characters of hex, and drops the rest unasked */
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

/* IOS joins the lines of "option ext", so those of an earlier export have to go first. */
static void print_option(FILE *out, const struct dhcp_option *option)
{
	const struct bytes *payload = &option->payload;
	bool is_long = payload->size > BYTES_IN_LINE;

	if (is_long)
		fprintf(out, " no option %u\n no option ext %u\n", option->code, option->code);
	for (size_t i = 0; i < payload->size; i++) {
		if (i % BYTES_IN_LINE == 0)
			fprintf(out, "%s option %s%u hex ", i > 0 ? "\n" : "",
				is_long ? "ext " : "", option->code);
		else if (i % 2 == 0)
			putc('.', out);
		fprintf(out, "%02x", payload->data[i]);
	}
	putc('\n', out);
}

static void print_options(FILE *out, const struct dhcp_option *options, size_t count)
{
	for (size_t i = 0; i < count; i++)
		print_option(out, &options[i]);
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
	if (options->count == 1)
		fputs(" ! " IF_STALE " no option 144\n", plan->out);
	if (options->place.civic.size <= BYTES_IN_LINE)
		fputs(" ! If an earlier export gave it a long address: no option ext 99\n",
		      plan->out);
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
