/* The bytes of the tricolor protocol, private to this folder.
 * Message:    ATTENTION ADDRESS aaa MESSAGE mm text-and-codes RUN
 * Parameters: ATTENTION ADDRESS aaa (ESC letter digits)... RUN */
#ifndef SIGN_PROTOCOL_TRICOLOR_WIRE_H
#define SIGN_PROTOCOL_TRICOLOR_WIRE_H

#include "protocol/tricolor/tricolor.h"

#pragma GCC visibility push(hidden)

enum { ATTENTION = 0x04, ADDRESS = 0x07, MESSAGE = 0x0A, RUN = 0x12, ESC = 0x1B };
enum { SET_FLASH_RATE = 'C', SET_TIME = 'E', SET_DATE = 'F', SET_SPEED = 'H', SET_EVENT = 'M' };
enum { RED = 0x17, GREEN = 0x05, YELLOW = 0x06 };
enum { FLASH = 0x0F, PAUSE = 0x10, FREEZE = 0x1A, DATE = 0x15, TIME = 0x16 };
enum { SINGLE = 0x18, DOUBLE = 0x14, END_CENTER = 0x02, END_LEFT = 0x03 };
enum { OPEN = 0x1E, WIPE = 0x1F, UP = 0x0B, DOWN = 0x0E, JUMP = 0x09, BLINK = 0x08 };
enum { DOUBLE_JUMP = 0x0C, DOUBLE_UP = 0x0D, DOUBLE_DOWN = 0x11, DOUBLE_OPEN = 0x13 };
enum { NO_BLOCK = 0x100 }; /* text outside a block scrolls */
enum { FIRST_GLYPH = 0x20, LAST_GLYPH = 0x7F, PAUSES_PER_SECOND = 2 };

extern const sign_name tricolor_colors[], tricolor_effects[], tricolor_alignments[];

/* Appends the text and codes of a message. The caller checks `out` for an overflow. */
bool tricolor_put_message(sign_message message, sign_buffer *out, sign_failure *failure);

#pragma GCC visibility pop
#endif
