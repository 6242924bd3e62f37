/* TCP and UDP, over IPv4 and IPv6. After a failure the caller closes the channel. */
#ifndef SIGN_TRANSPORT_NETWORK_H
#define SIGN_TRANSPORT_NETWORK_H

#include "transport/channel.h"

#pragma GCC visibility push(hidden)

typedef struct {
    sign_channel_kind kind; /* a stream or datagrams */
    const char *address;    /* numeric */
    int port;
} sign_endpoint;

/* Starts to connect. Once the channel is writable, sign_channel_check tells how it went. */
bool sign_connect(sign_channel *channel, sign_endpoint to, sign_failure *failure);

/* Port 0 picks a free one; `*port` is set to the one in use. */
bool sign_listen(sign_channel *channel, sign_endpoint on, int *port, sign_failure *failure);

/* Leaves `client` closed if nobody is waiting. */
bool sign_accept_client(sign_channel *listener, sign_channel *client, sign_failure *failure);

#pragma GCC visibility pop
#endif
