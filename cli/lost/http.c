/* SPDX-License-Identifier: MIT */
#include "cli/lost/http.h"

#include <curl/curl.h>
#include <dlfcn.h>

/* Loading libcurl and what it links takes longer than most commands do, so it waits until here. */
static struct {
	__typeof__(curl_easy_cleanup) *easy_cleanup;
	__typeof__(curl_easy_getinfo) *easy_getinfo;
	__typeof__(curl_easy_init) *easy_init;
	__typeof__(curl_easy_perform) *easy_perform;
	__typeof__(curl_easy_setopt) *easy_setopt;
	__typeof__(curl_easy_strerror) *easy_strerror;
	__typeof__(curl_slist_append) *slist_append;
	__typeof__(curl_slist_free_all) *slist_free_all;
} curl;

#define LOAD(name) (*(void **)&curl.name = dlsym(library, "curl_" #name))

static bool load_libcurl(void)
{
	void *library = dlopen("libcurl.so.4", RTLD_NOW);

	return library && LOAD(easy_cleanup) && LOAD(easy_getinfo) && LOAD(easy_init) &&
	       LOAD(easy_perform) && LOAD(easy_setopt) && LOAD(easy_strerror) &&
	       LOAD(slist_append) && LOAD(slist_free_all);
}

static void end_transfer(CURL *transfer)
{
	curl.easy_cleanup(transfer);
}
DEFINE_AUTO(CURL *, end_transfer);

static void free_headers(struct curl_slist *headers)
{
	curl.slist_free_all(headers);
}
DEFINE_AUTO(struct curl_slist *, free_headers);

void http_reply_clear(struct http_reply *reply)
{
	bytes_clear(&reply->body);
	free(reply->location);
}

static size_t on_data(char *data, size_t size, size_t count, void *userdata)
{
	struct http_reply *reply = userdata;

	reply->too_large = reply->body.size + size * count > CIVIC_MAX_XML;
	return reply->too_large || bytes_append(&reply->body, data, size * count) < 0
		       ? 0
		       : size * count;
}

static int transfer_failed(const struct arguments *arguments, const char *url, CURLcode code,
			   const char *detail, const struct http_reply *reply)
{
	if (reply->too_large || code == CURLE_FILESIZE_EXCEEDED)
		return fail(EXIT_FAILURE, "%s: the reply is too large; the limit is 1 MiB", url);
	if (code == CURLE_OPERATION_TIMEDOUT)
		return fail(EXIT_FAILURE, "%s: timed out after %u s", url, arguments->timeout);
	if (code == CURLE_PEER_FAILED_VERIFICATION)
		return fail(EXIT_FAILURE,
			    "%s: its certificate is not trusted, so nothing was sent: %s", url,
			    detail);
	return fail(EXIT_FAILURE, "%s: %s", url, *detail ? detail : curl.easy_strerror(code));
}

int http_post(const struct arguments *arguments, const char *url, const char *request,
	      struct http_reply *reply)
{
	if (!load_libcurl())
		return fail(EXIT_FAILURE, "asking a LoST server takes libcurl: %s", dlerror());

	AUTO(free_headers) struct curl_slist *headers = NULL;
	AUTO(end_transfer) CURL *transfer = must(curl.easy_init());
	char detail[CURL_ERROR_SIZE] = "", *location = NULL;
	long status = 0;

	headers = must(
		curl.slist_append(headers, "Content-Type: application/lost+xml;charset=utf-8"));
	headers = must(curl.slist_append(headers, "Accept: application/lost+xml"));
	headers = must(curl.slist_append(headers, "Cache-Control: no-cache"));
	headers = must(curl.slist_append(headers, "Expect:"));

	CURLcode code = curl.easy_setopt(transfer, CURLOPT_URL, url);
	curl.easy_setopt(transfer, CURLOPT_ERRORBUFFER, detail);
	curl.easy_setopt(transfer, CURLOPT_HTTPHEADER, headers);
	curl.easy_setopt(transfer, CURLOPT_POSTFIELDS, request);
	curl.easy_setopt(transfer, CURLOPT_TIMEOUT, (long)arguments->timeout);
	curl.easy_setopt(transfer, CURLOPT_MAXFILESIZE, (long)CIVIC_MAX_XML);
	curl.easy_setopt(transfer, CURLOPT_WRITEFUNCTION, on_data);
	curl.easy_setopt(transfer, CURLOPT_WRITEDATA, reply);
	if (code == CURLE_OK && arguments->ca_file) {
		code = curl.easy_setopt(transfer, CURLOPT_CAINFO, arguments->ca_file);
		curl.easy_setopt(transfer, CURLOPT_CAPATH, NULL);
	}
	if (code == CURLE_OK)
		code = curl.easy_perform(transfer);
	if (code != CURLE_OK)
		return transfer_failed(arguments, url, code, detail, reply);

	curl.easy_getinfo(transfer, CURLINFO_RESPONSE_CODE, &status);
	curl.easy_getinfo(transfer, CURLINFO_REDIRECT_URL, &location);
	if (status / 100 == 3 && location)
		reply->location = must(strdup(location));
	else if (status / 100 != 2)
		return fail(EXIT_FAILURE, "%s: the server answered with HTTP status %ld", url,
			    status);
	return 0;
}
