/* SPDX-License-Identifier: MIT */
/* Asks rtnetlink for a link and all beneath it. /sys may show another network namespace. */
#include "hooks/stay-query.h"

#include <errno.h>
#include <linux/rtnetlink.h>
#include <sys/socket.h>

struct survey {
	int fd;
	struct link_node **links;
	size_t count;
};

static void survey_clear(struct survey *survey)
{
	for (size_t i = 0; i < survey->count; i++)
		free(survey->links[i]);
	free(survey->links);
	closep(&survey->fd);
}

static struct link_node *find_link(const struct survey *survey, int ifindex)
{
	for (size_t i = 0; i < survey->count; i++)
		if (survey->links[i]->facts.ifindex == ifindex)
			return survey->links[i];
	return NULL;
}

static int add_link(struct survey *survey, const struct nlmsghdr *message)
{
	AUTO_FREE struct link_node *link = calloc(1, sizeof(*link));

	if (!link || !GROW(survey->links, survey->count))
		return -ENOMEM;
	if (!link_facts_read(message, &link->facts))
		return -EPROTO;
	if (!find_link(survey, link->facts.ifindex))
		survey->links[survey->count++] = TAKE(link);
	return 0;
}

/* The kernel answers inside send() and recv(), so there is never anything to wait for. */
static int receive_links(struct survey *survey)
{
	_Alignas(struct nlmsghdr) char reply[32768];

	for (;;) {
		ssize_t size = recv(survey->fd, reply, sizeof(reply), MSG_DONTWAIT);
		if (size < 0)
			return -errno;

		for (size_t at = 0; at < (size_t)size;) {
			const struct nlmsghdr *message = (const void *)(reply + at);
			size_t left = (size_t)size - at;

			if (left < NLMSG_LENGTH(sizeof(int)) || message->nlmsg_len > left)
				return -EPROTO;
			if (message->nlmsg_type == NLMSG_ERROR || message->nlmsg_type == NLMSG_DONE)
				return *(const int *)NLMSG_DATA(message);

			int r = add_link(survey, message);
			if (r < 0 || !(message->nlmsg_flags & NLM_F_MULTI))
				return r;
			at += NLMSG_ALIGN(message->nlmsg_len);
		}
	}
}

/* Adds the link with this index, or else those that have this attribute. */
static int fetch(struct survey *survey, int ifindex, uint16_t type, const void *value, size_t size)
{
	struct {
		struct nlmsghdr header;
		struct ifinfomsg link;
		struct rtattr attribute;
		char value[IF_NAMESIZE];
	} request = { .link.ifi_index = ifindex,
		      .attribute = { (uint16_t)RTA_LENGTH(size), type } };
	uint32_t length = (uint32_t)(NLMSG_SPACE(sizeof(request.link)) + RTA_SPACE(size));
	uint16_t flags = type == IFLA_MASTER ? NLM_F_REQUEST | NLM_F_DUMP : NLM_F_REQUEST;

	request.header = (struct nlmsghdr){ length, RTM_GETLINK, flags, 1, 0 };
	memcpy(request.value, value, size);

	int r = send(survey->fd, &request, length, 0) < 0 ? -errno : receive_links(survey);
	return r == -ENODEV ? 0 : r;
}

static int fetch_beneath(struct survey *survey, const struct link_facts *link)
{
	int r = 0;

	if (link->lower != 0 && !find_link(survey, link->lower))
		r = fetch(survey, link->lower, IFLA_UNSPEC, "", 0);
	if (r == 0 && !ONE_OF(link->kind, "", "veth", "tun")) /* which have no ports */
		r = fetch(survey, 0, IFLA_MASTER, &link->ifindex, sizeof(link->ifindex));
	return r;
}

int stay_query(const char *interface, struct stay_stamp *stay)
{
	__attribute__((cleanup(survey_clear))) struct survey survey = {
		.fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE),
	};
	AUTO_CLOSE int sleep_counter = sleep_counter_open();

	*stay = (struct stay_stamp){ .sleep = sleep_so_far(sleep_counter) };
	int r = survey.fd < 0 ? -errno
			      : fetch(&survey, 0, IFLA_IFNAME, interface, strlen(interface) + 1);
	for (size_t i = 0; r == 0 && i < survey.count; i++)
		r = fetch_beneath(&survey, &survey.links[i]->facts);
	if (r < 0 || survey.count == 0)
		return r;

	for (size_t i = 0; i < survey.count; i++) {
		struct link_node *link = survey.links[i];
		struct link_node *master = find_link(&survey, link->facts.master);

		link->lower = find_link(&survey, link->facts.lower);
		if (master)
			LIST_INSERT_HEAD(&master->ports, link, among_ports);
	}
	*stay = stay_stamp_of(survey.links[0], stay->sleep);
	return 0;
}
