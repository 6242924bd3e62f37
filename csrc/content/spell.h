/* Finds the nearest form that a sign has for one character. Private to this folder. */
#ifndef SIGN_CONTENT_SPELL_H
#define SIGN_CONTENT_SPELL_H

#include "content/rules.h"

#pragma GCC visibility push(hidden)

typedef struct {
    sign_bytes utf8;  /* valid: a character with its accents, as a reader sees one */
    int32_t previous; /* the character before, or 0 */
    sign_bytes after; /* the rest of the text */
    bool in_sentence;
} sign_cluster;

/* Appends the cluster's form to the text so far, or appends nothing and returns false. */
bool sign_spell(const sign_text_rules *rules, sign_cluster cluster, sign_buffer *out);

#pragma GCC visibility pop
#endif
