#include "protocol/alpha/decode_special.h"

#include "protocol/alpha/decode_fields.h"

static void read_records(sign_reader *reader, const char *key, void (*read)(sign_reader *reader)) {
    sign_open(reader, key, SIGN_GROUP_LIST);
    while (has_data(reader)) {
        sign_open(reader, NULL, SIGN_GROUP_RECORD);
        read(reader);
        sign_close(reader);
    }
    sign_close(reader);
}

static void read_nothing(sign_reader *reader) {
    (void)reader;
}

static void read_time(sign_reader *reader) {
    sign_read_pair(reader, "hour", 0, 23);
    sign_read_pair(reader, "min", 0, 59);
}

static void read_weekday(sign_reader *reader) {
    int day = sign_take_decimal(reader, 1, 1, 7);
    sign_report_word(reader, "weekday", sign_name_of(alpha_days, '0' + day));
}

static void read_date(sign_reader *reader) {
    sign_read_pair(reader, "month", 1, 12);
    sign_read_pair(reader, "day", 1, 31);
    sign_read_year(reader);
}

static bool take_either(sign_reader *reader, int yes, int no) {
    int byte = sign_take(reader);
    sign_require(reader, byte == yes || byte == no, "expected \"%c\" or \"%c\", not %02X", yes, no,
                 byte);
    return byte == yes;
}

static void read_hours(sign_reader *reader) {
    sign_report_number(reader, "hours", take_either(reader, 'S', 'M') ? 12 : 24);
}

static void read_speaker(sign_reader *reader) {
    sign_report_flag(reader, "speaker", alpha_take_hex(reader, 2) == 0);
}

static void read_lock(sign_reader *reader) {
    sign_report_flag(reader, "locked", take_either(reader, 'L', 'U'));
}

static void read_step(sign_reader *reader, const char *key) {
    static const sign_name words[] = {
        {"always", ALWAYS}, {"never", NEVER}, {"all day", ALL_DAY}, {NULL, 0}};
    int step = alpha_take_hex(reader, 2);
    uint8_t digits[sizeof "23:50"];
    sign_buffer time = SIGN_BUFFER(digits);
    if (step >= ALL_DAY) {
        sign_report_word(reader, key, sign_name_of(words, step));
        return;
    }
    sign_require(reader, step <= STEPS_IN_DAY, "the time %02X is past the end of the day", step);
    sign_put_pair(&time, step / 6);
    sign_put(&time, ':');
    sign_put_pair(&time, step % 6 * 10);
    sign_report_bytes(reader, key, SIGN_FIELD_WORD, sign_buffer_bytes(&time));
}

static void read_window(sign_reader *reader) {
    read_step(reader, "from");
    read_step(reader, "to");
}

static void read_file(sign_reader *reader) {
    int label = alpha_read_label(reader, "label");
    int type = sign_peek(reader, 0);
    if (reader->history != NULL && sign_reader_ok(reader)) {
        reader->history->bytes[label] = (uint8_t)type;
    }
    sign_read_name(reader, "type", alpha_file_types);
    read_lock(reader);
    if (type == ALPHA_IMAGE) {
        sign_report_number(reader, "height", alpha_take_hex(reader, 2));
        sign_report_number(reader, "width", alpha_take_hex(reader, 2));
        int status = alpha_take_hex(reader, 4);
        sign_report_number(reader, "colors", status == 0x1000 ? 1 : status == 0x2000 ? 3 : 8);
        return;
    }
    sign_report_number(reader, "size", alpha_take_hex(reader, 4));
    if (type == ALPHA_TEXT) {
        read_window(reader);
    } else {
        alpha_take_hex(reader, 4);
        sign_report_note(reader, "unused");
    }
}

static void read_memory(sign_reader *reader) {
    if (reader->history != NULL) {
        *reader->history = (sign_history){.bytes[HAS_MEMORY_COMMAND] = 1};
    }
    read_records(reader, "files", read_file);
}

static void read_run_time(sign_reader *reader) {
    alpha_read_label(reader, "label");
    read_window(reader);
}

static void read_run_times(sign_reader *reader) {
    read_records(reader, "files", read_run_time);
}

static void read_days(sign_reader *reader) {
    alpha_read_label(reader, "label");
    sign_read_name(reader, "first_day", alpha_days);
    sign_read_name(reader, "last_day", alpha_days);
}

static void read_run_days(sign_reader *reader) {
    read_records(reader, "files", read_days);
}

static void read_sequence(sign_reader *reader) {
    static const sign_name orders[] = {
        {"by_times", 'T'}, {"always", 'S'}, {"until_stop_time", 'D'}, {NULL, 0}};
    sign_read_name(reader, "runs", orders);
    read_lock(reader);
    sign_open(reader, "labels", SIGN_GROUP_LIST);
    for (int count = 1; has_data(reader); count++) {
        sign_require(reader, count <= ALPHA_SEQUENCE_LIMIT, "more than %d labels",
                     ALPHA_SEQUENCE_LIMIT);
        alpha_read_label(reader, "label");
    }
    sign_close(reader);
}

static void read_tone(sign_reader *reader) {
    static const sign_name tones[] = {
        {"long", TONE_LONG}, {"beeps", TONE_BEEPS}, {"custom", TONE_CUSTOM}, {NULL, 0}};
    bool is_custom = sign_peek(reader, 0) == TONE_CUSTOM;
    sign_read_name(reader, "tone", tones);
    if (is_custom) {
        sign_report_number(reader, "pitch", alpha_take_hex(reader, 2));
        sign_report_number(reader, "seconds", alpha_take_hex(reader, 1) / 10.0);
        sign_report_number(reader, "count", alpha_take_hex(reader, 1) + 1);
    }
}

static void read_address(sign_reader *reader) {
    sign_report_number(reader, "addr", alpha_take_hex(reader, 2));
}

static void read_errors(sign_reader *reader) {
    int status = sign_take(reader);
    sign_require(reader, status / ERRORS_MARK == 1, "unknown error status %02X", status);
    sign_report_number(reader, "errors", status - ERRORS_MARK);
}

static void read_word(sign_reader *reader, const char *key, size_t size) {
    sign_bytes word = sign_take_bytes(reader, size);
    for (size_t i = 0; i < word.size; i++) {
        sign_require(reader, sign_is_printable(word.data[i]),
                     "expected a character for the %s, not %02X", key, word.data[i]);
    }
    sign_report_bytes(reader, key, SIGN_FIELD_WORD, word);
}

/* Signs differ in how this starts, so the firmware is whatever the fixed fields leave. */
static void read_info(sign_reader *reader) {
    enum { FIXED_SIZE = 20, SIZE_LIMIT = 40 };
    size_t size = 0;
    sign_accept(reader, NUL);
    while (size < SIZE_LIMIT && !is_framing(sign_peek(reader, size)) && sign_reader_ok(reader)) {
        size++;
    }
    sign_require(reader, size > FIXED_SIZE, "the sign's information is too short");
    read_word(reader, "firmware", size - FIXED_SIZE);
    read_word(reader, "firmware_date", 4);
    read_time(reader);
    read_hours(reader);
    read_speaker(reader);
    sign_report_number(reader, "memory", alpha_take_hex(reader, 4));
    sign_expect(reader, ',');
    sign_report_number(reader, "free", alpha_take_hex(reader, 4));
}

typedef struct {
    int letter;
    const char *name;
    void (*read)(sign_reader *reader);
} special;

static const special specials[] = {
    {SPECIAL_TIME, "time", read_time},
    {SPECIAL_SPEAKER, "speaker", read_speaker},
    {SPECIAL_INFO, "info", read_info},
    {SPECIAL_MEMORY, "memory", read_memory},
    {SPECIAL_WEEKDAY, "weekday", read_weekday},
    {SPECIAL_HOURS, "hours", read_hours},
    {SPECIAL_TONE, "tone", read_tone},
    {SPECIAL_RUN_TIMES, "run_times", read_run_times},
    {SPECIAL_ERRORS, "errors", read_errors},
    {SPECIAL_RESET, "reset", read_nothing},
    {SPECIAL_SEQUENCE, "sequence", read_sequence},
    {SPECIAL_RUN_DAYS, "run_days", read_run_days},
    {SPECIAL_CLEAR_ERRORS, "clear_errors", read_nothing},
    {SPECIAL_ADDRESS, "address", read_address},
    {SPECIAL_DATE, "date", read_date},
    {0, "unknown", alpha_skip_data},
};

static const special *take_special(sign_reader *reader) {
    const special *found = specials;
    int letter = alpha_take_printable(reader, "setting");
    while (found->letter != 0 && found->letter != letter) {
        found++;
    }
    if (found->letter == 0) {
        sign_remark(reader, "setting %02X", letter);
    }
    return found;
}

void alpha_read_special_name(sign_reader *reader, const char *key) {
    sign_report_word(reader, key, take_special(reader)->name);
}

void alpha_read_special(sign_reader *reader) {
    const special *found = take_special(reader);
    sign_report_word(reader, "type", found->name);
    found->read(reader);
}
