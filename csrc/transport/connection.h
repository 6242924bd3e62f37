/* A sign's port of any kind, which carries out a link's steps and can be opened again and again.
 * No step blocks or reads a clock. One that cannot finish says what to wait for, and is then called
 * again with the same arguments and a later time. */
#ifndef SIGN_TRANSPORT_CONNECTION_H
#define SIGN_TRANSPORT_CONNECTION_H

#include "transport/address.h"
#include "transport/look_up.h"
#include "transport/telnet.h"

#pragma GCC visibility push(hidden)

typedef struct {
    double now, deadline;
    sign_bytes bytes;      /* what is to be written */
    const sign_line *line; /* for `prepare` */
    sign_buffer input;     /* what `read` got; room for 4 KiB */
    sign_failure failure;
    struct {
        bool wanted; /* the step is not over: it returned false, and `failure` is not set */
        double until;
        int fd; /* or -1 */
        bool for_writing;
    } wait;
} sign_call;

/* What is known of the connection that is open. */
typedef struct {
    sign_line line; /* the settings in force */
    size_t sent;    /* of the bytes being written */
    double tick;    /* between looks at a queue that is draining */
    double opened_at, drained_at;
    /* The rest is about a device server. */
    sign_telnet telnet;
    bool is_accepted;    /* it has kept us past the time in which servers refuse */
    bool is_heard;       /* it has passed on bytes of the sign's */
    bool is_marked;      /* it has been asked to confirm the last packet */
    bool sent_unescaped; /* it has been sent bytes that telnet would change */
    bool is_misread;     /* and then it greeted */
    bool is_lost;
    char said[120];
} sign_session;

typedef struct {
    sign_scheme scheme;
    int port;
    sign_channel channel;
    sign_session session;
    sign_channel look_up; /* it outlasts an attempt, so that a slow one is not wasted */
    sign_addresses addresses;
    double expires_at, give_up_at;
    size_t favourite, tried; /* among the addresses */
    bool has_greeted;        /* in telnet, the last time */
    unsigned losses;         /* how often it broke after it had worked; an orderly end is none */
    const char *loss;        /* the last of those, in words */
    char name[];             /* a path with no symlink, or a host */
} sign_connection;

/* Each returns true once it is done. */
typedef bool sign_connection_step(sign_connection *connection, sign_call *call);

sign_connection_step sign_connection_open, sign_connection_prepare, sign_connection_write,
    sign_connection_drain, sign_connection_check, sign_connection_read;

/* Between commands: looks, with no wait, whether the other end has gone. If so it fails, and the
 * caller must close the port. What has come in is dropped. */
sign_connection_step sign_connection_inspect;

/* The one step that may block: until the deadline. */
sign_connection_step sign_connection_close;

/* Counts the open port as lost, but only once. The words must last. */
static inline void sign_note_loss(sign_connection *connection, const char *words) {
    if (!connection->session.is_lost) {
        connection->session.is_lost = true;
        connection->losses++;
        connection->loss = words;
    }
}

/* For the steps: these return false, having asked for a wait. */
static inline bool sign_await(sign_call *call, double until, int fd, bool for_writing) {
    call->wait.wanted = true;
    call->wait.until = until;
    call->wait.fd = fd;
    call->wait.for_writing = for_writing;
    return false;
}

/* For what no event tells of. */
static inline bool sign_await_tick(sign_call *call, double tick, double deadline) {
    return sign_await(call, call->now + tick < deadline ? call->now + tick : deadline, -1, false);
}

#pragma GCC visibility pop
#endif
