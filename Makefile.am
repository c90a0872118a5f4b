ACLOCAL_AMFLAGS = -I build-aux
ARFLAGS = cr

AM_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir) \
	-DSYSCONFDIR='"$(sysconfdir)"' \
	-DPKGDATADIR='"$(pkgdatadir)"' \
	-DPKGLIBEXECDIR='"$(pkglibexecdir)"'
TEST_CFLAGS = -std=gnu11 -Wall -Wextra $(HARDENING_CFLAGS)
AM_CFLAGS = $(TEST_CFLAGS) -Wconversion -Wshadow -Wformat=2 -Wmissing-prototypes $(WERROR)
AM_LDFLAGS = -Wl,--as-needed $(HARDENING_LDFLAGS)

# ---- libcivic ----

lib_LTLIBRARIES = lib/libcivic.la
include_HEADERS = lib/civic.h
lib_libcivic_la_SOURCES = \
	lib/address.c lib/address.h lib/civic-auto.h lib/decode.c lib/document.c lib/document.h \
	lib/encode.c lib/format.c lib/geo.c lib/geo.h lib/gml.c lib/language.c lib/language.h \
	lib/lost-request.c lib/lost-response.c lib/options.c lib/options.h lib/pidf.c \
	lib/registry.c lib/registry.h lib/report.c lib/report.h lib/select.c lib/select.h \
	lib/sip.c lib/text.c lib/text.h lib/writer.c lib/writer.h lib/xml-read.c lib/xml-write.c
lib_libcivic_la_CFLAGS = $(AM_CFLAGS) $(XML_CFLAGS)
lib_libcivic_la_LIBADD = $(XML_LIBS) -lm
# current:revision:age. A release that adds functions raises current and age; none removes any.
lib_libcivic_la_LDFLAGS = $(AM_LDFLAGS) -version-info 0:0:0 \
	-Wl,--version-script=$(srcdir)/lib/libcivic.sym
EXTRA_lib_libcivic_la_DEPENDENCIES = lib/libcivic.sym

pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = lib/libcivic.pc

# ---- Programs. Each one's parts are an archive, which the tests link too. ----

noinst_LIBRARIES = common/libcommon.a daemon/libdaemon.a cli/libcli.a

common_libcommon_a_SOURCES = \
	common/bus-names.h common/bytes.c common/bytes.h common/clock.h common/domain.c \
	common/domain.h common/escape.c common/escape.h common/files.c common/files.h \
	common/ini-file.c common/ini-file.h common/link-kind.h common/record.c common/record.h \
	common/utf8.h common/util.h
common_libcommon_a_CFLAGS = $(AM_CFLAGS) $(INIH_CFLAGS)

pkglibexec_PROGRAMS = hooks/civicd-hook
hooks_civicd_hook_SOURCES = \
	hooks/attachment.c hooks/attachment.h hooks/clients.c hooks/clients.h hooks/main.c
hooks_civicd_hook_LDADD = common/libcommon.a

daemon_libdaemon_a_SOURCES = \
	daemon/access.c daemon/access.h daemon/answer.c daemon/answer.h daemon/bus.c \
	daemon/bus.h daemon/choice.c daemon/choice.h daemon/describe.c daemon/describe.h \
	daemon/dhcp-read.c daemon/dhcp-socket.c daemon/dhcp-socket.h daemon/dhcp-write.c \
	daemon/dhcp.h daemon/exchange.c daemon/exchange.h daemon/explain.c daemon/explain.h \
	daemon/geoclue.c daemon/geoclue.h daemon/identity.c daemon/identity.h daemon/leases.c \
	daemon/leases.h daemon/links.c daemon/links.h daemon/log.c daemon/log.h daemon/manager.c \
	daemon/manager.h daemon/manual.c daemon/manual.h daemon/methods.c daemon/methods.h \
	daemon/netlink.c daemon/netlink.h daemon/nmea.c daemon/nmea.h daemon/query.c \
	daemon/query.h daemon/request.c daemon/request.h daemon/resume.c daemon/resume.h \
	daemon/settings.c daemon/settings.h daemon/store.c daemon/store.h daemon/table.h \
	daemon/throttle.c daemon/throttle.h \
	daemon/watch.c daemon/watch.h
daemon_libdaemon_a_CFLAGS = $(AM_CFLAGS) $(SYSTEMD_CFLAGS) $(NL_CFLAGS:-I%=-isystem %)
DAEMON_LIBS = daemon/libdaemon.a common/libcommon.a lib/libcivic.la \
	$(SYSTEMD_LIBS) $(NL_LIBS) $(INIH_LIBS) -lm

sbin_PROGRAMS = daemon/civicd
daemon_civicd_SOURCES = daemon/main.c
daemon_civicd_CFLAGS = $(AM_CFLAGS) $(SYSTEMD_CFLAGS)
daemon_civicd_LDADD = $(DAEMON_LIBS)

cli_libcli_a_SOURCES = \
	cli/clear.c cli/cli.c cli/cli.h cli/client.c cli/client.h cli/decode.c cli/doctor.c \
	cli/elements.c cli/encode.c cli/get.c cli/list.c cli/manual-file.c cli/manual-file.h \
	cli/pairs.c cli/paste-framing.c cli/paste-lines.c cli/paste-numbers.c cli/paste.c \
	cli/paste.h cli/place.c cli/place.h cli/processes.c cli/processes.h cli/refresh.c \
	cli/set.c cli/status.c cli/validate.c cli/view.c cli/view.h cli/watch.c
cli_libcli_a_CFLAGS = $(AM_CFLAGS) $(SYSTEMD_CFLAGS) $(JSON_CFLAGS) $(CURL_CFLAGS)
CLI_LIBS = cli/libcli.a common/libcommon.a lib/libcivic.la \
	$(SYSTEMD_LIBS) $(JSON_LIBS) $(INIH_LIBS) -lm
if HAVE_LIBCURL
cli_libcli_a_SOURCES += \
	cli/lost-client.c cli/lost-client.h cli/lost-discover.c \
	cli/lost-result.c cli/lost-result.h
CLI_LIBS += $(CURL_LIBS) -lresolv
endif

bin_PROGRAMS = cli/civicctl
cli_civicctl_SOURCES = cli/main.c
cli_civicctl_CFLAGS = $(AM_CFLAGS) $(JSON_CFLAGS)
cli_civicctl_LDADD = $(CLI_LIBS)

# ---- Files that name an installed path ----

GENERATED = \
	dbus/org.civicd.Location1.service \
	hooks/dhclient/civicd hooks/dhcpcd/70-civicd \
	hooks/networkd-dispatcher-hook hooks/udhcpc-script \
	systemd/civicd.service systemd/tmpfiles/civicd.conf \
	$(man_MANS)
CLEANFILES = $(GENERATED)

$(GENERATED): %: %.in Makefile
	$(AM_V_GEN)$(MKDIR_P) $(@D) && $(SED) \
		-e 's|@bindir[@]|$(bindir)|g' \
		-e 's|@sbindir[@]|$(sbindir)|g' \
		-e 's|@sysconfdir[@]|$(sysconfdir)|g' \
		-e 's|@pkgdatadir[@]|$(pkgdatadir)|g' \
		-e 's|@pkglibexecdir[@]|$(pkglibexecdir)|g' \
		-e 's|@VERSION[@]|$(VERSION)|g' \
		$< >$@.tmp && mv $@.tmp $@

# ---- Integration ----

dhclientconfdir = $(sysconfdir)/dhcp
dist_dhclientconf_DATA = hooks/dhclient/civicd.conf
dhclienthook_DATA = hooks/dhclient/civicd
dhcpcdhook_DATA = hooks/dhcpcd/70-civicd
dist_pkgdata_DATA = hooks/dhcpcd/dhcpcd.conf
pkglibexec_SCRIPTS = hooks/networkd-dispatcher-hook hooks/udhcpc-script

dbusinterfacedir = $(datadir)/dbus-1/interfaces
dbusservicedir = $(datadir)/dbus-1/system-services
dist_dbusinterface_DATA = dbus/org.civicd.Location1.xml
dbusservice_DATA = dbus/org.civicd.Location1.service
dist_dbuspolicy_DATA = dbus/org.civicd.Location1.conf
dist_polkitaction_DATA = dbus/org.civicd.policy

systemdsystemunit_DATA = systemd/civicd.service
dist_sysusers_DATA = systemd/sysusers/civicd.conf
tmpfiles_DATA = systemd/tmpfiles/civicd.conf

bashcompletiondir = $(datadir)/bash-completion/completions
dist_bashcompletion_DATA = cli/completion/civicctl

# No settings file is installed, so that installing again can never replace one.
install-data-local:
	$(MKDIR_P) "$(DESTDIR)$(sysconfdir)/civicd"

uninstall-local:
	-rmdir "$(DESTDIR)$(sysconfdir)/civicd"

# ---- Documentation ----

man_MANS = \
	docs/man/civicctl.1 docs/man/civicd.8 docs/man/civicd.conf.5 \
	docs/man/org.civicd.Location1.5

EXTRA_DIST = $(GENERATED:=.in) lib/libcivic.sym LICENSE README README.md \
	.ci .clang-format .clang-tidy .flake8 pytest.ini \
	debian docs examples scripts tests/bench tests/fuzz tests/system

# Whole directories are distributed, and a build in the source tree leaves its products in them.
dist-hook:
	cd "$(distdir)" && chmod -R u+w . && rm -f $(GENERATED) $(EXTRA_PROGRAMS) && \
		find . \( -name '*.o' -o -name .dirstamp -o -name .deps -o -name .libs \
			-o -name __pycache__ \) -prune -exec rm -rf {} +

include tests/local.mk
