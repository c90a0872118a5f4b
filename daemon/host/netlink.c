/* SPDX-License-Identifier: MIT */
#include "daemon/host/netlink.h"

#include <errno.h>
#include <linux/nexthop.h>

#include <netlink/msg.h>
#include <netlink/route/addr.h>
#include <netlink/route/route.h>
#include <netlink/route/rtnl.h>

#include "common/clock.h"
#include "common/log.h"
#include "daemon/host/mirror.h"
#include "daemon/host/sockets.h"

#define EVENT_BUFFER_SIZE 1048576
#define RETRY_DELAY (100 * USEC_PER_MSEC)

struct netlink {
	struct loop *loop;
	struct routes *routes;
	struct nl_sock *events, *dumps;
	sd_event_source *source;
	bool stale;
};

static void on_link(struct netlink *netlink, const struct nlmsghdr *message)
{
	struct link_facts facts;

	if (!link_facts_read(message, &facts))
		return;
	if (message->nlmsg_type == RTM_DELLINK)
		mirror_link_removal(netlink->routes, facts.ifindex);
	else if (mirror_link(netlink->routes, &facts) < 0)
		netlink->stale = true;
}

static union ip_address read_ip(const struct nl_addr *address)
{
	union ip_address ip = { 0 };

	if (address && nl_addr_get_len(address) <= sizeof(ip))
		memcpy(ip.bytes, nl_addr_get_binary_addr(address), nl_addr_get_len(address));
	return ip;
}

static void on_address(struct nl_object *parsed, void *userdata)
{
	struct netlink *netlink = userdata;
	struct rtnl_addr *object = (struct rtnl_addr *)parsed;
	int family = rtnl_addr_get_family(object);
	struct address_message message = {
		.ifindex = rtnl_addr_get_ifindex(object),
		.family = family == AF_INET ? IPV4 : IPV6,
		.ip = read_ip(rtnl_addr_get_local(object)),
		.prefix_length = (unsigned)rtnl_addr_get_prefixlen(object),
		.scope = (unsigned)rtnl_addr_get_scope(object),
		.flags = rtnl_addr_get_flags(object),
		.lifetime = rtnl_addr_get_valid_lifetime(object),
		.created = rtnl_addr_get_create_time(object),
		.updated = rtnl_addr_get_last_update_time(object),
	};

	if (family != AF_INET && family != AF_INET6)
		return;
	if (nl_object_get_msgtype(parsed) == RTM_DELADDR)
		mirror_address_removal(netlink->routes, &message);
	else if (mirror_address(netlink->routes, &message) < 0)
		netlink->stale = true;
}

struct route_message {
	struct netlink *netlink;
	bool replaces;
	uint32_t nexthop;
};

static void on_default_route(struct nl_object *parsed, void *userdata)
{
	const struct route_message *message = userdata;
	struct routes *routes = message->netlink->routes;
	struct rtnl_route *object = (struct rtnl_route *)parsed;
	int paths =
		rtnl_route_get_type(object) == RTN_UNICAST ? rtnl_route_get_nnexthops(object) : 0;
	struct route route = {
		.family = rtnl_route_get_family(object) == AF_INET ? IPV4 : IPV6,
		.table = rtnl_route_get_table(object),
		.metric = rtnl_route_get_priority(object),
		.source = read_ip(rtnl_route_get_pref_src(object)),
		.nexthop = message->nexthop,
		.multipath = paths > 1,
	};

	if (message->replaces)
		routes_replace(routes, &route);
	for (int i = 0; i < paths; i++) {
		struct rtnl_nexthop *path = rtnl_route_nexthop_n(object, i);

		route.ifindex = rtnl_route_nh_get_ifindex(path);
		route.gateway = read_ip(rtnl_route_nh_get_gateway(path));
		if (nl_object_get_msgtype(parsed) == RTM_DELROUTE)
			routes_delete(routes, &route);
		else if (routes_add(routes, &route) < 0)
			message->netlink->stale = true;
	}
}

/* Judged from the header, so that a router's full table is passed over cheaply. */
static bool is_default_route(const struct nlmsghdr *header)
{
	const struct rtmsg *route = nlmsg_data(header);

	return nlmsg_valid_hdr(header, sizeof(*route)) && route->rtm_dst_len == 0 &&
	       (route->rtm_family == AF_INET || route->rtm_family == AF_INET6);
}

static uint32_t number_in(struct nlmsghdr *header, size_t fixed_size, int type)
{
	const struct nlattr *attribute = nlmsg_find_attr(header, (int)fixed_size, type);

	return attribute && nla_len(attribute) == sizeof(uint32_t) ? nla_get_u32(attribute) : 0;
}

static union ip_address ip_in(struct nlmsghdr *header, size_t fixed_size, int type)
{
	const struct nlattr *attribute = nlmsg_find_attr(header, (int)fixed_size, type);
	union ip_address ip = { 0 };

	nla_memcpy(ip.bytes, attribute, sizeof(ip.bytes));
	return ip;
}

static void on_other_route(struct netlink *netlink, struct nlmsghdr *header)
{
	const struct rtmsg *route = nlmsg_data(header);
	const size_t size = sizeof(*route);

	if (nlmsg_valid_hdr(header, (int)size) && route->rtm_table == RT_TABLE_MAIN &&
	    ((route->rtm_family == AF_INET && route->rtm_dst_len == 32) ||
	     (route->rtm_family == AF_INET6 && route->rtm_dst_len == 128)))
		routes_see_next_hop(netlink->routes, route->rtm_family == AF_INET ? IPV4 : IPV6,
				    (int)number_in(header, size, RTA_OIF),
				    ip_in(header, size, RTA_GATEWAY));
}

static void on_nexthop_removal(struct netlink *netlink, struct nlmsghdr *header)
{
	const size_t size = sizeof(struct nhmsg);

	if (nlmsg_valid_hdr(header, (int)size) && number_in(header, size, NHA_ID) != 0)
		routes_lose_nexthop(netlink->routes, number_in(header, size, NHA_ID),
				    (int)number_in(header, size, NHA_OIF),
				    ip_in(header, size, NHA_GATEWAY));
}

/* So that the churn of such a table does not even wake us. */
static int drop_other_routes(int fd)
{
	struct sock_filter code[] = {
		BPF_STMT(BPF_LD | BPF_H | BPF_ABS, offsetof(struct nlmsghdr, nlmsg_type)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, htons(RTM_NEWROUTE), 1, 0),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, htons(RTM_DELROUTE), 0, 2),
		BPF_STMT(BPF_LD | BPF_B | BPF_ABS,
			 NLMSG_LENGTH(offsetof(struct rtmsg, rtm_dst_len))),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, 0, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
		BPF_STMT(BPF_RET | BPF_K, 0),
	};

	return socket_filter(fd, code, COUNT_OF(code)) < 0 ? -NLE_FAILURE : 0;
}

static int on_message(struct nl_msg *message, void *userdata)
{
	struct netlink *netlink = userdata;
	struct nlmsghdr *header = nlmsg_hdr(message);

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
		if (!is_default_route(header)) {
			on_other_route(netlink, header);
			return NL_OK;
		}
		nl_msg_parse(message, on_default_route,
			     &(struct route_message){
				     netlink, header->nlmsg_flags & NLM_F_REPLACE,
				     number_in(header, sizeof(struct rtmsg), RTA_NH_ID) });
		break;
	case RTM_DELNEXTHOP:
		on_nexthop_removal(netlink, header);
		break;
	default:
		return NL_OK;
	}
	loop_changed(netlink->loop);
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
	socket_drain(fd);
	netlink->stale = true;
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

static int dump_all(struct netlink *netlink)
{
	mirror_begin_dump(netlink->routes);
	if (dump(netlink, RTM_GETLINK) < 0 || dump(netlink, RTM_GETADDR) < 0)
		return -EAGAIN;
	mirror_end_dump(netlink->routes);
	return dump(netlink, RTM_GETROUTE);
}

uint64_t netlink_update(struct netlink *netlink)
{
	if (netlink->stale) {
		netlink->stale = false;
		if (dump_all(netlink) < 0)
			netlink->stale = true;
	}
	return netlink->stale ? clock_usec(CLOCK_BOOTTIME) + RETRY_DELAY : NEVER;
}

void netlink_deliver(struct nl_sock *socket, int (*handler)(struct nl_msg *, void *),
		     void *userdata)
{
	nl_socket_disable_seq_check(socket);
	nl_socket_disable_auto_ack(socket);
	nl_socket_enable_msg_peek(socket);
	nl_socket_modify_cb(socket, NL_CB_VALID, NL_CB_CUSTOM, handler, userdata);
}

static int open_socket(struct nl_sock **socket, struct netlink *netlink)
{
	*socket = nl_socket_alloc();
	if (!*socket)
		return -NLE_NOMEM;
	netlink_deliver(*socket, on_message, netlink);
	return nl_connect(*socket, NETLINK_ROUTE);
}

int netlink_new(struct netlink **result, struct loop *loop, struct routes *routes)
{
	struct netlink *netlink = *result = calloc(1, sizeof(*netlink));

	if (!netlink)
		return log_failure(-ENOMEM, "watch the links");
	netlink->loop = loop;
	netlink->routes = routes;
	netlink->stale = true;

	int r = open_socket(&netlink->dumps, netlink);
	if (r >= 0)
		r = open_socket(&netlink->events, netlink);
	if (r >= 0)
		r = drop_other_routes(nl_socket_get_fd(netlink->events));
	if (r >= 0)
		r = nl_socket_add_memberships(netlink->events, RTNLGRP_LINK, RTNLGRP_IPV4_IFADDR,
					      RTNLGRP_IPV6_IFADDR, RTNLGRP_IPV4_ROUTE,
					      RTNLGRP_IPV6_ROUTE, 0);
	if (r >= 0) /* a kernel before 5.3 has none */
		nl_socket_add_membership(netlink->events, RTNLGRP_NEXTHOP);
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
