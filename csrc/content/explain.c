#include "content/explain.h"

#include "content/text.h"

#include <stdio.h>

enum { SHOWN_BYTES = 8, HEX_WIDTH = 3 * SHOWN_BYTES + 1 };

typedef struct {
    sign_sink base;
    sign_explainer *explainer;
    size_t offset; /* of the packet */
} line_sink;

size_t sign_explain_line_limit(sign_bytes input) {
    enum { LONGEST_WITHOUT_TEXT = 1024 }; /* a list of 128 addresses is half of it */
    size_t text = input.size < SIGN_STREAM_PACKET_LIMIT ? input.size : SIGN_STREAM_PACKET_LIMIT;
    return LONGEST_WITHOUT_TEXT + text * SIGN_LONGEST_SHOWN_CHARACTER;
}

static void put_number(sign_buffer *line, double number, int width) {
    char numeral[32];
    if (number == (double)(int)number) {
        (void)snprintf(numeral, sizeof numeral, "%*d", width, (int)number);
    } else {
        (void)snprintf(numeral, sizeof numeral, "%g", number);
    }
    sign_put_string(line, numeral);
}

static void put_hex(sign_buffer *line, uint8_t byte) {
    static const char digits[] = "0123456789ABCDEF";
    sign_put(line, digits[byte / 16]);
    sign_put(line, digits[byte % 16]);
}

static sign_buffer *begin_line(sign_explainer *explainer, size_t offset, size_t length) {
    sign_buffer *line = &explainer->line;
    put_number(line, (double)offset, 5);
    sign_put_string(line, "  ");
    size_t meaning_at = line->size + HEX_WIDTH;
    for (size_t i = 0; i < length && i < SHOWN_BYTES; i++) {
        if (length > SHOWN_BYTES && i == SHOWN_BYTES - 1) {
            sign_put_string(line, "..");
        } else {
            put_hex(line, explainer->input.data[offset + i]);
        }
        sign_put(line, ' ');
    }
    sign_put_repeated(line, ' ', meaning_at - line->size);
    return line;
}

static void end_line(sign_explainer *explainer) {
    sign_buffer *line = &explainer->line;
    sign_put(line, '\n');
    sign_put_bytes(&explainer->text, line->data, line->size);
    explainer->size += line->size;
    line->size = 0;
}

/* Runs become ranges, since an address list may hold 128 numbers. */
static void put_numbers(sign_buffer *line, sign_bytes numbers) {
    for (size_t i = 0; i < numbers.size; i++) {
        bool follows = i > 0 && numbers.data[i] == numbers.data[i - 1] + 1;
        bool is_followed = i + 1 < numbers.size && numbers.data[i + 1] == numbers.data[i] + 1;
        if (!(follows && is_followed)) {
            sign_put_string(line, follows ? "-" : i > 0 ? ", " : "");
            put_number(line, numbers.data[i], 0);
        }
    }
}

static void put_value(sign_buffer *line, const sign_charset *charset, const sign_field *field) {
    if (field->kind == SIGN_FIELD_FLAG) {
        sign_put_string(line, field->number != 0 ? "true" : "false");
    } else if (field->kind == SIGN_FIELD_NUMBER) {
        put_number(line, field->number, 0);
    } else if (field->kind == SIGN_FIELD_NUMBERS) {
        put_numbers(line, field->bytes);
    } else {
        bool is_quoted = field->bytes.size == 0 || strcmp(field->key, "text") == 0;
        const char *quote = is_quoted ? "\"" : "";
        sign_put_string(line, quote);
        sign_text_to_utf8(field->kind == SIGN_FIELD_TEXT ? charset : NULL, field->bytes, line);
        sign_put_string(line, quote);
    }
}

static void explain_field(sign_sink *base, const sign_field *field) {
    const line_sink *sink = (line_sink *)base;
    sign_buffer *line = begin_line(sink->explainer, sink->offset + field->offset, field->length);
    sign_put_string(line, field->key);
    if (field->kind != SIGN_FIELD_NOTE && field->kind != SIGN_FIELD_BARE) {
        sign_put(line, ' ');
        put_value(line, sink->explainer->charset, field);
    }
    for (size_t i = 0; field->kind == SIGN_FIELD_UNKNOWN && i < field->length; i++) {
        sign_put(line, ' ');
        put_hex(line, sink->explainer->input.data[sink->offset + field->offset + i]);
    }
    if (field->remark[0] != '\0') {
        sign_put_string(line, ": ");
        sign_put_string(line, field->remark);
    }
    end_line(sink->explainer);
}

static void explain_unread(sign_explainer *explainer, size_t offset, size_t length,
                           const char *what) {
    sign_buffer *line = begin_line(explainer, offset, length);
    sign_put_string(line, what);
    sign_put_string(line, " (");
    put_number(line, (double)length, 0);
    sign_put_string(line, length == 1 ? " byte)" : " bytes)");
    end_line(explainer);
}

static void explain_packet(line_sink *sink, sign_span span) {
    sign_explainer *explainer = sink->explainer;
    sign_bytes bytes = {explainer->input.data + sink->offset, span.length};
    sign_history history = explainer->history;
    size_t covered = sign_decode_span(explainer->decoder, bytes, &sink->base, &history);
    if (covered < span.length) {
        explain_unread(explainer, sink->offset + covered, span.length - covered, "not read");
    }
    if (span.kind == SIGN_SPAN_PACKET) { /* a sign obeys no other */
        explainer->history = history;
    }
}

size_t sign_explain(sign_explainer *explainer, size_t first, size_t last) {
    line_sink sink = {{.field = explain_field}, explainer, first};
    explainer->size = 0;
    while (sink.offset <= last) {
        sign_bytes rest = {explainer->input.data + sink.offset,
                           explainer->input.size - sink.offset};
        sign_span span = sign_next_span(explainer->decoder, rest, true);
        if (sink.offset > 0) {
            end_line(explainer);
        }
        if (span.kind == SIGN_SPAN_NOISE) {
            explain_unread(explainer, sink.offset, span.length, "noise");
        } else {
            explain_packet(&sink, span);
        }
        sink.offset += span.length;
    }
    return sink.offset;
}
