#include "content/decimal.h"

enum { LARGE_EXPONENT = 1000 };

static sign_bytes take(sign_bytes *text, size_t size) {
    sign_bytes taken = {text->data, size};
    text->data += size;
    text->size -= size;
    return taken;
}

bool sign_take_character(sign_bytes *text, int character) {
    if (text->size == 0 || text->data[0] != character) {
        return false;
    }
    take(text, 1);
    return true;
}

sign_bytes sign_take_digits(sign_bytes *text) {
    size_t size = 0;
    while (size < text->size && sign_is_digit(text->data[size])) {
        size++;
    }
    return take(text, size);
}

/* True for a minus. */
static bool take_sign(sign_bytes *text) {
    if (sign_take_character(text, '+')) {
        return false;
    }
    return sign_take_character(text, '-');
}

static double append_digits(double value, sign_bytes digits) {
    for (size_t i = 0; i < digits.size; i++) {
        value = value * 10 + (digits.data[i] - '0');
    }
    return value;
}

static int take_exponent(sign_bytes *text) {
    sign_bytes rest = *text;
    if (!sign_take_character(&rest, 'e') && !sign_take_character(&rest, 'E')) {
        return 0;
    }
    bool negative = take_sign(&rest);
    sign_bytes digits = sign_take_digits(&rest);
    if (digits.size > 0) {
        *text = rest;
    }
    double value = append_digits(0, digits);
    int exponent = value < LARGE_EXPONENT ? (int)value : LARGE_EXPONENT;
    return negative ? -exponent : exponent;
}

bool sign_take_number(sign_bytes *text, sign_decimal *decimal) {
    sign_bytes rest = *text;
    *decimal = (sign_decimal){.negative = take_sign(&rest)};
    decimal->whole = sign_take_digits(&rest);
    if (sign_take_character(&rest, '.')) {
        decimal->fraction = sign_take_digits(&rest);
    }
    if (decimal->whole.size + decimal->fraction.size == 0) {
        return false;
    }
    decimal->exponent = take_exponent(&rest);
    *text = rest;
    return true;
}

static bool is_blank(int character) {
    return character == ' ' || (character >= '\t' && character <= '\r');
}

sign_bytes sign_trim(sign_bytes text) {
    while (text.size > 0 && is_blank(text.data[0])) {
        take(&text, 1);
    }
    while (text.size > 0 && is_blank(text.data[text.size - 1])) {
        text.size--;
    }
    return text;
}

double sign_decimal_times(const sign_decimal *decimal, double factor) {
    double value = append_digits(append_digits(0, decimal->whole), decimal->fraction) * factor;
    long long shift = decimal->exponent - (long long)decimal->fraction.size;
    double power = 1;
    for (long long i = shift < 0 ? -shift : shift; i > 0; i--) {
        power *= 10;
    }
    value = shift < 0 ? value / power : value * power;
    return decimal->negative ? -value : value;
}

/* Places count from the first digit written. Zeros lie beyond both ends. */
static int digit_at(const sign_decimal *decimal, long long place) {
    size_t at = (size_t)place;
    if (place < 0 || at >= decimal->whole.size + decimal->fraction.size) {
        return '0';
    }
    return at < decimal->whole.size ? decimal->whole.data[at]
                                    : decimal->fraction.data[at - decimal->whole.size];
}

static void put_plain(const sign_decimal *decimal, sign_buffer *out) {
    long long point = (long long)decimal->whole.size + decimal->exponent;
    long long first = 0;
    long long end = (long long)decimal->whole.size + (long long)decimal->fraction.size;
    while (first < end && digit_at(decimal, first) == '0') {
        first++;
    }
    while (first < end && digit_at(decimal, end - 1) == '0') {
        end--;
    }
    if (first == end) {
        sign_put(out, '0');
        return;
    }
    if (decimal->negative) {
        sign_put(out, '-');
    }
    for (long long at = first < point ? first : point - 1; at < end || at < point; at++) {
        if (at == point) {
            sign_put(out, '.');
        }
        sign_put(out, digit_at(decimal, at));
    }
}

sign_bytes sign_plain_numeral(sign_bytes text, sign_numeral *storage) {
    sign_buffer out = {.data = (uint8_t *)storage->digits, .capacity = sizeof storage->digits};
    sign_decimal decimal;
    text = sign_trim(text);
    if (sign_take_number(&text, &decimal) && text.size == 0) {
        put_plain(&decimal, &out);
    }
    return (sign_bytes){out.data, out.overflowed ? 0 : out.size};
}
