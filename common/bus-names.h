/* SPDX-License-Identifier: MIT */
#pragma once

#define CIVICD_NAME "org.civicd.Location1"
#define CIVICD_INTERFACE CIVICD_NAME
#define CIVICD_PATH "/org/civicd/Location1"
#define CIVICD_ERROR_NO_LOCATION CIVICD_NAME ".Error.NoLocation"
#define CIVICD_ERROR_OFFLINE CIVICD_NAME ".Error.Offline"
#define CIVICD_ERROR_MOVED CIVICD_NAME ".Error.Moved"
#define CIVICD_ERROR_NO_SUCH_PLACE CIVICD_NAME ".Error.NoSuchPlace"
#define CIVICD_ERROR_NAME_TAKEN CIVICD_NAME ".Error.NameTaken"

#define DBUS_NAME "org.freedesktop.DBus"
#define DBUS_PATH "/org/freedesktop/DBus"

/* The longest that the option "fresh" waits, in milliseconds. */
#define CIVICD_MAX_FRESH 10000
