#include "transport/posix.h"

#include "transport/dial.h"

#include "transport/clock.h"
#include "transport/network.h"

#include <math.h>

static const double ADDRESS_LIFETIME = 10; /* DHCP may give the name another at any time */
static const double LEAST_LIFE_LEFT = 0.5; /* so that it does not expire as the port opens */
static const double LONGEST_LOOK_UP = 120; /* after a fork, no thread is left to answer */

/* UDP cannot tell which address is alive, and these signs are IPv4 devices. */
static size_t first_ipv4(const sign_addresses *addresses) {
    for (size_t i = 0; i < addresses->count; i++) {
        if (strchr(addresses->numeric[i], ':') == NULL) {
            return i;
        }
    }
    return 0;
}

static bool start_look_up(sign_connection *to, sign_call *call) {
    sign_channel_close(&to->look_up);
    to->expires_at = INFINITY; /* a number, which is found at once, stays */
    to->give_up_at = call->now + LONGEST_LOOK_UP;
    return sign_look_up(&to->look_up, to->name, &to->addresses, &call->failure);
}

/* A look-up may outlast many commands, and a result that was never collected expires too. */
static bool continue_look_up(sign_connection *to, bool is_old, sign_call *call) {
    bool ok = sign_look_up(&to->look_up, to->name, &to->addresses, &call->failure);
    bool is_over = to->look_up.fd < 0;
    if (is_over ? is_old : call->now >= to->give_up_at) {
        return start_look_up(to, call);
    }
    if (to->expires_at > call->now + ADDRESS_LIFETIME) {
        to->expires_at = call->now + ADDRESS_LIFETIME;
    }
    return ok;
}

static bool find_addresses(sign_connection *to, sign_call *call) {
    bool is_old = call->now + LEAST_LIFE_LEFT >= to->expires_at;
    if (to->addresses.count > 0 && !is_old) {
        return true;
    }
    bool ok = to->look_up.fd < 0 ? start_look_up(to, call) : continue_look_up(to, is_old, call);
    if (!ok) {
        return false;
    }
    if (to->addresses.count > 0) {
        if (to->scheme == SIGN_UDP) {
            to->preferred = first_ipv4(&to->addresses);
        }
        return true;
    }
    to->expires_at = call->deadline + ADDRESS_LIFETIME;
    if (call->now < call->deadline) {
        return sign_await(call, call->deadline, to->look_up.fd, false);
    }
    return sign_fail(&call->failure, SIGN_TIMEOUT,
                     "cannot look up the host: no answer in time from the name server");
}

/* Each address gets an equal part of the time that is left. */
static bool try_address(sign_connection *to, const char *address, sign_call *call) {
    sign_failure cause;
    sign_endpoint endpoint = {to->scheme == SIGN_UDP ? SIGN_DATAGRAM : SIGN_STREAM, address,
                              to->port};
    bool is_started = to->channel.fd >= 0;
    if (!is_started) {
        size_t left = to->addresses.count - to->tried;
        to->give_up_at = call->now + (call->deadline - call->now) / (double)left;
        is_started = sign_connect(&to->channel, endpoint, &cause);
    }
    struct pollfd watched = {.fd = to->channel.fd, .events = POLLOUT};
    if (is_started && poll(&watched, 1, 0) <= 0) {
        if (call->now < to->give_up_at) {
            return sign_await(call, to->give_up_at, to->channel.fd, true);
        }
        return sign_fail(&call->failure, SIGN_TIMEOUT,
                         "cannot connect: no answer in time; is the host on, and its "
                         "address right?");
    }
    if (!is_started || !sign_channel_check(&to->channel, &cause)) {
        return sign_fail(&call->failure, SIGN_IO, "cannot connect: %s", cause.message);
    }
    return true;
}

bool sign_dial(sign_connection *to, sign_call *call) {
    if (to->channel.fd < 0) {
        to->tried = 0;
        if (!find_addresses(to, call)) {
            return false;
        }
    }
    for (; to->tried < to->addresses.count; to->tried++) {
        size_t index = (to->preferred + to->tried) % to->addresses.count;
        if (try_address(to, to->addresses.numeric[index], call)) {
            to->preferred = index;
            return true;
        }
        if (call->wait.wanted) {
            return false;
        }
        sign_channel_close(&to->channel);
    }
    to->addresses.count = 0;
    return false;
}
