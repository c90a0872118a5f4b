/* SPDX-License-Identifier: MIT */
#include "cli/command.h"

#ifndef HAVE_LIBCURL

static int run(UNUSED const struct arguments *arguments)
{
	return fail(EXIT_FAILURE,
		    "this civicctl was built without libcurl, so it cannot ask a LoST server");
}

#else

#include <errno.h>

#include "cli/client.h"
#include "cli/lost/client.h"
#include "cli/lost/result.h"
#include "common/files.h"
#include "common/ini-file.h"

static int read_place(struct place *place, const struct arguments *arguments)
{
	AUTO_CLIENT struct client client = { 0 };
	AUTO(json_object_put) json_object *xml = NULL;

	int status = arguments->word_count > 0
			     ? place_from_words(place, arguments, true)
			     : client_call(&client, "GetCivicAddress", arguments, &xml);
	if (status == 0 && xml)
		status = place_from_xml(place, arguments,
					&(struct bytes){ (uint8_t *)json_object_get_string(xml),
							 (size_t)json_object_get_string_len(xml) },
					NULL);
	if (status == 0 && !place->address)
		return fail(EXIT_FAILURE,
			    "only an address can be validated, and these are coordinates");
	return status;
}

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

static int find_server(const struct arguments *arguments, char **server)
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

static int report_problems(const struct arguments *arguments, const civic_lost *response)
{
	bool failed = civic_lost_failed(response);
	int status = failed || civic_lost_invalid_name(response, 0) ? EXIT_FAILURE : 0;

	if (failed && !civic_lost_problem_name(response, 0))
		note("the server reports an error without naming it");
	for (size_t i = 0; civic_lost_problem_name(response, i); i++) {
		const char *name = civic_lost_problem_name(response, i);
		const char *message = civic_lost_problem_message(response, i);

		if (failed)
			note("the server reports the error %s%s%s", name, *message ? ": " : "",
			     message);
		else if (warn(arguments, "the server reports %s%s%s", name, *message ? ": " : "",
			      message) != 0)
			status = EXIT_FAILURE;
	}
	return status;
}

static int run(const struct arguments *arguments)
{
	AUTO_PLACE struct place place = { 0 };
	AUTO_FREE char *request = NULL, *server = NULL, *url = NULL;
	AUTO(civic_lost_free) civic_lost *response = NULL;

	int status = read_place(&place, arguments);
	if (status != 0)
		return status;

	int r = civic_lost_request(place.address, arguments->options,
				   arguments->service ? arguments->service : "urn:service:sos",
				   &request);
	if (r == -EINVAL)
		return fail(EXIT_USAGE, "--service takes a URN such as urn:service:sos.fire");

	status = find_server(arguments, &server);
	if (status == 0)
		status = lost_ask(arguments, server, must(request), &response, &url);
	if (status != 0)
		return status;

	AUTO(json_object_put)
	json_object *result = lost_result_new(place.address, arguments->options, response, url);
	if (streq(arguments->format, "json"))
		view_print_json(result, false);
	else if (!civic_lost_failed(response))
		lost_result_print(result);
	return report_problems(arguments, response);
}

#endif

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

static const struct command_option option_server = { "server", "URL", .read = read_server };
static const struct command_option option_service = { "service", "URN", .read = read_service };
static const struct command_option option_ca_file = { "ca-file", "FILE", .read = read_ca_file };
static const struct command_option option_timeout = { "timeout", "SECONDS", .read = read_timeout };

const struct command command_validate = {
	.name = "validate",
	.words = "[FILE] [NAME=VALUE...]",
	.max_words = INT_MAX,
	.summary = "Ask a LoST server whether the address would route, and where to",
	.formats = FORMATS("text", "json"),
	.options = OPTIONS(&option_server, &option_service, &option_lang, &option_ca_file,
			   &option_timeout, &option_strict),
	.run = run,
};
