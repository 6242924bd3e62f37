/* Turns UTF-8 into a sign's character set. The result holds only characters that the sign shows,
 * and the codes of its symbols, never another code. Several pieces may be appended as one text. */
#ifndef SIGN_CONTENT_TEXT_H
#define SIGN_CONTENT_TEXT_H

#include "content/rules.h"
#include "failure.h"

#pragma GCC visibility push(hidden)

/* The most UTF-8 that one text takes; more is refused unread. */
enum { SIGN_TEXT_LIMIT = 65536 };

/* Set `rules`, `out` and perhaps `is_replacement`, and leave the rest zero. */
typedef struct {
    const sign_text_rules *rules;
    sign_buffer *out;
    bool is_replacement; /* one character to replace others with, not part of a sentence */
    size_t bytes_read, characters_read;
    int32_t previous; /* the last character read that is not invisible; 0 starts a line */
    /* The last byte out is a space that stands for tabs and line breaks. Whoever ends the text
     * drops it; whoever puts something else after it clears this. */
    bool ends_in_break;
} sign_text;

/* Whether a text is printable ASCII within the limit, and so needs no converting. */
bool sign_text_is_ascii(sign_bytes utf8);

/* Fails for bad UTF-8, a character that the rules refuse, or a text that is too long. */
bool sign_text_append(sign_text *text, sign_bytes utf8, sign_failure *failure);

/* The size of the first character if it is UTF-8 and safe to print in a message, or else 0. */
size_t sign_text_safe_character(sign_bytes utf8);

/* In bytes of UTF-8, for any character that a sign has. */
enum { SIGN_LONGEST_SHOWN_CHARACTER = 3 };

/* The other way, for bytes that the character set holds. */
void sign_text_to_utf8(const sign_charset *charset, sign_bytes shown, sign_buffer *out);

#pragma GCC visibility pop
#endif
