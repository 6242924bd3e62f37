/* Connects to a host by name: the look-up, and each of its addresses in turn. */
#ifndef SIGN_TRANSPORT_DIAL_H
#define SIGN_TRANSPORT_DIAL_H

#include "transport/connection_state.h"

#pragma GCC visibility push(hidden)

/* Opens the channel, or leaves it closed on a failure. The address that last worked comes first. */
sign_connection_step sign_dial;

#pragma GCC visibility pop
#endif
