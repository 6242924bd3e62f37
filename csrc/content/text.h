/* Turns UTF-8 into a sign's character set. The result holds only characters that the sign shows,
 * never a control code. Several pieces may be appended as one text. */
#ifndef SIGN_CONTENT_TEXT_H
#define SIGN_CONTENT_TEXT_H

#include "failure.h"
#include "protocol/buffer.h"
#include "protocol/charset.h"

#pragma GCC visibility push(hidden)

/* The most UTF-8 that one text takes; more is refused unread. */
enum { SIGN_TEXT_LIMIT = 65536 };

typedef struct {
    const sign_charset *charset;
    uint8_t replacement[8];  /* in the sign's set, for a character that it lacks */
    size_t replacement_size; /* 0: such a character is invalid */
    bool one_for_one;        /* no character is spelt as several */
} sign_text_rules;

/* Set `rules` and `out`, and leave the rest zero. */
typedef struct {
    const sign_text_rules *rules;
    sign_buffer *out;
    size_t bytes_read, characters_read;
    int32_t previous; /* the last character read */
    /* The last byte out is a space that stands for tabs and line breaks. Whoever ends the text
     * drops it; whoever puts something else after it clears this. */
    bool ends_in_break;
} sign_text;

/* Whether a whole text is the same in every character set, and so needs no converting. */
bool sign_text_is_ready(sign_bytes utf8);

bool sign_text_append(sign_text *text, sign_bytes utf8, sign_failure *failure);

/* The size of the first character if it is UTF-8 and safe to print in a message, or else 0. */
size_t sign_text_safe_character(sign_bytes utf8);

/* The other way, for bytes that the character set holds. */
void sign_text_to_utf8(const sign_charset *charset, sign_bytes shown, sign_buffer *out);

#pragma GCC visibility pop
#endif
