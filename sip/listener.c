/* SPDX-License-Identifier: MIT */
#include "sip/listener.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/inet_diag.h>
#include <linux/netlink.h>
#include <linux/sock_diag.h>
#include <netinet/tcp.h>

#include <systemd/sd-daemon.h>

#include "common/clock.h"
#include "sip/say.h"

#define STORED_NAME "FDNAME=phones"

static int take_stored(const struct endpoint *address)
{
	int count = sd_listen_fds(true), stored = -1;

	for (int fd = SD_LISTEN_FDS_START; fd < SD_LISTEN_FDS_START + count; fd++) {
		if (stored < 0 &&
		    sd_is_socket_sockaddr(fd, SOCK_STREAM, &address->any, address->size, true) > 0)
			stored = fd;
		else
			close(fd);
	}
	if (count > 0 && stored < 0)
		sd_notify(false, "FDSTOREREMOVE=1\n" STORED_NAME);
	return stored;
}

int listener_open(const struct endpoint *address)
{
	int fd = take_stored(address);

	if (fd >= 0)
		return fcntl(fd, F_SETFL, O_NONBLOCK) < 0 ? -errno : fd;
	fd = socket(address->any.sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){ 1 }, sizeof(int)) < 0 ||
	    bind(fd, &address->any, address->size) < 0 || listen(fd, SOMAXCONN) < 0) {
		int error = -errno;

		closep(&fd);
		return error;
	}
	/* During a restart a phone then waits rather than fails, and nobody can take the port. */
	sd_pid_notify_with_fds(0, false, "FDSTORE=1\n" STORED_NAME, &fd, 1);
	return fd;
}

static void describe_end(const struct endpoint *end, __be16 *port, __be32 address[4])
{
	if (end->any.sa_family == AF_INET) {
		*port = end->v4.sin_port;
		address[0] = end->v4.sin_addr.s_addr;
	} else {
		*port = end->v6.sin6_port;
		memcpy(address, &end->v6.sin6_addr, sizeof(end->v6.sin6_addr));
	}
}

/* TCP has no SO_PEERCRED, but on loopback the other end is a socket too: sock_diag(7). */
static int find_owner(int fd, uid_t *owner)
{
	struct {
		struct nlmsghdr header;
		struct inet_diag_req_v2 body;
	} request = { { sizeof(request), SOCK_DIAG_BY_FAMILY, NLM_F_REQUEST, 0, 0 },
		      { .sdiag_protocol = IPPROTO_TCP,
			.id.idiag_cookie = { INET_DIAG_NOCOOKIE, INET_DIAG_NOCOOKIE } } };
	struct {
		struct nlmsghdr header;
		union {
			struct inet_diag_msg socket;
			struct nlmsgerr failure;
		};
	} reply = { 0 };
	struct endpoint ours, theirs;

	if (endpoint_local(&ours, fd) < 0 || endpoint_remote(&theirs, fd) < 0)
		return -ENOTCONN;
	request.body.sdiag_family = (uint8_t)theirs.any.sa_family;
	describe_end(&theirs, &request.body.id.idiag_sport, request.body.id.idiag_src);
	describe_end(&ours, &request.body.id.idiag_dport, request.body.id.idiag_dst);

	AUTO_CLOSE int kernel = socket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC, NETLINK_SOCK_DIAG);
	if (kernel < 0 || send(kernel, &request, sizeof(request), 0) < 0 ||
	    recv(kernel, &reply, sizeof(reply), MSG_DONTWAIT) < 0)
		return -errno;
	if (reply.header.nlmsg_type == NLMSG_ERROR)
		return reply.failure.error ?: -EPROTO;
	/* A closed socket has no inode and shows as root's; a listener on its port is not it. */
	if (reply.socket.idiag_inode == 0 || reply.socket.idiag_state == TCP_LISTEN)
		return -ENOTCONN;
	*owner = reply.socket.idiag_uid;
	return 0;
}

/* Another user must not be able to fill the log. */
static bool may_complain(void)
{
	static uint64_t quiet_until;
	uint64_t now = clock_usec(CLOCK_BOOTTIME);

	if (now < quiet_until)
		return false;
	quiet_until = now + USEC_PER_SEC;
	return true;
}

int listener_accept(int listener)
{
	int fd = accept4(listener, NULL, NULL, SOCK_CLOEXEC);
	uid_t owner = (uid_t)-1;

	if (fd < 0)
		return errno == ECONNABORTED ? -EAGAIN : -errno;

	int r = find_owner(fd, &owner);
	if (r == 0 && owner == geteuid())
		return fd;
	if (r == 0 && may_complain())
		say("Refused a connection from user %u", owner);
	else if (r < 0 && r != -ENOTCONN && may_complain())
		say("Refused a connection whose user is not known: %s", strerror(-r));
	close(fd);
	return -EAGAIN;
}
