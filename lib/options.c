/* SPDX-License-Identifier: MIT */
#include "lib/options.h"

#include "lib/language.h"
#include "lib/text.h"

#define DAY UINT64_C(86400)
#define MAX_RETENTION (36525 * DAY)
#define MAX_ENTITY 1024

/* RFC 4119 §2.2.2 */
static const civic_options defaults = { .method = "DHCP", .retention = DAY };

const civic_options *options_or_defaults(const civic_options *options)
{
	return options ? options : &defaults;
}

civic_options *civic_options_new(void)
{
	civic_options *options = malloc(sizeof(*options));

	if (options)
		*options = defaults;
	return options;
}

void civic_options_free(civic_options *options)
{
	if (!options)
		return;
	for (size_t i = 0; i < options->language_count; i++)
		free(options->languages[i]);
	free(options->entity);
	free(options);
}

int civic_options_add_language(civic_options *options, const char *tag)
{
	char parsed[TAG_SIZE];

	if (options->language_count == MAX_PREFERENCES || !language_parse(parsed, tag))
		return -EINVAL;

	char *copy = strdup(parsed);
	if (!copy)
		return -ENOMEM;
	options->languages[options->language_count++] = copy;
	return 0;
}

void civic_options_set_all_languages(civic_options *options, bool all)
{
	options->all_languages = all;
}

int civic_options_set_entity(civic_options *options, const char *uri)
{
	if (strlen(uri) > MAX_ENTITY || !text_is_absolute_uri(uri))
		return -EINVAL;

	char *copy = strdup(uri);
	if (!copy)
		return -ENOMEM;
	free(options->entity);
	options->entity = copy;
	return 0;
}

void civic_options_set_retransmission(civic_options *options, bool allowed)
{
	options->retransmission = allowed;
}

int civic_options_set_retention(civic_options *options, uint64_t seconds)
{
	if (seconds > MAX_RETENTION)
		return -EINVAL;
	options->retention = seconds;
	return 0;
}

int civic_options_set_method(civic_options *options, const char *token)
{
	size_t length = strlen(token);

	if (length == 0 || length >= sizeof(options->method))
		return -EINVAL;
	for (size_t i = 0; i < length; i++)
		if (token[i] <= ' ' || token[i] > '~')
			return -EINVAL;
	memcpy(options->method, token, length + 1);
	return 0;
}

void civic_options_set_fill_loc(civic_options *options, bool fill)
{
	options->fill_loc = fill;
}

void civic_options_set_point(civic_options *options, bool point)
{
	options->point = point;
}
