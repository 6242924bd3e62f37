/* Reads the name of a port as a user writes it: a path, or a URL. It does no I/O. */
#ifndef SIGN_TRANSPORT_ADDRESS_H
#define SIGN_TRANSPORT_ADDRESS_H

#include "protocol/buffer.h"

#pragma GCC visibility push(hidden)

/* Those from SIGN_TCP on lead to a device server. */
typedef enum { SIGN_SERIAL, SIGN_UDP, SIGN_TCP, SIGN_TELNET, SIGN_RFC2217 } sign_scheme;

enum { SIGN_URL_LIMIT = 300 };

typedef struct {
    sign_scheme scheme;
    char host[SIGN_URL_LIMIT]; /* without brackets; an IPv4 address is in plain decimal */
    int port;                  /* -1 if none is given */
} sign_address;

/* `name` ends with a NUL. Returns NULL, or what is wrong with it. */
const char *sign_read_address(sign_bytes name, sign_address *address);

#pragma GCC visibility pop
#endif
