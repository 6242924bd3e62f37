#include "content/number.h"

#include <math.h>
#include <stdio.h>

sign_bytes sign_write_integer(long long value, sign_numeral *room) {
    char *end = room->digits + sizeof room->digits;
    char *start = end;
    unsigned long long rest = value < 0 ? 0 - (unsigned long long)value : (unsigned long long)value;
    do {
        *--start = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest > 0);
    if (value < 0) {
        *--start = '-';
    }
    return (sign_bytes){(const uint8_t *)start, (size_t)(end - start)};
}

sign_bytes sign_write_number(double value, sign_numeral *room) {
    const double integer_limit = 9e18;
    if (value > -integer_limit && value < integer_limit && value == (double)(long long)value) {
        return sign_write_integer((long long)value, room);
    }
    return isfinite(value) ? sign_write_real(value, 'g', 14, room) : (sign_bytes){NULL, 0};
}

sign_bytes sign_write_real(double value, char style, int precision, sign_numeral *room) {
    (void)snprintf(room->digits, sizeof room->digits,
                   style == 'e' ? "%.*e" : (style == 'f' ? "%.*f" : "%.*g"), precision, value);
    char *comma = strchr(room->digits, ','); /* the host may have set a locale */
    if (comma != NULL) {
        *comma = '.';
    }
    return (sign_bytes){(const uint8_t *)room->digits, strlen(room->digits)};
}
