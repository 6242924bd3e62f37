#include "content/number.h"

#include <math.h>
#include <stdio.h>

sign_bytes sign_write_integer(long long value, sign_numeral *storage) {
    (void)snprintf(storage->digits, sizeof storage->digits, "%lld", value);
    return (sign_bytes){(const uint8_t *)storage->digits, strlen(storage->digits)};
}

sign_bytes sign_write_number(double value, sign_numeral *storage) {
    const double integer_limit = 9e18;
    if (value > -integer_limit && value < integer_limit && value == (double)(long long)value) {
        return sign_write_integer((long long)value, storage);
    }
    return isfinite(value) ? sign_write_real(value, 'g', 14, storage) : (sign_bytes){NULL, 0};
}

sign_bytes sign_write_real(double value, char style, int precision, sign_numeral *storage) {
    (void)snprintf(storage->digits, sizeof storage->digits,
                   style == 'e' ? "%.*e" : (style == 'f' ? "%.*f" : "%.*g"), precision, value);
    char *comma = strchr(storage->digits, ','); /* the host may have set a locale */
    if (comma != NULL) {
        *comma = '.';
    }
    return (sign_bytes){(const uint8_t *)storage->digits, strlen(storage->digits)};
}
