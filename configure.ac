AC_PREREQ([2.69])
AC_INIT([civicd], [0.3.0])
AC_CONFIG_SRCDIR([lib/civic.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIR([build-aux])
AM_INIT_AUTOMAKE([1.16 foreign subdir-objects no-dist-gzip dist-xz tar-pax -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_PROG_SED
AC_SYS_LARGEFILE
: ${AR_FLAGS=cr}
AM_PROG_AR
LT_INIT([disable-static])

PKG_CHECK_MODULES([XML], [libxml-2.0 >= 2.9])
PKG_CHECK_MODULES([SYSTEMD], [libsystemd >= 247])
PKG_CHECK_MODULES([NL], [libnl-route-3.0 >= 3.4 libnl-genl-3.0])
PKG_CHECK_MODULES([INIH], [inih])
PKG_CHECK_MODULES([JSON], [json-c >= 0.14])
AC_CHECK_LIB([csv], [csv_parse], [AC_SUBST([CSV_LIBS], [-lcsv])],
	[AC_MSG_ERROR([libcsv was not found])])
PKG_CHECK_MODULES([CHECK], [check >= 0.15], [have_check=yes], [have_check=no])
AM_CONDITIONAL([HAVE_CHECK], [test "$have_check" = yes])

AC_ARG_WITH([libcurl],
	[AS_HELP_STRING([--without-libcurl], [build civicctl without "validate"])],
	[], [with_libcurl=auto])
AS_IF([test "$with_libcurl" != no],
	[PKG_CHECK_MODULES([CURL], [libcurl], [with_libcurl=yes],
		[AS_IF([test "$with_libcurl" = yes], [AC_MSG_ERROR([libcurl was not found])])
		 with_libcurl=no])])
AS_IF([test "$with_libcurl" = yes], [AC_DEFINE([HAVE_LIBCURL], [1], [civicctl can use HTTP])])
AM_CONDITIONAL([HAVE_LIBCURL], [test "$with_libcurl" = yes])

AC_ARG_ENABLE([sip],
	[AS_HELP_STRING([--disable-sip], [do not build civicd-sip, which needs sofia-sip and OpenSSL])],
	[], [enable_sip=auto])
AS_IF([test "$enable_sip" != no], [
	have_sip=yes
	PKG_CHECK_MODULES([SOFIA], [sofia-sip-ua >= 1.12.11], [], [have_sip=no])
	PKG_CHECK_MODULES([OPENSSL], [openssl >= 1.1.1], [], [have_sip=no])
	AS_IF([test "$enable_sip,$have_sip" = yes,no],
		[AC_MSG_ERROR([civicd-sip needs sofia-sip and OpenSSL])])
])
AM_CONDITIONAL([HAVE_SIP], [test "$have_sip" = yes])

# CIVICD_TRY_FLAG(list, variable, flag): adds flag to list if the toolchain takes it in variable.
AC_DEFUN([CIVICD_TRY_FLAG], [
	AC_MSG_CHECKING([whether $CC takes $3])
	saved_flags=[$]$2
	$2="[$]$2 -Werror $3"
	AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <string.h>]], [])],
		[AC_MSG_RESULT([yes]); $1="[$]$1 $3"], [AC_MSG_RESULT([no])])
	$2=$saved_flags
])

AC_ARG_ENABLE([hardening],
	[AS_HELP_STRING([--disable-hardening], [leave all hardening flags to CFLAGS and LDFLAGS])])
AS_IF([test "$enable_hardening" != no], [
	for flag in -fstack-protector-strong -fstack-clash-protection -fcf-protection; do
		CIVICD_TRY_FLAG([HARDENING_CFLAGS], [CFLAGS], [$flag])
	done
	AS_CASE(["$CPPFLAGS $CFLAGS"], [*_FORTIFY_SOURCE*], [],
		[CIVICD_TRY_FLAG([HARDENING_CFLAGS], [CFLAGS], [-D_FORTIFY_SOURCE=2])])
	for flag in -Wl,-z,relro -Wl,-z,now -Wl,-z,noexecstack; do
		CIVICD_TRY_FLAG([HARDENING_LDFLAGS], [LDFLAGS], [$flag])
	done
])
AC_SUBST([HARDENING_CFLAGS])
AC_SUBST([HARDENING_LDFLAGS])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [make the source's warnings errors])])
AS_IF([test "$enable_werror" = yes], [AC_SUBST([WERROR], [-Werror])])

# CIVICD_DIRECTORY(name, default, purpose): another package's directory. All default to the prefix.
AC_DEFUN([CIVICD_DIRECTORY], [
	AC_ARG_WITH([$1], [AS_HELP_STRING([--with-$1=DIR], [$3 @<:@$2@:>@])], [], [with_$1='$2'])
	AC_SUBST([$1], [$with_$1])
])
CIVICD_DIRECTORY([systemdsystemunitdir], [${prefix}/lib/systemd/system], [systemd units])
CIVICD_DIRECTORY([systemduserunitdir], [${prefix}/lib/systemd/user], [systemd user units])
CIVICD_DIRECTORY([sysusersdir], [${prefix}/lib/sysusers.d], [systemd-sysusers files])
CIVICD_DIRECTORY([tmpfilesdir], [${prefix}/lib/tmpfiles.d], [systemd-tmpfiles files])
CIVICD_DIRECTORY([dbuspolicydir], [${datadir}/dbus-1/system.d], [system bus policies])
CIVICD_DIRECTORY([polkitactiondir], [${datadir}/polkit-1/actions], [polkit actions])
CIVICD_DIRECTORY([dhclienthookdir], [${sysconfdir}/dhcp/dhclient-exit-hooks.d], [dhclient's hooks])
CIVICD_DIRECTORY([dhcpcdhookdir], [${prefix}/lib/dhcpcd/dhcpcd-hooks], [dhcpcd's hooks])
CIVICD_DIRECTORY([zshcompletiondir], [${datadir}/zsh/site-functions], [zsh's completions])

AC_CONFIG_FILES([Makefile lib/libcivic.pc])
AC_OUTPUT
