/* Lists the serial ports, for sign.ports. */
#include "transport/posix.h"

#include "binding/parts.h"
#include "binding/result.h"
#include "transport/serialport.h"

#define LIST_TYPE "sign.port_list"

static void set_string(lua_State *L, const char *key, const char *value) {
    lua_pushstring(L, value); /* nil for NULL */
    lua_setfield(L, -2, key);
}

static void set_id(lua_State *L, const char *key, int id) {
    if (id >= 0) {
        lua_pushinteger(L, id);
        lua_setfield(L, -2, key);
    }
}

static void push_port(lua_State *L, const sign_port_info *info) {
    lua_newtable(L);
    set_string(L, "path", info->path);
    set_string(L, "transport", info->transport);
    set_string(L, "description", info->description);
    set_string(L, "manufacturer", info->manufacturer);
    set_string(L, "product", info->product);
    set_string(L, "serial", info->serial);
    set_id(L, "vendor_id", info->vendor_id);
    set_id(L, "product_id", info->product_id);
}

static int free_list(lua_State *L) {
    sign_free_ports(luaL_checkudata(L, 1, LIST_TYPE));
    return 0;
}

static int core_ports(lua_State *L) {
    sign_failure failure;
    sign_port_info info;
    sign_port_list *list = lua_newuserdata(L, sizeof *list);
    list->ports = NULL;
    sign_lua_set_type(L, LIST_TYPE);
    if (!sign_list_ports(list, &failure)) {
        return sign_push_failure(L, &failure);
    }
    lua_newtable(L);
    for (int i = 0; sign_describe_port(list, (size_t)i, &info); i++) {
        push_port(L, &info);
        lua_rawseti(L, -2, i + 1);
    }
    sign_free_ports(list);
    return 1;
}

void sign_add_ports(lua_State *L) {
    luaL_newmetatable(L, LIST_TYPE);
    lua_pushcfunction(L, free_list);
    lua_setfield(L, -2, "__gc");
    lua_pop(L, 1);
    lua_pushcfunction(L, core_ports);
    lua_setfield(L, -2, "ports");
}
