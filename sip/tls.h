/* SPDX-License-Identifier: MIT */
/* TLS towards the provider, whose certificate is always verified. */
#pragma once

#include <openssl/ssl.h>

#include "common/util.h"

/* Says why if it fails. ca_file is NULL for the system's authorities. */
SSL_CTX *tls_context_new(const char *ca_file);
/* A client that accepts only a certificate for this host. NULL without memory. */
BIO *tls_filter_new(SSL_CTX *tls, const char *host);
/* Describes a failed handshake, and says whether the certificate was the cause. */
bool tls_describe_failure(BIO *filter, char *text, size_t size);
