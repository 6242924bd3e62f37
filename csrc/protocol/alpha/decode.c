#include "protocol/alpha/decode_fields.h"
#include "protocol/alpha/decode_items.h"
#include "protocol/alpha/decode_special.h"

/* Bounding the opening keeps the search for a packet linear. More NULs are noise before it. */
enum { OPENING_LIMIT = 40, RUN_OF_DOTS = 0x11 };

/* Whether a type, an address and STX have come after an opening of that size. */
static bool has_header(const sign_reader *reader, size_t opening) {
    size_t at = reader->at + opening + 3;
    return at < reader->input.size && reader->input.data[at] == STX;
}

/* Returns whether the packet is an answer. The sign needs the opening; a computer does not. */
static bool read_opening(sign_reader *reader) {
    size_t size = 0;
    while (size <= OPENING_LIMIT && sign_peek(reader, size) <= SOH && sign_reader_ok(reader)) {
        size++;
    }
    bool is_answer = sign_peek(reader, size) == ANSWER_TYPE;
    bool is_short = !is_answer && size <= REQUEST_NULS;
    sign_require(reader,
                 size > 0 && size <= OPENING_LIMIT && (!is_short || has_header(reader, size)),
                 "no packet starts here");
    sign_take_bytes(reader, size - 1);
    sign_expect(reader, SOH);
    reader->started = sign_reader_ok(reader);
    reader->opening = reader->started ? size : 0;
    sign_require(reader, !is_short, "a sign needs %d bytes of 00 before the 01", REQUEST_NULS);
    sign_report_note(reader, "start");
    return is_answer;
}

static void read_recipient(sign_reader *reader) {
    const char *name = alpha_model_of(sign_peek(reader, 0)).name;
    if (name != NULL) {
        sign_take(reader);
        sign_report_word(reader, "model", name);
    } else {
        alpha_read_label(reader, "model");
    }
    if (sign_peek(reader, 0) != '?' && sign_peek(reader, 1) != '?') {
        sign_report_number(reader, "addr", alpha_take_hex(reader, 2));
        return;
    }
    sign_bytes digits = sign_take_bytes(reader, 2);
    for (size_t i = 0; i < digits.size; i++) {
        int byte = digits.data[i];
        sign_require(reader, byte == '?' || hex_value(byte) >= 0,
                     "expected a hex digit or \"?\", not %02X", byte);
    }
    sign_report_bytes(reader, "addr", SIGN_FIELD_WORD, digits);
}

static void read_recipients(sign_reader *reader) {
    sign_open(reader, "recipients", SIGN_GROUP_LIST);
    do {
        sign_open(reader, NULL, SIGN_GROUP_RECORD);
        read_recipient(reader);
        sign_close(reader);
    } while (sign_accept(reader, ','));
    sign_close(reader);
}

/* The sign cuts a long row. A short one stays short, as it may in sign.image. */
static void read_row(sign_reader *reader, size_t width) {
    uint8_t letters[SIGN_IMAGE_WIDTH_LIMIT];
    sign_buffer row = {.data = letters, .capacity = width};
    while (has_data(reader) && !sign_accept(reader, CODE_NEW_LINE)) {
        int more = sign_accept(reader, RUN_OF_DOTS) ? alpha_take_hex(reader, 2) : 0;
        sign_put_repeated(&row, DOT_LETTERS[sign_take_decimal(reader, 1, 0, 8)], (size_t)more + 1);
    }
    sign_accept(reader, '\n');
    sign_report_bytes(reader, "row", SIGN_FIELD_WORD, sign_buffer_bytes(&row));
}

static void read_image(sign_reader *reader) {
    int height = alpha_take_hex(reader, 2);
    sign_report_number(reader, "height", height);
    int width = alpha_take_hex(reader, 2);
    sign_report_number(reader, "width", width);
    sign_open(reader, "rows", SIGN_GROUP_LIST);
    for (int row = 1; has_data(reader); row++) {
        sign_require(reader, row <= height, "more rows than the height of %d", height);
        sign_require(reader, row <= SIGN_IMAGE_HEIGHT_LIMIT, "more than %d rows",
                     SIGN_IMAGE_HEIGHT_LIMIT);
        read_row(reader, (size_t)width);
    }
    sign_close(reader);
}

static const sign_name file_commands[] = {
    {"text", WRITE_TEXT},
    {"read_text", WRITE_TEXT + 1},
    {"string", WRITE_STRING},
    {"read_string", WRITE_STRING + 1},
    {"image", WRITE_IMAGE},
    {"read_image", WRITE_IMAGE + 1},
    {NULL, 0},
};

static void read_body(sign_reader *reader) {
    int letter = alpha_take_printable(reader, "command");
    const char *name = sign_name_of(file_commands, letter);
    if (letter == WRITE_SPECIAL) {
        alpha_read_special(reader);
    } else if (letter == READ_SPECIAL) {
        sign_report_word(reader, "type", "read");
        alpha_read_special_name(reader, "what");
    } else if (name == NULL) {
        sign_remark(reader, "command %02X", letter);
        sign_report_word(reader, "type", "unknown");
        alpha_skip_data(reader);
    } else {
        sign_report_word(reader, "type", name);
        alpha_read_label(reader, "label");
        if (letter == WRITE_IMAGE) {
            read_image(reader);
        } else if (letter == WRITE_TEXT || letter == WRITE_STRING) {
            alpha_read_items(reader);
        }
    }
}

static void read_checksum(sign_reader *reader, size_t start) {
    int sum = checksum(reader->input.data + start, reader->input.data + reader->at);
    bool is_right = alpha_take_hex(reader, 4) == sum;
    sign_report_word(reader, "checksum", is_right ? "right" : "wrong");
    if (!is_right) {
        reader->flaw = "a wrong checksum";
    }
}

/* Returns whether another may follow. */
static bool read_command(sign_reader *reader, bool is_answer) {
    size_t start = reader->at;
    sign_open(reader, NULL, SIGN_GROUP_RECORD);
    sign_expect(reader, STX);
    read_body(reader);
    bool is_closed = sign_accept(reader, ETX);
    sign_require(reader, is_closed || !is_answer, "an answer needs 03 and a checksum");
    if (is_closed && (is_answer || has_data(reader))) {
        read_checksum(reader, start);
    }
    sign_close(reader);
    return is_closed;
}

void alpha_decode(sign_reader *reader, const void *settings) {
    (void)settings;
    bool is_answer = read_opening(reader);
    if (is_answer) {
        sign_take(reader);
        alpha_take_hex(reader, 2);
        sign_report_flag(reader, "answer", true);
    } else {
        read_recipients(reader);
    }
    sign_open(reader, "commands", SIGN_GROUP_LIST);
    bool is_closed = false;
    do {
        is_closed = read_command(reader, is_answer);
    } while (is_closed && sign_peek(reader, 0) == STX);
    sign_close(reader);
    sign_expect(reader, EOT);
    sign_report_note(reader, "end");
}
