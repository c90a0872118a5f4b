/* SPDX-License-Identifier: MIT */
#include "daemon/core/answer.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>

#include "common/clock.h"
#include "common/log.h"

struct answer *answer_new(const struct answer_kind *kind, size_t size)
{
	struct answer *answer = calloc(1, size);

	if (answer)
		*answer = (struct answer){
			.references = 1,
			.kind = kind,
			.expires = NEVER,
			.absence = { LINK_NOT_OFFERED, "not offered" },
			.lapse = { LINK_EXPIRED, "expired" },
		};
	return answer;
}

void answer_bind(struct answer *answer, const struct link *link)
{
	stpcpy(answer->interface, link->name);
	answer->ifindex = link->row.ifindex;
	answer->stay = link_stay(link);
}

void answer_unref(struct answer *answer)
{
	if (!answer || --answer->references > 0)
		return;
	if (answer->kind->release)
		answer->kind->release(answer);
	bytes_clear(&answer->address_payload);
	bytes_clear(&answer->geo_payload);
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

int answer_refuse(struct answer *answer, const char *fault)
{
	if (!answer->fault)
		answer->fault = strdup(fault);
	return answer->fault ? answer_warn(answer, "%s", fault) : -ENOMEM;
}

int answer_take_report(struct answer *answer, const civic_report *report, const char *subject)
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

int answer_take_address(struct answer *answer, civic_address *address)
{
	AUTO(civic_options_free) civic_options *options = civic_options_new();
	AUTO_FREE const civic_element **elements = NULL;

	answer->address = address;
	if (!address)
		return 0;
	answer->complete = civic_address_is_complete(address);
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

static int set_key(struct answer *answer, char key[PLACE_KEY_SIZE], const char *text,
		   const char *subject)
{
	stpcpy(key, text && is_place_key(text) ? text : "");
	if (*key || is_empty(text))
		return 0;
	return answer_warn(answer, "the %s was left out: it may hold only " PLACE_KEY_RULE,
			   subject);
}

int answer_set_keys(struct answer *answer, const char *elin, const char *place_id)
{
	int r = set_key(answer, answer->elin, elin, "ELIN");

	return r < 0 ? r : set_key(answer, answer->place_id, place_id, "place-id");
}

int answer_decode_address(struct answer *answer, const struct bytes *payload, const char *subject)
{
	AUTO(civic_report_free) civic_report *report = civic_report_new();
	civic_address *address = NULL;

	if (!report || bytes_set(&answer->address_payload, payload->data, payload->size) < 0)
		return -ENOMEM;

	int r = civic_address_decode(&address, payload->data, payload->size, 0, report);
	if (r == 0 || r == -EBADMSG)
		r = answer_take_address(answer, address);
	return r < 0 ? r : answer_take_report(answer, report, subject);
}

int answer_decode_geo(struct answer *answer, unsigned option, const struct bytes *payload,
		      const char *subject)
{
	AUTO(civic_report_free) civic_report *report = civic_report_new();

	if (!report || bytes_set(&answer->geo_payload, payload->data, payload->size) < 0)
		return -ENOMEM;

	int r = civic_geo_decode(&answer->geo, option, payload->data, payload->size, report);
	return r < 0 && r != -EBADMSG ? r : answer_take_report(answer, report, subject);
}

bool answers_warn_alike(const struct answer *a, const struct answer *b)
{
	if (!a || !b)
		return a == b;
	for (size_t i = 0; i < a->warning_count && i < b->warning_count; i++)
		if (!streq(a->warnings[i], b->warnings[i]))
			return false;
	return a->warning_count == b->warning_count;
}

void answer_log_trouble(const struct answer *answer, const struct answer *previous)
{
	const char *interface = answer->interface, *source = answer->kind->name;

	if (answers_warn_alike(answer, previous))
		return;
	if (answer->fault)
		log_warning("%s (%s): %s", interface, source, answer->fault);
	else if (answer->warning_count > 0 && !log_shows_locations())
		log_info("%s (%s): the answer has warnings; \"civicctl list\" shows them",
			 interface, source);
	for (size_t i = 0; log_shows_locations() && i < answer->warning_count; i++)
		log_info("%s (%s): %s", interface, source, answer->warnings[i]);
}

/* Not every source has them as bytes. */
static bool same_coordinates(const struct answer *a, const struct answer *b)
{
	static double (*const parts[])(const civic_geo *) = {
		civic_geo_latitude, civic_geo_longitude, civic_geo_accuracy,
		civic_geo_altitude, civic_geo_floor,
	};

	if (!a->geo || !b->geo)
		return a->geo == b->geo;
	for (size_t i = 0; i < COUNT_OF(parts); i++)
		if (parts[i](a->geo) != parts[i](b->geo) &&
		    !(isnan(parts[i](a->geo)) && isnan(parts[i](b->geo))))
			return false;
	return bytes_equal(&a->geo_payload, &b->geo_payload);
}

bool answer_same_location(const struct answer *a, const struct answer *b)
{
	if (!a || !b)
		return a == b;
	return streq(a->kind->method, b->kind->method) &&
	       bytes_equal(&a->canonical, &b->canonical) &&
	       (!a->address || civic_address_what(a->address) == civic_address_what(b->address)) &&
	       same_coordinates(a, b);
}
