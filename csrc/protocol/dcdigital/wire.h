/* The bytes of the DC-Digital protocol, private to this folder.
 * Packet: 'T' function mode four-digits group channel */
#ifndef SIGN_PROTOCOL_DCDIGITAL_WIRE_H
#define SIGN_PROTOCOL_DCDIGITAL_WIRE_H

#include "protocol/dcdigital/dcdigital.h"

enum { START = 'T', CLOCK = 'C', NUMBER = 'S', BLANK = ':', DIGITS = 4, HALF = 2 };
enum { CLOCK_PM = '0', CLOCK_AM = '1', CLOCK_24 = '2' };
enum { TIMER_HOLD = '0', TIMER_START = '1', TIMER_PAUSE = '2', TIMER_RESUME = '3' };
enum { NUMBER_PLAIN = '0', NUMBER_COLON = '1', NUMBER_POINT = '2' };

/* The most that the minutes, and the seconds, of a timer can be. */
static inline int timer_field_limit(int timer) {
    return timer == DCDIGITAL_UP ? 59 : 99;
}

#endif
