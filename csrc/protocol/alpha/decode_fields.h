/* Reads the fields that all Alpha commands share, as reader.h describes. Private to this folder. */
#ifndef SIGN_PROTOCOL_ALPHA_DECODE_FIELDS_H
#define SIGN_PROTOCOL_ALPHA_DECODE_FIELDS_H

#include "protocol/alpha/wire.h"

#pragma GCC visibility push(hidden)

/* The history has the type of each label's file. This byte, which is no label, is 1 once a memory
 * command has been read. */
enum { HAS_MEMORY_COMMAND = 0 };

/* Whether the command has more data. */
static inline bool has_data(sign_reader *reader) {
    return !is_framing(sign_peek(reader, 0)) && sign_reader_ok(reader);
}

/* Both give 0 after a fault. */
int alpha_take_hex(sign_reader *reader, int digits);
int alpha_take_printable(sign_reader *reader, const char *what);
/* Takes one printable character, reports it and returns it; 0 after a fault. */
int alpha_read_label(sign_reader *reader, const char *key);
/* Takes the rest of a command that is not understood. */
void alpha_skip_data(sign_reader *reader);

#pragma GCC visibility pop
#endif
