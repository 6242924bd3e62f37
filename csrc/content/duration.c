#include "content/duration.h"

#include "content/decimal.h"
#include "protocol/names.h"

#include <math.h>

/* In milliseconds, so that every unit is whole. */
enum { SECOND = 1000, MINUTE = 60 * SECOND, HOUR = 60 * MINUTE, DAY = 24 * HOUR, WEEK = 7 * DAY };

static const sign_name units[] = {
    {"ms", 1},          {"msec", 1},    {"millisecond", 1}, {"s", SECOND},      {"sec", SECOND},
    {"second", SECOND}, {"m", MINUTE},  {"min", MINUTE},    {"minute", MINUTE}, {"h", HOUR},
    {"hr", HOUR},       {"hour", HOUR}, {"d", DAY},         {"day", DAY},       {"w", WEEK},
    {"week", WEEK},     {NULL, 0},
};

typedef struct {
    char letters[16];
    size_t size;
} word;

/* In lower case, with the spaces around it. */
static word take_word(sign_bytes *text) {
    enum { CASE_BIT = 0x20 };
    word taken = {0};
    *text = sign_skip_spaces(*text);
    while (text->size > 0 && taken.size < sizeof taken.letters - 1) {
        int letter = text->data[0] | CASE_BIT;
        if (letter < 'a' || letter > 'z') {
            break;
        }
        taken.letters[taken.size++] = (char)letter;
        sign_take_character(text, text->data[0]);
    }
    *text = sign_skip_spaces(*text);
    return taken;
}

/* Its length, or -1. */
static int take_unit(sign_bytes *text) {
    word name = take_word(text);
    if (name.size > 2 && name.letters[name.size - 1] == 's') {
        name.letters[name.size - 1] = '\0';
    }
    return sign_value_of(units, name.letters);
}

static bool take_separator(sign_bytes *text) {
    sign_take_character(text, ',');
    word separator = take_word(text);
    return separator.size == 0 || strcmp(separator.letters, "and") == 0;
}

static bool read_units(sign_bytes text, sign_duration *duration) {
    double total = 0;
    int previous = 0;
    sign_decimal count;
    while (sign_take_number(&text, &count) && !count.negative) {
        int unit = text.size == 0 && previous == 0 ? SECOND : take_unit(&text);
        if (unit < 0 || (previous > 0 && unit >= previous)) {
            return false;
        }
        total += sign_decimal_times(&count, unit);
        previous = unit;
        if (text.size == 0) {
            *duration = (sign_duration){total / SECOND, -1};
            return true;
        }
        if (!take_separator(&text)) {
            return false;
        }
    }
    return false;
}

/* The value of a colon and two digits, or -1. */
static int take_field(sign_bytes *text) {
    if (!sign_take_character(text, ':')) {
        return -1;
    }
    sign_bytes digits = sign_take_digits(text);
    return digits.size == 2 ? (digits.data[0] - '0') * 10 + digits.data[1] - '0' : -1;
}

static bool read_clock(sign_bytes text, sign_duration *duration) {
    sign_decimal first = {.whole = sign_take_digits(&text)};
    int middle = take_field(&text);
    bool has_hours = text.size > 0 && text.data[0] == ':';
    int last = has_hours ? take_field(&text) : middle;
    sign_decimal rest = {0};
    if (sign_take_character(&text, '.')) {
        rest.fraction = sign_take_digits(&text);
    }
    if (first.whole.size == 0 || middle < 0 || last < 0 || text.size > 0 ||
        (has_hours && (middle > 59 || last > 59))) {
        return false;
    }
    double minutes =
        has_hours ? sign_decimal_times(&first, 60) + middle : sign_decimal_times(&first, 1);
    *duration =
        (sign_duration){minutes * 60 + last + sign_decimal_times(&rest, 1), has_hours ? -1 : last};
    return true;
}

bool sign_read_duration(sign_bytes text, sign_duration *duration) {
    text = sign_trim(text);
    if (!read_clock(text, duration) && !read_units(text, duration)) {
        return false;
    }
    return isfinite(duration->seconds);
}
