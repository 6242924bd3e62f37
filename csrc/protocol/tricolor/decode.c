#include "protocol/charset.h"
#include "protocol/tricolor/wire.h"

static const sign_name bare_codes[] = {
    {"flash", FLASH},   {"freeze", FREEZE}, {"date", DATE}, {"time", TIME},
    {"single", SINGLE}, {"double", DOUBLE}, {NULL, 0},
};

static const sign_name parameters[] = {
    {"flash_rate", SET_FLASH_RATE}, {"time", SET_TIME},   {"date", SET_DATE},
    {"speed", SET_SPEED},           {"event", SET_EVENT}, {NULL, 0},
};

static void read_pause(sign_reader *reader) {
    double count = 0;
    while (!sign_at_end(reader) && sign_accept(reader, PAUSE)) {
        count++;
    }
    sign_report_number(reader, "pause", count / PAUSES_PER_SECOND);
}

static bool read_named(sign_reader *reader, const char *key, const sign_name *table) {
    if (sign_name_of(table, sign_peek(reader, 0)) == NULL) {
        return false;
    }
    sign_read_name(reader, key, table);
    return true;
}

static void read_item(sign_reader *reader) {
    int byte = sign_peek(reader, 0);
    if (sign_is_printable(byte)) {
        sign_read_text(reader, NULL);
    } else if (byte == LAST_GLYPH) {
        sign_report_number(reader, "glyph", sign_take(reader));
    } else if (byte == PAUSE) {
        read_pause(reader);
    } else if (!read_named(reader, "color", tricolor_colors) &&
               !read_named(reader, "effect", tricolor_effects) &&
               !read_named(reader, "align", tricolor_alignments)) {
        sign_report_bare(reader, sign_take_name(reader, bare_codes, "code"));
    }
}

/* A field that is left out when it holds TRICOLOR_ANY. */
static void read_event_field(sign_reader *reader, const char *key, const char *any, int base) {
    sign_expect(reader, ' ');
    int value = sign_take_decimal(reader, 2, 0, TRICOLOR_ANY);
    if (value == TRICOLOR_ANY) {
        sign_report_note(reader, any);
    } else {
        sign_report_number(reader, key, base + value);
    }
}

static void read_event(sign_reader *reader) {
    sign_read_pair(reader, "slot", 0, TRICOLOR_SLOT_LIMIT);
    read_event_field(reader, "month", "every month", 0);
    read_event_field(reader, "day", "every day", 0);
    read_event_field(reader, "year", "every year", TRICOLOR_FIRST_YEAR);
    read_event_field(reader, "hour", "no hour: the slot is empty", 0);
    read_event_field(reader, "min", "no minute", 0);
    read_event_field(reader, "message", "no message", 0);
}

static void read_parameter(sign_reader *reader) {
    sign_expect(reader, ESC);
    int letter = sign_peek(reader, 0);
    sign_open(reader, NULL, SIGN_GROUP_RECORD);
    sign_report_word(reader, "type", sign_take_name(reader, parameters, "setting"));
    if (letter == SET_FLASH_RATE) {
        sign_report_number(reader, "hz",
                           sign_take_decimal(reader, 1, 1, TRICOLOR_FLASH_RATE_LIMIT));
    } else if (letter == SET_SPEED) {
        sign_report_number(reader, "speed", sign_take_decimal(reader, 1, 0, TRICOLOR_SPEED_LIMIT));
    } else if (letter == SET_TIME) {
        sign_read_time(reader);
    } else if (letter == SET_DATE) {
        sign_read_pair(reader, "month", 1, 12);
        sign_read_pair(reader, "day", 1, 31);
        sign_read_year(reader);
    } else {
        read_event(reader);
    }
    sign_close(reader);
}

void tricolor_decode(sign_reader *reader, const void *settings) {
    (void)settings;
    sign_expect(reader, ATTENTION);
    sign_report_note(reader, "start");
    sign_expect(reader, ADDRESS);
    reader->started = sign_reader_ok(reader);
    sign_report_number(reader, "addr", sign_take_decimal(reader, 3, 0, TRICOLOR_ADDR_LIMIT));
    void (*read_next)(sign_reader *) = read_parameter;
    if (sign_accept(reader, MESSAGE)) {
        sign_read_pair(reader, "message", 1, TRICOLOR_MESSAGE_LIMIT);
        sign_open(reader, "items", SIGN_GROUP_ITEMS);
        read_next = read_item;
    } else {
        sign_open(reader, "parameters", SIGN_GROUP_LIST);
    }
    while (sign_reader_ok(reader) && !sign_accept(reader, RUN)) {
        read_next(reader);
    }
    sign_close(reader);
    sign_report_note(reader, "end");
}
