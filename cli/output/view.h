/* SPDX-License-Identifier: MIT */
/* A location as JSON, whether it came from the daemon or from a file, and that JSON as text. */
#pragma once

#include "cli/input/place.h"

void view_add(json_object *object, const char *key, json_object *value);
void view_add_string(json_object *object, const char *key, const char *value);
void view_append(json_object *array, json_object *value);
json_object *view_new_hex(const uint8_t *data, size_t size);
json_object *view_new_element(const char *ns, const char *name, const char *language,
			      const char *value);
json_object *view_from_element(const civic_element *element);
json_object *view_from_place(const struct place *place, const civic_options *options);

/* NULL, "" and 0 for what is absent. */
json_object *view_get(const json_object *object, const char *key);
const char *view_string(const json_object *object, const char *key);
const char *view_string_at(const json_object *array, size_t index);
size_t view_length(const json_object *array);

/* "RD" for a base element, "cae:PN" for one of the IETF's and "{namespace}name" for the rest. */
char *view_element_name(const json_object *element);
/* "48.137, 11.575 (within 20 m), floor 3"; NULL without coordinates. */
char *view_coordinates(const json_object *location);

void view_print_json(json_object *view, bool one_line);
/* The address on one line, then each element's number, name, language and value. */
void view_print_table(const json_object *location);
