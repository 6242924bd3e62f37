/* A target is a function `void fuzz_NAME(sign_bytes input)`, here or in spec/families/, where make
 * finds it. It takes any bytes, and aborts if what must always hold does not. */
#ifndef SIGN_FUZZ_TARGETS_H
#define SIGN_FUZZ_TARGETS_H

#include "protocol/charset.h"
#include "protocol/item.h"
#include "protocol/stream.h"

#include <assert.h>

enum { FUZZ_ITEM_LIMIT = 64 };

/* Spans cover the stream, fields cover their packet or end at a named fault, and no field holds a
 * control character. */
void check_stream(sign_decoder decoder, const sign_charset *charset, sign_bytes input);

/* Whatever an encoder accepts makes exactly one whole packet. */
void check_whole(sign_decoder decoder, const sign_buffer *packet);

/* Any items in any order. There must be room for FUZZ_ITEM_LIMIT of them. */
sign_message take_message(sign_bytes input, const sign_vocabulary *vocabulary, sign_item *items);

/* Takes a choice from the front of the input; 0 once it is empty. */
static inline int fuzz_choice(sign_bytes *input, int count) {
    if (input->size == 0) {
        return 0;
    }
    input->size--;
    return *input->data++ % count;
}

#endif
