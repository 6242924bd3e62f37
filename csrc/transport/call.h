/* One call of a step on a connection: its arguments, and then its input, its failure or what it
 * must wait for. The caller zeroes what it does not set. */
#ifndef SIGN_TRANSPORT_CALL_H
#define SIGN_TRANSPORT_CALL_H

#include "failure.h"
#include "protocol/buffer.h"
#include "transport/line.h"

typedef struct {
    double now, deadline;
    sign_bytes bytes;      /* what is to be written */
    const sign_line *line; /* for `prepare` */
    sign_buffer input;     /* what `read` got; room for 4 KiB */
    sign_failure failure;
    struct {
        bool wanted; /* the step is not over: it returned false, and `failure` is not set */
        double until;
        int fd; /* or -1 */
        bool for_writing;
    } wait;
} sign_call;

/* Asks for a wait, and returns false for the step to return. */
static inline bool sign_await(sign_call *call, double until, int fd, bool for_writing) {
    call->wait.wanted = true;
    call->wait.until = until;
    call->wait.fd = fd;
    call->wait.for_writing = for_writing;
    return false;
}

/* Polls, for a state that no descriptor signals. */
static inline bool sign_await_tick(sign_call *call, double tick, double deadline) {
    return sign_await(call, call->now + tick < deadline ? call->now + tick : deadline, -1, false);
}

#endif
