/* SPDX-License-Identifier: MIT */
#include "cli/command.h"
#include "cli/output/view.h"
#include "common/clock.h"

/* The words are the option itself if they look like hex and name no file. */
static int read_words(const struct arguments *arguments, struct bytes *input, const char **source)
{
	char *const *words = arguments->words;
	bool is_hex = *words && access(*words, F_OK) < 0;

	for (char *const *word = words; is_hex && *word; word++) {
		is_hex = !(*word)[strspn(*word, "0123456789abcdefABCDEFxX:,.-\\ \t\r\n")];
		must(bytes_append(input, *word, strlen(*word)) == 0 &&
				     bytes_append(input, " ", 1) == 0
			     ? input
			     : NULL);
	}
	if (is_hex && input->size > 6 && strpbrk((char *)input->data, "0123456789"))
		return 0;
	bytes_clear(input);
	if (arguments->word_count > 1)
		return fail(EXIT_USAGE, "decode does not expect \"%s\"", words[1]);
	*source = input_name(*words);
	return read_input(*words, input);
}

static int run(const struct arguments *arguments)
{
	AUTO_BYTES struct bytes input = { 0 };
	AUTO_PLACE struct place place = { 0 };
	const char *format = arguments->format, *source = NULL;
	char *xml = NULL;

	int status = read_words(arguments, &input, &source);
	if (status == 0)
		status = place_from_option(&place, arguments, &input, source);
	if (status != 0)
		return status;

	if (streq(format, "pidf") || (!format && !place.address))
		return print_document(civic_pidf_write(place.address, place.geo, arguments->options,
						       clock_usec(CLOCK_REALTIME), &xml),
				      &xml);
	if (streq(format, "xml") && !place.address)
		return fail(EXIT_FAILURE, "coordinates make no civicAddress; use --format pidf");
	if (!format || streq(format, "xml"))
		return print_document(civic_address_to_xml(place.address, arguments->options, &xml),
				      &xml);

	/* The table is for seeing what an option holds, so it leaves no language out unasked. */
	if (streq(format, "text") && !arguments->languages)
		civic_options_set_all_languages(arguments->options, true);

	AUTO(json_object_put) json_object *view = view_from_place(&place, arguments->options);
	if (streq(format, "json"))
		view_print_json(view, false);
	else
		view_print_table(view);
	return 0;
}

static int read_option(struct arguments *arguments, const char *value)
{
	uint64_t code;

	if (!ONE_OF(value, "99", "36", "123", "144", "63") || !parse_number(value, &code))
		return fail(EXIT_USAGE, "--option takes 99, 123 or 144 (in DHCPv6, 36 or 63)");
	arguments->option = (unsigned)code;
	return 0;
}

static int read_keep_unknown(struct arguments *arguments, UNUSED const char *value)
{
	arguments->keep_unknown = true;
	return 0;
}

static const struct command_option option_option = { "option", "99|123|144", .read = read_option };
static const struct command_option option_keep_unknown = { "keep-unknown",
							   .read = read_keep_unknown };

const struct command command_decode = {
	.name = "decode",
	.words = "[FILE | HEX]",
	.max_words = INT_MAX,
	.summary = "Turn an option, in hex or as bytes, into XML",
	.formats = FORMATS("xml", "pidf", "json", "text"),
	.options = OPTIONS(&option_lang, &option_all_languages, &option_entity, &option_option,
			   &option_keep_unknown, &option_strict),
	.run = run,
};
