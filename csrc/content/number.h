/* Writes numbers the same way in every locale and every Lua. */
#ifndef SIGN_CONTENT_NUMBER_H
#define SIGN_CONTENT_NUMBER_H

#include "protocol/buffer.h"

#pragma GCC visibility push(hidden)

typedef struct {
    char digits[32];
} sign_numeral;

/* Both return text that lies in `room`. */
sign_bytes sign_write_integer(long long value, sign_numeral *room);

/* A whole number gets no point, any other 14 significant digits. Empty if it is not finite. */
sign_bytes sign_write_number(double value, sign_numeral *room);

#pragma GCC visibility pop
#endif
