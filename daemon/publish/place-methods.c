/* SPDX-License-Identifier: MIT */
#include "daemon/publish/place-methods.h"

#include <errno.h>

#include "common/bus-names.h"
#include "daemon/publish/describe.h"

static int refuse(sd_bus_error *error, int cause, const struct place_outcome *outcome)
{
	const char *name = cause == -ESTALE   ? CIVICD_ERROR_MOVED
			   : cause == -ENOENT ? CIVICD_ERROR_NO_SUCH_PLACE
			   : cause == -EEXIST ? CIVICD_ERROR_NAME_TAKEN
			   : cause == -EDQUOT ? SD_BUS_ERROR_LIMITS_EXCEEDED
					      : SD_BUS_ERROR_INVALID_ARGS;
	char text[sizeof(outcome->text)];

	/* The text may have been cut in the middle of a character. */
	if (outcome->refused)
		return sd_bus_error_set(error, name,
					escape_text(text, sizeof(text), outcome->text));
	return sd_bus_error_setf(error, SD_BUS_ERROR_IO_ERROR, "the change cannot be saved: %s",
				 strerror(-cause));
}

int method_get_stay(struct current *current, const struct request *request, sd_bus_message *reply,
		    sd_bus_error *error)
{
	const struct links *links = &current->world.host.links;
	const struct link *link = link_find_by_name(links, request->interface);
	struct keeper keeper = sources_keeper(&current->sources);

	if (*request->interface && !link)
		return sd_bus_error_setf(error, SD_BUS_ERROR_INVALID_ARGS, "No such interface: %s",
					 request->interface);

	const struct visit *visit = keeper.calls->visit(keeper.self, link);
	if (!visit)
		return sd_bus_error_setf(error, CIVICD_ERROR_OFFLINE,
					 "%s has no address on a local network",
					 link ? link->label : "the host");
	return describe_visit(reply, current, visit, request->place.user);
}

int method_remember_place(struct current *current, const struct request *request,
			  sd_bus_message *reply, sd_bus_error *error)
{
	struct keeper keeper = sources_keeper(&current->sources);
	const struct answer *chosen = current->chosen.answer;
	struct place_request place = request->place;
	struct place_outcome outcome = { 0 };

	/* What came while the user was typing is not what they correct. */
	if (request->generation == current->generation && chosen && chosen->complete &&
	    current->chosen.link && !chosen->kind->from_user)
		place.corrects = answer_digest(chosen);

	int r = keeper.calls->remember(keeper.self, &place, &outcome);
	if (r < 0)
		return refuse(error, r, &outcome);
	return sd_bus_message_append(reply, "a{sv}", *outcome.text ? 3 : 2, "Name", "s",
				     outcome.name, "Scope", "s", scope_name(outcome.scope),
				     "Warning", "s", outcome.text);
}

int method_forget_place(struct current *current, const struct request *request,
			UNUSED sd_bus_message *reply, sd_bus_error *error)
{
	struct keeper keeper = sources_keeper(&current->sources);
	struct place_outcome outcome = { 0 };

	int r = keeper.calls->forget(keeper.self, &request->place, &outcome);
	return r < 0 ? refuse(error, r, &outcome) : 0;
}

int method_reject_place(struct current *current, const struct request *request,
			UNUSED sd_bus_message *reply, sd_bus_error *error)
{
	struct keeper keeper = sources_keeper(&current->sources);
	struct place_outcome outcome = { 0 };

	int r = keeper.calls->reject(keeper.self, &request->place, &outcome);
	return r < 0 ? refuse(error, r, &outcome) : 0;
}

int method_list_places(struct current *current, const struct request *request,
		       sd_bus_message *reply, UNUSED sd_bus_error *error)
{
	return describe_places(reply, current, request->place.user);
}
