/* Images as Lua holds them. Each lives in a userdata. */
#ifndef SIGN_BINDING_IMAGE_H
#define SIGN_BINDING_IMAGE_H

#include "binding/compat.h"
#include "protocol/image.h"

#pragma GCC visibility push(hidden)

/* Pushes a black image, for the caller to paint. The size must be within the limits. */
sign_image *sign_push_image(lua_State *L, size_t width, size_t height);

/* NULL for any other value. */
const sign_image *sign_to_image(lua_State *L, int index);

/* Raises for any other value. */
const sign_image *sign_check_image(lua_State *L, int index);

#pragma GCC visibility pop
#endif
