/* Reads the items of a text or a string. Private to this folder. */
#ifndef SIGN_PROTOCOL_ALPHA_DECODE_ITEMS_H
#define SIGN_PROTOCOL_ALPHA_DECODE_ITEMS_H

#include "protocol/reader.h"

#pragma GCC visibility push(hidden)

/* Reads to the end of the command. A sign takes any bytes there, so odd ones are "unknown". */
void alpha_read_items(sign_reader *reader);

#pragma GCC visibility pop
#endif
