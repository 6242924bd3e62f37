#!/usr/bin/env lua5.4
-- `make install` names its own interpreter above, and its folders here.
local share, lib = nil, nil
if share then
  package.path = share .. "/?.lua;" .. share .. "/?/init.lua;" .. package.path
  package.cpath = lib .. "/?.so;" .. package.cpath
end

-- These come first, before a file is opened and before the modules take their time to load.
local daemon = require "sign.daemon"
daemon.reserve_standard_streams()
if arg[1] == "serve" then
  daemon.catch_reload()
end

if not pcall(require, "argparse") then
  io.stderr:write("signctl needs argparse: install the package lua-argparse, or the rock\n")
  os.exit(1)
end
os.exit(require("signctl.main")(arg))
