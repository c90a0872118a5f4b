/* SPDX-License-Identifier: MIT */
#include "daemon/sources/remembered/place.h"

#include <errno.h>
#include <inttypes.h>

#define FIRST_LINE "version=1\n"
#define LAST_KEY "\ndigest="

struct saved_place *place_new(uid_t owner, const char *name)
{
	struct saved_place *place = calloc(1, sizeof(*place));

	if (!place)
		return NULL;
	place->owner = owner;
	snprintf(place->name, sizeof(place->name), "%s", name);
	return place;
}

void place_free(struct saved_place *place)
{
	if (!place)
		return;
	place_content_clear(&place->content);
	free(place->bindings);
	free(place);
}

static int copy_bytes(struct bytes *to, const struct bytes *from)
{
	bytes_clear(to);
	return from->size > 0 ? bytes_set(to, from->data, from->size) : 0;
}

int place_set_content(struct saved_place *place, const struct place_content *content)
{
	stpcpy(place->content.elin, content->elin);
	stpcpy(place->content.id, content->id);

	int r = copy_bytes(&place->content.address, &content->address);
	return r < 0 ? r : copy_bytes(&place->content.coordinates, &content->coordinates);
}

struct binding *place_add_binding(struct saved_place *place)
{
	if (!GROW(place->bindings, place->binding_count))
		return NULL;
	return memset(&place->bindings[place->binding_count++], 0, sizeof(struct binding));
}

void place_drop_binding(struct saved_place *place, struct binding *binding)
{
	const struct binding *end = place->bindings + --place->binding_count;

	memmove(binding, binding + 1, (size_t)(end - binding) * sizeof(*binding));
}

struct saved_place *place_copy(const struct saved_place *place)
{
	AUTO(place_free) struct saved_place *copy = place_new(place->owner, place->name);

	if (!copy || place_set_content(copy, &place->content) < 0)
		return NULL;
	copy->temporary = place->temporary;
	for (size_t i = 0; i < place->binding_count; i++) {
		if (!place_add_binding(copy))
			return NULL;
		copy->bindings[i] = place->bindings[i];
	}
	return TAKE(copy);
}

static void print_bytes(FILE *out, const char *key, const struct bytes *bytes)
{
	fprintf(out, "%s=", key);
	print_hex(out, bytes->data, bytes->size, "");
	fputc('\n', out);
}

static void print_binding(FILE *out, const struct binding *binding)
{
	fprintf(out,
		"scope=%s\ngateway=%s\nattachment=%s\nfixed=%s\nstay=%" PRIu64 "\nmade=%" PRIu64
		"\nseen=%" PRIu64 "\n",
		scope_name(binding->scope), binding->gateway, binding->attachment,
		binding->fixed ? "yes" : "no", binding->stay, binding->made, binding->seen);
	for (size_t i = MAX_CORRECTIONS; i-- > 0;)
		if (binding->corrects[i] != 0)
			fprintf(out, "corrects=%" PRIu64 "\n", binding->corrects[i]);
}

char *place_to_text(const struct saved_place *place)
{
	AUTO_FREE char *text = NULL;
	size_t size;

	FILE *out = open_memstream(&text, &size);
	if (!out)
		return NULL;
	fputs(FIRST_LINE, out);
	print_bytes(out, "civic", &place->content.address);
	print_bytes(out, "geoloc", &place->content.coordinates);
	fprintf(out, "elin=%s\nplace-id=%s\ntemporary=%s\n", place->content.elin, place->content.id,
		place->temporary ? "yes" : "no");
	for (size_t i = 0; i < place->binding_count; i++)
		print_binding(out, &place->bindings[i]);

	/* One wrong digit would be another place. */
	bool failed = fflush(out) != 0;
	if (!failed)
		fprintf(out, "digest=%" PRIu64 "\n", digest(text, size));
	failed |= ferror(out) != 0;
	return fclose(out) != 0 || failed ? NULL : TAKE(text);
}

static int read_text(char *field, size_t size, const char *value)
{
	if (!is_plain_text(value, size))
		return -EBADMSG;
	stpcpy(field, value);
	return 0;
}

static int read_number(uint64_t *field, const char *value)
{
	return parse_number(value, field) ? 0 : -EBADMSG;
}

static int read_bytes(struct bytes *field, const char *value)
{
	return *value ? bytes_from_hex(field, value) : 0;
}

static int start_binding(struct saved_place *place, const char *scope)
{
	if (place->binding_count == MAX_BINDINGS)
		return -EBADMSG;

	struct binding *binding = place_add_binding(place);
	if (!binding)
		return -ENOMEM;
	for (; binding->scope < SCOPES; binding->scope++)
		if (streq(scope_name(binding->scope), scope))
			return 0;
	return -EBADMSG;
}

static int read_binding_key(struct binding *binding, const char *key, const char *value)
{
	if (streq(key, "gateway"))
		return read_text(binding->gateway, sizeof(binding->gateway), value);
	if (streq(key, "attachment"))
		return read_text(binding->attachment, sizeof(binding->attachment), value);
	if (streq(key, "stay"))
		return read_number(&binding->stay, value);
	if (streq(key, "made"))
		return read_number(&binding->made, value);
	if (streq(key, "seen"))
		return read_number(&binding->seen, value);
	if (streq(key, "fixed"))
		binding->fixed = streq(value, "yes");
	if (!streq(key, "corrects"))
		return 0;

	uint64_t corrected = 0;
	int r = read_number(&corrected, value);
	binding_add_correction(binding, corrected);
	return r;
}

static int read_key(struct saved_place *place, const char *key, const char *value)
{
	if (streq(key, "scope"))
		return start_binding(place, value);
	if (place->binding_count > 0)
		return read_binding_key(&place->bindings[place->binding_count - 1], key, value);
	if (streq(key, "civic"))
		return read_bytes(&place->content.address, value);
	if (streq(key, "geoloc"))
		return read_bytes(&place->content.coordinates, value);
	if (streq(key, "elin"))
		return read_text(place->content.elin, sizeof(place->content.elin), value);
	if (streq(key, "place-id"))
		return read_text(place->content.id, sizeof(place->content.id), value);
	if (streq(key, "temporary"))
		place->temporary = streq(value, "yes");
	return 0;
}

int place_from_text(struct saved_place *place, char *text)
{
	char *end = strstr(text, LAST_KEY), last_line[sizeof(LAST_KEY) + 21];

	if (!after_prefix(text, FIRST_LINE) || !end)
		return -EBADMSG;
	snprintf(last_line, sizeof(last_line), LAST_KEY "%" PRIu64 "\n",
		 digest(text, (size_t)(end + 1 - text)));
	if (!streq(end, last_line))
		return -EBADMSG;

	*end = '\0';
	for (char *value; (value = strsep(&text, "\n"));) {
		const char *key = strsep(&value, "=");

		int r = value ? read_key(place, key, value) : -EBADMSG;
		if (r < 0)
			return r;
	}
	return 0;
}

void binding_add_correction(struct binding *binding, uint64_t answer)
{
	for (size_t i = 0; i < MAX_CORRECTIONS; i++)
		if (binding->corrects[i] == answer)
			return;
	if (answer == 0)
		return;
	memmove(binding->corrects + 1, binding->corrects, sizeof(answer) * (MAX_CORRECTIONS - 1));
	binding->corrects[0] = answer;
}
