/* SPDX-License-Identifier: MIT */
#include <getopt.h>
#include <signal.h>
#include <sys/time.h>

#include "tests/sim/oracle.h"
#include "tests/sim/story.h"

static const char usage[] =
	"Usage: stories [--without ENDING] [--only TEXT] [--first SEED] [--count NUMBER]\n"
	"       stories [--without ENDING] 'STORY'\n"
	"Runs the daemon through seeded stories, and shrinks the first that breaks a promise.\n"
	"Or replays one, with the daemon's log. --without hides that kind of ending from it;\n"
	"--only heeds just the complaints that hold TEXT.\n";

bool tracing;
static struct story story;

static void report(const char *what)
{
	printf("%s: '", what);
	story_print(&story);
	puts("'");
	fflush(stdout);
}

static void on_crash(int number)
{
	report("the daemon has crashed or hangs"); /* NOLINT(bugprone-signal-handler): there is no
						    * way back
						    */
	raise(number);
}

static int run_seeded(uint64_t first, uint64_t count)
{
	for (uint64_t seed = first; seed < first + count; seed++) {
		story_invent(&story, seed);
		if (seed % 256 == first % 256)
			setitimer(ITIMER_VIRTUAL, &(struct itimerval){ .it_value.tv_sec = 30 },
				  NULL);

		const char *promise = story_run(&story);
		if (promise) {
			story_shrink(&story, promise);
			report(promise);
			return 1;
		}
	}
	printf("%ju stories hold\n", (uintmax_t)count);
	return 0;
}

static int replay(char *text)
{
	if (!story_parse(&story, text)) {
		fputs("That is no story; story.c and events.c have the words.\n", stderr);
		return 2;
	}
	tracing = true;

	const char *promise = story_run(&story);
	report(promise ?: "it holds");
	return promise != NULL;
}

int main(int argc, char **argv)
{
	static const struct option options[] = { { "first", required_argument, NULL, 'f' },
						 { "count", required_argument, NULL, 'c' },
						 { "without", required_argument, NULL, 'w' },
						 { "only", required_argument, NULL, 'o' },
						 { 0 } };
	const struct sigaction once = { .sa_handler = on_crash, .sa_flags = SA_RESETHAND };
	uint64_t first = 0, count = 10000;

	for (int option; (option = getopt_long(argc, argv, "", options, NULL)) != -1;) {
		if (option == 'o')
			only_promises = optarg;
		else if (!(option == 'w' && ignore_ending(optarg)) &&
			 !(option == 'f' && parse_number(optarg, &first)) &&
			 !(option == 'c' && parse_number(optarg, &count))) {
			fputs(usage, stderr);
			return 2;
		}
	}
	setenv("CIVICD_CONFIG_DIR", "/sim/etc", true);
	setenv("CIVICD_RUNTIME_DIR", "/sim/run", true);
	setenv("CIVICD_STATE_DIR", "/sim/state", true);
	unsetenv("NOTIFY_SOCKET");
	sigaction(SIGABRT, &once, NULL);
	sigaction(SIGSEGV, &once, NULL);
	sigaction(SIGVTALRM, &once, NULL);
	return optind < argc ? replay(argv[optind]) : run_seeded(first, count);
}
