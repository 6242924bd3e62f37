-- The names and numbers that a message may hold: whatever at least one family accepts.
local core = require "sign.core"

---@class sign.Vocabulary
---@field names table<string, true>
---@field least? integer
---@field most? integer
---@field takes_label? boolean one printable ASCII character

---@type table<string, sign.Vocabulary>
local kinds = {}

for _, family in pairs(core.families) do
  for kind, own in pairs(family.vocabulary()) do
    local all = kinds[kind] or { names = {} }
    for name in pairs(own.names or {}) do
      all.names[name] = true
    end
    if own.least and own.most then
      all.least = math.min(all.least or math.huge, own.least)
      all.most = math.max(all.most or -math.huge, own.most)
    end
    all.takes_label = all.takes_label or own.takes_label
    kinds[kind] = all
  end
end

local vocabulary = { kinds = kinds }

---@param kind string
---@param value any
---@param select_names? fun(kind: string, names: table): table those that may be suggested
---@return string? problem nil if the value is good
function vocabulary.problem(kind, value, select_names)
  local known = kinds[kind]
  if known.names[value] then
    return nil
  elseif type(value) == "string" and known.takes_label then
    if value:find("^[ -~]$") then
      return nil
    end
    return ("the %s's label must be one ASCII character, not %s"):format(kind, core.describe(value))
  elseif type(value) == "string" and next(known.names) then
    return core.unknown(
      value,
      kind,
      select_names and select_names(kind, known.names) or known.names
    )
  elseif not known.least then
    return ("the %s must be a name, not %s"):format(kind, core.describe(value))
  elseif type(value) ~= "number" or value % 1 ~= 0 or value < known.least or value > known.most then
    local problem = "the %s must be a whole number from %d to %d, not %s"
    return problem:format(kind, known.least, known.most, core.describe(value))
  end
end

return vocabulary
