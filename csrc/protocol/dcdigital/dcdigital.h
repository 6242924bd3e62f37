/* DC-Digital clocks, timers and number displays. Encoders append one packet of
 * DCDIGITAL_PACKET_SIZE bytes to `out`. */
#ifndef SIGN_PROTOCOL_DCDIGITAL_H
#define SIGN_PROTOCOL_DCDIGITAL_H

#include "failure.h"
#include "protocol/calendar.h"
#include "protocol/reader.h"

#pragma GCC visibility push(hidden)

enum { DCDIGITAL_PACKET_SIZE = 9 };

typedef struct {
    int group, channel; /* ones that dcdigital_is_selector accepts */
    bool twelve_hour;
} dcdigital_settings;

typedef enum { DCDIGITAL_UP = 'U', DCDIGITAL_DOWN = 'D' } dcdigital_timer;

extern const sign_name dcdigital_timers[];

/* A capital letter, or the star that stands for all. */
bool dcdigital_is_selector(int character);

/* Shows ASCII text, aligned right: up to four digits, with a colon or a point in the middle. */
bool dcdigital_show(const void *settings, sign_bytes text, sign_buffer *out, sign_failure *failure);
/* Only the hour and the minute are sent. */
void dcdigital_set_clock(const dcdigital_settings *settings, const sign_datetime *datetime,
                         sign_buffer *out);
/* Sets `total` seconds, from 0. `seconds` of them stand after the colon; -1 leaves that open. */
bool dcdigital_set_timer(const dcdigital_settings *settings, dcdigital_timer timer, int total,
                         int seconds, bool hold, sign_buffer *out, sign_failure *failure);
void dcdigital_run_timer(const dcdigital_settings *settings, dcdigital_timer timer, bool running,
                         sign_buffer *out);

void dcdigital_decode(sign_reader *reader, const void *settings);

#pragma GCC visibility pop
#endif
