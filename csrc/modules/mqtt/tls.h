/* The TLS context that libmosquitto is given. It is told only an address, since it would block to
 * look a name up, so this context knows the name that the certificate must bear. */
#ifndef SIGN_MQTT_TLS_H
#define SIGN_MQTT_TLS_H

#include <openssl/ssl.h>
#include <stdbool.h>

/* What one connection's handshake came to. The owner zeroes it before each. */
typedef struct {
    int certificate_error; /* of the broker's, as X509_V_ERR_... */
    int alert;             /* the fatal one that the broker sent */
    bool wants_certificate;
    bool is_done;
} sign_mqtt_handshake;

typedef struct {
    SSL_CTX *context;      /* NULL without TLS; the owner frees it */
    char server_name[256]; /* empty for an address */
    sign_mqtt_handshake handshake;
} sign_mqtt_tls;

/* Each returns what went wrong, or NULL. `tls` must stay where it is. `ca_file` may be NULL. */
const char *sign_mqtt_tls_open(sign_mqtt_tls *tls, const char *host, const char *ca_file);
const char *sign_mqtt_tls_identify(sign_mqtt_tls *tls, const char *cert_file, const char *key_file);

#endif
