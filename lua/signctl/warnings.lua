-- What is allowed in a schedule, but cannot be what was meant.
local evaluate = require "sign.schedule.evaluate"

local HIDDEN = "%s never shows its `%s`, because its latest `at` always applies: "
  .. "use `between` in place of `at`"

local warnings = {}

---@param value sign.Value
---@param name string what to call it
---@return string[] warnings about it and the schedules in it, each said once
function warnings.of_value(value, name)
  local found = {}
  local is_said = {}
  evaluate.walk(value, function(inner)
    if evaluate.is_schedule(inner) and inner.moments[1] and inner.rotation.values[1] ~= nil then
      local subject = inner == value and name or "a schedule inside " .. name
      local warning = HIDDEN:format(subject, inner.rotation.seconds and "rotate" or "otherwise")
      if not is_said[warning] then
        is_said[warning] = true
        table.insert(found, warning)
      end
    end
  end)
  return found
end

---@param entry signctl.Entry
---@return string[] warnings each names the sign, and the page if it is a listed one
function warnings.of_sign(entry)
  local found = {}
  for _, page in ipairs(entry.pages or {}) do
    local place = "sign " .. entry.name .. (page.name and ", page " .. page.name or "")
    for _, key in ipairs { "schedule", "fallback" } do
      for _, warning in ipairs(page[key] and warnings.of_value(page[key], "the " .. key) or {}) do
        table.insert(found, place .. ": " .. warning)
      end
    end
  end
  return found
end

return warnings
