#include "transport/posix.h"

#include "transport/connection.h"

#include "transport/dial.h"
#include "transport/serial.h"
#include "transport/server.h"

#include <math.h>

enum { INSPECTION_READS = 256 };

static const char NOT_DELIVERED[] = "the bytes did not get through in time";
static const double FIRST_DRAIN_TICK = 0.0005, LAST_DRAIN_TICK = 0.02;

static bool is_server(const sign_connection *connection) {
    return connection->scheme >= SIGN_TCP;
}

static bool explain_loss(sign_connection *connection, sign_call *call) {
    if (is_server(connection)) {
        return sign_server_explain_loss(connection, call);
    }
    if (connection->scheme == SIGN_SERIAL) {
        sign_record_loss(connection, "the port hung up; was it unplugged?");
    }
    call->failure.code = SIGN_IO;
    return false;
}

static bool fail_as_stuck(sign_connection *connection, sign_call *call, const char *message) {
    sign_record_loss(connection, message);
    return sign_fail(&call->failure, SIGN_TIMEOUT, "%s", message);
}

bool sign_connection_open(sign_connection *connection, sign_call *call) {
    connection->session.opened_at = call->now;
    if (connection->scheme != SIGN_SERIAL) {
        return sign_dial(connection, call);
    }
    if (sign_serial_open(&connection->channel, connection->name, &call->failure)) {
        return true;
    }
    sign_channel_close(&connection->channel);
    return false;
}

bool sign_connection_prepare(sign_connection *connection, sign_call *call) {
    if (connection->scheme == SIGN_UDP && call->now >= connection->expires_at) {
        /* Nothing else would ever show that the name has moved. */
        return sign_fail(&call->failure, SIGN_IO, "the host's address has expired");
    }
    if (is_server(connection)) {
        return sign_server_prepare(connection, call);
    }
    if (connection->scheme == SIGN_UDP ||
        sign_is_same_line(&connection->session.line, call->line)) {
        return true;
    }
    connection->session.line = *call->line;
    return sign_serial_configure(&connection->channel, call->line, &call->failure);
}

static bool send_some(sign_connection *connection, sign_call *call, bool *is_all) {
    sign_session *session = &connection->session;
    size_t count = 0;
    if (session->telnet.mode == SIGN_MODE_TELNET) {
        return sign_server_send(connection, call, is_all);
    }
    if (is_server(connection) && sign_telnet_needs_escaping(call->bytes)) {
        session->sent_unescaped = true;
        if (sign_telnet_looks_like_greeting(call->bytes)) {
            session->telnet.mode = SIGN_MODE_RAW;
        }
    }
    if (session->sent < call->bytes.size &&
        !sign_channel_write(&connection->channel, call->bytes.data + session->sent,
                            call->bytes.size - session->sent, &count, &call->failure)) {
        return false;
    }
    session->sent += count;
    *is_all = session->sent >= call->bytes.size;
    return true;
}

bool sign_connection_write(sign_connection *connection, sign_call *call) {
    sign_session *session = &connection->session;
    bool is_all = false;
    if (!send_some(connection, call, &is_all)) {
        return explain_loss(connection, call);
    }
    if (is_all) {
        session->sent = 0;
        session->tick = FIRST_DRAIN_TICK;
        session->drained_at = INFINITY;
        session->is_marked = false;
        return true;
    }
    if (call->now < call->deadline) {
        return sign_await(call, call->deadline, connection->channel.fd, true);
    }
    return fail_as_stuck(connection, call, "the port stopped taking bytes");
}

static bool receive(sign_connection *connection, sign_call *call) {
    sign_buffer *input = &call->input;
    if (is_server(connection)) {
        return sign_server_receive(connection, call);
    }
    if (!sign_channel_read(&connection->channel, input->data, input->capacity, &input->size,
                           &call->failure)) {
        return explain_loss(connection, call);
    }
    return true;
}

bool sign_connection_read(sign_connection *connection, sign_call *call) {
    if (!receive(connection, call)) {
        return false;
    }
    if (call->input.size == 0 && call->now < call->deadline) {
        return sign_await(call, call->deadline, connection->channel.fd, false);
    }
    return true;
}

bool sign_connection_check(sign_connection *connection, sign_call *call) {
    size_t unsent = 0;
    if (!sign_channel_unsent(&connection->channel, &unsent, &call->failure)) {
        return explain_loss(connection, call);
    }
    if (unsent > 0) {
        return fail_as_stuck(connection, call, NOT_DELIVERED);
    }
    return true;
}

/* Over TCP this is also what shows a dead connection, into which a write seems to succeed. */
bool sign_connection_drain(sign_connection *connection, sign_call *call) {
    sign_session *session = &connection->session;
    size_t unsent = 0;
    if (session->drained_at > call->now &&
        !sign_channel_unsent(&connection->channel, &unsent, &call->failure)) {
        return explain_loss(connection, call);
    }
    if (unsent == 0) {
        if (call->now < session->drained_at) {
            session->drained_at = call->now;
        }
        if (is_server(connection)) {
            return sign_server_confirm(connection, call);
        }
        return true;
    }
    if (call->now >= call->deadline) {
        return fail_as_stuck(connection, call, NOT_DELIVERED);
    }
    double tick = session->tick;
    session->tick = tick * 2 < LAST_DRAIN_TICK ? tick * 2 : LAST_DRAIN_TICK;
    return sign_await_tick(call, tick, call->deadline);
}

bool sign_connection_inspect(sign_connection *connection, sign_call *call) {
    bool must_read = sign_server_may_drop(connection, call->now) ||
                     sign_channel_has_hung_up(&connection->channel);
    for (int reads = 0; must_read && reads < INSPECTION_READS; reads++) {
        if (!receive(connection, call)) {
            return false;
        }
        must_read = call->input.size > 0; /* the end comes after the last bytes */
    }
    return true;
}

bool sign_connection_close(sign_connection *connection, sign_call *call) {
    sign_channel_hold(&connection->channel, call->deadline - call->now);
    sign_channel_close(&connection->channel);
    connection->session = (sign_session){0};
    return true;
}
