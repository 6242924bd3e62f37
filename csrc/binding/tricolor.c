#include "protocol/tricolor/tricolor.h"
#include "binding/content.h"

static void configure(lua_State *L, int options, sign_codec *codec) {
    tricolor_settings *settings = codec->settings;
    settings->addr = sign_integer_field(L, options, "addr", 0, TRICOLOR_ADDR_LIMIT);
    sign_integer_field(L, options, "width", 16, 512); /* only pictures use it */
    settings->max_length =
        (size_t)sign_integer_field(L, options, "max_length", 1, TRICOLOR_LENGTH_LIMIT);
}

static const tricolor_settings *check_settings(lua_State *L, int arity) {
    return sign_check_device(L, &sign_tricolor_family, arity)->settings;
}

static int show(lua_State *L) {
    const sign_codec *codec = sign_check_device(L, &sign_tricolor_family, 1);
    if (sign_is_failure(L, 2)) {
        return 3;
    }
    uint8_t packet[SIGN_PACKET_LIMIT];
    sign_buffer out = SIGN_BUFFER(packet);
    sign_message_storage storage;
    sign_message message;
    sign_failure failure;
    if (!sign_read_message(L, 2, &codec->text, &storage, &message, &failure)) {
        return sign_push_refusal(L, &failure);
    }
    bool ok = tricolor_show(codec->settings, message, &out, &failure);
    return sign_push_encoded(L, ok, &out, &failure);
}

static int set_clock(lua_State *L) {
    const tricolor_settings *settings = check_settings(L, 1);
    sign_datetime datetime = sign_check_datetime(L, 2);
    uint8_t packet[TRICOLOR_PARAMETERS_LIMIT];
    sign_buffer out = SIGN_BUFFER(packet);
    tricolor_set_clock(settings, &datetime, &out);
    return sign_push_buffer(L, &out);
}

static int set_flash_rate(lua_State *L) {
    const tricolor_settings *settings = check_settings(L, 1);
    int hertz = sign_check_integer(L, 2, "the flash rate", 1, TRICOLOR_FLASH_RATE_LIMIT);
    uint8_t packet[TRICOLOR_PARAMETERS_LIMIT];
    sign_buffer out = SIGN_BUFFER(packet);
    tricolor_set_flash_rate(settings, hertz, &out);
    return sign_push_buffer(L, &out);
}

static int set_speed(lua_State *L) {
    const tricolor_settings *settings = check_settings(L, 1);
    int speed = sign_check_integer(L, 2, "the speed", 0, TRICOLOR_SPEED_LIMIT);
    uint8_t packet[TRICOLOR_PARAMETERS_LIMIT];
    sign_buffer out = SIGN_BUFFER(packet);
    tricolor_set_speed(settings, speed, &out);
    return sign_push_buffer(L, &out);
}

/* Left out, or given as the protocol's own 99, it means every one. */
static int date_field(lua_State *L, int event, const char *key, int least, int most) {
    int field = sign_push_field(L, event, key);
    if (lua_isnil(L, field) || lua_tonumber(L, field) == TRICOLOR_ANY) {
        return TRICOLOR_ANY;
    }
    return sign_check_integer(L, field, key, least, most);
}

static tricolor_event check_event(lua_State *L, int index) {
    static const char *const keys[] = {"month", "day", "year", "hour", "min", "message", NULL};
    tricolor_event event = {TRICOLOR_ANY, TRICOLOR_ANY, TRICOLOR_ANY, TRICOLOR_ANY, 0, 1};
    if (sign_lua_is_false(L, index)) {
        return event;
    }
    sign_check_table(L, index, "the event");
    sign_check_options(L, index, keys);
    event.month = date_field(L, index, "month", 1, 12);
    event.day = date_field(L, index, "day", 1, 31);
    event.year = date_field(L, index, "year", TRICOLOR_FIRST_YEAR, TRICOLOR_LAST_YEAR);
    event.hour = sign_integer_field(L, index, "hour", 0, 23);
    event.minute = sign_optional_integer_field(L, index, "min", 0, 59, 0);
    event.message = sign_optional_integer_field(L, index, "message", 1, TRICOLOR_MESSAGE_LIMIT, 1);
    return event;
}

static int set_event(lua_State *L) {
    const tricolor_settings *settings = check_settings(L, 2);
    int slot = sign_check_integer(L, 2, "the slot", 0, TRICOLOR_SLOT_LIMIT);
    tricolor_event event = check_event(L, 3);
    uint8_t packet[TRICOLOR_PARAMETERS_LIMIT];
    sign_buffer out = SIGN_BUFFER(packet);
    tricolor_set_event(settings, slot, &event, &out);
    return sign_push_buffer(L, &out);
}

static const luaL_Reg functions[] = {
    {"show", show},           {"set_clock", set_clock}, {"set_flash_rate", set_flash_rate},
    {"set_speed", set_speed}, {"set_event", set_event}, {NULL, NULL},
};

const sign_family sign_tricolor_family = {
    .name = "tricolor",
    .settings_size = sizeof(tricolor_settings),
    .configure = configure,
    .decode = tricolor_decode,
    .functions = functions,
    .last_address = TRICOLOR_ADDR_LIMIT,
    .vocabulary = tricolor_vocabulary,
};
