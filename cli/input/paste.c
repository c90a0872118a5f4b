/* SPDX-License-Identifier: MIT */
#include "cli/input/paste.h"

#include <errno.h>

#include "cli/input/paste-steps.h"
#include "cli/input/text.h"

#define refuse(pasted, ...) (snprintf((pasted)->fault, FAULT_SIZE, __VA_ARGS__), -EBADMSG)

static const unsigned options[] = { CIVIC_OPTION, GEOLOC_OPTION, GEOCONF_OPTION };

static void search_raw(struct findings *findings, const struct bytes *input)
{
	AUTO_FREE struct mark *marks = must(calloc(input->size + 1, sizeof(*marks)));

	for (size_t i = 0; i < input->size; i++)
		marks[i] = (struct mark){ .line = 1, .opens = i == 0 };
	paste_search_bytes(findings,
			   &(struct stretch){ input->data, marks, input->size, true, true, NULL });
}

static int refuse_rivals(struct pasted *pasted, const struct finding *finding)
{
	char lines[128];
	int used = sprintf(lines, "%u", finding->line);

	for (unsigned i = 0; i < finding->rival_count; i++)
		used += sprintf(lines + used, i + 1 < finding->rival_count ? ", %u" : " and %u",
				finding->rivals[i]);
	return refuse(pasted, "lines %s give option %u different values; keep the one you mean",
		      lines, pasted->option);
}

static int explain_absence(struct pasted *pasted, const struct findings *live,
			   const struct findings *stale, const char *text)
{
	for (size_t i = 0; i < COUNT_OF(options); i++) {
		if (live->of[i].payload.data)
			return refuse(pasted, "line %u holds option %u, and --option asks for %u",
				      live->of[i].line, options[i], pasted->option);
		if (stale->of[i].payload.data)
			return refuse(pasted,
				      "the option on line %u is not in force: it is in a comment "
				      "or an older lease. To read it anyway, paste its value alone",
				      stale->of[i].line);
	}
	if (text && !*(text += strspn(text, " \t\n")))
		return refuse(pasted, "the input is empty");
	if (text && strchr(text, '<') && (*text == '<' || strstr(text, "civicAddress")))
		return refuse(pasted,
			      "this is XML with no option in it; \"civicctl encode\" reads that");
	if (text && strcasestr(text, "country="))
		return refuse(pasted, "these are NAME=VALUE pairs; \"civicctl encode\" reads them");
	if (text && text_advice(text))
		return refuse(pasted, "%s", text_advice(text));
	if (*live->hint)
		return refuse(pasted, "%s", live->hint);

	const char *word = text ? text + strspn(text, "0123456789abcdefABCDEFx:,.- \t\n") : "";
	if (!*word)
		return refuse(pasted,
			      "these bytes hold no option: an address starts with 0, 1 or 2 and "
			      "a country, and coordinates take 16 bytes and --option");
	while (word > text && hex_digit(word[-1]) >= 0)
		word--;
	size_t length = strcspn(word, " \t\n");
	return refuse(pasted,
		      "no option was found: \"%.*s\" does not belong in hex, and no numbers in the "
		      "text make an address. Coordinates need --option",
		      (int)(length < 20 ? length : 20), word);
}

int paste_read(struct pasted *pasted, const struct bytes *input)
{
	AUTO_FINDINGS struct findings live = { .wanted = pasted->option };
	AUTO_FINDINGS struct findings stale = { .wanted = pasted->option };
	bool raw_coordinates = pasted->option > CIVIC_OPTION && input->size == CIVIC_GEO_SIZE;
	AUTO_FREE char *text = raw_coordinates ? NULL : text_from_file(input);

	if (text) {
		AUTO_FREE char *plain = paste_plain_text(text, live.fault);
		AUTO_FREE char *comments = paste_take_stale(plain);

		paste_search_text(&live, plain);
		paste_search_text(&stale, comments);
	} else {
		search_raw(&live, input);
	}
	if (*live.fault)
		return refuse(pasted, "%s", live.fault);

	for (size_t i = 0; i < COUNT_OF(options); i++) {
		struct finding *found = &live.of[i], *old = &stale.of[i];

		if (!found->payload.data || (pasted->option && pasted->option != options[i]))
			continue;
		pasted->option = options[i];
		if (found->rival_count > 0)
			return refuse_rivals(pasted, found);
		if (old->size > 3) /* more than a country */
			pasted->stale_line =
				is_same_finding(old, found) ? old->rivals[0] : old->line;
		pasted->payload = (struct bytes){ TAKE(found->payload.data), found->payload.size };
		return 0;
	}
	return explain_absence(pasted, &live, &stale, text);
}
