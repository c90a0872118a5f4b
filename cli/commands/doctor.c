/* SPDX-License-Identifier: MIT */
#include <glob.h>

#include "cli/client.h"
#include "cli/command.h"
#include "cli/processes.h"
#include "common/files.h"
#include "common/ini-file.h"
#include "common/record.h"

#define GEOCLUE_SETTINGS "/etc/geoclue/geoclue.conf"

struct link_report {
	const char *interface, *client, *state, *mode;
	bool v6, identified;
	const char *asked_by;
};

static char *how_to_make_client_ask(const struct link_report *link)
{
	if (streq(link->client, "dhclient"))
		return text_of("add 'include \"" SYSCONFDIR
			       "/dhcp/civicd.conf\";' to /etc/dhcp/dhclient.conf "
			       "and restart dhclient");
	if (streq(link->client, "dhcpcd"))
		return text_of("copy the lines of " PKGDATADIR
			       "/dhcpcd.conf into /etc/dhcpcd.conf and "
			       "restart dhcpcd");
	if (streq(link->client, "udhcpc"))
		return text_of("run udhcpc with -O 99 -s " PKGLIBEXECDIR "/udhcpc-script");
	return NULL;
}

static char *how_to_get_asked(const struct link_report *link)
{
	AUTO_FREE char *by_client = how_to_make_client_ask(link);
	const char *by_daemon =
		streq(link->mode, "off")
			? "set Mode=auto under [Query] in civicd.conf and reload civicd"
			: "start civicd with CAP_NET_RAW, as its systemd unit does";

	if (ONE_OF(link->mode, "auto", "manual"))
		return text_of("run \"civicctl refresh %s\"", link->interface);
	return by_client ? text_of("%s; or %s", by_daemon, by_client) : text_of("%s", by_daemon);
}

static char *next_step(const struct link_report *link)
{
	const char *state = link->state, *flag = link->v6 ? " -6" : "";
	bool anonymous = streq(link->asked_by, "civicd") && !link->identified;

	if (streq(state, "located") && anonymous)
		return text_of("none, unless the server reserves a location for this host's "
			       "identifier: then "
			       "set %s= under [Link %s] in civicd.conf",
			       link->v6 ? "DUID" : "ClientIdentifier", link->interface);
	if (streq(state, "located"))
		return text_of("none");
	if (streq(state, "not-offered"))
		return text_of("have the server send option %u; \"civicctl encode%s --format "
			       "dnsmasq|kea|dhcpd "
			       "country=...\" writes its configuration",
			       option_code(link->v6 ? DHCPV6 : DHCPV4, OPTION_CIVIC), flag);
	if (streq(state, "malformed"))
		return text_of("correct the option on the server; \"civicctl encode%s\" writes a "
			       "valid one",
			       flag);
	if (streq(state, "unanswered") && !link->v6)
		return text_of("check that the server answers DHCPINFORM; ISC dhcpd does only with "
			       "\"authoritative;\" in dhcpd.conf. civicd keeps asking");
	if (streq(state, "unanswered"))
		return text_of("check that a server answers Information-request here and that no "
			       "firewall drops ICMPv6. civicd keeps asking");
	if (streq(state, "asking"))
		return text_of(
			"wait; \"civicctl refresh --wait\" returns when the answer is there");
	if (streq(state, "link-down"))
		return text_of("plug the cable in, or run \"ip link set %s up\"", link->interface);
	if (streq(state, "tunnel"))
		return text_of("none, unless its server describes this end: then set "
			       "AllowTunnels=%s under "
			       "[Links] in civicd.conf",
			       link->interface);
	if (streq(state, "ignored"))
		return text_of("none, or take it out of Ignore= in civicd.conf");
	if (ONE_OF(state, "not-asked", "moved"))
		return how_to_get_asked(link);
	return text_of("if the link should use DHCPv%d, get it a lease", link->v6 ? 6 : 4);
}

static void print_link(const json_object *entry)
{
	struct link_report link = {
		.interface = view_string(entry, "interface"),
		.client = view_string(entry, "client"),
		.state = view_string(entry, "state"),
		.mode = view_string(entry, "mode"),
		.v6 = streq(view_string(entry, "source"), "dhcpv6"),
		.identified = json_object_get_boolean(view_get(entry, "identified")),
		.asked_by = view_string(entry, "asked_by"),
	};

	if (!*link.client && !ONE_OF(link.state, "link-down", "tunnel", "ignored"))
		link.client = or_empty(find_running_client(link.interface, link.v6));

	AUTO_FREE char *step = next_step(&link);
	print_line("%s, %s", link.interface, link.v6 ? "DHCPv6" : "DHCPv4");
	print_line("     Client: %s", *link.client ? link.client : "none found");
	print_line("      Asked: %s", !*link.asked_by                  ? "no"
				      : streq(link.asked_by, "civicd") ? "yes, by civicd"
								       : "yes, by the client");
	print_line("     Result: %s", view_string(entry, "reason"));
	print_line("  Next step: %s", step);
	putchar('\n');
}

struct geoclue_search {
	const char *socket;
	bool found;
};

static void on_geoclue_setting(const struct ini_entry *entry, void *userdata)
{
	struct geoclue_search *search = userdata;

	if (streq(entry->section, "network-nmea") && streq(entry->key, "nmea-socket"))
		search->found = streq(entry->value, search->socket);
}

static void print_geoclue(void)
{
	char socket[PATH_MAX], settings[PATH_MAX];
	struct geoclue_search search = { runtime_path(socket, GEOCLUE_SOCKET), false };
	bool serving = access(socket, F_OK) == 0;
	glob_t drop_ins = { 0 };

	ini_file_read(GEOCLUE_SETTINGS, on_geoclue_setting, &search);
	glob("/etc/geoclue/conf.d/*.conf", 0, NULL, &drop_ins);
	for (size_t i = 0; i < drop_ins.gl_pathc; i++)
		ini_file_read(drop_ins.gl_pathv[i], on_geoclue_setting, &search);
	globfree(&drop_ins);

	if (serving && search.found) {
		print_line("GeoClue: gets the network's coordinates through %s", socket);
		return;
	}
	print_line("GeoClue: not fed. To give it the network's coordinates:");
	if (!serving) {
		print_line("  add to %s, and run \"systemctl reload civicd\":",
			   config_path(settings, SETTINGS_FILE));
		puts("    [GeoClue]\n    Enable=yes");
	}
	if (!search.found) {
		puts("  set in " GEOCLUE_SETTINGS ", and run \"systemctl restart geoclue\":\n"
		     "    [network-nmea]\n    enable=true");
		print_line("    nmea-socket=%s", socket);
	}
}

static void print_manual(const json_object *candidates)
{
	for (size_t i = 0; i < view_length(candidates); i++) {
		const json_object *candidate = json_object_array_get_idx(candidates, i);

		if (!streq(view_string(candidate, "source"), "manual"))
			continue;
		if (view_get(candidate, "formatted"))
			print_line("Manual address: it overrides every link; \"civicctl clear\" "
				   "ends that");
		else
			print_line("Manual address: %s; correct the file or run \"civicctl clear\"",
				   view_string(candidate, "reason"));
		putchar('\n');
	}
}

static int run(UNUSED const struct arguments *arguments)
{
	AUTO_CLIENT struct client client = { 0 };
	AUTO(json_object_put) json_object *links = NULL, *candidates = NULL;

	int status = client_call(&client, "ListLinks", NULL, &links);
	if (status == 0)
		status = client_call(&client, "ListLocations", NULL, &candidates);
	if (status != 0)
		return status;

	for (size_t i = 0; i < view_length(links); i++)
		print_link(json_object_array_get_idx(links, i));
	print_manual(candidates);
	print_geoclue();
	return 0;
}

const struct command command_doctor = {
	.name = "doctor",
	.summary = "Examine each link and say what to do next",
	.run = run,
};
