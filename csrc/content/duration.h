/* Reads a length of time as people type it, with blanks around it or none:
 *   seconds:  "90", "0.5"
 *   a clock:  "MM:SS", whose seconds may pass 59, or "H:MM:SS"; either may end in a fraction
 *   units:    "250ms", "5 min", "1m30s", "1 hour and 30 minutes"; in any case, the largest first */
#ifndef SIGN_CONTENT_DURATION_H
#define SIGN_CONTENT_DURATION_H

#include "protocol/buffer.h"

#pragma GCC visibility push(hidden)

typedef struct {
    double seconds;    /* finite, and not negative */
    int clock_seconds; /* the SS of "MM:SS", and -1 for every other form */
} sign_duration;

/* False for any other text. */
bool sign_read_duration(sign_bytes text, sign_duration *duration);

#pragma GCC visibility pop
#endif
