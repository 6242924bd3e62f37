/* What the bindings of options, links and connections share. */
#ifndef SIGN_BINDING_LINK_H
#define SIGN_BINDING_LINK_H

#include "binding/family.h"
#include "link/link.h"
#include "transport/serial.h"

#pragma GCC visibility push(hidden)

#define SIGN_RULES_TYPE "sign.rules"

typedef struct {
    sign_rules link;
    sign_line line;
} sign_device_rules;

/* The kind of port that an endpoint, a Lua table, names. */
const sign_medium *sign_check_medium(lua_State *L, int endpoint);

#pragma GCC visibility pop
#endif
