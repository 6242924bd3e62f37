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
    double tick;    /* between checks of a queue that is draining */
    double opened_at, drained_at;
    /* The rest is about a device server. */
    sign_telnet telnet;
    bool is_accepted;      /* it did not refuse us in the usual time */
    bool has_sign_data;    /* it has passed on bytes of the sign's */
    bool is_marked;        /* it has been asked to confirm the last packet */
    bool sent_unescaped;   /* it has been sent bytes that telnet would change */
    bool is_garbled;       /* and then it turned out to speak telnet */
    bool is_lost;          /* the loss has been dealt with */
    char server_text[120]; /* its banner or error message */
} sign_session;

typedef struct {
    sign_scheme scheme;
    int port;
    sign_channel channel;
    sign_session session;
    sign_channel look_up; /* it outlasts an attempt, so that a slow one is not wasted */
    sign_addresses addresses;
    double expires_at;       /* of the addresses */
    double give_up_at;       /* on the look-up, or on the address being tried */
    size_t preferred, tried; /* among the addresses */
    bool has_greeted;        /* in telnet, the last time */
    unsigned losses;         /* how often it broke after it had worked; an orderly end is none */
    const char *loss;        /* the message for the last of those */
    char name[];             /* a path with no symlink, or a host */
} sign_connection;

/* Returns true once it is done. Otherwise it sets `wait` or `failure` in the call. */
typedef bool sign_connection_step(sign_connection *connection, sign_call *call);

/* Counts the open port as lost, but only once. `message` must be a constant. */
static inline void sign_record_loss(sign_connection *connection, const char *message) {
    if (!connection->session.is_lost) {
        connection->session.is_lost = true;
        connection->losses++;
        connection->loss = message;
    }
}

#endif
