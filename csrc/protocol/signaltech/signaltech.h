/* Signal-Tech count displays. Encoders append one packet to `out`, which must have room for
 * SIGNALTECH_PACKET_LIMIT bytes. Settings must be within the ranges given here. */
#ifndef SIGN_PROTOCOL_SIGNALTECH_H
#define SIGN_PROTOCOL_SIGNALTECH_H

#include "failure.h"
#include "protocol/dialogue.h"
#include "protocol/stream.h"

#pragma GCC visibility push(hidden)

enum {
    SIGNALTECH_ADDR_LIMIT = 255,
    SIGNALTECH_DIGIT_LIMIT = 16,
    SIGNALTECH_OVERHEAD = 8,
    SIGNALTECH_PACKET_LIMIT = SIGNALTECH_DIGIT_LIMIT + SIGNALTECH_OVERHEAD,
};

typedef struct {
    int addr;
    int digits; /* 1 or more */
    int blank;  /* one that signaltech_is_blank accepts */
    bool ack;
} signaltech_settings;

extern const sign_name signaltech_statuses[];

bool signaltech_is_blank(int byte);

/* Shows ASCII text, aligned right, or the status that it names. */
bool signaltech_show(const void *any_settings, sign_bytes text, sign_buffer *out,
                     sign_failure *failure);
/* `status` is a value of signaltech_statuses. */
void signaltech_status(const signaltech_settings *settings, int status, sign_buffer *out);
void signaltech_clear(const signaltech_settings *settings, sign_buffer *out);
/* A request with a wrong checksum: the sign answers NAK, and keeps its display. */
void signaltech_probe(const signaltech_settings *settings, sign_buffer *out);
/* What a sign sends back. */
void signaltech_answer(bool accepted, sign_buffer *out);

/* Reads a request or an answer. */
void signaltech_decode(sign_reader *reader, const void *settings);

/* A reply is waited for after one whole request that asks for it, of any number of digits. */
extern const sign_dialogue signaltech_dialogue;

#pragma GCC visibility pop
#endif
