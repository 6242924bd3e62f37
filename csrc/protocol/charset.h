/* A sign's character set: printable ASCII, and the ranges listed. A list of ranges ends with one
 * whose `characters` is NULL; a NULL list is ASCII alone. */
#ifndef SIGN_PROTOCOL_CHARSET_H
#define SIGN_PROTOCOL_CHARSET_H

#include <stdbool.h>
#include <stdint.h>

#pragma GCC visibility push(hidden)

typedef struct {
    int first_byte;
    const uint_least16_t *characters; /* for consecutive bytes; ends with 0 */
} sign_charset;

static inline bool sign_is_printable(int32_t character) {
    return character >= ' ' && character <= '~';
}

/* The sign's byte for a code point, or -1. */
int sign_charset_byte(const sign_charset *charset, int32_t code_point);

/* The code point that a byte shows, or -1. */
int32_t sign_charset_code_point(const sign_charset *charset, int byte);

#pragma GCC visibility pop
#endif
