ACLOCAL_AMFLAGS = -I build-aux
ARFLAGS = cr

AM_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir) \
	-DSYSCONFDIR='"$(sysconfdir)"' \
	-DSBINDIR='"$(sbindir)"' \
	-DPKGDATADIR='"$(pkgdatadir)"' \
	-DPKGLIBEXECDIR='"$(pkglibexecdir)"'
TEST_CFLAGS = -std=gnu11 -Wall -Wextra $(HARDENING_CFLAGS)
AM_CFLAGS = $(TEST_CFLAGS) -Wconversion -Wshadow -Wformat=2 -Wmissing-prototypes $(WERROR)
AM_LDFLAGS = -Wl,--as-needed $(HARDENING_LDFLAGS)

# ---- Programs. Each one's parts are an archive, which the tests link too. ----

noinst_LIBRARIES = common/libcommon.a daemon/libdaemon.a
bin_PROGRAMS =

common_libcommon_a_SOURCES = \
	common/bus-names.h common/bytes.c common/bytes.h common/clock.h common/domain.c \
	common/domain.h common/escape.c common/escape.h common/family.h common/files.c \
	common/files.h common/geoclue-files.h common/ini-file.c common/ini-file.h \
	common/link-facts.c common/link-facts.h common/link-state.h \
	common/log.c common/log.h \
	common/place-key.h common/record.c \
	common/record.h common/settings.c common/settings.h common/span.h common/stay.c \
	common/stay.h common/utf8.h common/util.h common/virtual-router.h
common_libcommon_a_CFLAGS = $(AM_CFLAGS) $(INIH_CFLAGS)

daemon_libdaemon_a_SOURCES = \
	daemon/core/agreement.c daemon/core/agreement.h daemon/core/answer.c daemon/core/answer.h \
	daemon/core/choice.c daemon/core/choice.h daemon/core/current.h daemon/core/explain.c \
	daemon/core/explain.h daemon/core/source.c daemon/core/source.h daemon/core/store.c \
	daemon/core/store.h daemon/manager.c daemon/manager.h daemon/publish/access.c \
	daemon/publish/access.h daemon/publish/admit.c daemon/publish/admit.h daemon/publish/bus.c \
	daemon/publish/bus.h daemon/publish/describe.c daemon/publish/describe.h \
	daemon/publish/geoclue.c daemon/publish/geoclue.h daemon/publish/methods.c \
	daemon/publish/methods.h daemon/publish/nmea-socket.c daemon/publish/nmea-socket.h \
	daemon/publish/nmea.c daemon/publish/nmea.h daemon/publish/request.c \
	daemon/publish/request.h daemon/publish/static-file.c daemon/publish/static-file.h \
	daemon/publish/throttle.c daemon/publish/throttle.h daemon/sources/manual.c \
	daemon/sources/manual.h daemon/sources/site/loader.c daemon/sources/site/loader.h \
	daemon/sources/site/source.c daemon/sources/site/source.h
daemon_libdaemon_a_CFLAGS = $(AM_CFLAGS) $(SYSTEMD_CFLAGS) $(NL_CFLAGS:-I%=-isystem %)
DAEMON_LIBS = daemon/libdaemon.a $(SITE_LIBS) $(SYSTEMD_LIBS) $(NL_LIBS) -lm

sbin_PROGRAMS = daemon/civicd
daemon_civicd_SOURCES = daemon/main.c
daemon_civicd_CFLAGS = $(AM_CFLAGS) $(SYSTEMD_CFLAGS)
daemon_civicd_LDADD = $(DAEMON_LIBS)

# ---- Files that name an installed path ----

GENERATED = \
	dbus/org.civicd.Location1.service \
	hooks/00-civicd hooks/dhclient/civicd hooks/dhcpcd/70-civicd \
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
dhclientfirsthookdir = $(dhclienthookdir:-exit-hooks.d=-enter-hooks.d)
dhclientfirsthook_DATA = hooks/00-civicd
dhcpcdhook_DATA = hooks/00-civicd hooks/dhcpcd/70-civicd
# Newer releases of dhcpcd look here instead.
dhcpcdlibexechookdir = $(libexecdir)/dhcpcd-hooks
dhcpcdlibexechook_DATA = hooks/00-civicd hooks/dhcpcd/70-civicd
dist_pkgdata_DATA = hooks/dhcpcd/dhcpcd.conf
pkglibexec_SCRIPTS = hooks/networkd-dispatcher-hook hooks/udhcpc-script

dbusinterfacedir = $(datadir)/dbus-1/interfaces
dbusservicedir = $(datadir)/dbus-1/system-services
dist_dbusinterface_DATA = dbus/org.civicd.Location1.xml
dbusservice_DATA = dbus/org.civicd.Location1.service
dist_dbuspolicy_DATA = dbus/org.civicd.Location1.conf
dist_polkitaction_DATA = dbus/org.civicd.policy

systemdsystemunit_DATA = systemd/civicd.service
dhcpcdunitdir = $(systemdsystemunitdir)/dhcpcd.service.d
dhcpcdtemplatedir = $(systemdsystemunitdir)/dhcpcd@.service.d
dist_dhcpcdunit_DATA = systemd/dhcpcd/civicd.conf
dhcpcdtemplate_DATA = systemd/dhcpcd/civicd.conf
dist_sysusers_DATA = systemd/sysusers/civicd.conf
tmpfiles_DATA = systemd/tmpfiles/civicd.conf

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
	debian docs examples scripts tests/bench tests/fuzz tests/release tests/system

# Whole directories are distributed, and a build in the source tree leaves its products in them.
dist-hook:
	cd "$(distdir)" && chmod -R u+w . && rm -f $(GENERATED) $(EXTRA_PROGRAMS) && \
		find . \( -name '*.o' -o -name .dirstamp -o -name .deps -o -name .libs \
			-o -name __pycache__ \) -prune -exec rm -rf {} +

include tests/local.mk
include tests/sim/local.mk
include lib/local.mk
include cli/local.mk
include site/local.mk
include sip/local.mk
include tests/sim/relay/local.mk
include daemon/local.mk
include daemon/publish/local.mk
include daemon/sources/remembered/local.mk
include cli/desktop/local.mk
include hooks/local.mk
include rpm/local.mk
