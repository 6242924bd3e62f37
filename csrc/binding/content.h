/* Reads what the user wants shown into a sign's character set. A value of the wrong type raises.
 * Results point into the storage that the caller gives, and into values left on the Lua stack. */
#ifndef SIGN_BINDING_CONTENT_H
#define SIGN_BINDING_CONTENT_H

#include "binding/family.h"
#include "content/number.h"

#pragma GCC visibility push(hidden)

typedef union {
    uint8_t text[256];
    sign_numeral numeral;
} sign_value_storage;

typedef struct {
    uint8_t text[SIGN_PACKET_LIMIT];
    sign_item only_item; /* for a string or a number; a message's items go in a userdata */
} sign_message_storage;

/* For numeric displays: a string or a number. A message or an image is unsupported. */
bool sign_read_value(lua_State *L, int index, const char *what, sign_value_storage *storage,
                     sign_bytes *value, sign_failure *failure);

/* For text signs: a string, a number or a message. An image is unsupported, so a family that has
 * pictures looks for one first. */
bool sign_read_message(lua_State *L, int index, const sign_text_rules *rules,
                       sign_message_storage *storage, sign_message *message, sign_failure *failure);

#pragma GCC visibility pop
#endif
