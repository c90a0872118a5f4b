/* SPDX-License-Identifier: MIT */
#pragma once

#include "common/record.h"

/* The interface's attachment as of now. Its ifindex is 0 if there is no such interface. */
int attachment_query(const char *interface, struct attachment *attachment);
