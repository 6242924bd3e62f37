/* Usage: link_world SEED COMMANDS
 * Drives a link against a made-up port and sign, and judges it by what they saw: it never looks at
 * the link's own account of a command. Prints how the commands ended, or the first broken promise.
 *
 * In this protocol a packet is "<", its place, padding, "A;" and ">", so that its echo holds what
 * looks like an answer. An answer is "N", or "A", data and ";". Data and padding are high bytes. */
#include "link/link.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_PACKETS = 4, LONGEST_PACKET = 60, LONGEST_BURST = 320, MOST_BURSTS = 64, HIGH = 0x80 };
enum { COMMANDS_FOR_A_PORT = 50, MOST_STEPS = 5000 };

static const double LATEST = 0.24; /* the manual has answers dropped for 0.25 s */
static const double ROUNDING = 1e-9;

/* Bytes on their way to the link. */
typedef struct {
    double at;
    long answers; /* the number of the write, or 0 for noise and echoes */
    size_t size, taken;
    uint8_t bytes[LONGEST_BURST];
} burst;

static struct {
    sign_medium medium;
    double now, taken_until, closed_at;
    double free_at;     /* no packet may start sooner */
    double answered_at; /* when the last answer that this connection gave had come */
    bool is_open, is_turned_away, is_prepared, is_broken, has_timed_out;
    burst bursts[MOST_BURSTS];
    size_t burst_count;
} port;

static struct {
    sign_rules rules;
    sign_packet packets[MOST_PACKETS];
    size_t count, size;
    uint8_t bytes[MOST_PACKETS * LONGEST_PACKET];
    double trouble; /* the chance of each fault */
    double began_at, stalled;
    size_t confirmed; /* how many packets, in this attempt */
    int attempts;
    bool is_composed, met_fault, met_port_fault, was_refused;
    burst answer; /* the last that confirmed a packet */
} job;

/* The last packet that was written. */
static struct {
    long number;
    sign_packet packet;
    double wire_end, rested_at;
    bool is_pending;
} sent;

static uint64_t random_state;
static long command_number;

static void require(bool holds, const char *otherwise) {
    if (!holds) {
        printf("command %ld: %s\n", command_number, otherwise);
        exit(EXIT_FAILURE);
    }
}

static double up_to(double most) {
    random_state = random_state * 6364136223846793005U + 1442695040888963407U;
    return most * (double)(random_state >> 11) / 9007199254740992.0;
}

static size_t below(size_t limit) {
    return (size_t)up_to((double)limit);
}

static bool chance(double share) {
    return up_to(1) < share;
}

static bool fault(void) {
    bool strikes = chance(job.trouble);
    job.met_fault |= strikes;
    return strikes;
}

static bool has_passed(double time) {
    return port.now >= time - ROUNDING;
}

/* The protocol. */

static sign_packet packet_at(const void *settings, sign_bytes command, size_t offset) {
    (void)settings;
    require(offset < command.size && command.data[offset] == '<', "no packet starts there");
    return job.packets[command.data[offset + 1] - HIGH];
}

static sign_reply find_reply(sign_bytes request, sign_bytes received, bool final) {
    (void)request, (void) final;
    const uint8_t *bytes = received.data;
    for (size_t at = 0; at < received.size; at++) {
        size_t end = at + 1;
        if (bytes[at] == 'N') {
            return (sign_reply){.verdict = SIGN_REPLY_NAK, .reason = "refused"};
        }
        while (end < received.size && (bytes[at] == '<' ? bytes[end] != '>' : bytes[end] >= HIGH)) {
            end++;
        }
        if (end == received.size && (bytes[at] == '<' || bytes[at] == 'A')) {
            return (sign_reply){.spent = at};
        }
        if (bytes[at] == 'A' && bytes[end] == ';') {
            return (sign_reply){.verdict = SIGN_REPLY_ACK, .data = {bytes + at + 1, end - at - 1}};
        }
        at = end - 1;
    }
    return (sign_reply){.spent = received.size};
}

static void frame(uint8_t *bytes, size_t size, char first, char last) {
    memset(bytes, HIGH + (int)below(HIGH), size);
    bytes[size / 2] = (uint8_t)(HIGH + below(HIGH));
    bytes[0] = (uint8_t)first;
    bytes[size - 1] = (uint8_t)last;
}

static void compose(void) {
    job.size = 0;
    for (size_t i = 0; i < job.count; i++) {
        uint8_t *packet = job.bytes + job.size;
        size_t size = job.packets[i].size = 5 + below(LONGEST_PACKET - 4);
        frame(packet, size, '<', '>');
        packet[1] = (uint8_t)(HIGH + i);
        packet[size - 3] = 'A';
        packet[size - 2] = ';';
        job.size += size;
    }
}

/* The sign and the line. */

static burst *send_back(double at, size_t size) {
    require(port.burst_count < MOST_BURSTS, "input is never read");
    burst *fresh = &port.bursts[port.burst_count++];
    fresh->at = port.medium.is_virtual ? port.now : at;
    fresh->size = size;
    fresh->taken = 0;
    fresh->answers = 0;
    return fresh;
}

static void answer(double at) {
    bool refuses = fault();
    burst *reply = send_back(at, refuses ? 1 : 2 + below(chance(0.1) ? SIGN_ANSWER_LIMIT - 1 : 8));
    frame(reply->bytes, reply->size, 'A', refuses ? 'N' : ';');
    reply->answers = sent.number;
}

static void react(sign_step write) {
    if (chance(0.3)) {
        memcpy(send_back(sent.wire_end, write.bytes.size)->bytes, write.bytes.data,
               write.bytes.size);
    }
    if (chance(0.1)) { /* it may look like an answer that never ends */
        burst *noise = send_back(port.now + up_to(0.3), 2 + below(LONGEST_BURST - 1));
        frame(noise->bytes, noise->size, chance(0.5) ? 'A' : 'x', 'x');
    }
    if (sent.packet.expected == SIGN_EXPECT_STRAY) {
        answer(sent.wire_end + up_to(LATEST));
    } else if (sent.packet.expected == SIGN_EXPECT_REPLY && !fault()) {
        answer(fault() ? fmax(write.until, sent.wire_end) + up_to(LATEST)
                       : sent.wire_end + up_to(job.rules.timeout / 4));
    }
}

/* Nothing is promised about an answer that comes later still. */
static void give_up_packet(void) {
    for (size_t i = 0; sent.is_pending && i < port.burst_count; i++) {
        port.bursts[i].at = fmin(port.bursts[i].at, fmax(port.now, sent.wire_end) + LATEST);
    }
    sent.is_pending = false;
    job.confirmed = 0;
}

static void owe_quiet(double since, double gap) {
    double rest = port.medium.is_virtual ? 0 : sent.packet.rest;
    sent.rested_at = rest > 0 ? since + rest : -INFINITY;
    port.free_at = fmax(sent.rested_at, gap > 0 ? since + gap : -INFINITY);
}

static void confirm_packet(double since, double gap) {
    owe_quiet(since, gap);
    sent.is_pending = false;
    job.confirmed++;
}

/* The steps. Each returns what came of it. */

static sign_event fail_step(sign_step step) {
    bool times_out = chance(0.5);
    port.now = times_out ? fmax(port.now, step.until) : port.now;
    port.is_broken = port.is_open;
    job.met_port_fault = true;
    return (sign_event){.code = times_out ? SIGN_TIMEOUT : SIGN_IO};
}

static sign_event open_port(sign_step step) {
    require(!port.is_open, "opened twice");
    require(has_passed(port.closed_at + port.medium.reopen_pause), "no pause for others");
    if (fault()) {
        port.taken_until = port.now + up_to(2 * job.rules.wait);
    }
    port.is_turned_away = port.now < port.taken_until;
    job.met_fault |= port.is_turned_away;
    job.met_port_fault |= port.is_turned_away;
    if (port.is_turned_away && !(port.medium.is_remote && port.medium.is_exclusive)) {
        return (sign_event){.code = SIGN_BUSY};
    }
    if (fault()) {
        return fail_step(step);
    }
    port.now += fault() ? up_to(job.rules.timeout) : 0;
    port.is_open = true;
    return (sign_event){0};
}

static void close_port(void) {
    port.closed_at = port.is_open ? port.now : port.closed_at;
    port.is_open = port.is_prepared = port.is_broken = port.has_timed_out = false;
    port.answered_at = -INFINITY;
    give_up_packet();
}

static void judge_write(sign_step step, size_t index) {
    size_t offset = 0;
    for (size_t i = 0; i < index; i++) {
        offset += job.packets[i].size;
    }
    sign_packet packet = job.packets[index];
    bool follows_on = index > 0 && job.packets[index - 1].continues;
    require(step.bytes.size == packet.size &&
                memcmp(step.bytes.data, job.bytes + offset, packet.size) == 0,
            "wrong bytes");
    require(index == 0 || index == job.confirmed, "went on without the answer");
    require(index > 0 || job.is_composed, "not composed afresh");
    require(port.is_prepared, "the line is not set up");
    require(!port.has_timed_out || !port.medium.is_remote, "kept a doubtful connection");
    require(has_passed(sent.rested_at), "short rest");
    require(follows_on || has_passed(port.free_at), "short gap");
    require(follows_on || packet.expected != SIGN_EXPECT_REPLY ||
                has_passed(port.answered_at + job.rules.gap_after_ack),
            "short gap after a late answer");
    job.attempts += index == 0 && !port.is_turned_away;
    require(job.attempts <= job.rules.retries + 1, "too many attempts");
}

/* A write that fails may have got through all the same. */
static sign_event write_packet(sign_step step) {
    size_t index = (size_t)(step.bytes.data[1] - HIGH);
    require(index < job.count, "wrong bytes");
    judge_write(step, index);
    job.confirmed = index;
    job.is_composed = job.was_refused = false;
    if (port.is_turned_away) {
        return (sign_event){0};
    }
    sent.number++;
    sent.packet = job.packets[index];
    sent.wire_end = port.now + (double)step.bytes.size * job.rules.byte_time;
    sent.is_pending = true;
    owe_quiet(sent.wire_end, job.rules.gap);
    if (!port.medium.is_write_only) {
        react(step);
    }
    return fault() ? fail_step(step) : (sign_event){0};
}

static sign_event drain(sign_step step) {
    if (fault()) {
        return fail_step(step);
    }
    port.now += chance(0.2) ? up_to(job.rules.timeout / 4) : 0;
    require(!port.medium.drives_wire || has_passed(sent.wire_end), "the last byte has not left");
    if (sent.is_pending && sent.packet.expected != SIGN_EXPECT_REPLY) {
        confirm_packet(fmax(port.now, sent.wire_end), job.rules.gap);
    }
    return (sign_event){0};
}

static void note_heard(const burst *heard) {
    port.answered_at = heard->answers != 0 ? heard->at : port.answered_at;
    if (!sent.is_pending || heard->answers != sent.number) {
        return;
    }
    job.was_refused = heard->bytes[0] == 'N';
    if (job.was_refused) {
        owe_quiet(heard->at, job.rules.gap);
        give_up_packet();
    } else {
        job.answer = *heard;
        confirm_packet(heard->at, job.rules.gap_after_ack);
    }
}

static burst *first_burst(void) {
    burst *first = NULL;
    for (burst *each = port.bursts; each < port.bursts + port.burst_count; each++) {
        first = first == NULL || each->at < first->at ? each : first;
    }
    return first;
}

/* What is awaited comes in pieces of any size. */
static sign_event next_input(sign_step step) {
    static uint8_t room[LONGEST_BURST];
    burst *next = first_burst();
    if (next == NULL || next->at > fmax(port.now, step.until)) {
        port.now = fmax(port.now, step.until);
        return (sign_event){0};
    }
    size_t size = next->size - next->taken;
    size = step.until > port.now && chance(0.5) ? 1 + below(size) : size;
    port.now = fmax(port.now, next->at);
    memcpy(room, next->bytes + next->taken, size);
    next->taken += size;
    if (next->taken == next->size) {
        note_heard(next);
        port.burst_count--;
        memmove(next, next + 1, (size_t)(port.bursts + port.burst_count - next) * sizeof *next);
    }
    return (sign_event){.bytes = {room, size}};
}

static sign_event read_port(sign_step step) {
    require(!port.medium.is_write_only, "read a write-only port");
    return fault() ? fail_step(step) : next_input(step);
}

static sign_event use_port(sign_step step) {
    require(port.is_open && !port.is_broken, "used a port that is closed or broken");
    bool waits = step.kind == SIGN_DRAIN || (step.kind == SIGN_READ && step.until > port.now);
    if (port.is_turned_away && (waits || chance(0.3))) {
        port.is_broken = true;
        return (sign_event){.code = SIGN_BUSY};
    }
    switch (step.kind) {
    case SIGN_WRITE:
        return write_packet(step);
    case SIGN_DRAIN:
        return drain(step);
    case SIGN_READ:
        return read_port(step);
    default:
        port.is_prepared |= step.kind == SIGN_PREPARE;
        return fault() ? fail_step(step) : (sign_event){0};
    }
}

static sign_event take_step(sign_step step) {
    switch (step.kind) {
    case SIGN_WAIT:
        port.now = chance(0.2) ? port.now + up_to(step.until - port.now) : step.until;
        break;
    case SIGN_OPEN:
        return open_port(step);
    case SIGN_COMPOSE:
        compose();
        job.is_composed = true;
        break;
    case SIGN_CLOSE:
        close_port();
        break;
    default:
        return use_port(step);
    }
    return (sign_event){0};
}

/* The commands. */

static double some_or_none(double most) {
    return chance(0.3) ? 0 : up_to(most);
}

static void new_port(sign_link *link) {
    static const sign_medium media[] = {
        {.is_exclusive = true, .drives_wire = true, .reopen_pause = 0.015},
        {.is_remote = true},
        {.is_remote = true, .is_exclusive = true, .reopen_pause = 0.05},
        {.is_remote = true, .opens_untimed = true},
        {.is_remote = true, .opens_untimed = true, .is_write_only = true},
        {.is_virtual = true},
    };
    memset(&port, 0, sizeof port);
    port.medium = media[below(sizeof media / sizeof *media)];
    port.closed_at = port.free_at = port.answered_at = sent.rested_at = -INFINITY;
    sign_link_init(link, port.medium);
}

static void new_job(void) {
    memset(&job, 0, sizeof job);
    job.rules.byte_time = port.medium.is_virtual ? 0 : up_to(chance(0.8) ? 0.001 : 0.01);
    job.rules.timeout = 0.05 + up_to(1);
    job.rules.wait = some_or_none(0.3);
    job.rules.gap = some_or_none(chance(0.8) ? 0.1 : 0.6);
    job.rules.gap_after_ack = up_to(job.rules.gap);
    job.rules.retries = (int)below(4);
    job.trouble = some_or_none(0.2);
    job.count = chance(0.5) ? 1 : 1 + below(MOST_PACKETS);
    for (sign_packet *packet = job.packets; packet < job.packets + job.count; packet++) {
        packet->expected = (sign_expectation)below(3);
        packet->rest = chance(0.3) ? up_to(0.6) : 0;
        packet->continues = packet->expected == SIGN_EXPECT_NOTHING && chance(0.5);
        job.met_fault |= packet->expected == SIGN_EXPECT_REPLY && port.medium.is_write_only;
    }
    compose();
    port.now += some_or_none(0.3);
    port.is_prepared = false;
    job.began_at = port.now;
}

static double longest_time(void) {
    const sign_rules *rules = &job.rules;
    double quiet = 0.6 + LONGEST_PACKET * 0.01; /* the most that any packet leaves behind */
    double packet = rules->timeout * 1.25 + quiet + rules->gap_after_ack;
    double attempt = quiet + 3 * rules->timeout + (double)job.count * packet;
    return rules->wait + job.stalled + (rules->retries + 2) * attempt;
}

static void judge_success(sign_bytes data) {
    size_t size = job.answer.size > 0 ? job.answer.size - 2 : 0;
    require(job.confirmed == job.count, "success without the answer");
    require(data.size == size && memcmp(data.data, job.answer.bytes + 1, size) == 0, "wrong data");
    require(has_passed(sent.rested_at), "short rest");
}

static void judge_failure(const char *code) {
    bool is_nak = strcmp(code, SIGN_NAK) == 0;
    require(job.met_fault, "failure with no fault");
    require(is_nak == job.was_refused || job.met_port_fault, "wrong code");
    require(strcmp(code, SIGN_BUSY) != 0 || has_passed(job.began_at + job.rules.wait),
            "busy too soon");
    require(job.met_port_fault || port.medium.is_write_only ||
                job.attempts == job.rules.retries + 1,
            "too few attempts");
}

static const char *judge_end(const sign_link *link, sign_bytes data) {
    sign_failure failure;
    bool by_port = false;
    require(!port.is_broken, "left a broken port open");
    require(link->is_open == port.is_open, "lost track of the port");
    require(!port.is_open || !port.medium.is_exclusive ||
                fmax(port.now, link->held_until) >= port.free_at - ROUNDING,
            "lets others cut the gap short");
    if (sign_link_result(link, &job.rules, &by_port, &failure)) {
        judge_success(data);
        return "true";
    }
    judge_failure(failure.code);
    return failure.code;
}

static const char *run_command(sign_link *link) {
    static const sign_dialogue dialogue = {packet_at, find_reply};
    sign_event event = {0};
    sign_link_begin(link, port.now + job.rules.wait, 0);
    for (int steps = 0;; steps++) {
        sign_command command = {&job.rules, &dialogue, NULL, {job.bytes, job.size}};
        require(steps < MOST_STEPS && port.now <= job.began_at + longest_time(), "never ends");
        require(sign_link_can_continue(link, &command), "disowns its command");
        sign_step step = sign_link_next(link, &command, port.now, event);
        if (step.kind == SIGN_DONE && sign_link_is_failed_by_sign(link) &&
            sign_link_has_attempts_left(link, &job.rules)) {
            sign_link_begin(link, job.began_at + job.rules.wait, link->exchange.attempts);
            event = (sign_event){0};
            continue;
        }
        if (step.kind == SIGN_DONE) {
            return judge_end(link, step.bytes);
        }
        event = take_step(step);
        if (chance(0.1) && fault()) { /* the host is held up */
            double stall = up_to(1.5);
            port.now += stall;
            job.stalled += stall;
        }
        if (step.kind == SIGN_READ && sent.is_pending && port.now >= step.until) {
            port.has_timed_out = true;
            give_up_packet();
        }
        if (chance(0.03) && fault()) {
            return "abandoned";
        }
    }
}

int main(int count, char **arguments) {
    enum { ENDINGS = 7 };
    static const char *const endings[ENDINGS] = {"true",    SIGN_TIMEOUT,     SIGN_NAK,   SIGN_IO,
                                                 SIGN_BUSY, SIGN_UNSUPPORTED, "abandoned"};
    long tally[ENDINGS] = {0};
    sign_link link;
    require(count == 3, "usage: link_world SEED COMMANDS");
    random_state = strtoull(arguments[1], NULL, 10);
    for (long total = strtol(arguments[2], NULL, 10); command_number < total; command_number++) {
        if (command_number % COMMANDS_FOR_A_PORT == 0) {
            new_port(&link);
        }
        new_job();
        const char *ending = run_command(&link);
        if (strcmp(ending, "abandoned") == 0 || chance(0.1)) {
            close_port();
            sign_link_closed(&link, port.now);
        }
        give_up_packet();
        for (int i = 0; i < ENDINGS; i++) {
            tally[i] += strcmp(ending, endings[i]) == 0;
        }
    }
    for (int i = 0; i < ENDINGS; i++) {
        printf("%s %ld\n", endings[i], tally[i]);
    }
    return EXIT_SUCCESS;
}
