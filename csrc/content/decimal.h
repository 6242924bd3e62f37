/* Reads decimal numbers as programs and people write them, the same way in every locale: "24",
 * "+24.0", ".5", "1.5e+01". A comma is never part of one, since its meaning would be a guess. */
#ifndef SIGN_CONTENT_DECIMAL_H
#define SIGN_CONTENT_DECIMAL_H

#include "content/number.h"

#pragma GCC visibility push(hidden)

/* It points into the text that was read. */
typedef struct {
    bool negative;
    sign_bytes whole, fraction; /* digits; one of them may be empty */
    int exponent;               /* a huge one comes back as merely large */
} sign_decimal;

/* Each of these takes something from the front of `text`, or leaves the text as it is. */
bool sign_take_character(sign_bytes *text, int character);
sign_bytes sign_take_digits(sign_bytes *text);
bool sign_take_number(sign_bytes *text, sign_decimal *decimal);

/* Without the ASCII white space at its ends. */
sign_bytes sign_trim(sign_bytes text);

/* The number times a whole `factor`, which is applied before anything is rounded. */
double sign_decimal_times(const sign_decimal *decimal, double factor);

/* If the trimmed text is a number, the same one with no plus, exponent or needless zero, in
 * `storage`. Nothing is rounded. Empty for other text, and for a number that does not fit. */
sign_bytes sign_plain_numeral(sign_bytes text, sign_numeral *storage);

#pragma GCC visibility pop
#endif
