/* SPDX-License-Identifier: MIT */
#include "daemon/publish/geoclue.h"

#include <endian.h>
#include <errno.h>
#include <pwd.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/xattr.h>

#include <linux/posix_acl.h>
#include <linux/posix_acl_xattr.h>

#include "common/files.h"
#include "common/log.h"
#include "daemon/publish/nmea.h"

#define MAX_READERS 4

struct geoclue {
	struct loop *loop;
	const struct current *current;
	uid_t user;
	sd_event_source *listener, *readers[MAX_READERS];
};

static void tell(struct geoclue *geoclue, sd_event_source **reader)
{
	const struct answer *answer = geoclue->current->published;
	char sentence[NMEA_SIZE];

	/* A reader that has fallen behind would only catch up on places we have left. */
	nmea_write(sentence, answer ? answer->geo : NULL, clock_usec(CLOCK_REALTIME));
	if (send(sd_event_source_get_io_fd(*reader), sentence, strlen(sentence),
		 MSG_DONTWAIT | MSG_NOSIGNAL) != (ssize_t)strlen(sentence))
		*reader = sd_event_source_disable_unref(*reader);
}

static int on_hangup(UNUSED sd_event_source *source, UNUSED int fd, UNUSED uint32_t events,
		     void *userdata)
{
	sd_event_source **reader = userdata;

	*reader = sd_event_source_disable_unref(*reader);
	return 0;
}

static int on_connection(UNUSED sd_event_source *source, int listener, UNUSED uint32_t events,
			 void *userdata)
{
	struct geoclue *geoclue = userdata;
	sd_event_source **reader = geoclue->readers;
	struct ucred peer;
	socklen_t size = sizeof(peer);

	int fd = accept4(listener, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
	if (fd < 0)
		return 0;

	while (reader < geoclue->readers + MAX_READERS && *reader)
		reader++;
	if (reader == geoclue->readers + MAX_READERS ||
	    getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) < 0 ||
	    (peer.uid != geoclue->user && peer.uid != 0)) {
		close(fd);
		return 0;
	}

	if (loop_listen(geoclue->loop, reader, fd, on_hangup, reader) >= 0) {
		sd_event_source_set_io_events(*reader, 0); /* a hangup is reported regardless */
		tell(geoclue, reader);
	}
	return 0;
}

/* Without CAP_CHOWN we cannot give the socket away, but its owner may name a second user. */
static int admit_user(const char *path, uid_t user)
{
	const __le16 read_write = htole16(ACL_READ | ACL_WRITE);
	const __le32 nobody = htole32((uint32_t)ACL_UNDEFINED_ID);
	const struct {
		struct posix_acl_xattr_header header;
		struct posix_acl_xattr_entry entries[5];
	} acl = {
		{ htole32(POSIX_ACL_XATTR_VERSION) },
		{
			{ htole16(ACL_USER_OBJ), read_write, nobody },
			{ htole16(ACL_USER), read_write, htole32(user) },
			{ htole16(ACL_GROUP_OBJ), 0, nobody },
			{ htole16(ACL_MASK), read_write, nobody },
			{ htole16(ACL_OTHER), 0, nobody },
		},
	};

	if (geteuid() == 0)
		return lchown(path, user, (gid_t)-1);
	return lsetxattr(path, "system.posix_acl_access", &acl, sizeof(acl), 0);
}

static int open_listener(struct geoclue *geoclue, const char *path)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	char directory[PATH_MAX];

	if (strlen(path) >= sizeof(address.sun_path))
		return -ENAMETOOLONG;
	stpcpy(address.sun_path, path);

	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	int r = fd < 0 ? -errno
		       : loop_listen(geoclue->loop, &geoclue->listener, fd, on_connection, geoclue);
	if (r < 0)
		return r;

	/* systemd-tmpfiles makes these for a daemon that is not root. */
	mode_t mask = umask(022);
	mkdir(runtime_path(directory, ""), 0755);
	mkdir(runtime_path(directory, GEOCLUE_DIR), 0755);
	umask(0177);
	unlink(path);
	if (bind(fd, (struct sockaddr *)&address, sizeof(address)) < 0 ||
	    admit_user(path, geoclue->user) < 0 || listen(fd, MAX_READERS) < 0)
		r = -errno;
	umask(mask);
	return r;
}

static void close_all(struct geoclue *geoclue)
{
	char path[PATH_MAX];

	if (geoclue->listener)
		unlink(runtime_path(path, GEOCLUE_SOCKET));
	geoclue->listener = sd_event_source_disable_unref(geoclue->listener);
	for (size_t i = 0; i < MAX_READERS; i++)
		geoclue->readers[i] = sd_event_source_disable_unref(geoclue->readers[i]);
}

void geoclue_configure(struct geoclue *geoclue, struct settings *settings)
{
	bool enabled = settings_boolean(settings, "GeoClue", "Enable");
	const char *name = settings_text(settings, "GeoClue", "User", "geoclue");
	char path[PATH_MAX];

	if (!geoclue)
		return;

	const struct passwd *user = enabled ? getpwnam(name) : NULL;
	if (user && geoclue->listener && user->pw_uid == geoclue->user)
		return;
	close_all(geoclue);
	if (enabled && !user)
		log_warning("Cannot feed GeoClue: there is no user %s", name);
	if (!user)
		return;

	geoclue->user = user->pw_uid;
	int r = open_listener(geoclue, runtime_path(path, GEOCLUE_SOCKET));
	if (r < 0) {
		log_warning("Cannot feed GeoClue through %s: %s", path, strerror(-r));
		close_all(geoclue);
	}
}

void geoclue_announce_change(struct geoclue *geoclue)
{
	for (size_t i = 0; i < MAX_READERS; i++)
		if (geoclue->readers[i])
			tell(geoclue, &geoclue->readers[i]);
}

struct geoclue *geoclue_new(struct loop *loop, const struct current *current)
{
	struct geoclue *geoclue = calloc(1, sizeof(*geoclue));

	if (geoclue)
		*geoclue = (struct geoclue){ .loop = loop, .current = current };
	return geoclue;
}

void geoclue_free(struct geoclue *geoclue)
{
	if (!geoclue)
		return;
	close_all(geoclue);
	free(geoclue);
}
