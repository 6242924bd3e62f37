#include "protocol/dcdigital/dcdigital.h"
#include "binding/numeric.h"
#include "content/duration.h"

static int selector_field(lua_State *L, int options, const char *key) {
    int field = sign_push_field(L, options, key);
    if (lua_type(L, field) != LUA_TSTRING || sign_lua_length(L, field) != 1 ||
        !dcdigital_is_selector(lua_tostring(L, field)[0])) {
        sign_raise_expected(L, field, key, "a letter from \"A\" to \"Z\", or \"*\"");
    }
    return lua_tostring(L, field)[0];
}

static void configure(lua_State *L, int options, sign_codec *codec) {
    dcdigital_settings *settings = codec->settings;
    settings->group = selector_field(L, options, "group");
    settings->channel = selector_field(L, options, "channel");
    settings->twelve_hour = sign_twelve_hour_field(L, options);
}

static int show(lua_State *L) {
    uint8_t packet[DCDIGITAL_PACKET_SIZE];
    return sign_show_digits(L, &sign_dcdigital_family, dcdigital_show, SIGN_BUFFER(packet));
}

static int set_clock(lua_State *L) {
    const sign_codec *codec = sign_check_device(L, &sign_dcdigital_family, 1);
    sign_datetime datetime = sign_check_datetime(L, 2);
    uint8_t packet[DCDIGITAL_PACKET_SIZE];
    sign_buffer out = SIGN_BUFFER(packet);
    dcdigital_set_clock(codec->settings, &datetime, &out);
    return sign_push_buffer(L, &out);
}

static dcdigital_timer check_timer(lua_State *L) {
    return (dcdigital_timer)sign_check_name(L, 2, "timer", dcdigital_timers);
}

static bool read_whole_seconds(lua_State *L, int index, int *total, int *clock_seconds,
                               sign_failure *failure) {
    sign_value_storage storage;
    sign_bytes text;
    sign_duration duration;
    if (!sign_read_value(L, index, "the duration", &storage, &text, failure)) {
        return false;
    }
    if (!sign_read_duration(text, &duration)) {
        return sign_fail(failure, SIGN_INVALID,
                         "a duration is seconds from 0, \"MM:SS\", \"H:MM:SS\", or has units, "
                         "as in \"1m30s\"");
    }
    *total = duration.seconds < INT32_MAX ? (int)duration.seconds : INT32_MAX;
    *clock_seconds = duration.clock_seconds;
    if (*total != INT32_MAX && *total != duration.seconds) {
        return sign_fail(failure, SIGN_INVALID,
                         "the timer counts whole seconds: round the duration");
    }
    return true;
}

static int set_timer(lua_State *L) {
    static const char *const options[] = {"hold", NULL};
    const sign_codec *codec = sign_check_device(L, &sign_dcdigital_family, 3);
    dcdigital_timer timer = check_timer(L);
    sign_check_options(L, 4, options);
    bool hold = sign_flag_field(L, 4, "hold");
    uint8_t packet[DCDIGITAL_PACKET_SIZE];
    sign_buffer out = SIGN_BUFFER(packet);
    int total = 0;
    int seconds = 0;
    sign_failure failure;
    if (!read_whole_seconds(L, 3, &total, &seconds, &failure)) {
        return sign_push_refusal(L, &failure);
    }
    bool ok = dcdigital_set_timer(codec->settings, timer, total, seconds, hold, &out, &failure);
    return sign_push_encoded(L, ok, &out, &failure);
}

static int run_timer(lua_State *L) {
    const sign_codec *codec = sign_check_device(L, &sign_dcdigital_family, 2);
    uint8_t packet[DCDIGITAL_PACKET_SIZE];
    sign_buffer out = SIGN_BUFFER(packet);
    dcdigital_run_timer(codec->settings, check_timer(L), lua_toboolean(L, 3), &out);
    return sign_push_buffer(L, &out);
}

static const luaL_Reg functions[] = {
    {"show", show}, {"set_clock", set_clock}, {"set_timer", set_timer}, {"run_timer", run_timer},
    {NULL, NULL},
};

const sign_family sign_dcdigital_family = {
    .name = "dcdigital",
    .settings_size = sizeof(dcdigital_settings),
    .configure = configure,
    .decode = dcdigital_decode,
    .functions = functions,
};
