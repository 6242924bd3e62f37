#include "content/decimal.h"

enum { LARGE_EXPONENT = 1000 };

static sign_bytes take(sign_bytes *text, size_t size) {
    sign_bytes taken = {text->data, size};
    text->data += size;
    text->size -= size;
    return taken;
}

bool sign_take_character(sign_bytes *text, int character) {
    return take(text, text->size > 0 && text->data[0] == character).size > 0;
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
    return !sign_take_character(text, '+') && sign_take_character(text, '-');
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
