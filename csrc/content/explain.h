/* Says what bytes mean: a line for each field of a packet, up to its fault if it has one, and an
 * empty line between spans. The text is UTF-8, and its line ends are its only control characters.
 */
#ifndef SIGN_CONTENT_EXPLAIN_H
#define SIGN_CONTENT_EXPLAIN_H

#include "protocol/stream.h"

#pragma GCC visibility push(hidden)

typedef struct {
    sign_decoder decoder;
    const sign_charset *charset;
    sign_bytes input;
    sign_history history; /* of the packets before `first`; it is brought up to date */
    sign_buffer line;     /* scratch, of sign_explain_line_limit() bytes */
    sign_buffer text;     /* the result; it may have no room, to learn the size */
    size_t size;          /* of the whole result, whether it fitted or not */
} sign_explainer;

size_t sign_explain_line_limit(sign_bytes input);

/* Explains the spans that start from offset `first` to `last`, both inside the input. Returns the
 * offset of the next span. The texts of successive calls join up. */
size_t sign_explain(sign_explainer *explainer, size_t first, size_t last);

#pragma GCC visibility pop
#endif
