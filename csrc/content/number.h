/* Writes numbers the same way in every locale and every Lua. */
#ifndef SIGN_CONTENT_NUMBER_H
#define SIGN_CONTENT_NUMBER_H

#include "protocol/buffer.h"

#pragma GCC visibility push(hidden)

enum { SIGN_PRECISION_LIMIT = 99 };

typedef struct {
    char digits[420]; /* the largest double, with SIGN_PRECISION_LIMIT decimals */
} sign_numeral;

/* All return text that lies in `storage`. */
sign_bytes sign_write_integer(long long value, sign_numeral *storage);

/* A whole number gets no point, any other 14 significant digits. Empty if it is not finite. */
sign_bytes sign_write_number(double value, sign_numeral *storage);

/* As printf writes a finite number in the style 'e', 'f' or 'g'. */
sign_bytes sign_write_real(double value, char style, int precision, sign_numeral *storage);

#pragma GCC visibility pop
#endif
