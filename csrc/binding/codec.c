#include "binding/family.h"
#include "binding/parts.h"

const sign_codec *sign_check_codec(lua_State *L, int index) {
    return luaL_checkudata(L, index, SIGN_CODEC_TYPE);
}

const sign_codec *sign_check_device(lua_State *L, const sign_family *family, int arity) {
    const sign_codec *codec = NULL;
    int top = lua_gettop(L);
    if (lua_istable(L, 1)) {
        lua_pushvalue(L, SIGN_CODEC_KEY);
        lua_gettable(L, 1);
        if (lua_getmetatable(L, -1) && lua_rawequal(L, -1, SIGN_CODEC_METATABLE)) {
            codec = lua_touserdata(L, -2); /* the device keeps it alive */
        } else if (lua_isboolean(L, top + 1)) {
            sign_raise(L, "this device is closed");
        }
        lua_settop(L, top);
    }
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

int sign_push_encoded(lua_State *L, bool done, const sign_buffer *out,
                      const sign_failure *failure) {
    if (done) {
        return sign_push_buffer(L, out);
    }
    const char *label = luaL_checkstring(L, sign_push_field(L, 1, "label"));
    lua_pushnil(L);
    lua_pushfstring(L, "%s: %s", label, failure->message);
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
    sign_text text = {.rules = rules, .out = &out, .is_stand_in = true};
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
    sign_lua_set_type(L, SIGN_CODEC_TYPE);
    return 1;
}

void sign_add_codecs(lua_State *L) {
    luaL_newmetatable(L, SIGN_CODEC_TYPE);
    lua_pop(L, 1);
}
