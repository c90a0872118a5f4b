/* SPDX-License-Identifier: MIT */
/*
 * What the daemon must still know after a restart: a small file for each subject, in its own
 * directory under /run. A note is a struct in hex, and never holds a location.
 */
#pragma once

#include "common/util.h"

/* Raise it with any change to a struct that is noted, and read the old one if it holds an ending.
 */
#define NOTES_VERSION 1

/* False, with data untouched, if there is no such note of that size. */
bool note_read(const char *subject, const char *topic, void *data, size_t size);
/* A failure is logged, once. */
void note_write(const char *subject, const char *topic, const void *data, size_t size);
void note_drop(const char *subject, const char *topic);
