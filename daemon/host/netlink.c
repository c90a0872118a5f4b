/* SPDX-License-Identifier: MIT */
#include "daemon/host/netlink.h"

#include <errno.h>
#include <stdio.h>

#include <netlink/msg.h>
#include <netlink/route/addr.h>
#include <netlink/route/route.h>
#include <netlink/route/rtnl.h>

#include "common/clock.h"
#include "common/log.h"

#define EVENT_BUFFER_SIZE 1048576
#define RETRY_DELAY (100 * USEC_PER_MSEC)

struct netlink {
	struct loop *loop;
	struct links *links;
	struct nl_sock *events, *dumps;
	sd_event_source *source;
	bool links_stale, routes_stale;
};

static bool is_wireless(const char *name)
{
	char path[64];

	snprintf(path, sizeof(path), "/sys/class/net/%s/wireless", name);
	if (access(path, F_OK) == 0)
		return true;
	snprintf(path, sizeof(path), "/sys/class/net/%s/phy80211", name);
	return access(path, F_OK) == 0;
}

static void on_link(struct netlink *netlink, const struct nlmsghdr *message)
{
	struct link_facts facts;

	if (!link_facts_read(message, &facts))
		return;

	struct link *link = link_find(netlink->links, facts.ifindex);
	if (message->nlmsg_type == RTM_DELLINK) {
		if (link)
			link_remove(link);
		return;
	}

	bool known = link;
	if (!known)
		link = link_new(netlink->links, facts.ifindex);
	if (!link) {
		netlink->links_stale = true;
		return;
	}

	uint64_t epoch = link->epoch;
	if (!streq(link->name, facts.name))
		link->wireless = link->wireless || is_wireless(facts.name);
	link->seen = true;
	link_set_facts(link, &facts, clock_usec(CLOCK_BOOTTIME));
	if (known && link->epoch != epoch)
		netlink->routes_stale = true; /* IPv4 routes vanish without an event */
}

static void on_address(struct nl_object *parsed, void *userdata)
{
	struct netlink *netlink = userdata;
	struct rtnl_addr *object = (struct rtnl_addr *)parsed;
	struct link *link = link_find(netlink->links, rtnl_addr_get_ifindex(object));
	struct nl_addr *local = rtnl_addr_get_local(object);
	uint32_t lifetime = rtnl_addr_get_valid_lifetime(object);
	bool v4 = rtnl_addr_get_family(object) == AF_INET;

	if (!link || !local || nl_addr_get_len(local) != (v4 ? 4 : 16))
		return;

	/* SLAAC addresses have lifetimes too, but only DHCPv6 makes a /128 (RFC 8415 §18.2.10.1).
	 */
	bool global = rtnl_addr_get_scope(object) < RT_SCOPE_LINK;
	struct address address = {
		.family = v4 ? IPV4 : IPV6,
		.is_source = v4 ? global : rtnl_addr_get_scope(object) == RT_SCOPE_LINK,
		.leased = global && lifetime != UINT32_MAX &&
			  (v4 || rtnl_addr_get_prefixlen(object) == 128),
		.expires = clock_usec(CLOCK_BOOTTIME) + lifetime * USEC_PER_SEC,
		.seen = true,
	};
	memcpy(address.ip.bytes, nl_addr_get_binary_addr(local), nl_addr_get_len(local));

	link_touch(link);
	if (nl_object_get_msgtype(parsed) == RTM_DELADDR) {
		addresses_drop(&link->addresses, &address);
		netlink->routes_stale = netlink->routes_stale || v4;
	} else if (rtnl_addr_get_flags(object) & (IFA_F_TENTATIVE | IFA_F_DADFAILED)) {
		addresses_drop(&link->addresses, &address);
	} else if (address.is_source || address.leased) {
		int renewed = addresses_put(&link->addresses, &address);

		link->renewals[address.family] += renewed > 0;
		netlink->links_stale = netlink->links_stale || renewed < 0;
	}
}

static void on_default_route(struct nl_object *parsed, void *userdata)
{
	struct netlink *netlink = userdata;
	struct rtnl_route *route = (struct rtnl_route *)parsed;
	enum family family = rtnl_route_get_family(route) == AF_INET ? IPV4 : IPV6;

	for (int i = 0; i < rtnl_route_get_nnexthops(route); i++) {
		int ifindex = rtnl_route_nh_get_ifindex(rtnl_route_nexthop_n(route, i));
		struct link *link = link_find(netlink->links, ifindex);

		if (link)
			link->metric[family] =
				earlier(link->metric[family], rtnl_route_get_priority(route));
	}
}

/* Judged from the header, so that a router's full table is passed over cheaply. */
static bool is_default_route(const struct nlmsghdr *header)
{
	const struct rtmsg *route = nlmsg_data(header);

	return nlmsg_valid_hdr(header, sizeof(*route)) && route->rtm_dst_len == 0 &&
	       (route->rtm_family == AF_INET || route->rtm_family == AF_INET6) &&
	       route->rtm_table == RT_TABLE_MAIN && route->rtm_type == RTN_UNICAST;
}

static int on_message(struct nl_msg *message, void *userdata)
{
	struct netlink *netlink = userdata;
	const struct nlmsghdr *header = nlmsg_hdr(message);

	if (nlmsg_get_src(message)->nl_pid != 0)
		return NL_SKIP;

	switch (header->nlmsg_type) {
	case RTM_NEWLINK:
	case RTM_DELLINK:
		on_link(netlink, header);
		break;
	case RTM_NEWADDR:
	case RTM_DELADDR:
		nl_msg_parse(message, on_address, netlink);
		break;
	case RTM_NEWROUTE:
	case RTM_DELROUTE:
		if (!is_default_route(header))
			return NL_OK;
		netlink->routes_stale = true;
		break;
	default:
		return NL_OK;
	}
	loop_changed(netlink->loop);
	return NL_OK;
}

static int on_dumped(struct nl_msg *message, void *userdata)
{
	const struct nlmsghdr *header = nlmsg_hdr(message);

	if (header->nlmsg_type != RTM_NEWROUTE)
		return on_message(message, userdata);
	if (nlmsg_get_src(message)->nl_pid == 0 && is_default_route(header))
		nl_msg_parse(message, on_default_route, userdata);
	return NL_OK;
}

static int on_readable(UNUSED sd_event_source *source, int fd, UNUSED uint32_t events,
		       void *userdata)
{
	struct netlink *netlink = userdata;

	int r = nl_recvmsgs_default(netlink->events);
	if (r >= 0 || r == -NLE_AGAIN)
		return 0;

	/* What is still queued is older than the dump will be. */
	log_info("Missed some network events; reading the links again");
	while (recv(fd, NULL, 0, MSG_DONTWAIT) >= 0 || errno == ENOBUFS)
		;
	netlink->links_stale = true;
	loop_changed(netlink->loop);
	return 0;
}

static int dump(struct netlink *netlink, int type)
{
	int r = nl_rtgen_request(netlink->dumps, type, AF_UNSPEC, NLM_F_DUMP);

	if (r >= 0)
		r = nl_recvmsgs_default(netlink->dumps);
	if (r >= 0)
		return 0;

	log_at(r == -NLE_DUMP_INTR ? LOG_DEBUG : LOG_WARNING, "Cannot read the links yet: %s",
	       nl_geterror(r));
	while (recv(nl_socket_get_fd(netlink->dumps), NULL, 0, MSG_DONTWAIT) >= 0)
		;
	return -EAGAIN;
}

static int dump_links(struct netlink *netlink)
{
	struct table *links = &netlink->links->table;

	FOR_EACH_ROW (struct link, link, links) {
		link->seen = false;
		for (size_t i = 0; i < link->addresses.count; i++)
			link->addresses.list[i].seen = false;
	}
	if (dump(netlink, RTM_GETLINK) < 0 || dump(netlink, RTM_GETADDR) < 0)
		return -EAGAIN;

	FOR_EACH_ROW (struct link, link, links) {
		for (size_t i = link->addresses.count; i-- > 0;)
			if (!link->addresses.list[i].seen)
				addresses_drop(&link->addresses, &link->addresses.list[i]);
		if (!link->seen)
			link_remove(link);
	}
	links_review(netlink->links);
	return 0;
}

uint64_t netlink_update(struct netlink *netlink)
{
	if (netlink->links_stale) {
		netlink->links_stale = false;
		netlink->routes_stale = true;
		if (dump_links(netlink) < 0)
			netlink->links_stale = true;
	}
	if (netlink->routes_stale) {
		FOR_EACH_ROW (struct link, link, &netlink->links->table)
			link->metric[IPV4] = link->metric[IPV6] = NO_ROUTE;
		netlink->routes_stale = dump(netlink, RTM_GETROUTE) < 0;
	}
	return netlink->links_stale || netlink->routes_stale
		       ? clock_usec(CLOCK_BOOTTIME) + RETRY_DELAY
		       : NEVER;
}

static int open_socket(struct nl_sock **socket, nl_recvmsg_msg_cb_t handler,
		       struct netlink *netlink)
{
	*socket = nl_socket_alloc();
	if (!*socket)
		return -NLE_NOMEM;

	nl_socket_disable_seq_check(*socket);
	nl_socket_disable_auto_ack(*socket);
	nl_socket_enable_msg_peek(*socket);
	nl_socket_modify_cb(*socket, NL_CB_VALID, NL_CB_CUSTOM, handler, netlink);
	return nl_connect(*socket, NETLINK_ROUTE);
}

int netlink_new(struct netlink **result, struct loop *loop, struct links *links)
{
	struct netlink *netlink = *result = calloc(1, sizeof(*netlink));

	if (!netlink)
		return log_failure(-ENOMEM, "watch the links");
	netlink->loop = loop;
	netlink->links = links;
	netlink->links_stale = true;

	int r = open_socket(&netlink->dumps, on_dumped, netlink);
	if (r >= 0)
		r = open_socket(&netlink->events, on_message, netlink);
	if (r >= 0)
		r = nl_socket_add_memberships(netlink->events, RTNLGRP_LINK, RTNLGRP_IPV4_IFADDR,
					      RTNLGRP_IPV6_IFADDR, RTNLGRP_IPV4_ROUTE,
					      RTNLGRP_IPV6_ROUTE, 0);
	if (r >= 0)
		r = nl_socket_set_nonblocking(netlink->events);
	if (r >= 0)
		r = nl_socket_set_buffer_size(netlink->events, EVENT_BUFFER_SIZE, 0);
	if (r < 0) {
		log_error("Cannot watch the links: %s", nl_geterror(r));
		return -EIO;
	}

	r = sd_event_add_io(loop->event, &netlink->source, nl_socket_get_fd(netlink->events),
			    EPOLLIN, on_readable, netlink);
	if (r >= 0)
		r = sd_event_source_set_priority(netlink->source, PRIORITY_NEWS);
	return r < 0 ? log_failure(r, "watch the links") : 0;
}

void netlink_free(struct netlink *netlink)
{
	if (!netlink)
		return;
	sd_event_source_disable_unref(netlink->source);
	nl_socket_free(netlink->events);
	nl_socket_free(netlink->dumps);
	free(netlink);
}
