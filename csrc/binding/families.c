/* `core.families`: a table for each family, with its encoders. */
#include "binding/family.h"
#include "binding/parts.h"

#define LIST_FAMILY(name) &sign_##name##_family,
static const sign_family *const families[] = {SIGN_FAMILIES(LIST_FAMILY) NULL};

static void push_vocabulary(lua_State *L, const sign_vocabulary *entry) {
    lua_newtable(L);
    for (; entry != NULL && entry->kind != SIGN_ITEM_KINDS; entry++) {
        lua_newtable(L);
        if (entry->names != NULL) {
            lua_newtable(L);
            sign_add_names(L, entry->names);
            lua_setfield(L, -2, "names");
        }
        if (entry->least != entry->most) {
            lua_pushinteger(L, entry->least);
            lua_setfield(L, -2, "least");
            lua_pushinteger(L, entry->most);
            lua_setfield(L, -2, "most");
        }
        lua_pushboolean(L, entry->takes_label);
        lua_setfield(L, -2, "takes_label");
        lua_setfield(L, -2, sign_name_of(sign_item_kinds, (int)entry->kind));
    }
}

static void add_closure(lua_State *L, const char *name, lua_CFunction function,
                        const sign_family *family) {
    /* A full userdata, since LuaJIT cannot hold every address in a light one. */
    *(const sign_family **)lua_newuserdata(L, sizeof(const sign_family *)) = family;
    lua_pushcclosure(L, function, 1);
    lua_setfield(L, -2, name);
}

static const sign_family *own_family(lua_State *L) {
    return *(const sign_family **)lua_touserdata(L, lua_upvalueindex(1));
}

static int family_codec(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    return sign_push_codec(L, own_family(L), 1);
}

static int family_vocabulary(lua_State *L) {
    push_vocabulary(L, own_family(L)->vocabulary);
    return 1;
}

static void push_family(lua_State *L, const sign_family *family) {
    lua_newtable(L);
    sign_lua_set_functions(L, family->functions);
    add_closure(L, "codec", family_codec, family);
    add_closure(L, "vocabulary", family_vocabulary, family);
    if (family->last_address > 0) {
        lua_pushinteger(L, family->last_address);
        lua_setfield(L, -2, "last_address");
    }
}

void sign_add_families(lua_State *L) {
    lua_newtable(L);
    for (const sign_family *const *family = families; *family != NULL; family++) {
        push_family(L, *family);
        lua_setfield(L, -2, (*family)->name);
    }
    lua_setfield(L, -2, "families");
}
