-- A value that a function gave, as plain data. An image or a schedule is not kept.
local core = require "sign.core"

local saved_value = {}

local KIND_NAMES = {}
for name, kind in pairs(core.item_kinds) do
  KIND_NAMES[kind] = name
end

local SCALARS = { string = true, number = true, boolean = true }

-- A message is a flat list of kinds and their values.
local function convert_items(items, kinds, result)
  for index = 1, #items, 2 do
    result[index] = kinds[items[index]]
    result[index + 1] = items[index + 1]
    if not result[index] or not SCALARS[type(items[index + 1])] then
      return nil
    end
  end
  return result
end

---@param value sign.Value
---@return table?
function saved_value.save(value)
  if type(value) == "string" or type(value) == "number" and math.abs(value) < math.huge then
    return { text = value }
  elseif getmetatable(value) == core.Message then
    local items = convert_items(value, KIND_NAMES, {})
    return items and { message = items }
  elseif type(value) == "table" and not getmetatable(value) then
    return { timer = value }
  end
  return nil
end

---@param saved table
---@return sign.Value? value the sign may yet refuse it
function saved_value.restore(saved)
  if type(saved.message) == "table" then
    return convert_items(saved.message, core.item_kinds, setmetatable({}, core.Message))
  end
  return saved.text or saved.timer
end

return saved_value
