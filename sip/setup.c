/* SPDX-License-Identifier: MIT */
/* "civicd-sip setup": checks the way to the provider and to civicd, and starts the user's unit. */
#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>

#include "common/escape.h"
#include "sip/commands.h"
#include "sip/headers.h"
#include "sip/lookup.h"
#include "sip/numbers.h"
#include "sip/probe.h"
#include "sip/say.h"

#define UNIT "civicd-sip.service"
#define NOTIFY_UNIT "civicd-notify.service"

/* What is kept of the place. */
struct finding {
	const struct settings *settings;
	char address[1024], country[3];
	const char *why_not, *missing_key;
};

static void on_place(const struct place *place, void *userdata)
{
	struct finding *finding = userdata;

	escape_text(finding->address, sizeof(finding->address), place->formatted ?: "available");
	snprintf(finding->country, sizeof(finding->country), "%s", or_empty(place->country));
	finding->why_not = place->why_not;
	for (size_t i = 0; !finding->missing_key && i < finding->settings->header_count; i++)
		finding->missing_key = header_missing_key(finding->settings->headers[i], place);
}

static void print_place(const struct finding *finding)
{
	if (finding->why_not)
		printf("Location: a call made now would have none, because %s.\n"
		       "          Where the network gives none, \"civicctl here\" saves your "
		       "address.\n",
		       finding->why_not);
	else
		printf("Location: %s\n", finding->address);
	if (finding->missing_key)
		printf("Headers:  a call made now would have none, because %s.\n",
		       finding->missing_key);
}

/* None is ever taken away: 112 and 911 are what a visitor dials. */
static bool add_countrys_numbers(struct settings *settings, const char *country)
{
	AUTO_BYTES struct bytes list = { 0 };

	return add_numbers(&list, numbers_of_country(country)) == 0 &&
	       add_numbers(&list, settings->numbers) == 0 &&
	       settings_give(settings, SET_NUMBERS, (char *)list.data) &&
	       settings_resolve(settings);
}

static bool choose_numbers(struct settings *settings, const char *given, const char *found)
{
	const char *country = given ?: found;

	if (!given && settings->given[SET_NUMBERS])
		return true;
	if (numbers_of_country(country))
		return add_countrys_numbers(settings, country);
	if (*country)
		say("The emergency numbers of \"%s\" are not known. List them, and the provider's "
		    "test "
		    "number, as in: --numbers 112,999,933",
		    country);
	else
		say("The country is not known, nor are its emergency numbers. Give it as in: "
		    "--country DE");
	return !given;
}

static bool check_provider(const struct provider *provider, SSL_CTX *tls)
{
	struct endpoint server;

	if (!probe_provider(provider, tls, &server)) {
		say("Nothing was changed.");
		return false;
	}
	printf("Provider: reached at %s:%s, %s.\n", server.host, server.port,
	       tls ? "and its certificate is good" : "over plain TCP");
	return true;
}

static bool systemctl(const char *verb, const char *unit)
{
	const char *arguments[] = { "systemctl", "--user", "--quiet", verb, unit, NULL };
	int status = -1;
	pid_t child;

	fflush(stdout);
	return posix_spawnp(&child, arguments[0], NULL, NULL, (char **)arguments, environ) == 0 &&
	       waitpid(child, &status, 0) == child && status == 0;
}

static bool start_units(void)
{
	if (!systemctl("enable", UNIT) || !systemctl("restart", UNIT)) {
		say("Cannot start " UNIT "; \"journalctl --user -u civicd-sip\" may say why. "
		    "Without systemd, run \"civicd-sip\" yourself before you change the phone.");
		return false;
	}
	puts("Relay:    running, and started at each login.");
	if (systemctl("enable", NOTIFY_UNIT) && systemctl("start", NOTIFY_UNIT))
		puts("Notices:  on. The desktop tells you when a network has no known address.");
	else
		say("Cannot start " NOTIFY_UNIT
		    ", so nothing tells you of a network with no address.");
	return true;
}

static void print_phone_settings(const struct settings *settings)
{
	char relay[sizeof(settings->listen.host) + sizeof(settings->listen.port)];

	snprintf(relay, sizeof(relay), "%s:%s", settings->listen.host, settings->listen.port);
	printf("\nGive your account at %1$s the outbound proxy sip:%2$s;transport=tcp\n"
	       "Quit the phone before you edit its file, and replace a key that is there.\n"
	       "\nbaresip, at the end of the account's line in ~/.baresip/accounts:\n"
	       "    ;outbound=\"sip:%2$s;transport=tcp\"\n"
	       "\nLinphone, under [proxy_0] in ~/.linphonerc or ~/.config/linphone/linphonerc:\n"
	       "    reg_proxy=<sip:%2$s;transport=tcp>\n"
	       "    reg_route=<sip:%2$s;transport=tcp;lr>\n"
	       "\nTwinkle, in ~/.twinkle/PROFILE.cfg:\n"
	       "    outbound_proxy=%2$s\n"
	       "    sip_transport=tcp\n",
	       settings->domain, relay);
}

static void print_cautions(const struct settings *settings)
{
	printf("\nCalls to %s then carry this host's location. Before you rely on it:\n"
	       "- A PBX may use one of these as an extension, or need a prefix. See --numbers.\n"
	       "- It helps only where the provider reads PIDF-LO. Many use a registered address.\n"
	       "- Some providers penalise an address that they have not validated. Ask yours.\n"
	       "- \"civicd-sip preview\" shows what a call would carry.\n"
	       "- Test with the provider's test number (933 in the US), never with a live one.\n",
	       settings->numbers);
	if (!settings->provider.tls)
		puts("- Over plain TCP, anyone on the path can read the location. Prefer "
		     "sips:HOST.");
}

int command_setup(struct settings *settings, SSL_CTX *tls, const struct setup_options *options)
{
	struct finding finding = { .settings = settings };
	bool started = true;
	char path[PATH_MAX];

	lookup_now(settings, on_place, &finding);
	if (!choose_numbers(settings, options->country, finding.country))
		return EXIT_USAGE;
	if (!options->dry_run) {
		if (!check_provider(&settings->provider, tls) || !settings_save(settings, path))
			return EXIT_FAILURE;
		printf("Settings: saved in %s.\n", path);
		started = start_units();
		print_place(&finding);
	}
	print_phone_settings(settings);
	print_cautions(settings);
	return started && fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
