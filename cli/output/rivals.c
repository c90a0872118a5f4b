/* SPDX-License-Identifier: MIT */
#include "cli/output/rivals.h"

static unsigned code_of(const struct plan *plan, enum record_option option)
{
	return option_code(plan->v6 ? DHCPV6 : DHCPV4, option);
}

bool is_location_code(const struct plan *plan, unsigned code)
{
	return code != 0 &&
	       (code == code_of(plan, OPTION_CIVIC) || code == code_of(plan, OPTION_GEOCONF) ||
		code == code_of(plan, OPTION_GEOLOC));
}

/* Before RFC 6225, sites gave option 144 to printers and phones, mostly as a file's name. */
static bool could_be_coordinates(const char *value)
{
	AUTO_FREE char *numbers = text_of("%s", after_prefix(value, "0x") ?: value);
	AUTO_BYTES struct bytes bytes = { 0 };
	size_t length = 0;

	for (const char *c = numbers; *c; c++)
		if (is_letter(*c) || is_digit(*c) || (length > 0 && numbers[length - 1] != ' '))
			numbers[length++] = (char)(is_letter(*c) || is_digit(*c) ? *c : ' ');
	numbers[length - (length > 0 && numbers[length - 1] == ' ')] = '\0';

	if (bytes_from_decimal(&bytes, numbers) == 0 && bytes.size == CIVIC_GEO_SIZE)
		return true;
	for (char *space; (space = strchr(numbers, ' '));)
		*space = ':';
	if (bytes_from_hex(&bytes, numbers) < 0 || bytes.size != CIVIC_GEO_SIZE)
		return false;
	for (size_t i = 0; i < bytes.size; i++)
		if (bytes.data[i] < ' ' || bytes.data[i] > '~')
			return true;
	return false;
}

void plan_withhold_coordinates(struct plan *plan, const char *where)
{
	if (plan->some_have_coordinates && !plan->withholds_coordinates)
		plan_warn(plan, NULL,
			  "%s: option %u has another use here, so the table's coordinates are left "
			  "out",
			  where, code_of(plan, OPTION_GEOLOC));
	plan->withholds_coordinates = true;
}

void plan_check_option(struct plan *plan, const struct base_option *option)
{
	bool is_address = option->code == code_of(plan, OPTION_CIVIC);
	bool is_geoloc = option->code == code_of(plan, OPTION_GEOLOC);
	bool is_always_replaced = is_address || (is_geoloc && !plan->some_lack_coordinates);

	if (!is_location_code(plan, option->code))
		return;
	if (is_geoloc && !plan->v6 && !could_be_coordinates(option->value))
		plan_withhold_coordinates(plan, option->where);
	else if (option->is_global && is_always_replaced)
		plan_warn(plan, NULL, "%s: option %u goes to every host that no row covers",
			  option->where, option->code);
	else
		plan_error(plan, NULL,
			   "%s: option %u gives %s already, which could %s the table's place; move "
			   "that into the table",
			   option->where, option->code, is_address ? "an address" : "coordinates",
			   is_address ? "override" : "be sent with");
}
