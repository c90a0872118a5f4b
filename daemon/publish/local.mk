# The two ways to GeoClue.

daemon_libdaemon_a_SOURCES += \
	common/geoclue-files.h daemon/publish/admit.c daemon/publish/admit.h \
	daemon/publish/nmea-socket.c daemon/publish/nmea-socket.h daemon/publish/static-file.c \
	daemon/publish/static-file.h

dist_systemdsystemunit_DATA = \
	systemd/civicd-geoclue.path systemd/civicd-geoclue.service \
	systemd/civicd-geoclue-forget.service
