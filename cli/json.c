/* SPDX-License-Identifier: MIT */
#include "cli/json.h"

void view_add(json_object *object, const char *key, json_object *value)
{
	must(json_object_object_add(object, key, must(value)) == 0 ? object : NULL);
}

void view_add_string(json_object *object, const char *key, const char *value)
{
	view_add(object, key, json_object_new_string(value));
}

void view_append(json_object *array, json_object *value)
{
	must(json_object_array_add(array, must(value)) == 0 ? array : NULL);
}

json_object *view_get(const json_object *object, const char *key)
{
	return json_object_object_get(object, key);
}

/* json-c allocates to spell a number, and may fail to. */
static const char *string_of(json_object *value)
{
	return value ? must((char *)json_object_get_string(value)) : "";
}

const char *view_string(const json_object *object, const char *key)
{
	return string_of(view_get(object, key));
}

const char *view_string_at(const json_object *array, size_t index)
{
	return string_of(json_object_array_get_idx(array, index));
}

size_t view_length(const json_object *array)
{
	return array ? json_object_array_length(array) : 0;
}
