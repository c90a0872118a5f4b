/* SPDX-License-Identifier: MIT */
/* civicd-sip: a stock softphone's outbound proxy, which adds the location to emergency calls. */
#include <getopt.h>
#include <signal.h>
#include <stdio.h>

#include "sip/commands.h"
#include "sip/say.h"

enum {
	OPTION_COUNTRY = SET_HEADER + 1,
	OPTION_DRY_RUN,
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
	{ "header", required_argument, NULL, SET_HEADER },
	{ "no-body", no_argument, NULL, SET_BODY },
	{ "fill-loc", no_argument, NULL, SET_FILL_LOC },
	{ "point", no_argument, NULL, SET_POINT },
	{ "method", required_argument, NULL, SET_METHOD },
	{ "country", required_argument, NULL, OPTION_COUNTRY },
	{ "dry-run", no_argument, NULL, OPTION_DRY_RUN },
	{ "help", no_argument, NULL, OPTION_HELP },
	{ "version", no_argument, NULL, OPTION_VERSION },
	{ 0 },
};

static const char usage[] =
	"Usage: civicd-sip setup [OPTION...]   start the relay at each login, and show phones' "
	"settings\n"
	"       civicd-sip preview [OPTION...] print what an emergency call would carry now\n"
	"       civicd-sip [OPTION...]         run it in the foreground\n"
	"\n"
	"A softphone's outbound proxy, which adds this host's location to emergency calls.\n"
	"\n"
	"  --provider sip[s]:HOST[:PORT]  where everything goes; sips is TLS, and sip is TCP\n"
	"  --domain NAME                  the account's domain, if that is not HOST\n"
	"  --listen ADDRESS:PORT          where phones connect (127.0.0.1:5065)\n"
	"  --numbers NUMBER,...           the calls that carry the location (911,112,933)\n"
	"  --ca-file FILE                 trust these authorities instead of the system's\n"
	"  --renew SECONDS                have phones register at least this often (5)\n"
	"  --header 'NAME: VALUE'         add it to those calls; {elin} and {id} are the place's\n"
	"  --no-body                      send those headers instead of PIDF-LO\n"
	"  --fill-loc                     repeat the room, floor and building in an empty LOC\n"
	"  --point                        give coordinates as a point, not a region\n"
	"  --method TOKEN                 the PIDF-LO method of the network's answers\n"
	"  --country CC                   with setup: save this country's emergency numbers\n"
	"  --dry-run                      with setup: only show the phones' settings\n"
	"\n"
	"Without --provider, the settings that setup saved apply. See civicd-sip(1).\n";

static int run(struct settings *settings, const char *command, const struct setup_options *setup)
{
	SSL_CTX *tls = NULL;

	if (streq(command, "preview"))
		return command_preview(settings);
	if (settings->provider.tls && !(tls = tls_context_new(settings->ca_file)))
		return EXIT_USAGE;
	signal(SIGPIPE, SIG_IGN);

	int status = command ? command_setup(settings, tls, setup) : command_relay(settings, tls);
	SSL_CTX_free(tls);
	return status;
}

int main(int argc, char **argv)
{
	struct settings settings __attribute__((cleanup(settings_clear))) = { 0 };
	struct setup_options setup = { 0 };

	for (int option; (option = getopt_long(argc, argv, "", options, NULL)) >= 0;) {
		if (option == OPTION_HELP)
			return fputs(usage, stdout) < 0;
		if (option == OPTION_VERSION)
			return puts("civicd-sip " PACKAGE_VERSION) < 0;
		if (option == OPTION_DRY_RUN)
			setup.dry_run = true;
		else if (option == OPTION_COUNTRY)
			setup.country = optarg;
		else if (option > SET_HEADER ||
			 !settings_give(&settings, (enum setting)option,
					optarg ?: (option == SET_BODY ? "no" : "yes")))
			return EXIT_USAGE;
	}

	const char *command = ONE_OF(argv[optind], "setup", "preview") ? argv[optind++] : NULL;
	const char *for_setup = setup.dry_run ? "--dry-run" : setup.country ? "--country" : NULL;
	if (optind < argc || (for_setup && !streq(command, "setup"))) {
		say("Unexpected \"%s\"; see civicd-sip --help", argv[optind] ?: for_setup);
		return EXIT_USAGE;
	}
	/* Another provider's domain, authorities and headers would be wrong. */
	if ((!settings.given[SET_PROVIDER] && !settings_load(&settings)) ||
	    !settings_resolve(&settings))
		return EXIT_USAGE;
	return run(&settings, command, &setup);
}
