#include "content/spell.h"

#include "content/plain_forms.h"

#include <utf8proc.h>

enum { DEGREE = 0xB0, PARTS_LIMIT = 32 };

typedef struct {
    int32_t code_points[PARTS_LIMIT];
    utf8proc_ssize_t count; /* negative if there are too many */
} parts;

static parts decompose(sign_bytes utf8, utf8proc_option_t options) {
    parts result;
    result.count = utf8proc_decompose(utf8.data, (utf8proc_ssize_t)utf8.size, result.code_points,
                                      PARTS_LIMIT, options | UTF8PROC_DECOMPOSE | UTF8PROC_IGNORE);
    if (result.count > PARTS_LIMIT) {
        result.count = -1;
    }
    return result;
}

static bool is_letter(int32_t code_point) {
    utf8proc_category_t category = utf8proc_category(code_point);
    return category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LO;
}

static bool put_own(const sign_text_rules *rules, int32_t code_point, sign_buffer *out) {
    int byte = sign_charset_byte(rules->charset, code_point);
    if (byte >= 0) {
        sign_put(out, byte);
        return true;
    }
    if (rules->put_symbol == NULL) {
        return false;
    }
    return rules->put_symbol(code_point, out);
}

/* Puts the sign's own character, or else a plain form from the table. */
static bool put_listed(const sign_text_rules *rules, int32_t code_point, sign_buffer *out) {
    while (!put_own(rules, code_point, out)) {
        const char *form = sign_plain_form(code_point);
        if (form == NULL) {
            return false;
        }
        if ((uint8_t)form[0] < 0x80) {
            sign_put_string(out, form);
            break;
        }
        utf8proc_iterate((const uint8_t *)form, -1, &code_point); /* a look-alike to try next */
    }
    return true;
}

/* Keeps as many accents as the sign has a character for. Only letters may lose theirs: a stroke
 * through a symbol turns its meaning around. */
static bool put_composed(const sign_text_rules *rules, const parts *cluster, sign_buffer *out) {
    for (utf8proc_ssize_t kept = cluster->count; kept > 0; kept--) {
        parts composed = *cluster;
        if (utf8proc_normalize_utf32(composed.code_points, kept, UTF8PROC_COMPOSE) == 1 &&
            put_listed(rules, composed.code_points[0], out)) {
            return true;
        }
        if (!is_letter(cluster->code_points[0]) ||
            utf8proc_category(cluster->code_points[kept - 1]) != UTF8PROC_CATEGORY_MN) {
            break;
        }
    }
    return false;
}

/* For ligatures, fractions, wide and raised forms, and spaces of other widths. */
static bool put_compatible(const sign_text_rules *rules, sign_bytes utf8, sign_buffer *out) {
    parts plain = decompose(utf8, UTF8PROC_COMPAT);
    for (utf8proc_ssize_t i = 0; i < plain.count; i++) {
        bool is_accent = i > 0 && is_letter(plain.code_points[0]) &&
                         utf8proc_category(plain.code_points[i]) == UTF8PROC_CATEGORY_MN;
        if (!is_accent && !put_listed(rules, plain.code_points[i], out)) {
            return false;
        }
    }
    return plain.count > 0;
}

static bool is_alphanumeric(int32_t character) {
    return sign_is_digit(character) || (sign_is_printable(character) && is_letter(character));
}

/* Takes the next character, and gives the first of its plain parts: C for a wide C. */
static int32_t take_plain(sign_bytes *rest) {
    int32_t code_point = 0;
    utf8proc_ssize_t size = utf8proc_iterate(rest->data, (utf8proc_ssize_t)rest->size, &code_point);
    if (size <= 0) {
        return 0;
    }
    parts plain = decompose((sign_bytes){rest->data, (size_t)size}, UTF8PROC_COMPAT);
    *rest = (sign_bytes){rest->data + size, rest->size - (size_t)size};
    return plain.count > 0 ? plain.code_points[0] : code_point;
}

static const char *degree_form(int last, sign_bytes after) {
    static const char *const spaced[2][2] = {{"deg", "deg "}, {" deg", " deg "}};
    int32_t next = take_plain(&after);
    if ((next == 'C' || next == 'F') && !is_alphanumeric(take_plain(&after))) {
        return ""; /* 21C is how signs write it */
    }
    if ((last == 'N' || last == 'n') && next != 0) {
        return "o"; /* the sign for "number" */
    }
    return spaced[is_alphanumeric(last)][is_alphanumeric(next)];
}

/* Neighbours of one role make one number, but for those that stand ALONE, such as fractions. */
typedef enum { NO_NUMBER, DIGIT, RAISED, LOWERED, ALONE } number_role;

static number_role role_of(int32_t code_point) {
    const utf8proc_property_t *property = utf8proc_get_property(code_point);
    bool is_other_number = property->category == UTF8PROC_CATEGORY_NO;
    bool is_numeric = is_other_number || property->category == UTF8PROC_CATEGORY_SM;
    if (property->category == UTF8PROC_CATEGORY_ND) {
        return DIGIT;
    }
    switch (is_numeric ? property->decomp_type : 0) {
    case UTF8PROC_DECOMP_TYPE_SUPER:
        return RAISED;
    case UTF8PROC_DECOMP_TYPE_SUB:
        return LOWERED;
    default:
        return is_other_number || code_point == U'🔟' ? ALONE : NO_NUMBER;
    }
}

/* Without it, one and a half would read 11/2, and ten squared 102. */
static const char *separator_after_digit(int32_t previous, int32_t code_point) {
    static const char *const separators[] = {
        [NO_NUMBER] = "", [DIGIT] = " ", [RAISED] = "^", [LOWERED] = "_", [ALONE] = " "};
    number_role role = role_of(code_point);
    return role != ALONE && role == role_of(previous) ? "" : separators[role];
}

/* Turned upright, these would read as the end of a sentence. */
static bool is_opening_mark(int32_t code_point) {
    return code_point == u'¿' || code_point == u'¡';
}

bool sign_spell(const sign_text_rules *rules, sign_cluster cluster, sign_buffer *out) {
    parts canonical = decompose(cluster.utf8, 0);
    if (canonical.count <= 0) {
        return canonical.count == 0; /* nothing to see: a byte-order mark, a soft hyphen */
    }
    int32_t first = canonical.code_points[0];
    size_t start = out->size;
    int last = cluster.previous != 0 && start > 0 ? out->data[start - 1] : 0;
    if (canonical.count == 1 && first == DEGREE && sign_charset_byte(rules->charset, DEGREE) < 0) {
        sign_put_string(out, degree_form(last, cluster.after));
        return true;
    }
    if (canonical.count == 1 && cluster.in_sentence && is_opening_mark(first)) {
        put_own(rules, first, out);
        return true;
    }
    if (sign_is_digit(last)) {
        sign_put_string(out, separator_after_digit(cluster.previous, first));
    }
    if (put_composed(rules, &canonical, out) || put_compatible(rules, cluster.utf8, out)) {
        return true;
    }
    out->size = start;
    return false;
}
