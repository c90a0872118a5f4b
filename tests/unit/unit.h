/* SPDX-License-Identifier: MIT */
#pragma once

#include <check.h>
#include <errno.h>

#include "lib/civic-auto.h"

/* A string literal as pointer and size, so that it may hold NUL. */
#define BYTES(literal) (const uint8_t *)(literal), sizeof(literal) - 1

#define assert_contains(text, part) \
	ck_assert_msg(strstr(text, part), "\"%s\" is not in: %s", part, text)

/* "NO A3[nb]=Oslo {urn:x}y=z": every element that the options select. Static storage. */
const char *outline(const civic_address *address, const civic_options *options);

void add_decode_tests(TCase *tests);
void add_xml_tests(TCase *tests);
void add_output_tests(TCase *tests);
void add_geo_tests(TCase *tests);
void add_round_trip_tests(TCase *tests);
void add_record_tests(TCase *tests);
void add_choice_tests(TCase *tests);
void add_dhcp_tests(TCase *tests);
void add_lldp_tests(TCase *tests);
void add_agreement_tests(TCase *tests);
void add_site_tests(TCase *tests);
void add_arbiter_tests(TCase *tests);
void add_remembered_tests(TCase *tests);
