/* SPDX-License-Identifier: MIT */
#include "cli/input/site-file.h"
#include "cli/validation.h"

#ifndef HAVE_LIBCURL

static int run(UNUSED const struct arguments *arguments)
{
	return cannot_validate();
}

#else

#include "cli/lost/client.h"
#include "cli/lost/result.h"
#include "cli/site-rows.h"
#include "site/place.h"

struct distinct_place {
	struct site_entry entry; /* of its first row */
	json_object *rows;
};

struct survey {
	const struct arguments *arguments;
	const struct site_table *table;
	char *server;
	struct distinct_place *places;
	size_t count, failures;
	json_object *rows_by_address;
	json_object *results; /* NULL for text */
};

static void survey_clear(struct survey *survey)
{
	free(survey->server);
	free(survey->places);
	json_object_put(survey->rows_by_address);
	json_object_put(survey->results);
}

static void list_places(struct survey *survey)
{
	struct site_row row;

	survey->rows_by_address = must(json_object_new_object());
	for (size_t cursor = 0; site_row_next(survey->table, &cursor, &row);) {
		AUTO_SITE_PLACE struct site_place place = { 0 };

		need_memory(site_place_build(&place, survey->table, &row.entry) == 0);

		/* Without the byte "what", which a LoST server is not told */
		AUTO(json_object_put)
		json_object *hex = view_new_hex(place.civic.data + 1, place.civic.size - 1);
		const char *address = json_object_get_string(must(hex));
		json_object *rows = view_get(survey->rows_by_address, address);
		if (!rows) {
			view_add(survey->rows_by_address, address, rows = json_object_new_array());
			need_memory(GROW(survey->places, survey->count));
			survey->places[survey->count++] =
				(struct distinct_place){ row.entry, rows };
		}
		view_append(rows, json_object_new_int64(row.entry.row));
	}
}

static void print_problems(const json_object *problems, const char *severity)
{
	for (size_t i = 0; i < view_length(problems); i++) {
		const json_object *problem = json_object_array_get_idx(problems, i);
		const char *message = view_string(problem, "message");

		print_line("    %s: %s%s%s", severity, view_string(problem, "name"),
			   *message ? ": " : "", message);
	}
}

static void print_result(const json_object *result)
{
	const json_object *elements = view_get(result, "elements"),
			  *mappings = view_get(result, "mappings");
	AUTO_FREE char *rows = site_rows_text(view_get(result, "rows"));

	print_line("%-9s  %s: %s", view_string(result, "status"), rows,
		   view_string(result, "formatted"));
	for (size_t i = 0; i < view_length(elements); i++) {
		const json_object *element = json_object_array_get_idx(elements, i);
		AUTO_FREE char *name = view_element_name(element);
		const char *value = view_string(element, "value");

		if (streq(view_string(element, "status"), "invalid"))
			print_line("    invalid: %s %s", name, *value ? value : "(no value)");
	}
	for (size_t i = 0; i < view_length(mappings); i++)
		print_line("    route: %s",
			   view_string(json_object_array_get_idx(mappings, i), "display_name"));
	print_problems(view_get(result, "errors"), "error");
	print_problems(view_get(result, "warnings"), "warning");
}

/* A server may give a route without having checked anything. */
static const char *status_of(const civic_lost *response, const json_object *elements)
{
	if (civic_lost_failed(response))
		return "error";
	if (civic_lost_invalid_name(response, 0))
		return "invalid";
	for (size_t i = 0; i < view_length(elements); i++)
		if (streq(view_string(json_object_array_get_idx(elements, i), "status"), "valid"))
			return "valid";
	return "unchecked";
}

static void show_progress(const struct survey *survey, size_t number)
{
	if (isatty(STDERR_FILENO))
		fprintf(stderr, "place %zu of %zu\r", number, survey->count);
}

static void clear_progress(void)
{
	if (isatty(STDERR_FILENO))
		fputs("\033[K", stderr);
}

/* Fails only if there was no answer, since then none is likely for the next place either. */
static int validate_place(struct survey *survey, size_t index)
{
	const struct arguments *arguments = survey->arguments;
	AUTO_SITE_PLACE struct site_place place = { 0 };
	AUTO_FREE char *request = NULL, *url = NULL, *formatted = NULL;
	AUTO(civic_lost_free) civic_lost *response = NULL;

	need_memory(site_place_build(&place, survey->table, &survey->places[index].entry) == 0);
	show_progress(survey, index + 1);

	int status = make_lost_request(arguments, place.address, &request)
			     ?: lost_ask(arguments, survey->server, request, &response, &url);
	clear_progress();
	if (status != 0)
		return status;

	AUTO(json_object_put)
	json_object *result = lost_result_new(place.address, arguments->options, response, url);
	const char *verdict = status_of(response, view_get(result, "elements"));
	civic_address_format(place.address, arguments->options, &formatted);
	view_add(result, "rows", json_object_get(survey->places[index].rows));
	view_add_string(result, "formatted", must(formatted));
	view_add_string(result, "status", verdict);

	survey->failures += ONE_OF(verdict, "error", "invalid") ||
			    (arguments->strict && civic_lost_problem_name(response, 0));
	if (survey->results)
		view_append(survey->results, TAKE(result));
	else
		print_result(result);
	return 0;
}

static int run(const struct arguments *arguments)
{
	__attribute__((cleanup(survey_clear))) struct survey survey = { .arguments = arguments };
	AUTO_SITE_FILE struct site_file file = { 0 };
	size_t done = 0;

	int status =
		site_file_load(&file, arguments) ?: find_lost_server(arguments, &survey.server);
	if (status != 0)
		return status;

	survey.table = file.table;
	if (streq(arguments->format, "json"))
		survey.results = must(json_object_new_array());
	list_places(&survey);
	while (done < survey.count && (status = validate_place(&survey, done)) == 0)
		done++;

	if (survey.results)
		view_print_json(survey.results, false);
	if (status != 0)
		return fail(status, "stopped after %zu of %zu places", done, survey.count);
	if (!survey.results)
		print_line("%zu place%s, %zu failed", done, done == 1 ? "" : "s", survey.failures);
	return survey.failures > 0 ? EXIT_FAILURE : 0;
}

#endif

const struct command command_site_validate = {
	.name = "site validate",
	.words = SITE_FILE_WORDS,
	.max_words = INT_MAX,
	.summary = "Ask a LoST server about each of that table's places",
	.formats = FORMATS("text", "json"),
	.options = OPTIONS(&option_server, &option_service, &option_lang, &option_ca_file,
			   &option_timeout, &option_column, &option_strict),
	.run = run,
};
