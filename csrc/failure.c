#include "failure.h"

#include <stdarg.h>
#include <stdio.h>

bool sign_fail(sign_failure *failure, const char *code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    failure->code = code;
    (void)vsnprintf(failure->message, sizeof failure->message, format, arguments);
    va_end(arguments);
    return false;
}
