/* SPDX-License-Identifier: MIT */
#include "daemon/host/access-points.h"

#include <errno.h>
#include <linux/nl80211.h>

#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>

#include "common/log.h"
#include "daemon/host/netlink.h"
#include "daemon/host/sockets.h"

static void add_address(struct access_point *point, const struct nlattr *address)
{
	if (!address || nla_len(address) != ETH_ALEN || point->count == MAX_ACCESS_POINT_ADDRESSES)
		return;
	for (size_t i = 0; i < point->count; i++)
		if (memcmp(point->addresses[i], nla_data(address), ETH_ALEN) == 0)
			return;
	memcpy(point->addresses[point->count++], nla_data(address), ETH_ALEN);
}

static const struct nlattr *find_in(const struct nlattr *nest, int type)
{
	return nest ? nla_find(nla_data(nest), nla_len(nest), type) : NULL;
}

/* With Wi-Fi 7, events name the access point as a whole, and scan results each of its bands. */
static void read_association(struct link *link, struct nlmsghdr *header)
{
	const struct nlattr *bands = nlmsg_find_attr(header, GENL_HDRLEN, NL80211_ATTR_MLO_LINKS);
	struct access_point point = { .count = 0 };
	struct nlattr *band;
	int left;

	add_address(&point, nlmsg_find_attr(header, GENL_HDRLEN, NL80211_ATTR_MAC));
	if (bands) {
		nla_for_each_nested(band, bands, left)
			add_address(&point, find_in(band, NL80211_ATTR_BSSID));
	}
	link_set_access_point(link, &point);
}

static void read_scan_result(struct access_point *point, const struct nlattr *result)
{
	const struct nlattr *status = find_in(result, NL80211_BSS_STATUS);

	if (!status || nla_get_u32(status) != NL80211_BSS_STATUS_ASSOCIATED)
		return;
	add_address(point, find_in(result, NL80211_BSS_MLD_ADDR));
	add_address(point, find_in(result, NL80211_BSS_BSSID));
}

static int on_message(struct nl_msg *message, void *userdata)
{
	struct access_points *points = userdata;
	struct nlmsghdr *header = nlmsg_hdr(message);

	if (nlmsg_get_src(message)->nl_pid != 0 || !genlmsg_valid_hdr(header, 0))
		return NL_SKIP;

	const struct nlattr *index = nlmsg_find_attr(header, GENL_HDRLEN, NL80211_ATTR_IFINDEX);
	const struct nlattr *status =
		nlmsg_find_attr(header, GENL_HDRLEN, NL80211_ATTR_STATUS_CODE);
	struct link *link = index ? link_find(points->links, (int)nla_get_u32(index)) : NULL;
	if (!link)
		return NL_OK;

	switch (genlmsg_hdr(header)->cmd) {
	case NL80211_CMD_CONNECT:
	case NL80211_CMD_ROAM:
		if (status && nla_get_u16(status) != 0)
			return NL_OK; /* refused */
		read_association(link, header);
		break;
	case NL80211_CMD_DISCONNECT:
		link_set_access_point(link, &(struct access_point){ .count = 0 });
		break;
	case NL80211_CMD_NEW_SCAN_RESULTS:
		read_scan_result(&points->found,
				 nlmsg_find_attr(header, GENL_HDRLEN, NL80211_ATTR_BSS));
		break;
	default:
		return NL_OK;
	}
	loop_changed(points->loop);
	return NL_OK;
}

static void forget_all(struct access_points *points)
{
	FOR_EACH_ROW (struct link, link, &points->links->table) {
		link->access_point_known = false;
		link_touch(link);
	}
}

static int on_readable(UNUSED sd_event_source *source, int fd, UNUSED uint32_t events,
		       void *userdata)
{
	struct access_points *points = userdata;

	int r = nl_recvmsgs_default(points->events);
	if (r >= 0 || r == -NLE_AGAIN)
		return 0;

	/* Events were lost, so every radio is looked up again. */
	socket_drain(fd);
	forget_all(points);
	loop_changed(points->loop);
	return 0;
}

/* The cached scan results say which access point is joined. Nothing goes on the air. */
static int look_up(struct access_points *points, struct link *link)
{
	struct nl_msg *request = nlmsg_alloc();
	int r = -NLE_NOMEM;

	points->found.count = 0;
	if (request &&
	    genlmsg_put(request, NL_AUTO_PORT, NL_AUTO_SEQ, points->family, 0, NLM_F_DUMP,
			NL80211_CMD_GET_SCAN, 0) &&
	    nla_put_u32(request, NL80211_ATTR_IFINDEX, (uint32_t)link->row.ifindex) == 0)
		r = nl_send_auto(points->dumps, request);
	nlmsg_free(request);
	if (r >= 0)
		r = nl_recvmsgs_default(points->dumps);
	socket_drain(nl_socket_get_fd(points->dumps));
	link_set_access_point(link, &points->found);
	return r;
}

static int open_sockets(struct access_points *points)
{
	points->events = nl_socket_alloc();
	points->dumps = nl_socket_alloc();

	int r = points->events && points->dumps ? genl_connect(points->dumps) : -NLE_NOMEM;
	if (r >= 0)
		r = points->family = genl_ctrl_resolve(points->dumps, NL80211_GENL_NAME);
	if (r < 0)
		return r;

	int group = genl_ctrl_resolve_grp(points->dumps, NL80211_GENL_NAME,
					  NL80211_MULTICAST_GROUP_MLME);
	r = group < 0 ? group : genl_connect(points->events);
	if (r >= 0)
		r = nl_socket_add_membership(points->events, group);
	if (r >= 0)
		r = nl_socket_set_nonblocking(points->events);
	if (r < 0)
		return r;

	netlink_deliver(points->dumps, on_message, points);
	netlink_deliver(points->events, on_message, points);
	r = sd_event_add_io(points->loop->event, &points->source, nl_socket_get_fd(points->events),
			    EPOLLIN, on_readable, points);
	if (r >= 0)
		r = sd_event_source_set_priority(points->source, PRIORITY_NEWS);
	return r < 0 ? -nl_syserr2nlerr(r) : 0;
}

void access_points_update(struct access_points *points)
{
	struct link *link;
	int r = 0;

	if (loop_retry_is_due(points->loop, &points->retry))
		forget_all(points);
	/* Without a radio we do not so much as name nl80211: the kernel would load its module. */
	LIST_FOREACH (link, &points->links->changed, among_changed) {
		if (!link->radio || link->access_point_known)
			continue;
		link->access_point_known = true;
		if (!points->source)
			r = open_sockets(points);
		if (r < 0)
			break;
		if (look_up(points, link) < 0)
			log_debug("%s: cannot tell the access point", link->name);
	}
	if (r >= 0)
		return;

	if (!points->complained)
		log_warning("Cannot follow access points: %s", nl_geterror(r));
	points->complained = true;
	points->retry = loop_retry_later(points->loop, r == -NLE_OBJ_NOTFOUND ? -ENOENT : -EAGAIN);
	access_points_clear(points);
}

void access_points_clear(struct access_points *points)
{
	points->source = sd_event_source_disable_unref(points->source);
	nl_socket_free(TAKE(points->events));
	nl_socket_free(TAKE(points->dumps));
}
