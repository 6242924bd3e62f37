#include "protocol/charset.h"

#include <stddef.h>

int sign_charset_byte(const sign_charset *charset, int32_t code_point) {
    if (sign_is_printable(code_point)) {
        return code_point;
    }
    for (; charset != NULL && charset->characters != NULL; charset++) {
        for (int i = 0; charset->characters[i] != 0; i++) {
            if (charset->characters[i] == code_point) {
                return charset->first_byte + i;
            }
        }
    }
    return -1;
}

int32_t sign_charset_code_point(const sign_charset *charset, int byte) {
    if (sign_is_printable(byte)) {
        return byte;
    }
    for (; charset != NULL && charset->characters != NULL; charset++) {
        for (int i = 0; charset->characters[i] != 0; i++) {
            if (charset->first_byte + i == byte) {
                return charset->characters[i];
            }
        }
    }
    return -1;
}
