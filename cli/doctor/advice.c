/* SPDX-License-Identifier: MIT */
#include "cli/doctor/advice.h"

#include "common/link-state.h"
#include "common/record.h"
#include "site/table.h"

struct link_report {
	const char *interface, *client, *state, *mode;
	bool v6, identified;
	const char *asked_by, *silence;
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

static char *dhcp_step(const struct link_report *link)
{
	const char *state = link->state, *flag = link->v6 ? " -6" : "";
	bool anonymous = streq(link->asked_by, "civicd") && !link->identified;

	if (streq(state, "located") && anonymous)
		return text_of("none, unless the server reserves a location for this host's "
			       "identifier: then "
			       "set %s= under [Link %s] in civicd.conf",
			       link->v6 ? "DUID" : "ClientIdentifier", link->interface);
	if (streq(state, "located"))
		return NULL;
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
		return text_of(
			"check that the server answers DHCPINFORM. ISC dhcpd does only with "
			"\"authoritative;\" in dhcpd.conf, and HP and Aruba switches only from an "
			"authoritative pool. systemd-networkd's server and Android's hotspot never "
			"do: "
			"there the DHCP client has to request option 99. civicd keeps trying");
	if (streq(state, "unanswered"))
		return text_of("check that a server answers Information-request here and that no "
			       "firewall drops ICMPv6. civicd keeps trying");
	if (streq(state, "asking"))
		return text_of(
			"wait; \"civicctl refresh --wait\" returns when the answer is there");
	if (ONE_OF(state, "not-asked", "moved"))
		return how_to_get_asked(link);
	return text_of("if the link should use DHCPv%d, get it a lease", link->v6 ? 6 : 4);
}

/* Their firmware has an agent of its own, which keeps the switch's frames to itself. */
static bool card_may_eat_lldp(const char *interface)
{
	AUTO_FREE char *link = text_of("/sys/class/net/%s/device/driver", interface);
	AUTO_FREE char *driver = realpath(link, NULL);

	return driver && ONE_OF(strrchr(driver, '/'), "/i40e", "/ice");
}

static char *lldp_step(const struct link_report *link)
{
	if (streq(link->state, "located"))
		return NULL;
	if (streq(link->state, "conflict"))
		return text_of("have the nearest switch stop passing LLDP frames on, or turn its "
			       "own LLDP on");
	if (streq(link->state, "malformed"))
		return text_of("correct the location on the switch");
	if (streq(link->mode, "unprivileged"))
		return text_of("start civicd with CAP_NET_RAW, as its systemd unit does");
	if (ONE_OF(link->silence, "dcbx", "firmware"))
		return text_of("%s, which a second LLDP agent would upset, so civicd only listens; "
			       "use DHCP or a site table",
			       streq(link->silence, "dcbx") ? "this port uses DCBX"
							    : "the card's firmware runs DCBX");
	if (streq(link->silence, "listening"))
		return text_of("wait; civicd listens for DCBX and other agents for up to 31 "
			       "seconds before it announces itself");
	if (streq(link->asked_by, "client"))
		return text_of(
			"another LLDP agent runs here, so civicd only listens; have that one "
			"announce MED (lldpd -M 1), or silence it (EmitLLDP=no)");
	if (streq(link->mode, "listen"))
		return text_of(
			"set Mode=announce under [LLDP] in civicd.conf; most switches send a "
			"location only to an LLDP-MED endpoint");
	if (streq(link->state, "no-switch") && card_may_eat_lldp(link->interface))
		return text_of("turn off the LLDP agent in the card's firmware; \"ethtool "
			       "--show-priv-flags %s\" names the flag",
			       link->interface);
	return text_of("turn LLDP-MED on at the switch, and give this port a location");
}

char *next_step_for(const json_object *entry)
{
	const char *source = view_string(entry, "source"), *state = view_string(entry, "state");
	const struct link_report *link = &(struct link_report){
		.interface = view_string(entry, "interface"),
		.client = view_string(entry, "client"),
		.state = state,
		.mode = view_string(entry, "mode"),
		.v6 = streq(source, "dhcpv6"),
		.identified = json_object_get_boolean(view_get(entry, "identified")),
		.asked_by = view_string(entry, "asked_by"),
		.silence = view_string(entry, "silence"),
	};

	if (streq(state, "link-down"))
		return text_of("plug the cable in, or run \"ip link set %s up\"", link->interface);
	if (streq(state, "tunnel"))
		return text_of("none, unless its server describes this end: then set "
			       "AllowTunnels=%s under "
			       "[Links] in civicd.conf",
			       link->interface);
	if (streq(state, "ignored"))
		return text_of("none, or take it out of Ignore= in civicd.conf");
	if (streq(state, "confirm"))
		return text_of("if the host is at one of \"civicctl places\", run \"civicctl here "
			       "--name NAME\"; or else \"civicctl here\"");
	if (streq(source, "lldp"))
		return lldp_step(link);
	if (streq(source, "site") && !ONE_OF(state, "located", "asking"))
		return text_of("add or correct a row for the keys below, and run \"civicctl site "
			       "install\"");
	return after_prefix(source, "dhcp") ? dhcp_step(link) : NULL;
}

char *next_step_for_user(const json_object *entry, const char *host_state)
{
	enum link_state state = urgency_of(entry);
	bool has_nothing = state == LINK_NO_MATCH || state == LINK_NOT_OFFERED ||
			   state == LINK_UNANSWERED || link_state_is_unused(state);

	if (!has_nothing || streq(host_state, "offline"))
		return NULL;
	return text_of("run \"civicctl here\" to enter this network's address. If you run the "
		       "network, see \"civicctl doctor %s\"",
		       view_string(entry, "interface"));
}

const char *next_step_for_warnings(const json_object *warnings)
{
	/* What can send help to the wrong place comes first. */
	static const struct {
		const char *sign, *step;
	} steps[] = {
		{ "since the manual address was set",
		  "run \"sudo civicctl clear\", and then \"civicctl here\" on each network; or, if "
		  "the address still holds, \"sudo civicctl set\" it again" },
		{ "remembered place cannot be read",
		  "enter the place that \"civicctl places\" marks again, or forget it" },
		{ "disagrees", "run \"civicctl list\" to see both places, and correct the source "
			       "that is wrong" },
		{ "rows for other ports",
		  "add a row or a range for the port below, and run \"civicctl site install\"" },
		{ SITE_FILE, "run \"civicctl site check\" on the table, correct it, and run "
			     "\"civicctl site install\"" },
		{ "client identifier is unknown",
		  "wait for the renewal, run \"networkctl reconfigure\" on the link, or set "
		  "ClientIdentifier= in civicd.conf" },
		{ "is still being read", "wait a few seconds" },
		{ "is incomplete", "add what the address lacks, where it is configured" },
		{ "", "correct what the warning names; \"civicctl list\" shows each source" },
	};

	for (size_t i = 0; i < COUNT_OF(steps); i++)
		for (size_t j = 0; j < view_length(warnings); j++)
			if (strstr(view_string_at(warnings, j), steps[i].sign))
				return steps[i].step;
	return NULL;
}

unsigned urgency_of(const json_object *entry)
{
	return link_state_named(view_string(entry, "state"));
}
