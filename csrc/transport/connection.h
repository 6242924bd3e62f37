/* A sign's port of any kind, which carries out a link's steps and can be opened again and again.
 * No step blocks or reads a clock. One that cannot finish says what to wait for, and is then called
 * again with the same arguments and a later time. */
#ifndef SIGN_TRANSPORT_CONNECTION_H
#define SIGN_TRANSPORT_CONNECTION_H

#include "transport/connection_state.h"

#pragma GCC visibility push(hidden)

/* The steps that link/link.h describes. Each returns true once it is done. */
sign_connection_step sign_connection_open, sign_connection_prepare, sign_connection_write,
    sign_connection_drain, sign_connection_check, sign_connection_read;

/* Between commands: looks, with no wait, whether the other end has gone. If so it fails, and the
 * caller must close the port. What has come in is dropped. */
sign_connection_step sign_connection_inspect;

/* The one step that may block: until the deadline. */
sign_connection_step sign_connection_close;

#pragma GCC visibility pop
#endif
