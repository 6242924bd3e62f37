/* The state of a connection, which connection.c, dial.c and server.c share. A new one is zero but
 * for its scheme, port and name, and has both channels closed. */
#ifndef SIGN_TRANSPORT_CONNECTION_STATE_H
#define SIGN_TRANSPORT_CONNECTION_STATE_H

#include "transport/address.h"
#include "transport/call.h"
#include "transport/look_up.h"
#include "transport/telnet.h"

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

/* Counts the open port as lost, but only once. The words must last. */
static inline void sign_note_loss(sign_connection *connection, const char *words) {
    if (!connection->session.is_lost) {
        connection->session.is_lost = true;
        connection->losses++;
        connection->loss = words;
    }
}

#endif
