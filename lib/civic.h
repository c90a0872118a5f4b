/* SPDX-License-Identifier: MIT */
/**
 * libcivic: civic addresses and coordinates, as DHCP options and as XML.
 *
 * Errors. A function that returns int gives 0 or a negative errno value: -EBADMSG for input that
 * is refused, -EINVAL for a bad argument, -ENOMEM. Its outputs are untouched on failure. Where it
 * takes a report (which may be NULL), that receives the cause, and a warning for everything that
 * was repaired or left out.
 *
 * Ownership. Const results are borrowed and live until their object is changed or freed. Objects
 * go to their own _free() function, which accepts NULL; other results go to free().
 *
 * Threads. The library has no global state and uses no socket, clock or file. An object may be
 * read from several threads while none changes it.
 *
 * Text is UTF-8. A getter that takes an index returns NULL (or 0) past the end.
 */
#ifndef CIVIC_H
#define CIVIC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The namespace of the base elements (RFC 5139), and of the IETF's extensions (RFC 6848). */
#define CIVIC_NS_BASE "urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"
#define CIVIC_NS_EXT CIVIC_NS_BASE ":ext"

/** The CAtype that carries every extension element (RFC 6848 §3). */
#define CIVIC_CATYPE_EXTENSION 40

/** The largest option payload and XML document that are read, in bytes. */
#define CIVIC_MAX_PAYLOAD 65535
#define CIVIC_MAX_XML 1048576

/** The size of a coordinate option's payload (RFC 6225 §2). */
#define CIVIC_GEO_SIZE 16

typedef struct civic_report civic_report;
typedef struct civic_kind civic_kind;
typedef struct civic_element civic_element;
typedef struct civic_address civic_address;
typedef struct civic_geo civic_geo;
typedef struct civic_options civic_options;
typedef struct civic_lost civic_lost;

/* ---- Warnings and errors ---- */

/** What a report's entry is about. Later releases may add codes at the end. */
typedef enum civic_code {
	CIVIC_CODE_NONE,
	CIVIC_CODE_TRUNCATED, /**< a length overruns the data */
	CIVIC_CODE_LIMIT,     /**< too large, too long or too deep */
	CIVIC_CODE_WHAT,
	CIVIC_CODE_COUNTRY,
	CIVIC_CODE_FRAMING, /**< padding, or a length byte in front */
	CIVIC_CODE_ENCODING,
	CIVIC_CODE_CONTROL, /**< control characters, NUL included */
	CIVIC_CODE_LANGUAGE,
	CIVIC_CODE_REPEATED,
	CIVIC_CODE_EXTENSION,
	CIVIC_CODE_UNKNOWN, /**< an unknown CAtype or element */
	CIVIC_CODE_XML,     /**< not well-formed, or not the expected document */
	CIVIC_CODE_NAMESPACE,
	CIVIC_CODE_ORDER,
	CIVIC_CODE_IGNORED, /**< content that an address has no place for */
	CIVIC_CODE_COORDINATES,
	CIVIC_CODE_INCOMPLETE,
	CIVIC_CODE_HOUSE_NUMBER, /**< left inside the street */
} civic_code;

/** Returns an empty report, or NULL without memory. Entries add up over the calls it is given. */
civic_report *civic_report_new(void);
void civic_report_free(civic_report *report);
size_t civic_report_count(const civic_report *report);
/** True for the cause of a refusal, false for a warning. */
bool civic_report_is_error(const civic_report *report, size_t index);
civic_code civic_report_code(const civic_report *report, size_t index);
/** The byte offset in a payload, or the line in an XML document; 0 where neither applies. */
size_t civic_report_offset(const civic_report *report, size_t index);
/**
 * One English sentence, position first. A warning may quote the address; an error from
 * civic_address_decode() or civic_geo_decode() never does.
 */
const char *civic_report_message(const civic_report *report, size_t index);

/* ---- The element registry ---- */

/** The registered elements in schema order, without country. Kinds are static. */
const civic_kind *civic_kind_at(size_t index);
/** Those that a written address has, in the order of a country (two capitals): for a form. */
const civic_kind *civic_kind_written_at(const char *country, size_t index);
/** Finds a kind by name ("RD"), prefixed name ("cae:PN") or alias ("city"), in any case. */
const civic_kind *civic_kind_find(const char *word);
unsigned civic_kind_catype(const civic_kind *kind);
const char *civic_kind_namespace(const civic_kind *kind);
const char *civic_kind_name(const civic_kind *kind);
/** A short English label, such as "House number". */
const char *civic_kind_label(const civic_kind *kind);
/** The aliases, separated by spaces. */
const char *civic_kind_aliases(const civic_kind *kind);
/** 'A' if clients should implement the element, 'B' if they may (RFC 6848 §4). */
char civic_kind_type(const civic_kind *kind);

/* ---- Addresses ---- */

/** Starts an address in a country (two letters), with `what` 2. */
int civic_address_new(civic_address **address, const char *country, civic_report *report);
void civic_address_free(civic_address *address);
/** Whose place this is: 0 the DHCP server's, 1 the nearest network element's, 2 the client's. */
int civic_address_set_what(civic_address *address, unsigned what);
/** Adds an element. language may be NULL. Refuses what the option could not carry. */
int civic_address_add(civic_address *address, const char *ns, const char *name,
		      const char *language, const char *value, civic_report *report);

unsigned civic_address_what(const civic_address *address);
const char *civic_address_country(const civic_address *address);
/** The language tags in the order they came. "" stands for elements that state none. */
const char *civic_address_language(const civic_address *address, size_t index);
/** Every element of every language, in the order they came. */
const civic_element *civic_address_element(const civic_address *address, size_t index);

/**
 * Whether somebody could be sent there: it has a town or postal code, and a street, building,
 * landmark, pole or milepost.
 */
bool civic_address_is_complete(const civic_address *address);
/** Warns if the address is not complete, or its street holds the house number. Refuses nothing. */
int civic_address_check(const civic_address *address, civic_report *report);

unsigned civic_element_catype(const civic_element *element);
const char *civic_element_namespace(const civic_element *element);
const char *civic_element_name(const civic_element *element);
/** "" if the element has no language. */
const char *civic_element_language(const civic_element *element);
const char *civic_element_value(const civic_element *element);
/** NULL for an element that is not in the registry. */
const civic_kind *civic_element_kind(const civic_element *element);

/** Keep a textual element of unknown CAtype N, as <EXT CAtype="N"> in CIVIC_NS_EXT. */
#define CIVIC_KEEP_UNKNOWN 1U

/** Reads the payload of DHCPv4 option 99 or DHCPv6 option 36, without code and length. */
int civic_address_decode(civic_address **address, const uint8_t *payload, size_t size,
			 unsigned flags, civic_report *report);
/** Writes that payload. */
int civic_address_encode(const civic_address *address, uint8_t **payload, size_t *size,
			 civic_report *report);
/**
 * Reads a civicAddress of any document, with its siblings in other languages: the first of a
 * device, or else of a tuple, or else of a person (RFC 5491 §3).
 */
int civic_address_from_xml(civic_address **address, const char *xml, size_t size,
			   civic_report *report);

/* ---- Coordinates (RFC 6225) ---- */

/** Reads the payload of DHCPv4 option 123 or 144, or DHCPv6 option 63, by that number. */
int civic_geo_decode(civic_geo **geo, unsigned option, const uint8_t *payload, size_t size,
		     civic_report *report);
/**
 * Writes the payload of option 144 or 63, in WGS84. accuracy and altitude are in metres. Pass NAN
 * for what is unknown; at most one of altitude and floor may be given.
 */
int civic_geo_encode(uint8_t payload[CIVIC_GEO_SIZE], double latitude, double longitude,
		     double accuracy, double altitude, double floor_number, civic_report *report);
void civic_geo_free(civic_geo *geo);
double civic_geo_latitude(const civic_geo *geo);
double civic_geo_longitude(const civic_geo *geo);
/** Metres from the point to the farthest corner of its region; NAN if unknown. */
double civic_geo_accuracy(const civic_geo *geo);
/** Metres; NAN if unknown. */
double civic_geo_altitude(const civic_geo *geo);
/** 0 is ground level; NAN if unknown. */
double civic_geo_floor(const civic_geo *geo);

/**
 * Like civic_address_from_xml(), but also reads a shape of RFC 5491 §5, as the payload of option
 * 144 whose region holds it. The document needs one of the two: without an address, *address
 * becomes NULL, and without a shape, coordinates become all zeros.
 */
int civic_pidf_read(civic_address **address, uint8_t coordinates[CIVIC_GEO_SIZE], const char *xml,
		    size_t size, civic_report *report);

/* ---- Output ---- */

/** Returns the defaults, or NULL without memory. NULL options mean the defaults everywhere. */
civic_options *civic_options_new(void);
void civic_options_free(civic_options *options);
/** Adds a preferred language, the best first; at most 32. "de_CH" is read as "de-CH". */
int civic_options_add_language(civic_options *options, const char *tag);
/** One complete address per language, instead of one in all. Default: false. */
void civic_options_set_all_languages(civic_options *options, bool all);
/** The presence entity, an absolute URI. The default identifies nobody. */
int civic_options_set_entity(civic_options *options, const char *uri);
/** Whether the recipient may pass the location on. Default: false. */
void civic_options_set_retransmission(civic_options *options, bool allowed);
/** How long the recipient may keep it, up to 100 years. Default: 24 hours. */
int civic_options_set_retention(civic_options *options, uint64_t seconds);
/** The method token (RFC 4119 §2.2.3), such as "802.11" or "Manual". Default: "DHCP". */
int civic_options_set_method(civic_options *options, const char *token);
/**
 * In a PIDF-LO document, an address without LOC gets one that repeats its room, floor, unit,
 * building and seat: in that order, each that fits within 60 characters. Default: false.
 */
void civic_options_set_fill_loc(civic_options *options, bool fill);
/** In a PIDF-LO document, coordinates are the centre of their region. Default: false. */
void civic_options_set_point(civic_options *options, bool point);

/**
 * Lists the elements that the options select, in schema order: each in its best language or, for
 * all languages, every one. The array ends with NULL and is the caller's; the elements are not.
 */
int civic_address_select(const civic_address *address, const civic_options *options,
			 const civic_element ***elements);
/** Writes the address on one line, as a person in its country would. */
int civic_address_format(const civic_address *address, const civic_options *options, char **text);
/**
 * Writes a civicAddress element, without an XML declaration. Several languages make several
 * elements, inside a geopriv element. -E2BIG: all languages together exceed 65,536 elements.
 */
int civic_address_to_xml(const civic_address *address, const civic_options *options, char **xml);
/**
 * Writes a PIDF-LO document for an address, coordinates or both; the other may be NULL. now is
 * its timestamp, in microseconds since 1970.
 */
int civic_pidf_write(const civic_address *address, const civic_geo *geo,
		     const civic_options *options, uint64_t now, char **xml);

/* ---- SIP (RFC 6442) ---- */

/**
 * Writes the value of a Geolocation header. content_id is "left@right", each side made of letters,
 * digits, '.', '-' and '_'; it should be unique and say nothing about the host.
 */
int civic_sip_geolocation(const char *content_id, char **value);
/** Writes the body part that header names: its headers, an empty line and the document, in CRLF. */
int civic_sip_body_part(const char *content_id, const char *pidf, char **part);

/* ---- LoST (RFC 5222) ---- */

typedef enum civic_verdict {
	CIVIC_UNCHECKED,
	CIVIC_VALID,
	CIVIC_INVALID,
} civic_verdict;

/** Writes a findService request, with validation, for a service such as "urn:service:sos". */
int civic_lost_request(const civic_address *address, const civic_options *options,
		       const char *service, char **xml);
/** Reads a findServiceResponse, errors or redirect message. Its strings are not checked. */
int civic_lost_read(civic_lost **response, const char *xml, size_t size, civic_report *report);
void civic_lost_free(civic_lost *response);

/** The name of the server to ask instead, for U-NAPTR; NULL unless this is a redirect. */
const char *civic_lost_redirect(const civic_lost *response);
/** True for an errors message: its problems are then errors, and otherwise warnings. */
bool civic_lost_failed(const civic_lost *response);
/** A problem's name, such as "notFound", and the server's explanation or "". */
const char *civic_lost_problem_name(const civic_lost *response, size_t index);
const char *civic_lost_problem_message(const civic_lost *response, size_t index);

/** The verdict on an element; NULL asks for the country's. */
civic_verdict civic_lost_verdict(const civic_lost *response, const civic_element *element);
/** Every name listed as invalid, whether or not it was sent, as "{namespace}name". */
const char *civic_lost_invalid_name(const civic_lost *response, size_t index);

/** The mappings. What the server left out is "". */
size_t civic_lost_mapping_count(const civic_lost *response);
const char *civic_lost_mapping_name(const civic_lost *response, size_t mapping);
const char *civic_lost_mapping_service(const civic_lost *response, size_t mapping);
const char *civic_lost_mapping_dial_string(const civic_lost *response, size_t mapping);
/** An xs:dateTime, "NO-CACHE" or "NO-EXPIRATION". It may be past already (RFC 5222 §5.2). */
const char *civic_lost_mapping_expires(const civic_lost *response, size_t mapping);
const char *civic_lost_mapping_uri(const civic_lost *response, size_t mapping, size_t index);

#ifdef __cplusplus
}
#endif

#endif
