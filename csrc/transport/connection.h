/* A sign's port of any kind, which carries out a link's steps and can be opened again and again.
 * No step blocks or reads a clock. One that cannot finish says what to wait for, and is then called
 * again with the same arguments and a later time. */
#ifndef SIGN_TRANSPORT_CONNECTION_H
#define SIGN_TRANSPORT_CONNECTION_H

#include "protocol/buffer.h"
#include "transport/look_up.h"
#include "transport/serial.h"

#pragma GCC visibility push(hidden)

typedef enum { SIGN_SERIAL, SIGN_UDP, SIGN_TCP } sign_scheme;

typedef struct {
    double now, deadline;
    sign_bytes bytes;      /* what is to be written */
    const sign_line *line; /* for `prepare` */
    sign_buffer input;     /* what `read` got */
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
    sign_line line;     /* the settings in force */
    size_t sent;        /* of the bytes being written */
    double tick;        /* between looks at a queue that is draining */
    double watch_until; /* 0 unless a refusal is being watched for */
    bool is_accepted;   /* the server has been seen to take a packet */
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
    char name[];             /* a path with no symlink, or a host */
} sign_connection;

/* Each returns true once it is done. */
typedef bool sign_connection_step(sign_connection *connection, sign_call *call);

sign_connection_step sign_connection_open, sign_connection_prepare, sign_connection_write,
    sign_connection_drain, sign_connection_check, sign_connection_read;

/* Should the connection be collected, or its process end, closing waits until the deadline. */
sign_connection_step sign_connection_hold;

/* The one step that may block: until the deadline. */
sign_connection_step sign_connection_close;

/* For the steps: returns false, having asked for a wait. */
bool sign_await(sign_call *call, double until, int fd, bool for_writing);

#pragma GCC visibility pop
#endif
