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

static sign_buffer *begin_line(sign_explainer *explainer, size_t offset, size_t length) {
    static const char digits[] = "0123456789ABCDEF";
    sign_buffer *line = &explainer->line;
    put_number(line, (double)offset, 5);
    sign_put_string(line, "  ");
    size_t meaning_at = line->size + HEX_WIDTH;
    for (size_t i = 0; i < length && i < SHOWN_BYTES; i++) {
        uint8_t byte = explainer->input.data[offset + i];
        bool is_elided = length > SHOWN_BYTES && i == SHOWN_BYTES - 1;
        sign_put(line, is_elided ? '.' : digits[byte / 16]);
        sign_put(line, is_elided ? '.' : digits[byte % 16]);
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
    end_line(sink->explainer);
}

static void explain_damage(sign_explainer *explainer, size_t offset, sign_span span) {
    sign_buffer *line = begin_line(explainer, offset, span.length);
    bool is_cut = span.kind == SIGN_SPAN_CUT;
    sign_put_string(line, is_cut ? "a packet that is cut short or malformed (" : "noise (");
    put_number(line, (double)span.length, 0);
    sign_put_string(line, span.length == 1 ? " byte)" : " bytes)");
    end_line(explainer);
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
        if (span.kind == SIGN_SPAN_CUT || span.kind == SIGN_SPAN_NOISE) {
            explain_damage(explainer, sink.offset, span);
        } else {
            sign_decode_span(explainer->decoder, (sign_bytes){rest.data, span.length}, &sink.base);
        }
        sink.offset += span.length;
    }
    return sink.offset;
}
