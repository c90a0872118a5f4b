/* SPDX-License-Identifier: MIT */
/*
 * What the daemon must still know after a restart: a small file for each subject, in its own
 * directory under /run. A note is a struct in hex, and never holds a location. Its topic ends in
 * the struct's version: raise that with any change, and go on reading the old one.
 */
#pragma once

#include "common/util.h"

/* Most notes are about a link. */
#define NOTE_SUBJECT_SIZE sizeof("-2147483648")
char *note_subject(char subject[NOTE_SUBJECT_SIZE], int ifindex);

/*
 * -ENOENT if there is no such note of that size, and -ESTALE if its last update failed. On any
 * failure data is untouched.
 */
int note_read(const char *subject, const char *topic, void *data, size_t size);
/* A failure is logged, once. */
int note_write(const char *subject, const char *topic, const void *data, size_t size);
void note_drop(const char *subject, const char *topic);
