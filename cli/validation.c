/* SPDX-License-Identifier: MIT */
#include "cli/validation.h"

#include <errno.h>

#include "cli/client.h"
#include "common/files.h"
#include "common/ini-file.h"

static int read_server(struct arguments *arguments, const char *value)
{
	arguments->server = value;
	return 0;
}

static int read_service(struct arguments *arguments, const char *value)
{
	arguments->service = value;
	return 0;
}

static int read_ca_file(struct arguments *arguments, const char *value)
{
	arguments->ca_file = value;
	return 0;
}

static int read_timeout(struct arguments *arguments, const char *value)
{
	uint64_t seconds;

	if (!parse_number(value, &seconds) || seconds == 0 || seconds > 3600)
		return fail(EXIT_USAGE, "--timeout takes 1 to 3600 seconds");
	arguments->timeout = (unsigned)seconds;
	return 0;
}

const struct command_option option_server = { "server", "URL", .read = read_server };
const struct command_option option_service = { "service", "URN", .read = read_service };
const struct command_option option_ca_file = { "ca-file", "FILE", .read = read_ca_file };
const struct command_option option_timeout = { "timeout", "SECONDS", .read = read_timeout };

#ifdef HAVE_LIBCURL

struct configured {
	char *server;
	int status;
};

static void on_setting(const struct ini_entry *entry, void *userdata)
{
	struct configured *configured = userdata;

	if (!entry->key) {
		configured->status = fail(EXIT_FAILURE, "%s: line %u: %s", entry->path, entry->line,
					  entry->fault);
	} else if (is_key(entry, "LoST", "Server")) {
		free(configured->server);
		configured->server = *entry->value ? must(strdup(entry->value)) : NULL;
	}
}

/* The best link that has a location, or "" if none has. */
static const char *best_interface(const json_object *candidates)
{
	for (size_t i = 0; i < view_length(candidates); i++) {
		const json_object *candidate = json_object_array_get_idx(candidates, i);

		if (*view_string(candidate, "interface") && view_get(candidate, "formatted"))
			return view_string(candidate, "interface");
	}
	return "";
}

/* From that link only: another network has no business hearing this one's address. */
static char *server_from_dhcp(void)
{
	AUTO_CLIENT struct client client = { .quiet = true };
	AUTO(json_object_put) json_object *candidates = NULL, *links = NULL;

	if (client_call(&client, "ListLocations", NULL, &candidates) == 0)
		client_call(&client, "ListLinks", NULL, &links);

	const char *best = best_interface(candidates);
	for (size_t i = 0; i < view_length(links); i++) {
		const json_object *link = json_object_array_get_idx(links, i);
		const char *interface = view_string(link, "interface");
		const char *domain = view_string(link, "lost_server");

		if (*domain && (!*best || streq(interface, best))) {
			note("the DHCP server on %s names the LoST domain %s", interface, domain);
			return must(strdup(domain));
		}
	}
	return NULL;
}

int find_lost_server(const struct arguments *arguments, char **server)
{
	struct configured configured = { NULL, 0 };
	char path[PATH_MAX];

	if (arguments->server) {
		*server = must(strdup(arguments->server));
		return 0;
	}

	/* If the settings cannot be read, the network's server is not what was meant. */
	int r = ini_file_read(config_path(path, SETTINGS_FILE), on_setting, &configured);
	*server = configured.server;
	if (r < 0 && r != -ENOENT)
		return fail(EXIT_FAILURE, "cannot read %s: %s", path, file_error(r));
	if (configured.status == 0 && !*server)
		*server = server_from_dhcp();
	if (configured.status == 0 && !*server)
		return fail(EXIT_FAILURE,
			    "no LoST server is known from DHCP; give --server URL, or set "
			    "Server= under [LoST] in %s",
			    path);
	return configured.status;
}

int make_lost_request(const struct arguments *arguments, const civic_address *address,
		      char **request)
{
	int r = civic_lost_request(address, arguments->options,
				   arguments->service ?: "urn:service:sos", request);

	if (r == -EINVAL)
		return fail(EXIT_USAGE, "--service takes a URN such as urn:service:sos.fire");
	must(*request);
	return 0;
}

#endif
