/* SPDX-License-Identifier: MIT */
#include "cli/processes.h"

#include <dirent.h>

#include "common/files.h"

/* Only root may look at another user's namespace; without that we assume it is ours. */
static bool in_our_network(const char *pid)
{
	struct stat ours, theirs;
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "/proc/%s/ns/net", pid);
	return stat("/proc/self/ns/net", &ours) < 0 || stat(path, &theirs) < 0 ||
	       ours.st_ino == theirs.st_ino;
}

static const char *client_of(const struct bytes *command_line, const char *interface, bool v6)
{
	static const char *const clients[] = { "dhclient", "udhcpc", "dhcpcd" };
	const char *word = (const char *)command_line->data, *end = word + command_line->size;
	bool names_interface = false, wants_v6 = false;

	if (streq(basename(word), "busybox") && word + strlen(word) < end)
		word += strlen(word) + 1;
	const char *program = basename(word);
	bool dhcpcd = after_prefix(word, "dhcpcd:"); /* it rewrites its command line */

	if (dhcpcd)
		return strstr(word, interface) || strstr(word, "[manager]") ? "dhcpcd" : NULL;
	for (; word < end; word += strlen(word) + 1) {
		names_interface = names_interface || streq(word, interface);
		wants_v6 = wants_v6 || ONE_OF(word, "-6", "-S");
	}
	for (size_t i = 0; i < COUNT_OF(clients); i++)
		if (streq(program, clients[i]) && names_interface && wants_v6 == v6)
			return clients[i];
	return NULL;
}

const char *find_running_client(const char *interface, bool v6)
{
	DIR *processes = opendir("/proc");
	const char *client = NULL;

	if (!processes)
		return NULL;
	for (const struct dirent *entry; !client && (entry = readdir(processes));) {
		AUTO_BYTES struct bytes command_line = { 0 };
		char path[PATH_MAX];

		snprintf(path, sizeof(path), "/proc/%s/cmdline", entry->d_name);
		if (is_digit(entry->d_name[0]) &&
		    read_file(path, 65536, &command_line, NULL) == 0 &&
		    in_our_network(entry->d_name))
			client = client_of(&command_line, interface, v6);
	}
	closedir(processes);
	return client;
}
