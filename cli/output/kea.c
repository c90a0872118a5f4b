/* SPDX-License-Identifier: MIT */
#include "cli/output/kea-base.h"
#include "cli/output/subnets.h"
#include "cli/output/view.h"

#define ANYONE "member('ALL')"
#define IS_DHCPINFORM "pkt4.msgtype == 8"
#define IS_INFORMATION_REQUEST "pkt6.msgtype == 11"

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
	char *eligible; /* the test for hosts that may have a place from their subnet */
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

/* With a list to put its name in, the class counts only in the subnets that require it. */
static json_object *add_class(struct kea *kea, const char *name, const char *test,
			      json_object *required)
{
	json_object *class = new_object();

	view_add_string(class, "name", name);
	view_add_string(class, "test", test);
	if (required) {
		view_add(class, "only-if-required", json_object_new_boolean(true));
		view_append(required, json_object_new_string(name));
	}
	view_append(list_in(kea->server, "client-classes"), class);
	return class;
}

static char *test_for(const struct plan *plan, const struct rule *rule, const char *eligible)
{
	struct rule_test test = rule_test(rule);
	const char *const parts[][2] = {
		{ test.mac, "pkt4.mac" },
		{ test.circuit_id, plan->v6 ? "relay6[-1].option[18].hex" : "relay4[1].hex" },
		/* RFC 4649 §3: an enterprise number comes first. */
		{ test.remote_id,
		  plan->v6 ? "substring(relay6[-1].option[37].hex,4,all)" : "relay4[2].hex" },
	};
	const char *joint = "";
	char *text = NULL;
	size_t size;
	FILE *out = must(open_memstream(&text, &size));

	for (size_t i = 0; i < COUNT_OF(parts); i++) {
		if (!parts[i][0])
			continue;
		fprintf(out, "%s%s == 0x", joint, parts[i][1]);
		print_test_part(out, parts[i][0], "");
		joint = " and ";
	}
	if (!*joint || !streq(eligible, ANYONE))
		fprintf(out, "%s%s", joint, eligible);
	return must(fclose(out) == 0 ? text : NULL);
}

/*
 * Classes, not reservations: Kea takes only one of those, so a fixed address would hide the port's
 * place. The first class to give an option wins, and later ones fill its gaps; so a host that has
 * got an address without coordinates must not be eligible for any more. Returns the test for those
 * that still are, for free().
 */
static char *add_classes(struct kea *kea, const struct rules *rules, const char *suffix,
			 const char *first_eligible, json_object *required)
{
	char *eligible = text_of("%s", first_eligible);
	AUTO_BYTES struct bytes gaps = { 0 };

	for (size_t i = 0; i < rules->count + (rules->place != NULL); i++) {
		struct rule *rule = i < rules->count ? rules->exceptions[i] : rules->place;
		AUTO_FREE char *own = rule_name(rule), *name = text_of("%s%s", own, suffix);
		AUTO_FREE char *test = test_for(kea->plan, rule, eligible);

		add_options(kea, add_class(kea, name, test, required), rule);
		if (i == rules->count || !kea->plan->some_have_coordinates)
			continue;
		if (!rule->has_coordinates) {
			AUTO_FREE char *gap = text_of(" and not member('%s')", name);

			need_memory(bytes_append(&gaps, gap, strlen(gap)) == 0);
		}
		if (gaps.size > 0 &&
		    (i + 1 == rules->count || !rules_rank_alike(rule, rules->exceptions[i + 1]))) {
			AUTO_FREE char *rest = text_of("%s-rest", name);
			AUTO_FREE char *no_gap = text_of("%s%s", eligible, (char *)gaps.data);

			add_class(kea, rest, no_gap, required);
			free(eligible);
			eligible = text_of("member('%s')", rest);
			gaps.size = 0;
		}
	}
	return eligible;
}

static json_object *required_by(json_object *scope)
{
	return list_in(scope, view_get(scope, "evaluate-additional-classes")
				      ? "evaluate-additional-classes"
				      : "require-client-classes");
}

/* condition may be NULL. */
static void require_rules(struct kea *kea, const struct link_subnet *subnet, const char *purpose,
			  const char *condition, json_object *required)
{
	char text[SUBNET_TEXT_SIZE];
	AUTO_FREE char *suffix = text_of("-%s-%s", purpose, subnet_format(&subnet->subnet, text));
	AUTO_FREE char *eligible =
		condition ? text_of("%s and %s", kea->eligible, condition) : NULL;

	free(add_classes(kea, &subnet->rules, suffix, eligible ?: kea->eligible, required));
}

/* A subnet's own option outranks every class, so beside exceptions its place is the last class. */
static void locate_subnet(struct kea *kea, json_object *scope, const struct link_subnet *subnet,
			  const char *condition)
{
	if (rules_are_empty(&subnet->rules))
		return;
	if (!condition && subnet->rules.count + kea->plan->everywhere.count == 0)
		add_options(kea, scope, subnet->rules.place);
	else
		require_rules(kea, subnet, "in", condition, required_by(scope));
}

/* Kea's expressions have no masks, so this lists each value of the prefix's last byte. */
static char *is_dhcpinform_from(const struct subnet *subnet)
{
	struct subnet next = subnet_around(subnet, subnet->length);
	unsigned bytes = (subnet->length + 7) / 8 ?: 1;
	char *text = NULL;
	size_t size;
	FILE *out = must(open_memstream(&text, &size));

	fputs(IS_DHCPINFORM " and (", out);
	for (unsigned i = 0; i < 1u << (8 * bytes - subnet->length); i++) {
		fprintf(out, "%ssubstring(pkt4.ciaddr,0,%u) == 0x", i > 0 ? " or " : "", bytes);
		print_hex(out, next.address, bytes, "");
		next.address[bytes - 1]++;
	}
	putc(')', out);
	return must(fclose(out) == 0 ? text : NULL);
}

/*
 * In a shared network, Kea answers a request without a lease from the subnet of the relay or the
 * interface, wherever the host's address is. Returns the classes that each subnet needs for that.
 */
static json_object *add_classes_for_link(struct kea *kea, const struct link_subnet *subnets,
					 size_t count)
{
	json_object *names = must(json_object_new_array());
	const struct rules *common =
		kea->plan->v6 ? plan_rules_for_link(kea->plan, subnets, count) : NULL;

	if (common)
		require_rules(kea, &(struct link_subnet){ subnets->subnet, *common }, "inform",
			      IS_INFORMATION_REQUEST, names);
	for (size_t i = 0; i < count && !kea->plan->v6; i++) {
		AUTO_FREE char *test = is_dhcpinform_from(&subnets[i].subnet);

		require_rules(kea, &subnets[i], "inform", test, names);
	}
	return names;
}

static bool all_agree(const struct plan *plan, const struct link_subnet *subnets, size_t count)
{
	uint64_t wanted = count > 1 ? rules_digest(plan, &subnets->rules) : 0;

	for (size_t i = 1; i < count; i++)
		if (rules_digest(plan, &subnets[i].rules) != wanted)
			return false;
	return true;
}

static void locate_link(struct kea *kea, const struct kea_subnets *all, size_t first, size_t count)
{
	const struct link_subnet *subnets = all->subnets + first;
	AUTO(json_object_put)
	json_object *names = all_agree(kea->plan, subnets, count)
				     ? NULL
				     : add_classes_for_link(kea, subnets, count);
	const char *is_lease =
		kea->plan->v6 ? "not (" IS_INFORMATION_REQUEST ")" : "not (" IS_DHCPINFORM ")";

	for (size_t i = 0; i < count; i++) {
		json_object *scope = all->scopes[first + i];

		locate_subnet(kea, scope, &subnets[i], names ? is_lease : NULL);
		for (size_t j = 0; j < view_length(names); j++)
			view_append(required_by(scope),
				    json_object_get(json_object_array_get_idx(names, j)));
	}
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
	__attribute__((cleanup(kea_subnets_clear))) struct kea_subnets all = { 0 };
	const char *name = plan->v6 ? "Dhcp6" : "Dhcp4";

	if (plan->base && strstr((char *)plan->base->text.data, "\"name\": \"civic-"))
		return fail(EXIT_FAILURE, ALREADY_MERGED);
	plan_subnets(plan, NULL);

	AUTO(json_object_put)
	json_object *root = plan->base ? kea_base_parse(plan->base) : make_base(plan, name);
	struct kea kea = { plan, view_get(root, name), NULL };
	if (!root)
		return EXIT_FAILURE;
	if (!json_object_is_type(kea.server, json_type_object))
		return fail(EXIT_FAILURE, "--into needs JSON with a %s object", name);

	kea_base_read(&all, plan, kea.server);
	kea.eligible = add_classes(&kea, &plan->everywhere, "", ANYONE, NULL);
	for (size_t first = 0, next = 0; first < all.count; first = next) {
		while (++next < all.count && all.networks[first] &&
		       all.networks[next] == all.networks[first])
			;
		locate_link(&kea, &all, first, next - first);
	}
	free(kea.eligible);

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
