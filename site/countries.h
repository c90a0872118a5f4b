/* SPDX-License-Identifier: MIT */
#pragma once

#include "common/util.h"

/* Gives the two letters of a country that is written with two or three, in any case. */
bool country_code(const char *text, char code[3]);
