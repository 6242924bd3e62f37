local core = require "sign.core"

local hex = {}

-- A shell turns an unquoted \x16 into x16. Only a prefix shows that one digit is a whole byte.
local function digits_of(word)
  local prefix = word:match("^0?x")
  if not prefix then
    return word
  end
  local parts = {}
  for part in (word:sub(#prefix + 1) .. prefix):gmatch("(.-)" .. prefix) do
    if part:find("^%x$") then
      table.insert(parts, "0" .. part)
    elseif part == "" or #part % 2 == 1 then
      return nil
    else
      table.insert(parts, part)
    end
  end
  return table.concat(parts)
end

---Reads hex as people paste it: "16 16", "0x16, 0x16", "1616" or "\x16".
---@param text string
---@return string? bytes
---@return string? message
---@return sign.Code? code
function hex.parse(text)
  local parts = {}
  for word in text:gsub("\194\160", " "):gmatch("[^%s,;:\\'\"%[%]{}()-]+") do
    local digits = digits_of(word:lower())
    if not digits or digits:find("%X") or #digits % 2 == 1 then
      return nil, core.describe(word) .. " is not hex with two digits for each byte", "invalid"
    end
    parts[#parts + 1] = digits:gsub("..", function(pair)
      return string.char(tonumber(pair, 16))
    end)
  end
  return table.concat(parts)
end

return hex
