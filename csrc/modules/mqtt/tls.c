#include "modules/mqtt/tls.h"

#include <openssl/x509v3.h>
#include <stdint.h>
#include <stdio.h>

static sign_mqtt_tls *tls_of(const SSL *session) {
    return SSL_CTX_get_app_data(SSL_get_SSL_CTX(session));
}

static int on_verify(int is_good, X509_STORE_CTX *store) {
    if (!is_good) {
        SSL *session = X509_STORE_CTX_get_ex_data(store, SSL_get_ex_data_X509_STORE_CTX_idx());
        tls_of(session)->handshake.certificate_error = X509_STORE_CTX_get_error(store);
    }
    return is_good;
}

static int on_certificate_request(SSL *session, void *unused) {
    (void)unused;
    tls_of(session)->handshake.wants_certificate = true;
    return 1;
}

static void on_step(const SSL *session, int step, int result) {
    sign_mqtt_tls *tls = tls_of(session);
    if (step == SSL_CB_HANDSHAKE_START) {
        /* A hosted broker picks its certificate by this name, where libmosquitto put the address.
         */
        char *name = tls->server_name[0] != '\0' ? tls->server_name : NULL;
        SSL_set_tlsext_host_name((SSL *)(uintptr_t)session, name); /* NOLINT: it is ours */
    } else if (step == SSL_CB_HANDSHAKE_DONE) {
        tls->handshake.is_done = true;
    } else if (step == SSL_CB_READ_ALERT && result >> 8 == SSL3_AL_FATAL) {
        tls->handshake.alert = result;
    }
}

const char *sign_mqtt_tls_open(sign_mqtt_tls *tls, const char *host, const char *ca_file) {
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());
    if (context == NULL) {
        return "cannot set up TLS";
    }
    tls->context = context;
    X509_VERIFY_PARAM *expected = SSL_CTX_get0_param(context);
    X509_VERIFY_PARAM_set_hostflags(expected, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
    if (X509_VERIFY_PARAM_set1_ip_asc(expected, host) != 1) {
        if (host[0] == '\0' || X509_VERIFY_PARAM_set1_host(expected, host, 0) != 1) {
            return "cannot set up TLS for this host";
        }
        (void)snprintf(tls->server_name, sizeof tls->server_name, "%s", host);
    }
    SSL_CTX_set_app_data(context, tls);
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER, on_verify);
    SSL_CTX_set_cert_cb(context, on_certificate_request, NULL);
    SSL_CTX_set_info_callback(context, on_step);
    SSL_CTX_set_default_verify_paths(context);
    if (ca_file != NULL && SSL_CTX_load_verify_locations(context, ca_file, NULL) != 1) {
        return "the file of authorities holds no certificate in PEM form";
    }
    return NULL;
}

const char *sign_mqtt_tls_identify(sign_mqtt_tls *tls, const char *cert_file,
                                   const char *key_file) {
    static char no_passphrase[] = ""; /* or OpenSSL would ask for one at the terminal */
    SSL_CTX_set_default_passwd_cb_userdata(tls->context, no_passphrase);
    if (SSL_CTX_use_PrivateKey_file(tls->context, key_file, SSL_FILETYPE_PEM) != 1) {
        return "--key-file must hold a private key in PEM form, without a passphrase";
    }
    if (SSL_CTX_use_certificate_chain_file(tls->context, cert_file) != 1) {
        return "--cert-file holds no usable certificate in PEM form";
    }
    if (SSL_CTX_check_private_key(tls->context) != 1) {
        return "the private key does not belong to the certificate in --cert-file";
    }
    return NULL;
}
