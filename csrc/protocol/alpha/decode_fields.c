#include "protocol/alpha/decode_fields.h"

int alpha_take_hex(sign_reader *reader, int digits) {
    int value = 0;
    for (int i = 0; i < digits; i++) {
        int digit = hex_value(sign_take(reader));
        sign_require(reader, digit >= 0);
        value = value * 16 + digit;
    }
    return sign_reader_ok(reader) ? value : 0;
}

void alpha_read_label(sign_reader *reader, const char *key) {
    sign_require(reader, sign_is_printable(sign_peek(reader, 0)));
    sign_report_bytes(reader, key, SIGN_FIELD_WORD, sign_take_bytes(reader, 1));
}

void alpha_skip_data(sign_reader *reader) {
    while (has_data(reader)) {
        sign_take(reader);
    }
    sign_report_note(reader, "data that is not understood");
}
