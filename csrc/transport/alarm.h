/* A channel that becomes readable when it is rung, when the wall clock is set, or when the machine
 * wakes from sleep. Reading it, whatever the result, makes it quiet again. */
#ifndef SIGN_TRANSPORT_ALARM_H
#define SIGN_TRANSPORT_ALARM_H

#include "transport/channel.h"

#pragma GCC visibility push(hidden)

/* False on systems that have no such thing; the caller then closes the channel. */
bool sign_open_alarm(sign_channel *channel);

void sign_signal_alarm(const sign_channel *channel);

#pragma GCC visibility pop
#endif
