#include "transport/posix.h"

#include "transport/server.h"

#include <stdlib.h>

enum { CHUNK = 2048, FINAL_READS = 4 };

static const double GREETING_TIME = 0.2;    /* to wait for a telnet greeting */
static const double REFUSAL_TIME = 0.2;     /* to wait for a busy server to drop us */
static const double LATE_REFUSAL_TIME = 60; /* in which a drop may still be a refusal */
static const double RESET_TICK = 0.01; /* between checks for a reset, after the stream has ended */

static const char DROPPED[] = "the server dropped the connection, perhaps with the packet unread";
static const char BROKEN[] = "the connection was lost; did the sign or its server lose power?";

/* Telnet commands are a few bytes, which a working connection takes at once. */
static bool send_commands(sign_connection *connection, const sign_buffer *commands,
                          sign_call *call) {
    size_t count = 0;
    if (commands->size == 0) {
        return true;
    }
    if (!sign_channel_write(&connection->channel, commands->data, commands->size, &count,
                            &call->failure)) {
        return false;
    }
    if (count < commands->size) {
        return sign_fail(&call->failure, SIGN_IO, "the server stopped taking bytes");
    }
    return true;
}

/* Keeps the end of the server's text, as one line. Bytes that are not text come from the sign. */
static void record_server_text(sign_session *session, sign_bytes data) {
    char *server_text = session->server_text;
    for (size_t at = 0; at < data.size && !session->has_sign_data; at++) {
        size_t size = strlen(server_text);
        char letter = (char)(data.data[at] > ' ' ? data.data[at] : ' ');
        session->has_sign_data = !sign_is_server_text(data.data[at]);
        if (size + 1 == sizeof session->server_text) {
            memmove(server_text, server_text + 1, size--);
        }
        if (letter != ' ' || (size > 0 && server_text[size - 1] != ' ')) {
            server_text[size] = letter;
        }
    }
}

static bool has_error_text(const sign_session *session) {
    const char *space =
        strchr(session->server_text, ' '); /* the echo of a packet is one word at most */
    return !session->has_sign_data && space != NULL && space[1] != '\0';
}

static bool take_input(sign_connection *connection, sign_call *call) {
    sign_session *session = &connection->session;
    uint8_t storage[CHUNK], reply_storage[CHUNK + SIGN_TELNET_SLACK];
    sign_buffer replies = SIGN_BUFFER(reply_storage);
    sign_bytes input = {storage, 0};
    call->input.size = 0;
    if (!sign_channel_read(&connection->channel, storage, sizeof storage, &input.size,
                           &call->failure)) {
        return false;
    }
    sign_telnet_receive(&session->telnet, input, &call->input, &replies);
    record_server_text(session, sign_buffer_bytes(&call->input));
    connection->has_greeted |= session->telnet.has_negotiated;
    if (session->sent_unescaped && session->telnet.has_negotiated) {
        session->is_garbled = true;
        return sign_fail(&call->failure, SIGN_IO,
                         "the server began to speak telnet, which changes the packet; use "
                         "telnet:// in place of tcp://");
    }
    return send_commands(connection, &replies, call);
}

/* A reset means that some bytes were never read. It may follow an orderly end. */
static bool is_orderly_end(sign_connection *connection, sign_call *call) {
    return strcmp(call->failure.code, SIGN_ENDED) == 0 && !has_error_text(&connection->session) &&
           sign_channel_check(&connection->channel, &call->failure);
}

static bool says_busy(const char *server_text) {
    return strcasestr(server_text, "in use") != NULL || strcasestr(server_text, "busy") != NULL;
}

bool sign_server_explain_loss(sign_connection *connection, sign_call *call) {
    sign_session *session = &connection->session;
    bool is_orderly = is_orderly_end(connection, call);
    sign_failure cause = call->failure;
    for (int i = 0; i < FINAL_READS; i++) {
        take_input(connection, call);
    }
    if (!is_orderly && (session->is_accepted || session->has_sign_data)) {
        sign_record_loss(connection,
                         sign_server_may_drop(connection, call->now) ? DROPPED : BROKEN);
    }
    session->is_lost = true;
    if (session->is_garbled || !has_error_text(session)) {
        bool may_be_busy = !session->is_garbled && !session->is_accepted && !session->has_sign_data;
        return sign_fail(&call->failure, SIGN_IO, "%s%s", cause.message,
                         may_be_busy ? "; is another client on the server?" : "");
    }
    int size = (int)strlen(session->server_text);
    if (session->server_text[size - 1] == ' ') {
        size--;
    }
    if (says_busy(session->server_text)) {
        return sign_fail(&call->failure, SIGN_BUSY,
                         "another client holds the port (the server says \"%.*s\")", size,
                         session->server_text);
    }
    return sign_fail(&call->failure, SIGN_IO, "the server said \"%.*s\" and closed the connection",
                     size, session->server_text);
}

bool sign_server_receive(sign_connection *connection, sign_call *call) {
    if (!take_input(connection, call)) {
        return sign_server_explain_loss(connection, call);
    }
    return true;
}

static bool await_input(const sign_connection *connection, sign_call *call, double until) {
    return sign_await(call, until, connection->channel.fd, false);
}

/* Most packets are the same in telnet, and need not wait. */
static bool await_greeting(sign_connection *connection, sign_call *call) {
    sign_session *session = &connection->session;
    double until = connection->has_greeted ? call->deadline : session->opened_at + GREETING_TIME;
    if (session->telnet.mode != SIGN_MODE_UNKNOWN || !sign_telnet_needs_escaping(call->bytes)) {
        return true;
    }
    if (!sign_server_receive(connection, call)) {
        return false;
    }
    if (session->telnet.mode == SIGN_MODE_UNKNOWN && call->now < until) {
        return await_input(connection, call, until);
    }
    connection->has_greeted = session->telnet.has_negotiated;
    return true;
}

static bool is_ready(const sign_connection *connection) {
    const sign_telnet *telnet = &connection->session.telnet;
    const sign_line *set = &telnet->confirmed;
    if (connection->scheme != SIGN_RFC2217) {
        return telnet->has_negotiated;
    }
    return connection->session.line.baud && set->baud && set->data_bits && set->parity &&
           set->stop_bits;
}

/* The server may round the speed. */
static bool check_line(sign_line got, const sign_line *wanted, sign_failure *failure) {
    if (abs(got.baud - wanted->baud) <= wanted->baud / 20) {
        got.baud = wanted->baud;
    }
    got.rs485 = wanted->rs485;
    if (!sign_is_same_line(&got, wanted)) {
        return sign_fail(failure, SIGN_IO, "the server set %d baud, %d%c%d, in place of %d, %d%c%d",
                         got.baud, got.data_bits, got.parity, got.stop_bits, wanted->baud,
                         wanted->data_bits, wanted->parity, wanted->stop_bits);
    }
    return true;
}

static bool await_ready(sign_connection *connection, sign_call *call) {
    const sign_telnet *telnet = &connection->session.telnet;
    if (telnet->refuses_com_port && connection->scheme == SIGN_RFC2217) {
        return sign_fail(&call->failure, SIGN_IO,
                         "the server speaks telnet without RFC 2217; use telnet://");
    }
    if (call->now < call->deadline && !telnet->is_echoed) {
        return await_input(connection, call, call->deadline);
    }
    return sign_fail(
        &call->failure, telnet->is_echoed ? SIGN_IO : SIGN_TIMEOUT, "%s",
        telnet->has_negotiated
            ? "the server did not confirm the speed and the mode; set them there, and use telnet://"
            : "the server does not answer in telnet; if its port is raw, use tcp://");
}

/* The settings are sent only once the server offers RFC 2217, so a raw port's sign gets none. */
static bool negotiate(sign_connection *connection, sign_call *call) {
    sign_session *session = &connection->session;
    bool sets_line = connection->scheme == SIGN_RFC2217;
    uint8_t storage[2 * SIGN_TELNET_SLACK];
    sign_buffer commands = SIGN_BUFFER(storage);
    if (session->telnet.mode == SIGN_MODE_UNKNOWN) {
        sign_telnet_start(&session->telnet, sets_line, &commands);
    } else if (!is_ready(connection) && !take_input(connection, call)) {
        return false;
    }
    if (sets_line && session->telnet.offers_com_port &&
        !sign_is_same_line(&session->line, call->line)) {
        session->line = *call->line;
        sign_telnet_set_line(&session->telnet, call->line, &commands);
    }
    return send_commands(connection, &commands, call);
}

bool sign_server_prepare(sign_connection *connection, sign_call *call) {
    sign_session *session = &connection->session;
    if (connection->scheme == SIGN_TCP) {
        return await_greeting(connection, call);
    }
    if (!negotiate(connection, call)) {
        return sign_server_explain_loss(connection, call);
    }
    if (!is_ready(connection)) {
        return await_ready(connection, call);
    }
    if (connection->scheme == SIGN_TELNET) {
        return true;
    }
    session->is_accepted = true; /* only whoever has the port is told its speed */
    return check_line(session->telnet.confirmed, call->line, &call->failure);
}

bool sign_server_send(sign_connection *connection, sign_call *call, bool *is_all) {
    sign_session *session = &connection->session;
    uint8_t storage[2 * SIGN_PACKET_LIMIT];
    sign_buffer wire = SIGN_BUFFER(storage);
    size_t count = 0;
    size_t size = sign_telnet_escape(call->bytes, session->sent, &wire);
    if (!sign_channel_write(&connection->channel, wire.data, wire.size, &count, &call->failure)) {
        return false;
    }
    session->sent += count;
    *is_all = session->sent >= size;
    return true;
}

static void mark_accepted(sign_session *session) {
    session->is_accepted = true;
    memset(session->server_text, 0, sizeof session->server_text); /* that was only a banner */
}

/* A server that has not refused us within REFUSAL_TIME counts as having accepted us. */
static bool await_refusal(sign_connection *connection, sign_call *call, bool is_open) {
    double until = connection->session.drained_at + REFUSAL_TIME;
    if (call->now >= until) {
        mark_accepted(&connection->session);
        return true;
    }
    if (is_open) {
        return await_input(connection, call, until);
    }
    return sign_await_tick(call, RESET_TICK, until);
}

static bool await_mark(const sign_connection *connection, sign_call *call) {
    if (call->now >= call->deadline) {
        return sign_fail(&call->failure, SIGN_TIMEOUT, "the server did not read the packet");
    }
    return await_input(connection, call, call->deadline);
}

/* A busy server may accept a connection, and then drop it with its bytes unread. */
bool sign_server_confirm(sign_connection *connection, sign_call *call) {
    sign_session *session = &connection->session;
    sign_telnet *telnet = &session->telnet;
    uint8_t storage[SIGN_TELNET_SLACK];
    sign_buffer mark = SIGN_BUFFER(storage);
    bool is_trusted = session->is_accepted || session->has_sign_data;
    if (is_trusted && !sign_telnet_answers_marks(telnet)) {
        mark_accepted(session);
        return true;
    }
    bool is_open = take_input(connection, call);
    if (is_open && sign_telnet_answers_marks(telnet) && !session->is_marked) {
        session->is_marked = true;
        sign_telnet_mark(telnet, &mark);
        is_open = send_commands(connection, &mark, call);
    }
    bool awaits_mark = session->is_marked && telnet->marks_answered < telnet->marks_sent;
    if (session->is_garbled) {
        return sign_server_explain_loss(connection, call);
    }
    if (!is_open && (awaits_mark || !is_orderly_end(connection, call))) {
        sign_failure cause = call->failure;
        sign_fail(&call->failure, SIGN_IO, "the server dropped the packet: %s", cause.message);
        return sign_server_explain_loss(connection, call);
    }
    if (awaits_mark) {
        return await_mark(connection, call);
    }
    if (!is_trusted) {
        return await_refusal(connection, call, is_open);
    }
    mark_accepted(session);
    return true;
}

bool sign_server_may_drop(const sign_connection *connection, double now) {
    const sign_session *session = &connection->session;
    return connection->scheme >= SIGN_TCP && session->is_accepted && !session->has_sign_data &&
           !session->is_marked && now < session->opened_at + LATE_REFUSAL_TIME;
}
