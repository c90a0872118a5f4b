/* SPDX-License-Identifier: MIT */
#include "daemon/sources/dhcp/renewals.h"

#include "common/clock.h"
#include "daemon/stay/networks.h"

/*
 * A client that has a hook tells of its leases there, since it may also take up a stored one. A
 * manager never does that, so its address is the server's doing.
 */
void report_granted_lease(const struct link *link, enum family family, const struct answer *hook,
			  bool by_manager, uint64_t now)
{
	const struct address *lease = addresses_lease(&link->addresses, family);

	if (lease && !(hook && hook->expires > now))
		stay_report_lease(link, family, lease->ip,
				  later(lease->extended, by_manager ? lease->added : 0));
}

bool vouch_for_lease(const struct link *link, const struct answer *hook)
{
	const struct address *source = stay_source(link, DHCPV4);

	if (source && source->leased && stay_includes(link, source->renewed) &&
	    !(hook && record_of(hook)->state == RECORD_CACHED) && stay_confirms(link, source))
		stay_report_lease(link, IPV4, source->ip, source->renewed);
	return source && stay_has_lease(link, source);
}

/* At half the lifetime (RFC 2131 §4.4.5), or a little sooner, or after as long as the last time. */
void forecast_renewal(struct renewal_forecast *forecast, const struct link *link,
		      enum family family, const struct answer *hook, uint64_t now)
{
	const struct address *lease = addresses_lease(&link->addresses, family);
	bool recorded = hook && record_of(hook)->state == RECORD_BOUND && hook->expires != NEVER;
	uint64_t renewed = lease ? lease->renewed : recorded ? hook->received : 0;
	uint64_t expires = lease ? lease->expires : recorded ? hook->expires : 0;

	if (expires <= later(renewed, now)) {
		*forecast = (struct renewal_forecast){ 0, NEVER };
	} else if (renewed != forecast->last) {
		uint64_t period = (expires - renewed) / 2;

		if (forecast->last != 0 && renewed > forecast->last)
			period = earlier(period, renewed - forecast->last);
		*forecast = (struct renewal_forecast){ renewed, renewed + period * 7 / 10 };
	}
}
