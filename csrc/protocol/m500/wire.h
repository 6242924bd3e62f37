/* The bytes of the M500 protocol, private to this folder.
 * Packet: 00 FF FF erase sections... 00 */
#ifndef SIGN_PROTOCOL_M500_WIRE_H
#define SIGN_PROTOCOL_M500_WIRE_H

#include "protocol/m500/m500.h"

#pragma GCC visibility push(hidden)

enum { PACKET_EDGE = 0x00, END = 0xFF, CODE = 0xEF, PLAYLIST_MARK = '*' };

enum {
    SECTION_FILE = 0x01,
    SECTION_SCHEDULE = 0x02,
    SECTION_ALARM = 0x04,
    SECTION_CHIME = 0x05,
    SECTION_ON_TIME = 0x06,
    SECTION_OFF_TIME = 0x07,
    SECTION_CLOCK = 0x08,
    SECTION_IMAGE = 0x09,
    SECTION_SELF_TEST = 0x0A,
    SECTION_ADDRESSES = 0x0B,
    SECTION_UNDOCUMENTED = 0x10,
};

enum { EFFECT_CYCLIC = 0x01, EFFECT_IMMEDIATE = 0x02, EFFECT_FLASH = 0x16 };
enum { FIRST_GLYPH = 0x20, LAST_GLYPH = 0xED };

/* These follow CODE. */
enum { CODE_TIME = 0x80, CODE_DATE = 0x81, CODE_TEMPERATURE = 0x82, CODE_TIGHT = 0xAF };
enum { FIRST_SPEED = 0xC0, SPEEDS = 8, FIRST_PAUSE = 0xC8, PAUSES = 8 };
enum { FIRST_IMAGE = 0xD0, FIRST_SOUND = 0xE0, SOUNDS = 10 };
enum { FIRST_GRAPHIC = 0xD8, FIRST_GRAPHIC_ALIAS = 0x98, GRAPHICS = 8 };

extern const int m500_pause_seconds[PAUSES];

/* Reads a file's frames, through the END that closes the file. */
void m500_read_frames(sign_reader *reader, const sign_charset *charset);

/* The colour letter of a pixel, or '?' for a mix of planes that no document names. */
char m500_pixel_letter(const uint8_t *planes, size_t row, size_t column);

#pragma GCC visibility pop
#endif
