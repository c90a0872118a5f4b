/* SPDX-License-Identifier: MIT */
#include "daemon/publish/methods.h"

#include <errno.h>

#include "common/bus-names.h"
#include "daemon/core/explain.h"
#include "daemon/publish/describe.h"

static int find_location(const struct current *current, const struct request *request,
			 struct candidate *found, sd_bus_error *error)
{
	const char *interface = *request->interface ? request->interface : NULL;
	char why[EXPLANATION_SIZE];

	*found = interface ? choose(&current->world, interface) : current->chosen;
	if (found->answer)
		return 0;
	explain_no_location(current, interface, why);
	sd_bus_error_set(error, CIVICD_ERROR_NO_LOCATION, why);
	return -ENODATA;
}

static const char *method_token(const struct candidate *candidate)
{
	const struct answer_kind *kind = candidate->answer->kind;

	return candidate->link && candidate->link->wireless && kind->wireless_method
		       ? kind->wireless_method
		       : kind->method;
}

static int append_document(sd_bus_message *reply, int written, const char *xml, sd_bus_error *error)
{
	if (written == -E2BIG)
		return sd_bus_error_set(error, SD_BUS_ERROR_LIMITS_EXCEEDED,
					"The address has too many languages to write them all");
	return written < 0 ? written : sd_bus_message_append_basic(reply, 's', xml);
}

int method_get_pidf_lo(struct current *current, const struct request *request,
		       sd_bus_message *reply, sd_bus_error *error)
{
	AUTO_FREE char *xml = NULL;
	struct candidate found;

	int r = find_location(current, request, &found, error);
	if (r < 0)
		return r;
	/* What a person typed must not pass for what the network said. */
	if (!request->names_method || streq(method_token(&found), "Manual"))
		civic_options_set_method(request->options, method_token(&found));
	r = civic_pidf_write(found.answer->address, found.answer->geo, request->options,
			     clock_usec(CLOCK_REALTIME), &xml);
	return append_document(reply, r, xml, error);
}

int method_get_civic_address(struct current *current, const struct request *request,
			     sd_bus_message *reply, sd_bus_error *error)
{
	AUTO_FREE char *xml = NULL;
	struct candidate found;

	int r = find_location(current, request, &found, error);
	if (r < 0)
		return r;
	if (!found.answer->address)
		return sd_bus_error_setf(error, CIVICD_ERROR_NO_LOCATION, "only coordinates: %s",
					 found.answer->fault ? found.answer->fault
							     : "an address is not offered");
	r = civic_address_to_xml(found.answer->address, request->options, &xml);
	return append_document(reply, r, xml, error);
}

int method_get_location(struct current *current, const struct request *request,
			sd_bus_message *reply, sd_bus_error *error)
{
	struct candidate found;

	int r = find_location(current, request, &found, error);
	return r < 0 ? r : describe_location(reply, current, &found, request->options);
}

int method_list_locations(struct current *current, UNUSED const struct request *request,
			  sd_bus_message *reply, UNUSED sd_bus_error *error)
{
	return describe_candidates(reply, current);
}

int method_list_links(struct current *current, UNUSED const struct request *request,
		      sd_bus_message *reply, UNUSED sd_bus_error *error)
{
	return describe_links(reply, current);
}

int method_refresh(struct current *current, const struct request *request,
		   UNUSED sd_bus_message *reply, sd_bus_error *error)
{
	const struct link *link = link_find_by_name(&current->world.host.links, request->interface);

	if (*request->interface && !link)
		return sd_bus_error_setf(error, SD_BUS_ERROR_INVALID_ARGS, "No such interface: %s",
					 request->interface);
	sources_refresh(&current->sources, link);
	return 0;
}
