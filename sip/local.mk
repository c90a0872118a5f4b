# civicd-sip

GENERATED += sip/civicd-sip.service

if HAVE_SIP
noinst_LIBRARIES += sip/libsip.a
bin_PROGRAMS += sip/civicd-sip
systemduserunit_DATA = sip/civicd-sip.service
man1_MANS = sip/civicd-sip.1
FUZZERS += tests/fuzz/sip
endif
GENERATED += sip/civicd-sip.1

SIP_CFLAGS = $(SOFIA_CFLAGS:-I%=-isystem %) $(OPENSSL_CFLAGS) $(SYSTEMD_CFLAGS) -pthread
SIP_LIBS = sip/libsip.a common/libcommon.a lib/libcivic.la \
	$(SOFIA_LIBS) $(OPENSSL_LIBS) $(SYSTEMD_LIBS) $(INIH_LIBS) -lresolv

sip_libsip_a_SOURCES = \
	sip/call.c sip/call.h sip/commands.h sip/convey.c sip/convey.h sip/dial.c sip/dial.h \
	sip/dialogs.c sip/dialogs.h sip/emergency.c sip/emergency.h sip/endpoint.c \
	sip/endpoint.h sip/flow.c sip/flow.h sip/headers.c sip/headers.h sip/listener.c \
	sip/listener.h sip/lookup.c sip/lookup.h sip/message.c sip/message.h sip/numbers.c \
	sip/numbers.h sip/place.h sip/preview.c sip/probe.c sip/probe.h sip/proxy.c sip/proxy.h \
	sip/recognise.c sip/recognise.h sip/registrations.c sip/registrations.h sip/relay.c \
	sip/resolve.c sip/resolve.h sip/retransmitter.c sip/retransmitter.h sip/rewrite.c \
	sip/rewrite.h sip/say.c sip/say.h sip/session.c sip/session.h sip/settings.c \
	sip/settings.h sip/setup.c sip/stream.c sip/stream.h sip/timer.h sip/tls.c sip/tls.h \
	sip/transactions.c sip/transactions.h
sip_libsip_a_CFLAGS = $(AM_CFLAGS) $(SIP_CFLAGS)

sip_civicd_sip_SOURCES = sip/main.c
sip_civicd_sip_CFLAGS = $(AM_CFLAGS) $(SIP_CFLAGS)
sip_civicd_sip_LDADD = $(SIP_LIBS)

tests_fuzz_sip_CFLAGS = $(TEST_CFLAGS) $(SIP_CFLAGS)
tests_fuzz_sip_LDADD = $(SIP_LIBS)
