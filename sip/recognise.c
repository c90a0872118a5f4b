/* SPDX-License-Identifier: MIT */
#include "sip/recognise.h"

#include <sofia-sip/hostdomain.h>

#include "sip/numbers.h"

#define MAX_NAME 256

/* Without visual separators and parameters (RFC 3966 §5.1.1, §5.1.5). */
static bool is_emergency_number(const char *user, const char *numbers)
{
	char text[MAX_NAME], number[MAX_NAME], *end = number;

	snprintf(text, sizeof(text), "%.*s", (int)strcspn(user, ";"), user);
	for (const char *at = url_unescape(text, text); *at; at++)
		if (!strchr("-.() ", *at))
			*end++ = *at;
	*end = '\0';
	return is_listed_number(numbers, number);
}

static bool is_service(const char *urn, const char *service)
{
	size_t length = strlen(service);

	return su_casenmatch(urn, service, length) && (!urn[length] || urn[length] == '.');
}

bool is_emergency_address(const url_t *url, const struct settings *settings)
{
	char text[MAX_NAME] = "";

	if (url->url_type == url_sip || url->url_type == url_sips || url->url_type == url_tel)
		return url->url_user && is_emergency_number(url->url_user, settings->numbers);
	return url_e(text, sizeof(text), url) < (issize_t)sizeof(text) && !strchr(text, '@') &&
	       (is_service(text, "urn:service:sos") || is_service(text, "urn:service:test.sos"));
}

/* Without the brackets of an IPv6 address, or a name's final dot. */
static void bare_host(char bare[MAX_NAME], const char *host)
{
	host += *host == '[';

	size_t length = strcspn(host, "]");
	snprintf(bare, MAX_NAME, "%.*s", (int)(length - (length && host[length - 1] == '.')), host);
}

static bool is_at(const char *host, const char *domain, bool or_beneath)
{
	char name[MAX_NAME], parent[MAX_NAME];

	bare_host(name, host);
	bare_host(parent, domain);
	if (host_cmp(name, parent) == 0)
		return true;
	for (const char *dot = name; or_beneath && (dot = strchr(dot, '.'));)
		if (su_casematch(++dot, parent) && !host_is_ip_address(parent))
			return true;
	return false;
}

static bool is_providers_host(const char *host, const struct settings *settings,
			      const struct servers *servers, bool or_beneath)
{
	for (size_t i = 0; i < servers->count; i++)
		if (is_at(host, servers->list[i].address, false))
			return true;
	return is_at(host, settings->domain, or_beneath) ||
	       is_at(host, settings->provider.host, or_beneath);
}

bool is_for_provider(const url_t *url, const struct settings *settings,
		     const struct servers *servers, bool is_redirected)
{
	char maddr[MAX_PARAMETER];

	/* It overrides the domain (RFC 3261 §19.1.1), and a redirection can set it. */
	if (find_parameter(url, "maddr", maddr) &&
	    !is_providers_host(maddr, settings, servers, is_redirected))
		return false;
	if (url->url_type == url_sip || url->url_type == url_sips)
		return is_providers_host(or_empty(url->url_host), settings, servers, is_redirected);
	return is_emergency_address(url, settings);
}
