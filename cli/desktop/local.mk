# civicctl's commands for a laptop, and the desktop's notice.

cli_libcli_a_SOURCES += \
	cli/commands/forget.c cli/commands/here.c cli/commands/notify.c cli/commands/places.c \
	cli/desktop/arrival.c cli/desktop/arrival.h cli/desktop/dialog.c cli/desktop/dialog.h \
	cli/desktop/session.c cli/desktop/session.h cli/input/form.c cli/input/form.h \
	cli/places.c cli/places.h cli/subscription.c cli/subscription.h

GENERATED += systemd/civicd-notify.service
notifyunitdir = $(systemduserunitdir)
notifyunit_DATA = systemd/civicd-notify.service
