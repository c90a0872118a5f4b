/* SPDX-License-Identifier: MIT */
#include "daemon/sources/remembered/answer.h"

#include <errno.h>

#define SUBJECT "the remembered place"

const struct answer_kind remembered_kind = {
	.name = "remembered",
	.title = "a remembered place",
	.method = "Manual",
	.from_user = true,
};

struct named_answer {
	struct answer answer;
	char name[PLACE_NAME_SIZE];
};

int answer_from_place(struct answer **result, const char *name, const struct place_content *content)
{
	AUTO(answer_unref)
	struct answer *answer = answer_new(&remembered_kind, sizeof(struct named_answer));

	if (!answer)
		return -ENOMEM;
	answer->place_name = CONTAINER_OF(answer, struct named_answer, answer)->name;
	stpcpy(CONTAINER_OF(answer, struct named_answer, answer)->name, name);

	int r = answer_set_keys(answer, content->elin, content->id);
	if (r == 0 && content->address.size > 0)
		r = answer_decode_address(answer, &content->address, SUBJECT);
	if (r == 0 && content->coordinates.size > 0)
		r = answer_decode_geo(answer, 144, &content->coordinates, SUBJECT);
	if (r == 0)
		*result = TAKE(answer);
	return r;
}

const char *answer_town(const struct answer *answer)
{
	const civic_element *element;

	for (size_t i = 0; answer->address && (element = civic_address_element(answer->address, i));
	     i++)
		if (civic_element_kind(element) == civic_kind_find("A3") &&
		    *civic_element_value(element) &&
		    is_plain_text(civic_element_value(element), PLACE_NAME_SIZE - sizeof(" 999")))
			return civic_element_value(element);
	return "Place";
}
