/* SPDX-License-Identifier: MIT */
/* Reads a run of numbers in every spelling. */
#include "cli/input/paste-steps.h"

bool is_decimal(const struct number *number)
{
	return !number->prefixed && number->length <= 10 &&
	       strspn(number->digits, "0123456789") >= number->length &&
	       (*number->digits != '0' || number->length == 1 || number->length == 3);
}

static void put(struct stretch *out, const struct number *number, size_t start, uint64_t byte)
{
	out->marks[out->size] =
		out->size == start ? number->mark : (struct mark){ .line = number->mark.line };
	out->data[out->size++] = (uint8_t)byte;
}

/* dhcpcd and Windows write decimal bytes; tcpdump also words of two and four. */
static bool put_decimal(struct stretch *out, const struct number *number, size_t width)
{
	uint64_t value = is_decimal(number) ? strtoull(number->digits, NULL, 10) : UINT64_MAX;

	if (value >> 8 * width || (width > 1 && number->gap == GAP('.')))
		return false;
	for (size_t start = out->size; width-- > 0;)
		put(out, number, start, (number->negative ? -value : value) >> 8 * width);
	return true;
}

/* A line may break anywhere, but any other gap falls between two bytes. *high is half of one. */
static bool put_hex(struct stretch *out, const struct run *run, size_t index, int *high)
{
	const struct number *number = run->numbers + index, *next = number + 1;
	size_t start = *high < 0 ? out->size : SIZE_MAX, before = index ? number[-1].length : 0;
	bool wraps = index + 1 < run->count && next->new_line && !next->prefixed &&
		     !(next->gap & ~GAP('\\')) &&
		     (number->length > 1 || next->length > 2 || (next->length == 1 && number->gap));

	if (number->length == 5 && before == 1 && (number->gap & GAP(',')))
		return put_decimal(out, number, 2); /* the country in Kea's DHCPv6 record */
	if (number->length == 1 && *high < 0 && !wraps && (before < 4 || number->gap & GAP(',')))
		*high = 0;
	for (size_t i = 0; i < number->length; i++) {
		if (*high >= 0)
			put(out, number, start,
			    (uint64_t)*high * 16 + (uint64_t)hex_digit(number->digits[i]));
		*high = *high < 0 ? hex_digit(number->digits[i]) : -1;
	}
	return *high < 0 || wraps;
}

/* width is that of a decimal number, or 0 for hex. What does not fit ends a stretch. */
static void read_run(struct findings *findings, const struct run *run, size_t width)
{
	size_t capacity = 1;
	int high = -1;

	for (size_t i = 0; i < run->count; i++)
		capacity += 4 + run->numbers[i].length / 2;

	AUTO_FREE uint8_t *data = must(malloc(capacity));
	AUTO_FREE struct mark *marks = must(reallocarray(NULL, capacity, sizeof(*marks)));
	struct stretch out = { data, marks, 0, run->expected, width == 0, NULL };

	for (size_t i = 0; i < run->count; i++) {
		const struct number *number = run->numbers + i;
		bool fits = width ? put_decimal(&out, number, width) : put_hex(&out, run, i, &high);
		bool last = i + 1 == run->count;

		out.flaw = last && run->cut  ? "it is cut short with \"...\""
			   : number->damaged ? "it runs into something that is no number"
			   : fits            ? NULL
			   : width           ? "it has a number that does not fit"
					     : "it has an odd number of digits, so one is missing";
		if (out.flaw || last) {
			paste_search_bytes(findings, &out);
			out.size = 0;
			high = -1;
		}
	}
}

static void merge(struct findings *all, struct findings *some, bool in_one_run)
{
	for (size_t i = 0; i < COUNT_OF(all->of); i++) {
		if (in_one_run && all->of[i].payload.data && some->of[i].payload.data &&
		    !is_same_finding(&all->of[i], &some->of[i]))
			remark(all->fault,
			       "line %u is ambiguous: it makes sense both in decimal and in "
			       "hex; write it in hex, with two digits for each byte",
			       some->of[i].line);
		finding_add(&all->of[i], &some->of[i]);
	}
	remark(all->hint, "%s", some->hint);
}

static bool has_any(const struct findings *findings)
{
	return findings->of[0].payload.data || findings->of[1].payload.data ||
	       findings->of[2].payload.data;
}

void paste_search_run(struct findings *all, const struct run *run)
{
	AUTO_FINDINGS struct findings found = { .open_line = all->open_line,
						.open_width = all->open_width };
	const struct number *last = run->numbers + run->count - 1;
	bool is_words = run->count > 3 && last->gap == GAP(',');
	char fault[FAULT_SIZE] = "";

	/* tcpdump's words can pass for hex, and coordinates would not show it. */
	for (size_t i = 0; is_words && i < 4; i++)
		is_words = is_decimal(last - i) && (i != 3 || (last - i)->length > 4);

	for (size_t width = is_words; width <= 4; width = width ? 2 * width : 1) {
		AUTO_FINDINGS struct findings some = { .wanted = all->wanted,
						       .open_line = width == all->open_width
									    ? all->open_line
									    : 0 };

		read_run(&some, run, width);
		remark(has_any(&some) ? found.fault : fault, "%s", some.fault);
		if (has_any(&some)) {
			found.open_line = some.open_line;
			found.open_width = width;
		}
		merge(&found, &some, true);
		if (has_any(&found) && (last->gap & GAP(':')))
			break;
	}
	remark(all->fault, "%s", has_any(&found) ? found.fault : fault);
	all->open_line = found.open_line;
	all->open_width = found.open_width;
	merge(all, &found, false);
}
