#include "binding/numeric.h"

#include "binding/parts.h"
#include "content/decimal.h"
#include "content/duration.h"

int sign_show_digits(lua_State *L, const sign_family *family, sign_digit_encoder *encode,
                     sign_buffer out) {
    const sign_codec *codec = sign_check_device(L, family, 1);
    if (sign_is_failure(L, 2)) {
        return 3;
    }
    sign_value_storage storage;
    sign_bytes text;
    sign_failure failure;
    if (!sign_read_value(L, 2, "the value to show", &storage, &text, &failure)) {
        return sign_push_refusal(L, &failure);
    }
    if (encode(codec->settings, text, &out, &failure)) {
        return sign_push_buffer(L, &out);
    }
    sign_numeral plain_storage;
    sign_bytes plain = sign_plain_numeral(text, &plain_storage);
    if (plain.size == 0) {
        return sign_push_refusal(L, &failure);
    }
    bool ok = encode(codec->settings, plain, &out, &failure);
    return sign_push_encoded(L, ok, &out, &failure);
}

static int core_plain_numeral(lua_State *L) {
    sign_numeral storage;
    sign_bytes plain = sign_plain_numeral(sign_to_bytes(L, 1), &storage);
    return plain.size > 0 ? sign_push_bytes(L, plain) : 0;
}

/* A whole number becomes an integer, so that it prints with no point. */
static int push_number(lua_State *L, double value) {
    if (value <= INT32_MAX && value == (double)(lua_Integer)value) {
        lua_pushinteger(L, (lua_Integer)value);
    } else {
        lua_pushnumber(L, value);
    }
    return 1;
}

static int core_duration(lua_State *L) {
    sign_duration duration;
    if (!sign_read_duration(sign_to_bytes(L, 1), &duration)) {
        return 0;
    }
    return push_number(L, duration.seconds);
}

void sign_add_numeric(lua_State *L) {
    lua_pushcfunction(L, core_duration);
    lua_setfield(L, -2, "duration");
    lua_pushcfunction(L, core_plain_numeral);
    lua_setfield(L, -2, "plain_numeral");
}
