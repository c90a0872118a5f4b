/* SPDX-License-Identifier: MIT */
/* What a link's addresses show of its lease. hook is the client's last record, or NULL. */
#pragma once

#include "daemon/sources/dhcp/answer.h"

/* Tells the stay of a lease that the kernel's events show a server to have granted. */
void report_granted_lease(const struct link *link, enum family family, const struct answer *hook,
			  bool by_manager, uint64_t now);

/*
 * For when the server has answered for another subnet. Of a lease that the link got before civicd
 * started, but in this stay, the gateway can tell that its subnet is here too. Returns whether it
 * has.
 */
bool vouch_for_lease(const struct link *link, const struct answer *hook);

struct renewal_forecast {
	uint64_t last;
	uint64_t next; /* a little before the client is expected to renew; or NEVER */
};
void forecast_renewal(struct renewal_forecast *forecast, const struct link *link,
		      enum family family, const struct answer *hook, uint64_t now);
