#include "protocol/tricolor/wire.h"

static void put_opening(const tricolor_settings *settings, sign_buffer *out) {
    const uint8_t opening[] = {ATTENTION, ADDRESS, (uint8_t)('0' + settings->addr / 100)};
    sign_put_bytes(out, opening, sizeof opening);
    sign_put_pair(out, settings->addr);
}

bool tricolor_show(const tricolor_settings *settings, sign_message message, sign_buffer *out,
                   sign_failure *failure) {
    static const uint8_t blank[] = {JUMP, ' ', END_CENTER};
    put_opening(settings, out);
    sign_put(out, MESSAGE);
    sign_put_pair(out, 1);
    size_t start = out->size;
    if (!tricolor_put_message(message, out, failure)) {
        return false;
    }
    if (out->overflowed || out->size - start > settings->max_length) {
        return sign_fail(failure, SIGN_INVALID,
                         "the message is longer than %zu bytes; the max_length option sets this "
                         "limit, up to %d",
                         settings->max_length, TRICOLOR_LENGTH_LIMIT);
    }
    if (out->size == start) {
        /* A message with nothing in it might leave the old one lit. */
        sign_put_bytes(out, blank, sizeof blank);
    }
    sign_put(out, RUN);
    return true;
}

static void put_parameter(int letter, sign_buffer *out) {
    sign_put(out, ESC);
    sign_put(out, letter);
}

void tricolor_set_clock(const tricolor_settings *settings, const sign_datetime *datetime,
                        sign_buffer *out) {
    put_opening(settings, out);
    put_parameter(SET_TIME, out);
    sign_put_pair(out, datetime->hour);
    sign_put_pair(out, datetime->minute);
    sign_put_pair(out, datetime->second);
    put_parameter(SET_DATE, out);
    sign_put_pair(out, datetime->month);
    sign_put_pair(out, datetime->day);
    sign_put_pair(out, datetime->year);
    sign_put(out, RUN);
}

static void set_digit(const tricolor_settings *settings, int letter, int digit, sign_buffer *out) {
    put_opening(settings, out);
    put_parameter(letter, out);
    sign_put(out, '0' + digit);
    sign_put(out, RUN);
}

void tricolor_set_flash_rate(const tricolor_settings *settings, int hertz, sign_buffer *out) {
    set_digit(settings, SET_FLASH_RATE, hertz, out);
}

void tricolor_set_speed(const tricolor_settings *settings, int speed, sign_buffer *out) {
    set_digit(settings, SET_SPEED, speed, out);
}

void tricolor_set_event(const tricolor_settings *settings, int slot, const tricolor_event *event,
                        sign_buffer *out) {
    const int fields[] = {event->month, event->day,    event->year,
                          event->hour,  event->minute, event->message};
    put_opening(settings, out);
    put_parameter(SET_EVENT, out);
    sign_put_pair(out, slot);
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        sign_put(out, ' ');
        sign_put_pair(out, fields[i]);
    }
    sign_put(out, RUN);
}
