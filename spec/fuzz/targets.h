/* Each target takes any bytes, and aborts if what must always hold does not. */
#ifndef SIGN_FUZZ_TARGETS_H
#define SIGN_FUZZ_TARGETS_H

#include "protocol/charset.h"
#include "protocol/stream.h"

#include <assert.h>

void fuzz_signaltech(sign_bytes input);
void fuzz_dcdigital(sign_bytes input);
void fuzz_tricolor(sign_bytes input);
void fuzz_m500(sign_bytes input);
void fuzz_reply(sign_bytes input);
void fuzz_text(sign_bytes input);
void fuzz_message(sign_bytes input);

/* Takes a choice from the front of the input; 0 once it is empty. */
static inline int fuzz_choice(sign_bytes *input, int count) {
    if (input->size == 0) {
        return 0;
    }
    input->size--;
    return *input->data++ % count;
}

#endif
