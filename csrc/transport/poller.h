/* A channel that becomes readable when any of many descriptors is ready, at a cost that does not
 * depend on their number. */
#ifndef SIGN_TRANSPORT_POLLER_H
#define SIGN_TRANSPORT_POLLER_H

#include "transport/channel.h"

#pragma GCC visibility push(hidden)

enum { SIGN_READY_LIMIT = 256 };

/* False on systems that have no such thing. */
bool sign_open_poller(sign_channel *poller);

/* A hang-up or an error counts as each of these. */
typedef enum { SIGN_READABLE, SIGN_WRITABLE, SIGN_HUNG_UP } sign_readiness;

/* Has the descriptor reported once. False if it cannot be watched, as a plain file cannot. */
bool sign_poller_watch(const sign_channel *poller, int fd, sign_readiness awaited);

/* Lists the descriptors that are ready, with no wait, and returns how many. */
size_t sign_poller_collect(const sign_channel *poller, int ready[SIGN_READY_LIMIT]);

#pragma GCC visibility pop
#endif
