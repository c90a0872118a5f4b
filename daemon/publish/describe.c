/* SPDX-License-Identifier: MIT */
#include "daemon/publish/describe.h"

#include <arpa/inet.h>
#include <errno.h>
#include <math.h>
#include <stdarg.h>

#include "daemon/core/agreement.h"
#include "daemon/core/explain.h"
#include "daemon/stay/networks.h"
#include "daemon/stay/peers.h"

/* A message under construction, and its first error. */
struct output {
	sd_bus_message *message;
	int error;
	const struct current *current;
	const struct candidate *rivals;
	size_t rival_count;
};

static void check(struct output *out, int result)
{
	if (result < 0 && out->error == 0)
		out->error = result;
}

#define APPEND(out, ...) check(out, sd_bus_message_append((out)->message, __VA_ARGS__))
#define PUT(out, key, type, value) APPEND(out, "{sv}", key, type, value)

static void open_array(struct output *out, const char *contents)
{
	check(out, sd_bus_message_open_container(out->message, 'a', contents));
}

static void close_container(struct output *out)
{
	check(out, sd_bus_message_close_container(out->message));
}

static void open_entry(struct output *out, const char *key, const char *type)
{
	check(out, sd_bus_message_open_container(out->message, 'e', "sv"));
	APPEND(out, "s", key);
	check(out, sd_bus_message_open_container(out->message, 'v', type));
}

static void close_entry(struct output *out)
{
	close_container(out);
	close_container(out);
}

static void append_text(struct output *out, const char *format, ...) PRINTF_LIKE(2, 3);
static void append_text(struct output *out, const char *format, ...)
{
	va_list arguments;
	char *text;

	va_start(arguments, format);
	int length = vasprintf(&text, format, arguments);
	va_end(arguments);
	if (length < 0) {
		check(out, -ENOMEM);
		return;
	}
	APPEND(out, "s", text);
	free(text);
}

static void put_known(struct output *out, const char *key, double value)
{
	if (!isnan(value))
		PUT(out, key, "d", value);
}

/* Every key is there even without an address, so that callers need no second code path. */
static void put_address(struct output *out, const struct answer *answer,
			const civic_options *options)
{
	const civic_address *address = answer->address;
	const struct bytes *payload = address ? &answer->address_payload : &answer->geo_payload;
	AUTO_FREE const civic_element **elements = NULL;
	AUTO_FREE char *formatted = NULL;

	if (address) {
		check(out, civic_address_select(address, options, &elements));
		check(out, civic_address_format(address, options, &formatted));
	}
	PUT(out, "What", "y", address ? civic_address_what(address) : 2);
	PUT(out, "Country", "s", address ? civic_address_country(address) : "");

	open_entry(out, "Formatted", "s");
	if (address)
		APPEND(out, "s", formatted);
	else
		append_text(out, "%.6f, %.6f", civic_geo_latitude(answer->geo),
			    civic_geo_longitude(answer->geo));
	close_entry(out);

	open_entry(out, "Languages", "as");
	open_array(out, "s");
	for (size_t i = 0; address && civic_address_language(address, i); i++)
		if (*civic_address_language(address, i))
			APPEND(out, "s", civic_address_language(address, i));
	close_container(out);
	close_entry(out);

	open_entry(out, "Elements", "a(ssss)");
	open_array(out, "(ssss)");
	for (const civic_element **e = elements; e && *e; e++)
		APPEND(out, "(ssss)", civic_element_namespace(*e), civic_element_name(*e),
		       civic_element_language(*e), civic_element_value(*e));
	close_container(out);
	close_entry(out);

	open_entry(out, "Payload", "ay");
	check(out, sd_bus_message_append_array(out->message, 'y', payload->data, payload->size));
	close_entry(out);
}

static void put_peer(struct output *out, const struct link *link)
{
	const struct peer *peer = link ? stay_peer(link) : NULL;

	if (peer)
		PUT(out, peer->is_access_point ? "AccessPoint" : "SwitchId", "s", peer->id);
	if (peer && !peer->is_access_point)
		PUT(out, "SwitchPort", "s", peer->port);
}

static void put_place(struct output *out, const struct answer *answer, const civic_options *options)
{
	put_address(out, answer, options);
	if (answer->geo) {
		put_known(out, "Latitude", civic_geo_latitude(answer->geo));
		put_known(out, "Longitude", civic_geo_longitude(answer->geo));
		put_known(out, "Altitude", civic_geo_altitude(answer->geo));
		put_known(out, "Accuracy", civic_geo_accuracy(answer->geo));
		put_known(out, "Floor", civic_geo_floor(answer->geo));
	}
	if (answer->place_name)
		PUT(out, "PlaceName", "s", answer->place_name);
	if (answer->moved)
		PUT(out, "Moved", "b", true);
	if (answer->row > 0)
		PUT(out, "SiteRow", "u", answer->row);
	if (answer->lost_server)
		PUT(out, "LostServer", "s", answer->lost_server);
	if (answer->access_domain)
		PUT(out, "AccessDomain", "s", answer->access_domain);
}

static void put_keys(struct output *out, const struct candidate *candidate)
{
	struct place_keys keys = candidate_keys(&out->current->world, candidate);

	if (*keys.elin)
		PUT(out, "Elin", "s", keys.elin);
	if (*keys.place_id)
		PUT(out, "PlaceId", "s", keys.place_id);
}

/* These are about the place, whatever its source, and so are no fault of the answer. */
static void append_shortcomings(struct output *out, const civic_address *address)
{
	AUTO(civic_report_free) civic_report *report = civic_report_new();

	check(out, report ? civic_address_check(address, report) : -ENOMEM);
	for (size_t i = 0; i < civic_report_count(report); i++)
		APPEND(out, "s", civic_report_message(report, i));
}

/* A user who has corrected an answer knows that it differs. */
static bool is_settled(const struct candidate *candidate, const struct candidate *rival)
{
	return candidate->answer->kind->from_user && rival->answer->corrected;
}

/* The chosen one hears of every rival; the others only of it, or the list would be quadratic. */
static void append_rivalry(struct output *out, const struct candidate *candidate)
{
	const struct sources *sources = &out->current->sources;
	bool chosen = candidate->answer == out->current->chosen.answer;
	char origin[ORIGIN_SIZE];

	for (size_t i = 0; i < out->rival_count && (chosen || i == 0); i++) {
		const struct candidate *rival = &out->rivals[i];

		if (rival->standing == STANDING_USABLE && !is_settled(candidate, rival) &&
		    answers_disagree(candidate->answer, rival->answer))
			append_text(out, "%s disagrees: it gives a different location",
				    candidate_origin(rival, origin));
	}
	for (size_t i = 0; i < sources->count; i++) {
		const struct source *source = sources->list[i];
		const char *doubt =
			source->doubt ? source->doubt(sources->selves[i], candidate->answer) : NULL;

		if (source_trouble(sources, i))
			APPEND(out, "s", source_trouble(sources, i));
		if (doubt)
			APPEND(out, "s", doubt);
	}
}

/* A place that is no longer, or never was, ours is not handed out even as a candidate. */
static void put_candidate(struct output *out, const struct candidate *candidate,
			  const civic_options *options)
{
	const struct answer *answer = candidate->answer;
	uint64_t boot = out->current->world.host.boot_unix_time;
	char interface[ORIGIN_SIZE];

	PUT(out, "Source", "s", answer->kind->name);
	PUT(out, "Interface", "s", candidate_interface(candidate, interface));
	if (candidate->standing == STANDING_USABLE) {
		put_place(out, answer, options);
		put_keys(out, candidate);
		put_peer(out, candidate->link);
	}
	PUT(out, "Received", "t", answer->entered ? answer->entered : boot + answer->received);
	PUT(out, "Expires", "t", answer->expires == NEVER ? 0 : boot + answer->expires);

	open_entry(out, "Warnings", "as");
	open_array(out, "s");
	if (candidate->standing == STANDING_USABLE) {
		for (size_t i = 0; i < answer->warning_count; i++)
			APPEND(out, "s", answer->warnings[i]);
		if (answer->address)
			append_shortcomings(out, answer->address);
		append_rivalry(out, candidate);
	}
	close_container(out);
	close_entry(out);
}

int describe_location(sd_bus_message *reply, const struct current *current,
		      const struct candidate *candidate, const civic_options *options)
{
	struct output out = { .message = reply, .current = current };
	AUTO_FREE struct candidate *all = NULL;

	check(&out, list_candidates(&current->world, &all, &out.rival_count));
	out.rivals = all;
	open_array(&out, "{sv}");
	put_candidate(&out, candidate, options);
	close_container(&out);
	return out.error;
}

static void put_reason(struct output *out, const struct candidate *candidate)
{
	const struct candidate *chosen = &out->current->chosen;
	char origin[ORIGIN_SIZE], rule[RULE_SIZE] = "";

	PUT(out, "Chosen", "b", candidate->answer == chosen->answer);
	open_entry(out, "Reason", "s");
	if (candidate->standing != STANDING_USABLE) {
		APPEND(out, "s", explain_candidate(candidate).text);
	} else if (candidate->answer != chosen->answer) {
		compare_candidates(candidate, chosen, rule);
		append_text(out, "outranked by %s: %s", candidate_origin(chosen, origin), rule);
	} else if (out->rival_count > 1 && out->rivals[1].standing == STANDING_USABLE) {
		compare_candidates(candidate, &out->rivals[1], rule);
		append_text(out, "chosen: %s", rule);
	} else {
		APPEND(out, "s", "chosen: the only usable location");
	}
	close_entry(out);
}

int describe_candidates(sd_bus_message *reply, const struct current *current)
{
	struct output out = { .message = reply, .current = current };
	AUTO_FREE struct candidate *all = NULL;

	check(&out, list_candidates(&current->world, &all, &out.rival_count));
	out.rivals = all;
	open_array(&out, "a{sv}");
	for (size_t i = 0; i < out.rival_count; i++) {
		open_array(&out, "{sv}");
		put_candidate(&out, &all[i], NULL);
		put_reason(&out, &all[i]);
		close_container(&out);
	}
	close_container(&out);
	return out.error;
}

static void put_finding(struct output *out, const struct link *link, const struct finding *finding)
{
	PUT(out, "Interface", "s", link->label);
	PUT(out, "Source", "s", finding->source);
	PUT(out, "Client", "s", finding->client);
	PUT(out, "AskedBy", "s", or_empty(finding->asked_by));
	PUT(out, "Identified", "b", finding->identified);
	PUT(out, "Mode", "s", or_empty(finding->mode));
	PUT(out, "State", "s", link_state_name(finding->reason.state));
	PUT(out, "Reason", "s", finding->reason.text);
	if (finding->silence)
		PUT(out, "Silence", "s", finding->silence);
	if (finding->lost_server)
		PUT(out, "LostServer", "s", finding->lost_server);
	put_peer(out, link);
}

/* The one that a row of a site table would name: with a gateway if any has one, IPv4 first. */
static void put_subnet(struct output *out, const struct link *link)
{
	struct network networks[MAX_NETWORKS];
	size_t count = stay_networks(link, networks), best = 0;
	char ip[INET6_ADDRSTRLEN], mac[MAC_TEXT_SIZE];

	PUT(out, "AwaitsGateway", "b", stay_awaits_gateway(link));
	for (size_t i = count; i-- > 0;)
		if (networks[i].has_gateway_mac)
			best = i;
	if (count == 0)
		return;

	const struct network *network = &networks[best];
	bool v4 = network->family == IPV4;
	unsigned length =
		v4 ? network->prefix_length : (unsigned)earlier(network->prefix_length, 64);
	union ip_address subnet = ip_prefix(network->address, length);

	open_entry(out, "Subnet", "s");
	append_text(out, "%s/%u", inet_ntop(v4 ? AF_INET : AF_INET6, &subnet, ip, sizeof(ip)),
		    length);
	close_entry(out);
	format_mac(mac, network->gateway_mac);
	if (network->has_gateway_mac)
		PUT(out, "GatewayMac", "s", mac);
}

int describe_links(sd_bus_message *reply, const struct current *current)
{
	struct output out = { .message = reply, .current = current };
	enum prospect best = best_prospect(&current->world);
	struct findings findings;

	open_array(&out, "a{sv}");
	FOR_EACH_ROW (struct link, link, &current->world.host.links.table) {
		if (link->loopback)
			continue;
		explain_link(&current->sources, link, &findings);
		for (size_t i = 0; i < findings.count; i++) {
			open_array(&out, "{sv}");
			put_finding(&out, link, &findings.list[i]);
			if (link_standing(link) == STANDING_USABLE && !link_is_inward(link))
				put_subnet(&out, link);
			PUT(&out, "Relevant", "b", link_is_relevant(&current->world, link, best));
			close_container(&out);
		}
	}
	close_container(&out);
	return out.error;
}

int describe_visit(sd_bus_message *reply, const struct current *current, const struct visit *visit,
		   uid_t user)
{
	struct output out = { .message = reply, .current = current };
	const struct link *link = link_find(&current->world.host.links, visit->row.ifindex);
	bool asking = visit->state != STATE_LOCATED && sources_await(&current->sources, link);

	open_array(&out, "{sv}");
	PUT(&out, "Stay", "t", visit->network.stay);
	PUT(&out, "Generation", "t", current->generation);
	PUT(&out, "Interface", "s", link->label);
	PUT(&out, "State", "s", state_name(asking ? STATE_ASKING : visit->state));
	open_entry(&out, "Gateways", "as");
	open_array(&out, "s");
	for (size_t i = 0; i < visit->network.gateway_count; i++)
		APPEND(&out, "s", visit->network.gateways[i]);
	close_container(&out);
	close_entry(&out);
	PUT(&out, "Attachment", "s", visit->network.attachment);
	if (*visit->name && (visit->owner == user || visit->state == STATE_LOCATED))
		PUT(&out, "PlaceName", "s", visit->name);
	close_container(&out);
	return out.error;
}

static void put_bindings(struct output *out, const struct saved_place *place)
{
	uint64_t seen = 0;

	open_entry(out, "Networks", "aa{sv}");
	open_array(out, "a{sv}");
	for (size_t i = 0; i < place->binding_count; i++) {
		const struct binding *binding = &place->bindings[i];

		open_array(out, "{sv}");
		PUT(out, "Scope", "s", scope_name(binding->scope));
		PUT(out, "Gateway", "s", binding->gateway);
		PUT(out, "Attachment", "s", binding->attachment);
		PUT(out, "Fixed", "b", binding->fixed);
		PUT(out, "Seen", "t", binding->seen * USEC_PER_SEC);
		close_container(out);
		seen = later(seen, binding->seen);
	}
	close_container(out);
	close_entry(out);
	PUT(out, "Seen", "t", seen * USEC_PER_SEC);
}

static void put_saved_place(struct output *out, struct keeper keeper,
			    const struct saved_place *place)
{
	const struct candidate *chosen = &out->current->chosen;
	const struct visit *visit = chosen->link && chosen->answer->kind->from_user
					    ? keeper.calls->visit(keeper.self, chosen->link)
					    : NULL;
	AUTO(answer_unref) struct answer *answer = NULL;

	check(out, keeper.calls->answer(&answer, place->name, &place->content));
	PUT(out, "Name", "s", place->name);
	PUT(out, "Chosen", "b",
	    visit && visit->owner == place->owner && streq(visit->name, place->name));
	PUT(out, "Damaged", "b", place->damaged);
	if (answer && answer_has_location(answer)) {
		answer->place_name = NULL;
		put_place(out, answer, NULL);
		put_keys(out, &(struct candidate){ .answer = answer, .standing = STANDING_USABLE });
	}
	put_bindings(out, place);
}

int describe_places(sd_bus_message *reply, const struct current *current, uid_t user)
{
	struct output out = { .message = reply, .current = current };
	struct keeper keeper = sources_keeper(&current->sources);
	const struct places *places = keeper.calls->places(keeper.self);

	open_array(&out, "a{sv}");
	for (size_t i = 0; i < places->count; i++) {
		if (places->list[i]->owner != user)
			continue;
		open_array(&out, "{sv}");
		put_saved_place(&out, keeper, places->list[i]);
		close_container(&out);
	}
	close_container(&out);
	return out.error;
}
