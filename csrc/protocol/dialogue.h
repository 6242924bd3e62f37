/* What a link must know of a protocol: where a command's packets end, and how the sign answers.
 * A family that sends each command in one piece, and never answers, needs none of this. */
#ifndef SIGN_PROTOCOL_DIALOGUE_H
#define SIGN_PROTOCOL_DIALOGUE_H

#include "protocol/buffer.h"

/* The most bytes of an unfinished answer that a link keeps. */
enum { SIGN_ANSWER_LIMIT = 256 };

/* What sending a packet brings back. A stray reply is one that cannot be waited for, or an echo
 * that looks like one. */
typedef enum { SIGN_EXPECT_NOTHING, SIGN_EXPECT_REPLY, SIGN_EXPECT_STRAY } sign_expectation;

/* Bytes that are written in one go. */
typedef struct {
    size_t size; /* at least 1 */
    sign_expectation expected;
    double rest;    /* seconds that the sign needs afterwards; the command waits them out */
    bool continues; /* only `rest` lies between this and the next; it must expect nothing */
} sign_packet;

typedef enum { SIGN_REPLY_NONE, SIGN_REPLY_ACK, SIGN_REPLY_NAK } sign_verdict;

typedef struct {
    sign_verdict verdict;
    size_t spent;       /* with no verdict: how many leading bytes need not be offered again */
    sign_bytes data;    /* with an ACK: what it carries, within the bytes received */
    const char *reason; /* with a NAK: a constant, such as "the sign refused the packet" */
} sign_reply;

typedef struct {
    /* The packet that starts `offset` bytes into the command, before its end. */
    sign_packet (*packet_at)(const void *settings, sign_bytes command, size_t offset);
    /* Looks for the answer in what has come back, passing over noise and echoes. Bytes may come
     * one at a time, so an unfinished echo is not spent. `final` says that the time is up. */
    sign_reply (*find_reply)(sign_bytes request, sign_bytes received, bool final);
} sign_dialogue;

#endif
