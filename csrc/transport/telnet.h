/* The client's side of telnet (RFC 854) and of its serial-port option (RFC 2217), as a filter with
 * no I/O. It starts zeroed, and then passes bytes as they are until the server greets in telnet. */
#ifndef SIGN_TRANSPORT_TELNET_H
#define SIGN_TRANSPORT_TELNET_H

#include "protocol/buffer.h"
#include "transport/line.h"

#pragma GCC visibility push(hidden)

/* A buffer for `sign_telnet_receive` needs this much more room than its input has bytes. */
enum { SIGN_TELNET_SLACK = 64 };

typedef enum { SIGN_MODE_UNKNOWN, SIGN_MODE_RAW, SIGN_MODE_TELNET } sign_server_mode;

typedef struct {
    sign_server_mode mode;
    bool has_negotiated; /* a command has come that was not the echo of ours */
    bool is_echoed;      /* ours came back, as from a raw port on a two-wire bus */
    bool offers_com_port, refuses_com_port;
    unsigned marks_sent, marks_answered;
    sign_line confirmed; /* what the server says that it has set; 0 where it has not said */
    /* The rest is telnet.c's own. */
    uint8_t state, verb, size, command[6];
    uint8_t negotiated[2][32];
} sign_telnet;

/* Speaks telnet from here on, and appends the opening negotiation. */
void sign_telnet_start(sign_telnet *telnet, bool with_com_port, sign_buffer *out);

/* Asks for these settings, with no flow control, once the server `offers_com_port`. */
void sign_telnet_set_line(sign_telnet *telnet, const sign_line *line, sign_buffer *out);

/* Asks the server to say when it has read everything up to here. Not every server will. */
void sign_telnet_mark(sign_telnet *telnet, sign_buffer *out);
bool sign_telnet_answers_marks(const sign_telnet *telnet);

/* Divides the server's bytes, split anywhere, into the sign's and what to send back. */
void sign_telnet_receive(sign_telnet *telnet, sign_bytes input, sign_buffer *data,
                         sign_buffer *replies);

/* Appends as much as fits of the bytes' form on the wire, leaving out its first `skip` bytes.
 * Returns the size of the whole. */
size_t sign_telnet_escape(sign_bytes bytes, size_t skip, sign_buffer *out);

/* Whether telnet would change these bytes, and whether their echo could pass for a greeting. */
bool sign_telnet_needs_escaping(sign_bytes bytes);
bool sign_telnet_looks_like_greeting(sign_bytes bytes);

/* Whether a byte can be part of a banner or an error message. */
static inline bool sign_is_server_text(int byte) {
    return (byte >= ' ' && byte <= '~') || byte == '\r' || byte == '\n' || byte == '\t';
}

#pragma GCC visibility pop
#endif
