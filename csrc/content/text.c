#include "content/text.h"

#include "content/spell.h"

#include <utf8proc.h>

enum { LINE_SEPARATOR = 0x2028, PARAGRAPH_SEPARATOR = 0x2029, LEFT_OUT = 0xFFFD };

static bool is_break(int32_t code_point) {
    return code_point == '\t' || code_point == '\n' || code_point == '\r' ||
           code_point == LINE_SEPARATOR || code_point == PARAGRAPH_SEPARATOR;
}

static bool is_continuation(int byte) {
    return (byte & 0xC0) == 0x80;
}

static const char *likely_cause(sign_bytes utf8, size_t at) {
    const uint8_t *bad = utf8.data + at;
    size_t left = utf8.size - at;
    bool is_lead = bad[0] >= 0xC2 && bad[0] <= 0xF4;
    if (at == 0 && left > 1 && bad[0] + bad[1] == 0xFF + 0xFE) {
        return "it seems to be in another encoding, UTF-16";
    }
    if (is_lead && left > 1 && is_continuation(bad[1])) {
        return "it seems to be cut inside a character";
    }
    if ((is_lead && left == 1) || (at == 0 && is_continuation(bad[0]))) {
        return "it is cut inside a character, or in another encoding such as Windows-1252";
    }
    return "it seems to be in another encoding, such as Windows-1252";
}

static bool is_safe_to_print(int32_t code_point) {
    utf8proc_category_t category = utf8proc_category(code_point);
    return category != UTF8PROC_CATEGORY_CN && category < UTF8PROC_CATEGORY_ZL;
}

size_t sign_text_safe_character(sign_bytes utf8) {
    int32_t code_point = 0;
    utf8proc_ssize_t size = utf8proc_iterate(utf8.data, (utf8proc_ssize_t)utf8.size, &code_point);
    return size > 0 && is_safe_to_print(code_point) ? (size_t)size : 0;
}

/* The name of a character set that could show the cluster, or NULL. */
static const char *charset_for(sign_text_rules rules, sign_cluster cluster) {
    for (const sign_name *set = rules.charset_names; set != NULL && set->name != NULL; set++) {
        uint8_t storage[8];
        sign_buffer trial = SIGN_BUFFER(storage);
        rules.charset = rules.charsets[set->value];
        if (sign_spell(&rules, cluster, &trial)) {
            return set->name;
        }
    }
    return NULL;
}

static bool refuse_character(const sign_text *text, sign_cluster cluster, int32_t code_point,
                             sign_failure *failure) {
    utf8proc_category_t category = utf8proc_category(code_point);
    size_t position = text->characters_read + 1;
    if (!is_safe_to_print(code_point)) {
        return sign_fail(failure, SIGN_INVALID, "cannot show the %s U+%04X at position %zu",
                         category == UTF8PROC_CATEGORY_CC ? "control character" : "character",
                         (unsigned)code_point, position);
    }
    uint8_t character[5] = {0};
    utf8proc_encode_char(code_point, character);
    const char *charset = charset_for(*text->rules, cluster);
    if (charset != NULL) {
        return sign_fail(failure, SIGN_INVALID,
                         "cannot show \"%s\" (U+%04X) at position %zu: set charset to \"%s\" if "
                         "the sign's firmware has those letters",
                         (const char *)character, (unsigned)code_point, position, charset);
    }
    return sign_fail(failure, SIGN_INVALID,
                     "cannot show \"%s\" (U+%04X) at position %zu: the sign has nothing like it",
                     (const char *)character, (unsigned)code_point, position);
}

/* The size of the cluster that opens with `first`, which is `size` bytes long. */
static size_t cluster_size(sign_bytes rest, int32_t first, size_t size) {
    int32_t state = 0;
    int32_t last = first;
    while (size < rest.size) {
        int32_t next = 0;
        utf8proc_ssize_t length =
            utf8proc_iterate(rest.data + size, (utf8proc_ssize_t)(rest.size - size), &next);
        if (length < 0 || utf8proc_grapheme_break_stateful(last, next, &state)) {
            break;
        }
        size += (size_t)length;
        last = next;
    }
    return size;
}

/* The code point to name in a refusal: for an ASCII character, the mark on it. */
static int32_t offending_code_point(sign_bytes cluster, int32_t first) {
    size_t last = cluster.size - 1;
    while (is_continuation(cluster.data[last])) {
        last--;
    }
    if (sign_is_printable(first)) {
        utf8proc_iterate(cluster.data + last, (utf8proc_ssize_t)(cluster.size - last), &first);
    }
    return first;
}

static bool put_cluster(sign_text *text, sign_cluster cluster, int32_t first,
                        sign_failure *failure) {
    const sign_text_rules *rules = text->rules;
    size_t start = text->out->size;
    if (!utf8proc_get_property(first)->ignorable) {
        text->previous = first;
    }
    if (is_break(first)) {
        if (!text->ends_in_break) {
            sign_put(text->out, ' ');
        }
        text->ends_in_break = true;
        return true;
    }
    if (!sign_spell(rules, cluster, text->out) ||
        (rules->one_for_one && text->out->size > start + 1)) {
        text->out->size = start;
        if (!rules->replaces) {
            return refuse_character(text, cluster, offending_code_point(cluster.utf8, first),
                                    failure);
        }
        sign_put_bytes(text->out, rules->replacement, rules->replacement_size);
        text->previous = text->out->size > start ? text->out->data[text->out->size - 1] : LEFT_OUT;
    }
    if (text->out->size > start) {
        text->ends_in_break = false;
    }
    return true;
}

static bool append_cluster(sign_text *text, sign_bytes utf8, size_t *at, sign_failure *failure) {
    sign_bytes rest = {utf8.data + *at, utf8.size - *at};
    int32_t first = 0;
    utf8proc_ssize_t length = utf8proc_iterate(rest.data, (utf8proc_ssize_t)rest.size, &first);
    if (length < 0) {
        return sign_fail(failure, SIGN_INVALID, "the text is not UTF-8 at byte %zu (0x%02X): %s",
                         text->bytes_read + *at + 1, rest.data[0], likely_cause(utf8, *at));
    }
    size_t size = cluster_size(rest, first, (size_t)length);
    sign_cluster cluster = {
        .utf8 = {rest.data, size},
        .previous = text->previous,
        .after = {rest.data + size, rest.size - size},
        .in_sentence = !text->is_replacement && !text->rules->one_for_one,
    };
    if (!put_cluster(text, cluster, first, failure)) {
        return false;
    }
    text->characters_read++;
    *at += size;
    return true;
}

static size_t printable_run(const uint8_t *data, size_t size) {
    size_t run = 0;

    while (run < size && sign_is_printable(data[run])) {
        run++;
    }
    return run;
}

bool sign_text_is_ascii(sign_bytes utf8) {
    return utf8.size <= SIGN_TEXT_LIMIT && printable_run(utf8.data, utf8.size) == utf8.size;
}

/* Copies a run of ASCII. It leaves a last letter that an accent may follow, and a first digit that
 * may run into the number before it. */
static size_t append_ascii(sign_text *text, const uint8_t *data, size_t size) {
    if (text->previous != 0 && !sign_is_printable(text->previous) && sign_is_digit(data[0])) {
        return 0;
    }
    size_t run = printable_run(data, size);
    if (run > 0 && run < size && data[run] >= 0x80) {
        run--;
    }
    if (run > 0) {
        sign_put_bytes(text->out, data, run);
        text->characters_read += run;
        text->previous = data[run - 1];
        text->ends_in_break = false;
    }
    return run;
}

bool sign_text_append(sign_text *text, sign_bytes utf8, sign_failure *failure) {
    if (utf8.size > SIGN_TEXT_LIMIT - text->bytes_read) {
        return sign_fail(failure, SIGN_INVALID, "the text is longer than %d bytes",
                         SIGN_TEXT_LIMIT);
    }
    for (size_t at = 0; at < utf8.size;) {
        at += append_ascii(text, utf8.data + at, utf8.size - at);
        if (at < utf8.size && !append_cluster(text, utf8, &at, failure)) {
            return false;
        }
    }
    text->bytes_read += utf8.size;
    if (text->out->overflowed) {
        return sign_fail(failure, SIGN_INVALID, "the text is longer than %zu characters",
                         text->out->capacity);
    }
    return true;
}

void sign_text_to_utf8(const sign_charset *charset, sign_bytes shown, sign_buffer *out) {
    for (size_t i = 0; i < shown.size; i++) {
        uint8_t character[4];
        int32_t code_point = sign_charset_code_point(charset, shown.data[i]);
        sign_put_bytes(out, character, (size_t)utf8proc_encode_char(code_point, character));
    }
}
