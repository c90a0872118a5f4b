/* SPDX-License-Identifier: MIT */
/* The setting Header: "NAME: VALUE", in which {elin} and {id} stand for the place's keys. */
#pragma once

#include "sip/message.h"
#include "sip/place.h"

/* Why it cannot be used, or NULL. */
const char *header_fault(const char *setting);
/* Which key it needs and the place lacks, as a sentence for the log, or NULL. */
const char *header_missing_key(const char *setting, const struct place *place);

void header_remove_namesakes(msg_t *msg, const char *setting);
/* No key may be missing. */
int header_add(msg_t *msg, const char *setting, const struct place *place);
