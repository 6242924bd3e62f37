/* Clocks, and the one place that waits for descriptors. Times are in seconds. */
#ifndef SIGN_TRANSPORT_CLOCK_H
#define SIGN_TRANSPORT_CLOCK_H

#include <poll.h>
#include <stddef.h>

#pragma GCC visibility push(hidden)

/* Never goes back, whatever happens to the time of day. */
double sign_monotonic_time(void);

/* Since 1970, with the fraction. */
double sign_wall_time(void);

/* Waits until a descriptor is ready, the time is up, or a signal comes: the caller looks at
 * `revents` and at the clock, and calls again. */
void sign_poll(struct pollfd *watched, size_t count, double seconds);

#pragma GCC visibility pop
#endif
