/* SPDX-License-Identifier: MIT */
/* Lists of dialled numbers. As in civicd.conf, spaces or commas stand between the items. */
#pragma once

#include "common/bytes.h"

#define DEFAULT_NUMBERS "911,112,933"

bool is_number_list(const char *list);
bool is_listed_number(const char *list, const char *number);
/* Appends those that list lacks, with commas. */
int add_numbers(struct bytes *list, const char *more);

/* A country's emergency numbers, or NULL if they are not known. */
const char *numbers_of_country(const char *country);
