# civicd-hook

pkglibexec_PROGRAMS = hooks/civicd-hook
hooks_civicd_hook_SOURCES = \
	hooks/clients.c hooks/clients.h hooks/commit.c hooks/commit.h hooks/main.c \
	hooks/stay-query.c hooks/stay-query.h
hooks_civicd_hook_LDADD = common/libcommon.a
