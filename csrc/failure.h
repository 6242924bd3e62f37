/* Why a call failed. A function that takes a sign_failure fills it in only when it fails. */
#ifndef SIGN_FAILURE_H
#define SIGN_FAILURE_H

#include <stdbool.h>

#pragma GCC visibility push(hidden)

#define SIGN_INVALID "invalid"
#define SIGN_UNSUPPORTED "unsupported"
#define SIGN_TIMEOUT "timeout"
#define SIGN_NAK "nak"
#define SIGN_BUSY "busy"
#define SIGN_IO "io"

typedef struct {
    const char *code; /* one of the words above */
    char message[256];
} sign_failure;

/* Records the failure and returns false, so that a caller can return its result. */
bool sign_fail(sign_failure *failure, const char *code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Fails with "io": what could not be done, and errno in words. */
bool sign_fail_errno(sign_failure *failure, const char *action);

#pragma GCC visibility pop
#endif
