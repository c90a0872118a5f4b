/* SPDX-License-Identifier: MIT */
#include "sip/tls.h"

#include <openssl/err.h>
#include <openssl/x509v3.h>
#include <sofia-sip/hostdomain.h>

#include "sip/say.h"

static const char *tls_reason(void)
{
	return ERR_reason_error_string(ERR_peek_last_error()) ?: "no answer";
}

SSL_CTX *tls_context_new(const char *ca_file)
{
	SSL_CTX *tls = SSL_CTX_new(TLS_client_method());
	if (!tls || !SSL_CTX_set_min_proto_version(tls, TLS1_2_VERSION) ||
	    !(ca_file ? SSL_CTX_load_verify_locations(tls, ca_file, NULL)
		      : SSL_CTX_set_default_verify_paths(tls))) {
		say("Cannot load the authorities in %s: %s", ca_file ?: "the system", tls_reason());
		SSL_CTX_free(tls);
		return NULL;
	}
	SSL_CTX_set_verify(tls, SSL_VERIFY_PEER, NULL);
	SSL_CTX_set_options(tls, SSL_OP_NO_RENEGOTIATION);
	SSL_CTX_set_mode(tls, SSL_MODE_ENABLE_PARTIAL_WRITE | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER);
	return tls;
}

/* RFC 5922 §7.3: the name that the user gave, never one that DNS led to. */
static bool expect_name(SSL *ssl, const char *host)
{
	if (host_is_ip_address(host))
		return X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(ssl), host);
	SSL_set_hostflags(ssl, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
	return SSL_set1_host(ssl, host) && SSL_set_tlsext_host_name(ssl, host);
}

BIO *tls_filter_new(SSL_CTX *tls, const char *host)
{
	BIO *filter = BIO_new_ssl(tls, true);
	SSL *ssl = NULL;

	if (filter && BIO_get_ssl(filter, &ssl) > 0 && expect_name(ssl, host))
		return filter;
	BIO_free(filter);
	return NULL;
}

bool tls_describe_failure(BIO *filter, char *text, size_t size)
{
	SSL *ssl = NULL;

	BIO_get_ssl(filter, &ssl);

	long verdict = SSL_get_verify_result(ssl);
	if (verdict != X509_V_OK)
		snprintf(text, size, "its certificate was refused: %s",
			 X509_verify_cert_error_string(verdict));
	else
		snprintf(text, size, "TLS failed: %s", tls_reason());
	return verdict != X509_V_OK;
}
