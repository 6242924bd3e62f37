#include "transport/posix.h"

#include "transport/connection.h"

#include "transport/dial.h"

static const double FIRST_DRAIN_TICK = 0.0005, LAST_DRAIN_TICK = 0.02;
static const double REFUSAL_TIME = 0.2, RESET_TICK = 0.01;

bool sign_await(sign_call *call, double until, int fd, bool for_writing) {
    call->wait.wanted = true;
    call->wait.until = until;
    call->wait.fd = fd;
    call->wait.for_writing = for_writing;
    return false;
}

/* For what no event tells of. */
static bool await_tick(sign_call *call, double tick, double deadline) {
    return sign_await(call, call->now + tick < deadline ? call->now + tick : deadline, -1, false);
}

/* Words the failure of a connection that was open. */
static bool explain_loss(const sign_connection *connection, sign_call *call) {
    sign_failure cause = call->failure;
    bool may_be_taken = connection->scheme == SIGN_TCP && !connection->session.is_accepted;
    return sign_fail(&call->failure, SIGN_IO, "%s%s", cause.message,
                     may_be_taken ? "; is another client on the server?" : "");
}

bool sign_connection_open(sign_connection *connection, sign_call *call) {
    if (connection->scheme != SIGN_SERIAL) {
        return sign_dial(connection, call);
    }
    if (sign_serial_open(&connection->channel, connection->name, &call->failure)) {
        return true;
    }
    sign_channel_close(&connection->channel);
    return false;
}

static bool is_same_line(const sign_line *one, const sign_line *other) {
    return one->baud == other->baud && one->data_bits == other->data_bits &&
           one->parity == other->parity && one->stop_bits == other->stop_bits &&
           one->rs485 == other->rs485;
}

bool sign_connection_prepare(sign_connection *connection, sign_call *call) {
    if (connection->scheme == SIGN_UDP && call->now >= connection->expires_at) {
        /* Nothing else would ever show that the name has moved. */
        return sign_fail(&call->failure, SIGN_IO, "the host's address has expired");
    }
    if (connection->scheme != SIGN_SERIAL || is_same_line(&connection->session.line, call->line)) {
        return true;
    }
    connection->session.line = *call->line;
    return sign_serial_configure(&connection->channel, call->line, &call->failure);
}

bool sign_connection_write(sign_connection *connection, sign_call *call) {
    sign_session *session = &connection->session;
    size_t count = 0;
    if (session->sent < call->bytes.size &&
        !sign_channel_write(&connection->channel, call->bytes.data + session->sent,
                            call->bytes.size - session->sent, &count, &call->failure)) {
        return explain_loss(connection, call);
    }
    session->sent += count;
    session->tick = FIRST_DRAIN_TICK;
    if (session->sent >= call->bytes.size) {
        session->sent = 0;
        return true;
    }
    return call->now < call->deadline
               ? sign_await(call, call->deadline, connection->channel.fd, true)
               : sign_fail(&call->failure, SIGN_TIMEOUT, "the port stopped taking bytes");
}

static bool receive(sign_connection *connection, sign_call *call) {
    sign_buffer *input = &call->input;
    return sign_channel_read(&connection->channel, input->data, input->capacity, &input->size,
                             &call->failure);
}

bool sign_connection_read(sign_connection *connection, sign_call *call) {
    if (!receive(connection, call)) {
        return explain_loss(connection, call);
    }
    connection->session.is_accepted |= call->input.size > 0 && call->now < call->deadline;
    return call->input.size > 0 || call->now >= call->deadline ||
           sign_await(call, call->deadline, connection->channel.fd, false);
}

/* A device server that is taken may let a client in, and then drop it with its bytes unread. Some
 * first end the stream in good order, and the reset that tells of unread bytes follows. */
static bool watch_for_refusal(sign_connection *connection, sign_call *call) {
    sign_session *session = &connection->session;
    if (session->watch_until == 0) {
        session->watch_until = call->now + REFUSAL_TIME;
    }
    bool is_open = receive(connection, call);
    if (!is_open && (strcmp(call->failure.code, SIGN_ENDED) != 0 ||
                     !sign_channel_check(&connection->channel, &call->failure))) {
        sign_failure cause = call->failure;
        sign_fail(&call->failure, SIGN_IO, "the server dropped the packet: %s", cause.message);
        return explain_loss(connection, call);
    }
    session->is_accepted = call->now >= session->watch_until;
    return session->is_accepted ||
           (is_open ? sign_await(call, session->watch_until, connection->channel.fd, false)
                    : await_tick(call, RESET_TICK, session->watch_until));
}

bool sign_connection_check(sign_connection *connection, sign_call *call) {
    size_t unsent = 0;
    if (!sign_channel_unsent(&connection->channel, &unsent, &call->failure)) {
        return explain_loss(connection, call);
    }
    return unsent == 0 ||
           sign_fail(&call->failure, SIGN_TIMEOUT, "the bytes did not get through in time");
}

/* Over TCP this is also what shows a dead connection, into which a write seems to succeed. */
bool sign_connection_drain(sign_connection *connection, sign_call *call) {
    sign_session *session = &connection->session;
    if (sign_connection_check(connection, call)) {
        return connection->scheme != SIGN_TCP || session->is_accepted ||
               watch_for_refusal(connection, call);
    }
    if (strcmp(call->failure.code, SIGN_TIMEOUT) != 0 || call->now >= call->deadline) {
        return false;
    }
    double tick = session->tick;
    session->tick = tick * 2 < LAST_DRAIN_TICK ? tick * 2 : LAST_DRAIN_TICK;
    return await_tick(call, tick, call->deadline);
}

bool sign_connection_hold(sign_connection *connection, sign_call *call) {
    sign_channel_hold(&connection->channel, call->deadline - call->now);
    return true;
}

bool sign_connection_close(sign_connection *connection, sign_call *call) {
    sign_connection_hold(connection, call);
    sign_channel_close(&connection->channel);
    connection->session = (sign_session){0};
    return true;
}
