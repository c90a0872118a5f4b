/* SPDX-License-Identifier: MIT */
#include "cli/output/kea-base.h"

#include "cli/json.h"
#include "cli/output/rivals.h"

#define SPACE " \t\r\n"

/* ---- From Kea's dialect to JSON, which has no comments, includes or bare decimal points ---- */

static bool write_json(struct base *base, const char *text, unsigned depth, FILE *out);

/* Moves text past <?include "FILE"?>. */
static bool write_include(struct base *base, const char **text, unsigned depth, FILE *out)
{
	const char *name = after_prefix(*text + 2 + strspn(*text + 2, SPACE), "include");
	AUTO_BYTES struct bytes included = { 0 };

	name = name ? after_prefix(name + strspn(name, SPACE), "\"") : NULL;

	const char *end = name ? strchr(name, '"') : NULL;
	*text = end ? after_prefix(end + 1 + strspn(end + 1, SPACE), "?>") : NULL;
	if (!*text)
		return fail(false, "%s: a directive is not <?include \"FILE\"?>", base->name);

	AUTO_FREE char *written = must(strndup(name, (size_t)(end - name)));
	AUTO_FREE char *path = base_find(base, written);
	const char *why = base_include(base, path, depth, &included);
	if (why)
		return fail(false, "%s: cannot include %s: %s", base->name, path, why);
	return write_json(base, or_empty((char *)included.data), depth + 1, out);
}

/* Returns what follows it. In Kea, \u00e9 is one byte, and json-c would make it two. */
static const char *write_string(const char *text, FILE *out)
{
	for (putc(*text++, out); *text && *text != '"'; putc(*text++, out)) {
		const char *byte = after_prefix(text, "\\u00");

		for (; byte && hex_digit(byte[0]) >= 8 && hex_digit(byte[1]) >= 0;
		     byte = after_prefix(text, "\\u00")) {
			putc(hex_digit(byte[0]) << 4 | hex_digit(byte[1]), out);
			text = byte + 2;
		}
		if (!*text || *text == '"')
			break;
		if (*text == '\\' && text[1])
			putc(*text++, out);
	}
	fputs(*text ? "\"" : "", out);
	return text + (*text != '\0');
}

static bool write_json(struct base *base, const char *text, unsigned depth, FILE *out)
{
	for (const char *start = text; *text;) {
		if (*text == '"') {
			text = write_string(text, out);
		} else if (*text == '#' || after_prefix(text, "//")) {
			text = strchrnul(text, '\n');
		} else if (after_prefix(text, "/*") && strstr(text + 2, "*/")) {
			text = strstr(text + 2, "*/") + 2;
			putc(' ', out);
		} else if (after_prefix(text, "<?")) {
			if (!write_include(base, &text, depth, out))
				return false;
		} else if (*text == '.') {
			fprintf(out, "%s.%s", text > start && is_digit(text[-1]) ? "" : "0",
				is_digit(text[1]) ? "" : "0");
			text++;
		} else {
			putc(*text++, out);
		}
	}
	putc('\n', out);
	return true;
}

json_object *kea_base_parse(struct base *base)
{
	AUTO_FREE char *json = NULL;
	size_t size;
	FILE *out = must(open_memstream(&json, &size));
	bool is_whole = write_json(base, (char *)base->text.data, 0, out);

	need_memory(fclose(out) == 0);
	if (!is_whole)
		return NULL;

	json_tokener *tokener = must(json_tokener_new());
	json_object *root = json_tokener_parse_ex(tokener, json, -1);
	const char *rest = json + strnlen(json, json_tokener_get_parse_end(tokener));
	enum json_tokener_error error = json_tokener_get_error(tokener);

	json_tokener_free(tokener);
	rest += strspn(rest, SPACE);
	if (root && !*rest)
		return root;
	json_object_put(root);
	note("%s is not Kea's JSON: %s at \"%.*s\"", base->name,
	     error ? json_tokener_error_desc(error) : "unexpected text",
	     (int)strnlen(rest, strcspn(rest, "\n") < 40 ? strcspn(rest, "\n") : 40), rest);
	return NULL;
}

/* ---- Its subnets and options ---- */

static json_object *item_at(const json_object *object, const char *key, size_t index)
{
	json_object *list = view_get(object, key);

	return json_object_is_type(list, json_type_array) ? json_object_array_get_idx(list, index)
							  : NULL;
}

static bool is_standard(const json_object *option)
{
	return ONE_OF(view_string(option, "space"), "", "dhcp4", "dhcp6");
}

static unsigned defined_code(const json_object *scope, const char *name)
{
	const json_object *definition;

	for (size_t i = 0; (definition = item_at(scope, "option-def", i)); i++)
		if (is_standard(definition) && streq(view_string(definition, "name"), name))
			return (unsigned)json_object_get_int(view_get(definition, "code"));
	return 0;
}

struct search {
	struct plan *plan;
	const json_object *server;
};

static unsigned code_of(const struct search *search, const json_object *scope,
			const json_object *option)
{
	const char *name = view_string(option, "name");

	if (view_get(option, "code"))
		return (unsigned)json_object_get_int(view_get(option, "code"));
	if (streq(name, "geoconf-civic"))
		return option_code(search->plan->v6 ? DHCPV6 : DHCPV4, OPTION_CIVIC);
	return defined_code(scope, name) ?: defined_code(search->server, name);
}

/* What its administrator knows a class, subnet, pool or reservation by. */
static const char *label_of(const json_object *scope)
{
	static const char *const keys[] = { "name",       "subnet",  "pool",      "prefix",
					    "hw-address", "duid",    "client-id", "circuit-id",
					    "flex-id",    "hostname" };

	for (size_t i = 0; i < COUNT_OF(keys); i++)
		if (*view_string(scope, keys[i]))
			return view_string(scope, keys[i]);
	return "";
}

static void check_options(const struct search *search, const json_object *scope, const char *where)
{
	static const char *const lists[][2] = {
		{ "client-classes", "class" },
		{ "reservations", "reservation" },
		{ "pools", "pool" },
		{ "pd-pools", "pool" },
	};
	const json_object *item;

	for (size_t i = 0; (item = item_at(scope, "option-def", i)); i++)
		if (!search->plan->v6 && is_standard(item) &&
		    streq(view_string(item, "code"), "144") &&
		    !ONE_OF(view_string(item, "type"), "binary", "uint8"))
			plan_withhold_coordinates(search->plan, where);
	for (size_t i = 0; (item = item_at(scope, "option-data", i)); i++)
		if (is_standard(item))
			plan_check_option(search->plan,
					  &(struct base_option){ code_of(search, scope, item),
								 view_string(item, "data"),
								 scope == search->server, where });
	for (size_t list = 0; list < COUNT_OF(lists); list++)
		for (size_t i = 0; (item = item_at(scope, lists[list][0], i)); i++) {
			AUTO_FREE char *inner =
				text_of("%s: %s %s", where, lists[list][1], label_of(item));

			check_options(search, item, inner);
		}
}

static void check_scope(const struct search *search, const json_object *scope, const char *kind)
{
	AUTO_FREE char *where =
		text_of("%s: %s %s", search->plan->base->name, kind, label_of(scope));

	check_options(search, scope, where);
}

/* A subnet that the table has nothing for may keep its own location. */
static void add_subnets(struct kea_subnets *all, const struct search *search, json_object *network)
{
	struct plan *plan = search->plan;
	const char *key = plan->v6 ? "subnet6" : "subnet4";
	size_t first = all->count;
	bool is_touched = false;
	struct subnet subnet;
	json_object *scope;

	for (size_t i = 0; (scope = item_at(network ?: search->server, key, i)); i++) {
		if (!subnet_parse(&subnet, view_string(scope, "subnet")) || subnet.v6 != plan->v6) {
			plan_warn(plan, NULL, "%s: \"%s\" is no subnet of this family", key,
				  view_string(scope, "subnet"));
			continue;
		}
		need_memory(GROW(all->subnets, all->count) &&
			    grow_array((void **)&all->scopes, all->count, sizeof(void *)) &&
			    grow_array((void **)&all->networks, all->count, sizeof(void *)));
		all->scopes[all->count] = scope;
		all->networks[all->count] = network;
		all->subnets[all->count] =
			(struct link_subnet){ subnet, plan_rules_for(plan, &subnet) };
		is_touched |= !rules_are_empty(&all->subnets[all->count++].rules);
	}
	for (size_t i = first; i < all->count && plan->base; i++)
		if (plan->everywhere.count > 0 ||
		    (network ? is_touched : !rules_are_empty(&all->subnets[i].rules)))
			check_scope(search, all->scopes[i], "subnet");
	if (plan->base && network && (is_touched || plan->everywhere.count > 0))
		check_scope(search, network, "shared network");
}

void kea_base_read(struct kea_subnets *all, struct plan *plan, json_object *server)
{
	const struct search search = { plan, server };
	json_object *network;

	if (plan->base)
		check_options(&search, server, plan->base->name);
	add_subnets(all, &search, NULL);
	for (size_t i = 0; (network = item_at(server, "shared-networks", i)); i++)
		add_subnets(all, &search, network);
}

void kea_subnets_clear(struct kea_subnets *all)
{
	for (size_t i = 0; i < all->count; i++)
		rules_clear(&all->subnets[i].rules);
	free(all->subnets);
	free(all->scopes);
	free(all->networks);
}
