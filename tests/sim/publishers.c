/* SPDX-License-Identifier: MIT */
/* In the place of daemon/publish and the log. The oracle sees what a caller would, on each pass. */
#include <stdarg.h>

#include "common/log.h"
#include "daemon/publish/bus.h"
#include "daemon/publish/geoclue.h"
#include "tests/sim/oracle.h"

int bus_new(struct bus **result, UNUSED struct loop *loop, struct current *current)
{
	model.current = current;
	*result = (struct bus *)current;
	return 0;
}

void bus_free(UNUSED struct bus *bus)
{
	model.current = NULL;
}

uint64_t bus_update(UNUSED struct bus *bus)
{
	oracle_check_pass();
	return NEVER;
}

void bus_configure(UNUSED struct bus *bus, UNUSED struct settings *settings)
{
}

sd_bus *bus_connection(UNUSED const struct bus *bus)
{
	return NULL;
}

int bus_take_name(UNUSED struct bus *bus)
{
	return 0;
}

void bus_announce_change(UNUSED struct bus *bus)
{
}

void bus_announce_state(UNUSED struct bus *bus)
{
}

struct geoclue *geoclue_new(struct loop *loop, UNUSED const struct current *current)
{
	return (struct geoclue *)loop;
}

void geoclue_free(UNUSED struct geoclue *geoclue)
{
}

void geoclue_configure(UNUSED struct geoclue *geoclue, UNUSED struct settings *settings)
{
}

void geoclue_announce_change(UNUSED struct geoclue *geoclue)
{
}

static void print_line(const char *indent, const char *format, va_list arguments)
{
	printf("%10.3f %s", (double)sim_now / USEC_PER_SEC, indent);
	vprintf(format, arguments);
	putchar('\n');
}

void trace(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	if (tracing)
		print_line("", format, arguments);
	va_end(arguments);
}

void sim_log(int priority, const char *format, ...) REPLACES(log_at);
void sim_log(UNUSED int priority, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	if (tracing)
		print_line("    civicd: ", format, arguments);
	va_end(arguments);
}

/* It takes longer than a story. */
int no_trim(size_t pad) REPLACES(malloc_trim);
int no_trim(UNUSED size_t pad)
{
	return 0;
}
