#include "transport/posix.h"

#include "transport/network.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>

static void enable_option(int fd, int level, int option) {
    const int on = 1;
    setsockopt(fd, level, option, &on, sizeof on);
}

/* A peer that has lost power says nothing. A probe finds that out, or makes it reset the connection
 * once it is back. */
static void keep_alive(int fd) {
    const int idle_seconds = 10, seconds_between = 5, probes = 3;
    enable_option(fd, SOL_SOCKET, SO_KEEPALIVE);
#ifdef TCP_KEEPIDLE
    setsockopt(fd, IPPROTO_TCP, TCP_KEEPIDLE, &idle_seconds, sizeof idle_seconds);
#else
    setsockopt(fd, IPPROTO_TCP, TCP_KEEPALIVE, &idle_seconds, sizeof idle_seconds);
#endif
    setsockopt(fd, IPPROTO_TCP, TCP_KEEPINTVL, &seconds_between, sizeof seconds_between);
    setsockopt(fd, IPPROTO_TCP, TCP_KEEPCNT, &probes, sizeof probes);
}

typedef struct {
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
    } as;
    socklen_t size;
} socket_address;

static bool open_socket(sign_channel *channel, sign_endpoint endpoint, socket_address *address,
                        sign_failure *failure) {
    int type = endpoint.kind == SIGN_STREAM ? SOCK_STREAM : SOCK_DGRAM;
    const struct addrinfo hints = {.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV,
                                   .ai_socktype = type};
    struct addrinfo *found = NULL;
    char port[16];
    (void)snprintf(port, sizeof port, "%d", endpoint.port);
    int error = getaddrinfo(endpoint.address, port, &hints, &found);
    if (error != 0) {
        return sign_fail(failure, SIGN_IO, "%s", gai_strerror(error));
    }
    address->size = found->ai_addrlen;
    memcpy(&address->as, found->ai_addr, found->ai_addrlen);
    freeaddrinfo(found);
    int fd = socket(address->as.any.sa_family, type | SOCK_CLOEXEC, 0);
    return sign_channel_adopt(channel, fd, endpoint.kind, failure);
}

bool sign_connect(sign_channel *channel, sign_endpoint to, sign_failure *failure) {
    socket_address address = {0};
    if (!open_socket(channel, to, &address, failure)) {
        return false;
    }
    if (to.kind == SIGN_STREAM) {
        enable_option(channel->fd, IPPROTO_TCP, TCP_NODELAY);
        keep_alive(channel->fd);
    } else {
        enable_option(channel->fd, SOL_SOCKET, SO_BROADCAST);
    }
    if (connect(channel->fd, &address.as.any, address.size) != 0 && errno != EINPROGRESS &&
        errno != EINTR) {
        return sign_fail(failure, SIGN_IO, "%s", strerror(errno));
    }
    return true;
}

bool sign_listen(sign_channel *channel, sign_endpoint on, int *port, sign_failure *failure) {
    socket_address address = {0};
    if (!open_socket(channel, on, &address, failure)) {
        return false;
    }
    channel->listening = true;
    if (on.kind == SIGN_STREAM) {
        enable_option(channel->fd, SOL_SOCKET, SO_REUSEADDR);
    }
    if (bind(channel->fd, &address.as.any, address.size) != 0 ||
        (on.kind == SIGN_STREAM && listen(channel->fd, SOMAXCONN) != 0) ||
        getsockname(channel->fd, &address.as.any, &address.size) != 0) {
        return sign_fail_errno(failure, "cannot listen");
    }
    *port = ntohs(address.as.any.sa_family == AF_INET ? address.as.v4.sin_port
                                                      : address.as.v6.sin6_port);
    return true;
}

/* Linux passes on the error of a client that is already lost; the listener still works. */
static bool is_nobody_waiting(int error) {
    switch (error) {
    case EAGAIN:
    case EINTR:
    case ECONNABORTED:
    case ENETDOWN:
    case ENETUNREACH:
    case EHOSTDOWN:
    case EHOSTUNREACH:
    case EPROTO:
    case ENOPROTOOPT:
#ifdef ENONET
    case ENONET:
#endif
        return true;
    default:
        return false;
    }
}

bool sign_accept_client(sign_channel *listener, sign_channel *client, sign_failure *failure) {
    int fd = accept(listener->fd, NULL, NULL);
    /* On a socket for datagrams, EOPNOTSUPP is the listener's own fault. */
    if (fd < 0 &&
        (is_nobody_waiting(errno) || (errno == EOPNOTSUPP && listener->kind == SIGN_STREAM))) {
        return true;
    }
    if (!sign_channel_adopt(client, fd, SIGN_STREAM, failure)) {
        return false;
    }
    enable_option(fd, IPPROTO_TCP, TCP_NODELAY);
    return true;
}
