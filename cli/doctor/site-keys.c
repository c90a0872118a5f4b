/* SPDX-License-Identifier: MIT */
#include "cli/doctor/site-keys.h"

json_object *site_keys_of(const json_object *entry)
{
	static const char *const columns[][2] = { { "switch_id", "switch" },
						  { "switch_port", "port" },
						  { "access_point", "bssid" },
						  { "subnet", "subnet" },
						  { "gateway_mac", "gateway-mac" } };
	AUTO(json_object_put) json_object *keys = must(json_object_new_object());

	for (size_t i = 0; i < COUNT_OF(columns); i++)
		if (view_get(entry, columns[i][0]))
			view_add_string(keys, columns[i][1], view_string(entry, columns[i][0]));
	return json_object_object_length(keys) > 0 ? TAKE(keys) : NULL;
}

char *site_keys_line(const json_object *keys, bool names)
{
	AUTO_BYTES struct bytes line = { 0 };
	int r = 0;

	json_object_object_foreach ((json_object *)keys, name, value) {
		const char *cell = names ? name : json_object_get_string(value);
		bool quoted = strpbrk(cell, "\",;"); /* RFC 4180 §2 */

		r |= bytes_append(&line, ",", line.data != NULL) |
		     bytes_append(&line, "\"", quoted);
		for (; *cell; cell++)
			r |= bytes_append(&line, cell, 1) | bytes_append(&line, "\"", *cell == '"');
		r |= bytes_append(&line, "\"", quoted);
	}
	return must(r < 0 ? NULL : TAKE(line.data));
}
