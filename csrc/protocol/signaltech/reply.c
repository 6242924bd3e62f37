#include "protocol/signaltech/wire.h"

/* As many stray bytes as a line driver leaves when it lets go of the bus. */
enum { STRAY_LIMIT = 2 };

static bool is_request(sign_bytes bytes, size_t size) {
    return bytes.size >= size && size > SIGNALTECH_OVERHEAD && opens_packet(bytes.data) &&
           bytes.data[size - 1] == ETX && bytes.data[REPLY_WANTED_AT] <= 1;
}

/* The echo of this request, or a late one of an earlier request. */
static bool is_echo(sign_bytes request, sign_bytes rest) {
    return is_request(rest, request.size) && (checksum(rest.data, request.size - 1) == 0 ||
                                              memcmp(rest.data, request.data, request.size) == 0);
}

static sign_verdict answer_at(const uint8_t *bytes) {
    if (!opens_packet(bytes) || bytes[ANSWER_SIZE - 1] != ETX) {
        return SIGN_REPLY_NONE;
    }
    if (bytes[OPENING_SIZE] == ACK) {
        return SIGN_REPLY_ACK;
    }
    return bytes[OPENING_SIZE] == NAK ? SIGN_REPLY_NAK : SIGN_REPLY_NONE;
}

static sign_expectation expectation(const void *settings, sign_bytes request) {
    size_t openings = 0;
    bool asks = false;
    bool mimics = false;
    for (size_t at = 0; at + REPLY_WANTED_AT < request.size; at++) {
        if (opens_packet(request.data + at)) {
            openings++;
            asks |= request.data[at + REPLY_WANTED_AT] == 1;
            mimics |= answer_at(request.data + at) != SIGN_REPLY_NONE;
        }
    }
    const signaltech_settings *sign = settings;
    if (sign->ack && asks && openings == 1 && is_request(request, request.size)) {
        return SIGN_EXPECT_REPLY;
    }
    return asks || mimics ? SIGN_EXPECT_STRAY : SIGN_EXPECT_NOTHING;
}

static sign_packet packet_at(const void *settings, sign_bytes command, size_t offset) {
    return (sign_packet){.size = command.size - offset, .expected = expectation(settings, command)};
}

/* Whether what follows an apparent answer looks like the rest of an echo, even a damaged one. */
static bool continues_as_echo(sign_bytes request, sign_bytes rest) {
    return rest.size > ANSWER_SIZE + STRAY_LIMIT ||
           (rest.size > ANSWER_SIZE && rest.data[ANSWER_SIZE] == request.data[ANSWER_SIZE]);
}

static sign_verdict find_verdict(sign_bytes request, sign_bytes received, bool final,
                                 size_t *spent) {
    for (*spent = 0; *spent + ANSWER_SIZE <= received.size; ++*spent) {
        sign_bytes rest = {received.data + *spent, received.size - *spent};
        sign_verdict reply = answer_at(rest.data);
        if (reply == SIGN_REPLY_NONE || is_echo(request, rest)) {
            continue;
        }
        if (request.size <= ANSWER_SIZE || memcmp(rest.data, request.data, ANSWER_SIZE) != 0) {
            return reply;
        }
        /* "Closed" for address 6 or 21 begins as an answer does: only the silence after it tells
         * the answer from the echo. */
        if (!continues_as_echo(request, rest)) {
            return final ? reply : SIGN_REPLY_NONE;
        }
    }
    return SIGN_REPLY_NONE;
}

static sign_reply find_reply(sign_bytes request, sign_bytes received, bool final) {
    sign_reply reply = {.reason = "the sign refused the packet as damaged"};
    reply.verdict = find_verdict(request, received, final, &reply.spent);
    return reply;
}

const sign_dialogue signaltech_dialogue = {packet_at, find_reply};
