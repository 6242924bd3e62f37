#include "failure.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool sign_fail(sign_failure *failure, const char *code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    failure->code = code;
    (void)vsnprintf(failure->message, sizeof failure->message, format, arguments);
    va_end(arguments);
    return false;
}

bool sign_fail_errno(sign_failure *failure, const char *action) {
    return sign_fail(failure, SIGN_IO, "%s: %s%s", action, strerror(errno),
                     errno == EMFILE ? "; raise the limit with ulimit -n" : "");
}
