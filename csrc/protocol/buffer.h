/* Appends bytes to memory that the caller owns. A write that does not fit is dropped and sets
 * `overflowed`, so a writer checks once, at its end. */
#ifndef SIGN_PROTOCOL_BUFFER_H
#define SIGN_PROTOCOL_BUFFER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* No encoder makes a longer packet. */
enum { SIGN_PACKET_LIMIT = 16384 };

typedef struct {
    const uint8_t *data;
    size_t size;
} sign_bytes;

typedef struct {
    uint8_t *data;
    size_t size;
    size_t capacity;
    bool overflowed;
} sign_buffer;

/* An empty buffer over an array. */
#define SIGN_BUFFER(array) ((sign_buffer){.data = (array), .capacity = sizeof(array)})

static inline sign_bytes sign_buffer_bytes(const sign_buffer *buffer) {
    return (sign_bytes){buffer->data, buffer->size};
}

static inline void sign_put(sign_buffer *buffer, int byte) {
    if (buffer->size == buffer->capacity) {
        buffer->overflowed = true;
        return;
    }
    buffer->data[buffer->size++] = (uint8_t)byte;
}

static inline void sign_put_bytes(sign_buffer *buffer, const void *data, size_t size) {
    if (size > buffer->capacity - buffer->size) {
        buffer->overflowed = true;
    } else if (size > 0) {
        memcpy(buffer->data + buffer->size, data, size);
        buffer->size += size;
    }
}

static inline void sign_put_string(sign_buffer *buffer, const char *string) {
    sign_put_bytes(buffer, string, strlen(string));
}

/* Stops at an overflow, so `count` may be huge. */
static inline void sign_put_repeated(sign_buffer *buffer, int byte, size_t count) {
    for (size_t i = 0; i < count && !buffer->overflowed; i++) {
        sign_put(buffer, byte);
    }
}

/* The last two decimal digits of a value that is not negative, in ASCII. */
static inline void sign_put_pair(sign_buffer *buffer, int value) {
    sign_put(buffer, '0' + value / 10 % 10);
    sign_put(buffer, '0' + value % 10);
}

/* Unlike isdigit, the same in every locale. */
static inline bool sign_is_digit(int character) {
    return character >= '0' && character <= '9';
}

static inline sign_bytes sign_skip_spaces(sign_bytes text) {
    while (text.size > 0 && text.data[0] == ' ') {
        text.data++;
        text.size--;
    }
    return text;
}

#endif
