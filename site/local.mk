# The site table, which civicctl and the daemon both read

noinst_LIBRARIES += site/libsite.a
site_libsite_a_SOURCES = \
	site/builder.c site/builder.h site/cells.c site/cells.h site/checks.c site/checks.h \
	site/code-page.c site/code-page.h site/columns.c site/columns.h site/countries.c \
	site/countries.h site/damage.c site/damage.h site/faults.c site/faults.h site/header.c \
	site/header.h site/keys.c site/keys.h site/lists.c site/lists.h site/mac.c site/mac.h \
	site/match.c site/match.h site/place.c site/place.h site/ports.c site/ports.h \
	site/reader.c site/reader.h site/row.c site/row.h site/served.c site/served.h \
	site/sheet.c site/sheet.h site/subnet.c site/subnet.h site/table.c site/table.h \
	site/utf16.c site/utf16.h
SITE_LIBS = site/libsite.a common/libcommon.a lib/libcivic.la $(CSV_LIBS) $(INIH_LIBS)

man_MANS += docs/man/civicd-site.csv.5

FUZZERS += tests/fuzz/site
tests_fuzz_site_LDADD = $(SITE_LIBS)
