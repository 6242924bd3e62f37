/* The parts of `sign.core`. Each adds its fields to the table on top of the stack.
 * lua/sign/core.meta.lua describes them as Lua sees them. */
#ifndef SIGN_BINDING_PARTS_H
#define SIGN_BINDING_PARTS_H

#include "binding/compat.h"

#pragma GCC visibility push(hidden)

void sign_add_checks(lua_State *L);
void sign_add_messages(lua_State *L);
void sign_add_images(lua_State *L);
void sign_add_codecs(lua_State *L);
void sign_add_families(lua_State *L);
void sign_add_numeric(lua_State *L);
void sign_add_scanner(lua_State *L);
void sign_add_channels(lua_State *L);
void sign_add_options(lua_State *L);
void sign_add_connections(lua_State *L);
void sign_add_links(lua_State *L);
void sign_add_ports(lua_State *L);
void sign_add_system(lua_State *L);
void sign_add_echo(lua_State *L);

#pragma GCC visibility pop
#endif
