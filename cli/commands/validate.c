/* SPDX-License-Identifier: MIT */
#include "cli/validation.h"

#ifndef HAVE_LIBCURL

static int run(UNUSED const struct arguments *arguments)
{
	return cannot_validate();
}

#else

#include "cli/client.h"
#include "cli/lost/client.h"
#include "cli/lost/result.h"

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
	if (status == 0)
		status = make_lost_request(arguments, place.address, &request);
	if (status == 0)
		status = find_lost_server(arguments, &server);
	if (status == 0)
		status = lost_ask(arguments, server, request, &response, &url);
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
