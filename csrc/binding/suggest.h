/* Quotes what a user gave, and suggests what was meant. Each result stays on the Lua stack. */
#ifndef SIGN_BINDING_SUGGEST_H
#define SIGN_BINDING_SUGGEST_H

#include "binding/result.h"

#pragma GCC visibility push(hidden)

/* Pushes and returns the text, with \xNN for each byte of what a terminal or log would obey. */
const char *sign_push_printable(lua_State *L, sign_bytes text);

/* Pushes and returns a short, printable description of the value at an absolute index. */
const char *sign_push_description(lua_State *L, int index);

/* Pushes and returns `unknown WHAT "name"`, with the nearest key of the set at `known`, or all of
 * its keys if they are few. */
const char *sign_push_unknown(lua_State *L, int index, const char *what, int known);

#pragma GCC visibility pop
#endif
