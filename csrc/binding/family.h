/* How a family of signs joins `sign.core`. Its commands are Lua C functions that take a device and
 * the method's arguments, and return the bytes to send, or nil, message, code. */
#ifndef SIGN_BINDING_FAMILY_H
#define SIGN_BINDING_FAMILY_H

#include "binding/check.h"
#include "binding/result.h"
#include "content/text.h"
#include "protocol/item.h"
#include "protocol/stream.h"

#pragma GCC visibility push(hidden)

/* Every family. Each has a `sign_NAME_family` here, and a lua/sign/device/NAME.lua. */
#define SIGN_FAMILIES(X) X(signaltech) X(dcdigital) X(tricolor) X(m500)

/* A family's functions all have these upvalues, which spare them the registry. */
#define SIGN_CODEC_METATABLE lua_upvalueindex(1)
#define SIGN_MESSAGE_METATABLE lua_upvalueindex(2)
#define SIGN_MESSAGE_TYPE "sign.message"

typedef struct sign_family sign_family;

/* A family with one device's options. It lives in a userdata, and so does all it points to. */
typedef struct {
    const sign_family *family;
    void *settings;    /* the family's own; zero at first */
    const char *label; /* names the sign and its port in failures */
    sign_text_rules text;
} sign_codec;

/* Every member is required, unless it says otherwise. */
struct sign_family {
    const char *name;
    size_t settings_size;
    /* Checks the family's options, whose defaults are filled in already, and stores them. */
    void (*configure)(lua_State *L, int options, sign_codec *codec);
    void (*decode)(sign_reader *reader, const void *settings);
    const luaL_Reg *functions;
    const sign_vocabulary *vocabulary; /* NULL unless it shows messages */
    /* Both NULL unless the sign answers; see the Signal-Tech ones for their contract. */
    sign_expectation (*expects_reply)(const void *settings, sign_bytes request);
    sign_reply (*find_reply)(sign_bytes request, sign_bytes received, bool final, size_t *spent);
};

#define SIGN_DECLARE_FAMILY(name) extern const sign_family sign_##name##_family;
SIGN_FAMILIES(SIGN_DECLARE_FAMILY)

const sign_codec *sign_check_codec(lua_State *L, int index);

/* The codec of the open device of this family that is the first argument. A table after the
 * `arity` arguments that follow it raises, as it holds options that would be ignored. */
const sign_codec *sign_check_device(lua_State *L, const sign_family *family, int arity);

/* Pushes the bytes if `done`, and otherwise the failure, with the codec's label. */
int sign_push_encoded(lua_State *L, const sign_codec *codec, bool done, const sign_buffer *out,
                      const sign_failure *failure);

#pragma GCC visibility pop
#endif
