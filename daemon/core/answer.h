/* SPDX-License-Identifier: MIT */
/* What one source said, decoded. Shared by counting references. */
#pragma once

#include "common/record.h"
#include "lib/civic-auto.h"

struct answer {
	unsigned references;
	bool manual;
	bool orphaned; /* its link was deleted, whatever has that index now */
	struct record record;
	civic_address *address;
	civic_geo *geo;
	struct bytes canonical; /* the elements in schema order, for comparing addresses */
	const struct bytes *geo_option;
	const char *lost_server, *access_domain;
	char *fault; /* why an option or the file was refused */
	char **warnings;
	size_t warning_count;
};

/* Takes the record's options over. Both return NULL without memory. */
struct answer *answer_from_record(struct record *record);
/* Without an address, the report's error or else fault says what is wrong with the file. */
struct answer *answer_from_file(civic_address *address, const civic_report *report,
				const char *fault, uint64_t now);

void answer_unref(struct answer *answer);
DEFINE_AUTO(struct answer *, answer_unref);
/* Points *place at answer, or at NULL, and keeps the counts. */
void answer_replace(struct answer **place, struct answer *answer);

int answer_warn(struct answer *answer, const char *format, ...) PRINTF_LIKE(2, 3);
/* Logs what was wrong, unless previous was the same, and never the location. */
void answer_log_trouble(const struct answer *answer, const struct answer *previous);

static inline bool answer_has_location(const struct answer *answer)
{
	return answer->address || answer->geo;
}

/* Whether callers would get the same from both. Either may be NULL. */
bool answer_same_location(const struct answer *a, const struct answer *b);
/* Whether whole's address begins with all of part's. Either may be NULL. */
bool answer_completes(const struct answer *whole, const struct answer *part);
/* Whether both describe the place in one form, and differ. */
bool answers_disagree(const struct answer *a, const struct answer *b);
