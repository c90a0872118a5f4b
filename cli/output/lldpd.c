/* SPDX-License-Identifier: MIT */
/*
 * Commands for lldpcli. Its own "med location" has no word for RD, what or an extension, and needs
 * an altitude; so each location TLV of ANSI/TIA-1057 is given as bytes.
 */
#include "cli/output/ports.h"

#define LOCATION_TLV "custom-tlv %soui 00,12,bb subtype 3"

enum {
	FORMAT_COORDINATES = 1,
	FORMAT_CIVIC,
	FORMAT_ELIN
};

static void print_command(FILE *out, const char *verb, const struct port *port, const char *mode)
{
	fprintf(out, "%s %s%s%slldp " LOCATION_TLV, verb, port->name ? "ports " : "",
		or_empty(port->name), port->name ? " " : "", mode);
}

static void print_tlv(FILE *out, const struct port *port, unsigned format, const void *data,
		      size_t size)
{
	print_command(out, "configure", port, "add ");
	fprintf(out, " oui-info %02x,", format);
	if (format == FORMAT_CIVIC)
		fprintf(out, "%02zx,", size);
	print_hex(out, data, size, ",");
	putc('\n', out);
}

/* LLDP-MED has option 123's layout: version 0, and resolutions for uncertainties (RFC 6225 §2.2).
 */
static void print_coordinates(FILE *out, const struct port *port)
{
	uint8_t bytes[CIVIC_GEO_SIZE];

	memcpy(bytes, port->place.geoloc, sizeof(bytes));
	bytes[15] &= 0x3f;
	if (bytes[10] >> 4 != 0) { /* an altitude counts only with a resolution: 22 bits, a metre */
		bytes[10] |= 22 >> 2;
		bytes[11] |= (22 & 3) << 6;
	}
	print_tlv(out, port, FORMAT_COORDINATES, bytes, sizeof(bytes));
}

static const char *print_port(FILE *out, const struct port *port)
{
	print_command(out, "unconfigure", port, "");
	putc('\n', out);
	print_tlv(out, port, FORMAT_CIVIC, port->place.civic.data, port->place.civic.size);
	if (port->place.geo)
		print_coordinates(out, port);
	if (*port->elin)
		print_tlv(out, port, FORMAT_ELIN, port->elin, strlen(port->elin));
	return NULL;
}

static int export(struct plan *plan)
{
	static const struct switch_syntax syntax = {
		.comment = '#',
		.takes_bytes = true,
		.takes_what = true,
		.takes_elin = true,
		.takes_whole_switch = true,
		.print = print_port,
	};

	fputs("# For lldpcli, with lldpd running as -M 4\n", plan->out);
	plan_ports(plan, &syntax);
	return 0;
}

const struct server server_lldpd = { .name = "lldpd", .export = export, .is_switch = true };
