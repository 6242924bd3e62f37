#include "protocol/reader.h"

#include "protocol/calendar.h"

#include <stdarg.h>
#include <stdio.h>

static bool reporting(const sign_reader *reader) {
    return reader->sink != NULL && sign_reader_ok(reader);
}

static bool has(sign_reader *reader, size_t size) {
    if (sign_reader_ok(reader) && size > reader->input.size - reader->at) {
        reader->truncated = true;
    }
    return sign_reader_ok(reader);
}

int sign_peek(sign_reader *reader, size_t ahead) {
    return has(reader, ahead + 1) ? reader->input.data[reader->at + ahead] : 0;
}

int sign_take(sign_reader *reader) {
    return has(reader, 1) ? reader->input.data[reader->at++] : 0;
}

sign_bytes sign_take_bytes(sign_reader *reader, size_t size) {
    sign_bytes bytes = {reader->input.data + reader->at, has(reader, size) ? size : 0};
    reader->at += bytes.size;
    return bytes;
}

bool sign_accept(sign_reader *reader, int byte) {
    if (sign_peek(reader, 0) != byte || !sign_reader_ok(reader)) {
        return false;
    }
    reader->at++;
    return true;
}

void sign_require(sign_reader *reader, bool condition, const char *format, ...) {
    if (condition || !sign_reader_ok(reader)) {
        return;
    }
    reader->malformed = true;
    if (reader->sink != NULL) {
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(reader->remark, sizeof reader->remark, format, arguments);
        va_end(arguments);
    }
}

void sign_expect(sign_reader *reader, int byte) {
    int found = sign_take(reader);
    sign_require(reader, found == byte, "expected %02X, not %02X", byte, found);
}

int sign_take_decimal(sign_reader *reader, int digits, int least, int most) {
    int value = 0;
    for (int i = 0; i < digits; i++) {
        int byte = sign_take(reader);
        sign_require(reader, sign_is_digit(byte), "expected a digit, not %02X", byte);
        value = value * 10 + byte - '0';
    }
    sign_require(reader, value >= least && value <= most, "expected a number from %d to %d, not %d",
                 least, most, value);
    return sign_reader_ok(reader) ? value : 0;
}

const char *sign_take_name(sign_reader *reader, const sign_name *table, const char *what) {
    int byte = sign_take(reader);
    const char *name = sign_name_of(table, byte);
    sign_require(reader, name != NULL, "unknown %s %02X", what, byte);
    return name != NULL ? name : "";
}

void sign_remark(sign_reader *reader, const char *format, ...) {
    if (reporting(reader)) {
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(reader->remark, sizeof reader->remark, format, arguments);
        va_end(arguments);
    }
}

void sign_report(sign_reader *reader, sign_field field) {
    if (reporting(reader)) {
        field.offset = reader->reported;
        field.length = reader->at - reader->reported;
        reader->reported = reader->at;
        field.remark = reader->remark;
        reader->sink->field(reader->sink, &field);
        reader->remark[0] = '\0';
    }
}

void sign_report_note(sign_reader *reader, const char *note) {
    sign_report(reader, (sign_field){.kind = SIGN_FIELD_NOTE, .key = note});
}

void sign_report_bare(sign_reader *reader, const char *key) {
    sign_report(reader, (sign_field){.kind = SIGN_FIELD_BARE, .key = key});
}

void sign_report_flag(sign_reader *reader, const char *key, bool flag) {
    sign_report(reader, (sign_field){.kind = SIGN_FIELD_FLAG, .key = key, .number = flag});
}

void sign_report_number(sign_reader *reader, const char *key, double number) {
    sign_report(reader, (sign_field){.kind = SIGN_FIELD_NUMBER, .key = key, .number = number});
}

void sign_report_bytes(sign_reader *reader, const char *key, sign_field_kind kind,
                       sign_bytes bytes) {
    sign_report(reader, (sign_field){.kind = kind, .key = key, .bytes = bytes});
}

void sign_report_word(sign_reader *reader, const char *key, const char *word) {
    sign_bytes bytes = {(const uint8_t *)word, strlen(word)};
    sign_report_bytes(reader, key, SIGN_FIELD_WORD, bytes);
}

void sign_report_unknown(sign_reader *reader, const char *what, int code) {
    sign_bytes word = {(const uint8_t *)what, strlen(what)};
    sign_report(
        reader,
        (sign_field){.kind = SIGN_FIELD_UNKNOWN, .key = "unknown", .number = code, .bytes = word});
}

void sign_read_name(sign_reader *reader, const char *key, const sign_name *table) {
    sign_report_word(reader, key, sign_take_name(reader, table, key));
}

void sign_read_text(sign_reader *reader, const sign_charset *charset) {
    size_t size = 0;
    while (reader->at + size < reader->input.size &&
           sign_charset_code_point(charset, sign_peek(reader, size)) >= 0) {
        size++;
    }
    sign_report_bytes(reader, "text", SIGN_FIELD_TEXT, sign_take_bytes(reader, size));
}

void sign_read_pair(sign_reader *reader, const char *key, int least, int most) {
    sign_report_number(reader, key, sign_take_decimal(reader, 2, least, most));
}

void sign_read_time(sign_reader *reader) {
    sign_read_pair(reader, "hour", 0, 23);
    sign_read_pair(reader, "min", 0, 59);
    sign_read_pair(reader, "sec", 0, 59);
}

void sign_read_year(sign_reader *reader) {
    sign_report_number(reader, "year", sign_full_year(sign_take_decimal(reader, 2, 0, 99)));
}

void sign_open(sign_reader *reader, const char *key, sign_group group) {
    if (reporting(reader) && reader->sink->open != NULL) {
        reader->sink->open(reader->sink, key, group);
    }
}

void sign_close(sign_reader *reader) {
    if (reporting(reader) && reader->sink->close != NULL) {
        reader->sink->close(reader->sink);
    }
}
