/* An open serial port or socket. Its descriptor is non-blocking and closes on exec, and no call
 * raises SIGPIPE. The caller does all waiting, but see `held_until`. */
#ifndef SIGN_TRANSPORT_CHANNEL_H
#define SIGN_TRANSPORT_CHANNEL_H

#include "failure.h"

#include <netinet/in.h>
#include <stddef.h>
#include <sys/socket.h>

#ifndef SOCK_CLOEXEC
#define SOCK_CLOEXEC 0 /* adopting the descriptor sets it, a moment later */
#endif

#pragma GCC visibility push(hidden)

typedef enum { SIGN_TERMINAL, SIGN_STREAM, SIGN_DATAGRAM } sign_channel_kind;

typedef struct {
    int fd; /* -1 when closed */
    sign_channel_kind kind;
    struct sp_port *port; /* owns `fd`, where libserialport opened it */
    /* Closing waits for this monotonic time, so that the next process to get the port finds the
     * line quiet. */
    double held_until;
    /* On a socket that listens for datagrams: who sent the last one, and gets what is written. */
    struct sockaddr_in6 sender; /* or the shorter kind */
    socklen_t sender_size;
    bool listening;
    bool written; /* until then a terminal's queue holds only the bytes of another process */
    bool pseudo;  /* a terminal with no wire, and so no queue of unsent bytes */
} sign_channel;

/* The code of a read that fails only because the other end has closed in good order. */
#define SIGN_ENDED "ended"

#define SIGN_CLOSED_CHANNEL ((sign_channel){.fd = -1})

/* Each sets `*count`, to 0 if the call would have to wait. They fail on a closed channel. */
bool sign_channel_read(sign_channel *channel, void *data, size_t capacity, size_t *count,
                       sign_failure *failure);
bool sign_channel_write(sign_channel *channel, const void *data, size_t size, size_t *count,
                        sign_failure *failure);

/* Counts the bytes written that have not left the port or, over TCP, not reached the other end.
 * Fails if they never will. */
bool sign_channel_unsent(sign_channel *channel, size_t *count, sign_failure *failure);

/* Fails if the socket has an error waiting, such as that of a connection attempt. */
bool sign_channel_check(sign_channel *channel, sign_failure *failure);

/* Whether reading on will reach a failure or the end. Where the system cannot say that a stream has
 * ended, any input counts. */
bool sign_channel_has_hung_up(const sign_channel *channel);

/* Sets `held_until` so many seconds ahead. */
void sign_channel_hold(sign_channel *channel, double seconds);

/* Discards what is unsent, so that no part of a failed packet follows later. Safe to repeat. */
void sign_channel_close(sign_channel *channel);

/* Takes over a new descriptor, or fails with errno if it is -1. */
bool sign_channel_adopt(sign_channel *channel, int fd, sign_channel_kind kind,
                        sign_failure *failure);

#pragma GCC visibility pop
#endif
