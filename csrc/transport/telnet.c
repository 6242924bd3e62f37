#include "transport/telnet.h"

enum { SE = 240, SB = 250, WILL, WONT, DO, DONT, IAC };
enum { BINARY = 0, NO_GO_AHEAD = 3, TIMING_MARK = 6, COM_PORT = 44, LAST_OPTION = 49 };
enum { SET_BAUD = 1, SET_DATA_BITS, SET_PARITY, SET_STOP_BITS, SET_CONTROL, CONFIRMED = 100 };
enum { NO_FLOW_CONTROL = 1, OPENING_MARKS = 2 };
enum { IN_DATA, AFTER_IAC, AFTER_VERB, IN_COMMAND, AFTER_IAC_IN_COMMAND };

static const char PARITIES[] = "?NOE";

static bool is_verb(int byte) {
    return byte >= WILL && byte <= DONT;
}

static void put_escaped(sign_buffer *out, int byte) {
    sign_put_repeated(out, byte, byte == IAC ? 2 : 1);
}

static void put_request(sign_buffer *out, int verb, int option) {
    sign_put(out, IAC);
    sign_put(out, verb);
    sign_put(out, option);
}

/* Each option is negotiated once in each direction, so that the two ends cannot loop. */
static void negotiate_once(sign_telnet *telnet, int verb, int option, sign_buffer *out) {
    uint8_t *bits = &telnet->negotiated[verb == DO || verb == DONT][option / 8];
    uint8_t bit = (uint8_t)(1U << (unsigned)(option % 8));
    if ((*bits & bit) == 0) {
        *bits |= bit;
        put_request(out, verb, option);
    }
}

void sign_telnet_mark(sign_telnet *telnet, sign_buffer *out) {
    telnet->marks_sent++;
    put_request(out, DO, TIMING_MARK);
}

/* One that answers only the first would leave us waiting later. */
bool sign_telnet_answers_marks(const sign_telnet *telnet) {
    return telnet->marks_answered >= OPENING_MARKS;
}

void sign_telnet_start(sign_telnet *telnet, bool with_com_port, sign_buffer *out) {
    telnet->mode = SIGN_MODE_TELNET;
    for (int i = 0; i < OPENING_MARKS; i++) {
        sign_telnet_mark(telnet, out);
    }
    negotiate_once(telnet, WILL, BINARY, out);
    negotiate_once(telnet, DO, BINARY, out);
    if (with_com_port) {
        negotiate_once(telnet, WILL, COM_PORT, out);
    }
}

static void put_setting(sign_buffer *out, int setting, int value, int size) {
    put_request(out, SB, COM_PORT);
    sign_put(out, setting);
    while (size-- > 0) {
        put_escaped(out, (int)((unsigned)value >> (unsigned)(8 * size) & UINT8_MAX));
    }
    sign_put(out, IAC);
    sign_put(out, SE);
}

void sign_telnet_set_line(sign_telnet *telnet, const sign_line *line, sign_buffer *out) {
    telnet->confirmed = (sign_line){0};
    put_setting(out, SET_BAUD, line->baud, 4);
    put_setting(out, SET_DATA_BITS, line->data_bits, 1);
    put_setting(out, SET_PARITY, (int)(strchr(PARITIES, line->parity) - PARITIES), 1);
    put_setting(out, SET_STOP_BITS, line->stop_bits, 1);
    put_setting(out, SET_CONTROL, NO_FLOW_CONTROL, 1);
}

static void take_command(sign_telnet *telnet) {
    const uint8_t *command = telnet->command;
    int setting = telnet->size >= 3 && command[0] == COM_PORT ? command[1] - CONFIRMED : 0;
    if (setting == SET_BAUD && telnet->size == sizeof telnet->command && command[2] <= INT8_MAX) {
        telnet->confirmed.baud = command[2] << 24 | command[3] << 16 | command[4] << 8 | command[5];
    } else if (setting == SET_DATA_BITS) {
        telnet->confirmed.data_bits = command[2];
    } else if (setting == SET_PARITY) {
        telnet->confirmed.parity = PARITIES[command[2] < sizeof PARITIES - 1 ? command[2] : 0];
    } else if (setting == SET_STOP_BITS) {
        telnet->confirmed.stop_bits = command[2];
    }
}

static void take_request(sign_telnet *telnet, int verb, int option, sign_buffer *replies) {
    bool is_supported = option == BINARY || option == NO_GO_AHEAD;
    telnet->is_echoed |= !telnet->has_negotiated && verb == DO && option == TIMING_MARK;
    if (telnet->is_echoed) {
        return;
    }
    telnet->has_negotiated = true;
    telnet->offers_com_port |= verb == DO && option == COM_PORT;
    telnet->refuses_com_port |= verb == DONT && option == COM_PORT;
    if (option == TIMING_MARK && (verb == WILL || verb == WONT)) {
        if (telnet->marks_answered < telnet->marks_sent) {
            telnet->marks_answered++;
        }
    } else if (verb == DO) {
        negotiate_once(telnet, is_supported ? WILL : WONT, option, replies);
    } else if (verb == WILL) {
        negotiate_once(telnet, is_supported ? DO : DONT, option, replies);
    }
}

static void take_in_command(sign_telnet *telnet, uint8_t byte) {
    bool is_escaped = telnet->state == AFTER_IAC_IN_COMMAND;
    telnet->state = byte == IAC && !is_escaped ? AFTER_IAC_IN_COMMAND : IN_COMMAND;
    if (is_escaped && byte != IAC) {
        take_command(telnet);
        telnet->state = IN_DATA;
    } else if (telnet->state == IN_COMMAND && telnet->size < sizeof telnet->command) {
        telnet->command[telnet->size++] = byte;
    }
}

static void take(sign_telnet *telnet, uint8_t byte, sign_buffer *data, sign_buffer *replies) {
    int state = telnet->state;
    if (state >= IN_COMMAND) {
        take_in_command(telnet, byte);
        return;
    }
    telnet->state = IN_DATA;
    if (state == AFTER_VERB) {
        take_request(telnet, telnet->verb, byte, replies);
    } else if ((state == IN_DATA && byte != IAC) || (state == AFTER_IAC && byte == IAC)) {
        sign_put(data, byte);
    } else if (state == IN_DATA) {
        telnet->state = AFTER_IAC;
    } else if (is_verb(byte) || byte == SB) {
        telnet->state = byte == SB ? IN_COMMAND : AFTER_VERB;
        telnet->verb = byte;
        telnet->size = 0;
    }
}

static bool rules_out_greeting(int state, uint8_t byte) {
    switch (state) {
    case IN_DATA:
        return byte != IAC && !sign_is_server_text(byte);
    case AFTER_IAC:
        return !is_verb(byte);
    default:
        return byte > LAST_OPTION;
    }
}

/* A greeting is a whole request for a known option, with nothing but text before it. */
static void listen_for_greeting(sign_telnet *telnet, uint8_t byte, sign_buffer *data,
                                sign_buffer *replies) {
    if (rules_out_greeting(telnet->state, byte)) {
        const uint8_t held[] = {IAC, telnet->verb};
        telnet->mode = SIGN_MODE_RAW;
        sign_put_bytes(data, held, telnet->state); /* these states count the bytes held back */
        sign_put(data, byte);
        return;
    }
    if (telnet->state == AFTER_VERB) {
        sign_telnet_start(telnet, false, replies);
    }
    take(telnet, byte, data, replies);
}

void sign_telnet_receive(sign_telnet *telnet, sign_bytes input, sign_buffer *data,
                         sign_buffer *replies) {
    for (size_t at = 0; at < input.size; at++) {
        if (telnet->mode == SIGN_MODE_RAW) {
            sign_put(data, input.data[at]);
        } else if (telnet->mode == SIGN_MODE_TELNET) {
            take(telnet, input.data[at], data, replies);
        } else {
            listen_for_greeting(telnet, input.data[at], data, replies);
        }
    }
}

size_t sign_telnet_escape(sign_bytes bytes, size_t skip, sign_buffer *out) {
    size_t size = 0;
    for (size_t at = 0; at < bytes.size; at++) {
        for (int copies = bytes.data[at] == IAC ? 2 : 1; copies > 0; copies--) {
            if (size++ >= skip) {
                sign_put(out, bytes.data[at]);
            }
        }
    }
    return size;
}

bool sign_telnet_needs_escaping(sign_bytes bytes) {
    return bytes.size > 0 && memchr(bytes.data, IAC, bytes.size) != NULL;
}

bool sign_telnet_looks_like_greeting(sign_bytes bytes) {
    size_t at = 0;
    while (at < bytes.size && sign_is_server_text(bytes.data[at])) {
        at++;
    }
    return at + 1 < bytes.size && bytes.data[at] == IAC && is_verb(bytes.data[at + 1]);
}
