-- The baselines: what a careful user would write in plain Lua, with input checks, to be fast.
local plain = {
  -- The far end's own address, or it would take thousands of ports that tests expect to be shut.
  HOST = "127.0.11.1",
}

local concat, find, type = table.concat, string.find, type

-- Lua 5.3 has the operators, and LuaJIT has a library, so this part is written for each.
local COUNTER = [[
  local char, floor, type = string.char, math.floor, type
  $PRELUDE
  return function(addr, n)
    if type(n) ~= "number" or n < 0 or n > 9999 or n % 1 ~= 0 then
      return nil, "cannot show this number"
    end
    local a = n >= 1000 and 48 + DIV(n, 1000) or 0
    local b = n >= 100 and 48 + DIV(n, 100) % 10 or 0
    local c = n >= 10 and 48 + DIV(n, 10) % 10 or 0
    local d = 48 + n % 10
    return char(0x16, 0x16, 2, addr, 6, 1, a, b, c, d, $CHECKSUM, 3)
  end]]

local is_jit = rawget(_G, "jit") ~= nil
local source = COUNTER:gsub("DIV%((.-), (%d+)%)", is_jit and "floor(%1 / %2)" or "(%1 // %2)")
  :gsub("%$(%u+)", {
    PRELUDE = is_jit and 'local bxor = require("bit").bxor' or "",
    CHECKSUM = is_jit and "bxor(addr, 7, a, b, c, d)" or "addr ~ 7 ~ a ~ b ~ c ~ d",
  })
plain.counter = assert(load(source))()

local function is_showable(text)
  return type(text) == "string" and #text <= 7000 and find(text, "^[ -~]*$")
end

function plain.tricolor(text)
  if not is_showable(text) then
    return nil, "cannot show this text"
  end
  return "\4\a001\n01" .. text .. "\18"
end

function plain.m500(text)
  if not is_showable(text) then
    return nil, "cannot show this text"
  end
  return "\0\255\255\0\11\1\255\00101\2" .. text .. "\255\255\0"
end

local Builder = {}
Builder.__index = Builder

for name, code in pairs { red = "\23", green = "\5", yellow = "\6" } do
  Builder[name] = function(self, text)
    if not is_showable(text) then
      error("cannot show this text", 2)
    end
    local size = #self
    self[size + 1], self[size + 2] = code, text
    return self
  end
end

function Builder:encode()
  return "\4\a001\n01" .. concat(self) .. "\18"
end

function plain.message()
  return setmetatable({}, Builder)
end

return plain
