# libcivic

lib_LTLIBRARIES = lib/libcivic.la
include_HEADERS = lib/civic.h
lib_libcivic_la_SOURCES = \
	lib/address.c lib/address.h lib/check.c lib/civic-auto.h lib/decode.c \
	lib/document.c lib/document.h \
	lib/encode.c lib/format.c lib/geo.c lib/geo.h lib/gml-read.c lib/gml-read.h \
	lib/gml.c lib/language.c lib/language.h \
	lib/lost-request.c lib/lost-response.c lib/options.c lib/options.h \
	lib/patterns.c lib/patterns.h lib/pidf.c \
	lib/registry.c lib/registry.h lib/report.c lib/report.h lib/select.c lib/select.h \
	lib/sip.c lib/text.c lib/text.h lib/writer.c lib/writer.h lib/xml-read.c lib/xml-write.c
lib_libcivic_la_CFLAGS = $(AM_CFLAGS) $(XML_CFLAGS)
lib_libcivic_la_LIBADD = $(XML_LIBS) -lm
# current:revision:age. A release that adds functions raises current and age; none removes any.
lib_libcivic_la_LDFLAGS = $(AM_LDFLAGS) -version-info 2:0:2 \
	-Wl,--version-script=$(srcdir)/lib/libcivic.sym
EXTRA_lib_libcivic_la_DEPENDENCIES = lib/libcivic.sym

pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = lib/libcivic.pc

man_MANS += docs/man/libcivic.3
