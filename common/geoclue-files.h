/* SPDX-License-Identifier: MIT */
/* The files for GeoClue's static source. The units in systemd/ name them too. */
#pragma once

#include "common/files.h"

#define GEOCLUE_LINK "/etc/geolocation"
#define GEOCLUE_FILE GEOCLUE_DIR "/location"
/* While this exists, GeoClue has yet to be told that the file has changed. */
#define GEOCLUE_FLAG GEOCLUE_DIR "/changed"
