/* SPDX-License-Identifier: MIT */
/* Wakes the manager when the host resumes, or its clock is set. */
#pragma once

#include "daemon/manager.h"

int resume_new(struct resume **result, struct manager *manager);
void resume_free(struct resume *resume);
