# The site table, which civicctl and the daemon both read

noinst_LIBRARIES += common/site/libsite.a
common_site_libsite_a_SOURCES = \
	common/site/cells.c common/site/cells.h common/site/columns.c common/site/columns.h \
	common/site/countries.c common/site/countries.h common/site/damage.c common/site/damage.h \
	common/site/mac.c common/site/mac.h common/site/match.c common/site/match.h \
	common/site/place.c common/site/place.h common/site/reader.c common/site/reader.h \
	common/site/row.c common/site/row.h common/site/sheet.c common/site/sheet.h \
	common/site/subnet.c common/site/subnet.h common/site/table.c common/site/table.h \
	common/site/utf16.c common/site/utf16.h
SITE_LIBS = common/site/libsite.a common/libcommon.a lib/libcivic.la $(CSV_LIBS) $(INIH_LIBS)

man_MANS += docs/man/civicd-site.csv.5

FUZZERS += tests/fuzz/site
tests_fuzz_site_LDADD = $(SITE_LIBS)
