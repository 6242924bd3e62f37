/* Makes a pseudo-terminal, for a virtual sign to listen on. */
#ifndef SIGN_TRANSPORT_PTY_H
#define SIGN_TRANSPORT_PTY_H

#include "transport/channel.h"

#pragma GCC visibility push(hidden)

typedef struct {
    sign_channel *sign_end;
    sign_channel *port_end; /* unlocked; while it is open, programs may come and go */
    char path[64];          /* of the port's end */
} sign_pty;

/* After a failure the caller closes both channels. */
bool sign_open_pty(sign_pty *pty, sign_failure *failure);

#pragma GCC visibility pop
#endif
