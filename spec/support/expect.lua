local assert = require "luassert"

local expect = {}

-- Bytes from hex pairs and 'quoted text', as in "04 07 '001' 12".
function expect.bytes(notation)
  local parts = {}
  for hex, text in (notation .. "''"):gmatch("([^']*)'([^']*)'") do
    parts[#parts + 1] = hex
      :gsub("%s*(%x%x)%s*", function(pair)
        return string.char(tonumber(pair, 16))
      end)
      :gsub("^ $", hex:find("%x") and " " or "") .. text
  end
  return table.concat(parts)
end

function expect.hex(bytes)
  return (bytes:gsub(".", function(byte)
    return ("%02X "):format(byte:byte())
  end))
end

function expect.packet(notation, actual, message)
  assert(actual, message)
  assert.equal(expect.hex(expect.bytes(notation)), expect.hex(actual))
end

function expect.contains(part, text)
  assert(text:find(part, 1, true), ("%q is not in %q"):format(part, text))
end

-- Checks a result of nil, message, code.
function expect.failure(code, part, ...)
  local result, message, actual_code = ...
  assert.is_nil(result)
  assert.equal(code, actual_code, message)
  expect.contains(part, message)
end

-- Checks that the function raises, and that the error points into a spec.
function expect.mistake(part, action)
  local finished, message = pcall(action)
  assert(not finished, "nothing was raised for: " .. part)
  expect.contains(part, message)
  assert(message:find("^[^:]*_spec%.lua:%d+: "), "not at the caller's line: " .. message)
end

return expect
