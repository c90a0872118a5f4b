/* SPDX-License-Identifier: MIT */
/*
 * The coordinates, in the file that GeoClue 2.7's static source reads through a link in /etc.
 * GeoClue watches only the link, so a flag asks civicd-geoclue.service to renew that.
 */
#pragma once

#include <sys/types.h>

#include "lib/civic-auto.h"

/* Only user may read it. After a failure, which is logged, there is no file. */
int static_file_write(const civic_geo *geo, uid_t user);
void static_file_remove(void);

/* The accuracy that the file states, in metres. */
double static_file_accuracy(const civic_geo *geo);
