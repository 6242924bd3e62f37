/* Reads the fields that all Alpha commands share, as reader.h describes. Private to this folder. */
#ifndef SIGN_PROTOCOL_ALPHA_DECODE_FIELDS_H
#define SIGN_PROTOCOL_ALPHA_DECODE_FIELDS_H

#include "protocol/alpha/wire.h"

#pragma GCC visibility push(hidden)

/* Whether the command has more data. */
static inline bool has_data(sign_reader *reader) {
    return !is_framing(sign_peek(reader, 0)) && sign_reader_ok(reader);
}

/* 0 after a fault. */
int alpha_take_hex(sign_reader *reader, int digits);
/* Takes one printable character, and reports it. */
void alpha_read_label(sign_reader *reader, const char *key);
/* Takes the rest of a command that is not understood. */
void alpha_skip_data(sign_reader *reader);

#pragma GCC visibility pop
#endif
