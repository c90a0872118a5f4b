/* SPDX-License-Identifier: MIT */
/* civic.h with AUTO() destructors, for use inside this tree. Not installed. */
#pragma once

#include "common/util.h"
#include "lib/civic.h"

DEFINE_AUTO(civic_report *, civic_report_free);
DEFINE_AUTO(civic_address *, civic_address_free);
DEFINE_AUTO(civic_geo *, civic_geo_free);
DEFINE_AUTO(civic_options *, civic_options_free);
DEFINE_AUTO(civic_lost *, civic_lost_free);
