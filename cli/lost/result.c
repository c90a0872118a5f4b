/* SPDX-License-Identifier: MIT */
#include "cli/lost/result.h"

#include <time.h>

static void add_element(json_object *list, json_object *element, civic_verdict verdict)
{
	static const char *const verdicts[] = { "unchecked", "valid", "invalid" };

	view_add_string(element, "status", verdicts[verdict]);
	view_append(list, element);
}

static char *name_in_lost(const json_object *element)
{
	const char *ns = view_string(element, "namespace"), *name = view_string(element, "name");

	if (streq(ns, CIVIC_NS_EXT) && streq(name, "EXT") &&
	    !streq(view_string(element, "catype"), "40"))
		return text_of("{%s}CAtype%s", ns, view_string(element, "catype"));
	return text_of("{%s}%s", ns, name);
}

/* A server may also object to an element for not being there. */
static void add_absent_elements(json_object *list, const civic_lost *response)
{
	AUTO(json_object_put) json_object *sent = must(json_object_new_object());
	const char *qualified;

	for (size_t i = 0; i < view_length(list); i++) {
		AUTO_FREE char *name = name_in_lost(json_object_array_get_idx(list, i));

		view_add(sent, name, json_object_new_boolean(true));
	}
	for (size_t i = 0; (qualified = civic_lost_invalid_name(response, i)); i++) {
		const char *brace = strrchr(qualified, '}');
		AUTO_FREE char *ns = must(strndup(qualified + 1, (size_t)(brace - qualified - 1)));

		if (!view_get(sent, qualified))
			add_element(list, view_new_element(ns, brace + 1, "", ""), CIVIC_INVALID);
	}
}

static json_object *list_elements(const civic_address *address, const civic_options *options,
				  const civic_lost *response)
{
	json_object *list = must(json_object_new_array());
	json_object *country =
		view_new_element(CIVIC_NS_BASE, "country", "", civic_address_country(address));
	AUTO_FREE const civic_element **elements = NULL;

	json_object_object_del(country, "catype");
	add_element(list, country, civic_lost_verdict(response, NULL));
	civic_address_select(address, options, &elements);
	for (const civic_element **element = must(elements); *element; element++)
		add_element(list, view_from_element(*element),
			    civic_lost_verdict(response, *element));
	add_absent_elements(list, response);
	return list;
}

/* RFC 5222 §5.2: a mapping may have expired before it arrives. */
static bool is_past(const char *date_time)
{
	struct tm parts = { 0 };
	const char *zone = strptime(date_time, "%Y-%m-%dT%H:%M:%S", &parts);

	if (!zone)
		return false;
	strptime(zone + strspn(zone, ".0123456789"), "%z", &parts);

	long offset = parts.tm_gmtoff;
	return timegm(&parts) - offset < time(NULL);
}

static json_object *list_mappings(const civic_lost *response)
{
	json_object *list = must(json_object_new_array());

	for (size_t i = 0; i < civic_lost_mapping_count(response); i++) {
		json_object *mapping = must(json_object_new_object()),
			    *uris = must(json_object_new_array());
		const char *expires = civic_lost_mapping_expires(response, i);

		for (size_t j = 0; civic_lost_mapping_uri(response, i, j); j++)
			view_append(uris,
				    json_object_new_string(civic_lost_mapping_uri(response, i, j)));
		view_add_string(mapping, "display_name", civic_lost_mapping_name(response, i));
		view_add_string(mapping, "service", civic_lost_mapping_service(response, i));
		view_add(mapping, "uris", uris);
		view_add_string(mapping, "dial_string",
				civic_lost_mapping_dial_string(response, i));
		view_add_string(mapping, "expires", expires);
		view_add(mapping, "expired", json_object_new_boolean(is_past(expires)));
		view_append(list, mapping);
	}
	return list;
}

static json_object *list_problems(const civic_lost *response, bool errors)
{
	json_object *list = must(json_object_new_array());

	for (size_t i = 0;
	     civic_lost_failed(response) == errors && civic_lost_problem_name(response, i); i++) {
		json_object *problem = must(json_object_new_object());

		view_add_string(problem, "name", civic_lost_problem_name(response, i));
		view_add_string(problem, "message", civic_lost_problem_message(response, i));
		view_append(list, problem);
	}
	return list;
}

json_object *lost_result_new(const civic_address *address, const civic_options *options,
			     const civic_lost *response, const char *url)
{
	json_object *result = must(json_object_new_object());

	view_add_string(result, "server", url);
	view_add(result, "elements", list_elements(address, options, response));
	view_add(result, "mappings", list_mappings(response));
	view_add(result, "warnings", list_problems(response, false));
	view_add(result, "errors", list_problems(response, true));
	return result;
}

static void print_mapping(const json_object *mapping)
{
	const json_object *uris = view_get(mapping, "uris");

	putchar('\n');
	print_line("  Route: %s (%s)", view_string(mapping, "display_name"),
		   view_string(mapping, "service"));
	for (size_t i = 0; i < view_length(uris); i++)
		print_line("    URI: %s", view_string_at(uris, i));
	if (*view_string(mapping, "dial_string"))
		print_line("   Dial: %s", view_string(mapping, "dial_string"));
	print_line("Expires: %s%s", view_string(mapping, "expires"),
		   json_object_get_boolean(view_get(mapping, "expired")) ? " (already expired)"
									 : "");
}

void lost_result_print(const json_object *result)
{
	const json_object *elements = view_get(result, "elements"),
			  *mappings = view_get(result, "mappings");

	for (size_t i = 0; i < view_length(elements); i++) {
		const json_object *element = json_object_array_get_idx(elements, i);
		AUTO_FREE char *name = view_element_name(element);
		const char *value = view_string(element, "value");

		print_line("%-9s  %-8s  %s", view_string(element, "status"), name,
			   *value ? value : "(no value)");
	}
	for (size_t i = 0; i < view_length(mappings); i++)
		print_mapping(json_object_array_get_idx(mappings, i));
}
