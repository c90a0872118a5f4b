/* SPDX-License-Identifier: MIT */
#include "lib/select.h"

/* Lower is better: the earliest preference that matches at all, then how closely. */
static unsigned distance(const char *tag, const civic_options *options)
{
	unsigned base = 0;

	for (size_t i = 0; i < options->language_count; i++, base += LANGUAGE_EXACT) {
		unsigned match = language_match(options->languages[i], tag);

		if (match > 0)
			return base + LANGUAGE_EXACT - match;
	}
	return base;
}

static int compare_by_value(const void *left, const void *right, void *values)
{
	size_t i = *(const size_t *)left, j = *(const size_t *)right;
	const size_t *value = values;

	if (value[i] != value[j])
		return value[i] < value[j] ? -1 : 1;
	return i < j ? -1 : i > j;
}

/* The indices of values, ordered by value; ties keep their order. */
static size_t *sorted_indices(size_t *values, size_t count)
{
	size_t *indices = calloc(count + 1, sizeof(*indices));

	if (!indices)
		return NULL;
	for (size_t i = 0; i < count; i++)
		indices[i] = i;
	qsort_r(indices, count, sizeof(*indices), compare_by_value, values);
	return indices;
}

size_t *select_language_order(const civic_address *address, const civic_options *options)
{
	AUTO_FREE size_t *distances = calloc(select_language_count(address), sizeof(*distances));

	if (!distances)
		return NULL;
	for (size_t i = 0; i < address->language_count; i++)
		distances[i] = distance(address->languages[i]->tag, options);
	return sorted_indices(distances, select_language_count(address));
}

/* Each language's rank: 0 for order[lead], then the others in order. */
static size_t *rank_languages(const civic_address *address, const size_t *order, size_t lead)
{
	size_t *rank = calloc(select_language_count(address), sizeof(*rank));

	for (size_t i = 0; rank && i < select_language_count(address); i++)
		rank[order[i]] = i == lead ? 0 : i + 1;
	return rank;
}

const civic_element **select_merged(const civic_address *address, const size_t *order, size_t lead)
{
	size_t keys = BASE_KINDS + address->extension_keys, count = 0;
	const civic_element *base[BASE_KINDS] = { NULL };
	AUTO_FREE size_t *rank = rank_languages(address, order, lead);
	AUTO_FREE size_t *best = calloc(keys, sizeof(*best));
	AUTO_FREE const civic_element **list = calloc(address->element_count + 1, sizeof(void *));

	if (!rank || !best || !list)
		return NULL;

	memset(best, 0xff, keys * sizeof(*best));
	for (size_t i = 0; i < address->element_count; i++) {
		const civic_element *element = address->elements[i];

		if (rank[element->language_index] < best[element->key]) {
			best[element->key] = rank[element->language_index];
			if (element_is_base(element))
				base[element->key] = element;
		}
	}

	for (size_t key = 0; key < BASE_KINDS; key++)
		if (base[key])
			list[count++] = base[key];
	/* RFC 6848 §2: extensions come last. One that repeats does so in its best language. */
	for (size_t i = 0; i < address->element_count; i++) {
		const civic_element *element = address->elements[i];

		if (!element_is_base(element) &&
		    rank[element->language_index] == best[element->key])
			list[count++] = element;
	}
	return TAKE(list);
}

static const civic_element **select_everything(const civic_address *address, const size_t *order)
{
	AUTO_FREE size_t *rank = rank_languages(address, order, 0);
	AUTO_FREE size_t *places = calloc(address->element_count + 1, sizeof(*places));

	if (!rank || !places)
		return NULL;
	for (size_t i = 0; i < address->element_count; i++) {
		const civic_element *element = address->elements[i];

		places[i] = rank[element->language_index] * (BASE_KINDS + 1) +
			    (element_is_base(element) ? element->key : BASE_KINDS);
	}

	AUTO_FREE size_t *indices = sorted_indices(places, address->element_count);
	const civic_element **list =
		indices ? calloc(address->element_count + 1, sizeof(void *)) : NULL;
	for (size_t i = 0; list && i < address->element_count; i++)
		list[i] = address->elements[indices[i]];
	return list;
}

int civic_address_select(const civic_address *address, const civic_options *options,
			 const civic_element ***elements)
{
	options = options_or_defaults(options);

	AUTO_FREE size_t *order = select_language_order(address, options);
	if (!order)
		return -ENOMEM;

	const civic_element **list = options->all_languages ? select_everything(address, order)
							    : select_merged(address, order, 0);
	if (!list)
		return -ENOMEM;
	*elements = list;
	return 0;
}
