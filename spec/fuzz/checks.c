#include "targets.h"

typedef struct {
    sign_sink base;
    const sign_charset *charset;
    size_t covered;
    int depth;
    bool has_fault;
} checking_sink;

static void check_field(sign_sink *base, const sign_field *field) {
    checking_sink *sink = (checking_sink *)base;
    assert(field->key != NULL && field->offset == sink->covered);
    assert(!sink->has_fault);
    sink->covered += field->length;
    sink->has_fault = strcmp(field->key, "fault") == 0;
    assert(!sink->has_fault || field->remark[0] != '\0');
    for (const char *letter = field->remark; *letter != '\0'; letter++) {
        assert(sign_is_printable(*letter));
    }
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

void check_stream(sign_decoder decoder, const sign_charset *charset, sign_bytes input) {
    bool final = fuzz_choice(&input, 2) == 1;
    sign_history history = {{0}};
    while (input.size > 0) {
        sign_span span = sign_next_span(decoder, input, final);
        if (span.kind == SIGN_SPAN_PARTIAL) {
            assert(!final);
            return;
        }
        assert(span.length > 0 && span.length <= input.size);
        if (span.kind != SIGN_SPAN_NOISE) {
            checking_sink sink = {{check_field, check_open, check_close}, charset, 0, 0, false};
            size_t covered = sign_decode_span(decoder, (sign_bytes){input.data, span.length},
                                              &sink.base, &history);
            assert(covered == sink.covered && covered <= span.length);
            assert(sink.has_fault == (span.kind == SIGN_SPAN_CUT));
            assert(sink.has_fault || (covered == span.length && sink.depth == 0));
        }
        input = (sign_bytes){input.data + span.length, input.size - span.length};
    }
}

void check_whole(sign_decoder decoder, const sign_buffer *packet) {
    sign_span span = sign_next_span(decoder, sign_buffer_bytes(packet), true);
    assert(span.kind == SIGN_SPAN_PACKET && span.length == packet->size);
}

/* One of the family's names for that kind of item, or else one that it lacks, or none. */
static const char *choose_name(const sign_vocabulary *entry, sign_item_kind kind, int choice) {
    while (entry->kind != kind && entry->kind != SIGN_ITEM_KINDS) {
        entry++;
    }
    int count = 0;
    while (entry->names != NULL && entry->names[count].name != NULL) {
        count++;
    }
    choice %= count + 2;
    if (choice < 2) {
        return choice == 0 ? NULL : "no such name";
    }
    return entry->names[choice - 2].name;
}

sign_message take_message(sign_bytes input, const sign_vocabulary *vocabulary, sign_item *items) {
    size_t count = 0;
    while (input.size > 0 && count < FUZZ_ITEM_LIMIT) {
        sign_item_kind kind = (sign_item_kind)fuzz_choice(&input, SIGN_ITEM_KINDS);
        int value = fuzz_choice(&input, 256);
        items[count++] = (sign_item){
            .kind = kind,
            .name = choose_name(vocabulary, kind, value),
            .number = value == 255 ? 1e300 : value - 1,
            .text = {(const uint8_t *)" a text ", (size_t)value % 9},
        };
    }
    return (sign_message){items, items + count};
}
