# civicctl

noinst_LIBRARIES += cli/libcli.a
cli_libcli_a_SOURCES = \
	cli/cli.c cli/cli.h cli/client.c cli/client.h cli/command.c cli/command.h \
	cli/commands/clear.c cli/commands/commands.c cli/commands/commands.h \
	cli/commands/complete.c cli/commands/complete.h cli/commands/decode.c \
	cli/commands/doctor.c cli/commands/elements.c cli/commands/encode.c cli/commands/get.c \
	cli/commands/help.c cli/commands/list.c cli/commands/refresh.c cli/commands/set.c \
	cli/commands/site-export.c cli/commands/site-show.c cli/commands/site-validate.c \
	cli/commands/site.c cli/commands/status.c cli/commands/validate.c cli/commands/watch.c \
	cli/doctor/advice.c cli/doctor/advice.h cli/doctor/geoclue.c cli/doctor/geoclue.h \
	cli/doctor/site-keys.c cli/doctor/site-keys.h cli/input/document.c cli/input/document.h \
	cli/input/given.c cli/input/given.h cli/input/pairs-apply.c cli/input/pairs.c \
	cli/input/pairs.h cli/input/paste-framing.c cli/input/paste-numbers.c \
	cli/input/paste-options.h cli/input/paste-spellings.c cli/input/paste-steps.h \
	cli/input/paste-text.c cli/input/paste.c cli/input/paste.h cli/input/place.c \
	cli/input/place.h cli/input/site-faults.c cli/input/site-faults.h cli/input/site-file.c \
	cli/input/site-file.h cli/input/site-review.c cli/input/site-review.h cli/input/text.c \
	cli/input/text.h cli/json.c cli/json.h cli/links.c cli/links.h cli/manual-file.c \
	cli/manual-file.h cli/options.c cli/processes.c cli/processes.h cli/settings.c \
	cli/settings.h cli/site-rows.c cli/site-rows.h cli/validation.c cli/validation.h
include cli/output/local.mk
cli_libcli_a_CFLAGS = $(AM_CFLAGS) $(SYSTEMD_CFLAGS) $(JSON_CFLAGS) $(CURL_CFLAGS)
CLI_LIBS = cli/libcli.a $(SITE_LIBS) $(SYSTEMD_LIBS) $(JSON_LIBS) -lm
if HAVE_LIBCURL
cli_libcli_a_SOURCES += \
	cli/lost/client.c cli/lost/client.h cli/lost/discover.c cli/lost/discover.h \
	cli/lost/http.c cli/lost/http.h \
	cli/lost/result.c cli/lost/result.h
CLI_LIBS += -ldl -lresolv
endif

bin_PROGRAMS += cli/civicctl
cli_civicctl_SOURCES = cli/main.c
cli_civicctl_CFLAGS = $(AM_CFLAGS) $(JSON_CFLAGS)
cli_civicctl_LDADD = $(CLI_LIBS)

bashcompletiondir = $(datadir)/bash-completion/completions
dist_bashcompletion_DATA = cli/completion/civicctl
dist_zshcompletion_DATA = cli/completion/_civicctl

FUZZERS += tests/fuzz/pairs
tests_fuzz_pairs_LDADD = $(CLI_LIBS)
