/* Connections, and a device's rules for using one, as Lua holds them: each is a userdata of the
 * type named here. A bad endpoint raises. */
#ifndef SIGN_BINDING_CONNECTION_H
#define SIGN_BINDING_CONNECTION_H

#include "binding/family.h"
#include "link/link.h"
#include "transport/connection.h"

#pragma GCC visibility push(hidden)

#define SIGN_RULES_TYPE "sign.rules"
#define SIGN_CONNECTION_TYPE "sign.connection"

enum { SIGN_READ_SIZE = 4096 };

typedef struct {
    sign_rules link;
    sign_line line;
    bool is_traced;
} sign_device_rules;

/* Pushes the time to wait until, and then the descriptor and its mode, if there is one. */
int sign_push_wait(lua_State *L, const sign_call *call);

/* The kind of port that an endpoint, a Lua table, names. */
const sign_medium *sign_check_medium(lua_State *L, int endpoint);

#pragma GCC visibility pop
#endif
