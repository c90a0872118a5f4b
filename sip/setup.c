/* SPDX-License-Identifier: MIT */
/* "civicd-sip setup": checks the way to the provider and to civicd, and starts the user's unit. */
#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>

#include "sip/commands.h"
#include "sip/lookup.h"
#include "sip/say.h"

#define UNIT "civicd-sip.service"

static bool check_provider(const struct provider *provider, SSL_CTX *tls)
{
	struct connection connection = { 0 };

	dial_now(provider, tls, &connection);
	if (!connection.bio) {
		say("Cannot reach %s: %s", provider->host, connection.fault);
		say("Nothing was changed.");
		return false;
	}
	BIO_free_all(connection.bio);
	printf("Provider: reached at %s:%s, %s.\n", connection.remote.host, connection.remote.port,
	       tls ? "and its certificate is good" : "over plain TCP");
	return true;
}

static void on_location(const char *pidf, const char *why_not, void *event)
{
	if (pidf)
		puts("Location: available.");
	else
		printf("Location: a call made now would have none, because %s.\n", why_not);
	sd_event_exit(event, 0);
}

static void check_location(void)
{
	struct lookup lookup;
	sd_bus *bus = NULL;
	sd_event *event;

	if (sd_event_new(&event) < 0)
		return;
	lookup_start(&lookup, event, &bus, 5 * USEC_PER_SEC, on_location, event);
	sd_event_loop(event);
	lookup_cancel(&lookup);
	sd_bus_close_unref(bus);
	sd_event_unref(event);
}

static bool systemctl(const char *verb)
{
	const char *arguments[] = { "systemctl", "--user", "--quiet", verb, UNIT, NULL };
	int status = -1;
	pid_t child;

	fflush(stdout);
	return posix_spawnp(&child, arguments[0], NULL, NULL, (char **)arguments, environ) == 0 &&
	       waitpid(child, &status, 0) == child && status == 0;
}

static bool start_unit(void)
{
	if (systemctl("enable") && systemctl("restart")) {
		puts("Relay:    running, and started at each login.");
		return true;
	}
	say("Cannot start " UNIT "; \"journalctl --user -u civicd-sip\" may say why. "
	    "Without systemd, run \"civicd-sip\" yourself before you change the phone.");
	return false;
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
	       "- It helps only where the provider reads PIDF-LO. Many use a registered address.\n"
	       "- Some providers penalise an address that they have not validated. Ask yours.\n"
	       "- Test with the provider's test number (933 in the US), never with a live one.\n",
	       settings->numbers);
	if (!settings->provider.tls)
		puts("- Over plain TCP, anyone on the path can read the location. Prefer "
		     "sips:HOST.");
}

int command_setup(const struct settings *settings, SSL_CTX *tls, bool dry_run)
{
	bool started = true;
	char path[PATH_MAX];

	if (!dry_run) {
		if (!check_provider(&settings->provider, tls) || !settings_save(settings, path))
			return EXIT_FAILURE;
		printf("Settings: saved in %s.\n", path);
		started = start_unit();
		check_location();
	}
	print_phone_settings(settings);
	print_cautions(settings);
	return started && fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
