/* SPDX-License-Identifier: MIT */
#include "cli/output/view.h"

#include <errno.h>
#include <math.h>

#include "common/utf8.h"

json_object *view_new_hex(const uint8_t *data, size_t size)
{
	AUTO_FREE char *text = NULL;
	size_t length;
	FILE *out = must(open_memstream(&text, &length));

	print_hex(out, data, size, "");
	bool failed = ferror(out);
	return json_object_new_string(must(fclose(out) != 0 || failed ? NULL : text));
}

json_object *view_new_element(const char *ns, const char *name, const char *language,
			      const char *value)
{
	json_object *element = must(json_object_new_object());
	const civic_kind *kind = civic_kind_find(name);

	if (kind && (!streq(civic_kind_namespace(kind), ns) || !streq(civic_kind_name(kind), name)))
		kind = NULL;
	view_add(element, "catype",
		 json_object_new_int64(kind ? civic_kind_catype(kind) : CIVIC_CATYPE_EXTENSION));
	view_add_string(element, "namespace", ns);
	view_add_string(element, "name", name);
	view_add_string(element, "label", kind ? civic_kind_label(kind) : name);
	view_add_string(element, "language", language);
	view_add_string(element, "value", value);
	return element;
}

json_object *view_from_element(const civic_element *element)
{
	json_object *view =
		view_new_element(civic_element_namespace(element), civic_element_name(element),
				 civic_element_language(element), civic_element_value(element));

	view_add(view, "catype", json_object_new_int64(civic_element_catype(element)));
	return view;
}

static void add_address(json_object *view, const civic_address *address,
			const civic_options *options)
{
	json_object *languages = must(json_object_new_array()),
		    *list = must(json_object_new_array());
	AUTO_FREE const civic_element **elements = NULL;
	AUTO_FREE char *formatted = NULL;

	civic_address_select(address, options, &elements);
	civic_address_format(address, options, &formatted);
	for (size_t i = 0; civic_address_language(address, i); i++)
		if (*civic_address_language(address, i))
			view_append(languages,
				    json_object_new_string(civic_address_language(address, i)));
	for (const civic_element **element = must(elements); *element; element++)
		view_append(list, view_from_element(*element));

	view_add(view, "what", json_object_new_int64(civic_address_what(address)));
	view_add_string(view, "country", civic_address_country(address));
	view_add_string(view, "formatted", must(formatted));
	view_add(view, "languages", languages);
	view_add(view, "elements", list);
}

static void add_known(json_object *view, const char *key, double value)
{
	if (!isnan(value))
		view_add(view, key, json_object_new_double(value));
}

json_object *view_from_place(const struct place *place, const civic_options *options)
{
	json_object *view = must(json_object_new_object()),
		    *warnings = must(json_object_new_array());

	if (place->address)
		add_address(view, place->address, options);
	if (place->geo) {
		add_known(view, "latitude", civic_geo_latitude(place->geo));
		add_known(view, "longitude", civic_geo_longitude(place->geo));
		add_known(view, "altitude", civic_geo_altitude(place->geo));
		add_known(view, "accuracy", civic_geo_accuracy(place->geo));
		add_known(view, "floor", civic_geo_floor(place->geo));
	}
	for (size_t i = 0; i < civic_report_count(place->report); i++)
		view_append(warnings,
			    json_object_new_string(civic_report_message(place->report, i)));
	view_add(view, "payload", view_new_hex(place->payload.data, place->payload.size));
	view_add(view, "warnings", warnings);
	return view;
}

char *view_element_name(const json_object *element)
{
	const char *ns = view_string(element, "namespace"), *name = view_string(element, "name");

	if (streq(ns, CIVIC_NS_BASE))
		return must(strdup(name));
	return streq(ns, CIVIC_NS_EXT) ? text_of("cae:%s", name) : text_of("{%s}%s", ns, name);
}

char *view_coordinates(const json_object *location)
{
	json_object *accuracy = view_get(location, "accuracy"),
		    *altitude = view_get(location, "altitude");
	json_object *floor_number = view_get(location, "floor");
	char within[64] = "", height[64] = "";

	if (!view_get(location, "latitude"))
		return NULL;
	if (accuracy)
		snprintf(within, sizeof(within), " (within %.0f m)",
			 ceil(json_object_get_double(accuracy)));
	if (altitude)
		snprintf(height, sizeof(height), ", altitude %.1f m",
			 json_object_get_double(altitude));
	if (floor_number)
		snprintf(height, sizeof(height), ", floor %g",
			 json_object_get_double(floor_number));
	return text_of("%.7f, %.7f%s%s", json_object_get_double(view_get(location, "latitude")),
		       json_object_get_double(view_get(location, "longitude")), within, height);
}

/* json-c escapes C0 controls but not DEL or C1, which a terminal would obey. */
void view_print_json(json_object *view, bool one_line)
{
	int style = one_line ? JSON_C_TO_STRING_PLAIN
			     : JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED;

	errno = 0; /* json-c leaves out what it has no memory for, and goes on */
	const char *text =
		json_object_to_json_string_ext(view, style | JSON_C_TO_STRING_NOSLASHESCAPE);
	size_t size = strlen(must(errno == ENOMEM ? NULL : (char *)text));

	for (size_t at = 0, length; at < size; at += length ? length : 1) {
		uint32_t c = 0xfffd;

		length = utf8_next((const uint8_t *)text + at, size - at, &c);
		if (length == 0 || (c >= 0x7f && c <= 0xffff && is_unsafe_to_show(c)))
			printf("\\u%04x", c);
		else
			fwrite(text + at, 1, length, stdout);
	}
	putchar('\n');
}

static int widen(int width, const char *text)
{
	size_t length = strlen(text);

	return length > (size_t)width && length <= 60 ? (int)length : width;
}

static void print_elements(const json_object *location)
{
	const json_object *elements = view_get(location, "elements");
	int name_width = (int)strlen("country"), language_width = (int)strlen("Language");

	for (size_t i = 0; i < view_length(elements); i++) {
		const json_object *element = json_object_array_get_idx(elements, i);
		AUTO_FREE char *name = view_element_name(element);

		name_width = widen(name_width, name);
		language_width = widen(language_width, view_string(element, "language"));
	}

	const char *const row = "%6s  %-*s  %-*s  %s";
	print_line(row, "CAtype", name_width, "Name", language_width, "Language", "Value");
	print_line(row, "-", name_width, "what", language_width, "-",
		   view_string(location, "what"));
	print_line(row, "-", name_width, "country", language_width, "-",
		   view_string(location, "country"));
	for (size_t i = 0; i < view_length(elements); i++) {
		const json_object *element = json_object_array_get_idx(elements, i);
		const char *language = view_string(element, "language");
		AUTO_FREE char *name = view_element_name(element);

		print_line(row, view_string(element, "catype"), name_width, name, language_width,
			   *language ? language : "-", view_string(element, "value"));
	}
}

void view_print_table(const json_object *location)
{
	AUTO_FREE char *coordinates = view_coordinates(location);
	bool has_address = *view_string(location, "country");

	if (has_address)
		print_line("%s", view_string(location, "formatted"));
	if (coordinates)
		print_line("%s", coordinates);
	if (has_address) {
		putchar('\n');
		print_elements(location);
	}
}
