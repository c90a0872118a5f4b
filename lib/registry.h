/* SPDX-License-Identifier: MIT */
#pragma once

#include "lib/civic-auto.h"

#define NS_NENA "urn:nena:xml:ns:pidf:nenaCivicAddr"
#define NS_PIDF "urn:ietf:params:xml:ns:pidf"
#define NS_GEOPRIV NS_PIDF ":geopriv10"
#define NS_POLICY NS_GEOPRIV ":basicPolicy"
#define NS_OLD_BASE NS_GEOPRIV ":civicLoc"
#define NS_GML "http://www.opengis.net/gml"
#define NS_SHAPES "http://www.opengis.net/pidflo/1.0"
#define NS_LOST "urn:ietf:params:xml:ns:lost1"

enum {
	CATYPE_LANGUAGE = 0,
	CATYPE_LOC = 22,
	CATYPE_PLC = 29,
	CATYPE_SCRIPT = 128,
};

/* The base elements are the first rows of the registry. */
#define BASE_KINDS 30

struct civic_kind {
	uint8_t catype;
	char type;
	const char *ns;
	const char *name;
	const char *label;
	const char *aliases;
};

const civic_kind *kind_by_name(const char *ns, const char *name);
const civic_kind *base_kind_by_catype(unsigned catype);
size_t kind_schema_position(const civic_kind *kind);

/* The prefix that the RFCs use for a namespace, or NULL. */
const char *customary_prefix(const char *ns);
