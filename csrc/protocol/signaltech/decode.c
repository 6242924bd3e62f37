#include "protocol/charset.h"
#include "protocol/signaltech/wire.h"

#include <stdio.h>

static const sign_name answers[] = {{"ack", ACK}, {"nak", NAK}, {NULL, 0}};

static const sign_name other_modes[] = {
    {"number", MODE_NUMBER},
    {"number", MODE_OLD_NUMBER},
    {"blank", MODE_BLANK},
    {NULL, 0},
};

static void read_digits(sign_reader *reader, int count) {
    char text[SIGNALTECH_DIGIT_LIMIT + 1] = {0};
    for (int i = 0; i < count; i++) {
        int byte = sign_take(reader);
        int shown = signaltech_is_blank(byte) ? ' ' : byte;
        text[i] = (char)(sign_is_printable(shown) ? shown : '?');
    }
    sign_report_word(reader, "text", text);
}

static bool holds_another_opening(const sign_reader *reader) {
    for (size_t i = 1; i + OPENING_SIZE <= reader->at; i++) {
        if (opens_packet(reader->input.data + i)) {
            return true;
        }
    }
    return false;
}

static void read_checksum(sign_reader *reader) {
    int expected = checksum(reader->input.data, reader->at);
    int found = sign_take(reader);
    if (found == expected) {
        sign_report_number(reader, "checksum", found);
        return;
    }
    /* Then this is a cut packet, which the next one happens to fill up. */
    sign_require(reader, !holds_another_opening(reader), "another packet starts inside this one");
    reader->flaw = "a wrong checksum";
    char remark[48];
    (void)snprintf(remark, sizeof remark, "%d is wrong: it should be %d", found, expected);
    sign_report_word(reader, "checksum", remark);
}

static void read_request(sign_reader *reader, const signaltech_settings *settings) {
    sign_report_number(reader, "addr", sign_take(reader));
    int mode = sign_peek(reader, 0);
    bool is_status = sign_name_of(signaltech_statuses, mode) != NULL;
    sign_read_name(reader, "command", is_status ? signaltech_statuses : other_modes);
    int reply_wanted = sign_take(reader);
    sign_require(reader, reply_wanted <= 1, "expected 00 or 01 for ack, not %02X", reply_wanted);
    sign_report_flag(reader, "ack", reply_wanted == 1);
    if (mode == MODE_NUMBER || mode == MODE_OLD_NUMBER) {
        read_digits(reader, settings->digits);
    } else {
        sign_take_bytes(reader, (size_t)settings->digits);
        sign_report_note(reader, "filler");
    }
    read_checksum(reader);
    sign_expect(reader, ETX);
}

/* Some requests begin exactly as an answer does, so an answer is what cannot be a request. */
static bool may_be_request(const sign_reader *reader, const signaltech_settings *settings) {
    sign_reader trial = *reader;
    trial.sink = NULL;
    read_request(&trial, settings);
    return sign_reader_ok(&trial) || (trial.truncated && !trial.final);
}

static bool looks_like_answer(sign_reader *reader) {
    return sign_name_of(answers, sign_peek(reader, 0)) != NULL && sign_peek(reader, 1) == ETX;
}

void signaltech_decode(sign_reader *reader, const void *settings) {
    sign_expect(reader, SYN);
    sign_expect(reader, SYN);
    sign_expect(reader, STX);
    reader->started = sign_reader_ok(reader);
    if (!reader->started) {
        return;
    }
    sign_report_note(reader, "start");
    if (may_be_request(reader, settings) || !looks_like_answer(reader)) {
        read_request(reader, settings);
    } else {
        sign_read_name(reader, "command", answers);
        sign_expect(reader, ETX);
    }
    sign_report_note(reader, "end");
}
