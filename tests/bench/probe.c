/* SPDX-License-Identifier: MIT */
/* Each mode prints two times in microseconds: the subject's, then its baseline's. */
#include "tests/bench/probe.h"

#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>
#include <time.h>

void give_up(const char *what)
{
	fprintf(stderr, "probe: failed: %s\n", what);
	exit(EXIT_FAILURE);
}

double microseconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}

static int compare_doubles(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) -
	       (*(const double *)a < *(const double *)b);
}

double median(double *samples, size_t count)
{
	qsort(samples, count, sizeof(*samples), compare_doubles);
	return samples[count / 2];
}

void compare(void (*subject)(void *), void (*baseline)(void *), void *userdata, size_t rounds)
{
	AUTO_FREE double *times = calloc(2 * rounds, sizeof(*times));

	must(times);
	for (size_t i = 0; i < 2 * rounds; i++) {
		double start = microseconds();

		(i % 2 ? baseline : subject)(userdata);
		times[i % 2 * rounds + i / 2] = microseconds() - start;
	}
	printf("%f %f\n", median(times, rounds), median(times + rounds, rounds));
}

static void run_program(void *command)
{
	char **words = command;
	int status;
	pid_t pid;

	must(posix_spawn(&pid, words[0], NULL, NULL, words, environ) == 0);
	must(waitpid(pid, &status, 0) == pid && status == 0);
}

static void run_true(UNUSED void *command)
{
	run_program((char *[]){ "/bin/true", NULL });
}

int main(int argc, char **argv)
{
	if (argc == 2 && streq(argv[1], "calls"))
		probe_calls();
	else if (argc == 2 && streq(argv[1], "constant"))
		probe_constant();
	else if (argc == 2 && streq(argv[1], "arrival"))
		probe_arrival();
	else if (argc == 3 && streq(argv[1], "slowest"))
		probe_slowest(argv[2]);
	else if (argc == 3 && streq(argv[1], "elements"))
		probe_elements(strtoul(argv[2], NULL, 10));
	else if (argc == 3 && streq(argv[1], "links"))
		probe_links(strtoul(argv[2], NULL, 10));
	else if (argc > 2 && streq(argv[1], "process"))
		compare(run_program, run_true, argv + 2, 1000);
	else
		give_up("calls | constant | arrival | slowest TEXT | elements N | links N | "
			"process "
			"COMMAND...");
	return 0;
}
