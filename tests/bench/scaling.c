/* SPDX-License-Identifier: MIT */
/* The same work at ten times the size. */
#include "daemon/core/choice.h"
#include "daemon/sources/dhcp/answer.h"
#include "daemon/stay/stays.h"
#include "tests/bench/probe.h"

#define ROUNDS 501

/* Extensions in namespaces of their own, which is the most that an element can cost. */
static struct bytes make_option(size_t elements)
{
	struct bytes option = { 0 };

	must(bytes_set(&option, "\2NO", 3) == 0);
	for (size_t i = 0; i < elements; i++) {
		char tlv[64] = { CIVIC_CATYPE_EXTENSION };

		tlv[1] = (char)snprintf(tlv + 2, sizeof(tlv) - 2, "urn:example:%04zu name a value",
					i);
		must(bytes_append(&option, tlv, 2 + (size_t)tlv[1]) == 0);
	}
	return option;
}

static void convert(void *options)
{
	const struct bytes *option = options;
	AUTO(civic_address_free) civic_address *address = NULL;
	AUTO_FREE char *xml = NULL;

	must(civic_address_decode(&address, option->data, option->size, 0, NULL) == 0);
	must(civic_address_to_xml(address, NULL, &xml) == 0);
}

static void convert_usual(void *options)
{
	convert((struct bytes *)options + 1);
}

void probe_elements(size_t usual)
{
	struct bytes options[] = { make_option(10 * usual), make_option(usual) };

	compare(convert, convert_usual, options, ROUNDS);
}

static void populate(struct world *site, size_t links)
{
	must(stays_new(NULL, &site->host.links));
	for (int i = 1; i <= (int)links; i++) {
		struct record record = { .stamp.ifindex = i, .expires = NEVER };
		struct link *link = link_new(&site->host.links, i);

		must(link);
		snprintf(link->name, sizeof(link->name), "eth%d", i);
		link->carrier = true;
		record.options[OPTION_CIVIC] = make_option(1);

		AUTO(answer_unref)
		struct answer *answer = answer_from_record(recorded_kinds, &record);
		answer_bind(answer, link);
		store_put(&site->store, i, answer->kind, answer);
	}
}

static void choose_among(void *sites)
{
	must(choose(sites, NULL).answer);
}

static void choose_among_usual(void *sites)
{
	choose_among((struct world *)sites + 1);
}

void probe_links(size_t usual)
{
	static struct world sites[2];

	populate(&sites[0], 10 * usual);
	populate(&sites[1], usual);
	compare(choose_among, choose_among_usual, sites, ROUNDS);
}
