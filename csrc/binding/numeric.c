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
    sign_value_room room;
    sign_bytes text;
    sign_failure failure;
    bool is_read = sign_read_value(L, 2, "the value to show", &room, &text, &failure);
    bool done = is_read && encode(codec->settings, text, &out, &failure);
    if (is_read && !done) {
        sign_numeral plain_room;
        sign_bytes plain = sign_plain_numeral(text, &plain_room);
        done = plain.size > 0 && encode(codec->settings, plain, &out, &failure);
    }
    return sign_push_encoded(L, done, &out, &failure);
}

static int core_plain_numeral(lua_State *L) {
    sign_numeral room;
    sign_bytes plain = sign_plain_numeral(sign_to_bytes(L, 1), &room);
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
    return sign_read_duration(sign_to_bytes(L, 1), &duration) ? push_number(L, duration.seconds)
                                                              : 0;
}

void sign_add_numeric(lua_State *L) {
    lua_pushcfunction(L, core_duration);
    lua_setfield(L, -2, "duration");
    lua_pushcfunction(L, core_plain_numeral);
    lua_setfield(L, -2, "plain_numeral");
}
