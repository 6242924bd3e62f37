#include "binding/parts.h"
#include "transport/look_up.h"

__attribute__((visibility("default"))) int luaopen_sign_core(lua_State *L);

int luaopen_sign_core(lua_State *L) {
    /* When a state closes, Lua 5.1 and LuaJIT unload the module before the last finalizers run, and
     * those may call it. Later versions unload it last, which lets a host pick up an upgrade. */
    if (LUA_VERSION_NUM == 501) {
        sign_stay_loaded();
    }
    lua_newtable(L);
    sign_add_checks(L);
    sign_add_messages(L);
    sign_add_images(L);
    sign_add_codecs(L);
    sign_add_families(L);
    sign_add_numeric(L);
    sign_add_scanner(L);
    sign_add_channels(L);
    sign_add_options(L);
    sign_add_connections(L);
    sign_add_links(L);
    sign_add_ports(L);
    sign_add_system(L);
    sign_add_echo(L);
    return 1;
}
