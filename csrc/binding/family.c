#include "binding/family.h"

#include "binding/parts.h"

#define CODEC_TYPE "sign.codec"

#define LIST_FAMILY(name) &sign_##name##_family,
static const sign_family *const families[] = {SIGN_FAMILIES(LIST_FAMILY) NULL};

const sign_codec *sign_check_codec(lua_State *L, int index) {
    return luaL_checkudata(L, index, CODEC_TYPE);
}

const sign_codec *sign_check_device(lua_State *L, const sign_family *family, int arity) {
    const sign_codec *codec = NULL;
    int top = lua_gettop(L);
    if (lua_istable(L, 1)) {
        lua_getfield(L, 1, "codec");
        if (lua_getmetatable(L, -1) && lua_rawequal(L, -1, SIGN_CODEC_METATABLE)) {
            codec = lua_touserdata(L, -2); /* the device keeps it alive */
        } else if (lua_isboolean(L, top + 1)) {
            sign_raise(L, "this device is closed");
        }
        lua_settop(L, top);
    }
    if (codec == NULL || codec->family != family) {
        sign_raise(L, "call this method on a device, with a colon: device:method(...)");
    }
    for (int index = top; index > arity + 1; index--) {
        if (lua_istable(L, index)) {
            sign_raise(L, "this method takes no options here");
        }
    }
    return codec;
}

int sign_push_encoded(lua_State *L, const sign_codec *codec, bool done, const sign_buffer *out,
                      const sign_failure *failure) {
    if (done) {
        return sign_push_buffer(L, out);
    }
    lua_pushnil(L);
    lua_pushfstring(L, "%s: %s", codec->label, failure->message);
    lua_pushstring(L, failure->code);
    return 3;
}

static void configure_replacement(lua_State *L, int options, sign_text_rules *rules) {
    int field = sign_push_field(L, options, "replace");
    if (lua_isnil(L, field)) {
        return;
    }
    sign_failure failure;
    sign_buffer out = SIGN_BUFFER(rules->replacement);
    sign_text text = {.rules = rules, .out = &out};
    if (lua_type(L, field) != LUA_TSTRING ||
        !sign_text_append(&text, sign_to_bytes(L, field), &failure) || text.characters_read != 1 ||
        out.size == 0) {
        sign_raise_expected(L, field, "replace", "one character that the sign can show");
    }
    rules->replacement_size = out.size;
}

static int family_codec(lua_State *L) {
    const sign_family *family = *(const sign_family **)lua_touserdata(L, lua_upvalueindex(1));
    luaL_checktype(L, 1, LUA_TTABLE);
    sign_bytes label = sign_to_bytes(L, 2);
    size_t size = sizeof(sign_codec) + family->settings_size + label.size + 1;
    sign_codec *codec = memset(lua_newuserdata(L, size), 0, size);
    int index = lua_gettop(L);
    codec->family = family;
    codec->settings = codec + 1;
    codec->label = memcpy((char *)(codec + 1) + family->settings_size, label.data, label.size);
    family->configure(L, 1, codec);
    configure_replacement(L, 1, &codec->text);
    lua_settop(L, index);
    sign_lua_set_type(L, CODEC_TYPE);
    return 1;
}

static int codec_expects_reply(lua_State *L) {
    const sign_codec *codec = sign_check_codec(L, 1);
    sign_expectation expected = SIGN_EXPECT_NOTHING;
    if (codec->family->expects_reply != NULL) {
        expected = codec->family->expects_reply(codec->settings, sign_to_bytes(L, 2));
    }
    lua_pushboolean(L, expected == SIGN_EXPECT_REPLY);
    lua_pushboolean(L, expected == SIGN_EXPECT_STRAY);
    return 2;
}

static int codec_find_reply(lua_State *L) {
    const sign_codec *codec = sign_check_codec(L, 1);
    sign_bytes request = sign_to_bytes(L, 2);
    sign_bytes received = sign_to_bytes(L, 3);
    size_t spent = 0;
    luaL_argcheck(L, codec->family->find_reply != NULL, 1, "this family never answers");
    sign_reply reply = codec->family->find_reply(request, received, lua_toboolean(L, 4), &spent);
    if (reply != SIGN_REPLY_NONE) {
        lua_pushstring(L, reply == SIGN_REPLY_ACK ? "ack" : "nak");
        return 1;
    }
    lua_pushnil(L);
    return 1 + sign_push_bytes(L, (sign_bytes){received.data + spent, received.size - spent});
}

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
        lua_setfield(L, -2, sign_name_of(sign_item_kinds, (int)entry->kind));
    }
}

static void push_upvalues(lua_State *L) {
    luaL_getmetatable(L, CODEC_TYPE);
    luaL_getmetatable(L, SIGN_MESSAGE_TYPE);
}

/* A device's `encode`. It calls the encoders in its fourth upvalue as plain C, since a Lua call
 * would cost as much as the encoding, and leaves all else to the function in its third. */
static int device_encode(lua_State *L) {
    int top = lua_gettop(L);
    lua_CFunction direct = NULL;
    if (top >= 2) {
        lua_pushvalue(L, 2);
        lua_rawget(L, lua_upvalueindex(4));
        direct = lua_tocfunction(L, -1);
    }
    for (int index = 2; direct != NULL && index < top; index++) {
        sign_lua_copy(L, index + 1, index); /* lua_remove is several times slower */
    }
    lua_settop(L, direct != NULL ? top - 1 : top);
    if (direct != NULL) {
        return direct(L);
    }
    lua_pushvalue(L, lua_upvalueindex(3));
    lua_insert(L, 1);
    lua_call(L, lua_gettop(L) - 1, LUA_MULTRET);
    return lua_gettop(L);
}

static bool is_ours(lua_CFunction function) {
    for (const sign_family *const *family = families; *family != NULL; family++) {
        for (const luaL_Reg *own = (*family)->functions; own->name != NULL; own++) {
            if (own->func == function) {
                return true;
            }
        }
    }
    return false;
}

static int core_new_encode(lua_State *L) {
    luaL_checktype(L, 1, LUA_TFUNCTION);
    luaL_checktype(L, 2, LUA_TTABLE);
    push_upvalues(L);
    lua_pushvalue(L, 1);
    lua_newtable(L);
    for (lua_pushnil(L); lua_next(L, 2); lua_pop(L, 1)) {
        if (is_ours(lua_tocfunction(L, -1))) {
            lua_pushvalue(L, -2);
            lua_pushvalue(L, -2);
            lua_rawset(L, -5);
        }
    }
    lua_pushcclosure(L, device_encode, 4);
    return 1;
}

static void push_family(lua_State *L, const sign_family *family) {
    lua_newtable(L);
    for (const luaL_Reg *function = family->functions; function->name != NULL; function++) {
        push_upvalues(L);
        lua_pushcclosure(L, function->func, 2);
        lua_setfield(L, -2, function->name);
    }
    /* A full userdata, since LuaJIT cannot hold every address in a light one. */
    *(const sign_family **)lua_newuserdata(L, sizeof(const sign_family *)) = family;
    lua_pushcclosure(L, family_codec, 1);
    lua_setfield(L, -2, "codec");
    push_vocabulary(L, family->vocabulary);
    lua_setfield(L, -2, "vocabulary");
}

void sign_add_families(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"new_encode", core_new_encode},
        {"expects_reply", codec_expects_reply},
        {"find_reply", codec_find_reply},
        {NULL, NULL},
    };
    luaL_newmetatable(L, CODEC_TYPE);
    lua_pop(L, 1);
    sign_lua_set_functions(L, functions);
    lua_newtable(L);
    for (const sign_family *const *family = families; *family != NULL; family++) {
        push_family(L, *family);
        lua_setfield(L, -2, (*family)->name);
    }
    lua_setfield(L, -2, "families");
}
