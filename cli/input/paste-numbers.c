/* SPDX-License-Identifier: MIT */
/* Finds runs of numbers in text, and what the words around them say. */
#include "cli/input/paste-steps.h"

#define HEX "0123456789abcdefABCDEF"
#define OBJECT_REACH 512

struct scan {
	struct findings *findings;
	const char *text;
	struct run run;
	const char *word; /* the last one */
	size_t word_length;
	unsigned line, option, option_line;
	bool by_code, only_numbers;
	bool foreign; /* the words in front name an option that is none of ours */
};

static void forget_option(struct scan *scan)
{
	scan->option = 0;
	scan->foreign = false;
}

static void end_run(struct scan *scan)
{
	struct run *run = &scan->run;

	/* A value may follow other numbers, as in "99,02:55" or "length 7: 2.85". */
	for (size_t i = 0; i < run->count; i++) {
		struct number *number = run->numbers + i;

		number->mark.opens |=
			i == 0 || number->new_line || number->length >= 10 ||
			(i + 1 < run->count && !number[1].new_line && number[1].gap != number->gap);
		number->mark.opens &= !number->after_dots;
	}
	if (run->count >= 3 || (run->count > 0 && run->numbers[run->count - 1].length > 3) ||
	    (run->count > 0 && run->numbers->length > 3)) {
		paste_search_run(scan->findings, run);
		forget_option(scan);
	}
	free(run->numbers);
	*run = (struct run){ 0 };
}

static bool has_part(const char *word, size_t length, const char *const *parts)
{
	char copy[48];

	snprintf(copy, sizeof(copy), "%.*s", (int)length, or_empty(word));
	for (; *parts; parts++)
		if (strcasestr(copy, *parts))
			return true;
	return false;
}
#define HAS_PART(word, length, ...) \
	has_part(word, length, (const char *const[]){ __VA_ARGS__, NULL })
#define WORD_HAS(scan, ...) HAS_PART((scan)->word, (scan)->word_length, __VA_ARGS__)

static unsigned option_in_word(const char *word, size_t length)
{
	if (HAS_PART(word, length, "civic"))
		return CIVIC_OPTION;
	if (HAS_PART(word, length, "geoloc"))
		return GEOLOC_OPTION;
	return HAS_PART(word, length, "geoconf") ? GEOCONF_OPTION : 0;
}

static void name_option(struct scan *scan, unsigned option, bool by_code)
{
	if (!by_code && scan->by_code && scan->option && scan->option_line == scan->line)
		return;
	scan->option = option;
	scan->option_line = scan->line;
	scan->by_code = by_code;
	scan->foreign = option == 0;
}

static void read_word(struct scan *scan, const char *word, size_t length)
{
	end_run(scan);
	scan->word = word;
	scan->word_length = length;
	if (option_in_word(word, length))
		name_option(scan, option_in_word(word, length), false);
	else if (after_prefix(word, "opt") && is_digit(word[3]))
		name_option(scan, option_kind((unsigned)strtoul(word + 3, NULL, 10)), true);
}

/* The value of a member of the JSON object around `at`, or NULL. Members come in any order. */
static const char *sibling(const struct scan *scan, const char *at, const char *quoted_name)
{
	const char *start = at, *end = at + strspn(at, HEX "x: ");

	while (start > scan->text && at - start < OBJECT_REACH && !strchr("{}", start[-1]))
		start--;
	for (size_t reach = 0; reach < OBJECT_REACH && *end && *end != '}'; reach++)
		end++;

	const char *name = memmem(start, (size_t)(end - start), quoted_name, strlen(quoted_name));
	return name ? name + strlen(quoted_name) + strspn(name + strlen(quoted_name), ": \"")
		    : NULL;
}

/* Kea's option has a code, a name or both. */
static void name_option_of_object(struct scan *scan, const char *at)
{
	const char *code = sibling(scan, at, "\"code\""), *name = sibling(scan, at, "\"name\"");

	if (code)
		name_option(scan, option_kind((unsigned)strtoul(code, NULL, 10)), true);
	else if (name)
		name_option(scan, option_in_word(name, strcspn(name, "\"\n")), true);
}

static void add_number(struct scan *scan, struct number number)
{
	struct run *run = &scan->run;
	bool is_value = WORD_HAS(scan, "data", "value", "hex");

	if (run->count == 0) {
		if (scan->line > scan->option_line + (is_value ? 6 : 0))
			forget_option(scan);
		if (!scan->option && WORD_HAS(scan, "data"))
			name_option_of_object(scan, number.digits);
		/* A time offset of 18000 would pass for the country "FP". */
		run->expected = scan->only_numbers ||
				(!scan->foreign && (number.prefixed || WORD_HAS(scan, "data")));
	}
	number.mark = (struct mark){ .line = scan->line, .option = scan->option };
	number.mark.opens =
		run->count > 0 && scan->option != run->numbers[run->count - 1].mark.option;
	if (run->count == 1 && is_decimal(run->numbers) && run->numbers->length <= 4 &&
	    WORD_HAS(scan, "length"))
		number.mark.stated_size = (unsigned)strtoul(run->numbers->digits, NULL, 10);

	if (run->count <= 2 && number.length <= 3 && is_decimal(&number)) {
		unsigned option = option_kind((unsigned)strtoul(number.digits, NULL, 10));
		const char *rest = number.digits + number.length;

		/* dnsmasq's code has no word: a comma follows it, then other punctuation. */
		rest += strspn(rest, " ");
		if ((run->count == 0 && !is_value &&
		     WORD_HAS(scan, "opt", "code", "number", "unknown")) ||
		    (option && *rest == ',' && rest[1 + strspn(rest + 1, HEX " ")] != ','))
			name_option(scan, option, true);
	}
	run->numbers = must(GROW(run->numbers, run->count) ? run->numbers : NULL);
	run->numbers[run->count++] = number;
}

static size_t word_length(const char *at)
{
	size_t length = 0;

	while (is_letter(at[length]) || is_digit(at[length]) || at[length] == '_')
		length++;
	return length;
}

/* Does a line go on with the run above it, or start a statement with a number? */
static bool line_goes_on(const struct number *last, const struct number *number)
{
	const char *rest = number->digits + number->length;
	size_t same = 0;

	if (number->gap & (GAP(':') | GAP(',') | GAP('\\')) || number->length >= 8)
		return true;
	for (size_t length;; rest += length) {
		size_t gap = strspn(rest, " \t" SOFT);

		same += gap &&
			(*rest == ' ' ? !last->gap : *rest != '\t' && last->gap == GAP(*rest));
		rest += gap + (after_prefix(rest + gap, "0x") ? 2 : 0);
		if ((length = word_length(rest)) == 0 || strspn(rest, HEX) != length)
			return *rest != '=' && (length == 0 || same >= 3);
	}
}

static bool goes_on(const struct run *run, const struct number *number)
{
	const struct number *last = run->numbers + run->count - 1;
	bool closed = number->gap >= GAP(';') &&
		      (last->length > 4 || (run->count > 1 && number->gap != last->gap));

	if (!number->new_line)
		return !closed;
	return (!closed || (number->gap & ~(GAP('\\') | GAP('+') | GAP(','))) == GAP('"') ||
		(number->gap & ~GAP(',')) == GAP('\'')) &&
	       line_goes_on(last, number);
}

/* A mistyped number must not pass for the end of the value. */
static bool is_mistyped(const struct run *run, const struct number *word, char before)
{
	const struct number *last = run->count >= 3 ? run->numbers + run->count - 1 : NULL;

	return last && !word->new_line && word->gap == last->gap &&
	       (word->length == last->length || strchr(":.-", before));
}

static const char *read_token(struct scan *scan, const char *at, struct number number, char before)
{
	struct run *run = &scan->run;
	size_t length = word_length(at),
	       prefix = strchr("0\\", *at) && to_lower(at[1]) == 'x' ? 2 : 0;

	if (before == '\\' && *at == 'x')
		prefix = 1;
	number.prefixed = prefix > 0;
	number.digits = at + prefix;
	number.length = strspn(number.digits, HEX);
	number.damaged = prefix + number.length < length || number.length == 0;

	bool is_word = (number.damaged && number.length < 8) ||
		       (length == 3 && strncasecmp(at, "add", 3) == 0);
	if (is_word) {
		number.length = length;
		if (is_mistyped(run, &number, before))
			run->numbers[run->count - 1].damaged = true;
		read_word(scan, at, length);
	} else {
		if (run->count > 0 && !goes_on(run, &number)) {
			end_run(scan);
			scan->word_length = 0;
		}
		add_number(scan, number);
	}
	return at + length;
}

void paste_search_text(struct findings *findings, const char *text)
{
	struct scan scan = { .findings = findings,
			     .text = text,
			     .line = 1,
			     .only_numbers = !text[strspn(text, HEX SOFT CLOSERS " \t\nxX=")] };
	struct number next = { 0 };

	for (const char *at = text; *at;) {
		if (word_length(at) > 0) {
			next.negative = at > text && at[-1] == '-' && (next.gap & GAP(','));
			next.gap &= next.negative ? ~GAP('-') : ~0U;
			at = read_token(&scan, at, next, (char)(at > text ? at[-1] : ' '));
			next = (struct number){ 0 };
			continue;
		}
		if (after_prefix(at, "..") || after_prefix(at, "<snip") ||
		    after_prefix(at + 1, "trunc")) {
			scan.run.cut = scan.run.count > 0 && !(next.gap & (GAP(';') | GAP('"')));
			next.after_dots = true;
			end_run(&scan);
		}
		if (*at == '\n') {
			next.after_dots = false;
			next.new_line = true;
			scan.line++;
		} else if (strchr(SOFT CLOSERS, *at)) {
			next.gap |= GAP(*at);
		} else if (!strchr(next.new_line ? " \t>|#" : " \t", *at)) {
			end_run(&scan);
		}
		if (*at == '=')
			findings->open_line = 0;
		if (strchr(";}", *at)) {
			if (!scan.only_numbers)
				end_run(&scan);
			forget_option(&scan);
			findings->open_line = 0;
		}
		at++;
	}
	end_run(&scan);
}
