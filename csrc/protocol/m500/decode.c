#include "protocol/m500/wire.h"

static const char *const weekdays[] = {"sun", "mon", "tue", "wed", "thu", "fri", "sat"};

/* Sources disagree on whether these small numbers are binary or ASCII. */
static int take_small(sign_reader *reader, int most) {
    int byte = sign_take(reader);
    int value = sign_is_digit(byte) ? byte - '0' : byte;
    sign_require(reader, value <= most, "expected a number from 0 to %d, not %d", most, value);
    return sign_reader_ok(reader) ? value : 0;
}

static void read_addresses(sign_reader *reader) {
    size_t count = 0;
    while (sign_reader_ok(reader) && sign_peek(reader, count) < M500_ADDRESSES) {
        sign_require(reader, ++count <= M500_ADDRESSES, "more than %d addresses", M500_ADDRESSES);
    }
    sign_bytes addresses = sign_take_bytes(reader, count);
    sign_expect(reader, END);
    sign_report_bytes(reader, "addr", SIGN_FIELD_NUMBERS, addresses);
}

static void read_files(sign_reader *reader) {
    uint8_t numbers[M500_FILE_LIMIT];
    sign_buffer files = SIGN_BUFFER(numbers);
    while (sign_reader_ok(reader) && sign_peek(reader, 0) != END) {
        sign_put(&files, sign_take_decimal(reader, 2, 1, M500_FILE_LIMIT));
        sign_require(reader, !files.overflowed, "more than %d files", M500_FILE_LIMIT);
        sign_accept(reader, ' ');
    }
    sign_report_bytes(reader, "files", SIGN_FIELD_NUMBERS, sign_buffer_bytes(&files));
    sign_expect(reader, END);
}

static void read_file(sign_reader *reader, const m500_settings *settings) {
    if (sign_accept(reader, PLAYLIST_MARK)) {
        sign_report_word(reader, "type", "playlist");
        sign_report_number(reader, "id", sign_take_decimal(reader, 1, 0, M500_ENTRY_LIMIT));
        read_files(reader);
        sign_expect(reader, END);
    } else {
        sign_report_word(reader, "type", "file");
        sign_read_pair(reader, "file", 1, M500_FILE_LIMIT);
        m500_read_frames(reader, settings->charset);
    }
}

static void read_days(sign_reader *reader) {
    uint8_t names[sizeof "sun," * 7];
    sign_buffer days = SIGN_BUFFER(names);
    int mask = sign_take(reader);
    for (int day = 0; day < 7; day++) {
        if (mask >> day & 1) {
            if (days.size > 0) {
                sign_put(&days, ',');
            }
            sign_put_string(&days, weekdays[day]);
        }
    }
    sign_report_bytes(reader, "days", SIGN_FIELD_WORD, sign_buffer_bytes(&days));
}

static void read_hour_and_minute(sign_reader *reader, const char *key) {
    uint8_t digits[sizeof "23:59"];
    sign_buffer time = SIGN_BUFFER(digits);
    sign_put_pair(&time, sign_take_decimal(reader, 2, 0, 23));
    sign_put(&time, ':');
    sign_put_pair(&time, sign_take_decimal(reader, 2, 0, 59));
    sign_report_bytes(reader, key, SIGN_FIELD_WORD, sign_buffer_bytes(&time));
}

static void read_schedule(sign_reader *reader) {
    sign_report_number(reader, "id", take_small(reader, M500_ENTRY_LIMIT));
    read_days(reader);
    read_hour_and_minute(reader, "from");
    read_hour_and_minute(reader, "through");
    read_files(reader);
}

static void read_alarm(sign_reader *reader) {
    sign_report_number(reader, "count", sign_take(reader));
    sign_report_number(reader, "minutes", sign_take(reader));
    sign_expect(reader, END);
}

static void read_chime(sign_reader *reader) {
    sign_report_flag(reader, "on", take_small(reader, 1) == 1);
    sign_expect(reader, END);
}

static void read_power_time(sign_reader *reader) {
    sign_read_time(reader);
    sign_expect(reader, END);
}

static void read_clock(sign_reader *reader) {
    sign_report_word(reader, "weekday", weekdays[take_small(reader, 6)]);
    sign_report_number(reader, "hours", take_small(reader, 1) == 1 ? 12 : 24);
    sign_read_year(reader);
    sign_read_pair(reader, "month", 1, 12);
    sign_read_pair(reader, "day", 1, 31);
    read_power_time(reader);
}

static void read_image(sign_reader *reader) {
    sign_report_number(reader, "id", take_small(reader, M500_IMAGE_LIMIT));
    sign_bytes planes = sign_take_bytes(reader, M500_IMAGE_SIZE);
    sign_report_note(reader, "four planes of dots");
    sign_open(reader, "rows", SIGN_GROUP_LIST);
    for (size_t row = 0; planes.size > 0 && reader->sink != NULL && row < M500_HEIGHT; row++) {
        char letters[M500_WIDTH + 1] = {0};
        for (size_t column = 0; column < M500_WIDTH; column++) {
            letters[column] = m500_pixel_letter(planes.data, row, column);
        }
        sign_report_word(reader, "row", letters);
    }
    sign_close(reader);
    sign_accept(reader, END); /* only some programs send it */
}

static void read_one_value(sign_reader *reader) {
    sign_report_number(reader, "value", sign_take(reader));
    sign_expect(reader, END);
}

static const struct {
    int type;
    const char *name;
    void (*read)(sign_reader *reader);
} sections[] = {
    {SECTION_SCHEDULE, "schedule", read_schedule},
    {SECTION_ALARM, "alarm", read_alarm},
    {SECTION_CHIME, "chime", read_chime},
    {SECTION_ON_TIME, "on_time", read_power_time},
    {SECTION_OFF_TIME, "off_time", read_power_time},
    {SECTION_CLOCK, "clock", read_clock},
    {SECTION_IMAGE, "image", read_image},
    {SECTION_SELF_TEST, "self_test", read_one_value},
    {SECTION_UNDOCUMENTED, "undocumented", read_one_value},
};

static void read_setting(sign_reader *reader, int type) {
    for (size_t i = 0; i < sizeof sections / sizeof *sections; i++) {
        if (sections[i].type == type) {
            sign_report_word(reader, "type", sections[i].name);
            sections[i].read(reader);
            return;
        }
    }
    sign_require(reader, false, "unknown section %02X", type);
}

static void read_sections(sign_reader *reader, const m500_settings *settings) {
    int images = 0;
    sign_open(reader, "sections", SIGN_GROUP_LIST);
    while (sign_reader_ok(reader) && !sign_accept(reader, PACKET_EDGE)) {
        int type = sign_take(reader);
        /* Dots can spell false openings; bounding them keeps the search for a packet linear. */
        images += type == SECTION_IMAGE;
        sign_require(reader, images <= M500_IMAGE_LIMIT + 1, "more than %d images",
                     M500_IMAGE_LIMIT + 1);
        sign_open(reader, NULL, SIGN_GROUP_RECORD);
        if (type == SECTION_FILE) {
            read_file(reader, settings);
        } else {
            read_setting(reader, type);
        }
        if (reader->reported < reader->at) {
            sign_report_note(reader, "end of section");
        }
        sign_close(reader);
    }
    sign_close(reader);
}

/* One byte both ends and opens a packet, so a packet that is cut between sections seems to end
 * where the next begins. This looks only at what has come already. */
static bool end_opens_another(const sign_reader *reader) {
    const uint8_t *next = reader->input.data + reader->at;
    return reader->input.size - reader->at >= 3 && next[0] == END && next[1] == END && next[2] <= 1;
}

void m500_decode(sign_reader *reader, const void *settings) {
    sign_expect(reader, PACKET_EDGE);
    sign_expect(reader, END);
    sign_expect(reader, END);
    reader->started = sign_reader_ok(reader);
    sign_report_note(reader, "start");
    int erase = sign_take(reader);
    sign_require(reader, erase <= 1, "expected 00 or 01 for erase, not %02X", erase);
    sign_report_flag(reader, "erase", erase == 1);
    if (sign_accept(reader, SECTION_ADDRESSES)) {
        read_addresses(reader);
    }
    read_sections(reader, settings);
    sign_require(reader, !end_opens_another(reader), "another packet starts before this one ends");
    sign_report_note(reader, "end");
}
