/* SPDX-License-Identifier: MIT */
/*
 * A site table in memory: its rows as packed text, and an index of their keys. reader.h makes one,
 * match.h finds a host's row in it, and place.h turns that row into an address.
 */
#pragma once

#include "site/columns.h"
#include "site/subnet.h"

#define SITE_FILE "site.csv"
#define SITE_MAX_SIZE (64 << 20)

enum site_key_kind {
	KEY_HOST,         /* a mac, within a subnet or "" */
	KEY_CIRCUIT,      /* a circuit-id in hex, within a subnet or "" */
	KEY_REMOTE,       /* a remote-id in hex without a circuit-id, likewise */
	KEY_PORT,         /* within a switch */
	KEY_ACCESS_POINT, /* a bssid, which may end in a star */
	KEY_SWITCH,
	KEY_SUBNET, /* within a gateway-mac or "" */
	KEY_PLACE,  /* the place-id of a row that has no other key */

	/* The table adds these itself, and site_table_next() passes over them. */
	KEY_HAS_PORTS,  /* a switch that has a KEY_PORT */
	KEY_SHORT_NAME, /* the first label of a switch's name, within that name */
	KEY_KINDS
};

/* Letter case does not count. */
struct site_key {
	enum site_key_kind kind;
	const char *name, *within;
	const char *remote_id; /* in hex, if a KEY_CIRCUIT is one switch's; or NULL */
};

static inline bool key_is_for_servers(const struct site_key *key)
{
	return key->kind <= KEY_REMOTE || key->kind == KEY_SUBNET;
}

/*
 * A row's cells by field; NULL where there is none. Of those before FIELD_PLACE_ID, a table keeps
 * only the switch of a row for DHCP servers, which an export cannot express and must mention.
 */
struct site_cells {
	const char *of[MAX_FIELDS];
};

/* These and their strings are borrowed from the table, until it changes. */
struct site_entry {
	struct site_key key;
	unsigned row;
	const char *packed_cells;
};

struct site_table;

void site_table_free(struct site_table *table);
DEFINE_AUTO(struct site_table *, site_table_free);

size_t site_table_row_count(const struct site_table *table);
bool site_table_has(const struct site_table *table, enum site_key_kind kind);
bool site_table_has_subnets(const struct site_table *table, bool v6, unsigned length);
bool site_table_find(const struct site_table *table, const struct site_key *key,
		     struct site_entry *entry);
/* These give one entry after another. cursor starts as 0. */
bool site_table_next_port(const struct site_table *table, const char *switch_name,
			  const char *port_group, size_t *cursor, struct site_entry *entry);
/* Only two are kept, which is enough to show that a short name is ambiguous. */
bool site_table_next_full_name(const struct site_table *table, const char *short_name,
			       size_t *cursor, struct site_entry *entry);
/* Every key in the order of the file. */
bool site_table_next(const struct site_table *table, size_t *cursor, struct site_entry *entry);

/* The entry's place: its own cells, then those of the place that it names, then the defaults. */
void site_table_place(const struct site_table *table, const struct site_entry *entry,
		      struct site_cells *cells);
bool site_same_place(const struct site_cells *a, const struct site_cells *b);
bool site_table_same_place(const struct site_table *table, const struct site_entry *a,
			   const struct site_entry *b);
/* An element's field, or MAX_FIELDS if the table has none such. */
size_t site_table_find_element(const struct site_table *table, const char *ns, const char *name);
/* NULL past the last. */
const struct site_column *site_table_element(const struct site_table *table, size_t field);

#define SHORT_NAME_SIZE 64 /* RFC 1035 §2.3.4 */
/* Gives "sw1" for "sw1.example.org", and false for anything that is no such domain name. */
bool site_short_name(const char *name, char short_name[SHORT_NAME_SIZE]);

/* ---- For the reader ---- */

/* The index is sized by the file once, so that no later step has to rebuild it. */
struct site_table *site_table_new(size_t file_size);
/* Returns the element's field, -E2BIG or -ENOMEM. */
int site_table_add_element(struct site_table *table, const struct site_column *column);
/* The first default for a field stands. */
int site_table_set_default(struct site_table *table, size_t field, const char *value);
const char *site_table_default(const struct site_table *table, size_t field);
/* Fills in what site_table_place() would. */
void site_table_complete(const struct site_table *table, struct site_cells *cells);
/* None of the keys may be there yet, and no string may come from the table's rows. */
int site_table_add(struct site_table *table, unsigned row, const struct site_key *keys,
		   size_t key_count, const struct site_cells *cells);
