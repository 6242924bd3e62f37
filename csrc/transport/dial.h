/* Connects to a host by name: the look-up, and each of its addresses in turn. */
#ifndef SIGN_TRANSPORT_DIAL_H
#define SIGN_TRANSPORT_DIAL_H

#include "transport/connection.h"

#pragma GCC visibility push(hidden)

sign_connection_step sign_dial;

#pragma GCC visibility pop
#endif
