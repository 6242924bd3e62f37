/* How a family of signs joins `sign.core`. Its commands are Lua C functions that take a device and
 * the method's arguments, and return the bytes to send, or nil, message, code. */
#ifndef SIGN_BINDING_FAMILY_H
#define SIGN_BINDING_FAMILY_H

#include "binding/check.h"
#include "binding/result.h"
#include "content/text.h"
#include "protocol/dialogue.h"
#include "protocol/item.h"
#include "protocol/stream.h"

#pragma GCC visibility push(hidden)

/* Every family. Each has a `sign_NAME_family` here, and a lua/sign/families/NAME/. */
#define SIGN_FAMILIES(X) X(signaltech) X(dcdigital) X(tricolor) X(m500) X(alpha)

typedef struct sign_family sign_family;

/* A family with one device's options. It lives in a userdata, and so does all it points to. */
typedef struct {
    const sign_family *family;
    void *settings; /* the family's own; zero at first */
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
    int last_address;                  /* 0 unless `addr` is a number from 0 to this */
    const sign_vocabulary *vocabulary; /* NULL unless it shows messages */
    const sign_dialogue *dialogue;     /* NULL unless it answers, or needs rests */
};

#define SIGN_DECLARE_FAMILY(name) extern const sign_family sign_##name##_family;
SIGN_FAMILIES(SIGN_DECLARE_FAMILY)

/* Raises for a bad value in the table of options. Returns 1. */
int sign_push_codec(lua_State *L, const sign_family *family, int options);
const sign_codec *sign_check_codec(lua_State *L, int index);

/* The codec of the open device of this family (or any, for NULL) that is the first argument. A
 * table after the `arity` arguments that follow it raises, as it holds options that would be
 * ignored. */
const sign_codec *sign_check_device(lua_State *L, const sign_family *family, int arity);

/* Pushes nil, message, code. The message starts with the label of the device. */
int sign_push_refusal(lua_State *L, const sign_failure *failure);
/* Pushes the bytes if `ok`, and otherwise the failure, as above. */
int sign_push_encoded(lua_State *L, bool ok, const sign_buffer *out, const sign_failure *failure);

#pragma GCC visibility pop
#endif
