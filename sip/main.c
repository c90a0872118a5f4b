/* SPDX-License-Identifier: MIT */
/* civicd-sip: a stock softphone's outbound proxy, which adds the location to emergency calls. */
#include <getopt.h>
#include <signal.h>
#include <stdio.h>

#include "sip/commands.h"
#include "sip/say.h"

#define EXIT_USAGE 2

enum {
	OPTION_DRY_RUN = SETTINGS,
	OPTION_HELP,
	OPTION_VERSION
};

static const struct option options[] = {
	{ "provider", required_argument, NULL, SET_PROVIDER },
	{ "domain", required_argument, NULL, SET_DOMAIN },
	{ "listen", required_argument, NULL, SET_LISTEN },
	{ "numbers", required_argument, NULL, SET_NUMBERS },
	{ "ca-file", required_argument, NULL, SET_CA_FILE },
	{ "renew", required_argument, NULL, SET_RENEW },
	{ "dry-run", no_argument, NULL, OPTION_DRY_RUN },
	{ "help", no_argument, NULL, OPTION_HELP },
	{ "version", no_argument, NULL, OPTION_VERSION },
	{ 0 },
};

static const char usage[] =
	"Usage: civicd-sip setup [OPTION...]   start the relay at each login, and show phones' "
	"settings\n"
	"       civicd-sip [OPTION...]         run it in the foreground\n"
	"\n"
	"A softphone's outbound proxy, which adds this host's location to emergency calls.\n"
	"\n"
	"  --provider sip[s]:HOST[:PORT]  where everything goes; sips is TLS, and sip is TCP\n"
	"  --domain NAME                  the account's domain, if that is not HOST\n"
	"  --listen ADDRESS:PORT          where phones connect (127.0.0.1:5065)\n"
	"  --numbers NUMBER,...           the calls that carry the location (911,112,933)\n"
	"  --ca-file FILE                 trust these authorities instead of the system's\n"
	"  --renew SECONDS                have phones register at least this often (60)\n"
	"  --dry-run                      with setup: only show the phones' settings\n"
	"\n"
	"Without --provider, the settings that setup saved apply. See civicd-sip(1).\n";

static int run(const struct settings *settings, bool is_setup, bool dry_run)
{
	SSL_CTX *tls = NULL;

	if (settings->provider.tls && !(tls = tls_context_new(settings->ca_file)))
		return EXIT_USAGE;
	signal(SIGPIPE, SIG_IGN);

	int status =
		is_setup ? command_setup(settings, tls, dry_run) : command_relay(settings, tls);
	SSL_CTX_free(tls);
	return status;
}

int main(int argc, char **argv)
{
	struct settings settings __attribute__((cleanup(settings_clear))) = { 0 };
	bool dry_run = false;

	for (int option; (option = getopt_long(argc, argv, "", options, NULL)) >= 0;) {
		if (option == OPTION_HELP)
			return fputs(usage, stdout) < 0;
		if (option == OPTION_VERSION)
			return puts("civicd-sip " PACKAGE_VERSION) < 0;
		if (option == OPTION_DRY_RUN)
			dry_run = true;
		else if (option >= SETTINGS ||
			 !settings_give(&settings, (enum setting)option, optarg))
			return EXIT_USAGE;
	}

	bool is_setup = streq(argv[optind], "setup");
	if (optind + is_setup < argc || (dry_run && !is_setup)) {
		say("Unexpected \"%s\"; see civicd-sip --help",
		    argv[optind + is_setup] ?: "--dry-run");
		return EXIT_USAGE;
	}
	/* Another provider's domain and authorities would be wrong. */
	if ((!settings.given[SET_PROVIDER] && !settings_load(&settings)) ||
	    !settings_resolve(&settings))
		return EXIT_USAGE;
	return run(&settings, is_setup, dry_run);
}
