/* The bytes of the Alpha protocol, private to this folder.
 * Packet: NUL×5 SOH type address { STX command data [ETX [checksum]] }... EOT */
#ifndef SIGN_PROTOCOL_ALPHA_WIRE_H
#define SIGN_PROTOCOL_ALPHA_WIRE_H

#include "protocol/alpha/alpha.h"

#pragma GCC visibility push(hidden)

enum { NUL, SOH, STX, ETX, EOT };
enum { REQUEST_NULS = 5, ANSWER_NULS = 20, ANSWER_TYPE = '0', ERASING_TYPE = 'z' };

/* The letter after each is its read. */
enum { WRITE_TEXT = 'A', WRITE_SPECIAL = 'E', WRITE_STRING = 'G', WRITE_IMAGE = 'I' };
enum { READ_SPECIAL = WRITE_SPECIAL + 1 };

enum {
    SPECIAL_TIME = ' ',
    SPECIAL_SPEAKER = '!',
    SPECIAL_INFO = '"',
    SPECIAL_MEMORY = '$',
    SPECIAL_WEEKDAY = '&',
    SPECIAL_HOURS = '\'',
    SPECIAL_TONE = '(',
    SPECIAL_RUN_TIMES = ')',
    SPECIAL_ERRORS = '*',
    SPECIAL_RESET = ',',
    SPECIAL_SEQUENCE = '.',
    SPECIAL_RUN_DAYS = '2',
    SPECIAL_CLEAR_ERRORS = '4',
    SPECIAL_ADDRESS = '7',
    SPECIAL_DATE = ';',
};

enum { TONE_LONG = '0', TONE_BEEPS = '1', TONE_CUSTOM = '2' };
enum { STEPS_IN_DAY = 144, ALL_DAY = 0xFD, NEVER = 0xFE, ALWAYS = 0xFF, DAILY = '0' };
enum { ERRORS_MARK = 0x40 };

/* In a text. */
enum {
    CODE_DOUBLE_HEIGHT = 0x05,
    CODE_DESCENDERS = 0x06,
    CODE_FLASH = 0x07,
    CODE_EXTENDED = 0x08,
    CODE_NO_HOLD = 0x09,
    CODE_DATE = 0x0B,
    CODE_NEW_PAGE = 0x0C,
    CODE_NEW_LINE = 0x0D,
    CODE_STRING = 0x10,
    CODE_WIDE_OFF = 0x11,
    CODE_WIDE_ON = 0x12,
    CODE_TIME = 0x13,
    CODE_IMAGE = 0x14,
    CODE_SLOWEST = 0x15,
    CODE_USUAL_SPEED = 0x18,
    CODE_FASTEST = 0x19,
    CODE_FONT = 0x1A,
    CODE_MODE = 0x1B,
    CODE_COLOR = 0x1C,
    CODE_ATTRIBUTE = 0x1D,
    CODE_FIXED_WIDTH = 0x1E,
};

/* These follow CODE_EXTENDED, as does a character from 80 on, less EXTENDED_SHIFT. */
enum { CELSIUS = 0x1C, FAHRENHEIT = 0x1D, FIRST_COUNTER = 0x7A, COUNTERS = 5 };
enum { HALF_SPACE = '~', FIRST_EXTENDED = 0x80, LAST_GLYPH = 0xD9, EXTENDED_SHIFT = 0x60 };

enum { MIDDLE = ' ', TOP = '"', BOTTOM = '&' };
enum { ROTATE = 'a', HOLD = 'b', FLASH = 'c', AUTO = 'o', COMPRESSED = 't' };
/* A mode with the bit SPECIAL is sent as SPECIAL_MODE, and then the rest of it. */
enum { SPECIAL_MODE = 'n', SPECIAL = 0x100 };
enum { RED = '1', USUAL_FONT = '3', SPEED_LIMIT = 8 };

/* What a model may lack. */
enum {
    FLASHING_LETTERS = 1,
    COMPRESSION = 2,
    THERMOMETER = 4,
    BETABRITE_EXTRAS = 8,
    ALPHA_3 = 16,
};

extern const sign_name alpha_colors[], alpha_fonts[], alpha_cartoons[], alpha_positions[];
/* The dots of an image, from '0' on, as sign.image's letters. */
#define DOT_LETTERS ".RGYrgoOY"

/* Whether the model has what the item asks for; `code` is the value of the item's name. */
bool alpha_model_has(const alpha_model *model, sign_item_kind kind, int code);

/* Bytes that never stand inside a command. */
static inline bool is_framing(int byte) {
    return byte >= SOH && byte <= EOT;
}

static inline int checksum(const uint8_t *from, const uint8_t *to) {
    unsigned sum = 0;
    while (from < to) {
        sum += *from++;
    }
    return (int)(sum & 0xFFFF);
}

/* -1 for any other character. */
static inline int hex_value(int character) {
    if (character >= 'A' && character <= 'F') {
        return character - 'A' + 10;
    }
    if (character >= 'a' && character <= 'f') {
        return character - 'a' + 10;
    }
    return sign_is_digit(character) ? character - '0' : -1;
}

#pragma GCC visibility pop
#endif
