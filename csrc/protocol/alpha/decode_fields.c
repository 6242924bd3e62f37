#include "protocol/alpha/decode_fields.h"

int alpha_take_hex(sign_reader *reader, int digits) {
    int value = 0;
    for (int i = 0; i < digits; i++) {
        int byte = sign_take(reader);
        int digit = hex_value(byte);
        sign_require(reader, digit >= 0, "expected a hex digit, not %02X", byte);
        if (byte >= 'a') {
            sign_remark(reader, "in small letters, which some signs refuse");
        }
        value = value * 16 + digit;
    }
    return sign_reader_ok(reader) ? value : 0;
}

int alpha_take_printable(sign_reader *reader, const char *what) {
    int byte = sign_take(reader);
    sign_require(reader, sign_is_printable(byte), "expected a character for the %s, not %02X", what,
                 byte);
    return sign_reader_ok(reader) ? byte : 0;
}

int alpha_read_label(sign_reader *reader, const char *key) {
    uint8_t label = (uint8_t)alpha_take_printable(reader, key);
    sign_report_bytes(reader, key, SIGN_FIELD_WORD, (sign_bytes){&label, 1});
    return label;
}

void alpha_skip_data(sign_reader *reader) {
    while (has_data(reader)) {
        sign_take(reader);
    }
    sign_report_note(reader, "data that is not understood");
}
