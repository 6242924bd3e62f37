#include "content/spell.h"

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
    result.count = result.count > PARTS_LIMIT ? -1 : result.count;
    return result;
}

static bool is_letter(int32_t code_point) {
    utf8proc_category_t category = utf8proc_category(code_point);
    return category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LO;
}

static bool put_own(const sign_charset *charset, int32_t code_point, sign_buffer *out) {
    int byte = sign_charset_byte(charset, code_point);
    if (byte >= 0) {
        sign_put(out, byte);
    }
    return byte >= 0;
}

/* Puts the sign's own character, or else a plain form from the table. */
static bool put_listed(const sign_charset *charset, int32_t code_point, sign_buffer *out) {
    while (!put_own(charset, code_point, out)) {
        const char *form = sign_plain_form(code_point);
        if (form == NULL) {
            return false;
        }
        if (sign_is_printable((uint8_t)form[0])) {
            sign_put_string(out, form);
            break;
        }
        utf8proc_iterate((const uint8_t *)form, -1, &code_point); /* a look-alike to try next */
    }
    return true;
}

/* Keeps as many accents as the sign has a character for. Only letters may lose theirs: a stroke
 * through a symbol turns its meaning around. */
static bool put_composed(const sign_charset *charset, const parts *cluster, sign_buffer *out) {
    for (utf8proc_ssize_t kept = cluster->count; kept > 0; kept--) {
        parts composed = *cluster;
        if (utf8proc_normalize_utf32(composed.code_points, kept, UTF8PROC_COMPOSE) == 1 &&
            put_listed(charset, composed.code_points[0], out)) {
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
static bool put_compatible(const sign_charset *charset, sign_bytes utf8, sign_buffer *out) {
    parts plain = decompose(utf8, UTF8PROC_COMPAT);
    for (utf8proc_ssize_t i = 0; i < plain.count; i++) {
        bool is_accent = i > 0 && is_letter(plain.code_points[0]) &&
                         utf8proc_category(plain.code_points[i]) == UTF8PROC_CATEGORY_MN;
        if (!is_accent && !put_listed(charset, plain.code_points[i], out)) {
            return false;
        }
    }
    return plain.count > 0;
}

static bool is_alphanumeric(int32_t character) {
    return sign_is_digit(character) || (sign_is_printable(character) && is_letter(character));
}

static const char *degree_form(sign_cluster cluster) {
    static const char *const spaced[2][2] = {{"deg", "deg "}, {" deg", " deg "}};
    int next = cluster.after.size > 0 ? cluster.after.data[0] : 0;
    bool word_follows = cluster.after.size > 1 && is_alphanumeric(cluster.after.data[1]);
    if ((next == 'C' || next == 'F') && !word_follows) {
        return ""; /* 21C is how signs write it */
    }
    if ((cluster.previous == 'N' || cluster.previous == 'n') && cluster.after.size > 0) {
        return "o"; /* the sign for "number" */
    }
    return spaced[is_alphanumeric(cluster.previous)][is_alphanumeric(next)];
}

/* A fraction, or a raised, lowered or circled digit. */
static bool is_other_number(int32_t code_point) {
    return utf8proc_category(code_point) == UTF8PROC_CATEGORY_NO;
}

/* Without it, one and a half would read 11/2, and ten squared 102. */
static const char *separator_after_digit(int32_t code_point) {
    bool is_numeric =
        is_other_number(code_point) || utf8proc_category(code_point) == UTF8PROC_CATEGORY_SM;
    switch (is_numeric ? utf8proc_get_property(code_point)->decomp_type : 0) {
    case UTF8PROC_DECOMP_TYPE_SUPER:
        return "^";
    case UTF8PROC_DECOMP_TYPE_SUB:
        return "_";
    default:
        return is_other_number(code_point) ? " " : "";
    }
}

static bool ends_in_digit(sign_bytes text) {
    return text.size > 0 && sign_is_digit(text.data[text.size - 1]);
}

bool sign_spell(const sign_charset *charset, sign_cluster cluster, sign_buffer *out) {
    parts canonical = decompose(cluster.utf8, 0);
    if (canonical.count <= 0) {
        return canonical.count == 0; /* nothing to see: a byte-order mark, a soft hyphen */
    }
    if (canonical.count == 1 && canonical.code_points[0] == DEGREE) {
        sign_put_string(out, degree_form(cluster));
        return true;
    }
    if (put_composed(charset, &canonical, out)) {
        return true;
    }
    size_t start = out->size;
    if (sign_is_digit(cluster.previous)) {
        sign_put_string(out, separator_after_digit(canonical.code_points[0]));
    }
    if (put_compatible(charset, cluster.utf8, out)) {
        bool runs_into_digit = is_other_number(canonical.code_points[0]) &&
                               ends_in_digit(sign_buffer_bytes(out)) && cluster.after.size > 0 &&
                               sign_is_digit(cluster.after.data[0]);
        sign_put_string(out, runs_into_digit ? " " : "");
        return true;
    }
    out->size = start;
    return false;
}
