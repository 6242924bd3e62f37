/* Serial ports: through libserialport where it knows the port, and through termios alone where it
 * does not, as for pseudo-terminals. After a failure the caller closes the channel. */
#ifndef SIGN_TRANSPORT_SERIAL_H
#define SIGN_TRANSPORT_SERIAL_H

#include "transport/channel.h"

#pragma GCC visibility push(hidden)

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

/* Opens and locks the terminal at a path that holds no symlink. Fails at once, with "busy", if
 * another process has it. */
bool sign_serial_open(sign_channel *channel, const char *path, sign_failure *failure);

/* Sets the line up for raw bytes, with no flow control. */
bool sign_serial_configure(sign_channel *channel, const sign_line *line, sign_failure *failure);

#pragma GCC visibility pop
#endif
