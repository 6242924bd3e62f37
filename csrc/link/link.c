#include "link/link.h"

#include <math.h>
#include <stdio.h>

enum { STALE_READ_LIMIT = 64 }; /* a noisy line may never be empty */

static const double LONGEST_HOLD = 2; /* a process that exits waits this long at most */
static const double LOCK_TICK = 0.005, SERVER_TICK = 0.1;

/* In the order of a command that goes well. Each is a function below, which ends by asking for a
 * step and naming the stage that takes its result, or by going straight on to another. */
typedef enum {
    IDLE,
    ATTEMPT,
    CONNECT,
    REOPEN,
    OPEN,
    OPENED,
    PREPARED,
    DISCARD,
    DISCARDED,
    WRITE,
    WRITTEN,
    DRAIN,
    DRAINED,
    RECEIVED,
    CHECKED,
    RESTED,
    RETRY,
} stage;

typedef struct {
    sign_link *link;
    sign_exchange *exchange;
    const sign_command *command;
    const sign_rules *rules;
    double now;
    sign_event event;
} call;

static double maximum(double one, double other) {
    return one > other ? one : other;
}

static void request_step(const call *c, sign_step_kind kind, double until, stage then) {
    c->exchange->asked = kind;
    c->exchange->until = until;
    c->exchange->stage = (int)then;
}

static void wait_until(const call *c, double until, stage then) {
    request_step(c, SIGN_WAIT, until, then);
}

static void go_to(const call *c, stage then) {
    wait_until(c, c->now, then);
}

static void close_port(const call *c, stage then) {
    if (c->link->is_open) {
        request_step(c, SIGN_CLOSE, c->now, then);
    } else {
        go_to(c, then);
    }
}

static bool is_code(const call *c, const char *code) {
    return c->event.code != NULL && strcmp(c->event.code, code) == 0;
}

/* Pacing. */

static double own_rest(const call *c) {
    return c->link->medium.is_virtual ? 0 : c->exchange->packet.rest;
}

/* A packet that seems to have failed may have got through, so its rest applies too. */
static void start_gap(const call *c, double idle_since, double gap) {
    sign_link *link = c->link;
    bool is_risky = c->exchange->may_stray && !link->medium.is_virtual;
    link->pace.idle_since = idle_since;
    link->pace.quiet = maximum(maximum(gap, own_rest(c)), is_risky ? SIGN_QUIET_TIME : 0);
    double left = idle_since + link->pace.quiet - c->now;
    if (link->medium.is_exclusive) {
        link->held_until = c->now + (left < LONGEST_HOLD ? left : LONGEST_HOLD);
    }
}

static void await_gap(const call *c, stage then) {
    const sign_pace *pace = &c->link->pace;
    c->exchange->stale_reads = 0;
    c->exchange->has_rested = false;
    wait_until(c, pace->idle_since + maximum(pace->quiet, c->rules->gap_after_ack), then);
}

static void mark_closed(sign_link *link, double now) {
    if (link->is_open) {
        link->pace.reopen_at = now + link->medium.reopen_pause;
    }
    link->is_open = false;
    link->needs_reconnect = false;
    link->held_until = -INFINITY;
}

/* Failures. */

static void set_failure(const call *c, sign_cause cause, const char *code, bool is_final) {
    c->exchange->cause = cause;
    c->exchange->code = code;
    c->exchange->is_final = is_final;
}

/* Nothing of ours has reached the wire, so this costs no attempt. */
static void await_busy_port(const call *c) {
    double tick = c->link->is_open ? SERVER_TICK : LOCK_TICK;
    double left = c->exchange->wait_until - c->now;
    set_failure(c, SIGN_CAUSE_BUSY, SIGN_BUSY, true);
    c->exchange->offset = 0;
    c->exchange->started_at = c->now + (left < tick ? left : tick);
    close_port(c, left > 0 ? REOPEN : RETRY);
}

/* The port is closed, so that no tail of the packet follows. */
static void fail_attempt(const call *c, bool is_final) {
    if (is_code(c, SIGN_BUSY) && (!c->link->is_open || c->link->medium.is_exclusive)) {
        await_busy_port(c);
    } else {
        set_failure(c, SIGN_CAUSE_PORT, c->event.code, is_final);
        close_port(c, RETRY);
    }
}

static void fail_in_packet(const call *c) {
    c->exchange->may_stray |= c->exchange->packet.expected != SIGN_EXPECT_NOTHING;
    start_gap(c, maximum(c->now, c->exchange->wire_end), c->rules->gap);
    fail_attempt(c, false);
}

/* A server that dropped this connection may take the next; a port refuses its settings again. */
static void fail_before_packet(const call *c) {
    if (c->exchange->on_kept_connection) {
        close_port(c, REOPEN);
    } else {
        fail_attempt(c, !c->link->medium.is_remote);
    }
}

static void retry(const call *c) {
    bool continues =
        sign_link_has_attempts_left(c->link, c->rules) && !sign_link_is_failed_by_sign(c->link);
    go_to(c, continues ? ATTEMPT : IDLE);
}

/* Getting a connection with nothing left to read on it. */

static void find_packet(const call *c) {
    const sign_command *command = c->command;
    sign_exchange *exchange = c->exchange;
    exchange->packet = (sign_packet){.size = command->bytes.size - exchange->offset};
    if (command->dialogue != NULL) {
        exchange->packet =
            command->dialogue->packet_at(command->settings, command->bytes, exchange->offset);
    }
}

static void attempt(const call *c) {
    c->exchange->attempts++;
    c->exchange->offset = 0;
    await_gap(c, CONNECT);
}

static void prepare(const call *c) {
    request_step(c, SIGN_PREPARE, c->now + c->rules->timeout, PREPARED);
}

static void connect(const call *c) {
    c->exchange->on_kept_connection = true;
    c->exchange->started_at = c->now;
    if (c->link->is_open && !c->link->needs_reconnect) {
        prepare(c);
    } else {
        close_port(c, REOPEN);
    }
}

static void reopen(const call *c) {
    c->exchange->on_kept_connection = false;
    await_gap(c, OPEN);
    c->exchange->until =
        maximum(c->exchange->until, maximum(c->link->pace.reopen_at, c->exchange->started_at));
}

static void open_port(const call *c) {
    c->exchange->started_at = c->now;
    request_step(c, SIGN_OPEN, c->now + c->rules->timeout, OPENED);
}

static void opened(const call *c) {
    if (c->event.code != NULL) {
        fail_attempt(c, !is_code(c, SIGN_TIMEOUT));
        return;
    }
    c->link->is_open = true;
    if (c->link->medium.opens_untimed) {
        c->exchange->started_at = c->now;
    }
    prepare(c);
}

static void prepared(const call *c) {
    if (c->event.code != NULL) {
        fail_before_packet(c);
    } else { /* it had a timeout of its own */
        c->exchange->started_at += c->now - (c->exchange->until - c->rules->timeout);
        go_to(c, DISCARD);
    }
}

static void compose(const call *c) {
    if (c->exchange->offset == 0) {
        request_step(c, SIGN_COMPOSE, c->now, WRITE);
    } else {
        go_to(c, WRITE);
    }
}

/* Reading also shows whether the other end has gone. */
static void discard(const call *c) {
    if (c->link->medium.is_write_only) {
        compose(c);
    } else {
        request_step(c, SIGN_READ, c->now, DISCARDED);
    }
}

static void discarded(const call *c) {
    sign_exchange *exchange = c->exchange;
    find_packet(c);
    bool awaits_reply = exchange->packet.expected == SIGN_EXPECT_REPLY;
    if (c->event.code != NULL) {
        fail_before_packet(c);
    } else if (c->event.bytes.size > 0 && ++exchange->stale_reads < STALE_READ_LIMIT) {
        go_to(c, DISCARD);
    } else if (exchange->stale_reads > 0 && awaits_reply && !exchange->has_rested) {
        /* That may have been a late answer just now, and a gap runs from the last byte. */
        exchange->has_rested = true;
        exchange->stale_reads = 0;
        wait_until(c, c->now + c->rules->gap_after_ack, DISCARD);
    } else {
        compose(c);
    }
}

/* One packet. */

static sign_bytes packet_bytes(const call *c) {
    return (sign_bytes){c->command->bytes.data + c->exchange->offset, c->exchange->packet.size};
}

/* A long pause after stale input must not use up the whole timeout. */
static double time_left(const call *c) {
    double left = c->rules->timeout - maximum(0, c->now - c->exchange->started_at);
    return maximum(left, c->exchange->has_rested ? c->rules->timeout / 2 : 0);
}

static void write_packet(const call *c) {
    sign_exchange *exchange = c->exchange;
    find_packet(c);
    if (exchange->packet.expected == SIGN_EXPECT_REPLY && c->link->medium.is_write_only) {
        exchange->reason = "the port has no read function for the sign's answer";
        set_failure(c, SIGN_CAUSE_OTHER, SIGN_UNSUPPORTED, true);
        go_to(c, RETRY);
        return;
    }
    exchange->wire_end = c->now + (double)exchange->packet.size * c->rules->byte_time;
    exchange->deadline = exchange->wire_end + time_left(c);
    exchange->on_kept_connection = false;
    exchange->may_stray |= exchange->packet.expected == SIGN_EXPECT_STRAY;
    start_gap(c, exchange->wire_end, c->rules->gap);
    request_step(c, SIGN_WRITE, exchange->deadline, WRITTEN);
}

static void written(const call *c) {
    sign_exchange *exchange = c->exchange;
    if (c->event.code != NULL) {
        fail_in_packet(c);
    } else if (exchange->packet.expected == SIGN_EXPECT_REPLY) {
        exchange->input_size = 0;
        exchange->data_size = 0;
        request_step(c, SIGN_READ, exchange->deadline, RECEIVED);
    } else {
        /* Adapters report an empty queue while bytes still sit in their own buffer. */
        wait_until(c, c->link->medium.drives_wire ? exchange->wire_end : c->now, DRAIN);
    }
}

static void drain(const call *c) {
    request_step(c, SIGN_DRAIN, c->exchange->deadline, DRAINED);
}

static void end_packet(const call *c, double idle_since, double gap) {
    start_gap(c, idle_since, gap);
    wait_until(c, own_rest(c) > 0 ? idle_since + own_rest(c) : c->now, RESTED);
}

static void drained(const call *c) {
    /* Behind a device server the packet is still on the wire, which matters only to a rest. */
    bool rests = c->link->pace.quiet > 0;
    if (c->event.code != NULL) {
        fail_in_packet(c);
    } else {
        end_packet(c, rests ? maximum(c->now, c->exchange->wire_end) : c->now, c->rules->gap);
    }
}

static void rested(const call *c) {
    sign_exchange *exchange = c->exchange;
    exchange->offset += exchange->packet.size;
    exchange->started_at = INFINITY; /* the next packet has the whole timeout */
    if (exchange->offset >= c->command->bytes.size) {
        exchange->code = NULL;
        exchange->offset = 0;
        go_to(c, IDLE);
    } else if (exchange->packet.continues) {
        go_to(c, WRITE);
    } else {
        await_gap(c, DISCARD);
    }
}

/* The answer. */

static sign_reply find_reply(const call *c, bool final) {
    sign_exchange *exchange = c->exchange;
    sign_bytes fresh = c->event.bytes;
    sign_reply reply;
    do {
        sign_buffer input = {exchange->input, exchange->input_size, SIGN_ANSWER_LIMIT, false};
        size_t space = input.capacity - input.size;
        size_t taken = fresh.size < space ? fresh.size : space;
        sign_put_bytes(&input, fresh.data, taken);
        if (taken > 0) {
            fresh = (sign_bytes){fresh.data + taken, fresh.size - taken};
        }
        reply = c->command->dialogue->find_reply(packet_bytes(c), sign_buffer_bytes(&input),
                                                 final && fresh.size == 0);
        size_t spent = reply.spent == 0 && input.size == input.capacity ? 1 : reply.spent;
        if (reply.verdict == SIGN_REPLY_NONE) {
            exchange->input_size = input.size - spent;
            memmove(input.data, input.data + spent, exchange->input_size);
        }
    } while (reply.verdict == SIGN_REPLY_NONE && fresh.size > 0);
    return reply;
}

static void take_reply(const call *c, sign_reply reply) {
    sign_exchange *exchange = c->exchange;
    if (reply.verdict == SIGN_REPLY_ACK) {
        exchange->data_size = reply.data.size;
        exchange->data_at = reply.data.size > 0 ? (size_t)(reply.data.data - exchange->input) : 0;
        end_packet(c, c->now, c->rules->gap_after_ack);
        return;
    }
    exchange->reason = reply.reason;
    set_failure(c, SIGN_CAUSE_OTHER, SIGN_NAK, false);
    start_gap(c, c->now, c->rules->gap);
    go_to(c, RETRY);
}

static void time_out(const call *c) {
    c->exchange->may_stray = true;
    c->link->needs_reconnect = c->link->medium.is_remote;
    set_failure(c, SIGN_CAUSE_NO_ANSWER, SIGN_TIMEOUT, false);
    start_gap(c, c->now, c->rules->gap);
    if (c->link->needs_reconnect) {
        request_step(c, SIGN_CHECK, c->now, CHECKED);
    } else {
        go_to(c, CHECKED);
    }
}

static void received(const call *c) {
    /* A lost connection is not the silence that tells an answer from a cut echo. */
    if (c->event.code != NULL) {
        fail_in_packet(c);
        return;
    }
    bool final = c->event.bytes.size == 0 || c->now >= c->exchange->deadline;
    sign_reply reply = find_reply(c, final);
    if (reply.verdict != SIGN_REPLY_NONE) {
        take_reply(c, reply);
    } else if (final) {
        time_out(c);
    } else {
        request_step(c, SIGN_READ, c->exchange->deadline, RECEIVED);
    }
}

/* A stuck connection would deliver a packet that has been given up, whenever the network heals.
 * A working one stays open through the quiet time, so that a late answer is discarded. */
static void checked(const call *c) {
    if (c->event.code != NULL) {
        close_port(c, RETRY);
    } else {
        go_to(c, RETRY);
    }
}

static void (*const stages[])(const call *) = {
    [ATTEMPT] = attempt,     [CONNECT] = connect,    [REOPEN] = reopen,   [OPEN] = open_port,
    [OPENED] = opened,       [PREPARED] = prepared,  [DISCARD] = discard, [DRAIN] = drain,
    [DISCARDED] = discarded, [WRITE] = write_packet, [WRITTEN] = written, [DRAINED] = drained,
    [RECEIVED] = received,   [CHECKED] = checked,    [RESTED] = rested,   [RETRY] = retry,
};

void sign_link_init(sign_link *link, sign_medium medium) {
    *link = (sign_link){.medium = medium, .held_until = -INFINITY};
    link->pace = (sign_pace){.idle_since = -INFINITY, .reopen_at = -INFINITY};
}

void sign_link_begin(sign_link *link, double wait_until, int attempts) {
    link->exchange = (sign_exchange){
        .stage = ATTEMPT,
        .attempts = attempts,
        .may_stray = attempts > 0, /* an earlier attempt's answer may be taken for this one's */
        .until = -INFINITY,
        .wait_until = wait_until,
        .code = SIGN_IO,
    };
}

bool sign_link_is_failed_by_sign(const sign_link *link) {
    const sign_exchange *exchange = &link->exchange;
    return exchange->code != NULL &&
           (exchange->cause == SIGN_CAUSE_NO_ANSWER || strcmp(exchange->code, SIGN_NAK) == 0);
}

bool sign_link_has_attempts_left(const sign_link *link, const sign_rules *rules) {
    return !link->exchange.is_final && link->exchange.attempts <= rules->retries;
}

bool sign_link_can_continue(const sign_link *link, const sign_command *command) {
    const sign_exchange *exchange = &link->exchange;
    bool is_in_packet = exchange->stage > WRITE && exchange->stage <= RECEIVED;
    bool awaits_reply = is_in_packet && exchange->packet.expected == SIGN_EXPECT_REPLY;
    return command->bytes.size >= exchange->offset + (is_in_packet ? exchange->packet.size : 1) &&
           (command->dialogue != NULL || !awaits_reply);
}

sign_step sign_link_step(const sign_link *link, const sign_command *command) {
    const sign_exchange *exchange = &link->exchange;
    sign_bytes packet = {command->bytes.data + exchange->offset, exchange->packet.size};
    if (exchange->stage == IDLE) {
        sign_bytes data = {exchange->input + exchange->data_at, exchange->data_size};
        return (sign_step){.kind = SIGN_DONE, .bytes = data};
    }
    return (sign_step){exchange->asked, exchange->until,
                       exchange->asked == SIGN_WRITE ? packet : command->bytes};
}

sign_step sign_link_next(sign_link *link, const sign_command *command, double now,
                         sign_event event) {
    sign_exchange *exchange = &link->exchange;
    call c = {link, exchange, command, command->rules, now, event};
    if (exchange->asked == SIGN_CLOSE) {
        mark_closed(link, now);
    }
    bool continues = exchange->asked != SIGN_WAIT || now >= exchange->until;
    while (continues && exchange->stage != IDLE) {
        stages[exchange->stage](&c);
        c.event = (sign_event){0};
        continues = exchange->asked == SIGN_WAIT && now >= exchange->until;
    }
    return sign_link_step(link, command);
}

bool sign_link_result(const sign_link *link, const sign_rules *rules, bool *by_port,
                      sign_failure *failure) {
    const sign_exchange *exchange = &link->exchange;
    const char *code = exchange->code;
    char count[32] = "";
    if (exchange->attempts > 1) {
        (void)snprintf(count, sizeof count, " (%d attempts)", exchange->attempts);
    }
    *by_port = exchange->cause == SIGN_CAUSE_PORT || exchange->cause == SIGN_CAUSE_BUSY;
    if (code == NULL) {
        return true;
    }
    switch (exchange->cause) {
    case SIGN_CAUSE_BUSY:
        return sign_fail(failure, code, ", and did not let go within %g s%s", rules->wait, count);
    case SIGN_CAUSE_NO_ANSWER:
        return sign_fail(failure, code, "no answer within %g s%s", rules->timeout, count);
    default:
        return sign_fail(failure, code, "%s%s", *by_port ? "" : exchange->reason, count);
    }
}

void sign_link_closed(sign_link *link, double now) {
    if (link->exchange.stage != IDLE) { /* its answer may yet come */
        link->pace.idle_since = maximum(link->pace.idle_since, now);
        link->pace.quiet = maximum(link->pace.quiet, SIGN_QUIET_TIME);
        link->exchange = (sign_exchange){.code = SIGN_IO};
    }
    mark_closed(link, now);
}
