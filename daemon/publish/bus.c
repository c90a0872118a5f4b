/* SPDX-License-Identifier: MIT */
#include "daemon/publish/bus.h"

#include <errno.h>

#include "common/bus-names.h"
#include "common/log.h"
#include "daemon/publish/access.h"
#include "daemon/publish/place-methods.h"
#include "daemon/publish/throttle.h"

/* Beyond that, a call is answered at once from what holds. */
#define MAX_WAITING 256
#define GATEWAY_WAIT (1500 * USEC_PER_MSEC)

enum right {
	RIGHT_READ,
	RIGHT_PLACES,
	RIGHTS
};

static const struct {
	const char *action, *refusal;
} rights[RIGHTS] = {
	{ "org.civicd.get-location", "Not allowed to read this host's location" },
	{ "org.civicd.set-place", "Not allowed to keep places on this host" },
};

struct method {
	const char *member;
	method_fn *run;
	enum right right;
	bool acts;       /* so it is run even if no reply is wanted */
	bool identifies; /* it waits for the gateways' answers */
};

/* A call that waits for its caller's verdict, and then perhaps for the network. */
struct parked_call {
	struct bus *bus;
	const struct method *method;
	struct request request;
	sd_bus_message *stub;
	uint64_t deadline;
	LIST_ENTRY(parked_call) among_waiting;
};

struct bus {
	struct loop *loop;
	struct current *current;
	sd_bus *connection;
	struct access *access[RIGHTS];
	struct throttle *throttle;
	LIST_HEAD(, parked_call) waiting;
	unsigned waiting_count;
};

static void answer(struct current *current, enum access_verdict verdict,
		   const struct method *method, const struct request *request, sd_bus_message *call)
{
	AUTO(sd_bus_message_unref) sd_bus_message *reply = NULL;
	sd_bus_error error = SD_BUS_ERROR_NULL;
	int r;

	if (verdict == ACCESS_DENIED)
		r = sd_bus_error_set_const(&error, SD_BUS_ERROR_ACCESS_DENIED,
					   rights[method->right].refusal);
	else if (verdict == ACCESS_BUSY)
		r = sd_bus_error_set_const(&error, SD_BUS_ERROR_LIMITS_EXCEEDED,
					   "Too many calls are waiting for authorisation");
	else
		r = sd_bus_message_new_method_return(call, &reply);

	if (r >= 0)
		r = method->run(current, request, reply, &error);
	if (r >= 0)
		r = sd_bus_send(NULL, reply, NULL);
	if (r < 0)
		sd_bus_reply_method_errno(call, r, &error);
	sd_bus_error_free(&error);
}

static void parked_call_free(struct parked_call *parked)
{
	request_clear(&parked->request);
	sd_bus_message_unref(parked->stub);
	free(parked);
}
DEFINE_AUTO(struct parked_call *, parked_call_free);

static const struct link *link_of(const struct parked_call *parked)
{
	return link_find_by_name(&parked->bus->current->world.host.links,
				 parked->request.interface);
}

static bool must_wait(const struct bus *bus, const struct method *method,
		      const struct request *request)
{
	return host_has_slept(&bus->current->world.host) ||
	       ((request->fresh > 0 || method->identifies) && bus->waiting_count < MAX_WAITING);
}

static void start_waiting(struct parked_call *parked)
{
	struct bus *bus = parked->bus;

	if (*parked->request.interface && !link_of(parked))
		parked->deadline = 0;
	else if (parked->request.fresh > 0)
		sources_refresh(&bus->current->sources, link_of(parked));
	if (parked->method->identifies) {
		struct keeper keeper = sources_keeper(&bus->current->sources);

		keeper.calls->prepare(keeper.self);
		parked->deadline =
			later(parked->deadline, clock_usec(CLOCK_BOOTTIME) + GATEWAY_WAIT);
	}
	LIST_INSERT_HEAD(&bus->waiting, parked, among_waiting);
	bus->waiting_count++;
	loop_changed(bus->loop);
}

static void stop_waiting(struct parked_call *parked)
{
	LIST_REMOVE(parked, among_waiting);
	parked->bus->waiting_count--;
	parked_call_free(parked);
}

uint64_t bus_update(struct bus *bus)
{
	struct current *current = bus->current;
	uint64_t wake = NEVER;

	for (struct parked_call *parked = LIST_FIRST(&bus->waiting), *next; parked; parked = next) {
		next = LIST_NEXT(parked, among_waiting);
		if (current->world.host.now < parked->deadline &&
		    sources_await(&current->sources, link_of(parked))) {
			wake = earlier(wake, parked->deadline);
			continue;
		}
		answer(current, ACCESS_GRANTED, parked->method, &parked->request, parked->stub);
		stop_waiting(parked);
	}
	return wake;
}

static void on_verdict(enum access_verdict verdict, void *userdata)
{
	AUTO(parked_call_free) struct parked_call *parked = userdata;

	if (verdict == ACCESS_GRANTED)
		parked->request.place.user = access_user(parked->bus->access[parked->method->right],
							 sd_bus_message_get_sender(parked->stub));
	if (verdict == ACCESS_GRANTED && must_wait(parked->bus, parked->method, &parked->request))
		start_waiting(TAKE(parked));
	else if (verdict != ACCESS_UNDECIDED)
		answer(parked->bus->current, verdict, parked->method, &parked->request,
		       parked->stub);
}

/* All that a reply needs of its call. The call itself may be padded to many megabytes. */
static int make_stub(sd_bus_message *call, sd_bus_message **stub)
{
	uint64_t cookie;

	int r = sd_bus_message_get_cookie(call, &cookie);
	if (r >= 0)
		r = sd_bus_message_new_method_call(sd_bus_message_get_bus(call), stub, NULL,
						   CIVICD_PATH, NULL,
						   sd_bus_message_get_member(call));
	if (r >= 0)
		r = sd_bus_message_set_sender(*stub, sd_bus_message_get_sender(call));
	if (r >= 0)
		r = sd_bus_message_set_expect_reply(*stub, sd_bus_message_get_expect_reply(call));
	return r < 0 ? r : sd_bus_message_seal(*stub, cookie, 0);
}

static int park(struct bus *bus, enum access_verdict verdict, const struct method *method,
		struct request *request, sd_bus_message *call)
{
	AUTO(parked_call_free) struct parked_call *parked = malloc(sizeof(*parked));

	if (!parked)
		return -ENOMEM;
	*parked = (struct parked_call){
		bus, method, *request,
		.deadline = request->fresh ? clock_usec(CLOCK_BOOTTIME) + request->fresh : 0
	};
	*request = (struct request){ 0 };

	int r = make_stub(call, &parked->stub);
	if (r >= 0 && verdict == ACCESS_GRANTED)
		start_waiting(parked);
	else if (r >= 0)
		r = access_await(bus->access[method->right], sd_bus_message_get_sender(call),
				 on_verdict, parked);
	if (r >= 0)
		parked = NULL;
	return r;
}

static const struct method *find_method(const char *member)
{
	static const struct method methods[] = {
		{ "GetPidfLo", method_get_pidf_lo, .right = RIGHT_READ },
		{ "GetCivicAddress", method_get_civic_address, .right = RIGHT_READ },
		{ "GetLocation", method_get_location, .right = RIGHT_READ },
		{ "ListLocations", method_list_locations, .right = RIGHT_READ },
		{ "ListLinks", method_list_links, .right = RIGHT_READ },
		{ "Refresh", method_refresh, .right = RIGHT_READ, .acts = true },
		{ "GetStay", method_get_stay, .right = RIGHT_READ, .identifies = true },
		{ "RememberPlace", method_remember_place, .right = RIGHT_PLACES, .acts = true,
		  .identifies = true },
		{ "RejectPlace", method_reject_place, .right = RIGHT_PLACES, .acts = true },
		{ "ForgetPlace", method_forget_place, .right = RIGHT_PLACES, .acts = true },
		{ "ListPlaces", method_list_places, .right = RIGHT_PLACES },
	};

	for (size_t i = 0; i < COUNT_OF(methods); i++)
		if (streq(methods[i].member, member))
			return &methods[i];
	return NULL;
}

/* Every method enters here, so none can miss the check. */
static int on_call(sd_bus_message *call, void *userdata, sd_bus_error *error)
{
	__attribute__((cleanup(request_clear))) struct request request = { 0 };
	const struct method *method = find_method(sd_bus_message_get_member(call));
	const char *sender = sd_bus_message_get_sender(call);
	struct bus *bus = userdata;

	if (!method || !sender || bus->current->world.starting)
		return -EAGAIN;
	if (!sd_bus_message_get_expect_reply(call) && !method->acts)
		return 1;

	int r = request_read(&request, call, error);
	if (r < 0)
		return r;

	enum access_verdict verdict = access_recall(bus->access[method->right], sender);
	if (verdict == ACCESS_GRANTED)
		request.place.user = access_user(bus->access[method->right], sender);
	if (verdict == ACCESS_UNDECIDED ||
	    (verdict == ACCESS_GRANTED && must_wait(bus, method, &request))) {
		r = park(bus, verdict, method, &request, call);
		if (r != -EBUSY)
			return r < 0 ? r : 1;
		verdict = ACCESS_BUSY;
	}
	answer(bus->current, verdict, method, &request, call);
	return 1;
}

static int get_property(UNUSED sd_bus *connection, UNUSED const char *path,
			UNUSED const char *interface, const char *property, sd_bus_message *reply,
			void *userdata, UNUSED sd_bus_error *error)
{
	const struct current *current = ((struct bus *)userdata)->current;

	if (streq(property, "Available"))
		return sd_bus_message_append(reply, "b", current->published != NULL);
	if (streq(property, "State"))
		return sd_bus_message_append(reply, "s", state_name(current->state));
	return sd_bus_message_append(reply, "t", current->generation);
}

#define METHOD(member, in_types, in_names, out_types, out_names)                            \
	SD_BUS_METHOD_WITH_NAMES(member, in_types, in_names, out_types, out_names, on_call, \
				 SD_BUS_VTABLE_UNPRIVILEGED)

static const sd_bus_vtable vtable[] = {
	SD_BUS_VTABLE_START(0),
	METHOD("GetPidfLo", "a{sv}", SD_BUS_PARAM(options), "s", SD_BUS_PARAM(document)),
	METHOD("GetCivicAddress", "a{sv}", SD_BUS_PARAM(options), "s", SD_BUS_PARAM(address)),
	METHOD("GetLocation", "a{sv}", SD_BUS_PARAM(options), "a{sv}", SD_BUS_PARAM(location)),
	METHOD("ListLocations", "", "", "aa{sv}", SD_BUS_PARAM(candidates)),
	METHOD("ListLinks", "", "", "aa{sv}", SD_BUS_PARAM(links)),
	METHOD("Refresh", "s", SD_BUS_PARAM(interface), "", ""),
	METHOD("GetStay", "a{sv}", SD_BUS_PARAM(options), "a{sv}", SD_BUS_PARAM(stay)),
	METHOD("RememberPlace", "ta{sv}", SD_BUS_PARAM(stay) SD_BUS_PARAM(place), "a{sv}",
	       SD_BUS_PARAM(result)),
	METHOD("RejectPlace", "t", SD_BUS_PARAM(stay), "", ""),
	METHOD("ForgetPlace", "s", SD_BUS_PARAM(name), "", ""),
	METHOD("ListPlaces", "", "", "aa{sv}", SD_BUS_PARAM(places)),
	SD_BUS_PROPERTY("Available", "b", get_property, 0, SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE),
	SD_BUS_PROPERTY("Generation", "t", get_property, 0, SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE),
	SD_BUS_PROPERTY("State", "s", get_property, 0, SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE),
	SD_BUS_VTABLE_END,
};

/* sd-bus makes this signal up itself when the connection ends. */
static int on_disconnected(sd_bus_message *message, void *userdata, UNUSED sd_bus_error *error)
{
	struct bus *bus = userdata;

	if (sd_bus_is_open(sd_bus_message_get_bus(message)) > 0)
		return 0;
	log_error("The system bus has gone");
	return sd_event_exit(bus->loop->event, -ECONNRESET);
}

int bus_new(struct bus **result, struct loop *loop, struct current *current)
{
	struct bus *bus = *result = calloc(1, sizeof(*bus));

	if (!bus)
		return log_failure(-ENOMEM, "connect to the system bus");
	bus->loop = loop;
	bus->current = current;

	int r = sd_bus_open_system(&bus->connection);
	if (r >= 0)
		r = sd_bus_add_object_vtable(bus->connection, NULL, CIVICD_PATH, CIVICD_INTERFACE,
					     vtable, bus);
	if (r >= 0)
		r = sd_bus_match_signal_async(bus->connection, NULL, "org.freedesktop.DBus.Local",
					      NULL, "org.freedesktop.DBus.Local", "Disconnected",
					      on_disconnected, NULL, bus);
	if (r >= 0)
		r = sd_bus_attach_event(bus->connection, loop->event, SD_EVENT_PRIORITY_NORMAL);
	/* sd-event would flush the connection on exit, and wait for ever on a bus that is stuck. */
	if (r >= 0)
		r = sd_bus_set_close_on_exit(bus->connection, false);
	if (r >= 0)
		r = throttle_new(&bus->throttle, bus->connection);
	for (enum right right = 0; r >= 0 && right < RIGHTS; right++) {
		bus->access[right] = access_new(bus->connection, rights[right].action);
		r = bus->access[right] ? 0 : -ENOMEM;
	}
	return r < 0 ? log_failure(r, "connect to the system bus") : 0;
}

void bus_free(struct bus *bus)
{
	if (!bus)
		return;
	while (!LIST_EMPTY(&bus->waiting))
		stop_waiting(LIST_FIRST(&bus->waiting));
	for (enum right right = 0; right < RIGHTS; right++)
		access_free(bus->access[right]);
	throttle_free(bus->throttle);
	sd_bus_close_unref(bus->connection);
	free(bus);
}

sd_bus *bus_connection(const struct bus *bus)
{
	return bus->connection;
}

int bus_take_name(struct bus *bus)
{
	int r = sd_bus_request_name(bus->connection, CIVICD_NAME, 0);

	if (r == -EEXIST)
		log_error("Another civicd already owns " CIVICD_NAME);
	else if (r == -EACCES || r == -EPERM)
		log_error("The bus does not let this user own " CIVICD_NAME
			  "; is its policy installed?");
	else if (r < 0)
		log_failure(r, "own " CIVICD_NAME);
	return r;
}

static void announce(struct bus *bus, const char *const *properties)
{
	if (bus->current->world.starting)
		return;

	int r = sd_bus_emit_properties_changed_strv(bus->connection, CIVICD_PATH, CIVICD_INTERFACE,
						    (char **)properties);
	if (r < 0)
		log_failure(r, "announce a change");
}

void bus_announce_change(struct bus *bus)
{
	announce(bus, (const char *[]){ "Available", "Generation", "State", NULL });
}

void bus_announce_state(struct bus *bus)
{
	announce(bus, (const char *[]){ "State", NULL });
}

void bus_configure(struct bus *bus, struct settings *settings)
{
	access_configure(bus ? bus->access[RIGHT_READ] : NULL, settings);
}
