/* Spans cover the stream, fields cover their packet, and no field holds a control character. */
#include "protocol/dcdigital/dcdigital.h"
#include "protocol/m500/m500.h"
#include "protocol/signaltech/signaltech.h"
#include "protocol/tricolor/tricolor.h"
#include "targets.h"

typedef struct {
    sign_sink base;
    const sign_charset *charset;
    size_t covered;
    int depth;
} checking_sink;

static void check_field(sign_sink *base, const sign_field *field) {
    checking_sink *sink = (checking_sink *)base;
    assert(field->key != NULL && field->offset == sink->covered);
    sink->covered += field->length;
    for (size_t i = 0; field->kind != SIGN_FIELD_NUMBERS && i < field->bytes.size; i++) {
        const sign_charset *charset = field->kind == SIGN_FIELD_TEXT ? sink->charset : NULL;
        assert(sign_charset_code_point(charset, field->bytes.data[i]) >= ' ');
    }
}

static void check_open(sign_sink *base, const char *key, sign_group group) {
    checking_sink *sink = (checking_sink *)base;
    (void)key;
    (void)group;
    sink->depth++;
    assert(sink->depth < SIGN_GROUP_DEPTH);
}

static void check_close(sign_sink *base) {
    checking_sink *sink = (checking_sink *)base;
    sink->depth--;
    assert(sink->depth >= 0);
}

static void walk(sign_decoder decoder, const sign_charset *charset, sign_bytes input) {
    bool final = fuzz_choice(&input, 2) == 1;
    while (input.size > 0) {
        sign_span span = sign_next_span(decoder, input, final);
        if (span.kind == SIGN_SPAN_PARTIAL) {
            assert(!final);
            return;
        }
        assert(span.length > 0 && span.length <= input.size);
        if (span.kind == SIGN_SPAN_PACKET || span.kind == SIGN_SPAN_FLAWED) {
            checking_sink sink = {{check_field, check_open, check_close}, charset, 0, 0};
            sign_decode_span(decoder, (sign_bytes){input.data, span.length}, &sink.base);
            assert(sink.covered == span.length && sink.depth == 0);
        }
        input = (sign_bytes){input.data + span.length, input.size - span.length};
    }
}

void fuzz_signaltech(sign_bytes input) {
    signaltech_settings settings = {.digits = 1 + fuzz_choice(&input, SIGNALTECH_DIGIT_LIMIT)};
    walk((sign_decoder){signaltech_decode, &settings}, NULL, input);
}

void fuzz_dcdigital(sign_bytes input) {
    walk((sign_decoder){dcdigital_decode, NULL}, NULL, input);
}

void fuzz_tricolor(sign_bytes input) {
    walk((sign_decoder){tricolor_decode, NULL}, NULL, input);
}

void fuzz_m500(sign_bytes input) {
    m500_settings settings = {.charset = m500_charsets[fuzz_choice(&input, 3)]};
    walk((sign_decoder){m500_decode, &settings}, settings.charset, input);
}
