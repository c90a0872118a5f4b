/* SPDX-License-Identifier: MIT */
#pragma once

#include "common/stay.h"

/* The interface's stay as of now. Its ifindex is 0 if there is no such interface. */
int stay_query(const char *interface, struct stay_stamp *stay);
