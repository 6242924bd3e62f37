/* What comes from a device server, and what a user writes as a port. */
#include "targets.h"
#include "transport/address.h"
#include "transport/telnet.h"

#include <stdio.h>
#include <stdlib.h>

enum { INPUT_LIMIT = 4096, ROOM = 2 * INPUT_LIMIT + SIGN_TELNET_SLACK };

typedef struct {
    sign_telnet telnet;
    sign_buffer data, replies;
    uint8_t data_room[ROOM], reply_room[ROOM];
} client;

static bool is_same(const sign_buffer *one, sign_bytes other) {
    return one->size == other.size &&
           (other.size == 0 || memcmp(one->data, other.data, other.size) == 0);
}

static void receive(client *c, bool speaks_first, sign_bytes input, size_t step) {
    c->telnet = (sign_telnet){0};
    c->data = SIGN_BUFFER(c->data_room);
    c->replies = SIGN_BUFFER(c->reply_room);
    if (speaks_first) {
        sign_telnet_start(&c->telnet, true, &c->replies);
    }
    for (size_t at = 0; at < input.size; at += step) {
        sign_bytes part = {input.data + at, input.size - at < step ? input.size - at : step};
        size_t limit = part.size + SIGN_TELNET_SLACK;
        size_t data_size = c->data.size, reply_size = c->replies.size;
        sign_telnet_receive(&c->telnet, part, &c->data, &c->replies);
        assert(c->data.size - data_size <= limit && c->replies.size - reply_size <= limit);
    }
}

/* Splits change nothing, a raw port loses nothing, and escaped bytes are only ever data. */
void fuzz_telnet(sign_bytes input) {
    static client whole, split;
    bool speaks_first = fuzz_choice(&input, 2) == 1;
    size_t step = 1 + (size_t)fuzz_choice(&input, 16);
    input.size = input.size < INPUT_LIMIT ? input.size : INPUT_LIMIT;
    receive(&whole, speaks_first, input, INPUT_LIMIT);
    receive(&split, speaks_first, input, step);
    assert(is_same(&whole.data, sign_buffer_bytes(&split.data)));
    assert(is_same(&whole.replies, sign_buffer_bytes(&split.replies)));
    assert(sign_is_same_line(&whole.telnet.confirmed, &split.telnet.confirmed));
    assert(whole.telnet.confirmed.baud >= 0);
    assert(whole.telnet.marks_answered <= whole.telnet.marks_sent);
    assert(whole.telnet.mode != SIGN_MODE_RAW || is_same(&whole.data, input));
    assert(whole.telnet.mode == SIGN_MODE_TELNET || whole.replies.size == 0);
    /* The echo of a packet passes for a greeting only if we knew that it might. */
    assert(speaks_first || whole.telnet.mode != SIGN_MODE_TELNET ||
           sign_telnet_looks_like_greeting(input));

    static uint8_t room[ROOM];
    sign_buffer wire = SIGN_BUFFER(room);
    size_t size = sign_telnet_escape(input, 0, &wire);
    assert(size == wire.size && (size != input.size) == sign_telnet_needs_escaping(input));
    receive(&split, true, sign_buffer_bytes(&wire), step);
    assert(is_same(&split.data, input) && !split.telnet.has_negotiated);
}

/* A host is found again as it is, and has no part that the system would read as octal. */
void fuzz_address(sign_bytes input) {
    char *name = calloc(input.size + 1, 1);
    sign_address address, again;
    assert(name != NULL);
    memcpy(name, input.data, input.size);
    const char *problem = sign_read_address((sign_bytes){(uint8_t *)name, input.size}, &address);
    free(name);
    if (problem != NULL || address.scheme == SIGN_SERIAL) {
        return;
    }
    const char *host = address.host;
    assert(host[0] != '\0' && address.port >= -1 && address.port <= UINT16_MAX);
    bool is_ipv4 = host[strspn(host, "0123456789.")] == '\0';
    for (const char *at = host; is_ipv4 && *at != '\0'; at++) {
        assert(!((at == host || at[-1] == '.') && at[0] == '0' && sign_is_digit(at[1])));
    }
    char url[2 * SIGN_URL_LIMIT];
    int size = strchr(host, ':') != NULL ? snprintf(url, sizeof url, "tcp://[%s]", host)
                                         : snprintf(url, sizeof url, "tcp://%s", host);
    problem = sign_read_address((sign_bytes){(uint8_t *)url, (size_t)size}, &again);
    assert(problem == NULL && strcmp(again.host, host) == 0);
}
