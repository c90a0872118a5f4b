/* SPDX-License-Identifier: MIT */
/* Wakes the loop when the host resumes, or its clock is set. */
#pragma once

#include <systemd/sd-bus.h>

#include "daemon/host/links.h"
#include "daemon/host/loop.h"

struct resume;

int resume_new(struct resume **result, struct loop *loop, sd_bus *bus, struct links *links);
void resume_free(struct resume *resume);
