/* SPDX-License-Identifier: MIT */
#include "daemon/sources/remembered/edit.h"

#include <errno.h>

#include "common/log.h"
#include "daemon/sources/remembered/files.h"

static bool same_location(const struct place_content *a, const struct place_content *b)
{
	return bytes_equal(&a->address, &b->address) &&
	       bytes_equal(&a->coordinates, &b->coordinates);
}

void places_choose_name(const struct places *places, const struct place_request *request,
			const char *stem, char name[PLACE_NAME_SIZE])
{
	for (size_t i = 0; i < places->count; i++) {
		const struct saved_place *place = places->list[i];

		if (place->owner == request->user &&
		    same_location(&place->content, &request->content)) {
			stpcpy(name, place->name);
			return;
		}
	}
	snprintf(name, PLACE_NAME_SIZE, "%s", stem);
	for (unsigned n = 2; places_find(places, request->user, name); n++)
		snprintf(name, PLACE_NAME_SIZE, "%s %u", stem, n);
}

static int check_room(const struct places *places, uid_t user, struct place_outcome *outcome)
{
	size_t own = 0;

	for (size_t i = 0; i < places->count; i++)
		own += places->list[i]->owner == user;
	if (own < MAX_PLACES_PER_USER && places->count < MAX_PLACES)
		return 0;
	return REFUSE(outcome, -EDQUOT,
		      "a user may have %d places and the host %d; forget one first",
		      MAX_PLACES_PER_USER, MAX_PLACES);
}

static bool is_on(const struct binding *binding, const struct fingerprint *network)
{
	return binding->stay == network->stay || binding_shares_gateway(binding, network);
}

/* What was said elsewhere was said of the old address, and "Hotel" may be another hotel. */
static int change_location(struct saved_place *place, const struct fingerprint *network, bool once,
			   struct place_outcome *outcome)
{
	bool is_near = false, is_elsewhere = false;

	FOR_EACH_BINDING (binding, place) {
		bool may_change = !once || binding->scope == SCOPE_STAY;

		is_near |= may_change && is_on(binding, network);
		if (may_change && binding_covers(binding, network))
			continue;
		is_elsewhere = true;
		binding->seen = 0;
	}
	if (is_elsewhere && !is_near)
		return REFUSE(outcome, -EEXIST,
			      "\"%s\" is another address; choose another name, or forget that "
			      "place first",
			      place->name);
	if (is_elsewhere)
		SAY(outcome,
		    "the address of \"%s\" has changed, so confirm it on its other networks, "
		    "access "
		    "points and ports",
		    place->name);
	return 0;
}

static enum scope scope_for(const struct place_request *request, const struct fingerprint *network,
			    struct place_outcome *outcome)
{
	if (request->once)
		return SCOPE_STAY;
	if (network->gateway_count == 0)
		SAY(outcome, "no gateway has answered, so this network cannot be recognised again");
	else if (network->may_move && !request->fixed)
		SAY(outcome, "this network may be elsewhere next time: %s", network->may_move);
	else if (request->whole_network)
		return SCOPE_GATEWAY;
	else if (network->wireless && !*network->attachment)
		SAY(outcome, "the access point is not known, so it cannot be recognised again");
	else
		return SCOPE_ATTACHMENT;
	return SCOPE_STAY;
}

static uint64_t next_made(const struct places *places, uint64_t now)
{
	for (size_t i = 0; i < places->count; i++)
		FOR_EACH_BINDING (binding, places->list[i])
			now = later(now, binding->made + 1);
	return now;
}

/* To confirm a place is not to take back what was said of its network before. */
static struct place_request with_earlier_terms(const struct place_request *request,
					       const struct saved_place *place,
					       const struct fingerprint *network)
{
	struct place_request terms = *request;

	FOR_EACH_BINDING (old, place) {
		if (!binding_shares_gateway(old, network))
			continue;
		terms.whole_network |= old->scope == SCOPE_GATEWAY;
		terms.fixed |= old->fixed && binding_covers(old, network);
	}
	return terms;
}

static int bind_network(struct saved_place *place, const struct place_request *request,
			const struct fingerprint *network, struct binding binding,
			struct place_outcome *outcome)
{
	struct place_request terms = with_earlier_terms(request, place, network);

	outcome->scope = binding.scope = scope_for(&terms, network, outcome);
	binding.fixed = terms.fixed;
	if (binding.scope != SCOPE_STAY)
		stpcpy(binding.gateway, network->gateways[0]);
	if (binding.scope == SCOPE_ATTACHMENT)
		stpcpy(binding.attachment, network->attachment);

	FOR_EACH_BINDING (old, place) {
		bool replaced = binding.scope == SCOPE_STAY
					? old->scope == SCOPE_STAY && is_on(old, network)
				: binding.scope == SCOPE_GATEWAY ? is_on(old, network)
								 : binding_covers(old, network);

		for (size_t i = MAX_CORRECTIONS; binding_covers(old, network) && i-- > 0;)
			binding_add_correction(&binding, old->corrects[i]);
		if (replaced)
			place_drop_binding(place, old);
	}
	binding_add_correction(&binding, request->corrects);

	if (place->binding_count == MAX_BINDINGS)
		return REFUSE(outcome, -EDQUOT,
			      "a place may have %d networks, access points and ports; name the "
			      "whole network instead",
			      MAX_BINDINGS);
	if (!place_add_binding(place))
		return -ENOMEM;
	place->bindings[place->binding_count - 1] = binding;
	return 0;
}

static void save_or_log(const struct saved_place *place)
{
	int r = place_save(place);

	if (r < 0)
		log_failure(r, "update a remembered place");
}

/* The router may have moved, and with it its other access points. */
int place_reject(struct saved_place *place, const struct fingerprint *network)
{
	FOR_EACH_BINDING (binding, place) {
		if (binding_covers(binding, network))
			place_drop_binding(place, binding);
		else if (binding_shares_gateway(binding, network))
			binding->seen = 0;
	}
	return place_save(place);
}

/* The later binding wins anyway. This keeps an earlier one from coming back, or from spreading. */
static void displace(struct saved_place *other, const struct fingerprint *network,
		     struct place_outcome *outcome)
{
	bool here = false, everywhere = false;

	FOR_EACH_BINDING (binding, other) {
		here |= binding_covers(binding, network);
		everywhere |= binding_covers(binding, network) && binding->scope == SCOPE_GATEWAY;
	}
	if (everywhere && outcome->scope == SCOPE_ATTACHMENT && *network->attachment)
		SAY(outcome, "the rest of this network is still \"%s\"", other->name);
	else if (here && place_reject(other, network) < 0)
		log_warning("Cannot update a remembered place");
}

int places_remember(struct places *places, const struct place_request *request,
		    const struct fingerprint *network, uint64_t now, struct place_outcome *outcome)
{
	const struct saved_place *old = places_find(places, request->user, outcome->name);
	bool is_entered = place_has_content(&request->content);

	if (!is_entered && (!old || old->damaged))
		return REFUSE(outcome, -ENOENT, "%s \"%s\"; give its address",
			      old ? "the file is damaged for" : "you have no place named",
			      outcome->name);

	int r = old ? 0 : check_room(places, request->user, outcome);
	if (r < 0)
		return r;

	AUTO(place_free)
	struct saved_place *place = old ? place_copy(old) : place_new(request->user, outcome->name);
	if (!place || (is_entered && place_set_content(place, &request->content) < 0))
		return -ENOMEM;
	if (old && !same_location(&old->content, &place->content))
		r = change_location(place, network, request->once, outcome);
	if (r == 0)
		r = bind_network(place, request, network,
				 (struct binding){ .stay = network->stay,
						   .made = next_made(places, now),
						   .seen = now },
				 outcome);
	if (r < 0)
		return r;
	place->temporary =
		(!old || old->temporary) && !*request->name && outcome->scope == SCOPE_STAY;
	stpcpy(outcome->name, place->name);

	const struct saved_place *saved = place;
	r = places_put(places, &place);
	for (size_t i = 0; r == 0 && outcome->scope != SCOPE_STAY && i < places->count; i++)
		if (places->list[i] != saved && places->list[i]->owner == request->user)
			displace(places->list[i], network, outcome);
	return r;
}

void match_note_presence(const struct match *match, const struct fingerprint *network, uint64_t now)
{
	struct binding *own = match->binding;
	bool changed = false;

	/* A switch may speak, or a hotspot give itself away, after the user has. */
	if (own->stay == network->stay && own->scope != SCOPE_STAY && network->may_move &&
	    !own->fixed) {
		own->scope = SCOPE_STAY;
		*own->gateway = *own->attachment = '\0';
		changed = true;
	}
	if (own->stay == network->stay && own->scope == SCOPE_ATTACHMENT && !*own->attachment &&
	    *network->attachment) {
		stpcpy(own->attachment, network->attachment);
		changed = true;
	}

	/* Once a day spares the disk. To be at a place is to be near all its access points. */
	FOR_EACH_BINDING (binding, match->place) {
		if (binding_shares_gateway(binding, network) && binding->seen != 0 &&
		    (binding->seen + DAY <= now || binding->seen > now + DAY)) {
			binding->seen = now;
			changed = true;
		}
	}
	if (changed)
		save_or_log(match->place);
}

void places_end_stays(struct places *places, bool (*is_current)(uint64_t stay, void *userdata),
		      void *userdata)
{
	for (size_t i = places->count; i-- > 0;) {
		struct saved_place *place = places->list[i];
		size_t before = place->binding_count;

		FOR_EACH_BINDING (binding, place)
			if (binding->scope == SCOPE_STAY && !is_current(binding->stay, userdata))
				place_drop_binding(place, binding);
		if (place->temporary && place->binding_count == 0) {
			int r = places_remove(places, place);

			/* Each pass tries again, and only the first says so. */
			if (r < 0 && before > 0)
				log_failure(r, "delete a remembered place whose stay has ended");
		} else if (place->binding_count < before) {
			save_or_log(place);
		}
	}
}
