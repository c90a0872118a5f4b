/* SPDX-License-Identifier: MIT */
#include "daemon/sources/remembered/match.h"

bool binding_shares_gateway(const struct binding *binding, const struct fingerprint *network)
{
	return binding->scope != SCOPE_STAY && fingerprint_has_gateway(network, binding->gateway) &&
	       (binding->fixed || !network->may_move);
}

bool binding_covers(const struct binding *binding, const struct fingerprint *network)
{
	if (binding->stay == network->stay)
		return true;
	if (!binding_shares_gateway(binding, network))
		return false;

	/* A radio always has an access point, whether or not it is known yet. */
	return binding->scope == SCOPE_GATEWAY ||
	       (streq(binding->attachment, network->attachment) &&
		(*network->attachment || !network->wireless));
}

/* A clock that is far behind cannot say how long the host was away. */
static bool is_recent(const struct binding *binding, uint64_t now)
{
	return binding->seen != 0 && binding->seen <= now + DAY &&
	       now <= binding->seen + LONGEST_ABSENCE;
}

static void keep_later(struct match *match, enum recognition recognition, struct saved_place *place,
		       struct binding *binding)
{
	if (!match->binding || binding->made > match->binding->made)
		*match = (struct match){ recognition, place, binding };
}

/* Until the switch speaks, the host may be at the port of another place. */
static struct match unheard_port(const struct places *places, const struct fingerprint *network,
				 const struct match *covering)
{
	struct match match = { 0 };

	if (network->wireless || *network->attachment ||
	    (covering->binding && covering->binding->stay == network->stay))
		return match;
	for (size_t i = 0; i < places->count; i++)
		FOR_EACH_BINDING (binding, places->list[i])
			if (places->list[i] != covering->place &&
			    binding_shares_gateway(binding, network) &&
			    after_prefix(binding->attachment, SWITCH_PREFIX) &&
			    (!covering->binding || covering->binding->scope != SCOPE_GATEWAY ||
			     binding->made > covering->binding->made))
				keep_later(&match, PORT_UNHEARD, places->list[i], binding);
	return match;
}

struct match match_network(const struct places *places, const struct fingerprint *network,
			   uint64_t now)
{
	struct match covering = { 0 }, nearby = { 0 };

	for (size_t i = 0; i < places->count; i++) {
		FOR_EACH_BINDING (binding, places->list[i]) {
			bool holds = is_recent(binding, now) ||
				     (binding->stay == network->stay && binding->seen != 0);

			if (binding_covers(binding, network))
				keep_later(&covering, holds ? RECOGNISED : UNCONFIRMED,
					   places->list[i], binding);
			else if (binding_shares_gateway(binding, network) && binding->seen != 0)
				keep_later(&nearby, NEW_ATTACHMENT, places->list[i], binding);
		}
	}

	struct match at_port = unheard_port(places, network, &covering);
	return at_port.place ? at_port : covering.place ? covering : nearby;
}
