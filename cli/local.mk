# civicctl

noinst_LIBRARIES += cli/libcli.a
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

bin_PROGRAMS += cli/civicctl
cli_civicctl_SOURCES = cli/main.c
cli_civicctl_CFLAGS = $(AM_CFLAGS) $(JSON_CFLAGS)
cli_civicctl_LDADD = $(CLI_LIBS)

bashcompletiondir = $(datadir)/bash-completion/completions
dist_bashcompletion_DATA = cli/completion/civicctl
