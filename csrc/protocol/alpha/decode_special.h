/* Reads the special functions: the sign's settings and status. Private to this folder. */
#ifndef SIGN_PROTOCOL_ALPHA_DECODE_SPECIAL_H
#define SIGN_PROTOCOL_ALPHA_DECODE_SPECIAL_H

#include "protocol/reader.h"

#pragma GCC visibility push(hidden)

/* Takes the letter of a special function, and reads to the end of the command. */
void alpha_read_special(sign_reader *reader);
/* Takes only the letter, and reports its name. */
void alpha_read_special_name(sign_reader *reader, const char *key);

#pragma GCC visibility pop
#endif
