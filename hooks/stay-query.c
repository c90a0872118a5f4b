/* SPDX-License-Identifier: MIT */
/* Asks rtnetlink. /sys may show another network namespace, and libnl is slow to load. */
#include "hooks/stay-query.h"

#include <errno.h>
#include <linux/rtnetlink.h>
#include <sys/socket.h>

#include "common/clock.h"
#include "common/stay.h"

union datagram {
	struct nlmsghdr header;
	char room[32768];
};

struct link_facts {
	int ifindex, master, lower;
	uint32_t carrier_changes;
	uint64_t port_stamp;
};

/* Returns NULL unless the attribute is there, with at least least_size bytes. */
static const struct rtattr *find_attribute(const void *list, size_t size, unsigned type,
					   size_t least_size)
{
	for (size_t at = 0; at + sizeof(struct rtattr) <= size;) {
		const struct rtattr *attribute = (const void *)((const char *)list + at);

		if (attribute->rta_len < sizeof(*attribute) || attribute->rta_len > size - at)
			return NULL;
		if ((attribute->rta_type & NLA_TYPE_MASK) == type)
			return RTA_PAYLOAD(attribute) >= least_size ? attribute : NULL;
		at += RTA_ALIGN(attribute->rta_len);
	}
	return NULL;
}

static uint32_t find_number(const void *list, size_t size, unsigned type)
{
	const struct rtattr *attribute = find_attribute(list, size, type, sizeof(uint32_t));

	return attribute ? *(const uint32_t *)RTA_DATA(attribute) : 0;
}

static const char *find_kind(const void *list, size_t size)
{
	const struct rtattr *info = find_attribute(list, size, IFLA_LINKINFO, 0);
	const struct rtattr *kind =
		info ? find_attribute(RTA_DATA(info), RTA_PAYLOAD(info), IFLA_INFO_KIND, 1) : NULL;

	return kind && memchr(RTA_DATA(kind), '\0', RTA_PAYLOAD(kind)) ? RTA_DATA(kind) : NULL;
}

/* Returns 1 for a link, and 0 at the end of a dump. */
static int read_link(const struct nlmsghdr *message, size_t available, struct link_facts *facts)
{
	const struct ifinfomsg *link = NLMSG_DATA(message);

	if (available < NLMSG_LENGTH(sizeof(int)) || message->nlmsg_len > available)
		return -EPROTO;
	if (message->nlmsg_type == NLMSG_ERROR || message->nlmsg_type == NLMSG_DONE)
		return *(const int *)NLMSG_DATA(message);
	if (message->nlmsg_len < NLMSG_SPACE(sizeof(*link)))
		return -EPROTO;

	const void *list = IFLA_RTA(link);
	size_t size = IFLA_PAYLOAD(message);
	bool lower_is_foreign = find_attribute(list, size, IFLA_LINK_NETNSID, 0);

	facts->ifindex = link->ifi_index;
	facts->master = (int)find_number(list, size, IFLA_MASTER);
	facts->lower = lower_is_foreign ? 0 : (int)find_number(list, size, IFLA_LINK);
	facts->carrier_changes = find_number(list, size, IFLA_CARRIER_CHANGES);
	facts->port_stamp = port_stamp(link->ifi_type, find_kind(list, size), facts->ifindex,
				       facts->carrier_changes);
	return 1;
}

static int ask_for_links(int fd, uint16_t flags, uint16_t type, const void *value, uint16_t size)
{
	struct {
		struct nlmsghdr header;
		struct ifinfomsg link;
		struct rtattr attribute;
		char value[IF_NAMESIZE];
	} request = { .attribute = { (uint16_t)RTA_LENGTH(size), type } };
	uint32_t length = (uint32_t)(NLMSG_SPACE(sizeof(request.link)) + RTA_SPACE(size));

	request.header = (struct nlmsghdr){ length, RTM_GETLINK, NLM_F_REQUEST | flags, 1, 0 };
	memcpy(request.value, value, size);
	return send(fd, &request, length, 0) < 0 ? -errno : 0;
}

/* The kernel answers inside send() and recv(), so there is never anything to wait for. */
static ssize_t receive(int fd, union datagram *reply)
{
	ssize_t size = recv(fd, reply, sizeof(*reply), MSG_DONTWAIT);

	return size < 0 ? -errno : size;
}

static int add_port_stamps(int fd, int master, uint64_t *sum)
{
	struct link_facts port = { 0 };
	union datagram reply;

	int r = ask_for_links(fd, NLM_F_DUMP, IFLA_MASTER, &master, sizeof(master));
	if (r < 0)
		return r;

	for (;;) {
		ssize_t size = receive(fd, &reply);
		if (size < 0)
			return (int)size;

		for (size_t at = 0; at < (size_t)size;) {
			const struct nlmsghdr *message = (const void *)(reply.room + at);

			r = read_link(message, (size_t)size - at, &port);
			if (r <= 0)
				return r;
			if (port.master == master)
				*sum += port.port_stamp;
			at += NLMSG_ALIGN(message->nlmsg_len);
		}
	}
}

int attachment_query(const char *interface, struct attachment *attachment)
{
	struct link_facts link = { 0 };
	char name[IF_NAMESIZE] = "";
	union datagram reply;

	*attachment = (struct attachment){ .asleep = clock_asleep() };
	snprintf(name, sizeof(name), "%s", interface);

	AUTO_CLOSE int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);
	int r = fd < 0 ? -errno : ask_for_links(fd, 0, IFLA_IFNAME, name, sizeof(name));
	if (r < 0)
		return r;

	ssize_t size = receive(fd, &reply);
	r = size < 0 ? (int)size : read_link(&reply.header, (size_t)size, &link);
	if (r <= 0)
		return r == -ENODEV ? 0 : r;

	attachment->ifindex = link.ifindex;
	attachment->carrier_changes = link.carrier_changes;
	r = add_port_stamps(fd, link.ifindex, &attachment->ports);
	return r == 0 && link.lower != 0 ? add_port_stamps(fd, link.lower, &attachment->ports) : r;
}
