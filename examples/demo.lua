-- Drives each family through a real descriptor. At the far end is a virtual sign in another
-- process, which knows only the bytes that reach it.
local sign = require "sign"

local LUA, FOLDER = arg[-1], arg[0]:match("^(.*/)") or ""

local function hex(bytes)
  local text = bytes:sub(1, 24):gsub(".", function(byte)
    return (" %02X"):format(byte:byte())
  end)
  return #bytes > 24 and text .. " .." or text
end

local function demonstrate(family, where, options, command)
  local far_end =
    assert(io.popen(("'%s' '%svirtual_sign.lua' %s %s"):format(LUA, FOLDER, family, where)))
  options.port = assert(far_end:read("*l"), "the virtual sign did not start")
  function options.trace(direction, bytes)
    print(("  %s%s"):format(direction, hex(bytes)))
  end
  local device = sign[family](options)
  print(device)
  assert(command(device))
  device:close()
  print(far_end:read("*a"))
  far_end:close()
end

demonstrate("signaltech", "pty", { addr = 58 }, function(counter)
  return counter:show(" 23")
end)

demonstrate("dcdigital", "udp://127.0.0.1", { group = "A" }, function(timer)
  return timer:countdown("12:34")
end)

demonstrate("tricolor", "pty", {}, function(board)
  return board:show(sign.markup("<up><lines><green>Gate 4<bottom><yellow>%s</lines>", "Zürich"))
end)

demonstrate("m500", "tcp://127.0.0.1", { addr = 1 }, function(board)
  return board:show(sign.message():frame("wipe"):red("SALE "):green("today"):pause(2))
end)

demonstrate("alpha", "pty", { model = "betabrite" }, function(board)
  return board:show(sign.markup("<sparkle><red>Café <amber>21°C"))
end)
