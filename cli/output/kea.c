/* SPDX-License-Identifier: MIT */
#include "cli/output/subnets.h"
#include "cli/output/view.h"

#define ORDINARY "civic-ordinary" /* the class of hosts that may have their subnet's place */

static int check_size(const struct arguments *arguments, size_t size)
{
	if (size > FITS_ETHERNET)
		return warn_of_frame_size(arguments, size);
	if (arguments->v6 || size <= ONE_V4_OPTION)
		return 0;
	return warn(arguments,
		    "at %zu bytes, a udhcpc that asks for the option may get no lease: it ignores "
		    "replies over 628 bytes, and Kea does not keep to a client's limit",
		    size);
}

static int print(UNUSED const struct arguments *arguments, const struct dhcp_option *options,
		 size_t count)
{
	puts("\"option-data\": [");
	for (size_t i = 0; i < count; i++) {
		printf("  { \"code\": %u, \"csv-format\": false, \"data\": \"", options[i].code);
		print_hex(stdout, options[i].payload.data, options[i].payload.size, "");
		puts(i + 1 < count ? "\" }," : "\" }");
	}
	puts("]");
	return 0;
}

/* The configuration that is being added to. */
struct kea {
	struct plan *plan;
	json_object *server;
};

static json_object *new_object(void)
{
	return must(json_object_new_object());
}

/* The array under key, made if need be. */
static json_object *list_in(json_object *object, const char *key)
{
	if (!json_object_is_type(view_get(object, key), json_type_array))
		view_add(object, key, json_object_new_array());
	return view_get(object, key);
}

static json_object *item_at(const json_object *object, const char *key, size_t index)
{
	json_object *list = view_get(object, key);

	return json_object_is_type(list, json_type_array) ? json_object_array_get_idx(list, index)
							  : NULL;
}

static void add_options(struct kea *kea, json_object *scope, struct rule *rule)
{
	AUTO_OPTIONS struct rule_options options = { 0 };

	rule_options(kea->plan, rule, &options);
	for (const struct dhcp_option *o = options.items; o < options.items + options.count; o++) {
		json_object *option = new_object();

		view_add(option, "code", json_object_new_int64(o->code));
		view_add(option, "csv-format", json_object_new_boolean(false));
		view_add(option, "data", view_new_hex(o->payload.data, o->payload.size));
		view_append(list_in(scope, "option-data"), option);
	}
	rule->written = true;
}

static json_object *add_class(struct kea *kea, const char *name, const char *test, bool on_demand)
{
	json_object *class = new_object();

	view_add_string(class, "name", name);
	view_add_string(class, "test", test);
	if (on_demand)
		view_add(class, "only-if-required", json_object_new_boolean(true));
	view_append(list_in(kea->server, "client-classes"), class);
	return class;
}

/* Not a reservation: Kea takes only one, so a fixed address would hide the port's place. */
static void add_exception(struct kea *kea, struct rule *rule)
{
	const struct site_key *key = &rule->entry.key;
	AUTO_FREE char *name = rule_name(rule), *test = NULL;
	size_t size;

	if (rule->written)
		return;

	FILE *out = must(open_memstream(&test, &size));
	fprintf(out, "%s == 0x",
		key->kind == KEY_HOST ? "pkt4.mac"
		: kea->plan->v6       ? "relay6[-1].option[18].hex"
				      : "relay4[1].hex");
	rule_print_key(out, rule, "");
	fclose(out);
	add_options(kea, add_class(kea, name, must(test), *key->within), rule);
}

/* The first class to give an option wins. This tests for none of those that leave a gap. */
static char *none_without_coordinates(const struct plan *plan, const struct rules *rules,
				      const char *first)
{
	char *test = NULL;
	size_t size;
	FILE *out = must(open_memstream(&test, &size));

	fprintf(out, "member('%s')", first);
	for (size_t i = 0; i < rules->count; i++) {
		AUTO_FREE char *name = rule_name(rules->exceptions[i]);

		if (!rule_cell(plan, rules->exceptions[i], FIELD_LATITUDE))
			fprintf(out, " and not member('%s')", name);
	}
	fclose(out);
	return must(test);
}

static void refuse_own_location(struct kea *kea, const json_object *scope, const char *subnet)
{
	const json_object *option;

	for (size_t i = 0; (option = item_at(scope, "option-data", i)); i++)
		if (streq(view_string(option, "name"), "geoconf-civic") ||
		    (streq(view_string(option, "code"), kea->plan->v6 ? "36" : "99") &&
		     ONE_OF(view_string(option, "space"), "", "dhcp4", "dhcp6")))
			plan_error(kea->plan, NULL,
				   "the configuration gives %s an address already, which could "
				   "override the table; give --into the file that you edit, "
				   "without it",
				   subnet);
}

static void locate_subnet(struct kea *kea, json_object *scope, const json_object *network)
{
	const char *text = view_string(scope, "subnet");
	const json_object *pool;
	struct subnet subnet;

	if (!subnet_parse(&subnet, text) || subnet.v6 != kea->plan->v6)
		return;

	AUTO_RULES struct rules rules = plan_rules_for(kea->plan, &subnet);
	if (!rules.place && rules.count + kea->plan->everywhere.count == 0)
		return;
	refuse_own_location(kea, network, text);
	refuse_own_location(kea, scope, text);
	for (size_t i = 0; (pool = item_at(scope, "pools", i)); i++)
		refuse_own_location(kea, pool, text);
	if (rules.count + kea->plan->everywhere.count == 0)
		return add_options(kea, scope, rules.place);

	/* A subnet's own option outranks every class, so its place becomes the last of them. */
	const char *required = view_get(scope, "evaluate-additional-classes")
				       ? "evaluate-additional-classes"
				       : "require-client-classes";
	for (size_t i = 0; i < rules.count; i++) {
		AUTO_FREE char *name = rule_name(rules.exceptions[i]);

		add_exception(kea, rules.exceptions[i]);
		view_append(list_in(scope, required), json_object_new_string(name));
	}
	if (rules.place) {
		AUTO_FREE char *name = text_of("civic-%s", text);
		AUTO_FREE char *test = none_without_coordinates(
			kea->plan, &rules, kea->plan->everywhere.count > 0 ? ORDINARY : "ALL");

		add_options(kea, add_class(kea, name, test, true), rules.place);
		view_append(list_in(scope, required), json_object_new_string(name));
	}
}

static void locate_subnets(struct kea *kea, const json_object *parent, const json_object *network)
{
	json_object *scope;

	for (size_t i = 0; (scope = item_at(parent, kea->plan->v6 ? "subnet6" : "subnet4", i)); i++)
		locate_subnet(kea, scope, network);
}

/* Kea has three kinds of comment, and JSON none. */
static void blank_comments(char *text)
{
	for (bool in_string = false; *text; text++) {
		size_t length = 0;

		if (in_string && *text == '\\' && text[1])
			text++;
		else if (*text == '"')
			in_string = !in_string;
		else if (!in_string && (*text == '#' || after_prefix(text, "//")))
			length = strcspn(text, "\n");
		else if (!in_string && after_prefix(text, "/*") && strstr(text + 2, "*/"))
			length = (size_t)(strstr(text + 2, "*/") + 2 - text);
		memset(text, ' ', length);
	}
}

static json_object *read_base(const struct plan *plan)
{
	AUTO_FREE char *text = text_of("%s", plan->base);

	blank_comments(text);
	return json_tokener_parse(text);
}

static json_object *make_base(const struct plan *plan, const char *name)
{
	json_object *root = new_object(), *server = new_object();
	char text[SUBNET_TEXT_SIZE];

	view_add(root, name, server);
	for (size_t i = 0; i < plan->scope_count; i++) {
		json_object *scope = new_object();

		view_add(scope, "id", json_object_new_int64((int64_t)i + 1));
		view_add_string(scope, "subnet", subnet_format(&plan->scopes[i].subnet, text));
		view_append(list_in(server, plan->v6 ? "subnet6" : "subnet4"), scope);
	}
	return root;
}

static int export(struct plan *plan)
{
	const char *name = plan->v6 ? "Dhcp6" : "Dhcp4";
	const json_object *network;

	if (plan->base && strstr(plan->base, "\"name\": \"civic-"))
		return fail(EXIT_FAILURE, ALREADY_MERGED);
	plan_subnets(plan, NULL);

	AUTO(json_object_put)
	json_object *root = plan->base ? read_base(plan) : make_base(plan, name);
	struct kea kea = { plan, view_get(root, name) };
	if (!json_object_is_type(kea.server, json_type_object))
		return fail(EXIT_FAILURE,
			    "--into needs JSON with a %s object, and without <?include?>", name);

	for (size_t i = 0; i < plan->everywhere.count; i++)
		add_exception(&kea, plan->everywhere.exceptions[i]);
	if (plan->everywhere.count > 0) {
		AUTO_FREE char *test = none_without_coordinates(plan, &plan->everywhere, "ALL");

		add_class(&kea, ORDINARY, test, false);
	}
	locate_subnets(&kea, kea.server, NULL);
	for (size_t i = 0; (network = item_at(kea.server, "shared-networks", i)); i++)
		locate_subnets(&kea, network, network);

	fprintf(plan->out, "%s\n",
		(char *)must((char *)json_object_to_json_string_ext(
			root, JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED |
				      JSON_C_TO_STRING_NOSLASHESCAPE)));
	return 0;
}

const struct server server_kea = {
	.name = "kea",
	.check_size = check_size,
	.print = print,
	.export = export,
	.merges = true,
};
