/* SPDX-License-Identifier: MIT */
#include "daemon/publish/nmea-socket.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <systemd/sd-daemon.h>

#include "common/files.h"
#include "common/log.h"
#include "daemon/publish/admit.h"
#include "daemon/publish/nmea.h"

#define STORED_NAME "FDNAME=geoclue"

static bool store(int fd)
{
	return sd_pid_notify_with_fds(0, false, "FDSTORE=1\n" STORED_NAME, &fd, 1) > 0;
}

/* Closing is not enough while systemd has a copy. It drops that when it sees the hang-up. */
static void hang_up(sd_event_source **reader)
{
	if (*reader)
		shutdown(sd_event_source_get_io_fd(*reader), SHUT_RDWR);
	*reader = sd_event_source_disable_unref(*reader);
}

static void tell(struct nmea_socket *feed, sd_event_source **reader)
{
	const struct answer *answer = feed->current->published;
	char sentence[NMEA_SIZE];

	/* A reader that has fallen behind would only catch up on places we have left. */
	nmea_write(sentence, answer ? answer->geo : NULL, clock_usec(CLOCK_REALTIME));
	if (send(sd_event_source_get_io_fd(*reader), sentence, strlen(sentence),
		 MSG_DONTWAIT | MSG_NOSIGNAL) != (ssize_t)strlen(sentence))
		hang_up(reader);
}

static int on_hangup(UNUSED sd_event_source *source, UNUSED int fd, UNUSED uint32_t events,
		     void *reader)
{
	hang_up(reader);
	return 0;
}

static bool may_read(const struct nmea_socket *feed, int fd)
{
	struct ucred peer;
	socklen_t size = sizeof(peer);

	return getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 &&
	       (peer.uid == feed->user || peer.uid == 0);
}

/* Takes fd over. Returns NULL if there is no room for it. */
static sd_event_source **add_reader(struct nmea_socket *feed, int fd)
{
	for (size_t i = 0; i < MAX_NMEA_READERS; i++) {
		sd_event_source **reader = &feed->readers[i];

		if (*reader)
			continue;
		if (loop_listen(feed->loop, reader, fd, on_hangup, reader) < 0)
			return NULL;
		sd_event_source_set_io_events(*reader, 0); /* a hangup is reported regardless */
		return reader;
	}
	shutdown(fd, SHUT_RDWR);
	close(fd);
	return NULL;
}

static int on_connection(UNUSED sd_event_source *source, int listener, UNUSED uint32_t events,
			 void *userdata)
{
	struct nmea_socket *feed = userdata;
	int fd = accept4(listener, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);

	if (fd < 0 || !may_read(feed, fd)) {
		closep(&fd);
		return 0;
	}

	sd_event_source **reader = add_reader(feed, fd);
	if (reader) {
		store(fd);
		tell(feed, reader);
	}
	return 0;
}

void nmea_socket_init(struct nmea_socket *feed, struct loop *loop, const struct current *current)
{
	int end = SD_LISTEN_FDS_START + sd_listen_fds(true);

	*feed = (struct nmea_socket){ .loop = loop, .current = current };
	for (int fd = SD_LISTEN_FDS_START; fd < end; fd++) {
		if (sd_is_socket(fd, AF_UNIX, SOCK_STREAM, false) > 0)
			add_reader(feed, fd);
		else if (!feed->listener && sd_is_socket(fd, AF_UNIX, SOCK_STREAM, true) > 0 &&
			 fcntl(fd, F_SETFL, O_NONBLOCK) == 0)
			feed->stored =
				loop_listen(loop, &feed->listener, fd, on_connection, feed) >= 0;
		else
			close(fd);
	}
}

static int open_listener(struct nmea_socket *feed, const char *path)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };

	if (strlen(path) >= sizeof(address.sun_path))
		return -ENAMETOOLONG;
	stpcpy(address.sun_path, path);

	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	int r = fd < 0 ? -errno : loop_listen(feed->loop, &feed->listener, fd, on_connection, feed);
	if (r < 0)
		return r;

	mode_t mask = umask(0177);
	if (bind(fd, (struct sockaddr *)&address, sizeof(address)) < 0 ||
	    listen(fd, MAX_NMEA_READERS) < 0)
		r = -errno;
	umask(mask);
	if (r < 0)
		return r;
	feed->stored = store(fd);
	return admit_user(path, feed->user, true);
}

void nmea_socket_open(struct nmea_socket *feed, uid_t user)
{
	char path[PATH_MAX];

	feed->user = user;
	for (size_t i = 0; i < MAX_NMEA_READERS; i++)
		if (feed->readers[i] &&
		    !may_read(feed, sd_event_source_get_io_fd(feed->readers[i])))
			hang_up(&feed->readers[i]);

	runtime_path(path, GEOCLUE_SOCKET);
	if (feed->listener && admit_user(path, user, true) >= 0)
		return;

	nmea_socket_close(feed);
	int r = open_listener(feed, path);
	if (r < 0) {
		log_warning("Cannot feed GeoClue through %s: %s", path, strerror(-r));
		nmea_socket_close(feed);
	}
}

void nmea_socket_close(struct nmea_socket *feed)
{
	char path[PATH_MAX];

	if (feed->stored)
		sd_notify(false, "FDSTOREREMOVE=1\n" STORED_NAME);
	feed->stored = false;
	unlink(runtime_path(path, GEOCLUE_SOCKET));
	feed->listener = sd_event_source_disable_unref(feed->listener);
	for (size_t i = 0; i < MAX_NMEA_READERS; i++)
		hang_up(&feed->readers[i]);
}

void nmea_socket_leave(struct nmea_socket *feed)
{
	if (feed->listener && !feed->stored)
		nmea_socket_close(feed);
	feed->listener = sd_event_source_disable_unref(feed->listener);
	for (size_t i = 0; i < MAX_NMEA_READERS; i++)
		feed->readers[i] = sd_event_source_disable_unref(feed->readers[i]);
}

void nmea_socket_tell(struct nmea_socket *feed)
{
	for (size_t i = 0; i < MAX_NMEA_READERS; i++)
		if (feed->readers[i])
			tell(feed, &feed->readers[i]);
}
