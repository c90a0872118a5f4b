/* SPDX-License-Identifier: MIT */
/* A location as JSON, whether it came from the daemon or from a file, and that JSON as text. */
#pragma once

#include "cli/input/place.h"
#include "cli/json.h"

json_object *view_new_hex(const uint8_t *data, size_t size);
json_object *view_new_element(const char *ns, const char *name, const char *language,
			      const char *value);
json_object *view_from_element(const civic_element *element);
json_object *view_from_place(const struct place *place, const civic_options *options);

/* "RD" for a base element, "cae:PN" for one of the IETF's and "{namespace}name" for the rest. */
char *view_element_name(const json_object *element);
/* "48.137, 11.575 (within 20 m), floor 3"; NULL without coordinates. */
char *view_coordinates(const json_object *location);

void view_print_json(json_object *view, bool one_line);
/* The address on one line, then each element's number, name, language and value. */
void view_print_table(const json_object *location);
