/* SPDX-License-Identifier: MIT */
/* An intrusive hash table by interface index. A row is the first member of what it keys. */
#pragma once

#include <stddef.h>

#define TABLE_BUCKETS 256

struct row {
	int ifindex;
	struct row *next;
};

struct table {
	struct row *buckets[TABLE_BUCKETS];
};

static inline size_t table_bucket(int ifindex)
{
	return (size_t)ifindex % TABLE_BUCKETS;
}

static inline void *table_find(const struct table *table, int ifindex)
{
	struct row *row = table->buckets[table_bucket(ifindex)];

	while (row && row->ifindex != ifindex)
		row = row->next;
	return row;
}

static inline void table_insert(struct table *table, struct row *row)
{
	row->next = table->buckets[table_bucket(row->ifindex)];
	table->buckets[table_bucket(row->ifindex)] = row;
}

static inline void table_remove(struct table *table, const struct row *row)
{
	struct row **place = &table->buckets[table_bucket(row->ifindex)];

	while (*place != row)
		place = &(*place)->next;
	*place = row->next;
}

/* The row after previous, or the first one after NULL. */
static inline void *table_next(const struct table *table, const void *previous)
{
	const struct row *row = previous;

	if (row && row->next)
		return row->next;
	for (size_t i = row ? table_bucket(row->ifindex) + 1 : 0; i < TABLE_BUCKETS; i++)
		if (table->buckets[i])
			return table->buckets[i];
	return NULL;
}

/* The body may remove the current item. */
#define FOR_EACH_ROW(type, item, table)                          \
	for (type *item = table_next(table, NULL), *item##_next; \
	     item && (item##_next = table_next(table, item), true); item = item##_next)
