#include "transport/posix.h"

#include "transport/server.h"

#include <stdlib.h>

enum { CHUNK = 2048, LAST_WORDS_READS = 4 };

/* How long a server is given to greet, and to turn us away; and how long it may yet do so later. */
static const double GREETING_TIME = 0.2, REFUSAL_TIME = 0.2, PROBATION = 60, RESET_TICK = 0.01;

static const char DROPPED[] = "the server dropped the connection, perhaps with the packet unread";
static const char BROKEN[] = "the connection was lost; did the sign or its server lose power?";

/* These are a few bytes, for which a sound connection has room. */
static bool tell(sign_connection *connection, const sign_buffer *words, sign_call *call) {
    size_t count = 0;
    return words->size == 0 ||
           (sign_channel_write(&connection->channel, words->data, words->size, &count,
                               &call->failure) &&
            (count == words->size ||
             sign_fail(&call->failure, SIGN_IO, "the server stopped taking bytes")));
}

/* Keeps the end of what may be a complaint, as one line. Anything else comes from the sign. */
static void note_words(sign_session *session, sign_bytes data) {
    char *said = session->said;
    for (size_t at = 0; at < data.size && !session->is_heard; at++) {
        size_t size = strlen(said);
        char letter = (char)(data.data[at] > ' ' ? data.data[at] : ' ');
        session->is_heard = !sign_is_server_text(data.data[at]);
        if (size + 1 == sizeof session->said) {
            memmove(said, said + 1, size--);
        }
        if (letter != ' ' || (size > 0 && said[size - 1] != ' ')) {
            said[size] = letter;
        }
    }
}

static bool has_complained(const sign_session *session) {
    const char *space = strchr(session->said, ' '); /* the echo of a packet is one word at most */
    return !session->is_heard && space != NULL && space[1] != '\0';
}

static bool take_input(sign_connection *connection, sign_call *call) {
    sign_session *session = &connection->session;
    uint8_t room[CHUNK], reply_room[CHUNK + SIGN_TELNET_SLACK];
    sign_buffer replies = SIGN_BUFFER(reply_room);
    sign_bytes input = {room, 0};
    call->input.size = 0;
    if (!sign_channel_read(&connection->channel, room, sizeof room, &input.size, &call->failure)) {
        return false;
    }
    sign_telnet_receive(&session->telnet, input, &call->input, &replies);
    note_words(session, sign_buffer_bytes(&call->input));
    connection->has_greeted |= session->telnet.has_spoken;
    if (session->sent_unescaped && session->telnet.has_spoken) {
        session->is_misread = true;
        return sign_fail(&call->failure, SIGN_IO,
                         "the server began to speak telnet, which changes the packet; use "
                         "telnet:// in place of tcp://");
    }
    return tell(connection, &replies, call);
}

/* A reset tells of bytes that were never read. It may follow an end in good order. */
static bool is_orderly_end(sign_connection *connection, sign_call *call) {
    return strcmp(call->failure.code, SIGN_ENDED) == 0 && !has_complained(&connection->session) &&
           sign_channel_check(&connection->channel, &call->failure);
}

static bool says_busy(const char *said) {
    return strcasestr(said, "in use") != NULL || strcasestr(said, "busy") != NULL;
}

bool sign_server_explain_loss(sign_connection *connection, sign_call *call) {
    sign_session *session = &connection->session;
    bool is_orderly = is_orderly_end(connection, call);
    sign_failure cause = call->failure;
    for (int i = 0; i < LAST_WORDS_READS; i++) {
        take_input(connection, call);
    }
    if (!is_orderly && (session->is_accepted || session->is_heard)) {
        sign_note_loss(connection, sign_server_may_drop(connection, call->now) ? DROPPED : BROKEN);
    }
    session->is_lost = true;
    if (session->is_misread || !has_complained(session)) {
        bool may_be_taken = !session->is_misread && !session->is_accepted && !session->is_heard;
        return sign_fail(&call->failure, SIGN_IO, "%s%s", cause.message,
                         may_be_taken ? "; is another client on the server?" : "");
    }
    int size = (int)strlen(session->said);
    size -= session->said[size - 1] == ' ';
    return says_busy(session->said)
               ? sign_fail(&call->failure, SIGN_BUSY,
                           "another client holds the port (the server says \"%.*s\")", size,
                           session->said)
               : sign_fail(&call->failure, SIGN_IO,
                           "the server said \"%.*s\" and closed the connection", size,
                           session->said);
}

bool sign_server_receive(sign_connection *connection, sign_call *call) {
    return take_input(connection, call) || sign_server_explain_loss(connection, call);
}

static bool await_input(const sign_connection *connection, sign_call *call, double until) {
    return sign_await(call, until, connection->channel.fd, false);
}

/* Most packets are the same in telnet, and need not wait. */
static bool await_greeting(sign_connection *connection, sign_call *call) {
    sign_session *session = &connection->session;
    double until = connection->has_greeted ? call->deadline : session->opened_at + GREETING_TIME;
    if (session->telnet.mode != SIGN_MODE_UNKNOWN || !sign_telnet_changes(call->bytes)) {
        return true;
    }
    if (!sign_server_receive(connection, call)) {
        return false;
    }
    if (session->telnet.mode == SIGN_MODE_UNKNOWN && call->now < until) {
        return await_input(connection, call, until);
    }
    connection->has_greeted = session->telnet.has_spoken;
    return true;
}

static bool is_ready(const sign_connection *connection) {
    const sign_telnet *telnet = &connection->session.telnet;
    const sign_line *set = &telnet->confirmed;
    return connection->scheme == SIGN_RFC2217 ? connection->session.line.baud && set->baud &&
                                                    set->data_bits && set->parity && set->stop_bits
                                              : telnet->has_spoken;
}

/* The server may round the speed. */
static bool check_line(sign_line got, const sign_line *wanted, sign_failure *failure) {
    got.baud = abs(got.baud - wanted->baud) <= wanted->baud / 20 ? wanted->baud : got.baud;
    got.rs485 = wanted->rs485;
    return sign_is_same_line(&got, wanted) ||
           sign_fail(failure, SIGN_IO, "the server set %d baud, %d%c%d, in place of %d, %d%c%d",
                     got.baud, got.data_bits, got.parity, got.stop_bits, wanted->baud,
                     wanted->data_bits, wanted->parity, wanted->stop_bits);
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
        telnet->has_spoken
            ? "the server did not confirm the speed and the mode; set them there, and use telnet://"
            : "the server does not answer in telnet; if its port is raw, use tcp://");
}

/* The settings wait for the server's consent, which also keeps them from a raw port's sign. */
static bool negotiate(sign_connection *connection, sign_call *call) {
    sign_session *session = &connection->session;
    bool sets_line = connection->scheme == SIGN_RFC2217;
    uint8_t room[2 * SIGN_TELNET_SLACK];
    sign_buffer words = SIGN_BUFFER(room);
    if (session->telnet.mode == SIGN_MODE_UNKNOWN) {
        sign_telnet_start(&session->telnet, sets_line, &words);
    } else if (!is_ready(connection) && !take_input(connection, call)) {
        return false;
    }
    if (sets_line && session->telnet.offers_com_port &&
        !sign_is_same_line(&session->line, call->line)) {
        session->line = *call->line;
        sign_telnet_set_line(&session->telnet, call->line, &words);
    }
    return tell(connection, &words, call);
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
    uint8_t room[2 * SIGN_PACKET_LIMIT];
    sign_buffer wire = SIGN_BUFFER(room);
    size_t count = 0;
    size_t size = sign_telnet_escape(call->bytes, session->sent, &wire);
    if (!sign_channel_write(&connection->channel, wire.data, wire.size, &count, &call->failure)) {
        return false;
    }
    session->sent += count;
    *is_all = session->sent >= size;
    return true;
}

static bool believe(sign_session *session) {
    session->is_accepted = true;
    memset(session->said, 0, sizeof session->said); /* that was only a banner */
    return true;
}

/* A server that is taken may let a client in, and then drop it with its bytes unread. */
bool sign_server_confirm(sign_connection *connection, sign_call *call) {
    sign_session *session = &connection->session;
    sign_telnet *telnet = &session->telnet;
    uint8_t room[SIGN_TELNET_SLACK];
    sign_buffer mark = SIGN_BUFFER(room);
    bool is_trusted = session->is_accepted || session->is_heard;
    if (is_trusted && !sign_telnet_answers_marks(telnet)) {
        return believe(session);
    }
    bool is_open = take_input(connection, call);
    if (is_open && sign_telnet_answers_marks(telnet) && !session->is_marked) {
        session->is_marked = true;
        sign_telnet_mark(telnet, &mark);
        is_open = tell(connection, &mark, call);
    }
    bool awaits_mark = session->is_marked && telnet->marks_answered < telnet->marks_sent;
    if (session->is_misread) {
        return sign_server_explain_loss(connection, call);
    }
    if (!is_open && (awaits_mark || !is_orderly_end(connection, call))) {
        sign_failure cause = call->failure;
        sign_fail(&call->failure, SIGN_IO, "the server dropped the packet: %s", cause.message);
        return sign_server_explain_loss(connection, call);
    }
    if (awaits_mark) {
        return call->now < call->deadline
                   ? await_input(connection, call, call->deadline)
                   : sign_fail(&call->failure, SIGN_TIMEOUT, "the server did not read the packet");
    }
    double until = session->drained_at + REFUSAL_TIME;
    if (!is_trusted && call->now < until) {
        return is_open ? await_input(connection, call, until)
                       : sign_await_tick(call, RESET_TICK, until);
    }
    return believe(session);
}

bool sign_server_may_drop(const sign_connection *connection, double now) {
    const sign_session *session = &connection->session;
    return connection->scheme >= SIGN_TCP && session->is_accepted && !session->is_heard &&
           !session->is_marked && now < session->opened_at + PROBATION;
}
