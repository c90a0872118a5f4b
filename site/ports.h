/* SPDX-License-Identifier: MIT */
/*
 * Port names, and the patterns that a table may have in their place: a range of the last number
 * (Gi1/0/1-24, 4-8, A1-A24) or a final star. Letter case does not count.
 */
#pragma once

#include "common/util.h"

#define PORT_NAME_SIZE 272

/* 1 for a plain name, and SIZE_MAX for a star. */
size_t port_count(const char *pattern);
/* For an index below port_count(), and a pattern without a star. Returns name. */
char *port_name_at(const char *pattern, size_t index, char name[PORT_NAME_SIZE]);

/* The length of what stands before the last number, or before a range; 0 without a number. */
size_t port_stem(const char *pattern);

/* How a pattern fits a port. */
struct port_fit {
	unsigned width; /* 1 for one port; more, the more it takes in; 0 if it does not fit */
	bool is_literal;
};

/* The letters in front may be abbreviated on either side: Gi, GE or GigabitEthernet. */
struct port_fit port_fit(const char *pattern, const char *name);

/* Whether text looks like the name of a different port of the same switch. */
bool is_another_port(const char *name, const char *text);

/*
 * For an index: the part of a name or pattern that no abbreviation changes. A pattern fits a name
 * only if its group is one of the three that port_group_of_name() gives, by index.
 */
#define PORT_GROUPS 3
char *port_group(const char *pattern, char group[PORT_NAME_SIZE]);
char *port_group_of_name(const char *name, size_t index, char group[PORT_NAME_SIZE]);
