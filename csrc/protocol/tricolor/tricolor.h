/* The Double 3-Color Sign. Encoders append one packet to `out`, which must have room for
 * SIGN_PACKET_LIMIT bytes for a message, and TRICOLOR_PARAMETERS_LIMIT otherwise. Settings and
 * numbers must be within the ranges given here. */
#ifndef SIGN_PROTOCOL_TRICOLOR_H
#define SIGN_PROTOCOL_TRICOLOR_H

#include "protocol/calendar.h"
#include "protocol/item.h"
#include "protocol/reader.h"

#pragma GCC visibility push(hidden)

enum {
    TRICOLOR_ADDR_LIMIT = 999,
    TRICOLOR_LENGTH_LIMIT = 16000,
    TRICOLOR_PARAMETERS_LIMIT = 32,
    TRICOLOR_FLASH_RATE_LIMIT = 3, /* from 1 */
    TRICOLOR_SPEED_LIMIT = 3,      /* from 0 */
    TRICOLOR_SLOT_LIMIT = 31,      /* from 0 */
    TRICOLOR_MESSAGE_LIMIT = 32,   /* from 1 */
    TRICOLOR_FIRST_YEAR = 2000,
    TRICOLOR_LAST_YEAR = 2098, /* the next would read as TRICOLOR_ANY */
    TRICOLOR_ANY = 99,
};

typedef struct {
    int addr;
    size_t max_length; /* of a message, codes included */
} tricolor_settings;

typedef struct {
    int month, day, year; /* or TRICOLOR_ANY */
    int hour;             /* TRICOLOR_ANY empties the slot */
    int minute;
    int message;
} tricolor_event;

extern const sign_vocabulary tricolor_vocabulary[];

/* An empty message blanks the display. */
bool tricolor_show(const tricolor_settings *settings, sign_message message, sign_buffer *out,
                   sign_failure *failure);
void tricolor_set_clock(const tricolor_settings *settings, const sign_datetime *datetime,
                        sign_buffer *out);
void tricolor_set_flash_rate(const tricolor_settings *settings, int hertz, sign_buffer *out);
void tricolor_set_speed(const tricolor_settings *settings, int speed, sign_buffer *out);
void tricolor_set_event(const tricolor_settings *settings, int slot, const tricolor_event *event,
                        sign_buffer *out);

void tricolor_decode(sign_reader *reader, const void *settings);

#pragma GCC visibility pop
#endif
