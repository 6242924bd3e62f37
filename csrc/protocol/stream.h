/* Divides a stream into packets and what lies between them, for any family's decoder. It keeps no
 * state: the caller holds on to a partial packet, and offers it again with more bytes. */
#ifndef SIGN_PROTOCOL_STREAM_H
#define SIGN_PROTOCOL_STREAM_H

#include "protocol/reader.h"

#pragma GCC visibility push(hidden)

/* A packet that has not ended after this many bytes is cut, which bounds the caller's memory. */
enum { SIGN_STREAM_PACKET_LIMIT = 65536 };

typedef struct {
    void (*read)(sign_reader *reader, const void *settings);
    const void *settings;
} sign_decoder;

typedef enum {
    SIGN_SPAN_PACKET,
    SIGN_SPAN_FLAWED,  /* whole, but the sign would reject it */
    SIGN_SPAN_PARTIAL, /* more bytes are needed to tell; never once the input is final */
    SIGN_SPAN_CUT,     /* opens as a packet, and breaks off or goes wrong */
    SIGN_SPAN_NOISE,
} sign_span_kind;

typedef struct {
    sign_span_kind kind;
    size_t length;    /* at least 1, unless partial */
    const char *flaw; /* what a flawed packet has, such as "a wrong checksum" */
} sign_span;

/* Classifies the start of input that is not empty. `final` says that no more will follow. */
sign_span sign_next_span(sign_decoder decoder, sign_bytes input, bool final);

/* Reports the fields of a span that is not noise. Those of a cut one end with a note, "fault",
 * whose remark names the fault, and with groups left open. `history` may be NULL. Returns the
 * number of bytes that the fields cover. */
size_t sign_decode_span(sign_decoder decoder, sign_bytes span, sign_sink *sink,
                        sign_history *history);

#pragma GCC visibility pop
#endif
