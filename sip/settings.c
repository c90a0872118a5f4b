/* SPDX-License-Identifier: MIT */
#include "sip/settings.h"

#include <errno.h>

#include <sofia-sip/hostdomain.h>

#include "common/files.h"
#include "common/ini-file.h"
#include "lib/civic-auto.h"
#include "sip/headers.h"
#include "sip/message.h"
#include "sip/numbers.h"
#include "sip/say.h"

#define FILE_NAME "sip.conf"
#define SECTION "Relay"
#define DEFAULT_RENEW 5
#define MAX_STORED_VALUE 180 /* inih reads lines of 200 bytes */

static const char *const keys[] = {
	[SET_PROVIDER] = "Provider", [SET_DOMAIN] = "Domain",    [SET_LISTEN] = "Listen",
	[SET_NUMBERS] = "Numbers",   [SET_CA_FILE] = "CAFile",   [SET_RENEW] = "Renew",
	[SET_BODY] = "Body",         [SET_FILL_LOC] = "FillLOC", [SET_POINT] = "Point",
	[SET_METHOD] = "Method",     [SET_HEADER] = "Header",
};

void settings_clear(struct settings *settings)
{
	for (size_t i = 0; i < SETTINGS; i++)
		free(TAKE(settings->given[i]));
	while (settings->header_count > 0)
		free(settings->headers[--settings->header_count]);
}

static bool refuse(const char *what, const char *value, const char *why)
{
	say("Cannot use the %s \"%s\": %s", what, value, why);
	return false;
}

bool settings_give(struct settings *settings, enum setting setting, const char *value)
{
	if (setting == SET_HEADER && settings->header_count == MAX_HEADERS)
		return refuse("header", value, "there are too many");

	char *copy = setting == SET_CA_FILE ? realpath(value, NULL) : strdup(value);
	if (!copy) {
		say("%s: %s", value, strerror(errno));
	} else if (setting == SET_HEADER) {
		settings->headers[settings->header_count++] = copy;
	} else {
		free(settings->given[setting]);
		settings->given[setting] = copy;
	}
	return copy;
}

static bool resolve_provider(struct provider *provider, const char *text)
{
	su_home_t home __attribute__((cleanup(su_home_deinit))) = SU_HOME_INIT(home);
	url_t *url = url_make(&home, text);
	char transport[MAX_PARAMETER];

	if (!url || (url->url_type != url_sip && url->url_type != url_sips) || url->url_user ||
	    url->url_path || url->url_headers || !host_is_valid(url->url_host) ||
	    strlen(url->url_host) >= sizeof(provider->host) ||
	    (url->url_port && !is_port(url->url_port)))
		return refuse("provider", text,
			      "expected sips:HOST[:PORT] for TLS, or sip:HOST[:PORT] for TCP");
	if (find_parameter(url, "transport", transport) && !su_casematch(transport, "tcp") &&
	    !su_casematch(transport, "tls"))
		return refuse("provider", text, "a call with a location needs TLS or TCP");

	const char *host = url->url_host + (url->url_host[0] == '[');
	snprintf(provider->host, sizeof(provider->host), "%.*s", (int)strcspn(host, "]"), host);
	snprintf(provider->port, sizeof(provider->port), "%s", or_empty(url->url_port));
	provider->tls = url->url_type == url_sips || su_casematch(transport, "tls");
	return true;
}

/* The words of civicd.conf. */
static bool resolve_boolean(const struct settings *settings, enum setting setting, bool *value)
{
	static const char *const words[] = { "no", "yes", "false", "true", "off", "on", "0", "1" };
	const char *given = settings->given[setting];

	for (size_t i = 0; given && i < COUNT_OF(words); i++) {
		if (su_casematch(given, words[i])) {
			*value = i % 2;
			return true;
		}
	}
	return !given || refuse(keys[setting], given, "expected yes or no");
}

/* What an emergency call carries. */
static bool resolve_form(struct settings *settings)
{
	AUTO(civic_options_free) civic_options *options = civic_options_new();

	for (size_t i = 0; i < settings->header_count; i++)
		if (header_fault(settings->headers[i]))
			return refuse("header", settings->headers[i],
				      header_fault(settings->headers[i]));

	settings->method = settings->given[SET_METHOD];
	if (settings->method && options && civic_options_set_method(options, settings->method) < 0)
		return refuse("method", settings->method, "expected one short word, such as LIS");

	settings->body = true;
	return resolve_boolean(settings, SET_BODY, &settings->body) &&
	       resolve_boolean(settings, SET_FILL_LOC, &settings->fill_loc) &&
	       resolve_boolean(settings, SET_POINT, &settings->point);
}

bool settings_resolve(struct settings *settings)
{
	char *const *given = settings->given;
	const char *listen = given[SET_LISTEN] ?: "127.0.0.1:5065";
	const char *domain = given[SET_DOMAIN] ?: settings->provider.host;
	uint64_t renew = DEFAULT_RENEW;

	if (!given[SET_PROVIDER]) {
		say("No provider is set. Run: civicd-sip setup --provider sips:HOST");
		return false;
	}
	if (!resolve_provider(&settings->provider, given[SET_PROVIDER]))
		return false;

	snprintf(settings->domain, sizeof(settings->domain),
		 host_is_ip6_address(domain) ? "[%s]" : "%s", domain);
	if (!host_is_valid(settings->domain))
		return refuse("domain", domain, "expected what follows \"@\" in the account");
	if (!endpoint_parse(&settings->listen, listen) || !endpoint_is_loopback(&settings->listen))
		return refuse("address", listen, "expected a loopback one, such as 127.0.0.1:5065");

	settings->numbers = given[SET_NUMBERS] ?: DEFAULT_NUMBERS;
	if (!is_number_list(settings->numbers))
		return refuse("numbers", settings->numbers, "expected a list such as 911,112,933");

	settings->ca_file = given[SET_CA_FILE];
	if (settings->ca_file && !settings->provider.tls)
		return refuse("authorities", settings->ca_file, "only a sips: provider uses TLS");

	if (given[SET_RENEW] &&
	    (!parse_number(given[SET_RENEW], &renew) || !renew || renew > 86400))
		return refuse("renewal time", given[SET_RENEW], "expected 1 to 86400 seconds");
	settings->renew = (unsigned)renew;
	return resolve_form(settings);
}

static bool find_file(char path[PATH_MAX])
{
	const char *config = getenv("XDG_CONFIG_HOME"), *home = getenv("HOME");

	if (is_empty(config) && is_empty(home))
		return false;
	return snprintf(path, PATH_MAX, "%s%s/civicd/" FILE_NAME, is_empty(config) ? home : config,
			is_empty(config) ? "/.config" : "") < PATH_MAX;
}

struct loading {
	struct settings *settings;
	bool is_overridden[COUNT_OF(
		keys)]; /* by the command line. Otherwise the last line counts. */
	bool failed;
};

static void on_entry(const struct ini_entry *entry, void *userdata)
{
	struct loading *loading = userdata;

	for (enum setting i = 0; entry->key && i < COUNT_OF(keys); i++) {
		if (!is_key(entry, SECTION, keys[i]))
			continue;
		if (!loading->is_overridden[i])
			loading->failed |= !settings_give(loading->settings, i, entry->value);
		return;
	}
	say("%s:%u: %s", entry->path, entry->line, entry->fault ?: "there is no such setting");
	loading->failed = true;
}

bool settings_load(struct settings *settings)
{
	struct loading loading = { .settings = settings };
	char path[PATH_MAX];

	for (size_t i = 0; i < SETTINGS; i++)
		loading.is_overridden[i] = settings->given[i];
	loading.is_overridden[SET_HEADER] = settings->header_count > 0;

	int r = find_file(path) ? ini_file_read(path, on_entry, &loading) : -ENOENT;
	if (r < 0 && r != -ENOENT) {
		say("%s: %s", path, file_error(r));
		return false;
	}
	return !loading.failed;
}

/* Whether the reader would give the value back whole. */
static bool is_storable(const char *value)
{
	size_t length = strlen(value);

	return length <= MAX_STORED_VALUE && !strpbrk(value, "\r\n\t") && !strstr(value, " #") &&
	       !strstr(value, " ;") && value[length - 1] != ' ';
}

static int store(char *path, const char *content)
{
	char *slash = path;

	for (char *next; (next = strchr(slash + 1, '/')); slash = next) {
		*next = '\0';
		(void)mkdir(path, 0700); /* writing the file shows any fault that matters */
		*next = '/';
	}
	*slash = '\0';
	int r = replace_file(path, FILE_NAME, content, 0600, (gid_t)-1, true);
	*slash = '/';
	return r;
}

bool settings_save(const struct settings *settings, char path[PATH_MAX])
{
	char content[(SETTINGS + MAX_HEADERS) * (MAX_STORED_VALUE + 20)];
	char *end = stpcpy(content, "[" SECTION "]\n");

	for (size_t i = 0; i < SETTINGS + settings->header_count; i++) {
		const char *value =
			i < SETTINGS ? settings->given[i] : settings->headers[i - SETTINGS];

		if (!value)
			continue;
		if (!is_storable(value))
			return refuse("value", value, "a settings file cannot hold it");
		end += sprintf(end, "%s=%s\n", keys[i < SETTINGS ? i : SET_HEADER], value);
	}
	if (!find_file(path)) {
		say("Cannot save the settings: HOME names no directory");
		return false;
	}

	int r = store(path, content);
	if (r < 0)
		say("Cannot write %s: %s", path, strerror(-r));
	return r == 0;
}
