/* The `show` command that all displays of digits share. The family supplies the encoder. */
#ifndef SIGN_BINDING_NUMERIC_H
#define SIGN_BINDING_NUMERIC_H

#include "binding/content.h"

#pragma GCC visibility push(hidden)

/* Appends a packet for ASCII text, or fails and appends nothing. */
typedef bool sign_digit_encoder(const void *settings, sign_bytes text, sign_buffer *out,
                                sign_failure *failure);

/* The whole of a family's `show`. Text is shown as it stands if the display can do that, and
 * otherwise as the number that it spells. */
int sign_show_digits(lua_State *L, const sign_family *family, sign_digit_encoder *encode,
                     sign_buffer out);

#pragma GCC visibility pop
#endif
