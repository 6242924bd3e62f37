/* How a display of digits refuses a character that it lacks. */
#ifndef SIGN_PROTOCOL_REFUSAL_H
#define SIGN_PROTOCOL_REFUSAL_H

#include "failure.h"
#include "protocol/buffer.h"
#include "protocol/names.h"

/* `advice` says what to do about some characters. For any other, the message lists `has`. */
static inline bool sign_refuse_on_digits(sign_bytes text, size_t at, const sign_name *advice,
                                         const char *has, sign_failure *failure) {
    int character = text.data[at];
    const char *remedy = character == '-' ? "the display has no minus, so give a number from 0"
                                          : sign_name_of(advice, character);
    if (remedy != NULL) {
        return sign_fail(failure, SIGN_INVALID, "cannot show \"%c\": %s", character, remedy);
    }
    return sign_fail(failure, SIGN_INVALID,
                     "cannot show \"%c\" at position %zu: the display has only %s", character,
                     at + 1, has);
}

#endif
