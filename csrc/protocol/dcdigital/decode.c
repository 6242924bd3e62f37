#include "protocol/dcdigital/wire.h"

static const sign_name functions[] = {
    {"clock", CLOCK}, {"countup", DCDIGITAL_UP}, {"countdown", DCDIGITAL_DOWN}, {"number", NUMBER},
    {NULL, 0},
};

static const sign_name timer_actions[] = {
    {"hold", TIMER_HOLD},
    {"start", TIMER_START},
    {"pause", TIMER_PAUSE},
    {"resume", TIMER_RESUME},
    {NULL, 0},
};

static const sign_name separators[] = {
    {"", NUMBER_PLAIN},
    {":", NUMBER_COLON},
    {".", NUMBER_POINT},
    {NULL, 0},
};

static void read_clock(sign_reader *reader) {
    int mode = sign_take(reader);
    sign_require(reader, mode >= CLOCK_PM && mode <= CLOCK_24, "unknown clock mode %02X", mode);
    sign_report_number(reader, "hours", mode == CLOCK_24 ? 24 : 12);
    if (mode == CLOCK_24) {
        sign_read_pair(reader, "hour", 0, 23);
    } else {
        int hour = sign_take_decimal(reader, 2, 1, 12) % 12;
        sign_report_number(reader, "hour", mode == CLOCK_PM ? hour + 12 : hour);
    }
    sign_read_pair(reader, "min", 0, 59);
}

static void read_timer(sign_reader *reader, int timer) {
    int mode = sign_peek(reader, 0);
    sign_read_name(reader, "action", timer_actions);
    if (mode == TIMER_PAUSE || mode == TIMER_RESUME) {
        sign_take_bytes(reader, DIGITS);
        sign_report_note(reader, "filler");
    } else {
        sign_read_pair(reader, "min", 0, timer_field_limit(timer));
        sign_read_pair(reader, "sec", 0, timer_field_limit(timer));
    }
}

static void read_number(sign_reader *reader) {
    uint8_t shown[DIGITS + 1];
    sign_buffer text = SIGN_BUFFER(shown);
    const char *separator = sign_take_name(reader, separators, "separator");
    for (int i = 0; i < DIGITS; i++) {
        int byte = sign_take(reader);
        sign_require(reader, byte == BLANK || sign_is_digit(byte),
                     "expected a digit or a blank, not %02X", byte);
        sign_put_string(&text, i == HALF ? separator : "");
        sign_put(&text, byte == BLANK ? ' ' : byte);
    }
    sign_report_bytes(reader, "text", SIGN_FIELD_WORD, sign_buffer_bytes(&text));
}

static void read_selector(sign_reader *reader, const char *key) {
    uint8_t byte = (uint8_t)sign_take(reader);
    sign_require(reader, dcdigital_is_selector(byte), "unknown %s %02X", key, byte);
    sign_report_bytes(reader, key, SIGN_FIELD_WORD, (sign_bytes){&byte, 1});
}

void dcdigital_decode(sign_reader *reader, const void *settings) {
    (void)settings;
    sign_expect(reader, START);
    sign_report_note(reader, "start");
    int function = sign_peek(reader, 0);
    sign_read_name(reader, "command", functions);
    reader->started = sign_reader_ok(reader);
    if (function == CLOCK) {
        read_clock(reader);
    } else if (function == NUMBER) {
        read_number(reader);
    } else {
        read_timer(reader, function);
    }
    read_selector(reader, "group");
    read_selector(reader, "channel");
}
