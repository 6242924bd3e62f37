/* The settings of a serial line, be it local or behind a device server. */
#ifndef SIGN_TRANSPORT_LINE_H
#define SIGN_TRANSPORT_LINE_H

#include <stdbool.h>

typedef struct {
    int baud;
    int data_bits; /* 5-8 */
    char parity;   /* 'N', 'E' or 'O' */
    int stop_bits; /* 1 or 2 */
    bool rs485;    /* have the kernel switch the line driver; false leaves that as it is */
} sign_line;

static inline bool sign_is_same_line(const sign_line *one, const sign_line *other) {
    return one->baud == other->baud && one->data_bits == other->data_bits &&
           one->parity == other->parity && one->stop_bits == other->stop_bits &&
           one->rs485 == other->rs485;
}

#endif
