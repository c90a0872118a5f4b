/* SPDX-License-Identifier: MIT */
/* json-c, for a program that stops without memory. */
#pragma once

#include "cli/cli.h"

void view_add(json_object *object, const char *key, json_object *value);
void view_add_string(json_object *object, const char *key, const char *value);
void view_append(json_object *array, json_object *value);

/* NULL, "" and 0 for what is absent. */
json_object *view_get(const json_object *object, const char *key);
const char *view_string(const json_object *object, const char *key);
const char *view_string_at(const json_object *array, size_t index);
size_t view_length(const json_object *array);
