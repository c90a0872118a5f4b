/* SPDX-License-Identifier: MIT */
#include "cli/doctor/site-keys.h"

#include <net/if.h>
#include <poll.h>

#include <netlink/route/addr.h>
#include <netlink/route/neighbour.h>
#include <netlink/route/route.h>

#include "site/subnet.h"

#define DISCARD_PORT 9
#define GATEWAY_TRIES 10
#define GATEWAY_PAUSE_MS 20

DEFINE_AUTO(struct nl_sock *, nl_socket_free);
DEFINE_AUTO(struct nl_cache *, nl_cache_free);
DEFINE_AUTO(struct nl_addr *, nl_addr_put);
DEFINE_AUTO(struct rtnl_neigh *, rtnl_neigh_put);

/* Of the link's first global address, IPv4 before IPv6. */
static bool find_subnet(struct nl_sock *kernel, int ifindex, struct subnet *subnet)
{
	AUTO(nl_cache_free) struct nl_cache *addresses = NULL;

	if (rtnl_addr_alloc_cache(kernel, &addresses) < 0)
		return false;
	for (struct nl_object *at = nl_cache_get_first(addresses); at; at = nl_cache_get_next(at)) {
		struct rtnl_addr *address = (struct rtnl_addr *)at;
		struct nl_addr *local = rtnl_addr_get_local(address);
		unsigned length = (unsigned)rtnl_addr_get_prefixlen(address);

		if (rtnl_addr_get_ifindex(address) != ifindex || !local ||
		    nl_addr_get_len(local) > sizeof(subnet->address) ||
		    rtnl_addr_get_scope(address) >= RT_SCOPE_LINK)
			continue;

		struct subnet own = { .v6 = rtnl_addr_get_family(address) == AF_INET6 };
		memcpy(own.address, nl_addr_get_binary_addr(local), nl_addr_get_len(local));
		*subnet = subnet_around(&own, own.v6 && length > 64 ? 64 : length);
		return true;
	}
	return false;
}

static struct nl_addr *find_gateway(struct nl_sock *kernel, int ifindex, int family)
{
	AUTO(nl_cache_free) struct nl_cache *routes = NULL;

	if (rtnl_route_alloc_cache(kernel, family, 0, &routes) < 0)
		return NULL;
	for (struct nl_object *at = nl_cache_get_first(routes); at; at = nl_cache_get_next(at)) {
		struct rtnl_route *route = (struct rtnl_route *)at;
		struct rtnl_nexthop *path = rtnl_route_nexthop_n(route, 0);

		if (path && nl_addr_get_prefixlen(rtnl_route_get_dst(route)) == 0 &&
		    rtnl_route_nh_get_ifindex(path) == ifindex && rtnl_route_nh_get_gateway(path))
			return nl_addr_get(rtnl_route_nh_get_gateway(path));
	}
	return NULL;
}

/* An empty datagram has the kernel look the gateway up. */
static void nudge(struct nl_addr *gateway, int ifindex)
{
	struct sockaddr_in6 to = { 0 }; /* the port is in the same place in both families */
	socklen_t size = sizeof(to);
	AUTO_CLOSE int fd = socket(nl_addr_get_family(gateway), SOCK_DGRAM | SOCK_CLOEXEC, 0);

	if (fd < 0 || nl_addr_fill_sockaddr(gateway, (struct sockaddr *)&to, &size) < 0)
		return;
	to.sin6_port = htons(DISCARD_PORT);
	to.sin6_scope_id = (uint32_t)ifindex;
	setsockopt(fd, SOL_SOCKET, SO_BINDTOIFINDEX, &ifindex, sizeof(ifindex));
	sendto(fd, "", 0, MSG_DONTWAIT, (struct sockaddr *)&to, size);
}

static bool find_mac(struct nl_sock *kernel, int ifindex, struct nl_addr *ip,
		     char mac[MAC_TEXT_SIZE])
{
	AUTO(nl_cache_free) struct nl_cache *neighbours = NULL;

	if (rtnl_neigh_alloc_cache(kernel, &neighbours) < 0)
		return false;

	AUTO(rtnl_neigh_put) struct rtnl_neigh *neighbour = rtnl_neigh_get(neighbours, ifindex, ip);
	struct nl_addr *address = neighbour ? rtnl_neigh_get_lladdr(neighbour) : NULL;
	if (!address || nl_addr_get_len(address) != 6)
		return false;
	format_mac(mac, nl_addr_get_binary_addr(address));
	return true;
}

static void add_network(json_object *keys, int ifindex)
{
	AUTO(nl_socket_free) struct nl_sock *kernel = must(nl_socket_alloc());
	char text[SUBNET_TEXT_SIZE], mac[MAC_TEXT_SIZE];
	struct subnet subnet;

	if (nl_connect(kernel, NETLINK_ROUTE) < 0 || !find_subnet(kernel, ifindex, &subnet))
		return;
	view_add_string(keys, "subnet", subnet_format(&subnet, text));

	AUTO(nl_addr_put)
	struct nl_addr *gateway = find_gateway(kernel, ifindex, subnet.v6 ? AF_INET6 : AF_INET);
	for (int i = 0; gateway && i < GATEWAY_TRIES; i++) {
		if (find_mac(kernel, ifindex, gateway, mac)) {
			view_add_string(keys, "gateway-mac", mac);
			return;
		}
		if (i == 0)
			nudge(gateway, ifindex);
		poll(NULL, 0, GATEWAY_PAUSE_MS);
	}
}

json_object *site_keys_of(const json_object *entry)
{
	static const char *const columns[][2] = { { "switch_id", "switch" },
						  { "switch_port", "port" },
						  { "access_point", "bssid" } };
	AUTO(json_object_put) json_object *keys = must(json_object_new_object());

	for (size_t i = 0; i < COUNT_OF(columns); i++)
		if (view_get(entry, columns[i][0]))
			view_add_string(keys, columns[i][1], view_string(entry, columns[i][0]));
	add_network(keys, (int)if_nametoindex(view_string(entry, "interface")));
	return json_object_object_length(keys) > 0 ? TAKE(keys) : NULL;
}

char *site_keys_line(const json_object *keys, bool names)
{
	AUTO_BYTES struct bytes line = { 0 };
	int r = 0;

	json_object_object_foreach ((json_object *)keys, name, value) {
		const char *cell = names ? name : json_object_get_string(value);
		bool quoted = strpbrk(cell, "\",;"); /* RFC 4180 §2 */

		r |= bytes_append(&line, ",", line.data != NULL) |
		     bytes_append(&line, "\"", quoted);
		for (; *cell; cell++)
			r |= bytes_append(&line, cell, 1) | bytes_append(&line, "\"", *cell == '"');
		r |= bytes_append(&line, "\"", quoted);
	}
	return must(r < 0 ? NULL : TAKE(line.data));
}
