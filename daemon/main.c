/* SPDX-License-Identifier: MIT */
#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>

#include "common/log.h"
#include "daemon/manager.h"

static const char usage[] = "Usage: civicd [--check | --help | --version]\n"
			    "Serves this host's location on the system bus, in the foreground.\n"
			    "\n"
			    "  --check    check civicd.conf and exit\n";

/* Every link may have two questions out at once. */
static void raise_descriptor_limit(void)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit) < 0)
		return;
	limit.rlim_cur = limit.rlim_max;
	setrlimit(RLIMIT_NOFILE, &limit);
}

int main(int argc, char **argv)
{
	const char *option = argc == 2 ? argv[1] : NULL;

	log_open();
	if (streq(option, "--check"))
		return manager_check_settings() < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
	if (streq(option, "--version"))
		return puts("civicd " PACKAGE_VERSION) < 0;
	if (ONE_OF(option, "--help", "-h"))
		return fputs(usage, stdout) < 0;
	if (argc > 1) {
		fputs(usage, stderr);
		return 2;
	}

#ifdef M_MMAP_THRESHOLD
	/* Left to itself, glibc raises this after one large message and keeps the memory. */
	mallopt(M_MMAP_THRESHOLD, 128 * 1024);
#endif
	signal(SIGPIPE, SIG_IGN);
	raise_descriptor_limit();
	return manager_run() == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
