#include "binding/parts.h"

__attribute__((visibility("default"))) int luaopen_sign_core(lua_State *L);

int luaopen_sign_core(lua_State *L) {
    lua_newtable(L);
    sign_add_checks(L);
    sign_add_messages(L);
    sign_add_families(L);
    sign_add_scanner(L);
    sign_add_channels(L);
    sign_add_ports(L);
    sign_add_system(L);
    return 1;
}
