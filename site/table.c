/* SPDX-License-Identifier: MIT */
/*
 * One mapping holds it all, so that freeing a table gives every page back. The buckets come first,
 * and then for each row:
 *
 *	for each key:  kind, offset of the next key in its bucket, name, NUL, within, NUL,
 *	               and for a circuit its remote ID, NUL
 *	once:          KEY_KINDS, row number
 *	for each cell: field, value, NUL
 *	once:          NUL
 */
#include "site/table.h"

#include <errno.h>
#include <strings.h>
#include <sys/mman.h>

#include "site/ports.h"

#define FILE_BYTES_PER_BUCKET 64
#define RECORD_HEAD (1 + sizeof(uint32_t))

struct site_table {
	char *memory;
	size_t used, capacity, bucket_count, row_count;
	bool has_kind[KEY_KINDS], has_length[2][129];
	char *defaults[MAX_FIELDS];
	struct site_column *elements;
	size_t element_count;
};

struct site_table *site_table_new(size_t file_size)
{
	AUTO_FREE struct site_table *table = calloc(1, sizeof(*table));

	if (!table)
		return NULL;
	table->bucket_count = file_size / FILE_BYTES_PER_BUCKET | 63;
	table->used = table->bucket_count * sizeof(uint32_t);
	table->capacity = table->used + file_size;
	table->memory = mmap(NULL, table->capacity, PROT_READ | PROT_WRITE,
			     MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if (table->memory == MAP_FAILED)
		return NULL;
	madvise(table->memory, table->capacity, MADV_NOHUGEPAGE); /* which round up by 2 MB */
	return TAKE(table);
}

void site_table_free(struct site_table *table)
{
	if (!table)
		return;
	munmap(table->memory, table->capacity);
	for (size_t field = 0; field < MAX_FIELDS; field++)
		free(table->defaults[field]);
	free(table->elements);
	free(table);
}

size_t site_table_row_count(const struct site_table *table)
{
	return table->row_count;
}

bool site_table_has(const struct site_table *table, enum site_key_kind kind)
{
	return table->has_kind[kind];
}

bool site_table_has_subnets(const struct site_table *table, bool v6, unsigned length)
{
	return table->has_length[v6][length];
}

static const char *after(const char *text)
{
	return text + strlen(text) + 1;
}

static uint32_t number_in(const char *record)
{
	uint32_t number;

	memcpy(&number, record + 1, sizeof(number));
	return number;
}

static struct site_key key_in(const char *record)
{
	struct site_key key = { .kind = (enum site_key_kind)(*record),
				.name = record + RECORD_HEAD };

	key.within = after(key.name);
	if (key.kind == KEY_CIRCUIT && *after(key.within))
		key.remote_id = after(key.within);
	return key;
}

static const char *after_key(const char *record)
{
	const char *next = after(after(record + RECORD_HEAD));

	return *record == KEY_CIRCUIT ? after(next) : next;
}

static void read_entry(const char *record, struct site_entry *entry)
{
	entry->key = key_in(record);
	while (*record != KEY_KINDS)
		record = after_key(record);
	entry->row = number_in(record);
	entry->packed_cells = record + RECORD_HEAD;
}

/* FNV-1a */
static uint32_t hash_text(uint32_t hash, const char *text)
{
	do
		hash = (hash ^ (uint8_t)to_lower(*text)) * 16777619;
	while (*text++);
	return hash;
}

static uint32_t *bucket_at(const struct site_table *table, enum site_key_kind kind,
			   const char *first, const char *second)
{
	uint32_t hash = hash_text(hash_text(2166136261U + kind, first), second);

	return (uint32_t *)(void *)table->memory + hash % table->bucket_count;
}

/* Keys that have to be found together share a bucket. */
static uint32_t *bucket_of(const struct site_table *table, const struct site_key *key)
{
	char group[PORT_NAME_SIZE];

	if (key->kind == KEY_PORT)
		return bucket_at(table, KEY_PORT, port_group(key->name, group), key->within);
	return bucket_at(table, key->kind, key->name,
			 key->kind == KEY_SHORT_NAME ? "" : key->remote_id ?: key->within);
}

/* Steps through a bucket, to the next key of that kind. name or within may be NULL for any. */
static bool next_in_bucket(const struct site_table *table, uint32_t first,
			   const struct site_key *key, size_t *cursor, struct site_entry *entry)
{
	for (size_t at = *cursor ? number_in(table->memory + *cursor) : first; at != 0;
	     at = number_in(table->memory + at)) {
		struct site_key other = key_in(table->memory + at);

		if (other.kind == key->kind &&
		    (!key->name || strcasecmp(other.name, key->name) == 0) &&
		    (!key->within || strcasecmp(other.within, key->within) == 0) &&
		    streq(other.remote_id, key->remote_id)) {
			read_entry(table->memory + at, entry);
			*cursor = at;
			return true;
		}
	}
	return false;
}

bool site_table_find(const struct site_table *table, const struct site_key *key,
		     struct site_entry *entry)
{
	return next_in_bucket(table, *bucket_of(table, key), key, &(size_t){ 0 }, entry);
}

bool site_table_next_port(const struct site_table *table, const char *switch_name,
			  const char *port_group, size_t *cursor, struct site_entry *entry)
{
	return next_in_bucket(table, *bucket_at(table, KEY_PORT, port_group, switch_name),
			      &(struct site_key){ KEY_PORT, .within = switch_name }, cursor, entry);
}

bool site_table_next_full_name(const struct site_table *table, const char *short_name,
			       size_t *cursor, struct site_entry *entry)
{
	struct site_key key = { KEY_SHORT_NAME, .name = short_name };

	return next_in_bucket(table, *bucket_of(table, &key), &key, cursor, entry);
}

static bool next_record(const struct site_table *table, size_t *cursor, struct site_entry *entry)
{
	if (*cursor == 0)
		*cursor = table->bucket_count * sizeof(uint32_t);
	if (*cursor == table->used)
		return false;
	read_entry(table->memory + *cursor, entry);

	const char *next = after_key(table->memory + *cursor);
	if (*next == KEY_KINDS) {
		for (next += RECORD_HEAD; *next;)
			next = after(next);
		next++;
	}
	*cursor = (size_t)(next - table->memory);
	return true;
}

bool site_table_next(const struct site_table *table, size_t *cursor, struct site_entry *entry)
{
	while (next_record(table, cursor, entry))
		if (entry->key.kind <= KEY_PLACE)
			return true;
	return false;
}

/* RFC 1123 §2.1: a name's last label is alphabetic, which tells it from an address. */
bool site_short_name(const char *name, char short_name[SHORT_NAME_SIZE])
{
	size_t length = strcspn(name, ". :");

	if (length == 0 || length >= SHORT_NAME_SIZE || name[length] != '.' ||
	    strpbrk(name, " :") || !is_letter(strrchr(name, '.')[1]))
		return false;
	*(char *)mempcpy(short_name, name, length) = '\0';
	return true;
}

static void fill_from(const char *packed, struct site_cells *cells)
{
	for (; *packed; packed = after(packed))
		if (!cells->of[(uint8_t)*packed])
			cells->of[(uint8_t)*packed] = packed + 1;
}

void site_table_complete(const struct site_table *table, struct site_cells *cells)
{
	struct site_key key = { KEY_PLACE, cells->of[FIELD_PLACE_ID], .within = "" };
	struct site_entry named;

	if (key.name && site_table_find(table, &key, &named))
		fill_from(named.packed_cells, cells);
	for (size_t field = FIELD_COUNTRY; field < FIELD_ELEMENT + table->element_count; field++)
		cells->of[field] = cells->of[field] ?: table->defaults[field];
}

void site_table_place(const struct site_table *table, const struct site_entry *entry,
		      struct site_cells *cells)
{
	*cells = (struct site_cells){ 0 };
	fill_from(entry->packed_cells, cells);
	site_table_complete(table, cells);
}

bool site_table_same_place(const struct site_table *table, const struct site_entry *a,
			   const struct site_entry *b)
{
	struct site_cells first, second;

	site_table_place(table, a, &first);
	site_table_place(table, b, &second);
	return site_same_place(&first, &second);
}

bool site_same_place(const struct site_cells *a, const struct site_cells *b)
{
	for (size_t field = FIELD_COUNTRY; field < MAX_FIELDS; field++)
		if (!streq(a->of[field], b->of[field]))
			return false;
	return true;
}

const struct site_column *site_table_element(const struct site_table *table, size_t field)
{
	return field - FIELD_ELEMENT < table->element_count
		       ? &table->elements[field - FIELD_ELEMENT]
		       : NULL;
}

size_t site_table_find_element(const struct site_table *table, const char *ns, const char *name)
{
	for (size_t i = 0; i < table->element_count; i++)
		if (streq(table->elements[i].name, name) && streq(table->elements[i].ns, ns))
			return FIELD_ELEMENT + i;
	return MAX_FIELDS;
}

int site_table_add_element(struct site_table *table, const struct site_column *column)
{
	size_t known = site_table_find_element(table, column->ns, column->name);
	size_t field = FIELD_ELEMENT + table->element_count;

	if (known < MAX_FIELDS)
		return (int)known;
	if (field == MAX_FIELDS)
		return -E2BIG;
	if (!GROW(table->elements, table->element_count))
		return -ENOMEM;
	table->elements[table->element_count++] = *column;
	return (int)field;
}

int site_table_set_default(struct site_table *table, size_t field, const char *value)
{
	if (!table->defaults[field])
		table->defaults[field] = strdup(value);
	return table->defaults[field] ? 0 : -ENOMEM;
}

const char *site_table_default(const struct site_table *table, size_t field)
{
	return table->defaults[field];
}

static bool append(struct site_table *table, const void *data, size_t size)
{
	if (size > table->capacity - table->used) {
		size_t capacity = 2 * table->capacity + size;
		void *moved = capacity > UINT32_MAX ? MAP_FAILED
						    : mremap(table->memory, table->capacity,
							     capacity, MREMAP_MAYMOVE);

		if (moved == MAP_FAILED)
			return false;
		table->memory = moved;
		table->capacity = capacity;
	}
	memcpy(table->memory + table->used, data, size);
	table->used += size;
	return true;
}

static bool append_text(struct site_table *table, const char *text)
{
	return append(table, text, strlen(text) + 1);
}

static bool append_head(struct site_table *table, uint8_t kind, uint32_t number)
{
	return append(table, &kind, 1) && append(table, &number, sizeof(number));
}

static bool append_key(struct site_table *table, const struct site_key *key)
{
	uint32_t *bucket = bucket_of(table, key), next = *bucket;
	struct subnet subnet;

	*bucket = (uint32_t)table->used;
	table->has_kind[key->kind] = true;
	if (key->kind == KEY_SUBNET && subnet_parse(&subnet, key->name))
		table->has_length[subnet.v6][subnet.length] = true;
	return append_head(table, (uint8_t)key->kind, next) && append_text(table, key->name) &&
	       append_text(table, key->within) &&
	       (key->kind != KEY_CIRCUIT || append_text(table, or_empty(key->remote_id)));
}

static bool is_known(const struct site_table *table, enum site_key_kind kind, const char *name)
{
	struct site_entry entry;

	return site_table_find(table, &(struct site_key){ kind, name, .within = "" }, &entry);
}

/* Returns how many keys a switch needs beside the row's own. */
static size_t keys_for_switch(const struct site_table *table, const struct site_key *key,
			      char short_name[SHORT_NAME_SIZE], struct site_key more[2])
{
	const char *name = key->kind == KEY_PORT ? key->within : key->name;
	size_t count = 0, namesakes = 0;
	struct site_entry entry;

	if (is_known(table, KEY_HAS_PORTS, name))
		return 0;
	if (key->kind == KEY_PORT)
		more[count++] = (struct site_key){ KEY_HAS_PORTS, name, .within = "" };
	if (is_known(table, KEY_SWITCH, name) || !site_short_name(name, short_name))
		return count;
	for (size_t cursor = 0; site_table_next_full_name(table, short_name, &cursor, &entry);)
		namesakes++;
	if (namesakes < 2)
		more[count++] = (struct site_key){ KEY_SHORT_NAME, short_name, .within = name };
	return count;
}

int site_table_add(struct site_table *table, unsigned row, const struct site_key *keys,
		   size_t key_count, const struct site_cells *cells)
{
	char short_name[SHORT_NAME_SIZE];
	struct site_key more[2];
	size_t more_count = 0;
	bool ok = true, for_servers = false;

	for (size_t i = 0; i < key_count; i++) {
		if (keys[i].kind == KEY_PORT || keys[i].kind == KEY_SWITCH) {
			more_count = keys_for_switch(table, &keys[i], short_name, more);
			break; /* a row has one switch */
		}
	}
	for (size_t i = 0; i < more_count; i++)
		ok = ok && append_key(table, &more[i]);
	for (size_t i = 0; i < key_count; i++) {
		for_servers |= key_is_for_servers(&keys[i]);
		ok = ok && append_key(table, &keys[i]);
	}
	ok = ok && append_head(table, KEY_KINDS, row);
	for (uint8_t field = FIELD_SWITCH; field < (uint8_t)MAX_FIELDS; field++)
		if (cells->of[field] &&
		    (field >= FIELD_PLACE_ID || (field == FIELD_SWITCH && for_servers)))
			ok = ok && append(table, &field, 1) && append_text(table, cells->of[field]);
	table->row_count++;
	return ok && append_text(table, "") ? 0 : -ENOMEM;
}
