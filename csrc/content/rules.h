/* What characters one device has, and what to do about the others. All zeros means printable
 * ASCII, with the rest refused. */
#ifndef SIGN_CONTENT_RULES_H
#define SIGN_CONTENT_RULES_H

#include "protocol/buffer.h"
#include "protocol/charset.h"
#include "protocol/names.h"

typedef struct {
    const sign_charset *charset;
    /* The sets to choose from, for a refusal to name; or NULL. The values index `charsets`. */
    const sign_name *charset_names;
    const sign_charset *const *charsets;
    /* Appends the sign's own picture of a character, if it has one; or NULL. */
    bool (*put_symbol)(int32_t code_point, sign_buffer *out);
    bool replaces;          /* or else a character that the sign lacks is invalid */
    uint8_t replacement[8]; /* in the sign's set */
    size_t replacement_size;
    bool one_for_one; /* no character is spelt as several */
} sign_text_rules;

#endif
