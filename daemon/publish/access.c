/* SPDX-License-Identifier: MIT */
#include "daemon/publish/access.h"

#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <sys/queue.h>

#include "common/bus-names.h"
#include "common/clock.h"
#include "common/files.h"
#include "common/log.h"

#define POLKIT_TIMEOUT (10 * USEC_PER_SEC)

/* Counted from the question, so that a grant is never older than this. */
#define GRANT_LIFETIME (5 * USEC_PER_SEC)
#define REFUSAL_LIFETIME USEC_PER_SEC

/* One user cannot fill these: everyone else's first call still finds room. */
#define MAX_CALLERS 1024
#define MAX_DECIDED_CALLERS 64
#define MAX_CALLERS_AT_POLKIT_PER_USER 64
#define MAX_FURTHER_WAITERS 256

struct waiter {
	access_callback callback;
	void *userdata;
};

/* Unique names are never reused, so no signal is needed to learn that a caller has left. */
struct caller {
	TAILQ_ENTRY(caller) order;
	struct access *access;
	enum access_verdict verdict;
	uint64_t asked_at;
	uid_t uid;
	bool at_polkit;
	sd_bus_slot *pending;
	struct waiter *waiters;
	size_t waiter_count;
	char name[];
};

struct access {
	sd_bus *bus;
	const char *action;
	char groups[SETTING_SIZE];
	TAILQ_HEAD(caller_list, caller) callers; /* the newest first */
	size_t further_waiters;
};

static void release_waiters(struct caller *caller, enum access_verdict verdict)
{
	AUTO_FREE struct waiter *waiters = TAKE(caller->waiters);
	size_t count = caller->waiter_count;

	caller->pending = sd_bus_slot_unref(caller->pending);
	caller->verdict = verdict;
	caller->at_polkit = false;
	caller->waiter_count = 0;
	caller->access->further_waiters -= count > 0 ? count - 1 : 0;
	for (size_t i = 0; i < count; i++)
		waiters[i].callback(verdict, waiters[i].userdata);
}

static void caller_free(struct caller *caller)
{
	release_waiters(caller, ACCESS_UNDECIDED);
	TAILQ_REMOVE(&caller->access->callers, caller, order);
	free(caller);
}

static int decide(struct caller *caller, enum access_verdict verdict)
{
	if (verdict == ACCESS_DENIED)
		log_debug("Refusing %s (user %ld)", caller->name, (long)caller->uid);
	release_waiters(caller, verdict);
	return 0;
}

static int on_polkit_reply(sd_bus_message *reply, void *userdata, UNUSED sd_bus_error *error)
{
	int authorized = 0;

	if (sd_bus_message_is_method_error(reply, NULL))
		log_debug("No reply from polkit: %s", sd_bus_message_get_error(reply)->name);
	else if (sd_bus_message_enter_container(reply, 'r', "bba{ss}") < 0 ||
		 sd_bus_message_read(reply, "b", &authorized) < 0)
		authorized = 0;
	return decide(userdata, authorized ? ACCESS_GRANTED : ACCESS_DENIED);
}

static int ask_polkit(struct caller *caller)
{
	AUTO(sd_bus_message_unref) sd_bus_message *call = NULL;
	const struct caller *other;
	size_t from_this_user = 0;

	TAILQ_FOREACH (other, &caller->access->callers, order)
		from_this_user += other->at_polkit && other->uid == caller->uid;
	if (from_this_user >= MAX_CALLERS_AT_POLKIT_PER_USER)
		return decide(caller, ACCESS_BUSY);

	/* No interaction: an emergency call cannot wait for a password. */
	caller->at_polkit = true;
	caller->pending = sd_bus_slot_unref(caller->pending);
	if (sd_bus_message_new_method_call(caller->access->bus, &call, "org.freedesktop.PolicyKit1",
					   "/org/freedesktop/PolicyKit1/Authority",
					   "org.freedesktop.PolicyKit1.Authority",
					   "CheckAuthorization") < 0 ||
	    sd_bus_message_append(call, "(sa{sv})sa{ss}us", "system-bus-name", 1, "name", "s",
				  caller->name, caller->access->action, 0, 0, "") < 0 ||
	    sd_bus_call_async(caller->access->bus, &caller->pending, call, on_polkit_reply, caller,
			      POLKIT_TIMEOUT) < 0)
		return decide(caller, ACCESS_DENIED);
	return 0;
}

struct credentials {
	uint32_t uid;
	const uint32_t *groups; /* NULL from dbus-daemon before 1.14 */
	size_t group_count;
};

static int read_credential(sd_bus_message *reply, struct credentials *credentials)
{
	const char *key;
	size_t size = 0;

	int r = sd_bus_message_read(reply, "s", &key);
	if (r < 0)
		return r;
	if (streq(key, "UnixUserID"))
		return sd_bus_message_read(reply, "v", "u", &credentials->uid);
	if (!streq(key, "UnixGroupIDs"))
		return sd_bus_message_skip(reply, "v");

	r = sd_bus_message_enter_container(reply, 'v', "au");
	if (r >= 0)
		r = sd_bus_message_read_array(reply, 'u', (const void **)&credentials->groups,
					      &size);
	credentials->group_count = size / sizeof(uint32_t);
	return r < 0 ? r : sd_bus_message_exit_container(reply);
}

static int read_credentials(sd_bus_message *reply, struct credentials *credentials)
{
	int r = sd_bus_message_enter_container(reply, 'a', "{sv}");

	while (r >= 0 && (r = sd_bus_message_enter_container(reply, 'e', "sv")) > 0) {
		r = read_credential(reply, credentials);
		if (r >= 0)
			r = sd_bus_message_exit_container(reply);
	}
	return r;
}

static bool is_member(const struct credentials *credentials, const char *group_name)
{
	const struct group *group = getgrnam(group_name);

	if (!group)
		return false;
	for (size_t i = 0; i < credentials->group_count; i++)
		if (credentials->groups[i] == group->gr_gid)
			return true;

	const struct passwd *user = credentials->groups ? NULL : getpwuid(credentials->uid);
	return user && (user->pw_gid == group->gr_gid ||
			is_one_of(user->pw_name, (const char *const *)group->gr_mem));
}

static int on_credentials(sd_bus_message *reply, void *userdata, UNUSED sd_bus_error *error)
{
	struct caller *caller = userdata;
	struct credentials credentials = { .uid = UINT32_MAX };
	char group[SETTING_SIZE];

	if (sd_bus_message_is_method_error(reply, NULL) ||
	    read_credentials(reply, &credentials) < 0 || credentials.uid == UINT32_MAX)
		return decide(caller, ACCESS_DENIED);

	caller->uid = credentials.uid;
	if (caller->uid == 0 || caller->uid == geteuid())
		return decide(caller, ACCESS_GRANTED);
	for (const char *rest = caller->access->groups; next_word(&rest, group);)
		if (is_member(&credentials, group))
			return decide(caller, ACCESS_GRANTED);
	return ask_polkit(caller);
}

static struct caller *find_caller(const struct access *access, const char *sender)
{
	struct caller *caller;

	TAILQ_FOREACH (caller, &access->callers, order)
		if (streq(caller->name, sender))
			return caller;
	return NULL;
}

/* Drops all but the newest verdicts. Returns how many callers remain. */
static size_t prune(struct access *access, size_t verdicts_to_keep)
{
	size_t undecided = 0, decided = 0;

	for (struct caller *caller = TAILQ_FIRST(&access->callers), *next; caller; caller = next) {
		next = TAILQ_NEXT(caller, order);
		if (caller->verdict == ACCESS_UNDECIDED)
			undecided++;
		else if (decided < verdicts_to_keep)
			decided++;
		else
			caller_free(caller);
	}
	return undecided + decided;
}

static int caller_new(struct caller **result, struct access *access, const char *sender)
{
	if (prune(access, MAX_DECIDED_CALLERS) >= MAX_CALLERS)
		return -EBUSY;

	AUTO_FREE struct caller *caller = calloc(1, sizeof(*caller) + strlen(sender) + 1);
	if (!caller)
		return -ENOMEM;
	caller->access = access;
	caller->asked_at = clock_usec(CLOCK_BOOTTIME);
	stpcpy(caller->name, sender);

	int r = sd_bus_call_method_async(access->bus, &caller->pending, DBUS_NAME, DBUS_PATH,
					 DBUS_NAME, "GetConnectionCredentials", on_credentials,
					 caller, "s", sender);
	if (r < 0)
		return r;
	TAILQ_INSERT_HEAD(&access->callers, caller, order);
	*result = TAKE(caller);
	return 0;
}

enum access_verdict access_recall(struct access *access, const char *sender)
{
	struct caller *caller = find_caller(access, sender);

	if (!caller || caller->verdict == ACCESS_UNDECIDED)
		return ACCESS_UNDECIDED;
	if (clock_usec(CLOCK_BOOTTIME) - caller->asked_at <
	    (caller->verdict == ACCESS_GRANTED ? GRANT_LIFETIME : REFUSAL_LIFETIME))
		return caller->verdict;
	caller_free(caller);
	return ACCESS_UNDECIDED;
}

uid_t access_user(const struct access *access, const char *sender)
{
	const struct caller *caller = find_caller(access, sender);

	return caller ? caller->uid : (uid_t)-1;
}

int access_await(struct access *access, const char *sender, access_callback callback,
		 void *userdata)
{
	struct caller *caller = find_caller(access, sender);

	int r = caller ? 0 : caller_new(&caller, access, sender);
	if (r < 0)
		return r;
	if (caller->waiter_count > 0 && access->further_waiters >= MAX_FURTHER_WAITERS)
		return -EBUSY;
	if (!GROW(caller->waiters, caller->waiter_count))
		return -ENOMEM;

	access->further_waiters += caller->waiter_count > 0;
	caller->waiters[caller->waiter_count++] = (struct waiter){ callback, userdata };
	return 0;
}

void access_configure(struct access *access, struct settings *settings)
{
	const char *groups = settings_text(settings, "Access", "Group", ACCESS_GROUP);

	if (!access)
		return;
	stpcpy(access->groups, groups);
	prune(access, 0);
}

struct access *access_new(sd_bus *bus, const char *action)
{
	struct access *access = calloc(1, sizeof(*access));

	if (!access)
		return NULL;
	access->bus = bus;
	access->action = action;
	TAILQ_INIT(&access->callers);
	return access;
}

void access_free(struct access *access)
{
	if (!access)
		return;
	for (struct caller *caller = TAILQ_FIRST(&access->callers), *next; caller; caller = next) {
		next = TAILQ_NEXT(caller, order);
		caller_free(caller);
	}
	free(access);
}
