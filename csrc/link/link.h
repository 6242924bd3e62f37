/* The rules of one port: gap, echo, answer, late answer and retry. A link does no I/O and
 * reads no clock. It is told the time and the result of the last step, and answers with the next.
 *
 * It reports success only after every packet has left and every awaited answer has come, it lets
 * no packet follow another sooner than the gap, and it always ends. Times are in seconds. */
#ifndef SIGN_LINK_LINK_H
#define SIGN_LINK_LINK_H

#include "failure.h"
#include "protocol/dialogue.h"

#pragma GCC visibility push(hidden)

/* An answer carries no address. So after a timeout the line rests this long, and drops what comes,
 * or a late answer would confirm the next packet. */
#define SIGN_QUIET_TIME 0.25

/* The properties of a kind of port. */
typedef struct {
    bool is_virtual;     /* it takes no time, so nothing comes late */
    bool is_write_only;  /* it cannot be read */
    bool is_exclusive;   /* while it is open, nobody else can use it */
    bool is_remote;      /* a late answer may wait in the connection, and a new one may do better */
    bool drives_wire;    /* we set the line's speed, so we stay until the last bit has left */
    bool opens_untimed;  /* opening it takes none of the time for the packet */
    double reopen_pause; /* how long to leave it to others after closing it */
} sign_medium;

/* How one device uses a link. */
typedef struct {
    double byte_time, timeout, wait, gap, gap_after_ack;
    int retries;
} sign_rules;

/* It is the same at each call for one command, but for `bytes` after SIGN_COMPOSE. */
typedef struct {
    const sign_rules *rules;
    const sign_dialogue *dialogue; /* may be NULL */
    const void *settings;          /* the dialogue's */
    sign_bytes bytes;              /* not empty */
} sign_command;

typedef enum {
    SIGN_WAIT,    /* it may end early, and is then asked for again */
    SIGN_OPEN,    /* a failure leaves the port closed */
    SIGN_PREPARE, /* set the line up for this device */
    SIGN_COMPOSE, /* the command is about to leave: now is the time to read a clock into it */
    SIGN_WRITE,
    SIGN_DRAIN, /* see that what was written has left */
    SIGN_CHECK, /* fail if some of it has not, with no wait */
    SIGN_READ,  /* the first bytes that come; none once the time is up */
    SIGN_CLOSE,
    SIGN_DONE,
} sign_step_kind;

typedef struct {
    sign_step_kind kind;
    double until;
    sign_bytes bytes; /* what to write; or, when done, what the last answer carried */
} sign_step;

/* The result of a step. */
typedef struct {
    const char *code; /* NULL unless it failed; one of failure.h's words */
    sign_bytes bytes; /* what was read */
} sign_event;

/* All that a link leaves behind for whoever uses the port next. */
typedef struct {
    double idle_since; /* when the last byte was on the wire */
    double quiet;      /* how long the line must rest after that */
    double reopen_at;
} sign_pace;

/* Why an attempt failed. */
typedef enum {
    SIGN_CAUSE_PORT,      /* a step failed */
    SIGN_CAUSE_BUSY,      /* another process or client has the port */
    SIGN_CAUSE_NO_ANSWER, /* the sign did not answer */
    SIGN_CAUSE_OTHER,     /* `reason` says why */
} sign_cause;

/* The command that is under way. Others may read `attempts`, and the rest is link.c's. */
typedef struct {
    sign_step_kind asked;
    int stage, attempts, stale_reads;
    double until;                /* of the step that was asked for */
    double wait_until;           /* for a port that others hold */
    double started_at, deadline; /* of the packet's timeout */
    double wire_end;             /* when the packet's last bit leaves */
    size_t offset;               /* of the packet in the command */
    sign_packet packet;
    bool on_kept_connection; /* it was opened for an earlier command, and may have gone stale */
    bool has_rested;         /* a gap was left after stale input */
    bool may_stray;          /* an answer may come that nobody waits for */
    bool is_final;           /* the failure is not worth a retry */
    sign_cause cause;
    const char *code, *reason;
    uint8_t input[SIGN_ANSWER_LIMIT];
    size_t input_size, data_at, data_size;
} sign_exchange;

typedef struct {
    sign_medium medium;
    sign_pace pace;
    double held_until; /* closing it sooner would let another process cut the gap short */
    bool is_open;
    bool needs_reconnect; /* the connection may carry a late answer */
    sign_exchange exchange;
} sign_link;

void sign_link_init(sign_link *link, sign_medium medium);

/* Starts a command that has had so many attempts already. It may wait until `wait_until` for a port
 * that others hold. */
void sign_link_begin(sign_link *link, double wait_until, int attempts);

/* After SIGN_DONE: whether it was the sign that failed, by silence or a refusal. The link retries
 * only when the port fails. After the sign's failure, the caller may let other signs have the line,
 * and then begins the command again if `sign_link_has_attempts_left`. */
bool sign_link_is_failed_by_sign(const sign_link *link);
bool sign_link_has_attempts_left(const sign_link *link, const sign_rules *rules);

/* Whether the command can be the one under way, as `sign_link_next` needs it to be. */
bool sign_link_can_continue(const sign_link *link, const sign_command *command);

/* The first call for a command takes an empty event. After SIGN_DONE it keeps saying so. */
sign_step sign_link_next(sign_link *link, const sign_command *command, double now,
                         sign_event event);

/* The step that it last asked for; a wait that is over, if it has only just begun. */
sign_step sign_link_step(const sign_link *link, const sign_command *command);

/* After SIGN_DONE: whether the command succeeded. If `*by_port` is set, the message continues that
 * of the last step that failed. */
bool sign_link_result(const sign_link *link, const sign_rules *rules, bool *by_port,
                      sign_failure *failure);

/* Says that the port was closed other than by SIGN_CLOSE. A command under way is given up. */
void sign_link_closed(sign_link *link, double now);

#pragma GCC visibility pop
#endif
