# The places that users enter.

daemon_libdaemon_a_SOURCES += \
	daemon/core/fingerprint.c daemon/core/fingerprint.h daemon/core/places.c \
	daemon/core/places.h daemon/publish/place-methods.c daemon/publish/place-methods.h \
	daemon/sources/manual-origin.c daemon/sources/manual-origin.h \
	daemon/sources/remembered/answer.c daemon/sources/remembered/answer.h \
	daemon/sources/remembered/edit.c daemon/sources/remembered/edit.h \
	daemon/sources/remembered/files.c daemon/sources/remembered/files.h \
	daemon/sources/remembered/match.c daemon/sources/remembered/match.h \
	daemon/sources/remembered/place.c daemon/sources/remembered/place.h \
	daemon/sources/remembered/source.c daemon/sources/remembered/source.h
