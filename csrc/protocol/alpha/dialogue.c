#include "protocol/alpha/wire.h"

/* Seconds for which the sign does not listen. */
static const double AFTER_IMAGE_SIZE = 0.1, AFTER_FIXED_TONE = 3, AFTER_RESET = 10;
static const double ERASE_BEFORE_WRITE = 2, ERASE_BEFORE_READ = 5;

enum { IMAGE_HEAD_SIZE = 6, CUSTOM_TONE_SIZE = 7 };

/* What follows the last `mark` in the bytes; nothing if there is none. */
static sign_bytes after_last(sign_bytes bytes, int mark) {
    size_t start = bytes.size;
    while (start > 0 && bytes.data[start - 1] != mark) {
        start--;
    }
    return (sign_bytes){bytes.data + start, start > 0 ? bytes.size - start : 0};
}

/* Of nested commands, only the last may be a read or a tone. */
static sign_bytes last_command(sign_bytes packet) {
    sign_bytes rest = after_last(packet, STX);
    size_t size = 0;
    while (size < rest.size && !is_framing(rest.data[size])) {
        size++;
    }
    return (sign_bytes){rest.data, size};
}

static bool is_command(sign_bytes command, int letter, int function) {
    return command.size >= 2 && command.data[0] == letter && command.data[1] == function;
}

static sign_expectation expectation(sign_bytes command) {
    if (is_command(command, READ_SPECIAL, SPECIAL_ERRORS) ||
        is_command(command, READ_SPECIAL, SPECIAL_INFO)) {
        return SIGN_EXPECT_REPLY;
    }
    bool is_read =
        command.size > 0 && command.data[0] != NUL && strchr("BFHJ", command.data[0]) != NULL;
    return is_read ? SIGN_EXPECT_STRAY : SIGN_EXPECT_NOTHING;
}

static double tone_time(sign_bytes command) {
    if (command.size != CUSTOM_TONE_SIZE) {
        return AFTER_FIXED_TONE;
    }
    int tenths = hex_value(command.data[CUSTOM_TONE_SIZE - 2]);
    int repeats = hex_value(command.data[CUSTOM_TONE_SIZE - 1]);
    /* The silence between two tones may be as long as each. */
    return tenths < 0 || repeats < 0 ? 0 : tenths * (2 * repeats + 1) / 10.0;
}

static double rest_after(sign_bytes command, bool read_may_follow) {
    if (is_command(command, WRITE_SPECIAL, SPECIAL_MEMORY)) {
        return read_may_follow ? ERASE_BEFORE_READ : ERASE_BEFORE_WRITE;
    }
    if (is_command(command, WRITE_SPECIAL, SPECIAL_TONE)) {
        return tone_time(command);
    }
    return is_command(command, WRITE_SPECIAL, SPECIAL_RESET) ? AFTER_RESET : 0;
}

static sign_packet packet_at(const void *any_settings, sign_bytes bytes, size_t offset) {
    const alpha_settings *settings = any_settings;
    const uint8_t *start = bytes.data + offset;
    const uint8_t *end = memchr(start, EOT, bytes.size - offset);
    size_t size = end != NULL ? (size_t)(end - start) + 1 : bytes.size - offset;
    sign_bytes command = last_command((sign_bytes){start, size});
    if (command.size > IMAGE_HEAD_SIZE && command.data[0] == WRITE_IMAGE) {
        size = (size_t)(command.data - start) + IMAGE_HEAD_SIZE;
        return (sign_packet){.size = size, .rest = AFTER_IMAGE_SIZE, .continues = true};
    }
    return (sign_packet){
        .size = size,
        .expected = expectation(command),
        .rest = rest_after(command, settings->confirm || offset + size == bytes.size),
    };
}

static const char *meaning_of_errors(int status) {
    static const sign_name meanings[] = {
        {"the sign reports a parity error", 0x01},
        {"the sign reports a framing error, as from a wrong baud rate", 0x02},
        {"the sign reports that a packet broke off", 0x04},
        {"the sign reports a wrong checksum", 0x10},
        {"the sign reports an overflow: that was more than the file or the memory holds", 0x08},
        {"the sign reports an illegal command: a file is not configured, or a string is too long",
         0x20},
        {NULL, 0},
    };
    const sign_name *meaning = meanings;
    while (meaning->name != NULL && (status & meaning->value) == 0) {
        meaning++;
    }
    return meaning->name;
}

/* No request has the type of an answer, so an echo is never taken for one. */
static sign_reply match_reply(sign_bytes asked, sign_bytes packet) {
    sign_bytes answer = last_command(packet);
    if (asked.size < 2 || after_last(packet, SOH).data[0] != ANSWER_TYPE ||
        !is_command(answer, WRITE_SPECIAL, asked.data[1])) {
        return (sign_reply){.verdict = SIGN_REPLY_NONE};
    }
    const char *reason = asked.data[1] == SPECIAL_ERRORS ? meaning_of_errors(answer.data[2]) : NULL;
    return (sign_reply){reason != NULL ? SIGN_REPLY_NAK : SIGN_REPLY_ACK, 0, packet, reason};
}

static sign_reply find_reply(sign_bytes request, sign_bytes received, bool final) {
    size_t spent = 0;
    while (spent < received.size) {
        sign_bytes rest = {received.data + spent, received.size - spent};
        sign_span span = sign_next_span((sign_decoder){alpha_decode, NULL}, rest, final);
        if (span.kind == SIGN_SPAN_PARTIAL) {
            break;
        }
        if (span.kind == SIGN_SPAN_PACKET) {
            sign_reply reply =
                match_reply(last_command(request), (sign_bytes){rest.data, span.length});
            if (reply.verdict != SIGN_REPLY_NONE) {
                return reply;
            }
        }
        spent += span.length;
    }
    return (sign_reply){.spent = spent};
}

const sign_dialogue alpha_dialogue = {packet_at, find_reply};
