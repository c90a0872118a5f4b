/* SPDX-License-Identifier: MIT */
#include "daemon/publish/static-file.h"

#include <errno.h>
#include <fcntl.h>
#include <float.h>
#include <math.h>
#include <stdio.h>

#include "common/geoclue-files.h"
#include "common/log.h"
#include "daemon/publish/admit.h"

#define DRAFT TEMPORARY_PREFIX "location"

#define UNKNOWN_ALTITUDE (-DBL_MAX) /* GeoClue's own value */
/* GeoClue needs a figure. This is the worst that it reads from NMEA. */
#define UNKNOWN_ACCURACY 300

static void raise_flag(void)
{
	char path[PATH_MAX];
	AUTO_CLOSE int fd = open(runtime_path(path, GEOCLUE_FLAG),
				 O_WRONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);

	if (fd < 0)
		log_warning("Cannot tell GeoClue of a change through %s: %s", path,
			    strerror(errno));
}

double static_file_accuracy(const civic_geo *geo)
{
	return isnan(civic_geo_accuracy(geo)) ? UNKNOWN_ACCURACY : civic_geo_accuracy(geo);
}

int static_file_write(const civic_geo *geo, uid_t user)
{
	char directory[PATH_MAX], draft[PATH_MAX], path[PATH_MAX], text[128];
	double altitude = civic_geo_altitude(geo);

	snprintf(text, sizeof(text), "%.8f\n%.8f\n%.17g\n%.3f\n", civic_geo_latitude(geo),
		 civic_geo_longitude(geo), isnan(altitude) ? UNKNOWN_ALTITUDE : altitude,
		 static_file_accuracy(geo));
	runtime_path(draft, GEOCLUE_DIR "/" DRAFT);
	runtime_path(path, GEOCLUE_FILE);

	/* A draft first, so that GeoClue never finds a file that it may not read yet. */
	int r = replace_file(runtime_path(directory, GEOCLUE_DIR), DRAFT, text, 0600, (gid_t)-1,
			     false);
	if (r >= 0)
		r = admit_user(draft, user, false);
	if (r >= 0 && rename(draft, path) < 0)
		r = -errno;
	if (r >= 0) {
		raise_flag();
		return 0;
	}
	log_warning("Cannot feed GeoClue through %s: %s", path, strerror(-r));
	unlink(draft);
	static_file_remove();
	return r;
}

void static_file_remove(void)
{
	char path[PATH_MAX];

	if (unlink(runtime_path(path, GEOCLUE_FILE)) == 0)
		raise_flag();
}
