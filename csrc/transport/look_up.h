/* From a host's name to its addresses, as every other program on the machine finds them. */
#ifndef SIGN_TRANSPORT_LOOK_UP_H
#define SIGN_TRANSPORT_LOOK_UP_H

#include "transport/channel.h"

#pragma GCC visibility push(hidden)

enum { SIGN_ADDRESS_LIMIT = 8, SIGN_ADDRESS_SIZE = 64 };

typedef struct {
    char numeric[SIGN_ADDRESS_LIMIT][SIGN_ADDRESS_SIZE];
    size_t count;
} sign_addresses;

/* Never blocks. The first call takes a closed channel. While it leaves `found` empty, call it again
 * once the channel is readable, or close that to give up. After a result it is closed. */
bool sign_look_up(sign_channel *pending, const char *host, sign_addresses *found,
                  sign_failure *failure);

/* Keeps this library in memory until the process ends, whoever unloads it. */
void sign_stay_loaded(void);

#pragma GCC visibility pop
#endif
