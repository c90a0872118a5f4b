/* SPDX-License-Identifier: MIT */
#pragma once

#define CIVICD_NAME "org.civicd.Location1"
#define CIVICD_INTERFACE CIVICD_NAME
#define CIVICD_PATH "/org/civicd/Location1"
#define CIVICD_ERROR_NO_LOCATION CIVICD_NAME ".Error.NoLocation"

#define DBUS_NAME "org.freedesktop.DBus"
#define DBUS_PATH "/org/freedesktop/DBus"

/* The longest that the option "fresh" waits, in milliseconds. */
#define CIVICD_MAX_FRESH 10000
