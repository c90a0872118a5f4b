/* SPDX-License-Identifier: MIT */
#include "daemon/core/answer.h"

#include <errno.h>
#include <stdarg.h>

#include "common/clock.h"
#include "common/domain.h"
#include "common/log.h"

static struct answer *answer_new(void)
{
	struct answer *answer = calloc(1, sizeof(*answer));

	if (answer)
		answer->references = 1;
	return answer;
}

void answer_unref(struct answer *answer)
{
	if (!answer || --answer->references > 0)
		return;
	record_clear(&answer->record);
	civic_address_free(answer->address);
	civic_geo_free(answer->geo);
	bytes_clear(&answer->canonical);
	for (size_t i = 0; i < answer->warning_count; i++)
		free(answer->warnings[i]);
	free(answer->warnings);
	free(answer->fault);
	free(answer);
}

void answer_replace(struct answer **place, struct answer *answer)
{
	if (answer)
		answer->references++;
	answer_unref(*place);
	*place = answer;
}

int answer_warn(struct answer *answer, const char *format, ...)
{
	va_list arguments;

	if (!GROW(answer->warnings, answer->warning_count))
		return -ENOMEM;
	va_start(arguments, format);
	int length = vasprintf(&answer->warnings[answer->warning_count], format, arguments);
	va_end(arguments);
	if (length < 0)
		return -ENOMEM;
	answer->warning_count++;
	return 0;
}

/* A refusal becomes a warning too, since another option may still give a location. */
static int take_report(struct answer *answer, const civic_report *report, const char *subject)
{
	for (size_t i = 0; i < civic_report_count(report); i++) {
		bool refused = civic_report_is_error(report, i);

		if (answer_warn(answer, "%s%s: %s", subject, refused ? " is malformed" : "",
				civic_report_message(report, i)) < 0)
			return -ENOMEM;
		if (refused && !answer->fault) {
			answer->fault = strdup(answer->warnings[answer->warning_count - 1]);
			if (!answer->fault)
				return -ENOMEM;
		}
	}
	return 0;
}

static int set_canonical(struct answer *answer)
{
	AUTO(civic_options_free) civic_options *options = civic_options_new();
	AUTO_FREE const civic_element **elements = NULL;

	if (!answer->address)
		return 0;
	if (!options)
		return -ENOMEM;
	civic_options_set_all_languages(options, true);

	int r = civic_address_select(answer->address, options, &elements);
	if (r == 0)
		r = bytes_set(&answer->canonical, civic_address_country(answer->address), 2);
	for (size_t i = 0; r == 0 && elements[i]; i++) {
		const char *fields[] = { civic_element_namespace(elements[i]),
					 civic_element_name(elements[i]),
					 civic_element_language(elements[i]),
					 civic_element_value(elements[i]) };

		for (size_t j = 0; r == 0 && j < COUNT_OF(fields); j++)
			r = bytes_append(&answer->canonical, fields[j], strlen(fields[j]) + 1);
	}
	return r;
}

static int decode_option(struct answer *answer, enum record_option which)
{
	unsigned code = option_code(answer->record.family, which);
	const struct bytes *option = &answer->record.options[which];
	char subject[sizeof("option 65535")];

	if (!option->data)
		return 0;

	AUTO(civic_report_free) civic_report *report = civic_report_new();
	if (!report)
		return -ENOMEM;
	int r = which == OPTION_CIVIC
			? civic_address_decode(&answer->address, option->data, option->size, 0,
					       report)
			: civic_geo_decode(&answer->geo, code, option->data, option->size, report);
	if (r < 0 && r != -EBADMSG)
		return r;
	if (r == 0 && which != OPTION_CIVIC)
		answer->geo_option = option;

	snprintf(subject, sizeof(subject), "option %u", code);
	return take_report(answer, report, subject);
}

static int read_domain(struct answer *answer, enum record_option which, const char **domain)
{
	struct bytes *option = &answer->record.options[which];

	if (!option->data)
		return 0;
	if (!is_domain((char *)option->data) || strlen((char *)option->data) != option->size)
		return answer_warn(answer, "option %u is not a domain name and was left out",
				   option_code(answer->record.family, which));
	if (option->data[option->size - 1] == '.')
		option->data[--option->size] = '\0';
	*domain = (char *)option->data;
	return 0;
}

static int warn_if_cut(struct answer *answer)
{
	if (!answer->record.may_be_cut)
		return 0;
	return answer_warn(answer,
			   "%s may have cut option 99 short, since the server's reply was full",
			   answer->record.client);
}

struct answer *answer_from_record(struct record *record)
{
	AUTO(answer_unref) struct answer *answer = answer_new();

	if (!answer)
		return NULL;
	answer->record = *record;
	memset(record->options, 0, sizeof(record->options));

	/* RFC 6225 §2.2.3.1: option 144 is the one that clients must support. */
	if (decode_option(answer, OPTION_CIVIC) < 0 || set_canonical(answer) < 0 ||
	    warn_if_cut(answer) < 0 || decode_option(answer, OPTION_GEOLOC) < 0 ||
	    (!answer->geo && decode_option(answer, OPTION_GEOCONF) < 0) ||
	    read_domain(answer, OPTION_LOST_SERVER, &answer->lost_server) < 0 ||
	    read_domain(answer, OPTION_ACCESS_DOMAIN, &answer->access_domain) < 0)
		return NULL;
	return TAKE(answer);
}

struct answer *answer_from_file(civic_address *address, const civic_report *report,
				const char *fault, uint64_t now)
{
	AUTO(answer_unref) struct answer *answer = answer_new();

	if (!answer) {
		civic_address_free(address);
		return NULL;
	}
	answer->manual = true;
	answer->address = address;
	answer->record.received = now;
	answer->record.expires = NEVER;
	if (take_report(answer, report, "location.xml") < 0 || set_canonical(answer) < 0)
		return NULL;
	if (!address && !answer->fault &&
	    asprintf(&answer->fault, "location.xml cannot be read: %s", fault) < 0) {
		answer->fault = NULL;
		return NULL;
	}
	return TAKE(answer);
}

void answer_log_trouble(const struct answer *answer, const struct answer *previous)
{
	const struct record *record = &answer->record;
	const char *family = family_name(record->family);
	bool same = previous;

	for (size_t i = 0; same && i < OPTION_COUNT; i++)
		same = bytes_equal(&record->options[i], &previous->record.options[i]);
	if (same)
		return;

	if (answer->fault)
		log_warning("%s (%s): %s", record->interface, family, answer->fault);
	else if (answer->warning_count > 0 && !log_shows_locations())
		log_info("%s (%s): the answer has warnings; \"civicctl list\" shows them",
			 record->interface, family);
	for (size_t i = 0; log_shows_locations() && i < answer->warning_count; i++)
		log_info("%s (%s): %s", record->interface, family, answer->warnings[i]);
}

static bool same_coordinates(const struct answer *a, const struct answer *b)
{
	return a->geo && b->geo ? bytes_equal(a->geo_option, b->geo_option) : a->geo == b->geo;
}

bool answer_same_location(const struct answer *a, const struct answer *b)
{
	if (!a || !b)
		return a == b;
	return a->manual == b->manual && bytes_equal(&a->canonical, &b->canonical) &&
	       (!a->address || civic_address_what(a->address) == civic_address_what(b->address)) &&
	       same_coordinates(a, b);
}

bool answer_completes(const struct answer *whole, const struct answer *part)
{
	if (!whole || !whole->address || !part || !part->address)
		return false;

	const struct bytes *all = &whole->record.options[OPTION_CIVIC];
	const struct bytes *start = &part->record.options[OPTION_CIVIC];
	return all->size >= start->size && memcmp(all->data, start->data, start->size) == 0;
}

bool answers_disagree(const struct answer *a, const struct answer *b)
{
	if (a->address && b->address && !bytes_equal(&a->canonical, &b->canonical))
		return true;
	return a->geo && b->geo &&
	       (civic_geo_latitude(a->geo) != civic_geo_latitude(b->geo) ||
		civic_geo_longitude(a->geo) != civic_geo_longitude(b->geo));
}
