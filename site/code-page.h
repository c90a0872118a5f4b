/* SPDX-License-Identifier: MIT */
/* Text that is not UTF-8 is read as Windows-1252, but a spreadsheet saves in its own code page. */
#pragma once

#include "common/util.h"

/* Whether those bytes, in an address of that country, are likely to be in another. */
bool is_other_code_page(const char *text, const char *country);
