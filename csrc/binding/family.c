#include "binding/family.h"

#include "binding/parts.h"

#define CODEC_TYPE "sign.codec"

enum { SEND_LIMIT = 65000 }; /* fits a datagram */

const sign_codec *sign_check_codec(lua_State *L, int index) {
    return luaL_checkudata(L, index, CODEC_TYPE);
}

const sign_codec *sign_check_device(lua_State *L, const sign_family *family, int arity) {
    int top = lua_gettop(L);
    int field = sign_push_field(L, 1, "codec");
    if (lua_isboolean(L, field)) {
        sign_raise(L, "this device is closed");
    }
    const sign_codec *codec = sign_lua_test_userdata(L, field, CODEC_TYPE);
    lua_pop(L, 1); /* the device keeps the codec alive */
    if (codec == NULL || (family != NULL && codec->family != family)) {
        sign_raise(L, "call this method on a device, with a colon: device:method(...)");
    }
    for (int index = top; index > arity + 1; index--) {
        if (lua_istable(L, index)) {
            sign_raise(L, "this method takes no options here");
        }
    }
    return codec;
}

int sign_push_refusal(lua_State *L, const sign_failure *failure) {
    const char *label = luaL_checkstring(L, sign_push_field(L, 1, "label"));
    lua_pushnil(L);
    lua_pushfstring(L, "%s: %s", label, failure->message);
    lua_pushstring(L, failure->code);
    return 3;
}

int sign_push_encoded(lua_State *L, bool ok, const sign_buffer *out, const sign_failure *failure) {
    if (!ok) {
        return sign_push_refusal(L, failure);
    }
    return sign_push_buffer(L, out);
}

static void configure_replacement(lua_State *L, int options, sign_text_rules *rules) {
    int field = sign_push_field(L, options, "replace");
    if (lua_isnil(L, field)) {
        return;
    }
    sign_failure failure;
    sign_buffer out = SIGN_BUFFER(rules->replacement);
    sign_text text = {.rules = rules, .out = &out, .is_replacement = true};
    if (lua_type(L, field) != LUA_TSTRING ||
        !sign_text_append(&text, sign_to_bytes(L, field), &failure) ||
        text.characters_read != (size_t)(out.size > 0)) {
        sign_raise_expected(L, field, "replace", "one character that the sign can show, or \"\"");
    }
    rules->replaces = true;
    rules->replacement_size = out.size;
}

int sign_push_codec(lua_State *L, const sign_family *family, int options) {
    size_t size = sizeof(sign_codec) + family->settings_size;
    sign_codec *codec = memset(lua_newuserdata(L, size), 0, size);
    int index = lua_gettop(L);
    codec->family = family;
    codec->settings = codec + 1;
    family->configure(L, options, codec);
    configure_replacement(L, options, &codec->text);
    lua_settop(L, index);
    sign_lua_set_type(L, CODEC_TYPE);
    return 1;
}

static int core_check_open(lua_State *L) {
    sign_check_device(L, NULL, lua_gettop(L));
    return 0;
}

/* The encoder of `send`. It passes on a failure that it is given in place of the bytes. */
static int core_raw_bytes(lua_State *L) {
    sign_failure failure;
    sign_check_device(L, NULL, lua_gettop(L));
    lua_settop(L, 4);
    if (lua_isnil(L, 2) && !lua_isnil(L, 4)) {
        return 3;
    }
    if (lua_type(L, 2) != LUA_TSTRING) {
        sign_raise_expected(L, 2, "the bytes", "a string");
    }
    size_t size = sign_lua_length(L, 2);
    if (size == 0) {
        sign_fail(&failure, SIGN_INVALID, "there are no bytes to send");
        return sign_push_refusal(L, &failure);
    }
    if (size > SEND_LIMIT) {
        sign_fail(&failure, SIGN_INVALID, "cannot send more than %d bytes", SEND_LIMIT);
        return sign_push_refusal(L, &failure);
    }
    lua_settop(L, 2);
    return 1;
}

void sign_add_codecs(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"check_open", core_check_open},
        {"raw_bytes", core_raw_bytes},
        {NULL, NULL},
    };
    luaL_newmetatable(L, CODEC_TYPE);
    lua_pop(L, 1);
    sign_lua_set_functions(L, functions);
}
