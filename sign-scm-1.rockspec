rockspec_format = "3.0"
package = "sign"
version = "scm-1"
-- This is for `luarocks make`, in the checkout. `make dist` writes one that has its git URL.
source = { url = "." }
description = {
  summary = "Drive LED signs over serial, TCP and UDP",
  detailed = [[
    Signal-Tech counters, DC-Digital clocks and timers, the Double 3-Color Sign,
    Bestlink M500 boards, and Alpha and BetaBrite signs, with a message builder,
    markup and a simulator.
  ]],
  license = "MIT",
}
supported_platforms = { "unix" }
dependencies = { "lua >= 5.1, < 5.5", "argparse >= 0.7" }
external_dependencies = {
  SERIALPORT = { header = "libserialport.h", library = "serialport" },
  UTF8PROC = { header = "utf8proc.h", library = "utf8proc" },
}
build = {
  type = "make",
  build_pass = false,
  install_target = "rock",
  install_variables = {
    CC = "$(CC)",
    CFLAGS = "$(CFLAGS)",
    LUA = "$(LUA)",
    LUA_CFLAGS = "-I$(LUA_INCDIR)",
    LIBRARY_CFLAGS = "-I$(SERIALPORT_INCDIR) -I$(UTF8PROC_INCDIR)",
    LIBRARY_LIBS = "-L$(SERIALPORT_LIBDIR) -lserialport -L$(UTF8PROC_LIBDIR) -lutf8proc",
    LUA_SHARE_DIR = "$(LUADIR)",
    LUA_LIB_DIR = "$(LIBDIR)",
  },
  install = { bin = { signctl = "lua/signctl.lua" } },
  copy_directories = { "docs" },
}
