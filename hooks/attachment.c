/* SPDX-License-Identifier: MIT */
/* One RTM_GETLINK. /sys may show another network namespace, and libnl is slow to load. */
#include "hooks/attachment.h"

#include <errno.h>
#include <linux/rtnetlink.h>
#include <sys/socket.h>

#include "common/clock.h"

static int read_reply(const struct nlmsghdr *reply, size_t size, struct attachment *attachment)
{
	if (size < NLMSG_LENGTH(sizeof(struct ifinfomsg)) || reply->nlmsg_len > size)
		return -EPROTO;
	if (reply->nlmsg_type == NLMSG_ERROR) {
		int error = ((const struct nlmsgerr *)NLMSG_DATA(reply))->error;

		return error == -ENODEV ? 0 : error;
	}

	const struct ifinfomsg *link = NLMSG_DATA(reply);
	attachment->ifindex = link->ifi_index;
	for (size_t at = NLMSG_SPACE(sizeof(*link)); at + RTA_LENGTH(4) <= reply->nlmsg_len;) {
		const struct rtattr *attribute = (const void *)((const char *)reply + at);

		if (attribute->rta_len < sizeof(*attribute))
			return -EPROTO;
		if (attribute->rta_type == IFLA_CARRIER_CHANGES)
			memcpy(&attachment->carrier_changes, RTA_DATA(attribute), 4);
		at += RTA_ALIGN(attribute->rta_len);
	}
	return 0;
}

int attachment_query(const char *interface, struct attachment *attachment)
{
	struct {
		struct nlmsghdr header;
		struct ifinfomsg link;
		struct rtattr attribute;
		char name[IF_NAMESIZE];
	} request = {
		.header = { sizeof(request), RTM_GETLINK, NLM_F_REQUEST, 1, 0 },
		.attribute = { RTA_LENGTH(IF_NAMESIZE), IFLA_IFNAME },
	};
	union {
		struct nlmsghdr header;
		char room[32768];
	} reply;

	*attachment = (struct attachment){ .asleep = clock_asleep() };
	snprintf(request.name, sizeof(request.name), "%s", interface);

	/* The kernel answers inside send(), so there is never anything to wait for. */
	AUTO_CLOSE int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);
	if (fd < 0 || send(fd, &request, sizeof(request), 0) < 0)
		return -errno;
	ssize_t size = recv(fd, &reply, sizeof(reply), MSG_DONTWAIT);
	return size < 0 ? -errno : read_reply(&reply.header, (size_t)size, attachment);
}
