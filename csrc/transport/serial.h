/* Serial ports: through libserialport where it knows the port, and through termios alone where it
 * does not, as for pseudo-terminals. After a failure the caller closes the channel. */
#ifndef SIGN_TRANSPORT_SERIAL_H
#define SIGN_TRANSPORT_SERIAL_H

#include "transport/channel.h"
#include "transport/line.h"

#pragma GCC visibility push(hidden)

/* Opens and locks the terminal at a path that holds no symlink. Fails at once, with "busy", if
 * another process has it. */
bool sign_serial_open(sign_channel *channel, const char *path, sign_failure *failure);

/* Sets the line up for raw bytes, with no flow control. */
bool sign_serial_configure(sign_channel *channel, const sign_line *line, sign_failure *failure);

#pragma GCC visibility pop
#endif
